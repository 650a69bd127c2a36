"""The undominated plans of one stretch of the frontier, in order of rising emission and falling cost."""

import math
from typing import Any, NamedTuple

import numpy as np

from solver.jit.decorators import inline, kernel
from solver.model.case import Floats, Ints
from solver.single_tour.route import copy
from solver.single_tour.state import WORKING, Store

KNOWN = -1
"""The slot of a plan that an earlier search found: only its cost and emission are at hand."""
SAME_EMISSION = 1e-10
"""Relative differences below this are rounding."""
LEAST_GAIN = 1e-3
"""As a share of the margin. A plan that saves less is never kept."""


class Stretch(NamedTuple):
    """Which new plans to keep: those that emit from `low` to `high`, and differ enough from every cleaner one."""

    low: float
    high: float
    margin: float  # by costing this much less
    spacing: float  # or else by emitting this much more, for any saving


class Archive(NamedTuple):
    stretch: Stretch
    emission: Floats  # (entry,)
    cost: Floats  # (entry,)
    slot: Ints  # (entry,) where the search's store has the plan
    free_slots: Ints  # a stack
    unexplored: Ints  # (slot,) whether the plan's neighbours have yet to be tried
    counts: Any  # a record of `entries` and `free` slots


def new_archive(emission: Floats, cost: Floats, stretch: Stretch, slots: range) -> Archive:
    """An archive of known plans, with `slots` of the store for new ones."""
    counts = np.zeros(1, [("entries", "i8"), ("free", "i8")])[0]
    counts["entries"], counts["free"] = len(emission), len(slots)
    room = np.zeros(len(slots))
    return Archive(
        stretch=Stretch._make(map(float, stretch)),
        emission=np.concatenate([emission, room]),
        cost=np.concatenate([cost, room]),
        slot=np.full(len(emission) + len(slots), KNOWN, np.int64),
        free_slots=np.array(slots[::-1], np.int64),
        unexplored=np.zeros(slots.stop, np.int64),
        counts=counts,
    )


@kernel
def cleaner_entries(archive: Archive, emission: float) -> int:
    """How many entries emit at most this, but for rounding."""
    low, high, bar = 0, archive.counts.entries, emission * (1 + SAME_EMISSION)
    while low < high:
        middle = (low + high) // 2
        if archive.emission[middle] <= bar:
            low = middle + 1
        else:
            high = middle
    return low


@inline
def is_wanted(archive: Archive, cost: float, emission: float) -> bool:
    """Whether a plan differs enough from all cleaner ones, or else can take the place of one that it dominates."""
    stretch = archive.stretch
    if not (stretch.low <= emission <= stretch.high and cost < math.inf and archive.counts.free):
        return False
    at = cleaner_entries(archive, emission)
    gain = archive.cost[at - 1] - cost if at else math.inf
    if gain > stretch.margin or gain <= LEAST_GAIN * stretch.margin:
        return gain > stretch.margin
    beyond = emission - archive.emission[at - 1]
    dominates = beyond <= SAME_EMISSION * emission or (at < archive.counts.entries and archive.cost[at] >= cost)
    return dominates or beyond > stretch.spacing


@inline
def _move_entry(archive: Archive, source: int, target: int) -> None:
    archive.emission[target], archive.cost[target] = archive.emission[source], archive.cost[source]
    archive.slot[target] = archive.slot[source]


@kernel
def keep(store: Store, archive: Archive, cost: float, emission: float) -> None:
    """Add the working route, which `is_wanted`, and drop the plans that it dominates."""
    counts, first = archive.counts, cleaner_entries(archive, emission * (1 - 2 * SAME_EMISSION))
    last = first
    while last < counts.entries and archive.cost[last] >= cost:
        if archive.slot[last] != KNOWN:
            archive.free_slots[counts.free], archive.unexplored[archive.slot[last]] = archive.slot[last], 0
            counts.free += 1
        last += 1
    if last == first:
        for entry in range(counts.entries, first, -1):
            _move_entry(archive, entry - 1, entry)
    else:
        for entry in range(last, counts.entries):
            _move_entry(archive, entry, entry + first + 1 - last)
    counts.entries += first + 1 - last
    counts.free -= 1
    slot = archive.free_slots[counts.free]
    archive.emission[first], archive.cost[first], archive.slot[first] = emission, cost, slot
    archive.unexplored[slot] = 1
    copy(store, WORKING, slot)
    store.totals[slot].cost, store.totals[slot].emission = cost, emission
    store.clock.work += counts.entries // 16
