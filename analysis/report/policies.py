"""Policies in words, and their outcomes across the states of the world."""

import math
from collections.abc import Sequence

from analysis.queries.named import Question, Row
from analysis.report.parts import Context
from analysis.report.words import NOISE, capital, listed, percent
from analysis.run.columns import INSTRUMENTS

MOST_POLICIES, SAMPLED_BANDS, MOST_NAMED = 20_000, 8, 4
UNUSED = {"penalty": 0, "max_emission": None, "toll": 0, "subsidy": 0, "ban": "none"}
"""The level at which each instrument does nothing."""


def policy_of(context: Context, row: Row, levers: Sequence[str] | None = None) -> str:
    """Such as `a carbon price of 100 EUR per tonne on fuel`. Instruments that are not in use are left out."""
    words, levers = context.words, context.levers if levers is None else levers
    unused = [column for column in levers if column in UNUSED and row[column] == UNUSED[column]]
    on_emission, on_vehicles = [], []
    for column in (each for each in levers if each not in ("coverage", *unused)):
        name, value = words.name(column), words.setting(column, row[column])
        article = "an" if name[0] in "aeiou" else "a"
        text = f"{article} {name} of {value}" if isinstance(row[column], float) else f"{name} {value}"
        if column in INSTRUMENTS:
            on_vehicles.append(f"a ban on {value}" if column == "ban" else text)
        else:
            on_emission.append(text)
    if unused and not (on_emission or on_vehicles):
        return f"no {listed([words.name(column) for column in unused], 'or')}"
    if "coverage" in levers and (on_emission or not on_vehicles):
        on_emission = [f"{listed(on_emission) or 'the policy'} on {words.bare('coverage', row['coverage'])}"]
    return listed(on_emission + on_vehicles)


def who_pays(context: Context, row: Row) -> str:
    """Sentences on a policy's transfers, each with a space before it."""
    words, rise, revenue, parts = context.words, row["price_rise"] or 0, row["revenue"], []
    if abs(rise) > NOISE:
        whose = "the buyers'" if context.firms else "the buyer's"
        parts.append(f"{whose} bill {'rises' if rise > 0 else 'falls'} by {percent(abs(rise))}")
    if abs(revenue) > NOISE:
        parts.append(f"the state {'takes in' if revenue > 0 else 'pays out'} {words.money(abs(revenue))}")
    text = f" {capital(', and '.join(parts))}." if parts else ""
    if (row["consumer_loss"] or 0) > NOISE:
        text += f" Passed on in prices, it costs consumers {words.money(row['consumer_loss'])}."
    return text


def unranked_policies(context: Context, rows: list[Row], where: str = "") -> list[str]:
    """A sentence for each reason why some policies could not be ranked."""
    sentences = []
    for reason in dict.fromkeys(row["unranked"] for row in rows if row["unranked"]):
        names = list(dict.fromkeys(policy_of(context, row) for row in rows if row["unranked"] == reason))
        if len(names) > MOST_NAMED + 1:
            names[MOST_NAMED:] = [f"{len(names) - MOST_NAMED:,} more, which the CSV lists"]
        sentences.append(f"Not ranked, since there is {reason}{where}: {'; '.join(names)}.")
    return sentences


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
