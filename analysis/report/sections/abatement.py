"""The marginal abatement cost curve, and the cost-emission frontier."""

from analysis.queries.named import Row
from analysis.report import charts
from analysis.report.charts import Point
from analysis.report.parts import Context, Figure, Finding, Live, Section, some
from analysis.report.words import counted, number, percent
from analysis.run.columns import POLICY, RISK, conditions

TABLE_ROWS = 14


def has_pool(context: Context) -> bool:
    """Whether several policies were put to one and the same problem."""
    axes = [context.swept[column] for column in POLICY if column in context.swept]
    is_one = bool(axes) and context.has_plans and all(set(axis.partners) <= {*POLICY, *RISK} for axis in axes)
    return is_one and not context.axes.demand_moves(conditions(context.axes.held(POLICY)))


def before_the_tail(steps: list[Row], at_least: float = 0.0) -> list[Row]:
    """The steps of a curve without its far end, where the last slivers of emission cost any price."""
    top = 3 * max(main_step(steps)["price"], at_least)
    return [row for row in steps if row["price"] <= top]


def main_step(steps: list[Row]) -> Row:
    """The first step that makes four fifths of the deepest cut."""
    level = steps[0]["emission"] - 0.8 * (steps[0]["emission"] - steps[-1]["emission"])
    return next((row for row in steps if row["emission"] <= level), steps[-1])


