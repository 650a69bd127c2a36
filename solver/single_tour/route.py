"""Bookkeeping of the working route: stops, purchases, loads, and copies in the store."""

import math

from solver.jit.decorators import inline, kernel
from solver.model.case import Floats
from solver.search.fleet import EMISSION, PER_LOAD_DISTANCE
from solver.search.violation import INFEASIBLE, shortage_score
from solver.single_tour.state import CEILING, FLOOR, RATE, WORKING, Problem, Route, Store, Tariff
from solver.single_tour.trips import best_vehicle


@kernel
def copy(store: Store, source: int, target: int) -> None:
    words, new_words = store.words[source], store.words[target]
    for index in range(len(words)):
        new_words[index] = words[index]
    numbers, new_numbers = store.numbers[source], store.numbers[target]
    for index in range(len(numbers)):
        new_numbers[index] = numbers[index]
    store.totals[target] = store.totals[source]
    store.clock.work += (len(words) + len(numbers)) // 32


@kernel
def restore(problem: Problem, tariff: Tariff, route: Route, store: Store, slot: int) -> None:
    """Make a stored route the working one, at today's shadow price."""
    copy(store, slot, WORKING)
    if route.totals.shadow_price != tariff.setting.shadow_price:
        reload_all(problem, tariff, route)


@inline
def activate(route: Route, place: int) -> None:
    """Have the tour search look at `place` again."""
    if not route.marks.waiting[place]:
        route.marks.waiting[place] = 1
        route.marks.queue[route.marks.counts.queued] = place
        route.marks.counts.queued += 1


@kernel
def activate_all(route: Route) -> None:
    for position in range(route.totals.size + 1):
        activate(route, route.tour[position])


@inline
def make_tabu(route: Route, market: int) -> None:
    route.marks.tabu[market] = route.marks.counts.stamp


@inline
def is_tabu(route: Route, market: int) -> bool:
    return route.marks.tabu[market] == route.marks.counts.stamp


@inline
def clear_tabu(route: Route) -> None:
    route.marks.counts.stamp += 1


@kernel
def activate_around(route: Route, market: int) -> None:
    at = route.position[market]
    for position in range(at - 1, at + 2):
        activate(route, route.tour[position])


@inline
def detour(legs: Floats, before: int, market: int, after: int) -> float:
    """Extra travel for calling at `market` between two places."""
    return legs[before, market] + legs[market, after] - legs[before, after]


@inline
def stop_detour(legs: Floats, route: Route, position: int) -> float:
    """The travel that leaving out the stop at `position` would save."""
    return detour(legs, route.tour[position - 1], route.tour[position], route.tour[position + 1])


@kernel
def least_detour(tariff: Tariff, route: Route, market: int) -> tuple[float, int]:
    """The least extra travel for visiting `market`, and after which position."""
    tour, best, where = route.tour, INFEASIBLE, 0
    for after in range(route.totals.size + 1):
        extra = detour(tariff.legs, tour[after], market, tour[after + 1])
        if extra < best:
            best, where = extra, after
    route.clock.work += route.totals.size // 4
    return best, where


@kernel
def reload(problem: Problem, tariff: Tariff, route: Route, first: int, last: int) -> None:
    """Bring the goods trips from positions `first` to `last` up to date."""
    along = problem.along
    for position in range(first, last + 1):
        place = route.tour[position]
        aboard = route.load[place] + (route.aboard[route.tour[position - 1]] if along and position else 0.0)
        end = route.tour[position + 1] if along else 0
        fare, vehicle = best_vehicle(problem, tariff, place, end, aboard)
        floor, ceiling = -1.0 if along else problem.empty, problem.goods.capacity[vehicle]
        if not along and aboard <= floor:
            fare = ceiling = 0.0
        if len(tariff.bend):  # Power terms have no straight stretch.
            floor = math.inf
        else:
            for capacity in problem.goods.capacity:
                if floor < capacity < aboard:
                    floor = capacity
        route.tangent[place, RATE] = tariff.rates[vehicle, PER_LOAD_DISTANCE] * problem.distance[place, end]
        route.tangent[place, FLOOR], route.tangent[place, CEILING] = floor, ceiling
        route.totals.freight += fare - route.fare[place]
        route.aboard[place], route.fare[place], route.stale[place] = aboard, fare, 1


@kernel
def _sum_bought(route: Route, rates: Floats) -> float:
    total = 0.0
    for item in range(len(rates)):
        for market in route.tour[1 : route.totals.size + 1]:
            total += route.bought[item, market] * rates[item, market]
    return total


@inline
def count_goods(problem: Problem, route: Route) -> None:
    """Start the route's true cost and emission with those of its goods."""
    totals = route.totals
    totals.embodied = _sum_bought(route, problem.embodied[EMISSION]) if len(problem.embodied) else 0.0
    totals.cost, totals.emission = totals.bill - totals.shadow_price * totals.embodied, totals.embodied


@kernel
def reload_all(problem: Problem, tariff: Tariff, route: Route) -> None:
    route.totals.shadow_price = tariff.setting.shadow_price
    if len(problem.embodied):
        route.totals.bill = _sum_bought(route, problem.price)
    if not problem.covering:
        route.totals.freight = 0.0
        for place in range(len(route.fare)):
            route.fare[place] = 0.0
        reload(problem, tariff, route, 0, route.totals.size)


@kernel
def book(problem: Problem, route: Route, market: int, item: int, units: float) -> None:
    """Buy `units` more (or fewer), leaving the goods trips to a later `reload`."""
    weight = problem.weight
    route.bought[item, market] += units
    route.missing[item] -= units
    route.totals.bill += units * problem.price[item, market]
    load = 0.0
    for each in range(len(weight)):
        load += route.bought[each, market] * weight[each]
    route.load[market] = load


@inline
def book_exactly(problem: Problem, route: Route, market: int, item: int, units: float) -> None:
    """Buy `units` in place of what is bought there now."""
    if units != route.bought[item, market]:
        book(problem, route, market, item, units - route.bought[item, market])


@kernel
def reload_from(problem: Problem, tariff: Tariff, route: Route, market: int) -> None:
    """Update the trips that carry what is bought at `market`."""
    position = route.position[market]
    reload(problem, tariff, route, position, route.totals.size if problem.along else position)
    if problem.along and problem.bent:
        activate(route, market)


@inline
def room(problem: Problem, route: Route, market: int, item: int) -> float:
    """Units still on sale."""
    return problem.stock[item, market] - route.bought[item, market]


@kernel
def clear(problem: Problem, route: Route, store: Store) -> None:
    """Start an empty route."""
    words, numbers = store.words[WORKING], store.numbers[WORKING]
    for index in range(len(words)):
        words[index] = 0
    for index in range(len(numbers)):
        numbers[index] = 0.0
    for market in range(1, len(route.position)):
        route.position[market] = -1
    for item in range(len(route.missing)):
        route.missing[item] = problem.demand[item]
    route.totals.size, route.totals.bill, route.totals.freight = 0, 0.0, 0.0


@kernel
def priced_value(problem: Problem, tariff: Tariff, route: Route) -> float:
    """Cost plus emission at the shadow price or, while demand is unmet, the score of that violation."""
    travel = 0.0
    for position in range(route.totals.size + 1):
        travel += tariff.legs[route.tour[position], route.tour[position + 1]]
    route.totals.logistics = travel + route.totals.freight
    if not problem.covering:
        route.totals.short = 0.0
        for missing in route.missing:
            route.totals.short += abs(missing)
    if route.totals.short > 0:
        return shortage_score(route.totals.short)
    return route.totals.bill + route.totals.logistics
