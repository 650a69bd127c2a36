"""Optimist against pessimist."""

from analysis.report import charts
from analysis.report.charts import Point
from analysis.report.curves import caveats, cost_and_emission, curve_figure, curve_finding
from analysis.report.parts import Context, Figure, Finding, Section
from analysis.report.words import capital, number

WHO = {
    "possibility": "Optimist (possibility)",
    "necessity": "Pessimist (necessity)",
    "credibility": "Credibility",
    "crisp": "Crisp",
}


def section(context: Context) -> Section | None:
    if not context.has_plans or not {"alpha", "measure"} & context.swept.keys():
        return None
    found, words = Section("risk", "Optimist and pessimist"), context.words
    found.introduction = (
        "Travel and transport costs are known only as ranges. As alpha goes from 0 to 1, an optimist reads them from "
        "the low end to the likeliest value, a pessimist from there to the high end, and credibility from low to high."
    )
    if "alpha" not in context.swept:
        found.findings, found.figures = curve_finding(context, "measure"), cost_and_emission(context, "measure")
        return found
    axis, by = context.swept["alpha"], "measure" if "measure" in context.swept else None
    question = context.ask("curve", axis="alpha", **({"by": by} if by else {}))
    rows = [row for row in question.rows if row["cost"] is not None]
    scattered = axis.is_scattered
    if rows and not scattered:
        hopeful, wary = min(rows, key=lambda row: row["paid_cost"]), max(rows, key=lambda row: row["paid_cost"])
        text = (
            f"The most hopeful reading of costs pays {words.money(hopeful['paid_cost'])} and emits "
            f"{number(hopeful['emission'])}; the most wary pays {number(wary['paid_cost'])} and emits "
            f"{words.emission(wary['emission'])}. Before the carbon bill, the first plan may truly cost from "
            f"{number(hopeful['cost_low'])} to {number(hopeful['cost_high'])}, and the second from "
            f"{number(wary['cost_low'])} to {number(wary['cost_high'])}."
        )
        found.findings.append(Finding(text, question))
    points = [
        Point(
            row["value"],
            row["cost"],
            f"Alpha {number(row['value'])}: cost {number(row['cost'], 5)}, "
            f"from {number(row['cost_low'], 5)} to {number(row['cost_high'], 5)}",
            WHO[row["series"] or context.reference["measure"]],
            *((None, None) if scattered else (row["cost_low"], row["cost_high"])),
        )
        for row in question.rows
    ]
    spec = charts.lines(
        points, "Alpha", f"{words.title('cost')} before the carbon bill", None if scattered else "linear"
    )
    note = caveats(context, "alpha", question)
    if not scattered:
        note = f"The band is the chosen plan's whole range of cost. {note}"
    found.figures.append(Figure("cost-band", "Cost as it is read, and its fuzzy band", question, spec, note))
    found.figures += curve_figure(context, "alpha", {"emission": ""}, capital(words.name("emission")), by)
    return found
