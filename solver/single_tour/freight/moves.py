"""One step of the search where goods need vehicles."""

import math

from solver.jit.decorators import kernel
from solver.jit.rng import Rng, below, chance, mostly_small, uniform
from solver.single_tour.freight.quantities import balance, dearest
from solver.single_tour.freight.reloading import buy_late, change_vehicles
from solver.single_tour.freight.repair import basket, fetch, fetch_best, largest_load, restock, some_load_limit
from solver.single_tour.freight.rerouting import reroute
from solver.single_tour.freight.stops import add_short_cuts, best_insertion, drop, drop_idle, enter, reorder, unload
from solver.single_tour.parameters import NEIGHBOURHOOD, RELOADING, REROUTING
from solver.single_tour.route import activate_around, clear_tabu, least_detour, make_tabu, priced_value
from solver.single_tour.state import Buyer, Problem, Route, Tariff
from solver.single_tour.tour.neighbours import any_stop, any_unvisited, nearby, next_to_remove
from solver.single_tour.tour.three_opt import perturb_order


@kernel
def is_long_tour(problem: Problem, route: Route) -> bool:
    """Whether goods ride along past many stops, among which there is a choice."""
    return problem.along and not (problem.bent or problem.takes_all) and route.totals.size >= NEIGHBOURHOOD.short_tour


@kernel
def descend(problem: Problem, tariff: Tariff, route: Route, rng: Rng, threshold: float) -> None:
    """Improve quantities and order in turn; the order only if the priced value is under `threshold`."""
    for turn in range(8):
        changed = balance(
            problem, tariff, route, rng, not problem.along or chance(rng, (20 / (1 + route.totals.size)) ** 2)
        )
        changed |= drop_idle(problem, tariff, route)
        if turn == 0 and problem.short_cuts > 0 and route.totals.size < NEIGHBOURHOOD.short_tour:
            add_short_cuts(problem, tariff, route)
        is_done = not changed if turn else priced_value(problem, tariff, route) >= threshold
        if is_done or not _improve_order(problem, tariff, route, rng) or not problem.along:
            break


@kernel
def _improve_order(problem: Problem, tariff: Tariff, route: Route, rng: Rng) -> bool:
    """Reorder, and mend the short cuts in turn. Returns whether the order changed."""
    changed = reorder(problem, tariff, route, rng)
    for _ in range(3 * changed if problem.short_cuts > 0 and route.totals.size < NEIGHBOURHOOD.short_tour else 0):
        dropped = drop_idle(problem, tariff, route)
        if not ((add_short_cuts(problem, tariff, route) or dropped) and reorder(problem, tariff, route, rng)):
            break
    return changed


@kernel
def _ruin(problem: Problem, tariff: Tariff, route: Route, rng: Rng, market: int) -> None:
    """Drop `market` and perhaps a few more."""
    pattern = below(rng, 3)
    for turn in range(1 + mostly_small(rng, min(route.totals.size, 5))):
        successor = route.tour[route.position[market] + 1]
        drop(problem, tariff, route, market)
        if turn == 0:
            make_tabu(route, market)
        market = next_to_remove(problem, route, rng, market, successor, pattern)
        if market == 0:
            break


@kernel
def _weak_stop(problem: Problem, tariff: Tariff, route: Route, buyer: Buyer, rng: Rng, besides: int) -> int:
    """A stop other than `besides`, more often one that is dear for its load; 0 if the draw finds none."""
    tour_legs, weakest, worst = tariff.tour_legs, 0, -math.inf
    for _ in range(1 + mostly_small(rng, 3 + int(route.totals.size * 0.7))):
        market = any_stop(route, rng)
        before, after = route.tour[route.position[market] - 1], route.tour[route.position[market] + 1]
        cost = tour_legs[before, market] + tour_legs[market, after] - tour_legs[before, after]
        cost += 0.0 if problem.along else route.fare[market]
        for item in range(len(route.missing)):
            cost += route.bought[item, market] * (problem.price[item, market] - buyer.going_rate[item])
        cost /= route.load[market] + problem.empty
        if market != besides and cost > worst:
            weakest, worst = market, cost
        route.clock.work += 1
    return weakest


@kernel
def _note_going_rate(problem: Problem, route: Route, buyer: Buyer, rng: Rng) -> None:
    item = below(rng, len(route.missing))
    market = dearest(route, item, 0)
    if market:
        buyer.going_rate[item] += 0.3 * (problem.price[item, market] - buyer.going_rate[item])


