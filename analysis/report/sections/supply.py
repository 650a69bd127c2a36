"""Stock at the markets, and demand under substitution."""

from analysis.report import charts
from analysis.report.charts import Point
from analysis.report.curves import caveats, cost_and_emission, curve_figure, curve_finding, positions
from analysis.report.parts import Context, Figure, Section
from analysis.report.words import capital

STOCK = ("availability", "instance_stock_scale")
ELASTICITIES = ("own_elasticity", "cross_elasticity")


def availability(context: Context) -> Section | None:
    found = Section("availability", "Availability", "Only the stock changes: places, prices and demand stay.")
    for column in filter(context.stands_alone, STOCK):
        found.findings += curve_finding(context, column, "markets_visited")
        parts = {"travel_cost": "Travel", "transport_cost": "Goods transport"}
        found.figures += filter(None, [curve_figure(context, column, {"markets_visited": ""}, "Markets visited")])
        found.figures += filter(None, [curve_figure(context, column, parts, "Travel and transport cost")])
        found.figures += cost_and_emission(context, column)
        planned = [row for row in context.ask("curve", axis=column).rows if row["paid_cost"] is not None]
        if len(planned) > 1:
            for name, row in (("scarce", planned[0]), ("ample", planned[-1])):
                title = f"The route at {context.words.settings({column: row['value']})}"
                found.figures.append(context.route(f"route-{name}-{column}", title, row))
    return found if found.figures else None


def substitutes(context: Context) -> Section | None:
    found, words = Section("substitutes", "Substitutes"), context.words
    found.introduction = (
        "An item's demand falls by the own-price elasticity times its mean price, and rises by the cross-price "
        "elasticity times its substitute's. So these cells buy different amounts, and a lower cost is no saving."
    )
    for column in filter(context.stands_alone, ELASTICITIES):
        question, axis = context.ask("demand", axis=column), context.swept[column]
        found.findings += curve_finding(context, column, "demand")
        for outcome, title, unit in (("units", "Demand", "Units"), ("purchase_cost", "Purchases", words.title("cost"))):
            points = [
                Point(
                    x,
                    r[outcome],
                    f"{capital(words.settings({column: r['value']}))}: {r['units']:,} of {r['item']}",
                    r["item"],
                )
                for x, r in zip(positions(context, column, question.rows), question.rows, strict=True)
            ]
            if points:
                spec = charts.lines(
                    points, words.title(column), unit, None if axis.sampled and axis.partners else "linear"
                )
                title += f" against {words.name(column)}"
                found.figures.append(
                    Figure(f"{outcome}-{column}", title, question, spec, caveats(context, column, question))
                )
        found.figures += cost_and_emission(context, column)
    return found if found.figures else None
