"""How close the QiGA comes to optima and best-known values, and how fast."""

from collections import Counter

import numpy as np

from benchmarks import cases, proofs
from benchmarks.tables import share, table
from solver import Options, Setting, solve
from solver.solvers import load_solver

SEEDS = (0, 1, 2)
SECONDS = 2.0


def _summary(gaps: list[float]) -> list[object]:
    return [len(gaps), share(np.mean(gaps)), share(max(gaps))]


def proven() -> str:
    """Green gaps on settings with proven optima."""
    rows = []
    for name, settings in (("Reference", cases.reference_settings()), ("Generated", proofs.green(range(1, 5)))):
        gaps, ten, missed, count = [], [], 0, 0
        for case, setting, best in settings:
            count += 1
            for seed in SEEDS:
                result = solve(case, setting, Options(seed=seed))
                missed += (result.plan is None) != (best is None)
                if best and result.plan:
                    gaps.append((result.figures.paid_cost - best[0]) / best[1])
                if len(case.places) == 11 and setting.shipping == "direct":
                    ten.append(1000 * result.seconds)
        above = sum(gap > 0.01 for gap in gaps)
        rows.append([name, count, *_summary(gaps), above, missed, f"{np.median(ten):.0f} ms"])
    header = ["Cases", "Settings", "Runs with a plan", "Mean gap", "Worst", "Runs above 1%", "Plans missed"]
    return table([*header, "Median time, 10 markets, direct"], rows)


def exact() -> str:
    """The exact solver on the reference settings, and the QiGA's speed beside it."""
    ratios, planned, seconds, agreed, statuses = [], [], [], 0, Counter()
    for case, setting, best in cases.reference_settings():
        slow, fast = solve(case, setting, Options("exact", time_limit=120)), solve(case, setting)
        statuses[slow.status] += 1
        agreed += abs(slow.figures.paid_cost - best[0]) < 1e-2 if best else slow.status == "infeasible"
        seconds.append(slow.seconds)
        ratios.append(slow.seconds / fast.seconds if fast.seconds else 1.0)
        planned.append(best is not None)
    found = ", ".join(f"{count} {status}" for status, count in statuses.most_common())
    times = [f"{np.median(seconds):.2f} s", f"{max(seconds):.0f} s"]
    faster = [f"{np.exp(logs.mean()):.0f} times" for logs in (np.log(ratios), np.log(ratios)[planned])]
    header = ["Settings", "Same answer as the reference", "Median time", "Longest", "QiGA faster by (geometric mean)"]
    return table([*header, "Where a plan exists"], [[found, agreed, *times, *faster]])


def tpplib() -> str:
    """TPPLIB, and generated instances of its kinds with proven optima."""
    gaps: dict[str, list[float]] = {"Class 3": [], "Class 4": [], "Generated, proven": []}
    records = {}
    instances = [
        ("Class 4" if path.name.startswith("Cap") else "Class 3", cases.load(path), best, SEEDS)
        for path, best in cases.best_known("tpplib").items()
    ]
    for kind, case, best, seeds in instances + [("Generated, proven", *pair, (0,)) for pair in proofs.purchasing()]:
        for seed in seeds:
            result = solve(case, Setting(), Options(seed=seed, time_limit=SECONDS))
            gaps[kind].append(round(result.figures.paid_cost / best - 1, 9))
            if result.figures.paid_cost < min(best - 0.5, records.get(case.name, [best])[0]):
                records[case.name] = [result.figures.paid_cost, best, [stop.place for stop in result.plan.stops]]
    rows = [[kind, *_summary(each), sum(gap <= 0 for gap in each)] for kind, each in gaps.items()]
    text = table(["Instances", "Runs", "Mean gap", "Worst", "Runs at or under the best known"], rows)
    for name, (cost, best, tour) in records.items():
        text += f"\n\n`{name}`: **{cost:.0f}**, checked by the evaluator, against a best-known {best:.0f}. The tour:"
        text += f"\n\n```text\n1 {' '.join(tour)}\n```"
    return text


def tsplib() -> str:
    """TSPLIB up to 202 nodes with every market needed."""
    gaps = []
    for path, best in cases.best_known("tsplib", "optimal-tours.csv").items():
        case = cases.every_market_needed(path)
        if len(case.places) <= 202:
            gaps.append(solve(case, Setting(), Options(time_limit=SECONDS)).figures.paid_cost / best - 1)
    return table(["Instances", "Mean gap", "Worst"], [_summary(gaps)])


def large_settings():
    """Green cases of 100 and 200 markets, each size with two of the policies."""
    for family in (cases.bent, cases.trucks):
        for markets, seed, policies in ((100, 5, (0, 2)), (200, 6, (1, 3))):
            case = family(markets, seed)
            for shipping in ("direct", "along"):
                settings = cases.policies(case, shipping, *cases.emission_range(case, shipping))
                for policy in policies:
                    yield family.__name__, case, settings[policy]


def gaps_to_more_effort(case, setting: Setting, seeds) -> list[tuple[float, float]]:
    """Each seed's green gap and seconds, against the best of those runs and of one with 30 times the effort."""
    results = [solve(case, setting, Options(seed=seed)) for seed in seeds]
    longer = solve(case, setting, Options(seed=99, effort=30))
    best = min((result.figures for result in (*results, longer)), key=lambda figures: figures.paid_cost)
    logistics = best.travel_cost + best.transport_cost
    return [((result.figures.paid_cost - best.paid_cost) / logistics, result.seconds) for result in results]


def against_more_effort(kinds) -> str:
    """A row for each kind: its name, its cases with their settings, and the number of seeds."""
    rows = []
    for name, drawn, seeds in kinds:
        load_solver("qiga", drawn[0][1].shipping)
        gaps, seconds = zip(*(run for each in drawn for run in gaps_to_more_effort(*each, range(seeds))), strict=True)
        rows.append([name, *_summary(gaps), f"{np.mean(seconds):.1f} s"])
    return table(["Cases", "Runs", "Mean gap", "Worst", "Mean time"], rows)


def large() -> str:
    """Default effort against the best that 30 times the effort, or any of the runs, finds."""
    groups: dict[tuple[str, int, str], list[tuple[float, float]]] = {}
    for family, case, setting in large_settings():
        runs = gaps_to_more_effort(case, setting, SEEDS)
        groups.setdefault((family, len(case.places) - 1, setting.shipping), []).extend(runs)
    groups["**All**", "", ""] = [run for runs in groups.values() for run in runs]
    rows = [
        [*group, *_summary([gap for gap, _ in runs]), f"{np.mean([seconds for _, seconds in runs]):.1f} s"]
        for group, runs in groups.items()
    ]
    return table(["Family", "Markets", "Shipping", "Runs", "Mean gap", "Worst", "Mean time"], rows)
