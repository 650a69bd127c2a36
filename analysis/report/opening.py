"""A report's title and question."""

from analysis.report.parts import Context
from analysis.report.words import capital, counted, listed
from analysis.run.columns import INSTRUMENTS, hashed
from analysis.run.units import cases_of


def title(context: Context) -> str:
    if "title" in context.request:
        return context.request["title"]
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
    if "question" in context.request:
        return context.request["question"]
    if policy := _policy(context):
        return f"How far does {policy.lower()} cut emission, and at what cost?"
    axes = [context.words.name(axis.column) for axis in context.axes.independent]
    return (
        f"How do cost and emission depend on {listed(axes)}?"
        if axes
        else "What is the cheapest plan, and what does it emit?"
    )
