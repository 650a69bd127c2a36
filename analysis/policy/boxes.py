"""Boxes of cells, and the search for a few that hold all cases of interest and no other cell.

It is sequential covering: each box is cut down around one case by FOIL's gain (Quinlan 1990), and then widened.
"""

import math
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

FEW_BOXES, MOST_BOXES = 4, 10
TRIES, SAMPLE = 8, 5000
Limits = dict[str, Any]
"""For each restricted axis, a mask of the levels that it allows."""


class Axis(NamedTuple):
    """`codes` has each cell's level, from 0. Ordered levels are restricted to a range."""

    codes: Any
    levels: int
    is_ordered: bool
    is_sampled: bool = False


def among(axes: Mapping[str, Axis], rows: Any) -> dict[str, Axis]:
    return {name: axis._replace(codes=axis.codes[rows]) for name, axis in axes.items()}


def inside(axes: Mapping[str, Axis], limits: Limits, size: int, besides: str = "") -> Any:
    within = np.ones(size, bool)
    for name in limits.keys() - {besides}:
        within &= limits[name][axes[name].codes]
    return within


def mask(axis: Axis, levels: Any) -> Any:
    allowed = np.zeros(axis.levels, bool)
    allowed[levels] = True
    return allowed


def sample(rows: Any, size: int = SAMPLE) -> Any:
    """The same rows each time."""
    return rows if len(rows) <= size else np.random.default_rng(0).choice(rows, size, replace=False)


def exact_boxes(axes: Mapping[str, Axis], cases: Any) -> list[Limits]:
    """Boxes whose union is the cases. None at all, if that takes so many that they explain nothing."""
    boxes: list[Limits] = []
    left = cases.copy()
    while left.any():
        limits = _next_box(axes, cases, left) if len(boxes) < MOST_BOXES else None
        if limits is None:
            return []
        gained = left & inside(axes, limits, len(cases))
        if gained.sum() * MOST_BOXES < left.sum():  # Later boxes are mostly smaller still.
            return []
        boxes.append(limits)
        left &= ~gained
    boxes = _without_spares(axes, cases, boxes)
    is_few = len(boxes) <= FEW_BOXES and not any(axes[name].is_sampled for limits in boxes for name in limits)
    return boxes if is_few or _is_shorter_than_a_list(axes, cases, boxes) else []


def _next_box(axes: Mapping[str, Axis], cases: Any, left: Any) -> Limits | None:
    """The box without other cells that holds most of the cases `left`. It is chosen on a sample, and fitted to all."""
    wanted = sample(np.flatnonzero(left))
    rows = np.r_[wanted, sample(np.flatnonzero(~cases))]
    few, is_case, tried = among(axes, rows), cases[rows], []
    for anchor in sample(np.arange(len(wanted)), TRIES):
        limits = _cut_down(few, is_case, is_case, anchor, {})
        if limits is None:
            return None
        limits = _widened(few, is_case, anchor, limits)
        tried.append((inside(few, limits, len(rows)).sum(), -len(limits), wanted[anchor], limits))
        if tried[-1][0] == len(wanted):
            break
    *_, anchor, best = max(tried, key=lambda each: each[:2])
    limits = _cut_down(axes, cases, left, anchor, best)
    return None if limits is None else _widened(axes, cases, anchor, limits)


def _cut_down(axes: Mapping[str, Axis], cases: Any, wanted: Any, anchor: int, limits: Limits) -> Limits | None:
    """Cut around the cell `anchor` until only cases are left. None if no axis tells it from another cell."""
    limits = dict(limits)
    rows = np.flatnonzero(inside(axes, limits, len(cases)) & (wanted | ~cases))
    while len(misses := rows[~cases[rows]]):
        hits = rows[cases[rows]]
        # Some cut can always take off this share, and asking for it keeps the cuts few.
        most_misses = len(misses) - math.ceil(len(misses) / (2 * len(axes)))
        cuts = [
            (gain, name in limits, name, levels)
            for name, axis in axes.items()
            for gain, levels in _cuts(axis, hits, misses, axis.codes[anchor], most_misses)
        ]
        if not cuts:
            return None
        *_, name, levels = max(cuts, key=lambda cut: cut[:2])
        limits[name] = limits.get(name, True) & mask(axes[name], levels)
        rows = rows[limits[name][axes[name].codes[rows]]]
    return limits


