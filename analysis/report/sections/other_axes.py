"""Cost and emission along every axis that has no section of its own."""

from analysis.report.curves import cost_and_emission, curve_finding
from analysis.report.parts import Context, Section
from analysis.report.sections.supply import ELASTICITIES, SLOPES, STOCK
from analysis.run.columns import POLICY, RISK

ELSEWHERE = (*POLICY, *RISK, *STOCK, *SLOPES, *ELASTICITIES, "seed")


def section(context: Context) -> Section | None:
    found = Section("axes", "Other axes")
    firms = context.firms if context.levers else []
    for column in filter(context.stands_alone, context.swept):
        if column not in (*ELSEWHERE, *firms) and not column.startswith("solver"):
            found.findings += curve_finding(context, column)
            found.figures += cost_and_emission(context, column)
    return found
