"""A chromosome is a tour of some of the markets. What is bought at them is kept by the search that it serves.

That search fills the functions declared here, with `jit.interface.implements`. Each acts on the child being bred.
"""

from typing import Any, NamedTuple

import numpy as np

from solver.model.case import Floats, Ints

ELITE, FIRST_MEMBER = 0, 1
"""Slots of the stored chromosomes: the best of all, and from there on the members."""


class Chromosomes(NamedTuple):
    """Views of a search's own arrays: for one chromosome or, with the slot as their first axis, for several."""

    totals: Any  # a record of the `size` in markets, the `score`, and the cost of its `logistics`
    tour: Ints  # (N + 1,) depot, markets, depot
    position: Ints  # (N,) in the tour, or -1


class Loads(NamedTuple):
    """What the limits on a stop's load are drawn from."""

    capacity: Floats  # (vehicle,)
    largest: float
    total: float  # the weight of the demand
    bent: bool  # some trip grows faster than its load
    along: bool  # one vehicle carries everything


def loads_of(capacity: Floats, item_loads: Floats, *, bent: bool, along: bool) -> Loads:
    """`item_loads` has the weight of each item's demand."""
    return Loads(capacity, float(capacity.max()), float(np.cumsum(item_loads)[-1]), bent, along)


def clear(search: Any) -> None:
    """Start an empty child."""


def mark_changed(search: Any, place: int) -> None:
    """Note that a leg at `place` is new, and so worth a look by the local search."""


def buy_missing(search: Any, market: int, limit: float) -> bool:
    """Buy what a new stop has of the missing items, up to a load of `limit`. Returns whether more stops are needed."""
    raise NotImplementedError


def inherit(search: Any, parent: int, market: int) -> None:
    """Buy at a new stop what the chromosome in slot `parent` buys there."""


def add_market(search: Any, market: int) -> None:
    """Visit one more market, and take its best buys whether they are missing or not."""


def unload(search: Any, market: int) -> None:
    """Cancel all that is bought at a stop."""


def reorder(search: Any) -> None:
    """Disturb the order of the stops."""


def save(search: Any, slot: int) -> None:
    """Copy the child to a slot."""


def recall(search: Any, slot: int) -> None:
    """Make the child a copy of a slot."""
