"""One step of the search where goods need vehicles."""

import math

from solver.jit.decorators import inline, kernel
from solver.jit.rng import Rng, below, chance, mostly_small, uniform
from solver.search.move_table import move_table, pick
from solver.search.tour import any_stop, any_unvisited, nearby
from solver.single_tour.freight.quantities import balance, dearest
from solver.single_tour.freight.reloading import buy_late, change_vehicles
from solver.single_tour.freight.repair import Errand, basket, fetch, fetch_best, largest_load, restock, some_load_limit
from solver.single_tour.freight.rerouting import reroute
from solver.single_tour.freight.stops import add_short_cuts, best_insertion, drop, drop_idle, enter, reorder, unload
from solver.single_tour.parameters import FREIGHT, NEIGHBOURHOOD, ORDER, RELOADING, REROUTING, RESIZING
from solver.single_tour.route import activate_around, clear_tabu, least_detour, make_tabu, priced_value, stop_detour
from solver.single_tour.state import Buyer, Problem, Route, Tariff
from solver.single_tour.tour.neighbours import ANYWHERE, NEAREST, NEXT_ON_TOUR, next_to_remove
from solver.single_tour.tour.three_opt import perturb_order

ADD_STOP, MOVE_STOP, DROP_STOP, REORDER = range(4)
REBUILDING_MOVES = move_table({ADD_STOP: 0.35, MOVE_STOP: 0.25, DROP_STOP: 0.2, REORDER: 0.2})
LIGHTEN, LIGHTEN_AND_FILL, FILL = range(3)
RESIZING_MOVES = move_table({LIGHTEN: 0.35, LIGHTEN_AND_FILL: 0.4, FILL: 0.25})
RUIN_PATTERNS = move_table({NEXT_ON_TOUR: 1 / 3, NEAREST: 1 / 3, ANYWHERE: 1 / 3})
LEAVERS = move_table({0: 0.4, 1: 0.2, 2: 0.4})
"""How many stops an exchange sends away."""


@kernel
def is_long_tour(problem: Problem, route: Route) -> bool:
    """Whether goods ride along past many stops, among which there is a choice."""
    return problem.along and not (problem.bent or problem.takes_all) and route.totals.size >= NEIGHBOURHOOD.short_tour


@inline
def _seeks_short_cuts(problem: Problem, route: Route) -> bool:
    return problem.short_cuts > 0 and route.totals.size < NEIGHBOURHOOD.short_tour


@kernel
def descend(problem: Problem, tariff: Tariff, route: Route, rng: Rng, threshold: float) -> None:
    """Improve quantities and order in turn; the order only if the priced value is under `threshold`."""
    for turn in range(FREIGHT.descent_turns):
        trading = not problem.along or chance(rng, (FREIGHT.trading_places / (1 + route.totals.size)) ** 2)
        changed = balance(problem, tariff, route, rng, trading)
        changed |= drop_idle(problem, tariff, route)
        if turn == 0 and _seeks_short_cuts(problem, route):
            add_short_cuts(problem, tariff, route)
        is_done = not changed if turn else priced_value(problem, tariff, route) >= threshold
        if is_done or not _improve_order(problem, tariff, route, rng) or not problem.along:
            break


@kernel
def _improve_order(problem: Problem, tariff: Tariff, route: Route, rng: Rng) -> bool:
    """Reorder, and mend the short cuts in turn. Returns whether the order changed."""
    changed = reorder(problem, tariff, route, rng)
    for _ in range(FREIGHT.short_cut_turns if changed and _seeks_short_cuts(problem, route) else 0):
        dropped = drop_idle(problem, tariff, route)
        if not ((add_short_cuts(problem, tariff, route) or dropped) and reorder(problem, tariff, route, rng)):
            break
    return changed


@kernel
def _ruin(problem: Problem, tariff: Tariff, route: Route, rng: Rng, market: int) -> None:
    """Drop `market` and perhaps a few more."""
    pattern = pick(rng, RUIN_PATTERNS)
    for turn in range(1 + mostly_small(rng, min(route.totals.size, FREIGHT.most_removed))):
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
    weakest, worst = 0, -math.inf
    for _ in range(1 + mostly_small(rng, FREIGHT.draws + int(route.totals.size * FREIGHT.draws_per_stop))):
        market = any_stop(route, rng)
        cost = stop_detour(tariff.tour_legs, route, route.position[market])
        if not problem.along:
            cost += route.fare[market]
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
    market = dearest(route, item, besides=0)
    if market:
        buyer.going_rate[item] += FREIGHT.rate_learning * (problem.price[item, market] - buyer.going_rate[item])


