"""Bookkeeping of the working route: stops, purchases, loads, and copies in the store."""

import math

from solver.jit.decorators import inline, kernel
from solver.search.state import CEILING, FLOOR, PER_LOAD_DISTANCE, RATE, WALL, WORKING, Search
from solver.search.trips import best_vehicle


@kernel
def copy(s: Search, source: int, target: int) -> None:
    words, new_words = s.store.words[source], s.store.words[target]
    for index in range(len(words)):
        new_words[index] = words[index]
    numbers, new_numbers = s.store.numbers[source], s.store.numbers[target]
    for index in range(len(numbers)):
        new_numbers[index] = numbers[index]
    s.store.totals[target] = s.store.totals[source]
    s.walk.work += (len(words) + len(numbers)) // 32


@kernel
def restore(s: Search, slot: int) -> None:
    """Make a stored route the working one, at today's shadow price."""
    copy(s, slot, WORKING)
    if s.route.totals.price != s.walk.price:
        reload_all(s)


@inline
def wake(s: Search, place: int) -> None:
    """Have the tour search look at `place` again."""
    if not s.scratch.waiting[place]:
        s.scratch.waiting[place] = 1
        s.scratch.queue[s.walk.queued] = place
        s.walk.queued += 1


@kernel
def wake_all(s: Search) -> None:
    for position in range(s.route.totals.size + 1):
        wake(s, s.route.tour[position])


@inline
def pin(s: Search, market: int) -> None:
    s.scratch.pinned[market] = s.walk.stamp


@inline
def is_pinned(s: Search, market: int) -> bool:
    return s.scratch.pinned[market] == s.walk.stamp


@inline
def unpin_all(s: Search) -> None:
    s.walk.stamp += 1


@kernel
def link(s: Search, market: int, after: int) -> None:
    """Put `market` in the tour after position `after`."""
    tour, position = s.route.tour, s.route.position
    for index in range(s.route.totals.size + 1, after, -1):
        tour[index + 1] = tour[index]
        position[tour[index]] = index + 1
    tour[after + 1], position[market], position[0] = market, after + 1, 0
    s.route.totals.size += 1


@kernel
def unlink(s: Search, market: int) -> None:
    tour, position = s.route.tour, s.route.position
    for index in range(position[market], s.route.totals.size + 1):
        tour[index] = tour[index + 1]
        position[tour[index]] = index
    position[market], position[0] = -1, 0
    s.route.totals.size -= 1


@kernel
def wake_around(s: Search, market: int) -> None:
    at = s.route.position[market]
    for position in range(at - 1, at + 2):
        wake(s, s.route.tour[position])


@inline
def detour(s: Search, before: int, market: int, after: int) -> float:
    """Extra travel for calling at `market` between two places."""
    legs = s.tariff.legs
    return legs[before, market] + legs[market, after] - legs[before, after]


@kernel
def least_detour(s: Search, market: int) -> tuple[float, int]:
    """The least extra travel for visiting `market`, and after which position."""
    tour, best, where = s.route.tour, WALL, 0
    for after in range(s.route.totals.size + 1):
        extra = detour(s, tour[after], market, tour[after + 1])
        if extra < best:
            best, where = extra, after
    s.walk.work += s.route.totals.size // 4
    return best, where


@kernel
def reload(s: Search, first: int, last: int) -> None:
    """Bring the goods trips from positions `first` to `last` up to date."""
    route, along = s.route, s.problem.along
    for position in range(first, last + 1):
        place = route.tour[position]
        aboard = route.load[place] + (route.aboard[route.tour[position - 1]] if along and position else 0.0)
        end = route.tour[position + 1] if along else 0
        fare, vehicle = best_vehicle(s, place, end, aboard)
        floor, ceiling = -1.0 if along else s.problem.empty, s.problem.goods.capacity[vehicle]
        if not along and aboard <= floor:
            fare = ceiling = 0.0
        if len(s.tariff.bend):  # Power terms have no straight stretch.
            floor = math.inf
        else:
            for capacity in s.problem.goods.capacity:
                if floor < capacity < aboard:
                    floor = capacity
        route.tangent[place, RATE] = s.tariff.rates[vehicle, PER_LOAD_DISTANCE] * s.problem.distance[place, end]
        route.tangent[place, FLOOR], route.tangent[place, CEILING] = floor, ceiling
        route.totals.freight += fare - route.fare[place]
        route.aboard[place], route.fare[place], route.stale[place] = aboard, fare, 1


@kernel
def reload_all(s: Search) -> None:
    route = s.route
    route.totals.price = s.walk.price
    if not s.problem.covering:
        route.totals.freight = 0.0
        for place in range(len(route.fare)):
            route.fare[place] = 0.0
        reload(s, 0, route.totals.size)


@kernel
def book(s: Search, market: int, item: int, units: float) -> None:
    """Buy `units` more (or fewer), leaving the goods trips to a later `reload`."""
    route, weight = s.route, s.problem.weight
    route.bought[item, market] += units
    route.missing[item] -= units
    route.totals.bill += units * s.problem.price[item, market]
    load = 0.0
    for each in range(len(weight)):
        load += route.bought[each, market] * weight[each]
    route.load[market] = load


@kernel
def reload_from(s: Search, market: int) -> None:
    """Update the trips that carry what is bought at `market`."""
    position = s.route.position[market]
    reload(s, position, s.route.totals.size if s.problem.along else position)
    if s.problem.along and s.problem.bent:
        wake(s, market)


@inline
def room(s: Search, market: int, item: int) -> float:
    """Units still on sale."""
    return s.problem.stock[item, market] - s.route.bought[item, market]


@kernel
def clear(s: Search) -> None:
    """Start an empty route."""
    words, numbers, route = s.store.words[WORKING], s.store.numbers[WORKING], s.route
    for index in range(len(words)):
        words[index] = 0
    for index in range(len(numbers)):
        numbers[index] = 0.0
    for market in range(1, len(route.position)):
        route.position[market] = -1
    for item in range(len(route.missing)):
        route.missing[item] = s.problem.demand[item]
    route.totals.size, route.totals.bill, route.totals.freight = 0, 0.0, 0.0


@kernel
def priced_value(s: Search) -> float:
    """Cost plus emission at the shadow price; above WALL while demand is unmet."""
    route, travel = s.route, 0.0
    for position in range(route.totals.size + 1):
        travel += s.tariff.legs[route.tour[position], route.tour[position + 1]]
    route.totals.logistics = travel + route.totals.freight
    if not s.problem.covering:
        route.totals.short = 0.0
        for missing in route.missing:
            route.totals.short += abs(missing)
    if route.totals.short > 0:
        return WALL * (3 + route.totals.short)
    return route.totals.bill + route.totals.logistics
