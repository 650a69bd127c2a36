"""The chromosome of rounds: one giant tour, with what is bought at each market. It has no trucks and no cost."""

from typing import Any, NamedTuple

import numpy as np

from solver.genetic import chromosome
from solver.genetic.chromosome import Chromosomes
from solver.jit.decorators import kernel
from solver.jit.interface import implements
from solver.jit.rng import Rng, below, chance
from solver.model.case import Floats, Ints
from solver.search.cases import Offers
from solver.search.tour import link

CHILD = -1
"""Its slot, after those of the population."""
TURN_A, TURN_B, SWAP = 1, 2, 4
"""How two neighbouring stretches of the tour are joined again. Any of them may be combined."""


class ReorderingParams(NamedTuple):
    least_span: int = 4
    more_span: int = 60
    """A double bridge spans the least number of stops, and fewer than so many more."""
    shortest_bridge: int = 8
    short_tour: int = 30
    small_move: float = 0.6
    """How often a short tour gets any small move instead."""


REORDERING = ReorderingParams()


class GiantTours(NamedTuple):
    offers: Offers
    child: Chromosomes  # views of the CHILD slot
    totals: Any  # (slot,)
    tour: Ints  # (slot, N + 1)
    position: Ints  # (slot, N)
    bought: Floats  # (slot, K, N)
    load: Floats  # (slot, N) as bred: the local search leaves it as it was
    missing: Floats  # (K,) while a child without parents is laid
    largest: float  # capacity
    rng: Rng


def new_giant_tours(offers: Offers, largest: float, slots: int, rng: Rng) -> GiantTours:
    """With so many `slots` besides the child's."""
    items, places = offers.price.shape
    totals = np.zeros(slots + 1, [("size", "i8"), ("score", "f8"), ("logistics", "f8")])
    totals["score"] = np.inf
    tour, position = np.zeros((slots + 1, places + 1), np.int64), np.zeros((slots + 1, places), np.int64)
    child = Chromosomes(totals[CHILD], tour[CHILD], position[CHILD])
    bought, load = np.zeros((slots + 1, items, places)), np.zeros((slots + 1, places))
    return GiantTours(offers, child, totals, tour, position, bought, load, np.zeros(items), largest, rng)


@kernel
def _set_units(tours: GiantTours, market: int, item: int, units: float) -> None:
    tours.bought[CHILD, item, market] = units
    load = 0.0
    for each, weight in enumerate(tours.offers.weight):
        load += tours.bought[CHILD, each, market] * weight
    tours.load[CHILD, market] = load


@kernel
def _units_that_fit(units: float, weight: float, room: float) -> float:
    return np.floor(room / weight) if units * weight > room else units


@kernel
def _copy(tours: GiantTours, source: int, target: int) -> None:
    tours.totals[target], tours.tour[target, -1] = tours.totals[source], tours.tour[source, -1]
    for place in range(tours.position.shape[1]):
        tours.tour[target, place] = tours.tour[source, place]
        tours.position[target, place] = tours.position[source, place]
        tours.load[target, place] = tours.load[source, place]
        for item in range(len(tours.missing)):
            tours.bought[target, item, place] = tours.bought[source, item, place]


@kernel
def _reverse(child: Chromosomes, after: int, last: int) -> None:
    for step in range((last - after) // 2):
        left, right = after + 1 + step, last - step
        child.tour[left], child.tour[right] = child.tour[right], child.tour[left]
        child.position[child.tour[left]], child.position[child.tour[right]] = left, right


@kernel
def _rejoin(child: Chromosomes, i: int, j: int, k: int, how: int) -> None:
    """Turn or swap the stretches A = (i, j] and B = (j, k]. A swap turns both, and then the two as one."""
    swapping = bool(how & SWAP)
    if bool(how & TURN_A) != swapping:
        _reverse(child, i, j)
    if bool(how & TURN_B) != swapping:
        _reverse(child, j, k)
    if swapping:
        _reverse(child, i, k)


@implements(chromosome.clear, GiantTours)
def _clear(tours: GiantTours) -> None:
    child = tours.child
    for place in range(len(child.position)):
        child.position[place], tours.load[CHILD, place] = -1, 0.0
        for item in range(len(tours.missing)):
            tours.bought[CHILD, item, place] = 0.0
    for item, demand in enumerate(tours.offers.demand):
        tours.missing[item] = demand
    child.totals.size = child.tour[1] = child.position[0] = 0


@implements(chromosome.mark_changed, GiantTours)
def _mark_changed(tours: GiantTours, place: int) -> None:
    """The local search for rounds looks everywhere."""


@implements(chromosome.buy_missing, GiantTours)
def _buy_missing(tours: GiantTours, market: int, limit: float) -> bool:
    offers, load, is_lacking = tours.offers, 0.0, False
    for item in offers.bargains[market]:
        units = _units_that_fit(min(offers.stock[item, market], tours.missing[item]), offers.weight[item], limit - load)
        if units > 0:
            _set_units(tours, market, item, units)
            tours.missing[item] -= units
            load += units * offers.weight[item]
        is_lacking |= tours.missing[item] > 0
    return is_lacking


@implements(chromosome.inherit, GiantTours)
def _inherit(tours: GiantTours, parent: int, market: int) -> None:
    for item in range(len(tours.missing)):
        if tours.bought[parent, item, market]:
            _set_units(tours, market, item, tours.bought[parent, item, market])


@implements(chromosome.add_market, GiantTours)
def _add_market(tours: GiantTours, market: int) -> None:
    """As the first stop, with its best buy and whatever it gives away."""
    link(tours.child, market, after=0)
    offers, room, load = tours.offers, tours.largest - tours.load[CHILD, market], 0.0
    for item in offers.bargains[market]:
        units = _units_that_fit(offers.stock[item, market], offers.weight[item], room - load)
        if units > 0 and (load == 0 or offers.price[item, market] <= 0):
            _set_units(tours, market, item, units)
            load += units * offers.weight[item]


@implements(chromosome.unload, GiantTours)
def _unload(tours: GiantTours, market: int) -> None:
    for item in range(len(tours.missing)):
        _set_units(tours, market, item, 0.0)


@implements(chromosome.reorder, GiantTours)
def _reorder(tours: GiantTours) -> None:
    """A double bridge of nearby stretches or, on a short tour, any small move."""
    child, rng, size = tours.child, tours.rng, tours.child.totals.size
    if size < 2:
        return
    span = min(size, REORDERING.least_span + below(rng, REORDERING.more_span))
    i = below(rng, size - span + 1)
    if span < REORDERING.shortest_bridge or (size < REORDERING.short_tour and chance(rng, REORDERING.small_move)):
        i = below(rng, size - 1)
        k = i + 2 + below(rng, size - i - 1)
        j = i + 1 + below(rng, k - i - 1)
        _rejoin(child, i, j, k, 1 + below(rng, TURN_A | TURN_B | SWAP))
        return
    third = span // 3
    a, b, c = 1 + below(rng, third), 1 + below(rng, third), 1 + below(rng, third)
    _rejoin(child, i, i + a, i + a + b + c, SWAP)
    _rejoin(child, i, i + b, i + b + c, SWAP)


@implements(chromosome.save, GiantTours)
def _save(tours: GiantTours, slot: int) -> None:
    _copy(tours, CHILD, slot)


@implements(chromosome.recall, GiantTours)
def _recall(tours: GiantTours, slot: int) -> None:
    _copy(tours, slot, CHILD)
