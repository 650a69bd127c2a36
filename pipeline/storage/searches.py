"""Searches as records."""

import time
from typing import Any

import pyarrow.compute as pc

from analysis.run_format.folder import Folder
from analysis.run_format.schema import COSTS
from pipeline.hashing import Hashes
from pipeline.itinerary import markets_visited, rounds_of
from pipeline.storage.parquet import read_tables, sorted_ids
from solver import Case, Result


def search_row(search_id: int, case: Case, result: Result) -> dict[str, Any]:
    row = failed_row(search_id, result.reason, result.status)
    row |= {"lower_bound": result.lower_bound, "seconds": result.seconds}
    if result.plan and result.figures:
        places = {name: index for index, name in enumerate(case.places)}
        items = {item.name: index for index, item in enumerate(case.items)}
        row |= {name: getattr(result.figures, name) for name in COSTS}
        row |= {"shipped": result.plan.shipping, "total_emission": result.figures.total_emission}
        row |= {"charges": result.figures.charges, "driven": list(result.figures.driven.items())}
        row["markets_visited"] = markets_visited(case, result.plan)
        row["stops"] = [
            {
                **vars(stop),
                **figures._asdict(),
                "depot": each.depot,
                "bought": [
                    (item, units, case.price[places[stop.place], items[item]]) for item, units in stop.bought.items()
                ],
            }
            for each in rounds_of(case, result.plan, result.figures)
            for stop, figures in zip(each.stops, each.shares, strict=True)
        ]
    return row


def failed_row(search_id: int, reason: str | None, status: str = "error") -> dict[str, Any]:
    return {
        "search_id": search_id,
        "status": status,
        "reason": reason,
        "seconds": 0.0,
        "finished_at": time.time_ns() // 1000,
    }


def searches_done(folder: Folder | None) -> Hashes:
    """The sorted ids of the searches for cells and baselines that succeeded."""
    tables = read_tables(folder, "searches", ["search_id", "status", "trace_id"])
    is_done = (pc.field("status") != "error") & pc.field("trace_id").is_null()
    return sorted_ids(table.filter(is_done)["search_id"].to_numpy() for table in tables)