@kernel
def _pass_through(problem: Problem, tariff: Tariff, route: Route, rng: Rng, centre: int) -> None:
    """Call at a market without buying: a short cut where leg costs break the triangle inequality."""
    best, chosen, where = 0.0, 0, 0
    for _ in range(3):
        market = any_unvisited(problem, route, rng, centre)
        if market:
            extra, after = best_insertion(problem, tariff, route, market, 0.0)
            if chosen == 0 or extra < best:
                best, chosen, where = extra, market, after
    if chosen:
        enter(problem, tariff, route, chosen, where)
        activate_around(route, chosen)


@kernel
def _exchange(problem: Problem, tariff: Tariff, route: Route, buyer: Buyer, rng: Rng, centre: int) -> int:
    """Bring a market or two in, and often send one or two away. Returns the newcomer, or 0."""
    newcomer = fetch_best(
        problem, tariff, route, buyer, rng, centre, 1 + mostly_small(rng, NEIGHBOURHOOD.quotes + 1), True
    )
    if newcomer and chance(rng, 0.25):  # Two neighbours may pay for a detour that neither does alone.
        companion = nearby(problem, route, newcomer, False, mostly_small(rng, 3))
        if companion:
            after = least_detour(tariff, route, companion)[1]
            fetch(problem, tariff, route, buyer, companion, after, some_load_limit(problem, route, rng), True)
    for _ in range(below(rng, 5) * 2 // 3 if newcomer else 0):
        victim = (
            nearby(problem, route, newcomer, True, mostly_small(rng, 4))
            if chance(rng, 0.5)
            else _weak_stop(problem, tariff, route, buyer, rng, newcomer)
        )
        if victim:
            drop(problem, tariff, route, victim)
            make_tabu(route, victim)
    return newcomer


@kernel
def _lighten(problem: Problem, tariff: Tariff, route: Route, rng: Rng) -> int:
    """Cut a stop's load, to the next smaller vehicle if there is one. Returns the stop."""
    if problem.along and problem.tiered and route.totals.size and chance(rng, 0.8):
        return _postpone(problem, tariff, route, rng)
    market, keep = 0, 0.0
    for _ in range(3):
        market = any_stop(route, rng)
        for capacity in problem.goods.capacity:
            if keep < capacity < route.load[market] and chance(rng, 0.9):
                keep = capacity
        if keep:
            break
    unload(problem, tariff, route, rng, market, keep or route.load[market] * below(rng, 3) / 3, chance(rng, 0.5))
    return market


@kernel
def _postpone(problem: Problem, tariff: Tariff, route: Route, rng: Rng) -> int:
    """Along: cancel early purchases so that a smaller vehicle serves one more leg. Returns that leg's start."""
    position = 1
    capacity = problem.goods.capacity[below(rng, len(problem.goods.capacity))]
    while position < route.totals.size and route.aboard[route.tour[position]] <= capacity:
        position += 1
    market = route.tour[position]
    for _ in range(4):
        excess = route.aboard[market] - capacity
        if excess > 0:
            earlier = market if chance(rng, 0.5) else route.tour[1 + below(rng, position)]
            unload(problem, tariff, route, rng, earlier, max(route.load[earlier] - excess, 0.0), chance(rng, 0.5))
    return market


@kernel
def _fill(problem: Problem, tariff: Tariff, route: Route, buyer: Buyer, rng: Rng, besides: int) -> int:
    """Buy all that is worth having at a stop, if possible one where much is left. Returns the stop."""
    chosen, most = any_stop(route, rng), 0.0
    for _ in range(1 + below(rng, 3)):
        market = any_stop(route, rng)
        load, premium = basket(problem, route, buyer, market, largest_load(problem), True, False)
        if market != besides and load > 0 and (most == 0 or premium < most):
            chosen, most = market, premium
    limit = largest_load(problem) if chance(rng, 0.7) else some_load_limit(problem, route, rng)
    fetch(problem, tariff, route, buyer, chosen, 0, limit, True)
    return chosen


@kernel
def _rebuild_along(problem: Problem, tariff: Tariff, route: Route, rng: Rng) -> None:
    """Add, drop and move a few stops anywhere, and then buy as late as possible."""
    for _ in range(1 + below(rng, 3)):
        draw, size = uniform(rng), route.totals.size
        market = any_unvisited(problem, route, rng, 0) if draw < 0.35 else any_stop(route, rng)
        if draw > 0.8:
            perturb_order(problem, tariff, route, rng)
        elif market and (draw < 0.35 or size > 1):
            if draw >= 0.35:
                drop(problem, tariff, route, market)
            if draw < 0.6:
                enter(problem, tariff, route, market, route.totals.size if chance(rng, 0.3) else below(rng, size))
    buy_late(problem, tariff, route)


@kernel
def _disturb_order(problem: Problem, tariff: Tariff, route: Route, buyer: Buyer, rng: Rng, threshold: float) -> None:
    centre = any_stop(route, rng)
    if chance(rng, 0.2):
        _pass_through(problem, tariff, route, rng, centre)
    else:
        perturb_order(problem, tariff, route, rng)
    if problem.short_cuts > 0 and route.totals.size < NEIGHBOURHOOD.short_tour and chance(rng, 0.7):
        add_short_cuts(problem, tariff, route)
    if threshold > -math.inf:
        _improve_order(problem, tariff, route, rng)
    if problem.along:
        if problem.tiered and centre and chance(rng, 0.3):
            restock(problem, tariff, route, buyer, rng, centre, True, _postpone(problem, tariff, route, rng))
        descend(problem, tariff, route, rng, threshold)
    elif threshold > -math.inf or chance(rng, 0.5):  # An idle stop splits a leg, so that two vehicles can share it.
        drop_idle(problem, tariff, route)


@kernel
def _disturb_purchases(problem: Problem, tariff: Tariff, route: Route, buyer: Buyer, rng: Rng) -> None:
    """Resize loads, or drop stops, or exchange them; and then meet the demand again."""
    centre, spared = any_stop(route, rng), 0
    if centre and chance(rng, (0.2 if problem.along else 0.5) if problem.tiered else 0.1):
        draw = uniform(rng)
        centre = spared = _lighten(problem, tariff, route, rng) if draw < 0.75 else 0
        if draw > 0.35:
            filled = _fill(problem, tariff, route, buyer, rng, spared)
            spared = spared if spared and chance(rng, 0.5) else filled
    elif centre and chance(rng, 0.4):
        centre = _weak_stop(problem, tariff, route, buyer, rng, 0)
        _ruin(problem, tariff, route, rng, centre)
    else:
        spared = _exchange(problem, tariff, route, buyer, rng, centre)
        if problem.tiered and spared and chance(rng, 0.15 if problem.along else 0.35):
            _lighten(problem, tariff, route, rng)
    restock(problem, tariff, route, buyer, rng, centre, chance(rng, 0.8 if spared else 0.5), spared)


@kernel
def freight_step(problem: Problem, tariff: Tariff, route: Route, buyer: Buyer, rng: Rng, threshold: float) -> None:
    """Disturb the route and descend again; with no `threshold` (see `descend`) the disturbed order stays."""
    size = route.totals.size
    clear_tabu(route)
    _note_going_rate(problem, route, buyer, rng)
    buyer.setting.tolerated = 1.0 if chance(rng, 0.5) else 1 + uniform(rng)
    may_reroute = problem.along and not problem.bent and size > 8
    if (
        size
        and problem.tiered
        and not problem.bent
        and chance(rng, RELOADING.share * min(1.0, (RELOADING.stops / size) ** 3))
    ):
        if problem.along:
            _rebuild_along(problem, tariff, route, rng)
        elif not change_vehicles(problem, tariff, route, buyer.loading, rng):
            return
        restock(problem, tariff, route, buyer, rng, 0, True, 0)
    elif may_reroute and chance(rng, REROUTING.share) and reroute(problem, tariff, route, buyer, rng):
        restock(problem, tariff, route, buyer, rng, any_stop(route, rng), True, 0)
    elif chance(rng, 0.2 if problem.along or size > 12 or problem.short_cuts > 0.1 or threshold == -math.inf else 0.07):
        _disturb_order(problem, tariff, route, buyer, rng, threshold)
        return
    else:
        _disturb_purchases(problem, tariff, route, buyer, rng)
    hopeless = threshold + REROUTING.balancing_reach * route.totals.logistics / (size + 1)
    if is_long_tour(problem, route) and threshold > -math.inf and priced_value(problem, tariff, route) > hopeless:
        return
    descend(problem, tariff, route, rng, threshold)
