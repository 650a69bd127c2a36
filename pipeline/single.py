"""One cell, in this process: for `solve` and `convert`."""

from dataclasses import replace
from typing import NamedTuple

from analysis.run_format.road_sketch import RoadSketch
from conf import InputError
from conf.keys import KEYS, Scope, key_of
from pipeline.cells.columns import Variation
from pipeline.cells.grid import Grid
from pipeline.cells.idle_axes import idle_axes
from pipeline.config.overrides import Interval
from pipeline.config.study import Study
from pipeline.inputs.building.recipe import build_case
from pipeline.inputs.fleet import Fleet
from solver import Case, Options, Setting


class Cell(NamedTuple):
    case: Case
    setting: Setting
    options: Options
    fleet: Fleet
    geographic: bool
    warnings: list[str]
    roads: RoadSketch | None


def single_cell(study: Study) -> Cell:
    if len(study.files) > 1:
        raise InputError(f"This command takes one file, not {len(study.files)}. Use greentpp sweep for several.")
    values = {key: spec.default for key, spec in KEYS.items()}
    for key, given in study.given.items():
        if key_of(key).scope is not Scope.RUN:
            if isinstance(given, Interval) or len(given) > 1:
                raise InputError(f"{key} has several values. Give it one, or use greentpp sweep.")
            values[key] = given[0]
    grid = Grid(study)
    if grid.size > 1:
        raise InputError("design.alternatives makes several cells. Leave it out, or use greentpp sweep.")
    (setup,) = grid.setups
    source = grid.builder.source_of(setup.recipe)
    own, cross = values["substitution.own"], values["substitution.cross"]
    passed = setup.pass_through * values["policy.penalty"]
    case = setup.varied(build_case(setup.recipe, source), Variation(own, cross, passed))
    terms = {key.partition(".")[2]: value for key, value in values.items() if key.startswith(("policy.", "risk."))}
    setting, options = (Setting(**terms, shipping=values["shipping"]), replace(setup.options, seed=int(values["seed"])))
    roads = next((each.by_road.sketch for each in study.sources if each.by_road), None)
    return Cell(
        case, setting, options, setup.recipe.fleet, bool(source and source.geographic), list(idle_axes(grid)), roads
    )
