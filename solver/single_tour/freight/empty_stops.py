"""For cases that allow no stop at which nothing is bought."""

import math

from solver.jit.decorators import kernel
from solver.single_tour.freight.quantities import move
from solver.single_tour.freight.stops import drop, idle_detour
from solver.single_tour.route import room
from solver.single_tour.state import Problem, Route, Tariff
from solver.single_tour.trips import shipment


@kernel
def _cheapest_unit(problem: Problem, tariff: Tariff, route: Route, market: int) -> tuple[float, int, int]:
    """The least extra cost of buying one unit here instead, with its item and the stop that can spare it."""
    best = (math.inf, 0, 0)
    for item in range(len(problem.weight)):
        if room(problem, route, market, item) > 0:
            weight = problem.weight[item]
            fare = 0.0 if problem.along else shipment(problem, tariff, market, weight)
            for source in route.tour[1 : route.totals.size + 1]:
                extra = fare + problem.price[item, market] - problem.price[item, source]
                if route.bought[item, source] > 0 and route.load[source] - weight > problem.empty and extra < best[0]:
                    best = (extra, item, source)
            route.clock.work += route.totals.size // 4
    return best


@kernel
def close_empty_stops(problem: Problem, tariff: Tariff, route: Route) -> None:
    """Where they are forbidden, drop each, or buy one unit there if it is a short cut that is worth that."""
    if problem.empty_stops:
        return
    for position in range(route.totals.size, 0, -1):
        market = route.tour[position]
        if route.load[market] == 0:
            extra, item, source = _cheapest_unit(problem, tariff, route, market)
            if extra + idle_detour(problem, tariff, route, position) < 0:
                move(problem, tariff, route, item, source, market, 1.0)
            else:
                drop(problem, tariff, route, market)
