"""The axes of a run, read from its cells, and the values at which they are held."""

import itertools
import json
import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from analysis.run.columns import (
    COLUMN_OF,
    DEPOT,
    LABELS,
    POLICY,
    RATES,
    conditions,
    expression,
    expressions,
    hashed,
    ordering,
)
from analysis.run.database import sql_text
from analysis.run.designs import Design, designs_of, whole_folder
from analysis.run.opening import Run
from analysis.run.units import cases_of, emission_unit
from conf import InputError
from conf.errors import suggestion
from conf.prices import PER_UNIT, read_price, without_units

_FAVOURED = {
    "max_emission": "max_emission DESC NULLS FIRST",
    "revision": "revision DESC",
    "solver": "solver <> 'qiga', solver",
    "shipping": "shipping <> 'best', shipping DESC",
    "measure": "measure = 'crisp', measure",
    "seed": "seed",
    "instance_seed": "instance_seed",
    "instance": "instance",
}
"""Where an axis is held by default, if not at its middle value."""
FLEET_AS_LEVER = (
    "{} is named as a lever, but a fleet describes the world: each of its values has its own baseline, so it shows "
    "no abatement, cost or revenue of its own. "
    "For a policy on vehicles, sweep policy.toll, policy.subsidy or policy.ban."
)


def names_in(text: str) -> list[str]:
    """Of a list with commas."""
    return [name for name in map(str.strip, text.strip("[]").split(",")) if name not in ("", "none")]


@dataclass(frozen=True)
class Axis:
    """`partners` are the columns that cannot be held while this one moves: zipped or sampled with it."""

    column: str
    levels: int
    numeric: bool
    sampled: bool
    partners: tuple[str, ...]

    @property
    def is_scattered(self) -> bool:
        """Whether other axes are sampled with it, so that its cells form no curve."""
        return self.sampled and bool(self.partners)


