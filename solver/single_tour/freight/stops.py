"""Adding, dropping and moving stops where goods need vehicles."""

import numpy as np

from solver.jit.decorators import kernel
from solver.jit.rng import Rng, below, chance
from solver.single_tour.freight.growing_load import or_opt, sum_tangents
from solver.single_tour.route import activate_around, book, detour, least_detour, link, reload, reload_from, unlink
from solver.single_tour.state import INFEASIBLE, PER_DISTANCE, Problem, Route, Tariff
from solver.single_tour.tour.three_opt import ROUNDING_GUARD, TURN_A, next_active, optimise_order, rearrange, three_opt
from solver.single_tour.trips import extra_fare, goods_fare, shipment


@kernel
def best_insertion(problem: Problem, tariff: Tariff, route: Route, market: int, load: float) -> tuple[float, int]:
    """The least extra travel and freight for fetching `load` from a new stop, and after which position."""
    if not problem.along:
        extra, where = least_detour(tariff, route, market)
        return extra + shipment(problem, tariff, market, load), where
    distance, best, where, later = problem.distance, INFEASIBLE, 0, 0.0
    least_rate = INFEASIBLE
    for vehicle in range(len(tariff.rates)):
        least_rate = min(least_rate, tariff.rates[vehicle, PER_DISTANCE])
    for after in range(route.totals.size, -1, -1):
        here, there = route.tour[after], route.tour[after + 1]
        extra = detour(tariff, here, market, there) + later
        further = distance[here, market] + distance[market, there] - distance[here, there]
        if extra + least_rate * further < best:
            aboard = route.aboard[here]
            extra += (
                goods_fare(problem, tariff, here, market, aboard)
                + goods_fare(problem, tariff, market, there, aboard + load)
                - route.fare[here]
            )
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


@kernel
def _leave(problem: Problem, tariff: Tariff, route: Route, market: int) -> None:
    before = route.position[market] - 1
    route.totals.freight -= route.fare[market]
    route.fare[market] = 0.0
    unlink(route, market)
    if problem.along:
        reload(problem, tariff, route, before, route.totals.size)


@kernel
def unload(problem: Problem, tariff: Tariff, route: Route, rng: Rng, market: int, keep: float, at_random: bool) -> None:
    """Cancel purchases at a stop until its load is at most `keep`: the worst buys first, or any."""
    items = len(problem.weight)
    first = below(rng, items) if at_random else 0
    for rank in range(items):
        item = problem.bargains[market, items - 1 - (first + rank) % items]
        excess = route.load[market] - keep
        if excess > 0 or keep == 0:
            units = route.bought[item, market]
            book(problem, route, market, item, -(min(units, np.ceil(excess / problem.weight[item])) if keep else units))
    reload_from(problem, tariff, route, market)


@kernel
def drop(problem: Problem, tariff: Tariff, route: Route, market: int) -> None:
    for item in range(len(problem.weight)):
        if route.bought[item, market]:
            book(problem, route, market, item, -route.bought[item, market])
    activate_around(route, market)
    _leave(problem, tariff, route, market)


@kernel
def idle_detour(problem: Problem, tariff: Tariff, route: Route, position: int) -> float:
    """What a stop that buys nothing adds to the cost. Below 0, it is a short cut."""
    before, market, after = route.tour[position - 1], route.tour[position], route.tour[position + 1]
    extra = detour(tariff, before, market, after)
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
    now = route.totals.freight + detour(tariff, route.tour[before], market, route.tour[before + 2])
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
            moved = or_opt(problem, tariff, route, rng, place) or (
                chance(rng, 0.3) and three_opt(problem, tariff, route, place)
            )
            if not moved and (problem.bent or chance(rng, 8 / size)):
                moved = _relocate(problem, tariff, route, place)
        if route.marks.counts.queued == 0 and size > 1 and chance(rng, 8 / size):
            moved |= rearrange(problem, tariff, route, 0, size, size, TURN_A, False)
        changed |= moved
    return changed


@kernel
def add_short_cuts(problem: Problem, tariff: Tariff, route: Route) -> bool:
    """Call without buying wherever that shortens a leg. Returns whether any did."""
    tour, added, after = route.tour, False, 0
    while after <= route.totals.size:
        here, there, best, chosen = tour[after], tour[after + 1], -problem.tolerance, 0
        for market in problem.near[here, :12]:
            if route.position[market] < 0:
                extra = detour(tariff, here, market, there)
                if problem.along:
                    extra += goods_fare(problem, tariff, here, market, route.aboard[here]) - route.fare[here]
                    extra += goods_fare(problem, tariff, market, there, route.aboard[here])
                if extra < best:
                    best, chosen = extra, int(market)
        if chosen:
            enter(problem, tariff, route, chosen, after)
            activate_around(route, chosen)
        added, after = added or chosen != 0, after + (chosen == 0)
        route.clock.work += 2
    return added
