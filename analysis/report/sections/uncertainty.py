"""How a policy fares across the states of the world, and where it fails."""

import shlex

import duckdb

from analysis.discovery import Discovery, discover
from analysis.queries import Question, Row
from analysis.report import charts
from analysis.report.charts import Point
from analysis.report.parts import Context, Figure, Finding, Section
from analysis.report.policies import across_states, of_all_firms, policy_of, states_of
from analysis.report.words import Words, capital, counted, listed, number, percent
from conf import InputError


def section(context: Context) -> Section | None:
    levers, states, words = context.levers, states_of(context), context.words
    if not (question := across_states(context)):
        return None
    rows = [row for row in question.rows if row["cut_median"] is not None]
    if not any(row["cut_p90"] > 1e-9 for row in rows):
        return None
    is_sampled = any(context.swept[column].sampled for column in states)
    found = Section("uncertainty", "How sure it is")
    differences = listed([words.name(column) for column in states])
    found.introduction = (
        f"Here the policy is set by {listed([words.name(column) for column in levers])}. The states of the "
        f"world differ "
        f"in {differences}, and all count the same. So a range reflects the values that were swept, and is no "
        "confidence interval. To count another axis as policy, write the report with --levers."
    )
    if any(context.swept[column].sampled for column in levers):
        found.introduction += " Sampled policies are grouped into ranges, each shown at its middle."
    biting = [row for row in rows if row["cut_p90"] > 1e-9]
    for kind in dict.fromkeys(row.get("coverage") for row in biting):
        row = _nearest(context, [each for each in biting if each.get("coverage") == kind])
        sureness = f"Over {counted(row['draws'], 'state')} of the world, which differ in {differences}."
        found.findings.append(Finding(_spread(context, row), question, 95 if is_sampled else 55, sureness))
        found.figures += _fan(context, question, row)
    if "damage" in context.brief:
        _add_robustness(context, found, of_all_firms(context, "robustness", "damage"), sureness)
    if "target" in context.brief and not context.firms:
        condition = f"coalesce(cut < {float(context.brief['target'])}, true)"
        sentences = box_sentences(words, discover(context.axes, condition), "The target is missed")
        command = shlex.join(["greentpp", "discover", "DIR", condition])
        found.findings.append(Finding(f"{' '.join(sentences[:3])} ({command})", weight=0))
    return found


def _spread(context: Context, row: Row) -> str:
    low, middle, high = (percent(row[key]) for key in ("cut_p10", "cut_median", "cut_p90"))
    text = f"With {policy_of(context, row)}, the median cut in covered emission is {middle}."
    text += f" The 10th to 90th percentiles run from {low} to {high}."
    if row["meets_target"] is not None:
        target, met = percent(float(context.brief["target"])), percent(row["meets_target"])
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
            "",
            *(100 * row["cut_p10"], 100 * row["cut_p90"]),
        )
        for row in rows
    ]
    note = (
        "The line is the median, and the band the 10th to 90th percentile."
        + f" At {words.settings(others)}." * bool(others)
    )
    spec = charts.lines(points, words.title(column), "Cut in covered emission (%)")
    return [Figure("fan", "The cut across the states of the world", question, spec, note)]


def _add_robustness(context: Context, found: Section, question: Question, sureness: str) -> None:
    words, rows = context.words, [row for row in question.rows if row["expected"] is not None and not row["unknown"]]
    if not rows:
        return
    text = f"Net benefit is greatest on average with {policy_of(context, rows[0])}: {words.money(rows[0]['expected'])}."
    for rank, phrase in (
        ("rank_worst_decile", "In the worst tenth of the states it is greatest"),
        ("rank_regret", "The worst regret is least"),
    ):
        for row in [row for row in rows if row[rank] == 1][:1]:
            text += f" {phrase} {'there too' if row is rows[0] else 'with ' + policy_of(context, row)}."
    found.findings.append(Finding(text, question, 86 if found.findings[0].weight > 90 else 50, sureness))
    header = [*map(words.title, context.levers), "Expected", "Worst tenth", "Worst regret"]
    body = [
        [
            *(words.bare(c, row[c]) for c in context.levers),
            *(number(row[key]) for key in ("expected", "worst_decile", "max_regret")),
        ]
        for row in rows[:8]
    ]
    note = f"Net benefit in {words.money_unit}. Regret is the shortfall from the best policy for a state."
    found.figures.append(
        Figure("robustness", "The most robust policies", question, note=note, header=header, body=body)
    )


