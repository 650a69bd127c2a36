"""One step of the search where goods need vehicles."""

import math

from solver.jit.decorators import kernel
from solver.jit.dice import below, chance, mostly_small, uniform
from solver.search.corridor import reroute
from solver.search.neighbours import any_stop, nearby, next_victim, outsider
from solver.search.quantities import balance, dearest
from solver.search.restock import QUOTES, basket, fetch, fetch_best, largest_load, restock, some_load_limit
from solver.search.route import least_detour, pin, priced_value, unpin_all, wake_around
from solver.search.state import Search
from solver.search.stops import best_insertion, drop, drop_idle, enter, reorder, unload
from solver.search.tour import kick


@kernel
def descend(s: Search, hope: float) -> None:
    """Improve quantities and order in turn; the order only if the priced value is under `hope`."""
    for turn in range(8):
        changed = balance(s, not s.problem.along or chance(s.dice, 30 / (1 + s.route.totals.size)))
        changed |= drop_idle(s)
        if (not changed if turn else priced_value(s) >= hope) or not reorder(s) or not s.problem.along:
            break


@kernel
def _ruin(s: Search, market: int) -> None:
    """Drop `market` and perhaps a few more."""
    route, pattern = s.route, below(s.dice, 3)
    for turn in range(1 + mostly_small(s.dice, min(route.totals.size, 5))):
        successor = route.tour[route.position[market] + 1]
        drop(s, market)
        if turn == 0:
            pin(s, market)
        market = next_victim(s, market, successor, pattern)
        if market == 0:
            break


@kernel
def _weak_stop(s: Search, besides: int) -> int:
    """A stop other than `besides`, more often one that is dear for its load; 0 if the draw finds none."""
    route, guide, weakest, worst = s.route, s.tariff.guide, 0, -math.inf
    for _ in range(1 + mostly_small(s.dice, 3 + int(route.totals.size * 0.7))):
        market = any_stop(s)
        before, after = route.tour[route.position[market] - 1], route.tour[route.position[market] + 1]
        cost = guide[before, market] + guide[market, after] - guide[before, after]
        cost += 0.0 if s.problem.along else route.fare[market]
        for item in range(len(route.missing)):
            cost += route.bought[item, market] * (s.problem.price[item, market] - s.scratch.going_rate[item])
        cost /= route.load[market] + s.problem.empty
        if market != besides and cost > worst:
            weakest, worst = market, cost
        s.walk.work += 1
    return weakest


@kernel
def _note_going_rate(s: Search) -> None:
    item = below(s.dice, len(s.route.missing))
    market = dearest(s, item, 0)
    if market:
        s.scratch.going_rate[item] += 0.3 * (s.problem.price[item, market] - s.scratch.going_rate[item])


@kernel
def _pass_through(s: Search, centre: int) -> None:
    """Call at a market without buying: a short cut where leg costs break the triangle inequality."""
    best, chosen, where = 0.0, 0, 0
    for _ in range(3):
        market = outsider(s, centre)
        if market:
            extra, after = best_insertion(s, market, 0.0)
            if chosen == 0 or extra < best:
                best, chosen, where = extra, market, after
    if chosen:
        enter(s, chosen, where)
        wake_around(s, chosen)


