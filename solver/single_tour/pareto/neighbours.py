"""The plans that share the working route's tour: other vehicles, and other quantities.

Both scans look only at plans whose cost plus emission at the shadow price stays under a `bar`.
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
from solver.single_tour.state import Knapsack, Search, Tariff
from solver.single_tour.vehicles import list_choices, switch_effect, trip_count, write_vehicles

LABELS, WIDTH = 8192, 400
"""The most labels that one scan makes, and the most that are undominated at a time."""


class Labels(NamedTuple):
    """Partial choices of vehicles. Each label adds one switch to its parent's; label 0 has none."""

    cost: Floats  # (label,)
    emission: Floats
    parent: Ints
    trip: Ints
    vehicle: Ints
    lists: Ints  # (3, WIDTH) undominated labels by emission: before this trip, with it so far, and being merged


def new_labels() -> Labels:
    parent, trip, vehicle = np.zeros((3, LABELS), np.int64)
    return Labels(np.zeros(LABELS), np.zeros(LABELS), parent, trip, vehicle, np.zeros((3, WIDTH), np.int64))


@kernel
def _merge(
    tariff: Tariff,
    knapsack: Knapsack,
    labels: Labels,
    switch: tuple[int, int],
    sizes: tuple[int, int, int],
    bar: float,
    grain: float,
) -> tuple[int, int]:
    """Merge list 1 with list 0 after a `switch` of (trip, vehicle). Takes the two sizes and the labels made."""
    before, so_far, made = sizes
    extra_cost, extra_emission = switch_effect(knapsack, switch[0], switch[1])
    lists, old, new, size, cheapest = labels.lists, 0, 0, 0, np.inf
    while (old < so_far or new < before) and size < WIDTH:
        label = lists[0, min(new, before - 1)]
        cost, emission = labels.cost[label] + extra_cost, labels.emission[label] + extra_emission
        if new == before or (old < so_far and labels.emission[lists[1, old]] <= emission):
            label = lists[1, old]
            old += 1
            if labels.cost[label] < cheapest:
                lists[2, size], cheapest = label, labels.cost[label]
                size += 1
            continue
        new += 1
        if cost < cheapest - grain and cost + tariff.setting.price * emission < bar and made < LABELS:
            labels.cost[made], labels.emission[made], labels.parent[made] = cost, emission, label
            labels.trip[made], labels.vehicle[made] = switch
            lists[2, size], cheapest = made, cost
            size, made = size + 1, made + 1
    for index in range(size):
        lists[1, index] = lists[2, index]
    tariff.clock.work += 1 + (before + so_far) // 4
    return size, made


@kernel
def scan_vehicles(search: Search, archive: Archive, labels: Labels, bar: float) -> None:
    """Offer the undominated choices of vehicles, found by labelling (Nemhauser and Ullmann 1969)."""
    problem, tariff, route = search.problem, search.tariff, search.route
    list_choices(problem, route, search.knapsack, tariff.setting.price)
    totals, lists = route.totals, labels.lists
    labels.cost[0], labels.emission[0], lists[0, 0], lists[1, 0] = totals.cost, totals.emission, 0, 0
    gap, size, made = bar - totals.cost - tariff.setting.price * totals.emission, 1, 1
    for trip in range(trip_count(problem, route)):
        before = size
        for vehicle in range(search.knapsack.choices.shape[1]):
            cost, emission = switch_effect(search.knapsack, trip, vehicle)
            if min(cost, emission) < 0 and cost + tariff.setting.price * emission < gap:
                size, made = _merge(
                    tariff,
                    search.knapsack,
                    labels,
                    (trip, vehicle),
                    (before, size, made),
                    bar,
                    archive.stretch.margin / 16,
                )
        for index in range(size):
            lists[0, index] = lists[1, index]
    legs = totals.size + 1
    for last in lists[0, :size]:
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
def scan_quantities(search: Search, archive: Archive, bar: float) -> None:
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
            if min(extra_cost, extra_emission) >= 0:
                break
            if cost + extra_cost + tariff.setting.price * (emission + extra_emission) >= bar:
                break
            if is_wanted(archive, cost + extra_cost, emission + extra_emission):
                move(problem, tariff, route, item, source, target, units)
                keep(search.store, archive, cost + extra_cost, emission + extra_emission)
                move(problem, tariff, route, item, target, source, units)
            units = max(units + 1, min(most, np.floor(units * (1 + 3 * uniform(search.rng)))))
    search.clock.work += min(everything, 2 * NEIGHBOURHOOD.exchanges) // 4
