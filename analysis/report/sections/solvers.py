"""A comparison of solvers."""

from analysis.queries.significance import f_test, signed_rank_tests
from analysis.report import charts
from analysis.report.charts import Point
from analysis.report.parts import Context, Figure, Finding, Section
from analysis.report.words import counted, number, percent

PAID_COSTS = {"best": "Best paid cost", "mean": "Mean", "worst": "Worst"}
TABLE_ROWS, MOST_RUNS = 48, 960
"""With more pairs of a problem and a solver than the second, the table by problem is left out."""


def _p(value: float | None) -> str:
    if value is None:
        return "n/a"
    return "< 0.001" if value < 0.001 else f"{value:.3f}"


def section(context: Context) -> Section | None:
    if not any(column.startswith("solver") for column in context.swept):
        return None
    summary = context.ask("solver_summary")
    if len(summary.rows) < 2:
        return None
    best, second = summary.rows[:2]
    found = Section("solvers", "Solvers compared")
    found.introduction = (
        "Each solver's own searches, before pooling. A run wins if no other solver pays less on the same problem with "
        "the same seed, so ties count for all. Gaps are to the best run of any solver, as a share of travel and "
        "transport cost."
    )
    text = (
        f"Over {counted(best['problems'], 'problem')}, {best['solver']} wins {best['wins']:,} of {best['runs']:,} "
        f"runs with a mean gap of {percent(best['mean_gap'])}; next is {second['solver']}, "
        f"with {second['wins']:,} and {percent(second['mean_gap'])}."
    )
    found.findings.append(Finding(text))
    rows = [row for row in summary.rows if row["mean_gap"] is not None]
    points = [Point(r["solver"], 100 * r["mean_gap"], f"{r['solver']}: {percent(r['mean_gap'])}") for r in rows]
    found.figures.append(Figure("solver-gaps", "Mean gap", summary, charts.bars(points, None, "Mean gap (%)")))
    table = [
        {"Solver": row["solver"], "Wins": f"{row['wins']:,}", "No plan": f"{row['missed']:,}"}
        | {"Mean gap": percent(row["mean_gap"]), "Worst gap": percent(row["worst_gap"])}
        | {"Seconds": number(row["mean_seconds"])}
        for row in summary.rows
    ]
    found.figures.append(Figure("solver-summary", "All runs", summary, table=table))
    _add_tests(context, found)
    runs = context.ask("solver_runs")
    if best["problems"] * len(summary.rows) <= MOST_RUNS:
        table = [
            {"Problem": row["problem"], "Solver": row["solver"], "Wins": f"{row['wins']} of {row['runs']}"}
            | {heading: number(row[key], 5) for key, heading in PAID_COSTS.items()}
            for row in runs.rows[:TABLE_ROWS]
        ]
        note = f"The first {TABLE_ROWS} rows; the CSV has all." if len(runs.rows) > TABLE_ROWS else ""
        found.figures.append(Figure("solver-runs", "By problem", runs, note=note, table=table))
    return found


def _add_tests(context: Context, found: Section) -> None:
    anova, pairs = context.ask("solver_anova").rows[0], context.ask("solver_pairs")
    text = (
        "An analysis of variance of wins is undefined here: it needs several problems, and wins that vary between them."
    )
    if anova["f"] is not None:
        p = _p(f_test(anova["f"], anova))
        text = (
            f"An analysis of variance of wins by problem gives F({anova['between_df']}, {anova['within_df']}) = "
            f"{anova['f']:,.2f}, with p {p if p.startswith('<') else f'= {p}'}."
        )
    found.findings.append(Finding(text))
    wilcoxon = signed_rank_tests(context.axes)
    table = [
        {
            "Pair": f"{row['first']} against {row['second']}",
            "Mean wins": f"{number(row['first_wins'])} and {number(row['second_wins'])}",
            "Scheffé's F": number(row["scheffe_f"]),
            "Its p": _p(f_test(row["scheffe_f"], anova)),
            "First is cheaper in": f"{row['ahead']} of {row['pairs']}",
            "Wilcoxon's p": _p(wilcoxon.get((row["first"], row["second"]))),
        }
        for row in pairs.rows[:TABLE_ROWS]
    ]
    note = (
        "Wins on one problem are not independent between solvers, as the F tests assume; the paired rank test does not "
        "need that. It leaves out ties, and is not corrected for the number of pairs."
    )
    found.figures.append(Figure("solver-pairs", "Are the differences real?", pairs, note=note, table=table))
