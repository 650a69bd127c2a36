"""Adding, dropping and moving stops where goods need vehicles."""

import numpy as np

from solver.jit.decorators import kernel
from solver.jit.dice import below, chance
from solver.search.laden import rethread, sum_tangents
from solver.search.route import book, detour, least_detour, link, reload, reload_from, unlink, wake_around
from solver.search.state import PER_DISTANCE, WALL, Search
from solver.search.tour import SURE, TURN_A, next_awake, rearrange, shorten, untangle
from solver.search.trips import haul, heavier, shipment


@kernel
def best_insertion(s: Search, market: int, load: float) -> tuple[float, int]:
    """The least extra travel and freight for fetching `load` from a new stop, and after which position."""
    if not s.problem.along:
        extra, where = least_detour(s, market)
        return extra + shipment(s, market, load), where
    route, distance, best, where, later = s.route, s.problem.distance, WALL, 0, 0.0
    least_rate = WALL
    for vehicle in range(len(s.tariff.rates)):
        least_rate = min(least_rate, s.tariff.rates[vehicle, PER_DISTANCE])
    for after in range(route.totals.size, -1, -1):
        here, there = route.tour[after], route.tour[after + 1]
        extra = detour(s, here, market, there) + later
        further = distance[here, market] + distance[market, there] - distance[here, there]
        if extra + least_rate * further < best:
            aboard = route.aboard[here]
            extra += haul(s, here, market, aboard) + haul(s, market, there, aboard + load) - route.fare[here]
            if extra < best:
                best, where = extra, after
        later += heavier(s, here, load)
    s.walk.work += route.totals.size // 2
    return best, where


@kernel
def enter(s: Search, market: int, after: int) -> None:
    """Visit `market`, with whatever is booked there."""
    link(s, market, after)
    if s.problem.along:
        reload(s, after, s.route.totals.size)
    else:
        reload(s, after + 1, after + 1)


@kernel
def _leave(s: Search, market: int) -> None:
    route, before = s.route, s.route.position[market] - 1
    route.totals.freight -= route.fare[market]
    route.fare[market] = 0.0
    unlink(s, market)
    if s.problem.along:
        reload(s, before, route.totals.size)


@kernel
def unload(s: Search, market: int, keep: float, at_random: bool) -> None:
    """Cancel purchases at a stop until its load is at most `keep`: the worst buys first, or any."""
    items = len(s.problem.weight)
    first = below(s.dice, items) if at_random else 0
    for rank in range(items):
        item = s.problem.bargains[market, items - 1 - (first + rank) % items]
        excess = s.route.load[market] - keep
        if excess > 0 or keep == 0:
            units = s.route.bought[item, market]
            book(s, market, item, -(min(units, np.ceil(excess / s.problem.weight[item])) if keep else units))
    reload_from(s, market)


@kernel
def drop(s: Search, market: int) -> None:
    for item in range(len(s.problem.weight)):
        if s.route.bought[item, market]:
            book(s, market, item, -s.route.bought[item, market])
    wake_around(s, market)
    _leave(s, market)


@kernel
def drop_idle(s: Search) -> bool:
    """Drop the stops that buy nothing, unless they are short cuts."""
    route, dropped = s.route, False
    for position in range(route.totals.size, 0, -1):
        before, market, after = route.tour[position - 1], route.tour[position], route.tour[position + 1]
        if route.load[market] == 0:
            saving = detour(s, before, market, after)
            if s.problem.along:
                saving += route.fare[before] + route.fare[market] - haul(s, before, after, route.aboard[before])
            if saving > -s.problem.tolerance:
                drop(s, market)
                dropped = True
    return dropped


@kernel
def _relocate(s: Search, market: int) -> bool:
    """Move a stop to its best place in the order, counting the loads that ride along."""
    route, before = s.route, s.route.position[market] - 1
    now = route.totals.freight + detour(s, route.tour[before], market, route.tour[before + 2])
    _leave(s, market)
    extra, after = best_insertion(s, market, route.load[market])
    gains = after != before and route.totals.freight + extra < now - (1 - SURE) * abs(now) - s.problem.tolerance
    if gains:
        wake_around(s, route.tour[max(before, 1)])
    enter(s, market, after if gains else before)
    if gains:
        wake_around(s, market)
    return gains


@kernel
def reorder(s: Search) -> bool:
    """Improve the order of the stops wherever it changed. Returns whether it could."""
    if not s.problem.along:
        return shorten(s)
    changed, moved, size = False, True, s.route.totals.size
    while s.walk.queued:
        if moved:
            sum_tangents(s)
        place, moved = next_awake(s), False
        if s.route.position[place] > 0 and size > 1:
            moved = rethread(s, place) or (chance(s.dice, 0.3) and untangle(s, place))
            if not moved and (s.problem.bent or chance(s.dice, 8 / size)):
                moved = _relocate(s, place)
        if s.walk.queued == 0 and size > 1 and chance(s.dice, 8 / size):
            moved |= rearrange(s, 0, size, size, TURN_A, False)
        changed |= moved
    return changed
