"""A study: the values of every key that was set, and the input files."""

import json
import os
import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from numbers import Real
from pathlib import Path
from typing import Any

import numpy as np

from conf import InputError, checks
from conf.keys import KEYS, PRICE_KEYS, Scope, key_of
from conf.prices import PER_UNIT, warn_if_absurd, without_units
from pipeline.config.groups import Groups, flattened, merged
from pipeline.config.overrides import Interval, Values, check_key, parse_values, split_override
from pipeline.inputs.files import TABLES, read_source
from pipeline.inputs.geography.network.measuring import Network, RoadDistances, name_of
from pipeline.inputs.notices import keeping, log
from pipeline.inputs.reading import Reading
from pipeline.inputs.source import Source
from pipeline.inputs.tables.price_list import ListSource

_ABSENT = object()
_IS_MODE = re.compile(r"\+*hydra\.mode=(MULTIRUN|RUN)")
"""Every sweep is a multirun."""


@dataclass(frozen=True)
class Study:
    """`given` holds checked values by key: one for a fixed setting, several for an axis."""

    given: dict[str, Values | Interval]
    files: tuple[Path, ...]
    sources: tuple[Source, ...]
    reading: Reading
    groups: Groups
    warnings: list[str]
    """About the input files."""

    def run_setting(self, key: str) -> Any:
        """The value of a key that cannot be swept."""
        values = self.given.get(key)
        if values is not None and not isinstance(values, Interval):
            return values[0]
        group, _, member = key.partition(".")
        if group == "cluster" and member:
            return group_settings(self.groups, group, self.run_setting(group)).get(key)
        return KEYS[key].default

    def usual_shipping(self) -> list[str]:
        """How each file ships if `shipping` is not given."""
        named = self.given.get("instance.depots")
        names_several = isinstance(named, list) and any(len(depots or ()) > 1 for depots in named)
        in_rounds = [each.needs_rounds or (names_several and isinstance(each, ListSource)) for each in self.sources]
        return ["rounds" if rounds else KEYS["shipping"].default for rounds in in_rounds or [False]]


def group_settings(groups: Groups, group: str, option: str) -> dict[str, Any]:
    """A solver or cluster option, checked, by dotted key."""
    members = [key.removeprefix(f"{group}.") for key in KEYS if key.startswith(f"{group}.")]
    tree = checks.record(groups.compose(group, option), f"{group}={option}", members)
    return {f"{group}.{key}": KEYS[f"{group}.{key}"].check(v, f"{group}={option}: {key}") for key, v in tree.items()}


def read_study(
    files: Sequence[Path],
    overrides: Sequence[str],
    config_dir: Path | None,
    reading: Reading,
    kept_roads: Callable[[Study], Iterable[RoadDistances]] = lambda study: (),
) -> Study:
    """`kept_roads` gives the distances in the study's run folder. They stand in for a network that is gone."""
    study = Study({}, tuple(files), (), reading, Groups(config_dir), [])
    named = replace(study, given=_given(study, overrides, None))
    reading = _with_roads(reading, named.run_setting("instance.roads"))
    study = replace(
        study, files=study.files or tuple(map(Path, named.run_setting("instance.file") or ())), reading=reading
    )
    network = None
    if reading.roads:
        if not study.files:
            raise InputError("--roads goes with a market table or a price list. A generated case lies on no real map.")
        network = _network(reading.roads, lambda: kept_roads(replace(study, given=named.given)))
    with keeping(study.warnings):
        sources = tuple(read_source(path, reading, network) for path in study.files)
    study = overridden(replace(study, sources=sources), overrides)
    if "shipping" not in study.given and "rounds" in (ways := study.usual_shipping()):
        if len(set(ways)) > 1:
            raise InputError(
                f"{study.files[ways.index('rounds')]} ships in rounds, as a .vrp file or a case with several depots "
                "does, and some other files do not. Say which with shipping=."
            )
        study.given["shipping"] = ["rounds"]
    return study


def _with_roads(reading: Reading, named: str | None) -> Reading:
    """The file that `instance.roads` names is a table or a network, by its suffix. A flag goes before it."""
    if named is None or reading.roads or reading.distances:
        return reading
    if Path(named.lower().removesuffix(".gz")).suffix in TABLES:
        return replace(reading, distances=Path(named))
    return replace(reading, roads=Path(named))


def _network(path: Path, kept_roads: Callable[[], Iterable[RoadDistances]]) -> Network:
    if os.path.exists(path):  # noqa: PTH110 (a name that is too long is no error)
        return Network(path)
    if kept := tuple(each for each in kept_roads() if each.sketch.name == name_of(path)):
        log.warning("%s", f"{path} is not there, so the distances that the run folder kept from it are used.")
    return Network(path, kept)


def overridden(study: Study, overrides: Sequence[str]) -> Study:
    """Prices are read last, since `100/t` needs the fleet's unit of emission."""
    unit = _emission_unit(replace(study, given=_given(study, overrides, None)))
    return replace(study, given=_given(study, overrides, unit))


def _emission_unit(study: Study) -> str:
    """That of all the study's fleets, or nothing."""
    names, typed = study.given.get("fleet"), study.given.get("fleet.units.emission")
    usual = [source.fleet for source in study.sources] or ["paper"]
    fleets = [each for name in (names if isinstance(names, list) else [None]) for each in ([name] if name else usual)]
    specs = (study.groups.compose("fleet", fleet) if isinstance(fleet, str) else fleet.spec for fleet in fleets)
    units = typed if isinstance(typed, list) else [dict(flattened(spec)).get("units.emission") for spec in specs]
    return str(units[0] or "") if len(set(map(str, units))) == 1 else ""


