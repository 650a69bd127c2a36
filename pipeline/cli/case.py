"""greentpp solve and greentpp convert"""

import argparse
import json
import logging
from pathlib import Path
from typing import TYPE_CHECKING, Any

from conf import InputError
from pipeline.cli.plan_text import check_map_path, print_plan, save_map
from pipeline.cli.study import print_config, study_of, words_of
from pipeline.config.study import Study, overridden
from pipeline.inputs.case_json import case_json
from pipeline.itinerary import accounts_of, rounds_of
from pipeline.single import Cell, single_cell
from solver import Figures, Result
from solver import solve as solve_case

if TYPE_CHECKING:
    from pipeline.cli.stored_cell import StoredCell

log = logging.getLogger("greentpp")
FIGURES = [name for name in Figures.__annotations__ if name not in ("stops", "driven")]


def _study(arguments: argparse.Namespace) -> tuple[Study, "StoredCell | None"]:
    """The stored cell comes too, if one is asked for as it is."""
    places, overrides = words_of(arguments)
    if arguments.cell is None:
        if len(places) == 1 and Path(places[0], "greentpp.json").is_file():
            raise InputError(f"{places[0]} is a run folder. Add --cell CELL_ID, with a cell_id from its results.")
        return study_of(arguments), None
    if len(places) != 1:
        raise InputError("--cell needs one run folder, as in: greentpp solve runs/demo --cell CELL_ID")
    from pipeline.cli.stored_cell import stored_cell

    stored = stored_cell(places[0], arguments.cell, arguments.config_dir)
    return overridden(stored.study, overrides), None if overrides else stored


def _cell(study: Study) -> Cell:
    cell = single_cell(study)
    for warning in cell.warnings:
        log.warning("%s", warning)
    return cell


def convert(arguments: argparse.Namespace) -> None:
    study = _study(arguments)[0]
    if arguments.cfg:
        print_config(study)
        return
    cell = _cell(study)
    entries = (
        f" {json.dumps(key)}: {json.dumps(value)}" for key, value in case_json(cell.case, cell.fleet.units).items()
    )
    print("{", ",\n".join(entries), "}", sep="\n")


def solve(arguments: argparse.Namespace) -> None:
    if arguments.map:
        check_map_path(arguments.map)
    study, stored = _study(arguments)
    if arguments.cfg:
        print_config(study)
        return
    cell = _cell(study)
    result = stored.result(cell) if stored else solve_case(cell.case, cell.setting, cell.options)
    if arguments.json:
        print(json.dumps(plan_json(cell, result)))
    else:
        print_plan(cell, result)
    if arguments.map and result.plan and result.figures:
        save_map(cell, result.plan, result.figures, arguments.map)
    elif arguments.map:
        log.warning("There is no plan, so %s was not written.", arguments.map)


def plan_json(cell: Cell, result: Result) -> dict[str, Any]:
    rounds, depots = [], []
    if result.plan and result.figures and result.plan.shipping == "rounds":
        rounds = [
            {"depot": each.depot, "goods_vehicle": each.stops[0].goods_vehicle, "distance": each.distance}
            | {"hours": each.hours, "markets": [stop.place for stop in each.stops[:-1]]}
            for each in rounds_of(cell.case, result.plan, result.figures)
        ]
        depots = [account._asdict() for account in accounts_of(cell.case, cell.setting, result.plan, result.figures)]
    return {
        "status": result.status,
        "shipping": result.plan.shipping if result.plan else None,
        "stops": [vars(stop) for stop in result.plan.stops] if result.plan else [],
        **{name: getattr(result.figures, name, None) for name in FIGURES},
        "lower_bound": result.lower_bound,
        "seconds": result.seconds,
        "reason": result.reason,
        "rounds": rounds,
        "depots": depots,
    }


def compile_all(_: argparse.Namespace) -> None:
    from solver.jit.cache import cache_root
    from solver.solvers import load_solver
    from solver.ways import WAYS

    for name in ("qiga", "sga"):
        load_solver(name)
    load_solver("qiga", "rounds")
    WAYS["direct"].load_explorer()
    print(f"The solvers are compiled, in {cache_root()}.")
