"""The named queries: templates in sql/queries, filled in with a run's axes.

A template is given the run's `axes`, its parameters as text, and the helpers that `Question` lists.
`held("cap")` in it is the condition that holds every axis but `cap` at one value.
"""

import shlex
from collections.abc import Iterable, Mapping
from functools import cached_property
from typing import Any, NamedTuple, NoReturn

from analysis.policy.terms import read_number, read_share
from analysis.queries.catalogue import Designs, catalogue
from analysis.queries.permits import Permits, held_for_a_price
from analysis.run.axes import Axes
from analysis.run.columns import as_pins, conditions
from analysis.run.database import sql_text
from conf import InputError

Row = dict[str, Any]
DEMAND_MOVES = (
    "with pass-through the price moves the demand, and plans for different demands cannot be compared. "
    "Use the queries abatement, curve or appraisal, or hold substitution.pass_through=0 if that was swept."
)


class Roles(NamedTuple):
    """The swept columns that set the policy, those that make firms, and those that are states of the world."""

    levers: list[str]
    firms: list[str]
    states: list[str]
    sampled_levers: list[str]


class Question:
    """A named query put to one run. `held` is filled as its SQL is written."""

    def __init__(self, axes: Axes, name: str, parameters: Mapping[str, Any] | None = None) -> None:
        self.axes, self.name, self.parameters = axes, name, {k: str(v) for k, v in (parameters or {}).items()}
        self.held: dict[str, Any] = {}
        helpers = {
            "held": self._hold,
            "priced": self._hold_for_a_price,
            "roles": self._roles,
            "refuse": self._refuse,
            "one_demand": self._one_demand,
            "permit_market": lambda: Permits(axes, self.parameters),
            # These read and check a parameter.
            "column": self._column,
            "stored": self._stored,
            "price": self._price,
            "number": read_number,
            "share": read_share,
        }
        given = catalogue()[name].parameters | self.parameters
        self.sql = sql_text(f"queries/{name}.sql", axes=axes, **helpers, **given)

    @cached_property
    def _answer(self) -> tuple[list[str], list[tuple[Any, ...]]]:
        return self.axes.run.answer(self.sql)

    @property
    def columns(self) -> list[str]:
        return self._answer[0]

    @cached_property
    def rows(self) -> list[Row]:
        return [dict(zip(self.columns, row, strict=True)) for row in self._answer[1]]

    @property
    def command(self) -> str:
        """The command that gives these rows."""
        study = {"study": self.axes.design.numbers[0]} if self.axes.design.tests else {}
        pins = self.held if self.axes.moved else self.axes.pins
        words = (f"{name}={text}" for name, text in as_pins(self.parameters | study | pins).items())
        return shlex.join(["greentpp", "sql", "DIR", self.name, *words])

    def _hold(self, *free: str | Iterable[str]) -> str:
        self.held = self.axes.held(column for each in free for column in ([each] if isinstance(each, str) else each))
        return f"{conditions(self.held)} AND {self.axes.design.condition}"

    def _hold_for_a_price(self, *free: Iterable[str]) -> str:
        self.held = held_for_a_price(self.axes, [column for each in free for column in each])
        held = f"{conditions(self.held)} AND {self.axes.design.condition}"
        flat = f"FROM results WHERE {held} AND (credit = penalty OR cap = 0) LIMIT 1"
        if self.axes.demand_moves(held) and not self.axes.run.rows(flat):
            self._refuse("the price moves the demand, and no cell has a flat one. Sweep with policy.cap=0 too.")
        return held

    def _roles(self, levers: str, firms: str) -> Roles:
        axes = self.axes
        chosen, makers = axes.levers(levers) or ["penalty"], axes.with_partners(axes.firms(firms, []))
        sampled = {axis.column for axis in axes.swept.values() if axis.sampled and axis.numeric}
        return Roles(chosen, makers, axes.states(chosen + makers), [each for each in chosen if each in sampled])

    def _column(self, name: str) -> str:
        """A parameter that names an axis. Left empty, it is the run's first."""
        return self.axes.column(name) if name else next(iter(self.axes.swept), "penalty")

    def _price(self, text: str, name: str) -> float | None:
        """None if it is not given."""
        return self.axes.price(text, name) if text else None

    def _one_demand(self, condition: str) -> str:
        if self.axes.demand_moves(condition):
            self._refuse(DEMAND_MOVES)
        return condition

    def _stored(self, name: str, value: str, column: str, table: str = "results") -> str:
        """A parameter that must be a value of a column."""
        run = self.axes.run
        if not run.rows(f"FROM {table} WHERE {column} = ? LIMIT 1", value):
            known = run.rows(f"SELECT DISTINCT {column} FROM {table} WHERE {column} NOT NULL ORDER BY 1 LIMIT 5")
            values = ", ".join(each for (each,) in known)
            self._refuse(f"{name} must be a {column} of this run, such as {values}, and not {value!r}.")
        return value

    def _refuse(self, problem: str) -> NoReturn:
        raise InputError(f"{self.name}: {problem}")


def named_sql(axes: Axes, name: str, parameters: Mapping[str, Any]) -> str:
    """A named query's SQL, for the designs that it declares."""
    query = catalogue()[name]
    designs = [axes] if query.designs is Designs.TOGETHER else axes.by_design
    if len(designs) == 1 or query.designs is Designs.LATEST:
        return Question(designs[-1], name, parameters).sql
    axis = (query.parameters | dict(parameters)).get("axis")
    varied = [each for each in designs if (axes.column(axis) in each.swept if axis else each.swept)] or designs[-1:]
    blocks = (
        f"SELECT *, {each.design.numbers[0]} AS study FROM (\n{Question(each, name, parameters).sql}\n)"
        for each in varied
    )
    return "\nUNION ALL\n".join(blocks)
