"""The marginal abatement cost curve, and the cost-emission frontier."""

import math

import duckdb

from analysis.queries.named import Row
from analysis.report import charts
from analysis.report.charts import Point
from analysis.report.parts import Context, Figure, Finding, Live, Section, some
from analysis.report.steps import before_the_tail, example_step, has_curve, has_pool, highest_price, main_step
from analysis.report.words import NOISE, capital, counted, number, percent
from analysis.run.columns import POLICY, RISK
from conf import InputError

LEAST_LEAKAGE = 0.01
"""As a share of the cut."""


def section(context: Context) -> Section | None:
    if not has_curve(context):
        return None
    found = Section("abatement", "What abatement costs")
    if not has_pool(context):
        return _from_swept_prices(context, found)
    words, question = context.words, context.ask("abatement")
    if not context.is_priced:
        return _under_limits(context, found)
    found.introduction = f"Prices here are flat: every unit emitted costs the same. {_start(context, question.rows)}"
    if any(set(context.swept[column].partners) & set(RISK) for column in POLICY if column in context.swept):
        found.introduction += " The attitude to risk varies with the policy, so costs are read at its median."
    steps, is_traced = question.rows, context.ask("frontier").rows[0]["searched"]
    if len(steps) < 2:
        ending = "no price buys a cut." if is_traced else "no swept policy buys a cut."
        found.findings.append(Finding(f"No known plan is cleaner than the cheapest: {ending}", question))
        return found
    main, last = example_step(context, steps), steps[-1]
    text = (
        f"{'A' if is_traced else 'Among the plans known so far, a'} carbon price of {words.rate(main['price'])} cuts "
        f"{words.name('emission')} by {percent(main['cut'])}, from "
        f"{number(steps[0]['emission'])} to {words.emission(main['emission'])}. "
        f"{_extra_cost(context, main['extra_cost'])}"
    )
    if main is not steps[1]:
        text += f" The plan first changes at {words.rate(steps[1]['price'])}."
    found.findings.append(Finding(text + _beyond_the_sweep(context, main), question))
    leaked = main["abated"] - (steps[0]["total_emission"] - main["total_emission"])
    if leaked > LEAST_LEAKAGE * main["abated"]:
        text = (
            f"Of that cut of {words.emission(main['abated'])}, {number(leaked)} only moves to sources that the policy "
            f"does not cover. Total emission goes from {number(steps[0]['total_emission'])} to "
            f"{words.emission(main['total_emission'])}."
        )
        found.findings.append(Finding(text, question))
    if last is not main:
        text = f"The cleanest plan found cuts {percent(last['cut'])}."
        found.findings.append(Finding(text, question))
    target = {"cut": context.request["target"]} if "target" in context.request else {}
    cuts = context.ask("price_for_cut", **target)
    top = math.inf if target else highest_price(context)
    if reached := [row for row in cuts.rows if row["searched"] and row["price"] and row["price"] <= top]:
        row = reached[len(reached) // 2]
        text = f"A cut of {percent(row['cut'])} needs a price of {words.rate(row['price'])}."
        found.findings.append(Finding(text, cuts))
    found.figures = [_curve(context), _frontier(context), _cuts(context)]
    return found


def _start(context: Context, steps: list[Row]) -> str:
    if steps and steps[0]["measured_from"] != "no policy":
        return f"Cuts are measured from the best plan under {steps[0]['measured_from']}."
    if context.reference["baseline_emission"] is None:
        return "Cuts are measured from the cheapest plan known."
    return "Cuts are measured from the baseline, the best plan with no policy."


def _from_swept_prices(context: Context, found: Section) -> Section | None:
    """Where the price moves the demand, each swept price is a point, and nothing is known between them."""
    try:
        words, question = context.words, context.ask("abatement")
        steps = question.rows
    except (InputError, duckdb.InvalidInputException):  # No price is flat, or none is 0.
        return None
    if len(steps) < 2:
        return None
    found.introduction = (
        f"The price moves the demand, so the curve is known only at {len(steps):,} prices, and not between them. "
        f"{_start(context, steps)} The resource cost counts what buyers lose by going without."
    )
    main = main_step(steps)
    text = "None of the swept prices cuts covered emission."
    if main["cut"] > NOISE:
        text = (
            f"A carbon price of {words.rate(main['price'])} cuts covered emission by {percent(main['cut'])}, from "
            f"{number(steps[0]['emission'])} to {words.emission(main['emission'])}"
        )
        text += "." if main["extra_cost"] is None else f", at a resource cost of {words.money(main['extra_cost'])}."
        if main["price_below"]:
            text += (
                f" At the swept price before it, {words.bare_rate(main['price_below'], 4)}, the firm emits "
                f"{words.emission(main['emission_below'])}."
            )
    found.findings.append(Finding(text, question))
    points = [
        Point(
            row["abated"],
            words.scaled("penalty", row["price"]),
            f"At {words.rate(row['price'])}: a cut of {percent(row['cut'])}",
        )
        for row in some(steps, 400)
    ]
    spec = charts.lines(points, *_curve_titles(context), None)
    found.figures = [Figure("abatement", "Marginal abatement cost", question, spec, "Each dot is a swept price.")]
    return found


def _curve_titles(context: Context) -> tuple[str, str]:
    return f"Covered emission avoided ({context.words.emission_unit})", f"Carbon price ({context.words.rate_unit})"


def _beyond_the_sweep(context: Context, main: Row) -> str:
    """Says so where the curve is read at a higher price than any that was typed."""
    highest = highest_price(context)
    if not highest or highest >= main["price"]:
        return ""
    idle = ", and none of them buys a cut" if "max_emission" not in context.swept else ""
    return f" The swept prices end at {context.words.rate(highest)}{idle}."


def _extra_cost(context: Context, extra: float) -> str:
    text = f"The cleaner plan costs {context.words.money(extra)} more"
    if bill := context.reference["baseline_freight_cost"]:
        text += f", or {percent(extra / bill)} of the freight bill"
    return f"{text}, before the carbon bill." if context.is_priced else f"{text}."


def _under_limits(context: Context, found: Section) -> Section:
    words, question = context.words, context.ask("frontier")
    found.introduction = (
        "The firm takes the cheapest plan within its limit. Cuts are measured from the cheapest plan of all."
    )
    first, *cleaner = question.rows
    if not cleaner:
        found.findings.append(
            Finding(
                "No known plan is cleaner than the cheapest, so no tighter limit can be met.",
                question,
            )
        )
        return found
    half = next(row for row in cleaner if row["emission"] <= (first["emission"] + cleaner[-1]["emission"]) / 2)
    for row, start in (
        (cleaner[-1], "The tightest limit that a known plan meets is"),
        (half, "Half that cut takes a limit of"),
    ):
        cut, cost = percent(1 - row["emission"] / first["emission"]), _extra_cost(context, row["cost"] - first["cost"])
        found.findings.append(Finding(f"{start} {words.emission(row['emission'])}, a cut of {cut}. {cost}", question))
        if half is cleaner[-1]:
            break
    found.figures = [_frontier(context)]
    return found


def _curve(context: Context) -> Figure:
    words, question = context.words, context.ask("abatement")
    shown = before_the_tail(question.rows)
    points = [
        Point(
            r["abated"],
            words.scaled("penalty", r["price"]),
            f"From {words.rate(r['price'])}: a cut of {percent(r['cut'])}",
        )
        for r in some(shown, 400)
    ]
    titles = _curve_titles(context)
    spec = charts.lines(points, *titles, "step-before")
    note = (
        "Each step is one change of plan: its width is the emission avoided, and its height the price that pays for it."
    )
    if len(shown) < len(question.rows):
        note += " The dearest steps are only in the CSV."
    return Figure("abatement", "Marginal abatement cost", question, spec, note, live=Live(None, {}, *titles))


def _frontier(context: Context) -> Figure:
    words, question = context.words, context.ask("frontier")
    at_a_price, under_a_cap = ("Best at some price", "Best only under a cap") if context.is_priced else ("", "")
    capped, priced = ([row for row in question.rows if (row["from_price"] is None) == kind] for kind in (True, False))
    points = [
        Point(
            row["emission"],
            row["cost"],
            f"{capital(words.name('emission'))} {number(row['emission'], 5)}, cost {number(row['cost'], 6)}; "
            f"{counted(row['markets_visited'], 'market')}, {row['shipped']}",
            under_a_cap if row["from_price"] is None else at_a_price,
        )
        for row in (*some(capped, 300), *some(priced, 300))
    ]
    cost = f"{words.title('cost')} before the carbon bill" if context.is_priced else words.title("cost")
    spec = charts.lines(points, words.title("emission"), cost, None)
    return Figure(
        "frontier", "The cost-emission frontier", question, spec, "Each dot is cheaper than every cleaner known plan."
    )


def _price(context: Context, row: Row) -> str:
    if row["price"] is None:
        return "no known plan"
    return context.words.bare_rate(row["price"], 4) + ("" if row["searched"] else "*")


def _star(rows: list[Row]) -> str:
    is_unsure = any(row["price"] is not None and not row["searched"] for row in rows)
    return "* The searches leave room for a better plan at this price." if is_unsure else ""


def _cuts(context: Context) -> Figure:
    words, question = context.words, context.ask("price_for_cut")
    reached = [row for row in question.rows if row["price"] is not None]
    table = [
        {
            "Cut wanted": percent(row["cut"]),
            f"Lowest price ({words.rate_unit})": _price(context, row),
            "Cut achieved": percent(row["achieved"]) if row in reached else "",
            f"Extra cost ({words.money_unit})": number(row["extra_cost"]) if row in reached else "",
        }
        for row in question.rows[: len(reached) + 1]
    ]
    return Figure("price-for-cut", "The lowest price for a given cut", question, note=_star(reached), table=table)
