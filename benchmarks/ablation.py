"""What the parts of the QiGA add: each is left out in turn, at the default effort."""

import numpy as np

from benchmarks import cases, hard_kinds, mixed, rounds, routing_sets
from benchmarks.quality import large_settings
from benchmarks.tables import table
from solver import Options, Setting, solve

FIVE = ("initialisation", "selection", "crossover", "mutation", "rotation")


def _gaps(case, setting: Setting, variants, seeds: range) -> list[list[float]]:
    """By variant and seed, to the best plan of any of these runs."""
    runs = [[solve(case, setting, Options(seed=seed, without=each)).figures for seed in seeds] for each in variants]
    top = min((figures for row in runs for figures in row if figures), key=lambda figures: figures.paid_cost)
    scale = top.travel_cost + top.transport_cost if case.goods_vehicles else top.paid_cost
    return [[(each.paid_cost - top.paid_cost) / scale if each else np.nan for each in row] for row in runs]


def _table(sets: dict, variants: dict, seeds: range) -> str:
    """The standard error is that of the seeds: all variants meet the same cases."""
    columns = []
    for problems in sets.values():
        gaps = 100 * np.array([_gaps(*problem, variants.values(), seeds) for problem in problems])
        means = np.nanmean(gaps, axis=(0, 2))
        errors = np.sqrt(np.nanmean(np.nanvar(gaps, axis=2, ddof=1), axis=0) / (len(problems) * len(seeds)))
        columns.append([f"{mean:.2f}% ± {error:.2f}" for mean, error in zip(means, errors, strict=True)])
    return table(["Left out", *sets], zip(variants, *columns, strict=True))


def ablation() -> str:
    hard = [path for path in cases.best_known("tpplib") if int(path.name.split(".")[1]) >= 200][::8]
    sets = {
        "TPPLIB, 200 markets and more": [(cases.load(path), Setting()) for path in hard],
        "Green, 100 and 200 markets": [(case, setting) for _, case, setting in large_settings()][::2],
        "Small, of many shapes": [(case, setting) for case, setting, _ in mixed.proven(mixed.HELD_OUT[:50])],
    }
    variants = {"Nothing": (), **{name.capitalize(): (name,) for name in FIVE}, "All five": FIVE}
    return _table(sets, variants | {"Local search": ("local_search",)}, range(3))


def restarts() -> str:
    """The hard kinds, on instances that were not used for tuning."""

    def untuned(name: str, read) -> list:
        return [(read(path), rounds.ROUNDS) for path in list(cases.best_known(name))[1::2]]

    sets = {
        "Mixed fleets": untuned("mixed-fleets", routing_sets.mixed_fleet),
        "Split pickups": untuned("split-pickups", routing_sets.split_pickups),
        "Rounds of many shapes": list(map(rounds.regional, rounds.HELD_OUT[:8])),
        "`trucks`, 200 markets, along": hard_kinds.long_tours(),
        "Latency, 300 to 600 places": [(case, hard_kinds.ALONG) for case in hard_kinds.scattered()],
    }
    return _table(sets, {"Nothing": (), "The population: independent restarts": ("population",)}, range(5))
