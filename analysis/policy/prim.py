"""The Patient Rule Induction Method (Friedman and Fisher 1999), as Bryant and Lempert (2010) use it to find scenarios.

A box's recall (their "coverage") is its share of all cases of interest, and its density the share of its cells that
are such cases.
"""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

import numpy as np
from scipy.special import bdtrc, chdtrc

from analysis.policy.boxes import Axis, Limits, among, exact_boxes, inside, mask, sample

PEEL, LEAST_MASS, WANTED_DENSITY = 0.05, 0.01, 0.8
SIGNIFICANCE = 0.001
"""A restriction stays only if chance would hardly give its gain. It is strict, since many were tried."""
MOST_BOXES, LEAST_NEW_RECALL = 5, 0.05
DENSE_BONUS, LEAST_GAIN, NEAR_BEST = 0.25, 0.01, 0.005
"""In merit: what a dense box earns at least, what a restriction must add, and what a wider range may give up."""
REFINING_PASSES = 3


class Point(NamedTuple):
    recall: float
    density: float
    mass: float
    restricted: int


class Box(NamedTuple):
    """`curve` trades recall against density along the peeling, among the cells that earlier boxes left."""

    limits: Limits
    point: Point
    curve: list[Point]


def find_boxes(axes: Mapping[str, Axis], cases: Any) -> list[Box]:
    """The best first. Where a few boxes hold the cases exactly, it is those."""
    exact = exact_boxes(axes, cases) if axes else []
    boxes = [_exact_box(axes, cases, limits) for limits in exact] or _peeled_boxes(axes, cases)
    return sorted(boxes, key=lambda box: -merit(box.point.recall, box.point.density))


def merit(recall: Any, density: Any, usual: float = 0.0) -> Any:
    """Their harmonic mean, and a bonus for a box that is dense enough. `usual` is the density of all cells."""
    bonus = np.where(_is_dense(density, usual), max(DENSE_BONUS, usual / 2), 0.0)
    return 2 * recall * density / (recall + density + 1e-300) + bonus


def _is_dense(density: Any, usual: float) -> Any:
    """Where most cells are cases anyway, a box must also halve the share of the others."""
    return density >= max(WANTED_DENSITY, (1 + usual) / 2)


def _point(axes: Mapping[str, Axis], cases: Any, limits: Limits) -> Point:
    within = inside(axes, limits, len(cases))
    hits = cases[within].sum()
    return Point(hits / cases.sum(), hits / max(within.sum(), 1), within.mean(), len(limits))


def _exact_box(axes: Mapping[str, Axis], cases: Any, limits: Limits) -> Box:
    point = _point(axes, cases, limits)
    curve, _ = _peel({name: axes[name] for name in limits}, cases, {}, spared=limits)
    return Box(limits, point, [*(each for each in curve if each.mass > point.mass), point])


def _peeled_boxes(axes: Mapping[str, Axis], cases: Any) -> list[Box]:
    boxes: list[Box] = []
    rows = np.arange(len(cases))
    while len(boxes) < MOST_BOXES and cases[rows].sum() > LEAST_NEW_RECALL * cases.sum():
        rest = among(axes, rows)
        box = _best_box(rest, cases[rows])
        within = inside(rest, box.limits, len(rows))
        if not box.limits or (boxes and cases[rows][within].sum() < LEAST_NEW_RECALL * cases.sum()):
            break
        boxes.append(box._replace(point=_point(axes, cases, box.limits)))
        rows = rows[~within]
    return boxes


def _best_box(axes: Mapping[str, Axis], cases: Any) -> Box:
    """Peeling works from the outside, so cases at both ends of an axis stop it. It then starts from a half."""
    usual = cases.mean()

    def worth(box: Box) -> float:
        return float(merit(box.point.recall, box.point.density, usual)) if box.limits else 0.0

    box, rows = _box_from(axes, cases, {}), sample(np.arange(len(cases)))
    if _is_dense(box.point.density, usual) or not axes or not cases[rows].any():
        return box
    few = among(axes, rows)
    halves = [{name: half} for name, axis in few.items() for half in _halves(axis, cases[rows])]
    start = max(halves, key=lambda half: worth(_box_from(few, cases[rows], half)), default={})
    return max(box, _box_from(axes, cases, start), key=worth)


def _halves(axis: Axis, cases: Any) -> list[Any]:
    """Those that hold a case. Categories have no middle, so the one with most cases stands against the others."""
    if axis.is_ordered:
        half = np.arange(axis.levels) < axis.levels // 2
    else:
        half = mask(axis, np.bincount(axis.codes[cases]).argmax())
    return [each for each in (half, ~half) if each[axis.codes[cases]].any()]


