"""Filling given vehicles at least cost, where each market ships direct: a transportation problem.

It is solved by successive shortest paths, on which one item displaces another from a full vehicle. Items are then
rounded to whole units, the heaviest first, and the lighter ones fill the gaps.
"""

import math

import numpy as np

from solver.jit.decorators import kernel
from solver.jit.rng import Rng, uniform
from solver.single_tour.state import Loading, Problem, Route

TRACE = 1e-7
"""Of a unit: smaller amounts are rounding."""
NEARLY_WHOLE = 1 - 1e-10
PATHS_PER_NODE = 4
"""The most paths that supply one item, for each stop and item."""
FLAGS = 62
"""The bits of a number that flag the items whose labels changed. Further items share them."""
LAST_RESORT = 1e-3
"""The weight, beside a fraction of a unit, of rounding up where there is none, or for a second time."""


@kernel
def _shortest_path(problem: Problem, route: Route, loading: Loading, item: int, first_free: int) -> int:
    """Label by Bellman-Ford from an item. Returns the best stop with room, or 0.

    Only the items from `first_free` on in `heaviest_first` may be displaced.
    """
    label, before = loading.label, loading.before
    items, stops = len(loading.lack), route.tour[1 : route.totals.size + 1]
    for other in range(items):
        label[other] = math.inf
    for market in stops:
        label[items + market] = math.inf
    label[item], best, end, changed = 0.0, math.inf, 0, 1 << (item % FLAGS)
    for _ in range(items):
        scanning, changed = changed, 0
        for each in loading.heaviest_first[first_free:]:
            if not scanning & 1 << (each % FLAGS):
                continue
            for market in stops:
                value = label[each] + loading.cost[each, market]
                on_sale = problem.stock[each, market] - loading.flow[each, market] / problem.weight[each]
                if on_sale > TRACE and value < label[items + market] - problem.tolerance:
                    label[items + market], before[items + market] = value, each
                    if loading.spare[market] > TRACE * problem.weight[each]:
                        if value < best:
                            best, end = value, market
                        continue
                    for other in loading.heaviest_first[first_free:]:
                        back = value - loading.cost[other, market]
                        is_aboard = loading.flow[other, market] > TRACE * problem.weight[other]
                        if is_aboard and other != item and back < label[other] - problem.tolerance:
                            label[other], before[other] = back, market
                            changed |= 1 << (other % FLAGS)
                    route.clock.work += items // 4
            route.clock.work += 1 + len(stops) // 4
        if not changed:
            break
    return end


@kernel
def _augment(problem: Problem, loading: Loading, item: int, end: int) -> bool:
    """Send as much as possible along the path found. Returns False if its labels go in a circle."""
    items, amount, market = len(loading.lack), min(loading.lack[item], loading.spare[end]), end
    for _ in range(items):
        each = loading.before[items + market]
        amount = min(amount, problem.stock[each, market] * problem.weight[each] - loading.flow[each, market])
        if each == item:
            break
        market = loading.before[each]
        amount = min(amount, loading.flow[each, market])
    if each != item:
        return False
    loading.lack[item] -= amount
    loading.spare[end] -= amount
    while True:
        each = loading.before[items + end]
        loading.flow[each, end] += amount
        if each == item:
            return True
        end = loading.before[each]
        loading.flow[each, end] -= amount


@kernel
def _supply(problem: Problem, route: Route, loading: Loading, first_free: int) -> bool:
    """Meet what the free items lack. Returns whether the vehicles hold it."""
    for item in loading.heaviest_first[first_free:]:
        for _ in range(PATHS_PER_NODE * (route.totals.size + len(loading.lack))):
            if loading.lack[item] <= TRACE * problem.weight[item]:
                break
            end = _shortest_path(problem, route, loading, item, first_free)
            if end == 0 or not _augment(problem, loading, item, end):
                return False
    return True


@kernel
def _round(problem: Problem, route: Route, loading: Loading, rng: Rng, rank: int) -> None:
    """Make an item's amounts whole, with large fractions more often rounded up. Lighter items make way."""
    item, stops = loading.heaviest_first[rank], route.tour[1 : route.totals.size + 1]
    weight, flow, fraction, units = problem.weight[item], loading.flow, loading.label, problem.demand[item]
    for market in stops:
        whole = np.floor(flow[item, market] / weight + TRACE)
        fraction[market] = (flow[item, market] / weight - whole + LAST_RESORT) * uniform(rng)
        loading.spare[market] += flow[item, market] - whole * weight
        flow[item, market], units = whole * weight, units - whole
    for _ in range(min(int(units), len(stops))):
        best, chosen = 0.0, 0
        for market in stops:
            room = loading.spare[market]
            for other in loading.heaviest_first[rank + 1 :]:
                room += flow[other, market]
            fits = room >= weight * NEARLY_WHOLE and flow[item, market] / weight + 0.5 < problem.stock[item, market]
            if fits and fraction[market] > best:
                best, chosen = fraction[market], market
        if chosen == 0:
            return
        flow[item, chosen] += weight
        loading.spare[chosen] -= weight
        fraction[chosen] *= LAST_RESORT
        for other in loading.heaviest_first[:rank:-1]:
            displaced = min(flow[other, chosen], max(-loading.spare[chosen], 0.0))
            flow[other, chosen] -= displaced
            loading.lack[other] += displaced
            loading.spare[chosen] += displaced
        route.clock.work += len(stops) // 2


@kernel
def fill_vehicles(problem: Problem, route: Route, loading: Loading, rng: Rng) -> bool:
    """Find the `flow` for each stop's `capacity` and `cost`. Returns False if not even fractions would fit."""
    for item in range(len(loading.lack)):
        loading.lack[item] = problem.demand[item] * problem.weight[item]
        for market in route.tour[1 : route.totals.size + 1]:
            loading.flow[item, market], loading.spare[market] = 0.0, loading.capacity[market]
    if not _supply(problem, route, loading, first_free=0):
        return False
    for rank in range(len(loading.lack)):
        _round(problem, route, loading, rng, rank)
        _supply(problem, route, loading, first_free=rank + 1)
    return True
