"""Moves that decide all quantities anew, for vehicles whose capacities bind.

A plan with full vehicles is a trap for small moves: a smaller vehicle pays only once several loads have shifted.
"""

import math

import numpy as np

from solver.jit.decorators import kernel
from solver.jit.rng import Rng, below, chance, uniform
from solver.single_tour.freight.stops import drop, enter
from solver.single_tour.freight.transport import fill_vehicles
from solver.single_tour.parameters import RELOADING
from solver.single_tour.route import activate_around, book, detour, least_detour, reload
from solver.single_tour.state import PER_LOAD_DISTANCE, Loading, Problem, Route, Tariff
from solver.single_tour.tour.neighbours import any_stop, any_unvisited
from solver.single_tour.trips import best_vehicle, shipment

TRIED, KEPT = range(2)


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
        supply[1, item] = supply[0, item]
    for change in range(count):
        market = any_stop(route, rng) if change == 0 or chance(rng, 0.55) else any_unvisited(problem, route, rng, 0)
        at, old = route.position[market], loading.capacity[market]
        new = 0.0 if at > 0 and chance(rng, 0.5) else capacities[below(rng, len(capacities))]
        for earlier in range(change):
            market *= loading.changes[TRIED, earlier, 0] != market
        if market == 0 or new == old:
            return math.inf
        loading.changes[TRIED, change, 0], loading.changes[TRIED, change, 1] = market, new
        _count_supply(problem, loading, 1, market, old, -1.0)
        load = _count_supply(problem, loading, 1, market, new, 1.0)
        extra += shipment(problem, tariff, market, load) - (route.fare[market] if at > 0 else 0.0)
        if at < 0:
            extra += least_detour(tariff, route, market)[0]
        elif new == 0:
            extra -= detour(tariff, route.tour[at - 1], market, route.tour[at + 1])
        route.clock.work += 2 + len(problem.weight) // 3
    for item in range(len(problem.weight)):
        total += problem.demand[item] * problem.weight[item]
        if supply[1, item] < problem.demand[item] * problem.weight[item] * (1 - 1e-9):
            return math.inf
    return extra if supply[1, -1] >= total * (1 - 1e-9) else math.inf


@kernel
def _choose_changes(problem: Problem, tariff: Tariff, route: Route, loading: Loading, rng: Rng) -> int:
    """Keep the most promising of some sets of changes. Returns its size."""
    for item in range(loading.supply.shape[1]):
        loading.supply[0, item] = 0.0
    for market in range(len(route.position)):
        loading.capacity[market] = 0.0
        if route.position[market] > 0 and route.load[market] > 0:
            vehicle = best_vehicle(problem, tariff, market, 0, route.load[market])[1]
            loading.capacity[market] = problem.goods.capacity[vehicle]
            _count_supply(problem, loading, 0, market, loading.capacity[market], 1.0)
    noise = uniform(rng) * route.totals.freight / route.totals.size
    best, size = math.inf, 0
    for _ in range(1 + below(rng, RELOADING.draws)):
        count = 1 + below(rng, RELOADING.changes)
        extra = _draw_changes(problem, tariff, route, loading, rng, count) + noise * uniform(rng)
        if extra < best:
            best, size = extra, count
            for change in range(count):
                for column in range(2):
                    loading.changes[KEPT, change, column] = loading.changes[TRIED, change, column]
    return size if best < 1.5 * noise or chance(rng, 0.1) else 0


@kernel
def change_vehicles(problem: Problem, tariff: Tariff, route: Route, loading: Loading, rng: Rng) -> bool:
    """Direct: change several stops and vehicles at once, and fill all anew. Returns False if they are too small."""
    for change in range(_choose_changes(problem, tariff, route, loading, rng)):
        market, capacity = int(loading.changes[KEPT, change, 0]), loading.changes[KEPT, change, 1]
        loading.capacity[market] = capacity
        if route.position[market] < 0:
            enter(problem, tariff, route, market, least_detour(tariff, route, market)[1])
            activate_around(route, market)
        elif capacity == 0:
            drop(problem, tariff, route, market)
    stops = route.tour[1 : route.totals.size + 1]
    for market in stops:
        load = _count_supply(problem, loading, 1, market, loading.capacity[market], 1.0)
        vehicle = best_vehicle(problem, tariff, market, 0, load)[1]
        ride = tariff.rates[vehicle, PER_LOAD_DISTANCE] * problem.distance[market, 0]
        for item in range(len(problem.weight)):
            loading.cost[item, market] = problem.price[item, market] / problem.weight[item] + ride
    if not fill_vehicles(problem, route, loading, rng):
        return False
    for market in stops:
        for item in range(len(problem.weight)):
            units = np.rint(loading.flow[item, market] / problem.weight[item])
            if units != route.bought[item, market]:
                book(problem, route, market, item, units - route.bought[item, market])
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
            if units != route.bought[item, market]:
                book(problem, route, market, item, units - route.bought[item, market])
    route.clock.work += len(problem.weight) * route.totals.size // 2
    reload(problem, tariff, route, 0, route.totals.size)