def instruments(context: Context) -> Section | None:
    if "penalty" not in context.swept or not context.has_plans or not states_of(context):
        return None
    words, cut = context.words, context.brief.get("target", "0.1")
    try:
        question = context.ask(
            "instruments", cut=cut, firms=",".join(context.firms) or "none", **context.asked("damage", "levers")
        )
        tax, cap, collar = question.rows
    except (InputError, ValueError, duckdb.Error):
        return None
    if tax["states"] < 2 or not tax["searched"] or not tax["price"]:
        return None
    found = Section("instruments", "A tax or a cap")
    found.introduction = (
        (
            f"Each instrument is set before the state of the world is known, to cut expected emission by at least "
            f"{percent(float(cut))}. "
        )
        + ("The firms share one market in each state. " if context.firms else "There is one firm. ")
        + "The collar keeps a cap's price within a quarter of the tax. Ranges are the 10th to 90th percentiles."
    )

    def span(row: Row, name: str, scale: float = 1) -> str:
        return " to ".join(dict.fromkeys(number(row[name + end] * scale) for end in ("_p10", "_p90")))

    text = (
        f"A tax of {words.rate(tax['price'])} leaves emission open, from {span(tax, 'emission')} "
        f"{words.emission_unit}. "
        f"A cap leaves the price open instead, from {span(cap, 'price', words.rate_scale)} {words.rate_unit}."
    )
    text += f" In {percent(cap['missed'])} of the states no known plans meet that cap." if cap["missed"] else ""
    found.findings.append(Finding(text, question, 40, f"Over {counted(tax['states'], 'state')} of the world."))
    header = ["Instrument", f"Price ({words.rate_unit})", words.title("emission"), "Expected emission", "Expected cost"]
    body = [
        [
            capital(row["instrument"]),
            span(row, "price", words.rate_scale),
            span(row, "emission"),
            number(row["emission"], 4),
            number(row["cost"]),
            number(row["net_benefit"]),
        ]
        for row in (tax, cap, collar)
    ]
    header += ["Expected net benefit"] * ("damage" in context.brief)
    body = [row[: len(header)] for row in body]
    note = "Plans change in lumps, so the expected emission under a cap may lie well below the tax's."
    found.figures.append(Figure("instruments", "Three instruments", question, note=note, header=header, body=body))
    return found


def box_sentences(words: Words, found: Discovery, subject: str) -> list[str]:
    """`subject` starts a sentence, as "The target is missed" does."""
    unknown = f" It is unknown in {counted(found.unknown, 'cell')}, which count as false." * bool(found.unknown)
    if found.cases in (0, found.cells):
        how = f"always: in all {found.cells:,} cells" if found.cases else f"never: in none of the {found.cells:,} cells"
        return [f"{subject} {how}, so no axis matters.{unknown}"]
    sentences = [f"{subject} in {found.cases:,} of {found.cells:,} cells.{unknown}"]
    for rank, box in enumerate(found.boxes):
        limits = [
            f"{words.name(column)} is from {words.bare(column, values[0])} to {words.setting(column, values[1])}"
            if column in box["ranges"] and values[0] != values[1]
            else (
                f"{words.name(column)} is "
                f"{' or '.join(dict.fromkeys(words.setting(column, value) for value in values))}"
            )
            for column, values in box["limits"].items()
        ]
        sentences.append(
            f"{'Also where' if rank else 'Above all where'} {listed(limits)}: that box holds "
            f"{percent(box['coverage'])} "
            f"of those cells (its coverage), and {percent(box['density'])} of its own cells are such (its density)."
        )
    return sentences + ["No range of the axes explains where."] * (not found.boxes)
