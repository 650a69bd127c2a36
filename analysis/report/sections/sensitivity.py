"""Which axes matter."""

from analysis.report import charts, weights
from analysis.report.charts import Point
from analysis.report.parts import Context, Figure, Finding, Section
from analysis.report.words import listed, percent

EXACT = (
    "These are exact shares of the variance over the whole grid (Sobol indices). The first-order share is an axis's "
    "effect alone; the total adds its interactions with the others."
)
ESTIMATED = (
    "The cells with a plan do not form a complete grid, so these are correlation ratios, corrected for bias: the "
    "share of the variance among those {:,} cells that knowing one axis explains. They leave out interactions, and "
    "axes that vary together share their effects."
)


def section(context: Context) -> Section | None:
    if len(context.axes.factors) < 2 or not context.has_plans:
        return None
    words, question = context.words, context.ask("sensitivity")
    exact = question.rows[0]["method"] == "sobol"
    introduction = EXACT if exact else ESTIMATED.format(question.rows[0]["cells"])
    introduction += " A wider range makes an axis matter more."
    if "coverage" in context.swept:
        introduction += " Emission is what the policy covers, so coverage moves it by definition."
    if alternatives := [words.name(column) for column in context.axes.defaults if column in context.swept]:
        introduction += f" The alternatives ({listed(alternatives)}) are never combined, so they count as one axis."
    shares = {"first_order": "First order", "total": "Total"} if exact else {"first_order": "First order"}
    found, leaders = Section("sensitivity", "Which axes matter", introduction), []

    def name(column: str) -> str:
        if column not in context.swept:
            return "the choice of alternative"
        axis = context.swept[column]
        return f"{words.name(column)} (paired)" if axis.partners and not axis.sampled else words.name(column)

    for outcome in ("emission", "paid_cost"):
        rows = [row for row in question.rows if row["outcome"] == outcome and row["first_order"] is not None]
        if rows:
            share = percent(rows[0]["first_order"])
            leaders.append(f"{words.name(outcome)} moves most with {name(rows[0]['axis'])} ({share} of its variance)")
            points = [
                Point(
                    name(row["axis"]),
                    100 * row[key],
                    f"{name(row['axis'])}, {label.lower()}: {percent(row[key])}",
                    label,
                )
                for row in rows
                for key, label in shares.items()
            ]
            spec = charts.bars(points, None, "Share of the variance (%)", stacked=False)
            found.figures.append(Figure(f"shares-{outcome}", f"What moves {words.name(outcome)}", question, spec))
    sureness = "Exact over the swept grid." if exact else f"Estimated from {question.rows[0]['cells']:,} cells."
    weight = weights.DETAIL if "coverage" in context.swept or context.firms else weights.LEADING_AXES
    found.findings.append(Finding(f"Over the ranges swept, {listed(leaders)}.", weight=weight, sureness=sureness))
    return found if leaders else None
