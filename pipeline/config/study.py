"""A study: the values of every key that was set, and the input files."""

import json
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from conf import InputError, checks
from conf.keys import KEYS, Scope, key_of
from pipeline.config.groups import Groups
from pipeline.config.overrides import Interval, Values, check_key, parse_values, split_override
from pipeline.inputs.files import Reading, read_source
from pipeline.inputs.source import Source


@dataclass(frozen=True)
class Study:
    """`given` holds checked values by key: one for a fixed setting, several for an axis."""

    given: dict[str, Values | Interval]
    files: tuple[Path, ...]
    sources: tuple[Source, ...]
    reading: Reading
    groups: Groups

    def run_setting(self, key: str) -> Any:
        """The value of a key that cannot be swept."""
        values = self.given.get(key)
        if values is not None and not isinstance(values, Interval):
            return values[0]
        group, _, member = key.partition(".")
        if group == "cluster" and member:
            return group_settings(self.groups, group, self.run_setting(group)).get(key)
        return KEYS[key].default


def group_settings(groups: Groups, group: str, option: str) -> dict[str, Any]:
    """A solver or cluster option, checked, by dotted key."""
    members = [key.removeprefix(f"{group}.") for key in KEYS if key.startswith(f"{group}.")]
    tree = checks.record(groups.compose(group, option), f"{group}={option}", members)
    return {f"{group}.{key}": KEYS[f"{group}.{key}"].check(v, f"{group}={option}: {key}") for key, v in tree.items()}


def read_study(files: Sequence[Path], overrides: Sequence[str], config_dir: Path | None, reading: Reading) -> Study:
    groups = Groups(config_dir)
    typed: dict[str, Values | Interval | None] = {}
    for override in overrides:  # As in Hydra, the last word on a key holds.
        key, text = split_override(override)
        typed[key] = None if text is None else _checked(key, parse_values(key, text, groups.options), "")
    chosen = typed.get("study")
    name = chosen[0] if isinstance(chosen, list) else None
    given = {key: values for key, values in (_study_file(groups, name) | typed).items() if values is not None}
    return Study(given, tuple(files), tuple(read_source(path, reading) for path in files), reading, groups)


def _study_file(groups: Groups, name: str | None) -> dict[str, Values | Interval]:
    given = {}
    for key, entry in (groups.compose("study", name) if name else {}).items():
        path, is_axis, value = json.loads(entry)
        if key == "description" or (value is None and key not in KEYS and any(k.startswith(f"{key}.") for k in KEYS)):
            continue  # A note, or a heading with nothing under it.
        check_key(key, f"{path}: ")
        if key == "study":
            raise InputError(f"{path}: to build on another study, write defaults: [{value}].")
        values: Values | Interval = value if is_axis and isinstance(value, list) else [value]
        if is_axis and isinstance(value, str):
            try:
                values = parse_values(key, value, groups.options)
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
        return Interval(*(float(end) if key.startswith("fleet.") else end for end in (low, high)))
    if isinstance(values, np.ndarray):
        if scope is Scope.CELL:  # A range has only its ends and its step to get wrong.
            ends = [check(value, where) for value in values[[0, -1, min(1, len(values) - 1)]].tolist()]
            return values.astype(type(ends[0]))
        if len(values) > 10**6:
            raise InputError(f"{where} has {len(values):,} values, each a case of its own. That is past the limit.")
        values = values.tolist()
    return [check(value, where) for value in values]
