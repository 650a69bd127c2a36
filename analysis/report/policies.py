"""Policies in words, and their outcomes across the states of the world."""

import math

from analysis.queries.named import Question, Row
from analysis.report.parts import Context
from analysis.report.words import listed

MOST_POLICIES, SAMPLED_BANDS = 20_000, 8


def policy_of(context: Context, row: Row) -> str:
    """Such as `a carbon price of 100 EUR per tonne on fuel`."""
    words, parts = context.words, []
    for column in (each for each in context.levers if each != "coverage"):
        name, value = words.name(column), words.setting(column, row[column])
        article = "an" if name[0] in "aeiou" else "a"
        parts.append(f"{article} {name} of {value}" if isinstance(row[column], float) else f"{name} {value}")
    covered = f" on {words.bare('coverage', row['coverage'])}" if "coverage" in context.levers else ""
    return (listed(parts) or "the policy") + covered


def lever_texts(context: Context, row: Row) -> dict[str, str]:
    """A policy as the first columns of a table."""
    return {context.words.title(column): context.words.bare(column, row[column]) for column in context.levers}


def of_all_firms(context: Context, name: str, *asked: str) -> Question:
    """A named query that adds the firms up, with those parts of the reader's brief."""
    firms = {"firms": ",".join(context.firms)} if context.firms else {}
    return context.ask(name, **context.asked(*asked, "levers"), **firms)


def states_of(context: Context) -> list[str]:
    return context.axes.states([*context.levers, *context.firms])


def across_states(context: Context) -> Question | None:
    """None if there is one state only, or too many policies."""
    axes = [context.swept[column] for column in context.levers]
    policies = math.prod(SAMPLED_BANDS if axis.sampled else axis.levels for axis in axes)
    if not (axes and states_of(context) and context.has_plans) or policies > MOST_POLICIES:
        return None
    return of_all_firms(context, "uncertainty", "target", "damage")
