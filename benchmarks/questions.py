"""Scenario discovery against EMA Workbench, and the speed of the policy questions on large runs."""

import json
import tempfile
import time

import numpy as np

from analysis.policy import prim
from analysis.policy.boxes import Axis
from benchmarks.scale import measure
from benchmarks.tables import table

CELLS, NOISE = 3000, 0.03
SHAPES = {
    "A box on 2 of 6 axes": lambda x: (x["a"] > 0.6) & (x["b"] < 0.5),
    "A box with categories": lambda x: (x["a"] > 0.4) & (x["c"] < 0.7) & np.isin(x["kind"], (0, 2)),
    "A slanted edge": lambda x: x["a"] + x["b"] > 1.3,
    "Two boxes": lambda x: ((x["a"] < 0.25) & (x["b"] < 0.7)) | ((x["c"] > 0.85) & (x["d"] > 0.5)),
}
MATTERING = dict(zip(SHAPES, ({"a", "b"}, {"a", "c", "kind"}, {"a", "b"}, {"a", "b", "c", "d"}), strict=True))


def _ours(columns, cases):
    codes = {name: np.unique(values, return_inverse=True)[1] for name, values in columns.items()}
    axes = {name: Axis(each, int(each.max()) + 1, name != "kind", name != "kind") for name, each in codes.items()}
    box = prim.find_boxes(axes, cases)[0]
    return np.logical_and.reduce([allowed[codes[name]] for name, allowed in box.limits.items()]), set(box.limits)


def _ema(columns, cases):
    """The box of its peeling that our own rule would choose."""
    import pandas as pd
    from ema_workbench.analysis import prim as reference

    frame = pd.DataFrame(columns).astype({"kind": "category"})
    box = reference.Prim(frame, cases, threshold=prim.WANTED_DENSITY, mass_min=prim.LEAST_MASS).find_box()
    curve = box.peeling_trajectory
    step = int(np.argmax(prim.merit(curve["coverage"].to_numpy(float), curve["density"].to_numpy(float))))
    limits, within = box.box_lims[step], {}
    for name, values in columns.items():
        low, high = limits[name]
        within[name] = np.isin(values, list(low)) if name == "kind" else (values >= low) & (values <= high)
    return np.logical_and.reduce(list(within.values())), {name for name, rows in within.items() if not rows.all()}


def discovery() -> str:
    rows = []
    for name, shape in SHAPES.items():
        scores, seconds = [], np.zeros(2)
        for seed in range(100, 110):
            draw = np.random.default_rng(seed)
            columns = {axis: draw.random(CELLS) for axis in "abcde"} | {"kind": draw.integers(0, 4, CELLS)}
            cases, boxes, score = shape(columns) ^ (draw.random(CELLS) < NOISE), [], []
            for at, find in enumerate((_ours, _ema)):
                started = time.perf_counter()
                inside, restricted = find(columns, cases)
                seconds[at] += (time.perf_counter() - started) * (seed > 100)
                boxes.append(inside)
                score += [cases[inside].sum() / cases.sum(), cases[inside].mean(), len(restricted - MATTERING[name])]
            scores.append([*score, (boxes[0] & boxes[1]).sum() / (boxes[0] | boxes[1]).sum()])
        mean, total, least = np.mean(scores, axis=0), np.sum(scores, axis=0), np.min(scores, axis=0)
        pairs = [f"{mean[at]:.2f} / {mean[at + 3]:.2f}" for at in (0, 1)]
        speed = f"{seconds[1] / seconds[0]:.0f} times"
        rows.append([name, *pairs, f"{total[2]:.0f} / {total[5]:.0f}", f"{mean[6]:.2f}", f"{least[6]:.2f}", speed])
    header = ["Condition", "Coverage", "Density", "Needless axes, in all", "Mean overlap", "Least", "Faster by"]
    return table(header, rows)


def big_market() -> str:
    """A thousand traced firms under a cap that falls for thirty years."""
    words = ["fleet=freight", "instance.weight=100", "instance.markets=6", "instance.width=300", "shipping=direct"]
    words += ["instance.seed=range(0,1000)", "policy.penalty=0,1", "solver.effort=0.1", "report=false"]
    with tempfile.TemporaryDirectory() as out:
        swept = measure("sweep", *words, "--out", out)
        demand = json.loads(measure("sql", out, "market_demand", "--format", "json").out)
        caps = np.linspace(demand[0]["emission"], 1.05 * demand[-1]["emission"], 30).round(1)
        one = measure("market", out, "--total-cap", caps[15], "--json")
        path = measure("market", out, "--total-cap", ",".join(map(str, caps)), "--interest", 0.05, "--json")
    row = ["1,000", f"{len(demand):,}", *(f"{run.seconds:.1f} s" for run in (swept, one, path))]
    return table(["Firms", "Steps of their demand", "Sweep", "One cap", "30 years, with banking and without"], [row])
