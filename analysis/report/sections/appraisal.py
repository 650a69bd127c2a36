"""Each policy against no policy: what it avoids, what it costs, and what it is worth."""

import math

from analysis.queries import Question, Row
from analysis.report import charts
from analysis.report.charts import Point
from analysis.report.parts import Context, Figure, Finding, Live, Section
from analysis.report.sections.abatement import some
from analysis.report.words import capital, number, percent

MOST_POLICIES = 200_000


def policy_of(context: Context, row: Row) -> str:
    return context.words.settings({column: row[column] for column in context.levers})


def outcome_of(context: Context, row: Row) -> str:
    """What a policy does, as the end of a sentence."""
    words = context.words
    text = (
        f"avoids {words.emission(row['abated'])} ({percent(row['abated'] / row['baseline_total_emission'])} of "
        f"all emission)"
    )
    if row["resource_cost"] is None:
        return f"{text}. It moves the demand, by {number(row['demand_change'])} units in all, so its cost is left open"
    text += f" for {words.money(row['resource_cost'])}"
    text += f", or {words.rate(row['cost_per_abated'])}" if row["cost_per_abated"] is not None else ""
    return text + (f". That is {percent(row['freight_share'])} of the freight bill" if row["freight_share"] else "")


def section(context: Context) -> Section | None:
    levers = context.levers
    if (
        not levers
        or not context.has_plans
        or any(context.swept[column].sampled and context.swept[column].partners for column in levers)
    ):
        return None
    cells = context.run.database.sql(
        f"SELECT count(*), count(baseline_cost) FROM results WHERE {context.axes.pinned}"
    ).fetchall()[0]
    if not cells[1] or math.prod(context.swept[column].levels for column in levers) > MOST_POLICIES:
        return None
    firms = {"firms": ",".join(context.firms)} if context.firms else {}
    question = context.ask("appraisal", **context.asked("damage", "target", "levers"), **firms)
    words, rows = context.words, [row for row in question.rows if row["baseline_total_emission"]]
    if not any(abs(row["abated"]) > 1e-9 * row["baseline_total_emission"] for row in rows):
        return None
    whose = "Over all firms, " if firms else ""
    found = Section("appraisal", "Against no policy")
    found.introduction = (
        "Each policy is set against the baseline, the best plan with no price and no limit. The resource cost is what "
        "the plan itself costs more. Revenue only moves money from the firm to the state, so it is kept apart."
    )
    for group in _by_kind(context, rows):
        deepest = max(group, key=lambda row: round(row["abated"], 7))
        text = f"{whose}the deepest cut is at {policy_of(context, deepest)}. It {outcome_of(context, deepest)}."
        found.findings.append(Finding(capital(text), question, 72 if firms or len(group) < len(rows) else 45))
    for row in (row for row in rows if row["is_best"]):
        damage = words.rate(context.axes.price(context.brief["damage"], "damage"))
        text = f"At a damage of {damage}, no swept policy with a known cost does better than none."
        if row["net_benefit"] > 1e-9:
            text = (
                f"At a damage of {damage}, the swept policy with the greatest net benefit has "
                f"{policy_of(context, row)}. "
                f"It gains {words.money(row['net_benefit'])}, and {outcome_of(context, row)}."
            )
        found.findings.append(Finding(text, question, 85))
    if "target" in context.brief:
        cut, cheapest = percent(float(context.brief["target"])), [row for row in rows if row["is_cheapest"]]
        text = f"No swept policy with a known cost cuts covered emission by {cut}."
        for row in cheapest:
            text = (
                f"The cheapest swept policy that cuts covered emission by {cut} has {policy_of(context, row)}. It "
                f"{outcome_of(context, row)}."
            )
        found.findings.append(Finding(text, question, 84))
    found.figures = [*_avoided(context, question, rows), _table(context, question, rows)]
    return found


def _by_kind(context: Context, rows: list[Row]) -> list[list[Row]]:
    """The policies for each coverage, where that is a lever."""
    kinds = list(dict.fromkeys(row.get("coverage") for row in rows))
    return [[row for row in rows if row.get("coverage") == kind] for kind in kinds]


def _avoided(context: Context, question: Question, rows: list[Row]) -> list[Figure]:
    words, others = context.words, [column for column in context.levers if column != "penalty"]
    if "penalty" not in context.levers or len({tuple(row[column] for column in others) for row in rows}) > 7:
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


def _table(context: Context, question: Question, rows: list[Row]) -> Figure:
    words, spread = context.words, some(rows, 12)
    shown = [row for row in rows if row["is_best"] or row["is_cheapest"] or any(row is each for each in spread)]
    valued = "damage" in context.brief
    header = [
        *map(words.title, context.levers),
        f"Avoided ({words.emission_unit})",
        "Resource cost",
        "Of the freight bill",
    ]
    header += [capital(words.rate_unit), *["Revenue"] * context.is_priced, *["Net benefit"] * valued]
    body = [
        [
            *(words.bare(column, row[column]) for column in context.levers),
            *(number(row["abated"]), number(row["resource_cost"]), percent(row["freight_share"])),
            *(number(words.scaled("penalty", row["cost_per_abated"])), *[number(row["revenue"])] * context.is_priced),
            *[number(row["net_benefit"])] * valued,
        ]
        for row in shown
    ]
    note = f"Money is in {words.money_unit}." + f" {len(shown)} of {len(rows):,} policies; the CSV has all." * (
        len(shown) < len(rows)
    )
    return Figure("appraisal", "The policies", question, note=note, header=header, body=body)
