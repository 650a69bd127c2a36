"""Adding, dropping and moving stops where goods need vehicles."""

import numpy as np

from solver.jit.decorators import kernel
from solver.search.route import (
    book,
    detour,
    least_detour,
    link,
    reload,
    reload_from,
    unlink,
    wake_around,
)
from solver.search.state import WALL, Search
from solver.search.tour import SURE, TURN_A, next_awake, rearrange, shorten, untangle
from solver.search.trips import haul, shipment


@kernel
def best_insertion(s: Search, market: int, load: float) -> tuple[float, int]:
    """The least extra travel and freight for fetching `load` from a new stop, and after which position."""
    if not s.problem.along:
        extra, where = least_detour(s, market)
        return extra + shipment(s, market, load), where
    route, best, where, later = s.route, WALL, 0, 0.0
    for after in range(route.totals.size, -1, -1):
        here, there = route.tour[after], route.tour[after + 1]
        aboard = route.aboard[here]
        extra = detour(s, here, market, there) + later - route.fare[here]
        extra += haul(s, here, market, aboard) + haul(s, market, there, aboard + load)
        if extra < best:
            best, where = extra, after
        later += haul(s, here, there, aboard + load) - route.fare[here]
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
def unload(s: Search, market: int, keep: float) -> None:
    """Cancel the worst buys at a stop until its load is at most `keep`."""
    for item in s.problem.bargains[market, ::-1]:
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
                saving += (
                    route.fare[before] + route.fare[market] - haul(s, before, after, route.aboard[before])
                )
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
    gains = (
        after != before and route.totals.freight + extra < now - (1 - SURE) * abs(now) - s.problem.tolerance
    )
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
    changed, size = False, s.route.totals.size
    while s.walk.queued:
        place = next_awake(s)
        if s.route.position[place] >= 0:
            changed |= untangle(s, place) or (place != 0 and size > 1 and _relocate(s, place))
        if s.walk.queued == 0 and size > 1:
            changed |= rearrange(s, 0, size, size, TURN_A, False)
    return changed
