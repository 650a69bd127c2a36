"""greentpp market"""

import argparse
import json
import sys
from typing import Any

from analysis.commands.results import named_values
from analysis.output.text import write_rows
from analysis.queries.market import clear_market
from analysis.queries.named import Row
from analysis.report.market_words import path_sentences, sentences
from analysis.report.parts import Context
from analysis.report.words import NOISE
from analysis.run.axes import Axes
from analysis.run.opening import Run
from analysis.run.reading import read_run

TERMS = (
    "total_cap",
    "floor",
    "ceiling",
    "allocation",
    "free_share",
    "floor_kind",
    "interest",
    "firms",
    "years",
    "damage",
)
IN_WORDS = ("swept_only", "measured_from", "planned_together")
"""Columns that the sentences above a table give."""
OCCASIONAL = ("price_below", "emission_below", "extra_charges")
"""Columns that are printed only if they hold something."""
SHARED = {"equal": "shared equally", "benchmark": "shared by demand", None: "grandfathered"}


def market(arguments: argparse.Namespace) -> None:
    read_run(arguments.folder, lambda run: _market(arguments, run))


def _market(arguments: argparse.Namespace, run: Run) -> None:
    axes = Axes(run, named_values(arguments.settings))
    given = {name: value for name in TERMS if (value := getattr(arguments, name)) is not None}
    summary, firms, years = clear_market(axes, given)
    if arguments.json:
        outcome: dict[str, Any] = summary.rows[0] | {"firms": firms.rows} if summary and firms else {}
        if years:
            outcome["years"] = [row for row in years.rows if row["banking"]]
            outcome["without_banking"] = [row for row in years.rows if not row["banking"]]
        print(json.dumps(outcome))
        return
    words = Context(axes).words
    if summary and firms:
        revenue = summary.rows[0]["revenue"]
        print(*sentences(words, summary.rows[0], len(firms.rows)), sep="\n")
        flow = f"takes in {words.money(revenue)}"
        if revenue < -NOISE:
            flow = f"pays {words.money(-revenue)} to buy unused ones back"
        free = f"Permits, {arguments.free_share} of them free, are" if arguments.free_share else "Permits are"
        print(f"{free} {SHARED.get(arguments.allocation, arguments.allocation)}; the regulator {flow}.\n")
        _print(firms.columns, firms.rows)
    elif years:
        print(*path_sentences(words, years.rows), sep="\n", end="\n\n")
        _print(years.columns, years.rows)


def _print(columns: list[str], rows: list[Row]) -> None:
    def rounded(value: Any) -> Any:
        return round(value, 2 if abs(value) >= 10 else 4) + 0.0 if isinstance(value, float) else value

    empty = [column for column in OCCASIONAL if not any(row.get(column) for row in rows)]
    shown = [column for column in columns if column not in (*IN_WORDS, *empty)]
    write_rows(shown, ([rounded(row[column]) for column in shown] for row in rows), "table", sys.stdout)
