"""Stock at the markets, and demand under substitution."""

import itertools

from analysis.report import charts
from analysis.report.charts import Point
from analysis.report.curves import caveats, change, cost_and_emission, curve_figure, curve_finding, positions
from analysis.report.parts import Context, Figure, Finding, Section
from analysis.report.words import capital, listed
from analysis.run.axes import Axes
from analysis.run.columns import as_pins

STOCK = ("availability", "instance_stock_scale")
SLOPES = ("own_elasticity", "cross_elasticity")
"""The paper's form. Their columns keep the names under which they were released."""
ELASTICITIES = ("substitution_own_price", "substitution_cross_price")


def availability(context: Context) -> Section | None:
    found = Section("availability", "Availability", "Only the stock changes: places, prices and demand stay.")
    for column in filter(context.stands_alone, STOCK):
        found.findings += curve_finding(context, column, "markets_visited")
        found.figures += curve_figure(context, column, {"markets_visited": ""}, "Markets visited")
        found.figures += cost_and_emission(context, column)
        planned = [row for row in context.ask("curve", axis=column).rows if row["paid_cost"] is not None]
        if len(planned) > 1:
            for name, row in (("scarce", planned[0]), ("ample", planned[-1])):
                title = f"The route at {context.words.settings({column: row['value']})}"
                found.figures.append(context.route(f"route-{name}-{column}", title, row))
    return found


def substitutes(context: Context) -> Section | None:
    found = Section("substitutes", "Demand and substitutes")
    if context.run.rows(f"{context.axes.cells} AND (own_elasticity <> 0 OR cross_elasticity <> 0) LIMIT 1"):
        rule = (
            "An item's demand falls by the own-price slope times its mean price, and rises by the cross-price slope "
            "times its substitute's."
        )
    else:
        rule = (
            "A price on the goods' emission makes them dearer. An elasticity is the percentage by which an item's "
            "demand changes when its own price, or another item's, rises by 1%."
        )
    found.introduction = rule
    _add_pass_through(context, found)
    for column in filter(context.stands_alone, (*SLOPES, *ELASTICITIES)):
        found.findings += curve_finding(context, column, "demand")
        found.figures += _demand_figure(context, column)
        found.figures += curve_figure(context, column, {"emission": ""}, capital(context.words.name("emission")))
    return found


def _add_pass_through(context: Context, found: Section) -> None:
    """Demand along the carbon price, at settings under which the price moves it."""
    if "penalty" not in context.swept or context.swept["penalty"].partners:
        return
    columns = [column for column in ("coverage", "substitution_pass_through") if column in context.swept]
    moving = context.run.rows(
        f"SELECT {', '.join([*columns, '0'])} {context.axes.cells} AND demand_moved ORDER BY ALL DESC LIMIT 1"
    )
    if not moving:
        return
    pins = as_pins(context.axes.moved | dict(zip(columns, moving[0], strict=False)))
    there = Context(Axes(context.run, pins, context.axes.design, only_move=True))
    words, question = context.words, there.ask("demand", axis="penalty")
    by_item = [list(rows) for _, rows in itertools.groupby(question.rows, lambda row: row["item"])]
    moved = [rows for rows in by_item if rows[0]["units"] != rows[-1]["units"]]
    if moved:
        changes = [
            change(f"the demand for {rows[0]['item']}", rows[0]["units"], rows[-1]["units"], "units") for rows in moved
        ]
        span = (
            f"from {words.bare('penalty', moved[0][0]['value'])} to {words.setting('penalty', moved[0][-1]['value'])}"
        )
        found.findings.append(Finding(f"As the price on the goods' emission goes {span}, {listed(changes)}.", question))
        found.figures += _demand_figure(there, "penalty")


def _demand_figure(context: Context, column: str) -> list[Figure]:
    """Empty where the axis moves no demand."""
    words, question, axis = context.words, context.ask("demand", axis=column), context.swept[column]
    points = [
        Point(
            x, r["units"], f"{capital(words.settings({column: r['value']}))}: {r['units']:,} of {r['item']}", r["item"]
        )
        for x, r in zip(positions(context, column, question.rows), question.rows, strict=True)
    ]
    if len({(point.series, point.y) for point in points}) == len({point.series for point in points}):
        return []
    spec = charts.lines(points, words.title(column), "Units", None if axis.is_scattered else "linear")
    title = f"Demand against {words.name(column)}"
    return [Figure(f"units-{column}", title, question, spec, caveats(context, column, question))]