def section(context: Context) -> Section | None:
    if not has_pool(context):
        return None
    words, question = context.words, context.ask("abatement")
    found = Section("abatement", "What abatement costs")
    if not context.is_priced:
        return _under_limits(context, found)
    has_baseline = context.reference["baseline_emission"] is not None
    found.introduction = "Prices here are flat: every unit emitted costs the same. Cuts are measured from " + (
        "the baseline, the best plan with no price and no limit." if has_baseline else "the cheapest plan known."
    )
    if any(set(context.swept[column].partners) & set(RISK) for column in POLICY if column in context.swept):
        found.introduction += " The attitude to risk varies with the policy, so costs are read at its median."
    steps, is_traced = question.rows, context.ask("frontier").rows[0]["searched"]
    if len(steps) < 2:
        ending = "no price buys a cut." if is_traced else "no swept policy buys a cut."
        found.findings.append(Finding(f"No known plan is cleaner than the cheapest: {ending}", question, 75))
        return found
    main, last = main_step(steps), steps[-1]
    text = (
        f"{'A' if is_traced else 'Among the plans known so far, a'} carbon price of {words.rate(main['price'])} cuts "
        f"{'covered ' * (steps[0]['total_emission'] > steps[0]['emission'] * (1 + 1e-9))}emission by "
        f"{percent(main['cut'])}, from {number(steps[0]['emission'])} to "
        f"{words.emission(main['emission'])}. "
        f"{_extra_cost(context, main['extra_cost'])}"
    )
    text += f" The plan first changes at {words.rate(steps[1]['price'])}." * (main is not steps[1])
    found.findings.append(Finding(text + _beyond_the_sweep(context, steps[1], main), question, 80))
    leaked = main["abated"] - (steps[0]["total_emission"] - main["total_emission"])
    if leaked > 0.01 * main["abated"]:
        text = (
            f"Of that cut of {words.emission(main['abated'])}, {number(leaked)} only moves to sources that the policy "
            f"does not cover. Total emission goes from {number(steps[0]['total_emission'])} to "
            f"{words.emission(main['total_emission'])}."
        )
        found.findings.append(Finding(text, question, 79))
    if last is not main:
        text = f"The cleanest plan found cuts {percent(last['cut'])}, and only pays from {words.rate(last['price'])}."
        found.findings.append(Finding(text, question, 0))
    target = {"cut": context.brief["target"]} if "target" in context.brief else {}
    cuts = context.ask("price_for_cut", **target)
    if reached := [row for row in cuts.rows if row["searched"] and row["price"] is not None]:
        row = reached[len(reached) // 2]
        text = f"A cut of {percent(row['cut'])} needs a price of {words.rate(row['price'])}."
        found.findings.append(Finding(text, cuts, 83 if target else 42))
    found.figures = [_curve(context), _frontier(context), _cuts(context), _steps(context)]
    return found


def _beyond_the_sweep(context: Context, first_change: Row, main: Row) -> str:
    """Says so where the curve is read at a higher price than any that was typed."""
    query = f"SELECT max(greatest(penalty, credit)), count(max_emission) {context.axes.cells}"
    ((highest, limits),) = context.run.rows(query)
    if not highest or highest >= main["price"]:
        return ""
    idle = ", and none of them buys a cut" * (highest < first_change["price"] and not limits)
    return f" The swept prices end at {context.words.rate(highest)}{idle}."


def _extra_cost(context: Context, extra: float) -> str:
    bill = context.run.database.execute(
        "SELECT baseline_freight_cost FROM results WHERE cell_id = ?", [context.reference["cell_id"]]
    ).fetchall()[0][0]
    share = f", or {percent(extra / bill)} of the freight bill" if bill else ""
    return (
        f"The cleaner plan costs {context.words.money(extra)} "
        f"more{share}{', before the carbon bill' * context.is_priced}."
    )


def _under_limits(context: Context, found: Section) -> Section:
    words, question = context.words, context.ask("frontier")
    found.introduction = (
        "The firm takes the cheapest plan within its limit. Cuts are measured from the cheapest plan of all."
    )
    first, *cleaner = question.rows
    if not cleaner:
        found.findings.append(
            Finding("No known plan is cleaner than the cheapest, so no tighter limit can be met.", question, 75)
        )
        return found
    half = next(row for row in cleaner if row["emission"] <= (first["emission"] + cleaner[-1]["emission"]) / 2)
    for row, start, weight in (
        (cleaner[-1], "The tightest limit that a known plan meets is", 78),
        (half, "Half that cut takes a limit of", 77),
    ):
        cut, cost = percent(1 - row["emission"] / first["emission"]), _extra_cost(context, row["cost"] - first["cost"])
        found.findings.append(
            Finding(f"{start} {words.emission(row['emission'])}, a cut of {cut}. {cost}", question, weight)
        )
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
    titles = f"Covered emission avoided ({words.emission_unit})", f"Carbon price ({words.rate_unit})"
    spec = charts.lines(points, *titles, "step-before")
    note = (
        "Each step is one change of plan: its width is the emission avoided, and its height the price that pays for it."
    )
    note += " The dearest steps are only in the CSV." * (len(shown) < len(question.rows))
    return Figure("abatement", "Marginal abatement cost", question, spec, note, live=Live(None, {}, *titles))


def _frontier(context: Context) -> Figure:
    words, question = context.words, context.ask("frontier")
    kinds = ("Best at some price", "Best only under a cap") if context.is_priced else ("", "")
    capped, priced = ([row for row in question.rows if (row["from_price"] is None) == kind] for kind in (True, False))
    points = [
        Point(
            row["emission"],
            row["cost"],
            f"Emits {number(row['emission'], 5)} and costs {number(row['cost'], 6)}; "
            f"{counted(row['markets_visited'], 'market')}, {row['shipped']}",
            kinds[row["from_price"] is None],
        )
        for row in (*some(capped, 300), *some(priced, 300))
    ]
    spec = charts.lines(
        points, words.title("emission"), words.title("cost") + " before the carbon bill" * context.is_priced, None
    )
    return Figure(
        "frontier", "The cost-emission frontier", question, spec, "Each dot is cheaper than every cleaner known plan."
    )


def _price(context: Context, row: Row) -> str:
    return number(context.words.scaled("penalty", row["price"]), 4) + "*" * (not row["searched"])


def _star(rows: list[Row]) -> str:
    beyond = any(row["price"] is not None and not row["searched"] for row in rows)
    return "* The searches leave room for a better plan at this price." * beyond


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
    rows = some(before_the_tail(question.rows), TABLE_ROWS)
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
