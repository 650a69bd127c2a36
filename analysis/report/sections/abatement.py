"""The marginal abatement cost curve, and the cost-emission frontier."""

from analysis.axes import POLICY, RISK
from analysis.queries import Row
from analysis.report import charts
from analysis.report.charts import Point
from analysis.report.parts import Context, Figure, Finding, Section
from analysis.report.words import counted, number, percent

TABLE_ROWS = 14


def has_pool(context: Context) -> bool:
    """Whether several policies were put to one and the same problem."""
    axes = [context.swept[column] for column in POLICY if column in context.swept]
    return bool(axes) and context.has_plans and all(set(axis.partners) <= {*POLICY, *RISK} for axis in axes)


def searched_steps(context: Context) -> list[Row]:
    return [row for row in context.ask("abatement").rows if row["searched"]] if has_pool(context) else []


def some(rows: list[Row], most: int) -> list[Row]:
    """Evenly spaced rows, with the first and the last."""
    return rows if len(rows) <= most else [rows[round(at * (len(rows) - 1) / (most - 1))] for at in range(most)]


def section(context: Context) -> Section | None:
    if not has_pool(context):
        return None
    words, question = context.words, context.ask("abatement")
    found = Section("abatement", "What abatement costs")
    found.introduction = (
        "Prices here are flat: every unit emitted costs the same. They are exact among the plans that the sweep found, "
        "and cuts are measured from the cheapest of those."
    )
    if any(set(context.swept[column].partners) & set(RISK) for column in POLICY if column in context.swept):
        found.introduction += " The attitude to risk varies with the policy, so costs are read at its median."
    if len(question.rows) < 2:
        found.findings.append(
            Finding("No known plan is cleaner than the cheapest: no swept policy buys a cut.", question)
        )
        return found
    steps = searched_steps(context)
    last, beyond = steps[-1], question.rows[-1]
    if len(steps) > 1:
        text = (
            f"The plan first changes at a carbon price of {words.rate(steps[1]['price'])}. The deepest cut within the "
            f"rates swept is {percent(last['cut'])}, from {words.rate(last['price'])}, and adds "
            f"{words.money(last['extra_cost'])} to the cost before the carbon bill."
        )
        found.findings.append(Finding(text, question))
    if not beyond["searched"]:
        text = (
            f"A plan that cuts {percent(beyond['cut'])} is known too, but only pays from {words.rate(beyond['price'])}."
        )
        found.findings.append(Finding(text, question, len(steps) == 1))
    cuts = context.ask("price_for_cut")
    if reached := [row for row in cuts.rows if row["searched"]]:
        row = reached[len(reached) // 2]
        found.findings.append(
            Finding(f"A cut of {percent(row['cut'])} needs a price of {words.rate(row['price'])}.", cuts)
        )
    found.figures = [_curve(context), _frontier(context), _cuts(context), _steps(context)]
    return found


def _curve(context: Context) -> Figure:
    words, question, steps = context.words, context.ask("abatement"), searched_steps(context)
    shown = some(steps if len(steps) > 1 else question.rows, 400)
    points = [
        Point(
            r["abated"],
            words.scaled("penalty", r["price"]),
            f"From {words.rate(r['price'])}: a cut of {percent(r['cut'])}",
        )
        for r in shown
    ]
    spec = charts.lines(
        points, f"Emission avoided ({words.emission_unit})", f"Carbon price ({words.rate_unit})", "step-before"
    )
    note = (
        "Each step is one change of plan: its width is the emission avoided, and its height the price that pays for it."
    )
    return Figure("abatement", "Marginal abatement cost", question, spec, note)


def _frontier(context: Context) -> Figure:
    words, question = context.words, context.ask("frontier")
    points = [
        Point(
            row["emission"],
            row["cost"],
            f"Emits {number(row['emission'], 5)} and costs {number(row['cost'], 6)}; "
            f"{counted(row['markets_visited'], 'market')}, {row['shipped']}",
            "Best only under a cap" if row["from_price"] is None else "Best at some price",
        )
        for row in sorted(some(question.rows, 600), key=lambda row: row["from_price"] is None)
    ]
    spec = charts.lines(points, words.title("emission"), f"{words.title('cost')} before the carbon bill", None)
    return Figure(
        "frontier", "The cost-emission frontier", question, spec, "Each dot is cheaper than every cleaner known plan."
    )


def _price(context: Context, row: Row) -> str:
    return number(context.words.scaled("penalty", row["price"]), 4) + "*" * (not row["searched"])


def _star(rows: list[Row]) -> str:
    beyond = any(row["price"] is not None and not row["searched"] for row in rows)
    return "* Above the rates swept, where better plans may be unknown." * beyond


def _cuts(context: Context) -> Figure:
    words, question = context.words, context.ask("price_for_cut")
    reached = [row for row in question.rows if row["price"] is not None]
    body = [[percent(r["cut"]), _price(context, r), percent(r["achieved"]), number(r["extra_cost"])] for r in reached]
    body += [[percent(row["cut"]), "no known plan", "", ""] for row in question.rows[len(reached) :][:1]]
    header = ["Cut wanted", f"Lowest price ({words.rate_unit})", "Cut achieved", f"Extra cost ({words.money_unit})"]
    return Figure(
        "price-for-cut", "The lowest price for a given cut", question, note=_star(reached), header=header, body=body
    )


def _steps(context: Context) -> Figure:
    words, question = context.words, context.ask("abatement")
    rows = some(question.rows, TABLE_ROWS)
    body = [
        [
            _price(context, r),
            number(r["emission"], 4),
            number(r["extra_cost"]),
            f"{r['markets_visited']}, {r['shipped']}",
        ]
        for r in rows
    ]
    header = [
        f"From price ({words.rate_unit})",
        words.title("emission"),
        f"Extra cost ({words.money_unit})",
        "Markets, shipping",
    ]
    note = f"{len(rows)} of {len(question.rows)} steps; the CSV has all. " * (len(rows) < len(question.rows)) + _star(
        rows
    )
    return Figure("abatement-steps", "Where the best known plan changes", question, note=note, header=header, body=body)
