"""How a policy fares across the states of the world."""

from collections.abc import Callable

from analysis.queries.named import Question, Row
from analysis.report import charts
from analysis.report.charts import Point
from analysis.report.parts import Context, Figure, Finding, Section
from analysis.report.policies import (
    across_states,
    by_kind,
    lever_texts,
    of_all_firms,
    policy_of,
    states_of,
    unranked_policies,
)
from analysis.report.words import NOISE, capital, counted, listed, number, percent

TABLE_ROWS = 8
LEAST_FOR_PERCENTILES = 10
"""With fewer states, a percentile is only an interpolation that hides the worst of them."""


def section(context: Context) -> Section | None:
    levers, states, words = context.levers, states_of(context), context.words
    if not (states and (question := across_states(context))):
        return None
    rows = [row for row in question.rows if row["cut_median"] is not None]
    if not any(row["cut_p90"] > NOISE for row in rows):
        return None
    found = Section("uncertainty", "Across the states of the world")
    differences = listed([words.name(column) for column in states])
    found.introduction = (
        f"Here the policy is set by {listed([words.name(column) for column in levers])}. The states of the "
        f"world differ "
        f"in {differences}, and all count the same. So a range reflects the values that were swept, and is no "
        "confidence interval. It also holds the search's noise. To count another axis as policy, "
        "write the report with --levers."
    )
    if any(context.swept[column].sampled for column in levers):
        found.introduction += " Sampled policies are grouped into ranges, each shown at its middle."
    biting = [row for row in rows if row["cut_p90"] > NOISE]
    for kind in dict.fromkeys(row.get("coverage") for row in biting):
        row = _nearest(context, [each for each in biting if each.get("coverage") == kind])
        found.findings.append(Finding(_spread(context, row), question))
        found.figures += _fan(context, question, row)
    if "damage" in context.request:
        _add_robustness(context, found)
    return found


def _spread(context: Context, row: Row) -> str:
    text = f"Under {policy_of(context, row)}, "
    if row["draws"] < LEAST_FOR_PERCENTILES:
        least, most = (context.words.emission(row[key]) for key in ("abated_least", "abated_most"))
        text += f"the total emission avoided runs from {least} to {most}."
    else:
        low, middle, high = (percent(row[key]) for key in ("cut_p10", "cut_median", "cut_p90"))
        text += f"the median cut in covered emission is {middle}. "
        text += f"The 10th to 90th percentiles run from {low} to {high}."
    if row["without_plan"]:
        text += f" That leaves out {counted(row['without_plan'], 'state')} with no plan."
    if (row["price_rise_p90"] or 0) > NOISE:
        text += f" The median rise in the bill is {percent(row['price_rise_median'])}."
    if row["meets_target"] is not None:
        target, met = percent(float(context.request["target"])), percent(row["meets_target"])
        text += f" The target of {target} is met in {met} of the states."
    return text


def _nearest(context: Context, rows: list[Row]) -> Row:
    """To the reference cell's policy."""

    def distance(row: Row) -> list[float]:
        pairs = ((row[column], context.reference.get(column)) for column in context.levers)
        return sorted(
            (abs(a - b) if isinstance(a, float) and isinstance(b, float) else a != b for a, b in pairs), reverse=True
        )

    return min(rows, key=distance)


def _fan(context: Context, question: Question, usual: Row) -> list[Figure]:
    words, column = context.words, next((c for c in ("penalty", *context.levers) if c in context.levers), "")
    others = {other: usual[other] for other in context.levers if other != column}
    rows = [row for row in question.rows if row["cut_median"] is not None and others.items() <= row.items()]
    if len(rows) < 2 or not all(isinstance(row[column], float) for row in rows):
        return []
    points = [
        Point(
            words.scaled(column, row[column]),
            100 * row["cut_median"],
            (
                f"{capital(policy_of(context, row))}: {percent(row['cut_median'])}, from {percent(row['cut_p10'])} to "
                f"{percent(row['cut_p90'])}"
            ),
            low=100 * row["cut_p10"],
            high=100 * row["cut_p90"],
        )
        for row in rows
    ]
    note = "The line is the median, and the band the 10th to 90th percentile."
    if usual["draws"] < LEAST_FOR_PERCENTILES:
        note += f" Both are interpolated between only {usual['draws']} states."
    if others:
        note += f" At {words.settings(others)}."
    spec = charts.lines(points, words.title(column), "Cut in covered emission (%)")
    return [Figure("fan", "The cut across the states of the world", question, spec, note)]


def other_winners(rows: list[Row], name: Callable[[Row], str]) -> str:
    """The sentences on the worst tenth and on regret. They follow one that names the first row."""
    text, named = "", rows[0]
    for rank, phrase in (
        ("rank_worst_decile", "In the worst tenth of the states it is greatest"),
        ("rank_regret", "The worst regret is least"),
    ):
        if named[rank] == 1:
            text += f" {phrase} there too."
        elif winners := [row for row in rows if row[rank] == 1]:
            named = winners[0]
            text += f" {phrase} with {name(named)}."
    return text


def _add_robustness(context: Context, found: Section) -> None:
    question = of_all_firms(context, "robustness", "damage")
    words, rows = context.words, [row for row in question.rows if row["expected"] is not None and not row["unknown"]]
    unranked = unranked_policies(context, question.rows, " in at least one state")
    if not rows:
        found.findings += [Finding(text, question) for text in unranked]
        return
    text = f"Net benefit is greatest on average with {policy_of(context, rows[0])}: {words.money(rows[0]['expected'])}."
    text += other_winners(rows, lambda row: policy_of(context, row))
    found.findings.append(Finding(" ".join([text, *unranked]), question))
    headings = {"expected": "Expected", "worst_decile": "Worst tenth", "max_regret": "Worst regret"}
    shown = rows[:TABLE_ROWS] + [kind[0] for kind in by_kind(context, rows).values()]
    table = [
        lever_texts(context, row)
        | {heading: number(row[key]) for key, heading in headings.items()}
        | {"Mean rise in the bill": percent(row["price_rise"])}
        for row in rows
        if row in shown
    ]
    note = f"Net benefit in {words.money_unit}. Regret is the shortfall from the best policy for a state."
    if len(table) < len(question.rows):
        note += f" Of {len(question.rows):,} policies, the best and the best of each kind; the CSV has all."
    found.figures.append(Figure("robustness", "The most robust policies", question, note=note, table=table))
