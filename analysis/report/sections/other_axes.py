"""Cost and emission along every axis that has no section of its own."""

from analysis.report.curves import cost_and_emission, curve_finding
from analysis.report.parts import Context, Section

ELSEWHERE: tuple[str, ...] = ()


def section(context: Context) -> Section | None:
    found = Section("axes", "Other axes")
    for column in context.swept:
        if column not in ELSEWHERE:
            found.findings += curve_finding(context, column)
            found.figures += cost_and_emission(context, column)
    return found if found.figures else None