def _read_axis(key: str, text: str, groups: Groups, unit: str | None) -> Values | Interval:
    """While the `unit` of emission is not known, neither are the prices."""
    if key not in PRICE_KEYS:
        return parse_values(key, text, groups.options)
    if unit is None:
        return [0]
    values = parse_values(key, without_units(text, unit, key), groups.options)
    numbers = [values.high] if isinstance(values, Interval) else values
    if not PER_UNIT.search(text):
        top = (
            numbers.max()
            if isinstance(numbers, np.ndarray)
            else max((n for n in numbers if isinstance(n, Real)), default=0)
        )
        warn_if_absurd(float(top), unit, key)
    return values


def _given(study: Study, overrides: Sequence[str], unit: str | None) -> dict[str, Values | Interval]:
    typed = [split_override(override) for override in overrides if not _IS_MODE.fullmatch(override)]

    def values_of(key: str, text: str) -> Values | Interval:
        return _checked(key, _read_axis(key, text, study.groups, unit), "")

    chosen = [None if removes else values_of(key, text or "") for key, text, removes in typed if key == "study"]
    given = study.given | _study_file(
        study.groups, chosen[-1][0] if chosen and isinstance(chosen[-1], list) else None, unit
    )
    of_the_study = set(given)
    for key, text, removes in typed:
        if (
            removes
            and text is not None
            and unit is not None
            and str(values_of(key, text)) != str(given.get(key, [key_of(key).default]))
        ):
            raise InputError(f"~{key}={text}: that is not its value. To remove it whatever it is, write ~{key}.")
        if not removes:
            _override(given, key, values_of(key, text or ""))
        elif key.startswith("fleet.") and key not in of_the_study:
            _override(given, key, [None])
        else:
            given.pop(key, None)
    return given


def _override(given: dict[str, Values | Interval], key: str, values: Values | Interval) -> None:
    """As in Hydra, the last word on a key holds, and a mapping is merged into what is there."""
    news = values if isinstance(values, list) else [None]
    if key.startswith("fleet."):
        for deeper in [other for other in given if other.startswith(f"{key}.")]:
            parts = [_part(new, deeper[len(key) + 1 :].split(".")) for new in news]
            if all(part is _ABSENT for part in parts):
                continue
            if not any(isinstance(part, dict) or part is _ABSENT for part in parts):
                given.pop(deeper, None)
            elif len(parts) == 1:
                _override(given, deeper, parts)
            else:
                raise InputError(f"{key} and {deeper} set the same thing. Keep one.")
        if isinstance(olds := given.get(key), list) and all(isinstance(new, dict) for new in news):
            values = [merged(old, new) for old in olds for new in news]
    given[key] = values


def _part(value: Any, path: list[str]) -> Any:
    """What a value sets further down. Anything but a mapping replaces all that is there."""
    return _part(value.get(path[0], _ABSENT), path[1:]) if path and isinstance(value, dict) else value


def _study_file(groups: Groups, name: str | None, unit: str | None) -> dict[str, Values | Interval]:
    given = {}
    for key, entry in (groups.compose("study", name) if name else {}).items():
        path, is_axis, value = json.loads(entry)
        if key == "description" or (value is None and key not in KEYS and any(k.startswith(f"{key}.") for k in KEYS)):
            continue  # A note, or a heading with nothing under it.
        check_key(key, f"{path}: ")
        if key == "study":
            raise InputError(f"{path}: to build on another study, write defaults: [{value}].")
        values: Values | Interval = value if is_axis and isinstance(value, list) else [value]
        if key == "instance.file" and value and not is_axis:
            values = [[str(Path(path).parent / each) for each in KEYS[key].check(value, f"{path}: {key}")]]
        if key == "instance.roads" and value and not is_axis:
            values = [str(Path(path).parent / KEYS[key].check(value, f"{path}: {key}"))]
        if key in PRICE_KEYS and PER_UNIT.search(str(value)):
            is_axis, value = True, ",".join(map(str, values)) if isinstance(values, list) else value
        if is_axis and isinstance(value, str):
            try:
                values = _read_axis(key, value, groups, unit)
            except InputError as error:
                raise InputError(f"{path}: {error}") from None
        elif isinstance(values, list) and not values:
            raise InputError(f"{path}: {key} is an empty axis. Give it a value.")
        given[key] = _checked(key, values, f"{path}: ")
    return given


def _checked(key: str, values: Values | Interval, origin: str) -> Values | Interval:
    """The values in their normal form. Repeats stay, since a zipped axis may need them."""
    _, check, scope = key_of(key)
    where = origin + key
    if scope is Scope.RUN and (isinstance(values, Interval) or len(values) > 1):
        raise InputError(f"{where} cannot be swept. Give one value.")
    if isinstance(values, Interval):
        low, high = (check(end, where) for end in (values.low, values.high))
        if isinstance(low, str) or not low < high:
            raise InputError(f"{where}: interval(low,high) needs numbers with low < high.")
        if values.log and low <= 0:
            raise InputError(f"{where}: tag(log,interval(low,high)) needs a low above 0.")
        low, high = (float(end) if key.startswith("fleet.") else end for end in (low, high))
        return Interval(low, high, values.log, values.whole or isinstance(low, int))
    if isinstance(values, np.ndarray):
        if scope is Scope.CELL:  # A range has only its ends and its step to get wrong.
            ends = [check(value, where) for value in values[[0, -1, min(1, len(values) - 1)]].tolist()]
            return values.astype(type(ends[0]))
        if len(values) > 10**6:
            raise InputError(f"{where} has {len(values):,} values, each a case of its own. That is past the limit.")
        values = values.tolist()
    return [check(value, where) for value in values]
