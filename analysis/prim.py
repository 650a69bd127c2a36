"""The Patient Rule Induction Method (Friedman and Fisher 1999), as Bryant and Lempert (2010) use it to find scenarios.

A box's coverage is its share of all cases of interest, and its density the share of its cells that are such cases.
"""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
from scipy.special import bdtrc

PEEL, LEAST_MASS, WANTED_DENSITY = 0.05, 0.01, 0.8
SIGNIFICANCE = 0.001
"""A restriction stays only if chance would hardly give its gain. It is strict, since many were tried."""
MOST_BOXES, LEAST_NEW_COVERAGE = 5, 0.05
Limits = dict[str, Any]
"""For each restricted axis, a mask of the levels that it allows."""


class Axis(NamedTuple):
    """`codes` has each cell's level, from 0. Ordered levels are restricted to a range."""

    codes: Any
    levels: int
    is_ordered: bool


class Point(NamedTuple):
    coverage: float
    density: float
    mass: float
    restricted: int


class Box(NamedTuple):
    """`curve` trades coverage against density along the peeling, among the cells that earlier boxes left."""

    limits: Limits
    point: Point
    curve: list[Point]


def find_boxes(axes: Mapping[str, Axis], cases: Any) -> list[Box]:
    """The best first."""
    boxes: list[Box] = []
    rows = np.arange(len(cases))
    while len(boxes) < MOST_BOXES and cases[rows].sum() > LEAST_NEW_COVERAGE * cases.sum():
        rest = {name: axis._replace(codes=axis.codes[rows]) for name, axis in axes.items()}
        curve, peels = _peel(rest, cases[rows])
        step = max(range(len(curve)), key=lambda at: merit(curve[at].coverage, curve[at].density))
        limits: Limits = {}
        for name, levels in peels[:step]:
            limits.setdefault(name, np.ones(axes[name].levels, bool))[levels] = False
        limits = _refined(rest, cases[rows], limits)
        inside = _inside(rest, limits, len(rows))
        if not limits or (boxes and cases[rows][inside].sum() < LEAST_NEW_COVERAGE * cases.sum()):
            break
        whole = _inside(axes, limits, len(cases))
        point = Point(cases[whole].sum() / cases.sum(), cases[whole].mean(), whole.mean(), len(limits))
        boxes.append(Box(limits, point, curve))
        rows = rows[~inside]
    return sorted(boxes, key=lambda box: -merit(box.point.coverage, box.point.density))


def merit(coverage: Any, density: Any) -> Any:
    """Their harmonic mean, with a box that is dense enough before any that is not."""
    return 2 * coverage * density / (coverage + density + 1e-300) + 0.25 * (density >= WANTED_DENSITY)


def _inside(axes: Mapping[str, Axis], limits: Limits, size: int, besides: str = "") -> Any:
    inside = np.ones(size, bool)
    for name in limits.keys() - {besides}:
        inside &= limits[name][axes[name].codes]
    return inside


def _peel(axes: Mapping[str, Axis], cases: Any) -> tuple[list[Point], list[tuple[str, Any]]]:
    """Take off, step by step, the slice that raises the density most for its size."""
    total, size, codes = cases.sum(), len(cases), {name: axis.codes for name, axis in axes.items()}
    curve: list[Point] = []
    peels: list[tuple[str, Any]] = []
    while True:
        cells, hits = len(cases), cases.sum()
        curve.append(Point(hits / total, hits / cells, cells / size, len({name for name, _ in peels})))
        best, peel = 1e-12 / size, None
        for name, axis in axes.items():
            counts, found = (np.bincount(each, minlength=axis.levels) for each in (codes[name], codes[name][cases]))
            for levels in _slices(counts, axis.is_ordered):
                left = cells - counts[levels].sum()
                if left >= max(LEAST_MASS * size, 1) and left < cells:
                    gain = ((hits - found[levels].sum()) / left - hits / cells) / (cells - left)
                    best, peel = (gain, (name, levels)) if gain > best else (best, peel)
        if peel is None:
            return curve, peels
        peels.append(peel)
        allowed = np.ones(axes[peel[0]].levels, bool)
        allowed[peel[1]] = False
        kept = allowed[codes[peel[0]]]
        cases, codes = cases[kept], {name: each[kept] for name, each in codes.items()}


def _slices(counts: Any, is_ordered: bool) -> list[slice]:
    if not is_ordered:
        return [slice(level, level + 1) for level in np.flatnonzero(counts).tolist()]
    below, share = np.cumsum(counts), PEEL * counts.sum()
    low, high = below.searchsorted(share), below.searchsorted(below[-1] - share, "right")
    return [slice(0, int(low) + 1), slice(int(high), None)]


def _refined(axes: Mapping[str, Axis], cases: Any, limits: Limits) -> Limits:
    """Paste and trim each side to its best place, and free the axes that do not matter."""
    total = cases.sum()
    for name in [*limits] * 3:
        if name not in limits:
            continue
        axis, others = axes[name], _inside(axes, limits, len(cases), name)
        counts, found = (np.bincount(axis.codes[rows], minlength=axis.levels) for rows in (others, others & cases))
        allowed = _best_levels(counts, found, total, limits[name], axis.is_ordered)
        cells, hits = counts[allowed].sum(), found[allowed].sum()
        gain = merit(hits / total, hits / max(cells, 1)) - merit(found.sum() / total, found.sum() / counts.sum())
        is_chance = bdtrc(hits - 1, cells, found.sum() / counts.sum()) > SIGNIFICANCE
        is_clear_cut = hits == found.sum() and hits == cells < counts.sum()
        limits[name] = allowed
        if gain < 0.01 or (is_chance and not is_clear_cut):
            del limits[name]
    return limits


def _best_levels(counts: Any, found: Any, total: int, allowed: Any, is_ordered: bool) -> Any:
    def best_prefix(levels: Any) -> Any:
        cells, hits = np.cumsum(counts[levels]), np.cumsum(found[levels])
        merits = merit(hits / total, hits / np.maximum(cells, 1))
        return levels[
            : len(merits) - int(merits[::-1].argmax())
            if merits[-1] >= merits.max() - 0.005
            else int(merits.argmax()) + 1
        ]

    if is_ordered:
        high = best_prefix(np.arange(allowed.argmax(), len(counts)))[-1]
        kept = best_prefix(np.arange(high, -1, -1))
    else:
        kept = best_prefix(np.argsort(-found / np.maximum(counts, 1), kind="stable"))
    mask = np.zeros(len(counts), bool)
    mask[kept] = True
    return mask
