"""Policies in words, and their outcomes across the states of the world."""

import itertools
import math
from collections.abc import Sequence

from analysis.queries.named import Question, Row
from analysis.report.parts import Context, some
from analysis.report.words import article, capital, listed
from analysis.run.columns import CARBON_BILL, CARBON_POLICY, INSTRUMENTS, hashed

MOST_APPRAISED, MOST_ACROSS_STATES = 200_000, 20_000
SAMPLED_BANDS, MOST_NAMED = 8, 4
MOST_LEVER_COLUMNS = 3
UNUSED = {"penalty": 0, "max_emission": None, "toll": 0, "subsidy": 0, "ban": "none"}
"""The level at which each instrument does nothing."""


def policy_of(context: Context, row: Row, levers: Sequence[str] | None = None) -> str:
    """Such as `a carbon price of 100 EUR per tonne on fuel`. Instruments that are not in use are left out."""
    words, levers = context.words, context.levers if levers is None else levers
    unused = [column for column in levers if column in UNUSED and row[column] == UNUSED[column]]
    on_emission, on_vehicles = [], []
    for column in sorted(
        (each for each in levers if each not in ("coverage", *unused)), key=lambda each: each != "cap"
    ):
        name, value = words.name(column), words.setting(column, row[column])
        text = f"{article(name)} of {value}" if isinstance(row[column], float) else f"{name} {value}"
        if column in INSTRUMENTS:
            on_vehicles.append(f"a ban on {value}" if column == "ban" else text)
        else:
            on_emission.append(text)
    if unused and not (on_emission or on_vehicles):
        return f"no {listed([words.name(column) for column in unused], 'or')}"
    if "coverage" in levers and (on_emission or not on_vehicles):
        on_emission = [f"{_joined(on_emission) or 'the policy'} on {words.bare('coverage', row['coverage'])}"]
    return _joined(on_emission + on_vehicles)


def _joined(parts: list[str]) -> str:
    """As one subject, which takes a verb in the singular."""
    return f"{parts[0]} with {listed(parts[1:])}" if len(parts) > 1 else "".join(parts)


def kind_of(context: Context, row: Row) -> tuple[str, ...]:
    """The instruments that a policy uses, and what it covers where that makes a difference. Empty for no policy."""
    is_priced = "penalty" not in context.levers or row["penalty"] or row.get("credit_given")
    idle = {"coverage", *(() if is_priced else CARBON_BILL)}
    used = [c for c in context.levers if c not in idle and not (c in UNUSED and row[c] == UNUSED[c])]
    is_on_emission = set(used) - set(INSTRUMENTS) or not set(context.levers) & set(CARBON_POLICY)
    return (*used, row["coverage"]) if "coverage" in context.levers and is_on_emission else tuple(used)


def by_kind(context: Context, rows: list[Row]) -> dict[tuple[str, ...], list[Row]]:
    kinds: dict[tuple[str, ...], list[Row]] = {}
    for row in rows:
        kinds.setdefault(kind_of(context, row), []).append(row)
    return kinds


def shortlist(context: Context, rows: list[Row], room: int, first: Sequence[Row]) -> list[Row]:
    """About `room` of the policies, kind by kind. Those in `first` are kept, and at least one of every kind."""
    kinds = list(by_kind(context, rows).values())
    if len(rows) <= room:
        return [row for kind in kinds for row in kind]
    kept = [[row for row in kind if row in first] or kind[-1:] for kind in kinds]
    spare = [[row for row in _ends_first(kind) if row not in own] for kind, own in zip(kinds, kept, strict=True)]
    for turn in itertools.zip_longest(*spare):
        for own, row in zip(kept, turn, strict=True):
            if row and sum(map(len, kept)) < room:
                own.append(row)
    return [row for kind, own in zip(kinds, kept, strict=True) for row in kind if row in own]


def _ends_first(rows: list[Row]) -> list[Row]:
    """Some of the rows, in an order that spreads any number of them evenly."""
    return list({id(row): row for count in (2, 3, 5, 9, 17) for row in some(rows, count)}.values())


def avoids_most(rows: list[Row]) -> Row:
    """Of equals, the mildest."""
    return max(rows, key=lambda row: (round(row["abated"] or 0, 7), -abs(row["revenue"] or 0)))


def can_appraise(context: Context, levers: list[str]) -> bool:
    """Whether these swept columns give policies with a baseline, in one state of the world, and not too many."""
    if not levers or not context.has_plans or any(context.swept[column].is_scattered for column in levers):
        return False
    baselines, policies = context.run.row(
        f"SELECT count(baseline_cost), count(DISTINCT {hashed(levers)}) {context.axes.cells}"
    )
    return bool(baselines and policies <= MOST_APPRAISED)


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
    """A policy as the first columns of a table. Many levers share one column, so that the table fits a page."""
    words, levers = context.words, context.levers
    if len(levers) <= MOST_LEVER_COLUMNS:
        return {words.title(column): words.bare(column, row[column]) for column in levers}
    texts = {"Policy": capital(policy_of(context, row, [column for column in levers if column != "coverage"]))}
    if "coverage" in levers:
        texts[words.title("coverage")] = words.bare("coverage", row["coverage"])
    return texts


def of_all_firms(context: Context, name: str, *asked: str) -> Question:
    """A named query that adds the firms up, with those parts of the reader's request."""
    firms = {"firms": ",".join(context.firms)} if context.firms else {}
    return context.ask(name, **context.asked(*asked, "levers"), **firms)


def states_of(context: Context) -> list[str]:
    return context.axes.states([*context.levers, *context.firms])


def across_states(context: Context) -> Question | None:
    """None if there is only one state and no sample, or too many policies."""
    axes = [context.swept[column] for column in context.levers]
    policies = math.prod(SAMPLED_BANDS if axis.sampled else axis.levels for axis in axes)
    varies = states_of(context) or any(axis.is_scattered for axis in axes)
    if not (axes and varies and context.has_plans) or policies > MOST_ACROSS_STATES:
        return None
    return of_all_firms(context, "uncertainty", "target", "damage")
