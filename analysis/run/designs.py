"""The designs of a run folder: each study's grid, zip, sample or alternatives, or several that together form one."""

import itertools
import json
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from analysis.run.columns import conditions, expression, literal
from analysis.run.opening import Run

Study = dict[str, Any]
Tests = dict[tuple[str, ...], frozenset[str]]
_OF_THE_FILE = ("fleet", "instance.availability")
"""Keys whose default differs from file to file. A study records only the first file's."""
_NAME_LISTS = ("coverage", "policy.ban")
"""`results` has their names joined by commas, or `none`."""
_IMPLIED = {
    "policy.toll": 0.0,
    "policy.subsidy": 0.0,
    "policy.ban": [],
    "substitution.own_price": None,
    "substitution.cross_price": None,
}
"""The values of a study whose release did not know these keys."""


@dataclass(frozen=True)
class Design:
    """`numbers` count the folder's studies from 1. `tests` has the values that each group of columns takes, as SQL."""

    numbers: tuple[int, ...]
    studies: tuple[Study, ...]
    tests: Mapping[tuple[str, ...], frozenset[str]]

    @property
    def condition(self) -> str:
        return " AND ".join(f"({' OR '.join(sorted(allowed))})" for allowed in self.tests.values()) or "true"

    @property
    def sampled(self) -> set[str]:
        axes = (axis for study in self.studies for axis in study["axes"].items())
        return {key for key, axis in axes if isinstance(axis, dict) and "sampled" in axis}

    def alternatives(self, column_of: Mapping[str, str]) -> list[dict[str, Any]]:
        """Of the latest study that has any: the columns of each alternative, with their defaults."""
        for study in reversed(self.studies):
            if "alternatives" in study:
                return [_settings(defaults, column_of) for defaults in study["alternatives"]]
        return []


def whole_folder(run: Run) -> Design:
    return Design(tuple(range(1, len(run.studies) + 1)), tuple(run.studies), {})


def designs_of(run: Run, column_of: Mapping[str, str]) -> list[Design]:
    """The oldest first."""
    designs = [Design((number,), (study,), _tests(study, column_of)) for number, study in enumerate(run.studies, 1)]
    while True:
        for one, other in itertools.permutations(designs, 2):
            if joined := _joined(run, one, other):
                designs = [each for each in designs if each is not one and each is not other] + [joined]
                break
        else:
            return sorted(designs, key=lambda design: design.numbers) if len(designs) > 1 else [whole_folder(run)]


def _joined(run: Run, one: Design, other: Design) -> Design | None:
    """The design of both, if they differ along one axis only or the first holds all cells of the second."""
    if one.sampled != other.sampled:
        return None
    numbers, tests = tuple(sorted(one.numbers + other.numbers)), one.tests
    if tests.keys() == other.tests.keys() and sum(tests[group] != other.tests[group] for group in tests) <= 1:
        return Design(numbers, one.studies + other.studies, {g: tests[g] | other.tests[g] for g in tests})
    outside = f"FROM results WHERE {other.condition} AND NOT coalesce({one.condition}, false) LIMIT 1"
    return None if run.rows(outside) else Design(numbers, one.studies, tests)


def _tests(study: Study, column_of: Mapping[str, str]) -> Tests:
    axes = {key: values for key, values in study["axes"].items() if key != "file"}
    fixed = {key: [value] for key, value in (_IMPLIED | study["config"]).items() if key != "file"}
    fixed = {key: values for key, values in fixed.items() if not (key.startswith("solver.") and "solver" in axes)}
    fixed = {key: values for key, values in fixed.items() if not (key in _OF_THE_FILE and "file" in study["axes"])}
    if study.get("instances") and ("file" in study["axes"] or "file" in study["config"]):
        fixed["file"] = study["instances"]
    given = {key: values for key, values in (fixed | axes).items() if key in column_of and _is_plain(key, values)}
    tests = {}
    for keys in study["config"]["design.zip"]:
        if listed := sorted(key for key in keys if key in axes and isinstance(given.get(key), list)):
            rows = (dict(zip(listed, row, strict=True)) for row in zip(*map(given.pop, listed), strict=True))
            tests[tuple(column_of[key] for key in listed)] = frozenset(_equals(row, column_of) for row in rows)
    for key, values in given.items():
        column = column_of[key]
        if isinstance(values, list):
            tests[(column,)] = frozenset(_equals({key: value}, column_of) for value in values)
        elif "sampled" in values:
            tests[(column,)] = frozenset([_between(column, values["sampled"])])
        else:
            tests[(column,)] = frozenset([_between(column, (values["from"], values["to"]))])
    return _one_at_a_time(tests, [_settings(defaults, column_of) for defaults in study.get("alternatives", ())])


def _one_at_a_time(tests: Tests, alternatives: list[dict[str, Any]]) -> Tests:
    """Joins the tests of the alternatives into one, in which each holds while the others have their defaults."""
    defaults = {column: value for each in alternatives for column, value in each.items()}
    allowed: set[str] = set()
    for each in alternatives:
        others = conditions({column: value for column, value in defaults.items() if column not in each})
        own = (sorted(test) for group, test in tests.items() if group[0] in each)
        allowed.update(" AND ".join([*row, others]) for row in itertools.product(*own))
    crossed = {group: test for group, test in tests.items() if group[0] not in defaults}
    return crossed | {tuple(sorted(defaults)): frozenset(allowed)} if alternatives else tests


def _is_plain(key: str, values: Any) -> bool:
    """Whether the values stand in `results` as they do in the study's record."""
    if isinstance(values, dict):
        return all(isinstance(value, int | float) for value in values.get("sampled") or values.values())
    if key in _OF_THE_FILE:
        return None not in values
    return key in _NAME_LISTS or not any(isinstance(value, list | dict) for value in values)


def _settings(values: Mapping[str, Any], column_of: Mapping[str, str]) -> dict[str, Any]:
    """Values by key in a study's record, as values by column in `results`."""
    return {column_of[key]: stored_value(key, value) for key, value in values.items()}


def stored_value(key: str, value: Any) -> Any:
    """A value of a study's record, as `results` has it."""
    if key in _NAME_LISTS:
        return ",".join(value) or "none"
    if key == "fleet":
        return value or "own"
    if key == "instance.availability" and value:
        return "{}-{}".format(*value)
    return json.dumps(value, separators=(",", ":")) if isinstance(value, list | dict) else value


def _equals(values: Mapping[str, Any], column_of: Mapping[str, str]) -> str:
    return conditions(_settings(values, column_of))


def _between(column: str, ends: Any) -> str:
    return f"{expression(column)} BETWEEN {literal(min(ends))} AND {literal(max(ends))}"
