"""Kinds of case that mislead a local search, on draws and instances that were not used for tuning."""

from dataclasses import replace

import numpy as np

from benchmarks import cases, mixed
from benchmarks.quality import against_more_effort
from benchmarks.tables import share, table
from solver import Case, Formula, Item, Options, Setting, Vehicle, solve

ALONG = Setting(shipping="along")
BY_DISTANCE = (Vehicle("purchaser", Formula(per_distance=1)),)
BY_LOAD = (Vehicle("", Formula(per_load_distance=1)),)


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
        case = replace(cases.every_market_needed(path), goods_vehicles=BY_LOAD)
        result = solve(case, ALONG, Options(seed=1, time_limit=2 if len(case.places) <= 600 else 20))
        gaps[path.stem not in ("kroA100", "ch150", "pr1002")].append(result.figures.paid_cost / best - 1)
    return _rows(gaps)


def scattered() -> list[Case]:
    """Latency cases of 300 to 600 places. Every second one has ten towns, and the others an even spread."""
    drawn = []
    for number, places in enumerate((300, 400, 500, 600)):
        draw = np.random.default_rng([12, places])
        points = draw.uniform(0, 1000, (places, 2))
        if number % 2 == 0:
            points = points[draw.integers(10, size=places)] + draw.normal(0, 60, (places, 2))
        distance = np.linalg.norm(points[:, None] - points, axis=2).round()
        available = np.r_[0, np.ones(places - 1, int)][:, None]
        names, items = tuple(map(str, range(places))), (Item("parcel", places - 1),)
        drawn.append(Case("scattered", names, distance, items, 0.0 * available, available, BY_DISTANCE, BY_LOAD))
    return drawn


def large_latency() -> str:
    """Five seeds of 2 s, against the best of those and of a run of 60 s."""
    gaps = []
    for case in scattered():
        runs = [Options(seed=seed, time_limit=2) for seed in range(5)] + [Options(seed=99, time_limit=60)]
        costs = np.array([solve(case, ALONG, options).figures.paid_cost for options in runs])
        gaps += list(costs[:-1] / costs.min() - 1)
    return table(["Runs", "Mean gap", "Worst"], [[len(gaps), share(np.mean(gaps)), share(max(gaps))]])


def long_tours() -> list[tuple[Case, Setting]]:
    """Three draws of `trucks` with 200 markets, shipped along: with no policy, a flat price and a kink."""
    drawn = []
    for policy, seed in enumerate((2001, 2002, 2003)):
        case = cases.trucks(200, seed)
        drawn.append((case, cases.policies(case, "along", *cases.emission_range(case, "along"))[policy]))
    return drawn


def long_tours_along() -> str:
    return against_more_effort([("`trucks`, 200 markets, along", long_tours(), 4)])
