"""The plan to fix before the policy is known."""

from analysis.report import charts
from analysis.report.charts import Point
from analysis.report.parts import Context, Figure, Finding, Section, some
from analysis.report.steps import has_pool
from analysis.report.words import article, counted, number
from analysis.run.columns import INSTRUMENTS


def section(context: Context) -> Section | None:
    if not (has_pool(context) and context.is_priced) or len(context.ask("frontier").rows) < 2:
        return None
    words, question = context.words, context.ask("regret")
    if not question.rows:
        return None
    best, cheapest = question.rows[0], min(question.rows, key=lambda row: row["cost"])
    text = (
        f"If the plan must be fixed before the policy is known, the safest has {article(words.name('emission'))} of "
        f"{words.emission(best['emission'])} and visits {counted(best['markets_visited'], 'market')}. "
        f"Under none of the {best['policies']:,} swept "
        f"{'policies on emission' if set(INSTRUMENTS) & context.swept.keys() else 'policies'} does it pay more "
        f"than {words.money(best['worst_regret'])} above the best plan for that policy"
    )
    text += "." if cheapest is best else f"; the cheapest plan risks {words.money(cheapest['worst_regret'])}."
    points = [
        Point(
            row["emission"],
            row["worst_regret"],
            f"Worst regret {number(row['worst_regret'])}, at "
            + words.settings({"cap": row["at_cap"], "penalty": row["at_penalty"]}),
            "Least regret" if row is best else "Other frontier plans",
        )
        for row in some(question.rows, 600)[::-1]
    ]
    spec = charts.lines(points, words.title("emission"), f"Worst regret ({words.money_unit})", None)
    note = "Regret is what a plan pays above the best known for a policy. Plans that break a swept limit are left out."
    figure = Figure("regret", "Worst-case regret of each plan", question, spec, note)
    return Section("regret", "A plan for any policy", findings=[Finding(text, question)], figures=[figure])