def _cuts(axis: Axis, hits: Any, misses: Any, anchor: int, most_misses: int) -> list[tuple[float, Any]]:
    """The gain and the levels kept, for the best cut from each side."""
    found, missed = (np.bincount(axis.codes[rows], minlength=axis.levels) for rows in (hits, misses))
    held = np.flatnonzero(found)
    if axis.is_ordered:
        orders = [np.arange(axis.levels), np.arange(axis.levels)[::-1]]
    else:
        orders = [held[np.lexsort((missed[held] / found[held], held != anchor))]]
    cuts = []
    for order in orders:
        first = int((order == anchor).argmax())
        kept, wrong = np.cumsum(found[order]), np.cumsum(missed[order])
        ends = first + np.flatnonzero((wrong[first:] <= most_misses) & (found[order[first:]] > 0))
        if len(ends):
            gains = kept[ends] * np.log(kept[ends] / (kept[ends] + wrong[ends]) * (1 + len(misses) / len(hits)))
            cuts.append((float(gains.max()), order[: ends[gains.argmax()] + 1]))
    return cuts


def _widened(axes: Mapping[str, Axis], cases: Any, anchor: int, limits: Limits) -> Limits:
    """Free each axis that keeps out no other cell, and move the other sides out to their last case."""
    limits = dict(limits)
    for name in sorted(limits, key=lambda name: limits[name].mean(), reverse=True):
        if cases[inside(axes, limits, len(cases), name)].all():
            del limits[name]
    for name in [*limits]:
        axis, others = axes[name], inside(axes, limits, len(cases), name)
        has_case, has_miss = mask(axis, axis.codes[others & cases]), mask(axis, axis.codes[others & ~cases])
        if not has_miss.any():
            del limits[name]
        elif axis.is_ordered:
            stretch = np.cumsum(has_miss)
            is_clear = (stretch == stretch[axis.codes[anchor]]) & ~has_miss
            low, high = np.flatnonzero(is_clear & has_case)[[0, -1]]
            limits[name] = mask(axis, slice(0 if is_clear[0] else low, None if is_clear[-1] else high + 1))
        else:
            limits[name] = has_case & ~has_miss
    return limits


def _without_spares(axes: Mapping[str, Axis], cases: Any, boxes: list[Limits]) -> list[Limits]:
    cells = [inside(axes, limits, len(cases)) for limits in boxes]
    layers, needed = np.sum(cells, axis=0), []
    for limits, own in zip(boxes[::-1], cells[::-1], strict=True):
        if (layers[own] > 1).all():
            layers -= own
        else:
            needed.append(limits)
    return needed[::-1]


def _is_shorter_than_a_list(axes: Mapping[str, Axis], cases: Any, boxes: list[Limits]) -> bool:
    """Whether naming the boxes takes less information than naming the cases, as it hardly does for random ones."""

    def choosing(some: int, of: int) -> float:
        return math.lgamma(of + 1) - math.lgamma(some + 1) - math.lgamma(of - some + 1)

    length = 0.0
    for name, allowed in (limit for limits in boxes for limit in limits.items()):
        if axes[name].is_ordered:
            sides = 2 - int(allowed[0]) - int(allowed[-1])
            length += math.log(len(axes)) + sides * math.log(len(allowed))
        else:
            length += math.log(len(axes) * len(allowed)) + choosing(allowed.sum(), len(allowed))
    return length < choosing(cases.sum(), len(cases))