@kernel
def _exchange(s: Search, centre: int) -> int:
    """Bring a market or two in, and often send one or two away. Returns the newcomer, or 0."""
    newcomer = fetch_best(s, centre, 1 + mostly_small(s.dice, QUOTES + 1), True)
    if newcomer and chance(s.dice, 0.25):  # Two neighbours may pay for a detour that neither does alone.
        companion = nearby(s, newcomer, False, mostly_small(s.dice, 3))
        if companion:
            fetch(s, companion, least_detour(s, companion)[1], some_load_limit(s), True)
    for _ in range(below(s.dice, 5) * 2 // 3 if newcomer else 0):
        victim = nearby(s, newcomer, True, mostly_small(s.dice, 4)) if chance(s.dice, 0.5) else _weak_stop(s, newcomer)
        if victim:
            drop(s, victim)
            pin(s, victim)
    return newcomer


@kernel
def _lighten(s: Search) -> int:
    """Cut a stop's load, to the next smaller vehicle if there is one. Returns the stop."""
    if s.problem.along and s.problem.tiered and s.route.totals.size and chance(s.dice, 0.8):
        return _postpone(s)
    market, keep = 0, 0.0
    for _ in range(3):
        market = any_stop(s)
        for capacity in s.problem.goods.capacity:
            if keep < capacity < s.route.load[market] and chance(s.dice, 0.9):
                keep = capacity
        if keep:
            break
    unload(s, market, keep or s.route.load[market] * below(s.dice, 3) / 3, chance(s.dice, 0.5))
    return market


@kernel
def _postpone(s: Search) -> int:
    """Along: cancel early purchases so that a smaller vehicle serves one more leg. Returns that leg's start."""
    route, position = s.route, 1
    capacity = s.problem.goods.capacity[below(s.dice, len(s.problem.goods.capacity))]
    while position < route.totals.size and route.aboard[route.tour[position]] <= capacity:
        position += 1
    market = route.tour[position]
    for _ in range(4):
        excess = route.aboard[market] - capacity
        if excess > 0:
            earlier = market if chance(s.dice, 0.5) else route.tour[1 + below(s.dice, position)]
            unload(s, earlier, max(route.load[earlier] - excess, 0.0), chance(s.dice, 0.5))
    return market


@kernel
def _fill(s: Search, besides: int) -> int:
    """Buy all that is worth having at a stop, if possible one where much is left. Returns the stop."""
    chosen, most = any_stop(s), 0.0
    for _ in range(1 + below(s.dice, 3)):
        market = any_stop(s)
        load, premium = basket(s, market, largest_load(s), True, False)
        if market != besides and load > 0 and (most == 0 or premium < most):
            chosen, most = market, premium
    fetch(s, chosen, 0, largest_load(s) if chance(s.dice, 0.7) else some_load_limit(s), True)
    return chosen


@kernel
def freight_step(s: Search, hope: float) -> None:
    """Disturb the route and descend again; with no `hope` (see `descend`) the disturbed order stays."""
    dice, centre, spared = s.dice, any_stop(s), 0
    unpin_all(s)
    _note_going_rate(s)
    s.walk.tolerated = 1.0 if chance(dice, 0.5) else 1 + uniform(dice)
    if s.problem.along and not s.problem.bent and s.route.totals.size > 8 and chance(dice, 0.3) and reroute(s):
        restock(s, centre, True, 0)
        descend(s, hope)
        return
    if chance(dice, 0.2 if s.problem.along or s.route.totals.size > 12 or hope == -math.inf else 0.07):
        if chance(dice, 0.2):
            _pass_through(s, centre)
        else:
            kick(s)
        if hope > -math.inf:
            reorder(s)
        if s.problem.along:
            if s.problem.tiered and centre and chance(dice, 0.3):
                restock(s, centre, True, _postpone(s))
            descend(s, hope)
        else:
            drop_idle(s)
        return
    resizing = centre != 0 and chance(dice, (0.2 if s.problem.along else 0.5) if s.problem.tiered else 0.1)
    if resizing:  # Change the size of a load, or of two, and with it the vehicle.
        draw = uniform(dice)
        centre = spared = _lighten(s) if draw < 0.75 else 0
        if draw > 0.35:
            filled = _fill(s, spared)
            spared = spared if spared and chance(dice, 0.5) else filled
    elif centre and chance(dice, 0.4):
        centre = _weak_stop(s, 0)
        _ruin(s, centre)
    else:
        spared = _exchange(s, centre)
        if s.problem.tiered and spared and chance(dice, 0.15 if s.problem.along else 0.35):
            _lighten(s)
    restock(s, centre, chance(dice, 0.8 if spared else 0.5), spared)
    descend(s, hope)
