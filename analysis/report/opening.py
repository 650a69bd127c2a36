"""What a report opens with: its title, its question, the weightiest findings and one chart."""

from collections.abc import Sequence

from analysis.report import weights
from analysis.report.parts import Context, Figure, Finding, Section
from analysis.report.words import capital, counted, listed
from analysis.run.columns import INSTRUMENTS, hashed
from analysis.run.units import cases_of

FEWEST, MOST = 3, 5
"""Findings that open the report. No section gives more than the fewest."""


def title(context: Context) -> str:
    if "title" in context.brief:
        return context.brief["title"]
    count, name, is_generated, markets = context.run.row(
        "SELECT count(DISTINCT instance), min(instance), count(input) = 0, max(len(places)) - 1 "
        + cases_of(context.axes.pinned)
    )
    subject = f"a buyer with {counted(markets or 0, 'market')}" if is_generated else name
    if context.firms:
        (count,) = context.run.row(f"SELECT count(DISTINCT {hashed(context.firms)}) {context.axes.cells}")
    if count > 1:
        subject = f"{count:,} {'firms' if context.firms and context.levers else 'cases'}"
    return f"{_policy(context) or 'Purchases and freight'} for {subject}"


def _policy(context: Context) -> str | None:
    """Such as `A carbon price, a toll or a ban`."""
    on_vehicles = [f"a {column}" for column in INSTRUMENTS if column in context.swept]
    return capital(listed([*filter(None, [_on_emission(context)]), *on_vehicles], "or")) or None


def _on_emission(context: Context) -> str | None:
    if not context.is_priced:
        return "An emission limit"
    if {"cap", "credit_given"} & context.swept.keys():
        return "Cap and trade"
    return "A carbon price" if {"penalty", "max_emission"} & context.swept.keys() else None


def question(context: Context) -> str:
    if "question" in context.brief:
        return context.brief["question"]
    if policy := _policy(context):
        return f"How far does {policy.lower()} cut emission, and at what cost?"
    axes = [context.words.name(axis.column) for axis in context.axes.independent]
    return (
        f"How do cost and emission depend on {listed(axes)}?"
        if axes
        else "What is the cheapest plan, and what does it emit?"
    )


def headlines(sections: Sequence[Section]) -> list[tuple[Finding, Section]]:
    def by_weight(findings: list[Finding]) -> list[Finding]:
        return sorted((finding for finding in findings if finding.weight), key=lambda finding: -finding.weight)

    pairs = [(finding, section) for section in sections for finding in by_weight(section.findings)[:FEWEST]]
    pairs.sort(key=lambda pair: -pair[0].weight)
    return [pair for rank, pair in enumerate(pairs[:MOST]) if rank < FEWEST or pair[0].weight >= weights.WEIGHTY]


def take_lead(findings: Sequence[tuple[Finding, Section]]) -> Figure | None:
    """Take the first chart out of the section of the weightiest finding that has one."""
    for _, section in findings:
        for figure in section.figures:
            if figure.spec:
                section.figures.remove(figure)
                return figure
    return None
