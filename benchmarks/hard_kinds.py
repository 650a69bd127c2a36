"""Kinds of case that mislead a local search, on draws and instances that were not used for tuning."""

from dataclasses import replace

import numpy as np

from benchmarks import cases, mixed
from benchmarks.tables import share, table
from solver import Formula, Options, Setting, Vehicle, solve


def many_shapes() -> str:
    runs = [
        (solve(case, setting, Options(seed=seed)), best)
        for case, setting, best in mixed.proven(mixed.HELD_OUT)
        for seed in range(4)
    ]
    gaps = np.array([(result.figures.paid_cost - paid) / scale for result, (paid, scale) in runs if result.plan])
    counts = [(gaps > 0.01).sum(), (gaps > 0.03).sum(), len(runs) - len(gaps)]
    row = [f"{len(runs):,}", share(gaps.mean()), share(gaps.max()), *counts]
    row.append(f"{1000 * np.median([result.seconds for result, _ in runs]):.0f} ms")
    return table(["Runs", "Mean gap", "Worst", "Above 1%", "Above 3%", "Plans missed", "Median time"], [row])


def _rows(gaps: dict[bool, list[float]]) -> str:
    gaps = {"Used for tuning": gaps[True], "Not used": gaps[False], "**All**": gaps[True] + gaps[False]}
    rows = [[name, len(g), share(np.mean(g)), share(max(g)), sum(gap <= 1e-9 for gap in g)] for name, g in gaps.items()]
    return table(["Instances", "Runs", "Mean gap", "Worst", "Runs at the best known"], rows)


def short_cuts() -> str:
    """TPPLIB's class 2."""
    gaps: dict[bool, list[float]] = {True: [], False: []}
    for number, (path, best) in enumerate(cases.best_known("tpplib-class2").items()):
        result = solve(cases.load(path), Setting(), Options(seed=1, time_limit=2))
        gaps[number % 2 == 0].append(result.figures.paid_cost / best - 1)
    return _rows(gaps)


def latency() -> str:
    gaps: dict[bool, list[float]] = {True: [], False: []}
    for path, best in cases.best_known("tsplib", "minimum-latency.csv").items():
        case = replace(cases.every_market_needed(path), goods_vehicles=(Vehicle("", Formula(per_load_distance=1)),))
        result = solve(
            case, Setting(shipping="along"), Options(seed=1, time_limit=2 if len(case.places) <= 600 else 20)
        )
        gaps[path.stem not in ("kroA100", "ch150", "pr1002")].append(result.figures.paid_cost / best - 1)
    return _rows(gaps)
