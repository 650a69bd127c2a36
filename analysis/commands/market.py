"""greentpp market"""

import argparse
import json
import sys

from analysis.axes import Axes
from analysis.commands.results import named_values
from analysis.export import write_rows
from analysis.market import clear_market
from analysis.report.parts import Context
from analysis.report.sections.market import sentences
from analysis.run import load_run


def market(arguments: argparse.Namespace) -> None:
    axes = Axes(load_run(arguments.folder), named_values(arguments.settings))
    cleared = clear_market(axes, arguments.total_cap, arguments.floor, arguments.ceiling, arguments.allocation)
    summary, firms = cleared.summary.rows[0], cleared.firms
    if arguments.json:
        print(json.dumps(summary | {"firms": firms.rows}))
        return
    words, revenue = Context(axes).words, summary["revenue"]
    print(*sentences(words, summary, len(firms.rows)), sep="\n")
    outcome = (
        f"takes in {words.money(revenue)}" if revenue >= 0 else f"pays {words.money(-revenue)} to buy unused ones back"
    )
    shared = "shared equally" if arguments.allocation == "equal" else arguments.allocation
    print(f"Permits are {shared}; the regulator {outcome}.\n")
    rows = (
        [round(value, 2) + 0.0 if isinstance(value, float) else value for value in row.values()] for row in firms.rows
    )
    write_rows(firms.columns, rows, "table", sys.stdout)
