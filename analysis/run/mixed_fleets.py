"""Cells of a format 2 folder that may hold another fleet's plans. `views/mixed_fleets.sql` finds them."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import duckdb

AFFECTED_FORMAT = 2
CELLS_NAMED = 6


class Doubtful(NamedTuple):
    """How many cells are in doubt, and the ids of the searches and traces behind them."""

    cells: int
    search_ids: Any
    trace_ids: Any


def is_at_risk(version: int, studies: Sequence[Mapping[str, Any]]) -> bool:
    """Fleets were mixed up only within one sweep, which must then have had several fleets or files."""
    axes = (axis for study in studies for axis in study["axes"])
    return version == AFFECTED_FORMAT and any(axis.partition(".")[0] in ("fleet", "file") for axis in axes)


def doubt_of(database: duckdb.DuckDBPyConnection) -> str | None:
    ((count, first),) = database.sql(f"SELECT count(*), min(cell_id, {CELLS_NAMED}) FROM cells_in_doubt").fetchall()
    if not count:
        return None
    named = ", ".join(first) + (", and more" if count > CELLS_NAMED else "")
    return (
        f"{count:,} cells are in doubt ({named}). An earlier release may have searched them with another fleet's "
        "range, count or cost_per_round. The view cells_in_doubt lists them. Run the same sweep to search them again."
    )


def doubtful_in(database: duckdb.DuckDBPyConnection) -> Doubtful:
    ((cells,),) = database.sql("SELECT count(*) FROM cells_in_doubt").fetchall()
    search_ids = database.sql("FROM mixed.searches").fetchnumpy()["search_id"]
    return Doubtful(cells, search_ids, database.sql("FROM mixed.traces").fetchnumpy()["trace_id"])
