"""How close traced frontiers come to proven optima, and what tracing costs."""

import json
import tempfile
import time
from dataclasses import replace
from pathlib import Path

import numpy as np

from analysis import open_run
from benchmarks import cases, proofs
from benchmarks.scale import measure
from benchmarks.tables import share, table
from pipeline import sweep
from pipeline.execution.connection import connected
from solver import Setting, solve
from solver.model.setting import goal_of

REFERENCE = cases.ROOT / "tests/data/cases"
PROVABLE = [("bent-6-2", "best"), ("bent-10-1", "direct"), ("bent-20-3", "direct"), ("trucks-7-2", "best")]
PROVABLE += [("trucks-7-2", "along"), ("trucks-10-1", "direct"), ("trucks-20-3", "direct")]
MILLION = ["policy.cap=range(300,500,2)", "policy.penalty=range(1,6,0.05)", "policy.credit=range(0,0.5,0.05)"]
MILLION += ["risk.measure=credibility", "risk.alpha=range(0.05,1,0.1)", "report=false"]


def _ask(folder, *query):
    return json.loads(measure("sql", folder, *query, "--format", "json").out)


def _gap(frontier, setting, paid, logistics):
    goal = goal_of(setting)
    offers = [row["cost"] + goal.carbon_cost(row["emission"]) for row in frontier if goal.allows(row["emission"])]
    return (min(offers, default=np.inf) - paid) / logistics


def two_prices() -> str:
    """The `frontier` of a sweep of two prices, at other prices and limits."""
    rows, everything = [], []
    proven = [proofs.policies_between(cases.load(REFERENCE / f"{name}.json"), way, {}) for name, way in PROVABLE]
    with connected(None, None, 0):
        for (name, way), optima in zip(PROVABLE, proven, strict=True):
            with tempfile.TemporaryDirectory() as out:
                words = ["policy.penalty=0,1", f"shipping={way}", "report=false"]
                sweep(*words, files=REFERENCE / f"{name}.json", out=out)
                frontier, (trace,) = _ask(out, "frontier"), _ask(out, "traces")
            gaps = [_gap(frontier, *optimum) for optimum in optima]
            everything += gaps
            rows.append(
                [name, way, trace["searches"], len(frontier), len(gaps), share(np.mean(gaps)), share(max(gaps))]
            )
    gaps = everything
    rows.append(["**All**", "", "", "", len(gaps), share(np.mean(gaps)), share(max(gaps))])
    return table(["Case", "Shipping", "Searches", "Frontier plans", "Proven policies", "Mean gap", "Worst"], rows)


def million() -> str:
    """A million different cells. A search for each is timed on 40 of them, and 12 are set against proofs."""
    path, rows = REFERENCE / "trucks-20-3.json", []
    case = cases.load(path)
    for way in ("direct", "best"):
        with tempfile.TemporaryDirectory() as out:
            run = measure("sweep", path, *MILLION, f"shipping={way}", "--out", out)
            (trace,), query = (
                _ask(out, "traces"),
                measure("sql", out, "SELECT cap, avg(emission) FROM results GROUP BY 1"),
            )
            report = measure("report", out)
            page = Path(out, "report.html").stat().st_size / 1e6
            boxes = measure("discover", out, "emission > cap AND alpha > 0.3", "--json")
            names = ", ".join(name for name in Setting.__annotations__ if name != "ban")
            sample = open_run(out).sql(f"SELECT paid_cost, {names} FROM results ORDER BY cell_id LIMIT 40").fetchall()
        settings = [Setting(*row[1:]) for row in sample]
        started = time.perf_counter()
        for setting in settings:
            solve(case, setting)
        alone = (time.perf_counter() - started) / len(settings) * 10**6 / 2
        gaps = ["not provable"] * 2
        if way == "direct":
            paid = {setting: row[0] for setting, row in zip(settings, sample, strict=True)}
            optima = proofs.kept(replace(case, name="million"), lambda chosen=settings[:12]: proofs.prove(case, chosen))
            found = [(paid[Setting(**setting)] - best) / logistics for setting, best, logistics in optima]
            gaps = [f"{share(np.mean(found))} of {len(found)}", share(max(found))]
        speed = [f"{run.seconds:.0f} s", f"{alone / run.seconds:,.0f} times", f"{run.megabytes:.0f} MB"]
        rows.append(
            [
                way,
                f"{trace['searches']:,}",
                *speed,
                *gaps,
                f"{query.seconds:.1f} s",
                f"{boxes.seconds:.1f} s",
                f"{report.seconds:.0f} s, {page:.1f} MB",
            ]
        )
    header = ["Shipping", "Searches", "Whole sweep", "Faster than a search for each", "Driver's peak memory"]
    return table([*header, "Mean gap", "Worst", "`sql` with a GROUP BY", "`discover`", "Report"], rows)


def _traced_and_not(*words):
    seconds = []
    for budget in ("0", "null"):
        with tempfile.TemporaryDirectory() as out:
            seconds.append(measure("sweep", *words, f"trace.searches={budget}", "--out", out).seconds)
            traces = _ask(out, "traces")
    return seconds, traces


def traced_studies() -> str:
    """The shipped studies with their reports, traced and with a search for each cell."""
    rows = []
    for study in ("demo", "permit_market"):
        (alone, traced), _ = _traced_and_not(f"study={study}")
        rows.append([f"`{study}`", f"{alone:.0f} s", f"{traced:.0f} s", f"{traced / alone:.2f}"])
    return table(["Study", "With `trace.searches=0`", "Traced", "Ratio"], rows)


def traced_sizes() -> str:
    """Two prices on a large generated case, where the budget runs out."""
    with tempfile.TemporaryDirectory() as out:
        run = measure("sweep", "instance.markets=200", "policy.penalty=0,1", "report=false", "--out", out)
        (trace,), steps = _ask(out, "traces"), _ask(out, "abatement")
    doubt = "none" if trace["widest"] is None else share(trace["widest"])
    row = [
        200,
        trace["searches"],
        f"{run.seconds:.0f} s",
        f"{sum(s['searched'] for s in steps)} of {len(steps)}",
        doubt,
    ]
    return table(
        ["Markets", "Searches", "Whole sweep", "Steps of the curve that are `searched`", "Widest doubt left"], [row]
    )
