"""Each policy against no policy: what it avoids, what it costs, and what it is worth."""

from collections import Counter

from analysis.queries.named import Question, Row
from analysis.report import charts, weights
from analysis.report.charts import Point
from analysis.report.parts import Context, Figure, Finding, Live, Section, some
from analysis.report.policies import across_states, lever_texts, of_all_firms, policy_of, unranked_policies, who_pays
from analysis.report.words import NOISE, capital, counted, listed, number, percent
from analysis.run.columns import INSTRUMENTS, hashed

MOST_POLICIES, MOST_SERIES, TABLE_ROWS = 200_000, 7, 16
FEW_STATES = 20
"""Of fewer states the whole range is given, and no percentiles."""


def _outcome(context: Context, row: Row) -> str:
    """What a policy does, from the verb on."""
    words, amount = context.words, abs(row["abated"])
    is_rise = row["abated"] < -NOISE * row["baseline_total_emission"]
    text = (
        f"{'adds' if is_rise else 'avoids'} {words.emission(amount)}, or "
        f"{percent(amount / row['baseline_total_emission'])} of "
        f"{'what all the firms emit' if context.firms else 'all emission'}."
    )
    if row["resource_cost"] is None:
        return f"{text} Its cost is not known.{who_pays(context, row)}"
    costs = (
        [f"{words.bare_rate(row['cost_per_abated'], 4)} {words.avoided_unit}"]
        if row["cost_per_abated"] is not None
        else []
    )
    if row["freight_share"] and not row["deadweight_loss"]:
        costs.append(f"{percent(row['freight_share'])} of the freight bill")
    text += f" That costs society {words.money(row['resource_cost'])}"
    return (f"{text}, which is {listed(costs)}." if costs else f"{text}.") + who_pays(context, row)


def _sureness(context: Context, row: Row) -> str | None:
    """The range across the states of the world, where the run has several."""
    spreads = across_states(context)
    for each in spreads.rows if spreads else ():
        if each["abated_median"] is not None and all(each[column] == row[column] for column in context.levers):
            is_few = each["draws"] < FEW_STATES
            ends = (each[key] for key in (("abated_least", "abated_most") if is_few else ("abated_p10", "abated_p90")))
            span = f"{' to '.join(dict.fromkeys(map(number, ends)))} {context.words.emission_unit}"
            return (
                f"In {'the' if is_few else 'four fifths of the'} {counted(each['draws'], 'state')} of the world it "
                f"avoids {span}."
            )
    return None


def can_appraise(context: Context, levers: list[str]) -> bool:
    """Whether these swept columns give policies with a baseline, in one state of the world, and not too many."""
    if not levers or not context.has_plans or any(context.swept[column].is_scattered for column in levers):
        return False
    baselines, policies = context.run.row(
        f"SELECT count(baseline_cost), count(DISTINCT {hashed(levers)}) {context.axes.cells}"
    )
    return bool(baselines and policies <= MOST_POLICIES)


def section(context: Context) -> Section | None:
    if not can_appraise(context, context.levers):
        return None
    question = of_all_firms(context, "appraisal", "damage", "target")
    words, rows = (
        context.words,
        [row for row in question.rows if row["baseline_total_emission"] and row["abated"] is not None],
    )
    if not any(abs(row["abated"]) > NOISE * row["baseline_total_emission"] for row in rows):
        return None
    found = Section("appraisal", "Against no policy")
    found.introduction = (
        "Each policy is set against the baseline, the best plan with no policy at all. The resource cost is the cost "
        "to society: what it costs more to buy and fetch the same goods, plus the deadweight loss, which is what "
        "consumers lose by changing what they buy. Revenue only moves money to the state, so it is kept apart. "
        "The first policy named is the one that avoids most."
    )

    def add(text: str, weight: int, row: Row | None = None) -> None:
        found.findings.append(Finding(capital(text), question, weight, _sureness(context, row) if row else None))

    groups = _by_kind(context, rows)
    weight = weights.POLICY_FOR_ALL_FIRMS if context.firms else weights.POLICY_FOR_ONE_FIRM
    if len(groups) > 1:
        weight = weights.POLICY_BY_COVERAGE
    unranked = unranked_policies(context, question.rows)
    for row in map(_avoids_most, groups):
        add(f"{policy_of(context, row)} {_outcome(context, row)}", weight, row)
    for row in (row for row in rows if row["is_best"]):
        damage = f"If emission does a damage of {words.rate(context.axes.price(context.brief['damage'], 'damage'))}"
        unknown = " that can be ranked" if unranked else ""
        if row["net_benefit"] > NOISE:
            best = f"the best swept policy{unknown} is {policy_of(context, row)}"
            gain = (
                f"Its net benefit is {words.money(row['net_benefit'])}, from {words.emission(row['abated'])} avoided."
            )
            add(f"{damage}, {best}. {gain}{who_pays(context, row)}", weights.BEST_POLICY, row)
        else:
            add(f"{damage}, no swept policy{unknown} gains more than it costs.", weights.NO_POLICY_GAINS)
    if "target" in context.brief:
        goal = f"cuts covered emission by {percent(float(context.brief['target']))}"
        if cheapest := next((row for row in rows if row["is_cheapest"]), None):
            text = f"The cheapest swept policy that {goal} is {policy_of(context, cheapest)}."
            add(f"{text} It {_outcome(context, cheapest)}", weights.POLICY_FOR_TARGET, cheapest)
        else:
            known = " that can be ranked" if unranked else ""
            add(f"No swept policy{known} {goal}.", weights.POLICY_FOR_TARGET)
    for text in unranked:
        add(text, weights.UNRANKED)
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


def _table(context: Context, question: Question, rows: list[Row]) -> Figure:
    most = [_avoids_most(group) for group in _by_kind(context, rows)]
    words, spread = context.words, [*some(question.rows, TABLE_ROWS), *most]
    shown = [
        row for row in question.rows if row["is_best"] or row["is_cheapest"] or any(row is each for each in spread)
    ]
    note = f"Money is in {words.money_unit}."
    if len(shown) < len(question.rows):
        note += f" {len(shown)} of {len(question.rows):,} policies; the CSV has all."
    used = {column for column in ("revenue", "consumer_loss", "unranked") if any(row[column] for row in shown)}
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
    if "damage" in context.brief:
        line["Net benefit"] = number(row["net_benefit"])
    if "unranked" in used:
        line["Not ranked"] = row["unranked"] or ""
    return line