def _box_from(axes: Mapping[str, Axis], cases: Any, start: Limits) -> Box:
    curve, peels = _peel(axes, cases, start, spared={})
    usual = cases.mean()
    step = max(range(len(curve)), key=lambda at: merit(curve[at].recall, curve[at].density, usual))
    limits = {name: allowed.copy() for name, allowed in start.items()}
    for name, levels in peels[:step]:
        limits.setdefault(name, np.ones(axes[name].levels, bool))[levels] = False
    limits = _refined(axes, cases, limits)
    return Box(limits, _point(axes, cases, limits), [_point(axes, cases, {}), *curve] if start else curve)


def _peel(
    axes: Mapping[str, Axis], cases: Any, start: Limits, spared: Limits
) -> tuple[list[Point], list[tuple[str, Any]]]:
    """Take off, step by step, the slice that raises the density most for its size, but none of the levels `spared`."""
    total, size, kept = cases.sum(), len(cases), inside(axes, start, len(cases))
    codes = {name: axis.codes for name, axis in axes.items()}
    curve: list[Point] = []
    peels: list[tuple[str, Any]] = []
    while True:
        cases, codes = cases[kept], {name: each[kept] for name, each in codes.items()}
        cells, hits = len(cases), cases.sum()
        curve.append(Point(hits / total, hits / cells, cells / size, len({*start, *(name for name, _ in peels)})))
        best, peel = 1e-12 / size, None
        for name, axis in axes.items():
            counts, found = (np.bincount(each, minlength=axis.levels) for each in (codes[name], codes[name][cases]))
            for levels in _slices(counts, found, axis.is_ordered):
                left = cells - counts[levels].sum()
                if max(LEAST_MASS * size, 1) <= left < cells and not (name in spared and spared[name][levels].any()):
                    gain = ((hits - found[levels].sum()) / left - hits / cells) / (cells - left)
                    if gain > best:
                        best, peel = gain, (name, levels)
        if peel is None:
            return curve, peels
        peels.append(peel)
        kept = ~mask(axes[peel[0]], peel[1])[codes[peel[0]]]


def _slices(counts: Any, found: Any, is_ordered: bool) -> list[Any]:
    """The two ends of a range, or the categories of least density."""
    share = PEEL * counts.sum()
    if not is_ordered:
        held = np.flatnonzero(counts)
        order = held[np.argsort(found[held] / counts[held], kind="stable")]
        return [order[: np.cumsum(counts[order]).searchsorted(share) + 1]]
    below = np.cumsum(counts)
    low, high = below.searchsorted(share), below.searchsorted(below[-1] - share, "right")
    return [slice(0, int(low) + 1), slice(int(high), None)]


def _refined(axes: Mapping[str, Axis], cases: Any, limits: Limits) -> Limits:
    """Paste and trim each side to its best place, and free the axes that do not matter."""
    total, usual = cases.sum(), cases.mean()

    def worth(hits: Any, cells: Any) -> Any:
        return merit(hits / total, hits / np.maximum(cells, 1), usual)

    for name in [*limits] * REFINING_PASSES:
        if name not in limits:
            continue
        axis, others = axes[name], inside(axes, limits, len(cases), name)
        counts, found = (np.bincount(axis.codes[rows], minlength=axis.levels) for rows in (others, others & cases))
        allowed = limits[name] = mask(axis, _best_levels(counts, found, worth, limits[name], axis.is_ordered))
        gain = worth(found[allowed].sum(), counts[allowed].sum()) - worth(found.sum(), counts.sum())
        if gain < LEAST_GAIN or _chance(counts, found, allowed, axis.is_ordered) > SIGNIFICANCE:
            del limits[name]
    return limits


def _chance(counts: Any, found: Any, allowed: Any, is_ordered: bool) -> float:
    """Of so dense a choice, if the axis did not matter.

    Among many categories some are always dense, so they are tested all together, by Pearson's chi-squared.
    """
    density, held = found.sum() / counts.sum(), counts > 0
    if is_ordered:
        return float(bdtrc(found[allowed].sum() - 1, counts[allowed].sum(), density))
    expected = density * counts[held]
    return float(chdtrc(held.sum() - 1, ((found[held] - expected) ** 2 / (expected * (1 - density))).sum()))


def _best_levels(counts: Any, found: Any, worth: Callable[[Any, Any], Any], allowed: Any, is_ordered: bool) -> Any:
    def best_prefix(levels: Any) -> Any:
        merits = worth(np.cumsum(found[levels]), np.cumsum(counts[levels]))
        if merits[-1] >= merits.max() - NEAR_BEST:
            return levels[: len(merits) - int(merits[::-1].argmax())]
        return levels[: int(merits.argmax()) + 1]

    if is_ordered:
        high = best_prefix(np.arange(allowed.argmax(), len(counts)))[-1]
        return best_prefix(np.arange(high, -1, -1))
    return best_prefix(np.argsort(-found / np.maximum(counts, 1), kind="stable"))
