"""Each policy against no policy: what it avoids, what it costs, and what it is worth."""

import math

from analysis.queries.named import Question, Row
from analysis.report import charts
from analysis.report.charts import Point
from analysis.report.parts import Context, Figure, Finding, Live, Section, some
from analysis.report.policies import across_states, of_all_firms, policy_of
from analysis.report.words import capital, counted, listed, number, percent

MOST_POLICIES = 200_000


def _avoided_unit(rate: str) -> str:
    return f"{rate.removesuffix(' emitted')} avoided"


def _outcome(context: Context, row: Row) -> str:
    """What a policy does, from the verb on."""
    words, amount = context.words, abs(row["abated"])
    is_rise = row["abated"] < -1e-9 * row["baseline_total_emission"]
    text = (
        f"{'adds' if is_rise else 'avoids'} {words.emission(amount)}, or "
        f"{percent(amount / row['baseline_total_emission'])} of "
        f"{'what all the firms emit' if context.firms else 'all emission'}."
    )
    if row["resource_cost"] is None:
        change = row["demand_change"]
        bought = f", and buy {abs(change):,} units {'more' if change > 0 else 'fewer'} in all" * bool(change)
        return f"{text} Buyers move between substitutes{bought}, so the cost of that is left open."
    costs = [_avoided_unit(words.rate(row["cost_per_abated"]))] if row["cost_per_abated"] is not None else []
    costs += [f"{percent(row['freight_share'])} of the freight bill"] * bool(row["freight_share"])
    return f"{text} That costs {words.money(row['resource_cost'])}{', which is ' * bool(costs)}{listed(costs)}."


def _sureness(context: Context, row: Row) -> str | None:
    """The range across the states of the world, where the run has several."""
    spreads = across_states(context)
    for each in spreads.rows if spreads else ():
        if each["abated_median"] is not None and all(each[column] == row[column] for column in context.levers):
            is_few = each["draws"] < 20
            ends = (each[key] for key in (("abated_least", "abated_most") if is_few else ("abated_p10", "abated_p90")))
            span = f"{' to '.join(dict.fromkeys(map(number, ends)))} {context.words.emission_unit}"
            return (
                f"In {'the' if is_few else 'four fifths of the'} {counted(each['draws'], 'state')} of the world it "
                f"avoids {span}."
            )
    return None


def section(context: Context) -> Section | None:
    levers = context.levers
    if (
        not levers
        or not context.has_plans
        or any(context.swept[column].sampled and context.swept[column].partners for column in levers)
    ):
        return None
    cells = context.run.row(f"SELECT count(*), count(baseline_cost) {context.axes.cells}")
    if not cells[1] or math.prod(context.swept[column].levels for column in levers) > MOST_POLICIES:
        return None
    question = of_all_firms(context, "appraisal", "damage", "target")
    words, rows = context.words, [row for row in question.rows if row["baseline_total_emission"]]
    if not any(abs(row["abated"]) > 1e-9 * row["baseline_total_emission"] for row in rows):
        return None
    found = Section("appraisal", "Against no policy")
    found.introduction = (
        "Each policy is set against the baseline, the best plan with no price and no limit. The resource cost is what "
        "the plan itself costs more. Revenue only moves money from the firm to the state, so it is kept apart. "
        "The first policy named is the one that avoids most."
    )

    def add(text: str, weight: int, row: Row | None = None) -> None:
        found.findings.append(Finding(capital(text), question, weight, _sureness(context, row) if row else None))

    groups = _by_kind(context, rows)
    for group in groups:
        row = _avoids_most(group)
        weight = 93 if len(groups) > 1 else 72 if context.firms else 45
        add(f"{policy_of(context, row)} {_outcome(context, row)}", weight, row)
    for row in (row for row in rows if row["is_best"]):
        damage = f"If emission does a damage of {words.rate(context.axes.price(context.brief['damage'], 'damage'))}"
        unknown = " whose cost is known" * any(each["resource_cost"] is None for each in rows)
        if row["net_benefit"] > 1e-9:
            best = f"the best swept policy{unknown} is {policy_of(context, row)}"
            gain = (
                f"Its net benefit is {words.money(row['net_benefit'])}, from {words.emission(row['abated'])} avoided."
            )
            add(f"{damage}, {best}. {gain}", 85, row)
        else:
            add(f"{damage}, no swept policy{unknown} gains more than it costs.", 70)
    if "target" in context.brief:
        goal = f"cuts covered emission by {percent(float(context.brief['target']))}"
        if cheapest := next((row for row in rows if row["is_cheapest"]), None):
            add(
                (
                    f"The cheapest swept policy that {goal} is {policy_of(context, cheapest)}. It "
                    f"{_outcome(context, cheapest)}"
                ),
                84,
                cheapest,
            )
        else:
            known = " with a known cost" * any(each["resource_cost"] is None for each in rows)
            add(f"No swept policy{known} {goal}.", 84)
    found.figures = [*_avoided(context, question, rows), _table(context, question, rows)]
    return found


def _by_kind(context: Context, rows: list[Row]) -> list[list[Row]]:
    """The policies for each coverage, where that is a lever."""
    kinds = list(dict.fromkeys(row.get("coverage") for row in rows))
    return [[row for row in rows if row.get("coverage") == kind] for kind in kinds]


def _avoids_most(rows: list[Row]) -> Row:
    return max(rows, key=lambda row: round(row["abated"], 7))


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
    most = [_avoids_most(group) for group in _by_kind(context, rows)]
    words, spread = context.words, [*some(rows, 16), *most]
    shown = [row for row in rows if row["is_best"] or row["is_cheapest"] or any(row is each for each in spread)]
    valued = "damage" in context.brief
    header = [
        *map(words.title, context.levers),
        f"Avoided ({words.emission_unit})",
        "Resource cost",
        "Of the freight bill",
    ]
    header += [capital(_avoided_unit(words.rate_unit)), *["Revenue"] * context.is_priced, *["Net benefit"] * valued]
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
