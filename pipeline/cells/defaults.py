"""The value that a key takes in a study that does not set it."""

import json
from collections.abc import Mapping
from typing import Any

from conf import InputError
from conf.keys import KEYS
from pipeline.config.groups import flattened
from pipeline.config.study import Study, group_settings
from pipeline.inputs.building.demand import ELASTICITIES
from pipeline.inputs.building.drawing import STOCK_RANGE
from pipeline.inputs.fleet import UNSTATED, read_fleet


def default_of(study: Study, key: str) -> Any:
    """Refuses a key whose default differs between the study's files, fleets or solvers."""
    first, *others = _defaults(study, key)
    for other in others:
        if other != first:
            raise InputError(
                f"design.alternatives names {key}, whose default is {json.dumps(first)} in some cells and "
                f"{json.dumps(other)} in others. Leave it out, or sweep one file, fleet and solver at a time."
            )
    return first


def _defaults(study: Study, key: str) -> list[Any]:
    sources = study.sources
    usual_fleets = [source.fleet for source in sources] or ["paper"]
    if key == "fleet":
        return [fleet if isinstance(fleet, str) else None for fleet in usual_fleets]
    if key.startswith("fleet."):
        fleets = [each for name in _choices(study, "fleet") for each in ([name] if name else usual_fleets)]
        read = (
            read_fleet(f, study.groups.compose("fleet", f), f"fleet={f}") if isinstance(f, str) else f for f in fleets
        )
        return [_own_value(fleet.spec, key) for fleet in read]
    if key.startswith("solver."):
        options = (group_settings(study.groups, "solver", name) for name in _choices(study, "solver"))
        return [option.get(key, KEYS[key].default) for option in options]
    if key == "shipping":
        return study.usual_shipping()
    if key == "instance.availability":
        return [None if source.has_offers else STOCK_RANGE for source in sources] or [STOCK_RANGE]
    if key == "substitution.pass_through":
        return [float(any(value is not None for each in ELASTICITIES for value in _choices(study, each)))]
    return [KEYS[key].default]


def _choices(study: Study, key: str) -> list[Any]:
    """The values that another key takes. An interval stands for its values."""
    values = study.given.get(key, [KEYS[key].default])
    choices = values if isinstance(values, list) else [values]
    return [*choices, KEYS[key].default] if key in study.run_setting("design.alternatives") else choices


def _own_value(spec: Mapping[str, Any], key: str) -> Any:
    own = dict(flattened(spec, "fleet."))
    if key in own:
        return own[key]
    if any(other.startswith(f"{key}.") for other in own):
        return {}  # Merged into the fleet's mapping, it changes nothing.
    return UNSTATED.get(key.rpartition(".")[2])
