"""Figures and findings from the `curve` query, which several sections share."""

import math
from collections.abc import Mapping
from typing import Any

from analysis.queries.named import Question, Row
from analysis.report import charts
from analysis.report.charts import Point
from analysis.report.parts import Context, Figure, Finding, Live
from analysis.report.words import capital, listed, number, percent
from analysis.run.columns import POLICY

NAMED = ("instance_seed", "seed", "revision")
"""Axes whose numbers are only names."""


def is_ordered(context: Context, column: str) -> bool:
    return column == "availability" or (context.swept[column].numeric and column not in NAMED)


def positions(context: Context, column: str, rows: list[Row]) -> list[Any]:
    """Where each row stands on the x axis: at its number or, if not all have one, at its name."""
    values = [row["value"] for row in rows]
    if context.swept[column].numeric and column not in NAMED and None not in values:
        return [context.words.scaled(column, value) for value in values]
    return [context.words.bare(column, value) for value in values]


def curve_figure(
    context: Context, column: str, outcomes: Mapping[str, str], title: str, by: str | None = None
) -> Figure | None:
    """Some `outcomes` (column: series name) along an axis, or one outcome for each value of `by`."""
    words, axis = context.words, context.swept[column]
    question = context.ask("curve", axis=column, **({"by": by} if by else {}))
    rows = question.rows
    if all(row["paid_cost"] is None for row in rows):
        return None
    points = []
    for outcome, label in outcomes.items():
        for x, row in zip(positions(context, column, rows), rows, strict=True):
            where = words.settings({column: row["value"]} | ({by: row["series"]} if by else {}))
            tip = f"{capital(where)}: {(label or words.name(outcome)).lower()} {number(row[outcome], 5)}"
            points.append(Point(x, row[outcome], tip, words.bare(by, row["series"]) if by else label))
    joined = is_ordered(context, column) and not (axis.sampled and axis.partners)
    y = words.title(next(iter(outcomes)) if len(outcomes) == 1 else "cost")
    spec = charts.lines(points, words.title(column), y, "linear" if joined else None, words.title(by) if by else None)
    name = f"{next(iter(outcomes))}-{column}" + (f"-by-{by}" if by else "")
    live = Live(column, outcomes, words.title(column), y, [by] if by else [], joined=joined)
    return Figure(
        name, f"{title} against {words.name(column)}", question, spec, caveats(context, column, question), live=live
    )


def caveats(context: Context, column: str, question: Question) -> str:
    axis, words = context.swept[column], context.words
    partners, notes = listed([words.name(partner) for partner in axis.partners]), []
    if partners:
        notes.append(
            f"The scatter is the effect of {partners}, sampled with it." if axis.sampled else f"Paired with {partners}."
        )
    if missing := sum(row.get("status") not in (None, "optimal", "feasible") for row in question.rows):
        notes.append(f"{missing:,} of the {len(question.rows):,} cells have no plan and are left blank.")
    return " ".join(notes)


def change(name: str, before: float, after: float, unit: str = "") -> str:
    """`emission falls from 5 to 4 kg (20% less)`."""
    digits = 3 if number(before) != number(after) else 7
    verb, word = ("rises", "more") if after > before else ("falls", "less")
    share = f" ({percent(abs(after / before - 1))} {word})" if before > 0 and after >= 0 else ""
    return f"{name} {verb} from {number(before, digits)} to {number(after, digits)} {unit}".strip() + share


def _emission(column: str) -> str:
    """What different policies cover cannot be compared."""
    return "total_emission" if column == "coverage" else "emission"


def curve_finding(context: Context, column: str, *more: str) -> list[Finding]:
    """What an axis does to emission, paid cost and any `more` outcomes, among its cells that have a plan."""
    words, axis, question = context.words, context.swept[column], context.ask("curve", axis=column)
    rows = [row for row in question.rows if row["paid_cost"] is not None]
    if len(rows) < 2 or (axis.sampled and axis.partners):
        return []
    emission = _emission(column)
    units = {emission: words.emission_unit, "paid_cost": words.money_unit}
    names = {"markets_visited": "the number of markets visited"}
    spans = {o: (min(row[o] for row in rows), max(row[o] for row in rows)) for o in (*more, *units)}
    moving = [outcome for outcome, (low, high) in spans.items() if high - low > 1e-9 * abs(high)]
    if not moving:
        return [Finding(f"Neither emission nor paid cost changes with {words.name(column)}.", question, 0)]
    low, high = spans[emission]
    weight = 0 if high - low <= 0.01 * high else 20 + 4 * (column in POLICY) + int(15 * (1 - low / high))
    if is_ordered(context, column):
        first, last = rows[0], rows[-1]
        changes = [
            change(names.get(o, words.name(o)), first[o], last[o], units.get(o, ""))
            for o in moving
            if not math.isclose(first[o], last[o])
        ]
        freight, rise = first["travel_cost"] + first["transport_cost"], abs(last["paid_cost"] - first["paid_cost"])
        if (
            changes
            and freight
            and first["purchase_cost"]
            and first["demand"] == last["demand"]
            and rise > 1e-6 * freight
        ):
            changes[-1] += f", a change of {percent(rise / freight)} of the freight bill"
        paired = f" (with {listed([words.name(each) for each in axis.partners])})" if axis.partners else ""
        span = f"from {words.bare(column, first['value'])} to {words.setting(column, last['value'])}"
        return [Finding(f"As {words.name(column)}{paired} goes {span}, {listed(changes)}.", question, weight)] * bool(
            changes
        )
    ranges = []
    for outcome in (each for each in units if each in moving):
        least, most = (pick(rows, key=lambda row: row[outcome]) for pick in (min, max))
        ends = [
            f"{number(row[outcome])} {units[outcome]} ({words.bare(column, row['value'])})" for row in (least, most)
        ]
        ranges.append(f"{words.name(outcome)} runs from {ends[0]} to {ends[1]}")
    return [Finding(f"By {words.name(column)}, {listed(ranges)}.", question, weight)] * bool(ranges)


def cost_and_emission(context: Context, column: str) -> list[Figure]:
    """The two usual charts of an axis. Cost is drawn with and without the carbon bill, where there is one."""
    billed = any(row["carbon_cost"] for row in context.ask("curve", axis=column).rows)
    costs = {"paid_cost": "With the carbon bill", "cost": "Without it"} if billed else {"paid_cost": ""}
    figures = (
        curve_figure(context, column, costs, "Paid cost"),
        curve_figure(context, column, {_emission(column): ""}, capital(context.words.name(_emission(column)))),
    )
    return [figure for figure in figures if figure]
