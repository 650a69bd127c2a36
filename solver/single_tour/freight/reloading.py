"""Moves that decide all quantities anew, for vehicles whose capacities bind.

A plan with full vehicles is a trap for small moves: a smaller vehicle pays only once several loads have shifted.
"""

import math

import numpy as np

from solver.jit.decorators import kernel
from solver.jit.rng import Rng, below, chance, uniform
from solver.search.fleet import PER_LOAD_DISTANCE
from solver.search.tour import any_stop, any_unvisited
from solver.single_tour.freight.stops import drop, enter
from solver.single_tour.freight.transport import fill_vehicles
from solver.single_tour.parameters import RELOADING
from solver.single_tour.route import activate_around, book_exactly, least_detour, reload, stop_detour
from solver.single_tour.state import Loading, Problem, Route, Tariff
from solver.single_tour.trips import best_vehicle, shipment

TRIED, KEPT = range(2)
MARKET, CAPACITY = range(2)
"""Rows and columns of `loading.changes`."""
NOW, CHANGED = range(2)
"""Rows of `loading.supply`."""
NEARLY_ALL = 1 - 1e-9


@kernel
def _count_supply(problem: Problem, loading: Loading, row: int, market: int, capacity: float, sign: float) -> float:
    """Count in or out what a vehicle could bring from a market. Returns that load."""
    total = 0.0
    for item in range(len(problem.weight)):
        weight = min(problem.stock[item, market] * problem.weight[item], capacity)
        loading.supply[row, item] += sign * weight
        total += weight
    loading.supply[row, -1] += sign * min(total, capacity)
    return min(total, capacity)


@kernel
def _draw_changes(problem: Problem, tariff: Tariff, route: Route, loading: Loading, rng: Rng, count: int) -> float:
    """Give some markets another vehicle, or none. Returns the extra cost of the trips, or infinity if too few fit."""
    supply, capacities, extra, total = loading.supply, problem.goods.capacity, 0.0, 0.0
    for item in range(supply.shape[1]):
        supply[CHANGED, item] = supply[NOW, item]
    for change in range(count):
        is_stop = change == 0 or chance(rng, RELOADING.at_a_stop)
        market = any_stop(route, rng) if is_stop else any_unvisited(problem, route, rng, place=0)
        at, old = route.position[market], loading.capacity[market]
        new = 0.0 if at > 0 and chance(rng, RELOADING.no_vehicle) else capacities[below(rng, len(capacities))]
        for earlier in range(change):
            if loading.changes[TRIED, earlier, MARKET] == market:
                return math.inf
        if market == 0 or new == old:
            return math.inf
        loading.changes[TRIED, change, MARKET], loading.changes[TRIED, change, CAPACITY] = market, new
        _count_supply(problem, loading, CHANGED, market, old, sign=-1.0)
        load = _count_supply(problem, loading, CHANGED, market, new, sign=1.0)
        extra += shipment(problem, tariff, market, load) - (route.fare[market] if at > 0 else 0.0)
        if at < 0:
            extra += least_detour(tariff, route, market)[0]
        elif new == 0:
            extra -= stop_detour(tariff.legs, route, at)
        route.clock.work += 2 + len(problem.weight) // 3
    for item in range(len(problem.weight)):
        total += problem.demand[item] * problem.weight[item]
        if supply[CHANGED, item] < problem.demand[item] * problem.weight[item] * NEARLY_ALL:
            return math.inf
    return extra if supply[CHANGED, -1] >= total * NEARLY_ALL else math.inf


@kernel
def _choose_changes(problem: Problem, tariff: Tariff, route: Route, loading: Loading, rng: Rng) -> int:
    """Keep the most promising of some sets of changes. Returns its size."""
    for item in range(loading.supply.shape[1]):
        loading.supply[NOW, item] = 0.0
    for market in range(len(route.position)):
        loading.capacity[market] = 0.0
        if route.position[market] > 0 and route.load[market] > 0:
            vehicle = best_vehicle(problem, tariff, market, 0, route.load[market])[1]
            loading.capacity[market] = problem.goods.capacity[vehicle]
            _count_supply(problem, loading, NOW, market, loading.capacity[market], sign=1.0)
    noise = uniform(rng) * route.totals.freight / route.totals.size
    best, size = math.inf, 0
    for _ in range(1 + below(rng, RELOADING.draws)):
        count = 1 + below(rng, RELOADING.changes)
        extra = _draw_changes(problem, tariff, route, loading, rng, count) + noise * uniform(rng)
        if extra < best:
            best, size = extra, count
            for change in range(count):
                for column in (MARKET, CAPACITY):
                    loading.changes[KEPT, change, column] = loading.changes[TRIED, change, column]
    return size if best < RELOADING.reach * noise or chance(rng, RELOADING.beyond_reach) else 0


@kernel
def change_vehicles(problem: Problem, tariff: Tariff, route: Route, loading: Loading, rng: Rng) -> bool:
    """Direct: change several stops and vehicles at once, and fill all anew. Returns False if they are too small."""
    for change in range(_choose_changes(problem, tariff, route, loading, rng)):
        market, capacity = int(loading.changes[KEPT, change, MARKET]), loading.changes[KEPT, change, CAPACITY]
        loading.capacity[market] = capacity
        if route.position[market] < 0:
            enter(problem, tariff, route, market, least_detour(tariff, route, market)[1])
            activate_around(route, market)
        elif capacity == 0:
            drop(problem, tariff, route, market)
    stops = route.tour[1 : route.totals.size + 1]
    for market in stops:
        load = _count_supply(problem, loading, CHANGED, market, loading.capacity[market], sign=1.0)
        vehicle = best_vehicle(problem, tariff, market, 0, load)[1]
        ride = tariff.rates[vehicle, PER_LOAD_DISTANCE] * problem.distance[market, 0]
        for item in range(len(problem.weight)):
            loading.cost[item, market] = problem.price[item, market] / problem.weight[item] + ride
    if not fill_vehicles(problem, route, loading, rng):
        return False
    for market in stops:
        for item in range(len(problem.weight)):
            book_exactly(problem, route, market, item, np.rint(loading.flow[item, market] / problem.weight[item]))
    reload(problem, tariff, route, 1, route.totals.size)
    return True


@kernel
def buy_late(problem: Problem, tariff: Tariff, route: Route) -> None:
    """Along: buy every item as late as possible, which gives each leg its smallest vehicle."""
    for item in range(len(problem.weight)):
        left = problem.demand[item]
        for position in range(route.totals.size, 0, -1):
            market = route.tour[position]
            units = min(left, problem.stock[item, market])
            left -= units
            book_exactly(problem, route, market, item, units)
    route.clock.work += len(problem.weight) * route.totals.size // 2
    reload(problem, tariff, route, 0, route.totals.size)
