"""Which axes matter."""

from analysis.report.parts import Context, Figure, Finding, Section
from analysis.report.words import capital, listed, percent

EXACT = (
    "These are exact shares of the variance over the whole grid (Sobol indices). The first-order share is an axis's "
    "effect alone. The share in all adds its interactions with the others."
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
        introduction += " Emission is that of all sources."
    if alternatives := [words.name(column) for column in context.axes.defaults if column in context.swept]:
        introduction += f" The alternatives ({listed(alternatives)}) are never combined, so they count as one axis."
    shares = {"first_order": "alone", "total": "in all"} if exact else {"first_order": "alone"}

    def name(column: str) -> str:
        if column not in context.swept:
            return "the choice of alternative"
        axis = context.swept[column]
        return f"{words.name(column)} (paired)" if axis.partners and not axis.sampled else words.name(column)

    leaders: list[str] = []
    table: dict[str, dict[str, str]] = {}
    emission = "total_emission" if "coverage" in context.swept else "emission"
    for outcome, label in (("emission", words.name(emission)), ("paid_cost", words.name("paid_cost"))):
        rows = [row for row in question.rows if row["outcome"] == outcome and row["first_order"] is not None]
        if rows:
            share = percent(rows[0]["first_order"])
            leaders.append(f"{label} moves most with {name(rows[0]['axis'])} ({share} of its variance)")
        for row in rows:
            line = table.setdefault(row["axis"], {"Axis": capital(name(row["axis"]))})
            line |= {f"{capital(label)}, {how}": percent(round(row[key], 3)) for key, how in shares.items()}
    if not leaders:
        return None
    finding = Finding(f"Over the ranges swept, {listed(leaders)}.")
    figure = Figure("shares", "Shares of the variance", question, table=list(table.values()))
    return Section("sensitivity", "Which axes matter", introduction, [finding], [figure])
