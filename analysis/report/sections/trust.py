"""How far to trust the run, and the cells that have no plan."""

from analysis.report.parts import Context, Figure, Finding, Section
from analysis.report.words import NOISE, capital, counted, listed, number, percent

MEANINGS = {
    "optimal": "A plan, proven the best",
    "feasible": "A checked plan, not proven the best",
    "infeasible": "Proven to have no plan",
    "not_found": "No plan found, none ruled out",
    "error": "The solve failed",
}


def _statuses(context: Context) -> Figure:
    question = context.ask("statuses")
    table = [
        {
            "Status": row["status"],
            "Cells": f"{row['cells']:,}",
            "Meaning or reason": capital(row["reason"] or MEANINGS[row["status"]]),
        }
        for row in question.rows
    ]
    return Figure("statuses", "Cells by status", question, table=table)


def without_plans(context: Context) -> Section | None:
    if context.has_plans:
        return None
    rows = context.ask("statuses").rows
    text = f"No cell has a plan. The commonest reason: {rows[0]['reason']}." if rows else "No cell is solved yet."
    finding = Finding(text)
    return Section("no-plan", "Why there is no plan", findings=[finding], figures=[_statuses(context)] if rows else [])


def section(context: Context) -> Section | None:
    if not context.has_plans:
        return None
    found = Section("trust", "How far to trust it", figures=[_statuses(context)])
    found.introduction = (
        "Every plan has passed an independent check of the model's rules. Gaps are shares of travel and transport "
        "cost, since the purchase bill is mostly unavoidable and would hide a poor plan."
    )
    counts = dict(context.run.rows(f"SELECT status, count(*) {context.axes.cells} GROUP BY 1"))
    phrases = {"error": "failed", "infeasible": "can have no plan", "not_found": "ended with no plan found"}
    if missing := [
        f"{counted(counts[status], 'cell')} {phrase}" for status, phrase in phrases.items() if status in counts
    ]:
        text = f"Of {sum(counts.values()):,} cells, {listed(missing)}. No figure includes them."
        found.findings.append(Finding(text))
    if doubt := _baseline_doubt(context):
        found.findings.append(Finding(doubt))
    found.findings += [Finding(note.text) for note in context.tracing if not note.commands]
    for row in (row for row in context.ask("traces").rows if row["shortfall"] and row["shortfall"] > row["tolerance"]):
        text = (
            f"Single searches ended {percent(row['shortfall'])} above the best plans known, on average. That is more "
            "than the tolerance, so the curves may still miss better plans. A higher solver.effort narrows it."
        )
        found.findings.append(Finding(text))
    gain = context.ask("pooling_gain").rows[0]
    if gain["improved"]:
        text = (
            f"Cells that differ only in policy or risk share their plans. That improved {gain['improved']:,} of "
            f"the {gain['cells']:,} that had a search of their own, by at most {percent(gain['largest_gain'])}."
        )
        found.findings.append(Finding(text))
    _add_seeds(context, found)
    _add_exact(context, found)
    return found


def _baseline_doubt(context: Context) -> str | None:
    """A sentence, where plans that the search cannot tell from a baseline by their cost differ widely in emission."""
    row, words = next(iter(context.ask("baseline_noise").rows), None), context.words
    if not row or not row["unsure"]:
        return None
    doubt = "is itself unsure, and so is every cut:"
    if row["baselines"] > 1:
        doubt = (
            f"is itself unsure for {row['unsure']:,} of {row['baselines']:,} baselines, and so is every cut measured "
            "from those: at the widest,"
        )
    cost = "the same as"
    if row["baseline_noise"]:
        cost = f"within the search's noise ({words.money(row['baseline_noise'])}) of"
    span = f"{number(row['baseline_emission_low'])} to {words.emission(row['baseline_emission_high'])}"
    return f"The emission with no policy {doubt} plans that cost {cost} the baseline emit from {span}."


def _add_seeds(context: Context, found: Section) -> None:
    question = context.ask("seed_spread")
    if "seed" not in context.swept or not question.rows:
        found.findings.append(Finding("One search seed was used. Add seed=0,1,2 to the sweep to measure the spread."))
        return
    worst = max(question.rows, key=lambda row: row["worst_spread"] or 0)
    spread = percent(worst["worst_spread"])
    text = f"Between search seeds, paid cost differs by at most {spread} of travel and transport cost"
    if (worst["worst_spread"] or 0) < NOISE:
        text = "Every search seed gave the same paid cost"
    if len(question.rows) > 1:
        text += f" (with {worst['solver']})"
    found.findings.append(Finding(f"{text}."))
    table = [
        {
            "Solver": row["solver"],
            "Mean range of paid cost": percent(row["mean_spread"]),
            "Widest": percent(row["worst_spread"]),
            "Widest range of emission": percent(row["worst_emission_spread"]),
        }
        for row in question.rows
    ]
    found.figures.append(Figure("seeds", f"Spread over {worst['seeds']} seeds", question, table=table))


def _add_exact(context: Context, found: Section) -> None:
    question = context.ask("exact_gaps")
    if not question.rows:
        text = "No cell was solved exactly. On a tiny case, solver=qiga,exact solver.time_limit=60 measures the gap."
        found.findings.append(Finding(text))
        return
    gaps = listed(
        [f"{percent(row['worst_gap'])} with {row['solver']}" for row in question.rows if row["worst_gap"] is not None]
    )
    found.findings.append(Finding(f"Where an exact solve gives a bound, paid cost is above it by at most {gaps}."))
    table = [
        {
            "Solver": row["solver"],
            "Cells with a bound": f"{row['cells']:,}",
            "With a proven optimum": f"{row['proven']:,}",
            "Plans missed": f"{row['missed']:,}",
            "Mean gap": percent(row["mean_gap"]),
            "Worst gap": percent(row["worst_gap"]),
        }
        for row in question.rows
    ]
    found.figures.append(Figure("exact-gaps", "Gaps to exact solves", question, table=table))
