"""The paper's experiments. Each study is swept into work/, where it resumes, and its table is read by SQL."""

import json

from benchmarks.cases import SHARED, WORK
from benchmarks.scale import measure
from benchmarks.tables import table

KRO_100 = [f"kro{letter}100" for letter in "ABCDE"]
TABLE_2 = [*KRO_100, "eil101", "lin105", "gr120", "kroA150", "kroB150", "ch150", "gr202"]
TABLE_3 = ["bayg29", *KRO_100, "kroA150", "kroB150", "kroA200", "kroB200", "p654"]
QIGAS = ("qiga_paper", "qiga")


def _swept(study: str, instances=()):
    """Run a study, and return a function that queries it."""
    out = WORK / study
    measure("sweep", f"study={study}", *(SHARED / f"tsplib/{name}.tsp" for name in instances), "--out", out)
    return lambda *query: json.loads(measure("sql", out, *query, "--format", "json").out)


def _span(values, form: str = ".0%") -> str:
    values = list(values)
    return f"{min(values):{form}} to {max(values):{form}}"


def paper_table2() -> str:
    runs = {(row["problem"], row["solver"]): row for row in _swept("paper_table2", TABLE_2)("solver_runs")}
    rows = []
    for solver in QIGAS:
        pairs = [(runs[name, solver], runs[name, "sga"]) for name in TABLE_2]
        savings = [_span((1 - ours[k] / ga[k] for ours, ga in pairs), ".1%") for k in ("worst", "mean", "best")]
        ahead = sum(ours["mean"] < ga["mean"] for ours, ga in pairs)
        times = _span((ours["mean_seconds"] / ga["mean_seconds"] for ours, ga in pairs), ".1f")
        rows.append([f"`{solver}`", pairs[0][0]["runs"], *savings, f"{ahead} of {len(pairs)}", times])
    header = ["Solver", "Seeds", "Saving on `sga`: worst run", "Mean", "Best run", "Cheaper on", "Time, to `sga`'s"]
    return table(header, rows)


def paper_table3() -> str:
    changes = _swept("paper_table3", TABLE_3)("relative_change")
    rows = []
    for solver in QIGAS:
        first, *later = (
            [row for row in changes if (row["solver"], row["value"]) == (solver, stock)]
            for stock in ("10-100", "40-100", "70-100")
        )
        for level in later:
            fewer = _span(1 - b["markets_visited"] / a["markets_visited"] for a, b in zip(first, level, strict=True))
            falls = [_span(-row[f"{part}_cost_change"] for row in level) for part in ("transport", "travel")]
            paid = _span((-row["paid_cost_change"] for row in level), ".1%")
            rows.append([f"`{solver}`", level[0]["seeds"], level[0]["value"], fewer, *falls, paid])
    return table(["Solver", "Seeds", "Availability", "Fall in markets", "In transport", "In travel", "In all"], rows)


def paper_table4() -> str:
    means = _swept("paper_table4")("""
        PIVOT (SELECT demand, solver || ' ' || shipping AS way,
            format('{:,.0f} / {:,.0f}', avg(travel_cost + transport_cost), avg(emission)) AS cell
            FROM results GROUP BY ALL) ON way USING first(cell) ORDER BY demand""")
    ways = [(solver, way) for solver in QIGAS for way in ("direct", "along")]
    rows = [[row["demand"], *(row[" ".join(way)] for way in ways)] for row in means]
    return table(["Demand", *(f"`{solver}`, {way}" for solver, way in ways)], rows)


def paper_table11() -> str:
    query = _swept("paper_table11", TABLE_3)
    rows = []
    for solver in QIGAS:
        field = f"solvers={solver},sga,mga"
        summary = {row["solver"]: row for row in query("solver_summary", field)}
        pairs = {frozenset((row["first"], row["second"])): row for row in query("solver_pairs", field)}
        scheffe = [pairs[frozenset((solver, other))]["scheffe_f"] for other in ("sga", "mga")]
        tests = [query("solver_anova", field)[0]["f"], *scheffe]
        wins = [summary[name]["wins"] for name in (solver, "sga", "mga")]
        rows.append([f"`{solver}`", summary[solver]["runs"], *wins, *("∞" if f is None else f"{f:.1f}" for f in tests)])
    header = ["QiGA", "Runs", "Its wins", "`sga`'s", "`mga`'s", "ANOVA F", "Scheffé F: to `sga`", "To `mga`"]
    return table(header, rows)
