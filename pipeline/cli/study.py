"""The study that a command line describes."""

import argparse
import json
import os
import re
from collections.abc import Callable, Iterable
from pathlib import Path

from conf.keys import KEYS
from pipeline.cells.grid import Grid
from pipeline.config.overrides import Interval
from pipeline.config.study import Study, read_study
from pipeline.inputs.geography.network.measuring import RoadDistances
from pipeline.inputs.reading import Reading


def is_override(word: str) -> bool:
    looks_it = re.match(r"\+{0,2}(hydra/)?[\w.@-]+\s*=|~([a-z_]+|[a-z_]+\.[^/=]+)(=|$)", word)
    return bool(looks_it) and not os.path.isfile(word)  # noqa: PTH113 (a name that is too long is no error)


def words_of(arguments: argparse.Namespace) -> tuple[list[str], list[str]]:
    """The files and the overrides."""
    overrides = [word for word in arguments.words if is_override(word)]
    return [word for word in dict.fromkeys(arguments.words) if word not in overrides], overrides


def study_of(
    arguments: argparse.Namespace, kept_roads: Callable[[Study], Iterable[RoadDistances]] = lambda study: ()
) -> Study:
    files, overrides = words_of(arguments)
    reading = Reading(
        arguments.distances,
        arguments.encoding,
        arguments.decimal,
        arguments.distance_unit,
        arguments.rounding,
        arguments.roads,
    )
    return read_study(list(map(Path, files)), overrides, arguments.config_dir, reading, kept_roads)


def print_config(study: Study) -> None:
    """As YAML that is a study of its own."""
    grid = Grid(study)
    swept = {key: values for key, values in study.given.items() if isinstance(values, Interval) or len(values) > 1}
    config = {key: spec.default for key, spec in KEYS.items()}
    if not any(key in swept for key in ("fleet", "solver")) and len(study.files) < 2:
        config |= {key: value for key, value in grid.setups[0].settings().items() if key.startswith("solver")}
        config["fleet"] = None if grid.setups[0].recipe.own_fleet else grid.setups[0].recipe.fleet.name
    else:
        config = {key: value for key, value in config.items() if not key.startswith("solver.")}
    if any(setup.pass_through for setup in grid.setups):
        del config["substitution.pass_through"]  # Unless it is given, it follows the elasticities.
    config |= {key: values[0] for key, values in study.given.items() if not isinstance(values, Interval)}
    for key in sorted(config.keys() - swept.keys() - {"study"}):
        print(f"{key}: {json.dumps(config[key], default=int)}")
    for number, (key, values) in enumerate(swept.items()):
        text = str(values) if isinstance(values, Interval) else list(values)
        if number == 0:
            print("axes:")
        print(f"  {key}: {json.dumps(text, default=int)}")