@kernel
def _pass_through(problem: Problem, tariff: Tariff, route: Route, rng: Rng, centre: int) -> None:
    """Call at a market without buying: a short cut where leg costs break the triangle inequality."""
    best, chosen, where = 0.0, 0, 0
    for _ in range(FREIGHT.draws):
        market = any_unvisited(problem, route, rng, centre)
        if market:
            extra, after = best_insertion(problem, tariff, route, market, load=0.0)
            if chosen == 0 or extra < best:
                best, chosen, where = extra, market, after
    if chosen:
        enter(problem, tariff, route, chosen, where)
        activate_around(route, chosen)


@kernel
def _exchange(problem: Problem, tariff: Tariff, route: Route, buyer: Buyer, rng: Rng, centre: int) -> int:
    """Bring a market or two in, and often send one or two away. Returns the newcomer, or 0."""
    newcomer = fetch_best(problem, tariff, route, buyer, rng, centre, generous=True)
    if newcomer == 0:
        return 0
    if chance(rng, FREIGHT.companion):  # Two neighbours may pay for a detour that neither does alone.
        companion = nearby(problem, route, newcomer, visited=False, skip=mostly_small(rng, FREIGHT.near_companions))
        if companion:
            errand = Errand(companion, some_load_limit(problem, route, rng), generous=True)
            fetch(problem, tariff, route, buyer, errand, least_detour(tariff, route, companion)[1])
    for _ in range(pick(rng, LEAVERS)):
        if chance(rng, FREIGHT.leaver_is_near):
            leaver = nearby(problem, route, newcomer, visited=True, skip=mostly_small(rng, FREIGHT.near_leavers))
        else:
            leaver = _weak_stop(problem, tariff, route, buyer, rng, besides=newcomer)
        if leaver:
            drop(problem, tariff, route, leaver)
            make_tabu(route, leaver)
    return newcomer


@kernel
def _lighten(problem: Problem, tariff: Tariff, route: Route, rng: Rng) -> int:
    """Cut a stop's load, to the next smaller vehicle if there is one. Returns the stop."""
    if problem.along and problem.tiered and route.totals.size and chance(rng, RESIZING.postpone):
        return _postpone(problem, tariff, route, rng)
    market, keep = 0, 0.0
    for _ in range(FREIGHT.draws):
        market = any_stop(route, rng)
        for capacity in problem.goods.capacity:
            if keep < capacity < route.load[market] and chance(rng, RESIZING.smaller_vehicle):
                keep = capacity
        if keep:
            break
    if keep == 0:
        keep = route.load[market] * below(rng, RESIZING.parts) / RESIZING.parts
    unload(problem, tariff, route, rng, market, keep)
    return market


@kernel
def _postpone(problem: Problem, tariff: Tariff, route: Route, rng: Rng) -> int:
    """Along: cancel early purchases so that a smaller vehicle serves one more leg. Returns that leg's start."""
    position = 1
    capacity = problem.goods.capacity[below(rng, len(problem.goods.capacity))]
    while position < route.totals.size and route.aboard[route.tour[position]] <= capacity:
        position += 1
    market = route.tour[position]
    for _ in range(RESIZING.postponed_stops):
        excess = route.aboard[market] - capacity
        if excess > 0:
            earlier = market if chance(rng, RESIZING.postpone_last) else route.tour[1 + below(rng, position)]
            unload(problem, tariff, route, rng, earlier, max(route.load[earlier] - excess, 0.0))
    return market


@kernel
def _fill(problem: Problem, tariff: Tariff, route: Route, buyer: Buyer, rng: Rng, besides: int) -> int:
    """Buy all that is worth having at a stop, if possible one where much is left. Returns the stop."""
    chosen, most = any_stop(route, rng), 0.0
    for _ in range(1 + below(rng, FREIGHT.draws)):
        market = any_stop(route, rng)
        load, premium = basket(problem, route, buyer, market, largest_load(problem), generous=True, take=False)
        if market != besides and load > 0 and (most == 0 or premium < most):
            chosen, most = market, premium
    limit = largest_load(problem) if chance(rng, RESIZING.fill_largest) else some_load_limit(problem, route, rng)
    fetch(problem, tariff, route, buyer, Errand(chosen, limit, generous=True), after=0)
    return chosen


@kernel
def _rebuild_along(problem: Problem, tariff: Tariff, route: Route, rng: Rng) -> None:
    """Add, drop and move a few stops anywhere, and then buy as late as possible."""
    for _ in range(1 + below(rng, RELOADING.changes_along)):
        move, size = pick(rng, REBUILDING_MOVES), route.totals.size
        market = any_unvisited(problem, route, rng, place=0) if move == ADD_STOP else any_stop(route, rng)
        if move == REORDER:
            perturb_order(problem, tariff, route, rng)
        elif market and (move == ADD_STOP or size > 1):
            if move != ADD_STOP:
                drop(problem, tariff, route, market)
            if move != DROP_STOP:
                after = route.totals.size if chance(rng, RELOADING.as_last_stop) else below(rng, size)
                enter(problem, tariff, route, market, after)
    buy_late(problem, tariff, route)


