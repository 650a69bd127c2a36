"""The named queries: templates in sql/queries, filled in with a run's axes.

A template starts with its description, and a line `-- Parameters: name=default ...` if it has any.
`held("cap")` in it is the condition that holds every axis but `cap` at one value.
"""

import math
import re
import shlex
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cache, cached_property
from typing import Any, NoReturn

from analysis.policy.banking import Year, clear_years
from analysis.queries.terms import Terms, read_number, read_share, read_terms
from analysis.run.axes import FIRM, POLICY, RISK, Axes, conditions, ordering
from analysis.run.database import SQL, expression, sql_text
from analysis.run.units import shared_units
from conf import InputError

Row = dict[str, Any]
DEMAND_MOVES = (
    "with pass-through the price moves the demand, and plans for different demands cannot be compared. "
    "Use the queries curve or appraisal, or hold substitution.pass_through=0 if that was swept."
)
EACH_DESIGN = "{# One block of rows for each design. #}"


@dataclass(frozen=True)
class Query:
    name: str
    description: str
    parameters: dict[str, str]
    holds_axes: bool
    for_each_design: bool


@cache
def catalogue() -> dict[str, Query]:
    queries = {}
    for path in sorted((SQL / "queries").glob("*.sql")):
        text = path.read_text(encoding="utf-8")
        head = re.match(r"(--.*\n)+", text)
        description, _, parameters = re.sub(r"\s*--\s*", " ", head[0] if head else "").partition("Parameters:")
        defaults = dict(word.split("=") for word in parameters.split())
        queries[path.stem] = Query(path.stem, description.strip(), defaults, "held(" in text, EACH_DESIGN in text)
    return queries


class Question:
    """A named query put to one run. `held` is filled as its SQL is written."""

    def __init__(self, axes: Axes, name: str, parameters: Mapping[str, Any] | None = None) -> None:
        self.axes, self.name, self.parameters = axes, name, {k: str(v) for k, v in (parameters or {}).items()}
        self.held: dict[str, Any] = {}
        helpers: dict[str, Any] = {"held": self._hold, "column": self._column, "refuse": self._refuse}
        helpers |= {"stored": self._stored, "one_demand": self._one_demand, "price": self._price}
        helpers |= {"FIRM": FIRM, "terms": self._terms, "years": self._years}
        helpers |= {
            "number": read_number,
            "share": read_share,
            "expression": expression,
            "ordering": ordering,
            "infinity": math.inf,
        }
        if name.startswith(("market", "instruments")):
            shared_units(axes.run, axes.pinned)
        given = catalogue()[name].parameters | self.parameters
        self.sql = sql_text(f"queries/{name}.sql", axes=axes, POLICY=POLICY, RISK=RISK, **helpers, **given)

    @cached_property
    def _answer(self) -> tuple[list[str], list[tuple[Any, ...]]]:
        cursor = self.axes.run.database.execute(self.sql)
        return [column[0] for column in cursor.description], cursor.fetchall()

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
        words = (f"{k}={'null' if v is None else v}" for k, v in (self.parameters | study | pins).items())
        return shlex.join(["greentpp", "sql", "DIR", self.name, *words])

    def _hold(self, *free: str | Iterable[str]) -> str:
        self.held = self.axes.held(column for each in free for column in ([each] if isinstance(each, str) else each))
        return conditions(self.held)

    def _column(self, name: str) -> str:
        """A parameter that names an axis. Left empty, it is the run's first."""
        return self.axes.column(name) if name else next(iter(self.axes.swept), "penalty")

    def _price(self, text: str, name: str) -> float | None:
        """None if it is not given."""
        return self.axes.price(text, name) if text else None

    def _terms(self) -> Terms:
        return read_terms(self.axes, self.parameters)

    @cached_property
    def _demand(self) -> list[tuple[float, float]]:
        rows = Question(self.axes, "market_demand", {"firms": self.parameters.get("firms", "")}).rows
        return [(row["price"], row["emission"]) for row in rows]

    def _years(self, banking: bool, is_path: bool = False) -> list[Year]:
        """A path that only banking can meet has no years without it."""
        try:
            return clear_years(self._demand, self._terms(), banking)
        except InputError:
            if banking or not is_path:
                raise
            return [Year(year, cap, *[None] * 5) for year, cap in enumerate(self._terms().caps, 1)]  # type: ignore[arg-type]

    def _one_demand(self, condition: str) -> str:
        if self.axes.demand_moves(condition):
            self._refuse(DEMAND_MOVES)
        return condition

    def _stored(self, name: str, value: str, column: str, table: str = "results") -> str:
        """A parameter that must be a value of a column."""
        database = self.axes.run.database
        if not database.execute(f"FROM {table} WHERE {column} = ? LIMIT 1", [value]).fetchall():
            known = database.sql(f"SELECT DISTINCT {column} FROM {table} WHERE {column} NOT NULL ORDER BY 1 LIMIT 5")
            values = ", ".join(each for (each,) in known.fetchall())
            self._refuse(f"{name} must be a {column} of this run, such as {values}, and not {value!r}.")
        return value

    def _refuse(self, problem: str) -> NoReturn:
        raise InputError(f"{self.name}: {problem}")


class Computed(Question):
    """Rows that a command of their own gives, and no SQL."""

    def __init__(self, axes: Axes, command: str, rows: list[Row]) -> None:
        self.axes, self.held, self._command = axes, {}, command
        self._answer = list(rows[0]), [tuple(row.values()) for row in rows]

    @property
    def command(self) -> str:
        return self._command


def named_sql(axes: Axes, name: str, parameters: Mapping[str, Any]) -> str:
    """A named query's SQL. Of several designs in a folder, one that holds axes takes the latest, or each in turn."""
    query = catalogue()[name]
    designs = axes.by_design if query.holds_axes or query.for_each_design else [axes]
    if len(designs) == 1 or not query.for_each_design:
        return Question(designs[-1], name, parameters).sql
    axis = (query.parameters | dict(parameters)).get("axis")
    varied = [each for each in designs if (axes.column(axis) in each.swept if axis else each.swept)] or designs[-1:]
    blocks = (
        f"SELECT *, {each.design.numbers[0]} AS study FROM (\n{Question(each, name, parameters).sql}\n)"
        for each in varied
    )
    return "\nUNION ALL\n".join(blocks)
