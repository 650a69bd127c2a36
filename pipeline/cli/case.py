"""greentpp solve and greentpp convert"""

import argparse
import json
import logging
from typing import Any

from pipeline.cli.plan_text import check_map_path, print_plan, save_map
from pipeline.cli.study import study_of
from pipeline.inputs.case_json import case_json
from pipeline.single import Cell, single_cell
from solver import Figures, Result
from solver import solve as solve_case

log = logging.getLogger("greentpp")
FIGURES = [name for name in Figures.__annotations__ if name != "stops"]


def _cell(arguments: argparse.Namespace) -> Cell:
    cell = single_cell(study_of(arguments)[0])
    for warning in cell.warnings:
        log.warning("%s", warning)
    return cell


def convert(arguments: argparse.Namespace) -> None:
    cell = _cell(arguments)
    entries = (
        f" {json.dumps(key)}: {json.dumps(value)}" for key, value in case_json(cell.case, cell.fleet.units).items()
    )
    print("{", ",\n".join(entries), "}", sep="\n")


def solve(arguments: argparse.Namespace) -> None:
    if arguments.map:
        check_map_path(arguments.map)
    cell = _cell(arguments)
    result = solve_case(cell.case, cell.setting, cell.options)
    if arguments.json:
        print(json.dumps(plan_json(result)))
    else:
        print_plan(cell, result)
    if arguments.map and result.plan and result.figures:
        save_map(cell, result.plan, result.figures, arguments.map)
    elif arguments.map:
        log.warning("There is no plan, so %s was not written.", arguments.map)


def plan_json(result: Result) -> dict[str, Any]:
    return {
        "status": result.status,
        "shipping": result.plan.shipping if result.plan else None,
        "stops": [vars(stop) for stop in result.plan.stops] if result.plan else [],
        **{name: getattr(result.figures, name, None) for name in FIGURES},
        "lower_bound": result.lower_bound,
        "seconds": result.seconds,
        "reason": result.reason,
    }
