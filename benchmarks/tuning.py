"""The settings of the algorithms without local search: one grid for all three, on generated cases."""

import itertools
from unittest.mock import patch

import numpy as np

from benchmarks import cases
from benchmarks.tables import table
from solver import Options, Setting, solve
from solver.genetic import baselines

GRID = list(itertools.product((50, 150), (0.2, 0.5, 0.75), (0.05, 0.2, 0.6)))
"""Members, crossover rate and mutation rate. The paper's ranges, but for the last mutation rate."""


def tuning() -> str:
    problems = [
        cases.bent(30, 8),
        cases.trucks(30, 9),
        cases.purchasing(50, 50, None, 7),
        cases.purchasing(50, 50, 0.9, 7),
    ]
    setting = Setting(penalty=1, shipping="direct")
    tops = [solve(case, setting).figures for case in problems]
    rows = []
    for name, (kind, *used) in baselines.TUNED.items():
        gaps = {}
        for point in GRID:
            if name == "qiga_paper" and point[2] > 0.2:
                continue  # It stays as printed.
            with patch.dict(baselines.TUNED, {name: (kind, *point)}):
                gaps[point] = np.mean(
                    [
                        (solve(case, setting, Options(name, seed, effort=0.5)).figures.paid_cost - top.paid_cost)
                        / (top.travel_cost + top.transport_cost)
                        for case, top in zip(problems, tops, strict=True)
                        for seed in range(2)
                    ]
                )
        best = min(gaps, key=gaps.get)
        rows.append(
            [
                f"`{name}`",
                tuple(used),
                f"{gaps[tuple(used)]:.0%}",
                best,
                f"{gaps[best]:.0%}",
                f"{max(gaps.values()):.0%}",
            ]
        )
    return table(["Solver", "In use", "Its gap to `qiga`", "Best of the grid", "Its gap", "Worst of the grid"], rows)