@kernel
def _disturb_order(problem: Problem, tariff: Tariff, route: Route, buyer: Buyer, rng: Rng, threshold: float) -> None:
    centre = any_stop(route, rng)
    if chance(rng, FREIGHT.pass_through):
        _pass_through(problem, tariff, route, rng, centre)
    else:
        perturb_order(problem, tariff, route, rng)
    if _seeks_short_cuts(problem, route) and chance(rng, FREIGHT.add_short_cuts):
        add_short_cuts(problem, tariff, route)
    if threshold > -math.inf:
        _improve_order(problem, tariff, route, rng)
    if problem.along:
        if problem.tiered and centre and chance(rng, RESIZING.after_reordering):
            spared = _postpone(problem, tariff, route, rng)
            restock(problem, tariff, route, buyer, rng, centre, top_up=True, spared=spared)
        descend(problem, tariff, route, rng, threshold)
    elif threshold > -math.inf or chance(rng, FREIGHT.drop_idle):
        drop_idle(problem, tariff, route)


@kernel
def _disturb_purchases(problem: Problem, tariff: Tariff, route: Route, buyer: Buyer, rng: Rng) -> None:
    """Resize loads, or drop stops, or exchange them; and then meet the demand again."""
    centre, spared = any_stop(route, rng), 0
    resizing = RESIZING.share_along if problem.along else RESIZING.share_direct
    if centre and chance(rng, resizing if problem.tiered else RESIZING.share_untiered):
        move = pick(rng, RESIZING_MOVES)
        centre = spared = 0 if move == FILL else _lighten(problem, tariff, route, rng)
        if move != LIGHTEN:
            filled = _fill(problem, tariff, route, buyer, rng, besides=spared)
            if not (spared and chance(rng, RESIZING.spare_lightened)):
                spared = filled
    elif centre and chance(rng, FREIGHT.ruin):
        centre = _weak_stop(problem, tariff, route, buyer, rng, besides=0)
        _ruin(problem, tariff, route, rng, centre)
    else:
        spared = _exchange(problem, tariff, route, buyer, rng, centre)
        lightening = RESIZING.after_exchange_along if problem.along else RESIZING.after_exchange_direct
        if problem.tiered and spared and chance(rng, lightening):
            _lighten(problem, tariff, route, rng)
    top_up = chance(rng, FREIGHT.top_up_if_spared if spared else FREIGHT.top_up)
    restock(problem, tariff, route, buyer, rng, centre, top_up, spared)


@kernel
def freight_step(problem: Problem, tariff: Tariff, route: Route, buyer: Buyer, rng: Rng, threshold: float) -> None:
    """Disturb the route and descend again; with no `threshold` (see `descend`) the disturbed order stays."""
    size, keeps_order = route.totals.size, threshold == -math.inf
    clear_tabu(route)
    _note_going_rate(problem, route, buyer, rng)
    buyer.setting.tolerated = 1.0 if chance(rng, FREIGHT.thrifty) else 1 + uniform(rng)
    may_reload = size > 0 and problem.tiered and not problem.bent
    may_reroute = problem.along and not problem.bent and size > REROUTING.few_stops
    is_order_easy = size <= ORDER.easy_stops and problem.short_cuts <= ORDER.easy_short_cuts and not problem.along
    if may_reload and chance(rng, RELOADING.share * min(1.0, (RELOADING.stops / size) ** 3)):
        if problem.along:
            _rebuild_along(problem, tariff, route, rng)
        elif not change_vehicles(problem, tariff, route, buyer.loading, rng):
            return
        restock(problem, tariff, route, buyer, rng, centre=0, top_up=True, spared=0)
    elif may_reroute and chance(rng, REROUTING.share) and reroute(problem, tariff, route, buyer, rng):
        restock(problem, tariff, route, buyer, rng, centre=any_stop(route, rng), top_up=True, spared=0)
    elif chance(rng, ORDER.share_if_easy if is_order_easy and not keeps_order else ORDER.share):
        _disturb_order(problem, tariff, route, buyer, rng, threshold)
        return
    else:
        _disturb_purchases(problem, tariff, route, buyer, rng)
    hopeless = threshold + REROUTING.balancing_reach * route.totals.logistics / (size + 1)
    if is_long_tour(problem, route) and not keeps_order and priced_value(problem, tariff, route) > hopeless:
        return
    descend(problem, tariff, route, rng, threshold)
