"""Each policy against no policy: what it avoids, what it costs, and what it is worth."""

from collections import Counter

from analysis.queries.named import Question, Row
from analysis.report import charts
from analysis.report.charts import Point
from analysis.report.parts import Context, Figure, Finding, Live, Section, some
from analysis.report.policies import (
    avoids_most,
    by_kind,
    can_appraise,
    lever_texts,
    of_all_firms,
    policy_of,
    shortlist,
    unranked_policies,
)
from analysis.report.words import NOISE, capital, number, percent
from analysis.run.columns import INSTRUMENTS

MOST_SERIES, TABLE_ROWS = 7, 32
MARKS = {"is_best": "greatest net benefit", "is_cheapest": "cheapest for the target"}


def section(context: Context) -> Section | None:
    if not can_appraise(context, context.levers):
        return None
    question = of_all_firms(context, "appraisal", "damage", "target")
    rows = [row for row in question.rows if row["baseline_total_emission"] and row["abated"] is not None]
    if not any(abs(row["abated"]) > NOISE * row["baseline_total_emission"] for row in rows):
        return None
    introduction = (
        "Each policy is set against the baseline, the best plan with no policy at all. The resource cost is the cost "
        "to society: what it costs more to buy and fetch the same goods, plus the deadweight loss, which is what "
        "consumers lose by changing what they buy. Revenue only moves money to the state, so it is kept apart."
    )
    findings = [Finding(text, question) for text in unranked_policies(context, question.rows)]
    figures = [_table(context, question), *_avoided(context, question, rows)]
    return Section("appraisal", "Against no policy", introduction, findings, figures)


def _avoided(context: Context, question: Question, rows: list[Row]) -> list[Figure]:
    words, others = context.words, [column for column in context.levers if column != "penalty"]
    dots = Counter(tuple(row[column] for column in others) for row in rows)
    is_side_by_side = set(others) & set(INSTRUMENTS) and 1 in dots.values()
    if "penalty" not in context.levers or len(dots) > MOST_SERIES or is_side_by_side:
        return []
    points = [
        Point(
            words.scaled("penalty", row["penalty"]),
            row["abated"],
            f"{capital(policy_of(context, row))}: {words.emission(row['abated'])} avoided",
            capital(words.settings({column: row[column] for column in others})),
        )
        for row in some(rows, 600)
    ]
    titles = words.title("penalty"), f"Emission avoided ({words.emission_unit})"
    spec, live = charts.lines(points, *titles), Live("penalty", {"abated": ""}, *titles, others, context.firms)
    return [
        Figure(
            "avoided", "Emission avoided, from all sources", question, spec, "Each dot is a swept policy.", live=live
        )
    ]


def _table(context: Context, question: Question) -> Figure:
    words, rows = context.words, question.rows
    marked = [row for row in rows if any(row[mark] for mark in MARKS)]
    shown = shortlist(context, rows, TABLE_ROWS, [*marked, *map(avoids_most, by_kind(context, rows).values())])
    note = f"Money is in {words.money_unit}."
    if len(shown) < len(question.rows):
        note += f" {len(shown)} of {len(question.rows):,} policies; the CSV has all."
    used = {column for column in ("revenue", "consumer_loss", "unranked", *MARKS) if any(row[column] for row in shown)}
    return Figure("appraisal", "The policies", question, note=note, table=[_line(context, row, used) for row in shown])


def _line(context: Context, row: Row, used: set[str]) -> dict[str, str]:
    """`used` are the optional columns for which some row has a value."""
    words = context.words
    line = lever_texts(context, row) | {
        f"Avoided ({words.emission_unit})": number(row["abated"]),
        "Resource cost": number(row["resource_cost"]),
        "Of the freight bill": percent(row["freight_share"]),
        capital(words.avoided_unit): words.bare_rate(row["cost_per_abated"]),
    }
    if "revenue" in used:
        line["Revenue"] = number(row["revenue"])
    line["Rise in the bill"] = percent(row["price_rise"])
    if "consumer_loss" in used:
        line |= {"Consumer loss": number(row["consumer_loss"]), "Deadweight loss": number(row["deadweight_loss"])}
    if "damage" in context.request:
        line["Net benefit"] = number(row["net_benefit"])
    if used & MARKS.keys():
        line["Rank"] = ", ".join(text for mark, text in MARKS.items() if row[mark])
    if "unranked" in used:
        line["Not ranked"] = row["unranked"] or ""
    return line
