"""Which sections a report has, and which firm and cell they describe."""

from analysis.report.charts import has_two_dots
from analysis.report.parts import Context, Figure, Section
from analysis.report.sections import OF_ONE_FIRM, OF_THE_WHOLE_FOLDER, SECTIONS
from analysis.report.words import listed, percent
from analysis.run.columns import POLICY, as_pins, conditions, expressions


def _shows_something(figure: Figure) -> bool:
    if figure.spec:
        return not has_two_dots(figure.spec)
    return bool(figure.table)


def written_sections(whole: Context, designs: list[Context]) -> list[Section]:
    """A section that says the same of two designs stands once."""
    sections = []
    for write in SECTIONS:
        versions: dict[str, tuple[Section, Context]] = {}
        for context in [whole] if write in OF_THE_WHOLE_FOLDER else designs:
            written = write(context)
            for found in written if isinstance(written, list) else filter(None, [written]):
                content = [finding.text for finding in found.findings], [f.question.rows for f in found.figures]
                versions.setdefault(repr(content), (found, context))
        for found, context in versions.values():
            if write in OF_ONE_FIRM and context.firms and context.levers:
                _as_an_example(found, context)
            found.figures = [figure for figure in found.figures if _shows_something(figure)]
            if len(designs) > 1 and context is not whole:
                found.name += f"-study-{context.axes.design.numbers[0]}"
                found.title += f" ({study_name(context)})"
                for figure in found.figures:
                    figure.name += f"-study-{context.axes.design.numbers[0]}"
            if found.findings or found.figures:
                sections.append(found)
    return sections


def _as_an_example(section: Section, context: Context) -> None:
    """What holds for one firm of several says so."""
    column = "instance_depot" if "instance_depot" in context.firms else "instance"
    firm = context.ask("reference").held.get(column) or context.reference["instance"]
    section.title = f"One firm, {firm}: {section.title[0].lower()}{section.title[1:]}"


def study_name(context: Context) -> str:
    numbers = list(map(str, context.axes.design.numbers))
    return f"{'studies' if len(numbers) > 1 else 'study'} {listed(numbers)}" if context.axes.design.tests else ""


def why_held(context: Context) -> str:
    if context.axes.moved.keys() - set(context.firms):
        return "It was moved there when the report was written."
    if context.axes.moved:
        return "Its firm serves as the example. By default that is the largest emitter."
    cell, text = context.reference, "It is in the middle of the axes"
    if context.axes.defaults:
        text = (
            "It leaves the alternatives at their defaults as far as the study does, and is in the middle of other axes"
        )
    if not (context.has_plans and any(column in context.swept for column in POLICY)):
        return f"{text}."
    if not context.axes.policy_bites:
        return (
            f"{text}." if context.swept.keys() - set(POLICY) else f"{text}, since no swept policy changes the emission."
        )
    text = "Of the cells where the policy bites, it is the nearest to the middle of the axes"
    if context.axes.defaults:
        text += ", with at most one alternative in use"
    baseline = cell["baseline_emission"]
    return (
        f"{text}: it emits {percent(1 - cell['emission'] / baseline)} less than with no policy."
        if baseline
        else f"{text}."
    )


def largest_firm(context: Context) -> dict[str, str]:
    """Of several firms, the one that emits most serves as the example, unless the reader has chosen one."""
    firms, axes = context.firms, context.axes
    if not (firms and context.levers) or axes.moved.keys() & set(firms) or len(axes.by_design) > 1:
        return {}
    columns = expressions(firms)
    found = context.run.rows(
        f"SELECT {columns} FROM results WHERE {conditions(axes.moved)} AND {axes.pinned} GROUP BY ALL "
        f"ORDER BY max(coalesce(baseline_emission, emission)) DESC NULLS LAST, {columns} LIMIT 1"
    )
    return as_pins(dict(zip(firms, found[0], strict=True)))
