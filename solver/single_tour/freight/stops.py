"""Adding, dropping and moving stops where goods need vehicles."""

import numpy as np

from solver.jit.decorators import inline, kernel
from solver.jit.rng import Rng, below, chance
from solver.search.fleet import PER_DISTANCE
from solver.search.tour import link, unlink
from solver.search.violation import INFEASIBLE
from solver.single_tour.freight.growing_load import or_opt, sum_tangents
from solver.single_tour.parameters import FREIGHT, NEIGHBOURHOOD, ORDER
from solver.single_tour.route import (
    activate_around,
    book,
    book_exactly,
    detour,
    least_detour,
    reload,
    reload_from,
    stop_detour,
)
from solver.single_tour.state import Problem, Route, Tariff
from solver.single_tour.tour.stretches import (
    ROUNDING_GUARD,
    try_move,
    two_opt_move,
)
from solver.single_tour.tour.three_opt import next_active, optimise_order, three_opt
from solver.single_tour.trips import extra_fare, goods_fare, shipment


@kernel
def best_insertion(problem: Problem, tariff: Tariff, route: Route, market: int, load: float) -> tuple[float, int]:
    """The least extra travel and freight for fetching `load` from a new stop, and after which position."""
    if not problem.along:
        extra, where = least_detour(tariff, route, market)
        return extra + shipment(problem, tariff, market, load), where
    best, where, later, least_rate = INFEASIBLE, 0, 0.0, INFEASIBLE
    for vehicle in range(len(tariff.rates)):
        least_rate = min(least_rate, tariff.rates[vehicle, PER_DISTANCE])
    for after in range(route.totals.size, -1, -1):
        here, there = route.tour[after], route.tour[after + 1]
        extra = detour(tariff.legs, here, market, there) + later
        if extra + least_rate * detour(problem.distance, here, market, there) < best:
            arrival = goods_fare(problem, tariff, here, market, route.aboard[here])
            extra += arrival + goods_fare(problem, tariff, market, there, route.aboard[here] + load) - route.fare[here]
            if extra < best:
                best, where = extra, after
        later += extra_fare(problem, tariff, route, here, load)
    route.clock.work += route.totals.size // 2
    return best, where


@kernel
def enter(problem: Problem, tariff: Tariff, route: Route, market: int, after: int) -> None:
    """Visit `market`, with whatever is booked there."""
    link(route, market, after)
    if problem.along:
        reload(problem, tariff, route, after, route.totals.size)
    else:
        reload(problem, tariff, route, after + 1, after + 1)


@inline
def take_out(route: Route, market: int) -> None:
    """Remove a stop and its goods trip, leaving the other trips to a later `reload`."""
    route.totals.freight -= route.fare[market]
    route.fare[market] = 0.0
    unlink(route, market)


@kernel
def _leave(problem: Problem, tariff: Tariff, route: Route, market: int) -> None:
    before = route.position[market] - 1
    take_out(route, market)
    if problem.along:
        reload(problem, tariff, route, before, route.totals.size)


@kernel
def unload(problem: Problem, tariff: Tariff, route: Route, rng: Rng, market: int, keep: float) -> None:
    """Cancel purchases at a stop until its load is at most `keep`: the worst buys first, or any."""
    items = len(problem.weight)
    first = below(rng, items) if chance(rng, FREIGHT.unload_any) else 0
    for rank in range(items):
        item = problem.bargains[market, items - 1 - (first + rank) % items]
        excess = route.load[market] - keep
        if keep == 0:
            book_exactly(problem, route, market, item, 0.0)
        elif excess > 0:
            book(problem, route, market, item, -min(route.bought[item, market], np.ceil(excess / problem.weight[item])))
    reload_from(problem, tariff, route, market)


@kernel
def drop(problem: Problem, tariff: Tariff, route: Route, market: int) -> None:
    for item in range(len(problem.weight)):
        book_exactly(problem, route, market, item, 0.0)
    activate_around(route, market)
    _leave(problem, tariff, route, market)


@kernel
def idle_detour(problem: Problem, tariff: Tariff, route: Route, position: int) -> float:
    """What a stop that buys nothing adds to the cost. Below 0, it is a short cut."""
    before, market, after = route.tour[position - 1], route.tour[position], route.tour[position + 1]
    extra = detour(tariff.legs, before, market, after)
    if problem.along:
        direct = goods_fare(problem, tariff, before, after, route.aboard[before])
        extra += route.fare[before] + route.fare[market] - direct
    return extra


@kernel
def drop_idle(problem: Problem, tariff: Tariff, route: Route) -> bool:
    """Drop the stops that buy nothing, unless they are short cuts."""
    dropped = False
    for position in range(route.totals.size, 0, -1):
        market = route.tour[position]
        if route.load[market] == 0 and idle_detour(problem, tariff, route, position) > -problem.tolerance:
            drop(problem, tariff, route, market)
            dropped = True
    return dropped


@kernel
def _relocate(problem: Problem, tariff: Tariff, route: Route, market: int) -> bool:
    """Move a stop to its best place in the order, counting the loads that ride along."""
    before = route.position[market] - 1
    now = route.totals.freight + stop_detour(tariff.legs, route, before + 1)
    _leave(problem, tariff, route, market)
    extra, after = best_insertion(problem, tariff, route, market, route.load[market])
    gains = after != before and route.totals.freight + extra < now - (1 - ROUNDING_GUARD) * abs(now) - problem.tolerance
    if gains:
        activate_around(route, route.tour[max(before, 1)])
    enter(problem, tariff, route, market, after if gains else before)
    if gains:
        activate_around(route, market)
    return gains


@kernel
def reorder(problem: Problem, tariff: Tariff, route: Route, rng: Rng) -> bool:
    """Improve the order of the stops wherever it changed. Returns whether it could."""
    if not problem.along:
        return optimise_order(problem, tariff, route)
    changed, moved, size = False, True, route.totals.size
    while route.marks.counts.queued:
        if moved:
            sum_tangents(route)
        place, moved = next_active(route), False
        if route.position[place] > 0 and size > 1:
            moved = or_opt(problem, tariff, route, rng, place)
            if not moved and chance(rng, ORDER.three_opt_along):
                moved = three_opt(problem, tariff, route, place)
            if not moved and (problem.bent or chance(rng, ORDER.whole_tour_stops / size)):
                moved = _relocate(problem, tariff, route, place)
        if route.marks.counts.queued == 0 and size > 1 and chance(rng, ORDER.whole_tour_stops / size):
            moved |= try_move(problem, tariff, route, two_opt_move(0, size))
        changed |= moved
    return changed


@kernel
def add_short_cuts(problem: Problem, tariff: Tariff, route: Route) -> bool:
    """Call without buying wherever that shortens a leg. Returns whether any did."""
    tour, added, after = route.tour, False, 0
    while after <= route.totals.size:
        here, there, best, chosen = tour[after], tour[after + 1], -problem.tolerance, 0
        for market in problem.near[here, : NEIGHBOURHOOD.short_cut_markets]:
            if route.position[market] < 0:
                extra = detour(tariff.legs, here, market, there)
                if problem.along:
                    extra += goods_fare(problem, tariff, here, market, route.aboard[here]) - route.fare[here]
                    extra += goods_fare(problem, tariff, market, there, route.aboard[here])
                if extra < best:
                    best, chosen = extra, int(market)
        if chosen:
            enter(problem, tariff, route, chosen, after)
            activate_around(route, chosen)
            added = True
        else:
            after += 1
        route.clock.work += 2
    return added
