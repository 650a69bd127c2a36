"""Figures and findings from the `curve` query, which several sections share."""

import math
from collections.abc import Mapping
from typing import Any

from analysis.queries.named import Question, Row
from analysis.report import charts
from analysis.report.charts import Point
from analysis.report.parts import Context, Figure, Finding, Live
from analysis.report.words import NOISE, capital, listed, number, percent

LEAST_EMISSION, LEAST_COST = 0.01, 0.002
"""Smaller changes count as the search's noise: as shares of the emission, and of the freight bill."""
BILLS = {"carbon_cost": "the carbon bill", "charges": "tolls and subsidies"}


def is_ordered(context: Context, column: str) -> bool:
    return column == "availability" or context.swept[column].numeric


def positions(context: Context, column: str, rows: list[Row]) -> list[Any]:
    """Where each row stands on the x axis: at its number or, if not all have one, at its name."""
    values = [row["value"] for row in rows]
    if context.swept[column].numeric and None not in values:
        return [context.words.scaled(column, value) for value in values]
    return [context.words.bare(column, value) for value in values]


def moves(context: Context, outcome: str, rows: list[Row]) -> bool:
    """Whether an outcome differs between these cells by more than the search's noise."""
    values, cell = [row[outcome] for row in rows if row[outcome] is not None], context.reference
    if not values:
        return False
    noise = NOISE * max(map(abs, values))
    if outcome.endswith("emission"):
        noise = LEAST_EMISSION * max(values)
    elif outcome.endswith("cost") and context.has_plans:
        noise = max(noise, cell["baseline_noise"] or 0, LEAST_COST * (cell["travel_cost"] + cell["transport_cost"]))
    return bool(max(values) - min(values) > noise)


def only_zigzags(context: Context, column: str, rows: list[Row]) -> bool:
    """Whether emission goes up and down along an axis, among plans that the search cannot tell apart by cost."""
    axis = context.swept[column]
    if not axis.numeric or axis.is_scattered or axis.partners or moves(context, "paid_cost", rows):
        return False
    emissions = [row["emission"] for row in rows if row["emission"] is not None]
    return emissions not in (sorted(emissions), sorted(emissions, reverse=True))


def curve_figure(
    context: Context, column: str, outcomes: Mapping[str, str], title: str, by: str | None = None
) -> list[Figure]:
    """Some `outcomes` (column: series name) along an axis, or one outcome for each value of `by`.

    The list has that one figure, or none if no outcome moves by more than the noise.
    """
    words, axis = context.words, context.swept[column]
    question = context.ask("curve", axis=column, **({"by": by} if by else {}))
    rows = question.rows
    if not any(moves(context, outcome, rows) for outcome in outcomes):
        return []
    points = []
    for outcome, label in outcomes.items():
        for x, row in zip(positions(context, column, rows), rows, strict=True):
            where = words.settings({column: row["value"]} | ({by: row["series"]} if by else {}))
            tip = f"{capital(where)}: {(label or words.name(outcome)).lower()} {number(row[outcome], 5)}"
            points.append(Point(x, row[outcome], tip, words.bare(by, row["series"]) if by else label))
    joined = is_ordered(context, column) and not axis.is_scattered
    y = words.title(next(iter(outcomes)) if len(outcomes) == 1 else "cost")
    spec = charts.lines(points, words.title(column), y, "linear" if joined else None, words.title(by) if by else None)
    name = f"{next(iter(outcomes))}-{column}" + (f"-by-{by}" if by else "")
    live = Live(column, outcomes, words.title(column), y, [by] if by else [], joined=joined)
    note = caveats(context, column, question)
    return [Figure(name, f"{title} against {words.name(column)}", question, spec, note, live=live)]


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
    if len(rows) < 2 or axis.is_scattered:
        return []
    emission = _emission(column)
    units = {emission: words.emission_unit, "paid_cost": words.money_unit}
    moving = [outcome for outcome in (*more, *units) if moves(context, outcome, rows)]
    if not moving or only_zigzags(context, column, rows):
        idle = f"Neither {words.name(emission)} nor paid cost changes with {words.name(column)}"
        return [Finding(f"{idle} by more than the search's noise.", question)]
    describe = _from_first_to_last if is_ordered(context, column) else _from_least_to_most
    text = describe(context, column, rows, {outcome: units.get(outcome, "") for outcome in moving})
    return [Finding(text, question)] if text else []


def _from_first_to_last(context: Context, column: str, rows: list[Row], units: Mapping[str, str]) -> str | None:
    words, first, last = context.words, rows[0], rows[-1]
    names = {"markets_visited": "the number of markets visited"}
    changes = [
        change(names.get(outcome, words.name(outcome)), first[outcome], last[outcome], unit)
        for outcome, unit in units.items()
        if not math.isclose(first[outcome], last[outcome])
    ]
    if not changes:
        return None
    freight, rise = first["travel_cost"] + first["transport_cost"], abs(last["paid_cost"] - first["paid_cost"])
    if freight and first["purchase_cost"] and first["demand"] == last["demand"] and rise > 1e-6 * freight:
        changes[-1] += f", a change of {percent(rise / freight)} of the freight bill"
    partners = listed([words.name(each) for each in context.swept[column].partners])
    paired = f" (with {partners})" if partners else ""
    span = f"from {words.bare(column, first['value'])} to {words.setting(column, last['value'])}"
    is_less = last["demand"] < first["demand"] and last["paid_cost"] < first["paid_cost"]
    caveat = " Less is bought, so the lower cost is no saving." if is_less else ""
    return f"As {words.name(column)}{paired} goes {span}, {listed(changes)}.{caveat}"


def _from_least_to_most(context: Context, column: str, rows: list[Row], units: Mapping[str, str]) -> str | None:
    """Of the outcomes that have a unit."""
    words, ranges = context.words, []
    for outcome in filter(units.get, units):
        ends = (pick(rows, key=lambda row: row[outcome]) for pick in (min, max))
        least, most = (f"{number(row[outcome])} {units[outcome]} ({words.bare(column, row['value'])})" for row in ends)
        ranges.append(f"{words.name(outcome)} runs from {least} to {most}")
    return f"By {words.name(column)}, {listed(ranges)}." if ranges else None


def cost_and_emission(context: Context, column: str) -> list[Figure]:
    """The two usual charts of an axis. Cost is drawn with and without what the policy charges, if anything."""
    rows, costs = context.ask("curve", axis=column).rows, {"paid_cost": ""}
    if only_zigzags(context, column, rows):
        return []
    bills = [name for outcome, name in BILLS.items() if any(row[outcome] for row in rows)]
    # The page's selectors may bring in a toll or a subsidy that the reference cell lacks.
    is_charged = {"toll", "subsidy"} & (context.swept.keys() - context.axes.rivals(column).keys())
    if is_charged and BILLS["charges"] not in bills:
        bills.append(BILLS["charges"])
    if bills:
        without = "Without it" if bills == [BILLS["carbon_cost"]] else "Without them"
        costs = {"paid_cost": f"With {', '.join(bills)}", "cost": without}
    emission = _emission(column)
    figures = curve_figure(context, column, costs, "Paid cost")
    return figures + curve_figure(context, column, {emission: ""}, capital(context.words.name(emission)))
