"""Cost and emission against each part of the policy."""

from collections import Counter

from analysis.queries.named import Question, Row
from analysis.report import charts
from analysis.report.charts import Point
from analysis.report.curves import cost_and_emission, curve_figure, curve_finding
from analysis.report.parts import Context, Figure, Finding, Section
from analysis.report.words import capital, listed, number
from analysis.run.columns import INSTRUMENTS, POLICY

BILLS = {"penalties": "Penalties collected", "credits": "Credits paid"}
STATES = {
    "over the cap": "#e8a06c",
    "cap binds": "#0b6e6e",
    "under the cap": "#b5dcd6",
    "no plan": "#999",
    "failed": "#b3261e",
}
INSTRUMENT_WORDS = {
    "toll": ("tolls", "A toll is charged on the distance driven by vehicles that run on fuel."),
    "subsidy": ("subsidies", "A subsidy is paid on the distance driven by electric vehicles."),
    "ban": ("bans", "A ban takes the vehicles that it names off the road."),
}


def on_vehicles(context: Context) -> Section | None:
    columns = [column for column in INSTRUMENTS if column in context.swept]
    if not columns or not context.has_plans:
        return None
    names, sentences = zip(*(INSTRUMENT_WORDS[column] for column in columns), strict=True)
    found = Section("vehicle-policy", capital(listed(names)), " ".join(sentences))
    for column in columns:
        found.findings += curve_finding(context, column)
        found.figures += cost_and_emission(context, column)
    return found


def section(context: Context) -> Section | None:
    columns = [column for column in POLICY if column in context.swept and column not in INSTRUMENTS]
    if not columns or not context.has_plans:
        return None
    found = Section("policy", "Carbon price" if columns == ["penalty"] and context.words.flat else "Cap and penalty")
    found.introduction = (
        "The carbon bill is the price times the emission."
        if context.words.flat and "cap" not in columns and not context.reference["cap"]
        else "The carbon bill is the penalty on emission above the cap, less the credit for emission below it."
    )
    if not context.is_priced:
        found.title = "Emission limit"
        found.introduction = "A plan may not emit more than the limit, and pays nothing for what it emits."
    elif context.words.flat and "cap" in columns:
        found.introduction += " Here the credit equals the penalty, so the cap moves the bill but never the plan."
    for column in columns:
        found.findings += curve_finding(context, column)
        found.figures += cost_and_emission(context, column)
    if "max_emission" in columns:
        found.findings += _tightest_limit(context)
    pair = [context.swept[column] for column in ("cap", "penalty") if column in columns]
    if pair and not any(axis.partners for axis in pair) and "cap" not in context.axes.rivals("penalty"):
        grid = context.ask("policy_grid")
        if any(row["cap"] for row in grid.rows):
            found.findings += _states(context, grid)
            found.figures += [_state_map(context, grid), _bills(context, grid)]
        if len(pair) == 2:
            found.figures += curve_figure(context, "cap", {"paid_cost": ""}, "Cost with the carbon bill", by="penalty")
    return found


def _where(context: Context, row: Row) -> str:
    return context.words.settings({"cap": row["cap"], "penalty": row["penalty"]})


def _state_map(context: Context, grid: Question) -> Figure:
    words = context.words

    def tip(row: Row) -> str:
        text = f"{capital(_where(context, row))}: {row['state']}"
        if row["cost"] is not None:
            text += f", emission {number(row['emission'], 5)}, paid cost {number(row['paid_cost'], 5)}"
        return text

    points = [
        Point(words.bare("cap", r["cap"]), r["state"], tip(r), words.bare("penalty", r["penalty"])) for r in grid.rows
    ]
    spec = charts.tiles(points, words.title("cap"), words.title("penalty"), STATES)
    note = "The cap binds where the firm cuts its emission to keep within it. Over the cap, it complies by paying."
    return Figure("map-state", "Over or under the cap", grid, spec, note)


def _bills(context: Context, grid: Question) -> Figure:
    words, along = context.words, "cap" if "cap" in context.swept else "penalty"
    other = "penalty" if along == "cap" else "cap"
    level = min({row[other] for row in grid.rows}, key=lambda value: (abs(value - context.reference[other]), value))
    points = [
        Point(
            words.scaled(along, row[along]),
            row[key],
            f"{capital(_where(context, row))}: {key} {number(row[key])}",
            label,
        )
        for key, label in BILLS.items()
        for row in grid.rows
        if row[other] == level
    ]
    spec = charts.lines(points, words.title(along), capital(words.money_unit))
    return Figure("bills", "Penalties collected and credits paid", grid, spec, f"At {words.settings({other: level})}.")


def _states(context: Context, grid: Question) -> list[Finding]:
    words, counts = context.words, Counter(row["state"] for row in grid.rows)
    phrases = {
        "cap binds": "the cap binds in {}",
        "over the cap": "the firm emits more than the cap and pays the penalty in {}",
        "under the cap": "the firm is under the cap anyway in {}",
        "no plan": "no plan is known in {}",
    }
    parts = [phrase.format(counts[state]) for state, phrase in phrases.items() if counts[state]]
    text = f"Of {len(grid.rows)} policies, {'; '.join(parts)}."
    if binding := [row for row in grid.rows if row["state"] == "cap binds"]:
        text += f" The tightest cap that binds is at {_where(context, binding[0])}."
    findings, planned = (
        [Finding(text, grid)],
        [row for row in grid.rows if row["cost"] is not None],
    )
    for key, label in BILLS.items():
        top = max(planned, key=lambda row: row[key], default=None)
        if top and top[key]:
            findings.append(Finding(f"{label} peak at {words.money(top[key])}, at {_where(context, top)}.", grid))
    return findings


def _tightest_limit(context: Context) -> list[Finding]:
    question = context.ask("curve", axis="max_emission")
    failed = [row for row in question.rows if row["status"] in ("infeasible", "not_found") and row["value"] is not None]
    if not failed or context.swept["max_emission"].partners:
        return []
    proof = "No plan exists" if failed[-1]["status"] == "infeasible" else "The search found no plan"
    return [
        Finding(
            f"{proof} under an emission limit of {context.words.emission(failed[-1]['value'])}.",
            question,
        )
    ]
