"""What a section is made of, and what it is given."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

from analysis.policy.terms import read_number, read_share
from analysis.queries.named import Question, Row
from analysis.report.charts import Spec, vehicle_colours
from analysis.report.permit_market import ClearedMarket, cleared_market
from analysis.report.route_map import route_map
from analysis.report.tracing_notes import Note, tracing_notes
from analysis.report.words import Words
from analysis.run.axes import Axes
from analysis.run.columns import CARBON_POLICY, DEPOT, FIRM
from analysis.run.units import cases_of
from analysis.run_format.road_sketch import read_sketch
from conf import InputError

REQUEST = ("title", "question", "orders_per_year", "damage", "target", "total_cap", "interest", "firms", "levers")


class Live(NamedTuple):
    """How the page draws a chart again when its reader moves the reference cell.

    It has a line along the column `x` for each of the `outcomes` (column of `appraisal`: label), or for each value of
    the columns `by`. The columns `summed` are added up. With no `x`, it is the abatement curve.
    """

    x: str | None
    outcomes: Mapping[str, str]
    x_title: str
    y_title: str
    by: Sequence[str] = ()
    summed: Sequence[str] = ()
    joined: bool = True


@dataclass
class Figure:
    """A chart, or else a `table`, each row of which has its texts by heading. `question` gave its data."""

    name: str
    title: str
    question: Question
    spec: Spec | None = None
    note: str = ""
    table: Sequence[Mapping[str, str]] = ()
    live: Live | None = None


@dataclass
class Finding:
    """A sentence, and the question whose held axes it depends on."""

    text: str
    question: Question | None = None


@dataclass
class Section:
    name: str
    title: str
    introduction: str = ""
    findings: list[Finding] = field(default_factory=list)
    figures: list[Figure] = field(default_factory=list)


def _text(value: Any) -> str:
    if isinstance(value, list):
        return ",".join(map(_text, value)) or "none"
    return f"{value:.15g}" if isinstance(value, float) else str(value)


def _known_axes(axes: Axes, name: str, value: Any) -> Any:
    """A study may name an axis that a command has since taken out of it."""
    if name not in ("firms", "levers") or value is None:
        return value
    depot = [DEPOT] if name == "firms" and (axes.has_several_depots or "instance_depot" in axes.columns) else []
    return [each for each in value if each in (*axes.column_of, *axes.columns, *depot)]


class Context:
    """A run's axes, the words for its numbers, and its answers to named queries."""

    def __init__(self, axes: Axes, given: Mapping[str, str | None] | None = None) -> None:
        """`request` is what the reader asks, as text: from the flags `given`, or else the study's `report.*` keys."""
        stored = {name: _known_axes(axes, name, axes.run.report_setting(name)) for name in REQUEST}
        self.flags = {name: text for name, text in (given or {}).items() if text is not None}
        self.request = {name: _text(value) for name, value in stored.items() if value is not None} | self.flags
        self.axes, self.swept, self.run = axes, axes.swept, axes.run
        if "target" in self.request:
            read_share(self.request["target"], "target")
        if "damage" in self.request:
            axes.price(self.request["damage"], "damage")
        if "orders_per_year" in self.request and not read_number(self.request["orders_per_year"], "orders_per_year"):
            raise InputError("orders_per_year must be above 0.")
        if "coverage" in self.swept and self.swept.keys() & set(CARBON_POLICY):
            self.request.setdefault("levers", ",".join([*axes.levers(""), "coverage"]))
        self._asked: dict[str, Question] = {}

    def ask(self, name: str, **parameters: Any) -> Question:
        key = json.dumps([name, parameters], sort_keys=True)
        if key not in self._asked:
            self._asked[key] = Question(self.axes, name, parameters)
        return self._asked[key]

    def asked(self, *names: str) -> dict[str, str]:
        return {name: self.request[name] for name in names if name in self.request}

    @cached_property
    def firms(self) -> list[str]:
        """The swept columns that make firms, with those that are zipped with them."""
        named = self.axes.firms(self.request.get("firms", ""), (*FIRM, "instance_markets"))
        is_drawn = "firms" not in self.request and any(c in self.swept and self.swept[c].sampled for c in named)
        return [] if is_drawn else [column for column in self.axes.with_partners(named) if column in self.swept]

    @cached_property
    def levers(self) -> list[str]:
        return self.axes.levers(self.request.get("levers", ""))

    @cached_property
    def reference(self) -> Row:
        return next(iter(self.ask("reference").rows), {})

    @cached_property
    def is_priced(self) -> bool:
        """Whether any cell pays for its emission. If none does, the policy is a hard limit."""
        priced = f"{self.axes.cells} AND (penalty > 0 OR credit > 0) LIMIT 1"
        return "max_emission" not in self.swept or bool(self.run.rows(priced))

    @cached_property
    def tracing(self) -> list[Note]:
        return tracing_notes(self.axes)

    @property
    def has_plans(self) -> bool:
        return self.reference.get("paid_cost") is not None

    @cached_property
    def words(self) -> Words:
        """In the fleet's units, unless the run's fleets disagree on them."""
        units = self.run.rows(f"SELECT DISTINCT units {cases_of(self.axes.pinned)}")
        is_flat, is_partly_covered = self.run.row(
            f"SELECT bool_and(credit = penalty), bool_or(NOT within_limit(total_emission, emission)) {self.axes.cells}"
        )
        return Words(units[0][0] if len(units) == 1 else {}, bool(is_flat), bool(is_partly_covered))

    @cached_property
    def market(self) -> ClearedMarket | str | None:
        """Text says why the study's own cap clears no market."""
        try:
            return cleared_market(self.axes, self.firms, self.asked("firms", "damage", "total_cap", "interest"))
        except InputError as error:
            if "total_cap" in self.flags:
                raise
            return str(error) if "total_cap" in self.request else None

    def stands_alone(self, column: str) -> bool:
        """Whether a column is swept, and is not shown already through an axis that it is zipped with."""
        return any(axis.column == column for axis in self.axes.independent)

    def _case(self, plan: Row) -> tuple[Any, ...]:
        facts = "SELECT geographic, drawn, vehicles FROM stored_cases WHERE hex_id(case_id) = ?"
        return self.run.row(facts, plan["case_id"])

    def depots(self, plan: Row) -> int:
        query = "SELECT coalesce(depots, 1) FROM stored_cases WHERE hex_id(case_id) = ?"
        return int(self.run.row(query, plan["case_id"])[0])

    def energies(self, plan: Row, *kinds: str) -> dict[str, str]:
        """The energy of each vehicle of a plan's `travel` or `goods` fleet, by name."""
        fleet = json.loads(self._case(plan)[2])
        # Setups that differ only in an energy may share a stored case, so the reference cell's settings rule.
        settings = self.fleet_settings if plan["case_id"] == self.reference.get("case_id") else {}
        energies = {}
        for kind in kinds:
            for vehicle in fleet[f"{kind}_vehicles"]:
                name = vehicle["name"]
                energy = settings.get(f"{kind}_vehicles.{name}.energy") if settings else vehicle.get("energy")
                energies[name] = energy or "fuel"
        return energies

    @cached_property
    def fleet_settings(self) -> dict[str, Any]:
        """Those of the reference cell, by their keys less `fleet.`."""
        query = (
            "SELECT settings FROM stored_setups "
            "WHERE setup_id IN (SELECT setup_id FROM stored_cells WHERE hex_id(cell) = ?)"
        )
        found = self.run.rows(query, self.reference.get("cell_id"))
        settings = {}
        for key, text in (found[0][0] if found else {}).items():
            if key.startswith("fleet.") and text is not None:
                try:
                    settings[key.removeprefix("fleet.")] = json.loads(text)
                except ValueError:
                    settings[key.removeprefix("fleet.")] = text
        return settings

    def palette(self, plan: Row) -> dict[str, str]:
        return vehicle_colours(self.energies(plan, "goods", "travel"))

    def route(self, name: str, title: str, plan: Row, note: str = "") -> Figure:
        """The map of the plan with this `plan_id` and `case_id`."""
        question = self.ask("route", plan=plan["plan_id"], case=plan["case_id"])
        geographic, drawn, _ = self._case(plan)
        if drawn:
            note += " The case has no coordinates, so places are laid out to match their distances."
        if plan["shipped"] == "direct":
            note += " Dashed lines are the trucks that go straight to the depot."
        (kept,) = self.run.row("SELECT max(roads) FROM stored_cases WHERE hex_id(case_id) = ?", plan["case_id"])
        if roads := read_sketch(self.run.folder, kept):
            note += " Legs are drawn straight, but measured along the roads, which are shown in grey."
        spec = route_map(
            question.rows, geographic, self.energies(plan, "goods", "travel"), plan["shipped"], roads=roads
        )
        return Figure(name, title, question, spec, note)


def some(rows: list[Row], most: int) -> list[Row]:
    """Evenly spaced rows, with the first and the last."""
    return rows if len(rows) <= most else [rows[round(at * (len(rows) - 1) / (most - 1))] for at in range(most)]
