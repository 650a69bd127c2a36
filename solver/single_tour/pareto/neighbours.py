"""The plans that share the working route's tour: other vehicles, and other quantities.

The scan of vehicles looks only at plans whose cost plus emission at the shadow price stays under a `bar`.
"""

from typing import NamedTuple

import numpy as np

from solver.jit.decorators import kernel
from solver.jit.rng import below, uniform
from solver.model.case import Floats, Ints
from solver.single_tour.freight.cap_fitting import exchange_effect
from solver.single_tour.freight.quantities import movable, move
from solver.single_tour.parameters import NEIGHBOURHOOD
from solver.single_tour.pareto.archive import Archive, is_wanted, keep
from solver.single_tour.state import Search
from solver.single_tour.vehicles import list_choices, switch_effect, trip_count, write_vehicles

LABELS, WIDTH = 8192, 400
"""The most labels that one scan makes, and the most that are undominated at a time."""
BEFORE, SO_FAR, MERGED = range(3)
"""The lists of labels: before this trip, with its switches so far, and with one more."""
GRAINS = 16
"""A label must save at least this fraction of the margin."""
UNIT_GROWTH = 3
"""Each amount that is tried exceeds the last by up to this multiple of it."""


class Labels(NamedTuple):
    """Partial choices of vehicles. Each label adds one switch to its parent's; label 0 has none."""

    cost: Floats  # (label,)
    emission: Floats
    parent: Ints
    trip: Ints
    vehicle: Ints
    lists: Ints  # (3, WIDTH) undominated labels by emission


def new_labels() -> Labels:
    parent, trip, vehicle = np.zeros((3, LABELS), np.int64)
    return Labels(np.zeros(LABELS), np.zeros(LABELS), parent, trip, vehicle, np.zeros((3, WIDTH), np.int64))


@kernel
def _merge(
    search: Search, archive: Archive, labels: Labels, switch: tuple[int, int], sizes: tuple[int, int, int], bar: float
) -> tuple[int, int]:
    """Merge into SO_FAR the BEFORE list after a `switch` of (trip, vehicle).

    `sizes` are those of the two lists, and the number of labels made. Returns the last two anew.
    """
    tariff, grain = search.tariff, archive.stretch.margin / GRAINS
    before, so_far, made = sizes
    extra_cost, extra_emission = switch_effect(search.knapsack, switch[0], switch[1])
    lists, old, new, size, cheapest = labels.lists, 0, 0, 0, np.inf
    while (old < so_far or new < before) and size < WIDTH:
        label = lists[BEFORE, min(new, before - 1)]
        cost, emission = labels.cost[label] + extra_cost, labels.emission[label] + extra_emission
        if new == before or (old < so_far and labels.emission[lists[SO_FAR, old]] <= emission):
            label = lists[SO_FAR, old]
            old += 1
            if labels.cost[label] < cheapest:
                lists[MERGED, size], cheapest = label, labels.cost[label]
                size += 1
            continue
        new += 1
        if cost < cheapest - grain and cost + tariff.setting.shadow_price * emission < bar and made < LABELS:
            labels.cost[made], labels.emission[made], labels.parent[made] = cost, emission, label
            labels.trip[made], labels.vehicle[made] = switch
            lists[MERGED, size], cheapest = made, cost
            size, made = size + 1, made + 1
    for index in range(size):
        lists[SO_FAR, index] = lists[MERGED, index]
    tariff.clock.work += 1 + (before + so_far) // 4
    return size, made


@kernel
def scan_vehicles(search: Search, archive: Archive, labels: Labels, bar: float) -> None:
    """Offer the undominated choices of vehicles, found by labelling (Nemhauser and Ullmann 1969)."""
    problem, tariff, route = search.problem, search.tariff, search.route
    list_choices(problem, route, search.knapsack, tariff.setting.shadow_price)
    totals, lists = route.totals, labels.lists
    labels.cost[0], labels.emission[0], lists[BEFORE, 0], lists[SO_FAR, 0] = totals.cost, totals.emission, 0, 0
    gap, size, made = bar - totals.cost - tariff.setting.shadow_price * totals.emission, 1, 1
    for trip in range(trip_count(problem, route)):
        before = size
        for vehicle in range(search.knapsack.choices.shape[1]):
            cost, emission = switch_effect(search.knapsack, trip, vehicle)
            if min(cost, emission) < 0 and cost + tariff.setting.shadow_price * emission < gap:
                size, made = _merge(search, archive, labels, (trip, vehicle), (before, size, made), bar)
        for index in range(size):
            lists[BEFORE, index] = lists[SO_FAR, index]
    legs = totals.size + 1
    for last in lists[BEFORE, :size]:
        if is_wanted(archive, labels.cost[last], labels.emission[last]):
            write_vehicles(problem, route, search.knapsack)
            label = last
            while label:
                trip = labels.trip[label]
                vehicles = route.travel_by if trip < legs else route.goods_by
                vehicles[route.tour[trip % legs]] = labels.vehicle[label]
                label = labels.parent[label]
            keep(search.store, archive, labels.cost[last], labels.emission[last])
    search.clock.work += size


@kernel
def scan_quantities(search: Search, archive: Archive) -> None:
    """Offer the plans that buy some units of one item at another stop, with the vehicles as they are."""
    problem, tariff, route = search.problem, search.tariff, search.route
    tour, size, items = route.tour, route.totals.size, len(problem.weight)
    cost, emission, everything = route.totals.cost, route.totals.emission, size * size * items
    for turn in range(min(everything, 2 * NEIGHBOURHOOD.exchanges)):
        draw = turn if everything <= 2 * NEIGHBOURHOOD.exchanges else below(search.rng, everything)
        item, source, target = draw % items, tour[1 + draw // items % size], tour[1 + draw // items // size]
        most, units = movable(problem, route, item, source, target) if source != target else 0.0, 1.0
        while units <= most:
            extra_cost, extra_emission = exchange_effect(problem, route, item, source, target, units)
            if min(extra_cost, extra_emission) >= 0 or extra_cost == np.inf:
                break
            if is_wanted(archive, cost + extra_cost, emission + extra_emission):
                move(problem, tariff, route, item, source, target, units)
                keep(search.store, archive, cost + extra_cost, emission + extra_emission)
                move(problem, tariff, route, item, target, source, units)
            units = max(units + 1, min(most, np.floor(units * (1 + UNIT_GROWTH * uniform(search.rng)))))
    search.clock.work += min(everything, 2 * NEIGHBOURHOOD.exchanges) // 4