class Axes:
    """`pins` are values that the user holds, as text by column or config key. The pin `study` picks a design.

    Pins leave out all other cells. With `only_move` they leave out none, and are where the reference cell is `moved`.
    """

    def __init__(
        self, run: Run, pins: Mapping[str, str] | None = None, design: Design | None = None, only_move: bool = False
    ) -> None:
        self.run, self._given, self._only_move = run, dict(pins or {}), only_move
        self.column_of = COLUMN_OF | {key: column for key, column, _ in run.key_columns}
        self.columns = [*self.column_of.values(), "revision"]
        types = run.database.sql(f"SELECT {expressions(self.columns)} FROM results").types
        self._types = dict(zip(self.columns, map(str, types), strict=True))
        study = self._given.pop("study", None)
        self.design = design or (whole_folder(run) if study is None else self._design_of(study))
        self.pins: dict[str, Any] = dict(self._pin(name, text) for name, text in self._given.items())
        self._held: dict[frozenset[str], dict[str, Any]] = {}
        if self.pins and not design and self.is_empty:
            raise InputError(f"No cell has all of {', '.join(f'{c}={v}' for c, v in self.pins.items())}. Hold fewer.")
        self.has_cells = not (self.pins or design) or not self.is_empty
        self.moved, self.pins = (self.pins, {}) if only_move else ({}, self.pins)

    def _design_of(self, study: str) -> Design:
        for design in designs_of(self.run, self.column_of):
            if study in map(str, design.numbers):
                return design
        raise InputError(f"study must be a number from 1 to {len(self.run.studies)}, as `greentpp status` lists them.")

    @property
    def is_empty(self) -> bool:
        return not self.run.rows(f"{self.cells} LIMIT 1")

    @cached_property
    def by_design(self) -> list["Axes"]:
        """The axes of each design that has cells under the pins, the oldest first."""
        designs = [] if self.design.tests else designs_of(self.run, self.column_of)
        each = (Axes(self.run, self._given, design, self._only_move) for design in designs if design.tests)
        return [axes for axes in each if axes.has_cells] or [self]

    def price(self, text: str, name: str) -> float:
        """For each unit of emission. It is read, and warned of, once in a run."""
        if (name, text) not in self.run.prices:
            self.run.prices[name, text] = read_price(text, emission_unit(self.run, self.pinned), name)
        return self.run.prices[name, text]

    def named(self, names: str, usual: Iterable[str]) -> list[str]:
        """The columns of a list with commas, or else the `usual` ones that the run has."""
        if not names:
            return [column for column in usual if column in self.columns]
        return [self.column(name) for name in names_in(names)]

    def firms(self, names: str, usual: Iterable[str]) -> list[str]:
        """As `named`. `depot` is no column where a case has several, and is the axis of the depot where it has one."""
        given = names_in(names)
        if DEPOT not in given:
            return self.named(names, usual)
        columns = [self.column(name) for name in given if name != DEPOT]
        if self.has_several_depots:
            return columns
        if "instance_depot" not in self.columns:
            raise InputError("The depots cannot be the firms, since no case of this run has more than one.")
        return [*columns, "instance_depot"]

    @cached_property
    def has_several_depots(self) -> bool:
        if not self.run.rows("FROM stored_cases WHERE depots > 1 LIMIT 1"):  # This needs no look at the cells.
            return False
        return bool(self.run.rows(f"{cases_of(self.pinned)} AND depots > 1 LIMIT 1"))

    def depots_are_firms(self, names: str, columns: Iterable[str]) -> bool:
        """They are if they are named, or if nothing is and none of the usual `columns` is swept."""
        is_asked = DEPOT in names_in(names) if names else not self.swept.keys() & set(columns)
        return is_asked and self.has_several_depots

    def levers(self, names: str) -> list[str]:
        """The swept columns that a policy sets: those of a list with commas, or else the policy's own."""
        levers = [column for column in self.named(names, POLICY) if column in self.swept]
        for column in levers:
            if column.partition("_")[0] == "fleet":
                self.run.warn_once(FLEET_AS_LEVER.format(next(k for k, c in self.column_of.items() if c == column)))
        return levers

    def columns_but(self, *columns: str) -> list[str]:
        return [column for column in self.columns if column not in columns]

    def swept_but(self, *columns: str) -> list[str]:
        return [column for column in self.swept if column not in columns]

    def with_partners(self, columns: Iterable[str]) -> list[str]:
        """With the axes that are zipped with them, and with the name of a case that they make."""
        given = list(columns)
        zipped = (p for c in given if c in self.swept and not self.swept[c].sampled for p in self.swept[c].partners)
        return list(dict.fromkeys([*given, *zipped]))

    def states(self, besides: Iterable[str]) -> list[str]:
        """The swept columns that are states of the world: not these, and not those that only say how to search.

        Nor is an alternative to a policy, since the two never meet.
        """
        others = {*besides, *POLICY, "revision"}
        others.update(self.rivals(*others))
        return [column for column in self.swept if column in self.problem_columns and column not in others]

    def demand_moves(self, condition: str) -> bool:
        return bool(self.run.rows(f"FROM results WHERE {condition} AND demand_moved LIMIT 1"))

    def column(self, name: str) -> str:
        column = {**self.column_of, "credit": "credit_given"}.get(name, name)
        if column not in self.columns:
            raise InputError(f"{name} is not a setting of this run. {suggestion(name, self.columns)}")
        return column

    @property
    def pinned(self) -> str:
        return f"{conditions(self.pins)} AND {self.design.condition}" if self.design.tests else conditions(self.pins)

    @property
    def cells(self) -> str:
        """SQL for the cells that the pins leave. More conditions may follow, with AND."""
        return f"FROM results WHERE {self.pinned}"

    @cached_property
    def swept(self) -> dict[str, Axis]:
        """The columns that take several values among the cells that the pins leave."""
        levels = {c: n for c, n in zip(self.columns, self._distinct([c] for c in self.columns), strict=True) if n > 1}
        makers = [column for column in ("instance_seed", "instance_markets") if column in levels]
        if makers and "instance" in levels and len(set(self._distinct([makers, [*makers, "instance"]]))) == 1:
            del levels["instance"]  # A generated case is named after these.
        sampled: set[Any] = {self.column_of.get(key) for key in self.design.sampled}
        pairs = list(itertools.combinations(levels, 2))
        links = [set(pair) for pair, n in zip(pairs, self._distinct(pairs), strict=True) if n in map(levels.get, pair)]
        links = [link for link in links if not link & {*sampled, *self.defaults}]  # One of each pair fixes the other.
        links.append(sampled)
        zips = (keys for study in self.design.studies for keys in study["config"]["design.zip"])
        links += [{self.column_of[key] for key in keys} for keys in zips]

        def partners(column: str) -> tuple[str, ...]:
            linked = {column}
            for _ in links:
                linked = linked.union(*(link for link in links if link & linked))
            return tuple(other for other in levels if other in linked - {column})

        numeric = {column for column in levels if self._types[column] != "VARCHAR" and column not in LABELS}
        return {c: Axis(c, n, c in numeric, c in sampled, partners(c)) for c, n in levels.items()}

    @cached_property
    def _alternatives(self) -> list[dict[str, Any]]:
        """The columns of each, with their defaults. There are none if another study has crossed them since."""
        groups = self.design.alternatives(self.column_of)
        moved = " + ".join(f"(NOT coalesce({conditions(group)}, false))::INT" for group in groups)
        return [] if len(groups) < 2 or self.run.rows(f"{self.cells} AND {moved} > 1 LIMIT 1") else groups

    @property
    def defaults(self) -> dict[str, Any]:
        """The columns that are varied one at a time, with the values that they keep meanwhile."""
        return {column: value for group in self._alternatives for column, value in group.items()}

    def rivals(self, *columns: str) -> dict[str, Any]:
        """The swept columns that keep their defaults while these move, with those defaults."""
        others = [group for group in self._alternatives if not group.keys() & set(columns)]
        if len(others) == len(self._alternatives):
            return {}
        return {column: value for group in others for column, value in group.items() if column in self.swept}

    @property
    def independent(self) -> list[Axis]:
        """The axes, with one standing for each group that is zipped."""
        kept: list[Axis] = []
        for axis in sorted(self.swept.values(), key=lambda axis: -axis.levels if axis.partners else 0):
            if axis.sampled or not any(axis.column in other.partners for other in kept):
                kept.append(axis)
        return kept

    @property
    def factors(self) -> list[list[str]]:
        """What the design crosses: each independent axis by itself, but the alternatives together."""
        columns = [axis.column for axis in self.independent]
        together = [column for column in columns if column in self.defaults]
        return [[column] for column in columns if column not in together] + ([together] if together else [])

    @property
    def is_complete_grid(self) -> bool:
        """Whether every combination of the factors is there once, with a plan."""
        size = math.prod(self._distinct(self.factors))
        counts = self.run.row(f"SELECT count(*), count(paid_cost) {self.cells}")
        return counts == (size, size) and self._distinct([[axis.column for axis in self.independent]]) == (size,)

    @property
    def problem_columns(self) -> list[str]:
        """The settings that pose a problem, as opposed to those that say how to search."""
        return [column for column in self.columns if column != "seed" and not column.startswith("solver")]

    @property
    def tuning(self) -> list[str]:
        """The swept settings of the solvers."""
        return [column for column in self.swept_but("solver") if column.startswith("solver")]

    @cached_property
    def _middle(self) -> dict[str, Any]:
        usual = {}
        for column, axis in self.swept.items():
            order = _FAVOURED.get(column) or f"any_value({ordering(column)})"
            usual[column] = self.run.row(
                f"SELECT {expression(column)} {self.cells} GROUP BY 1 ORDER BY {order} "
                f"LIMIT 1 OFFSET {0 if column in _FAVOURED else (axis.levels - 1) // 2}"
            )[0]
        return usual | {column: value for column, value in self.defaults.items() if column in usual} | self.moved

    @cached_property
    def _usual(self) -> dict[str, Any]:
        return self._middle | self._biting_policy

    @property
    def policy_bites(self) -> bool:
        """Whether the reference cell was chosen for that."""
        return bool(self._biting_policy)

    @cached_property
    def _biting_policy(self) -> dict[str, Any]:
        """Of the policies that bite, the nearest to the middle of their axes. Nothing, if none bites.

        Of several alternatives, only the first in `POLICY` leaves its default.
        """
        policy = [column for column in POLICY if column in self.swept and column not in self.moved]
        resting = self.rivals(*[column for column in policy if column in self.defaults][:1])
        policy = [column for column in policy if column not in resting]
        if not policy or any(set(self.swept[column].partners) - set(POLICY) for column in policy):
            return {}
        others = conditions({column: value for column, value in self._middle.items() if column not in policy})
        levels = {column: self.swept[column].levels for column in policy}
        query = sql_text("parts/reference.sql", condition=f"{self.pinned} AND {others}", levels=levels)
        return dict(zip(policy, next(iter(self.run.rows(query)), ()), strict=False))

    def held(self, free: Iterable[str]) -> dict[str, Any]:
        """Values for all swept columns but the `free` ones and their partners.

        Of the slices that have a plan, the one with most cells; of those, the nearest to the reference cell.
        While an alternative is free, the others have their defaults.
        """
        loose = frozenset(c for column in free if column in self.swept for c in (column, *self.swept[column].partners))
        if loose not in self._held:
            others = [column for column in self.swept if column not in loose]
            values: tuple[Any, ...] = ()
            if others:
                resting = self.rivals(*loose)
                moved = conditions({c: self.moved[c] for c in others if c in self.moved and c not in resting})
                agreement = " + ".join(f"coalesce({conditions({c: self._usual[c]})}, false)::INT" for c in others)
                values = self.run.row(
                    f"SELECT {expressions(others)} {self.cells} AND {moved} "
                    f"GROUP BY ALL "
                    f"ORDER BY bool_or(coalesce({conditions(resting)}, false)) DESC, "
                    f"count(paid_cost) > 0 DESC, count(*) DESC, max({agreement}) DESC, "
                    + ", ".join(str(number + 1) for number in range(len(others)))
                    + " LIMIT 1"
                )
            self._held[loose] = self.pins | dict(zip(others, values, strict=True))
        return self._held[loose]

    def _pin(self, name: str, text: str) -> tuple[str, Any]:
        column = self.column(name)
        if column in RATES and PER_UNIT.search(text):
            text = without_units(text, emission_unit(self.run), name)
        value: Any = None if text == "null" else text
        try:
            if value and column == "coverage":
                value = ",".join(sorted(text.strip("[]").split(","), key="fuel power goods".find)) or "none"
            elif value and column == "ban":
                value = ",".join(sorted(name.strip("'\" ") for name in text.strip("[]").split(","))) or "none"
            elif value and column == "availability" and text.startswith("["):
                value = "{}-{}".format(*json.loads(text))
            elif value is not None and self._types[column] != "VARCHAR":
                value = int(text) if text.isdigit() and self._types[column] != "DOUBLE" else float(text)
            found = self.run.row(f"SELECT count(*) FROM results WHERE {conditions({column: value})}")[0]
        except (ValueError, IndexError):
            found = 0
        if not found:
            known = self.run.rows(f"SELECT DISTINCT {expression(column)} FROM results ORDER BY 1 LIMIT 20")
            listed = ", ".join("null" if each is None else str(each) for (each,) in known)
            raise InputError(f"No cell has {name}={text}. Its values include {listed}.")
        return column, value

    def _distinct(self, groups: Iterable[Iterable[str]]) -> tuple[Any, ...]:
        counts = [f"count(DISTINCT {hashed(group)})" for group in groups]
        return self.run.row(f"SELECT {', '.join(counts)} {self.cells}") if counts else ()
