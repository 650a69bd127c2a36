"""Meeting the demand again after a change, where goods need vehicles."""

import math

import numpy as np

from solver.jit.decorators import kernel
from solver.jit.dice import below, chance, mostly_small, uniform
from solver.search.neighbours import any_stop, nearby, outsider
from solver.search.quantities import cheapest, dearest, headroom, reckon
from solver.search.route import book, is_pinned, reload_from, room, wake_around
from solver.search.state import WALL, Search
from solver.search.stops import best_insertion, enter
from solver.search.trips import heavier, shipment

QUOTES = 3
"""The most baskets that are priced exactly before one is bought."""


@kernel
def largest_load(s: Search) -> float:
    most = 0.0
    for capacity in s.problem.goods.capacity:
        most = max(most, capacity)
    return most


@kernel
def some_load_limit(s: Search) -> float:
    """A random vehicle's capacity or, where large loads are dear, about the usual load of a stop."""
    problem = s.problem
    if problem.along:
        return math.inf
    limit = problem.goods.capacity[below(s.dice, len(problem.goods.capacity))]
    if problem.bent and chance(s.dice, 0.8):
        limit = min(limit, s.route.load[any_stop(s)] * (0.7 + 0.6 * uniform(s.dice)) + 4 * problem.empty)
    return limit


@kernel
def basket(s: Search, market: int, limit: float, generous: bool, take: bool) -> tuple[float, float]:
    """Fill a basket with a market's best buys, up to a load of `limit` there, and book it if `take`.

    It holds what is missing or, if `generous`, whatever is not far above the going rate.
    Returns its load and its cost above the going rates.
    """
    problem, route = s.problem, s.route
    spare, load, premium = limit - route.load[market], 0.0, 0.0
    for item in problem.bargains[market]:
        units = room(s, market, item) if generous else min(room(s, market, item), route.missing[item])
        if generous and load > 0 and problem.price[item, market] > s.scratch.going_rate[item] * s.walk.tolerated:
            continue
        if units * problem.weight[item] > spare - load:
            units = np.floor((spare - load) / problem.weight[item])
        if units > 0:
            load += units * problem.weight[item]
            premium += units * (problem.price[item, market] - s.scratch.going_rate[item])
            if take:
                book(s, market, item, units)
    return load, premium


@kernel
def _quote(s: Search, market: int, limit: float, generous: bool) -> tuple[float, int]:
    """What a basket from `market` costs for each unit of load, and where a new stop would go."""
    route = s.route
    load, premium = basket(s, market, limit, generous, False)
    if load == 0:
        return WALL, 0
    if route.position[market] < 0:
        extra, after = best_insertion(s, market, load)
        return (premium + extra) / load, after
    first = route.position[market]
    for position in range(first, (route.totals.size if s.problem.along else first) + 1):
        premium += heavier(s, route.tour[position], load)
    return premium / load, 0


@kernel
def _prospect(s: Search, centre: int, generous: bool) -> tuple[int, float]:
    """An unvisited market and a limit for its load: the best of a few by a quick estimate."""
    best, chosen, amount, route = WALL, 0, 0.0, s.route
    guide, tour, unvisited = s.tariff.guide, route.tour, len(route.position) - 1 - route.totals.size
    for _ in range(1 + mostly_small(s.dice, int(0.4 * unvisited))):
        market, limit = outsider(s, centre), some_load_limit(s)
        if market and not is_pinned(s, market):
            load, cost = basket(s, market, limit, generous, False)
            anchor = route.position[nearby(s, market, True, 0)]
            before, here, after = tour[anchor - 1 if anchor else route.totals.size], tour[anchor], tour[anchor + 1]
            cost += min(
                guide[before, market] + guide[market, here] - guide[before, here],
                guide[here, market] + guide[market, after] - guide[here, after],
            )
            cost += 0.0 if s.problem.along else shipment(s, market, load)
            if load > 0 and cost < best * load:
                best, chosen, amount = cost / load, market, limit
        s.walk.work += 5
    return chosen, amount


@kernel
def fetch(s: Search, market: int, after: int, limit: float, generous: bool) -> None:
    """Buy a basket at `market`, which joins the tour after position `after` if it is new."""
    basket(s, market, limit, generous, True)
    if s.route.position[market] < 0:
        enter(s, market, after)
        wake_around(s, market)
    else:
        reload_from(s, market)


@kernel
def fetch_best(s: Search, centre: int, tries: int, generous: bool) -> int:
    """Buy the best of a few baskets, mostly from new markets near `centre`. Returns where, or 0."""
    best, chosen, where, amount = WALL, 0, 0, 0.0
    for _ in range(tries):
        market, limit = (0, 0.0) if not generous and chance(s.dice, 0.25) else _prospect(s, centre, generous)
        if market == 0:
            market, limit = any_stop(s), some_load_limit(s)
        if market and not is_pinned(s, market):
            cost, after = _quote(s, market, limit, generous)
            if cost < best:
                best, chosen, where, amount = cost, market, after, limit
    if chosen:
        fetch(s, chosen, where, amount, generous)
    return chosen


@kernel
def _fetch_anywhere(s: Search) -> bool:
    """Buy something that is missing wherever it can still be had."""
    markets, limit = len(s.route.position) - 1, largest_load(s)
    start = below(s.dice, markets)
    for offset in range(markets):
        market = 1 + (start + offset) % markets
        cost, after = _quote(s, market, limit, False)
        if cost < WALL:
            fetch(s, market, after, limit, False)
            return True
    return False


@kernel
def _make_room(s: Search) -> bool:
    """Every vehicle that could bring a missing item is full: put it in one, in place of other goods."""
    route, weight = s.route, s.problem.weight
    for _ in range(8 * len(weight)):
        market, item, other = any_stop(s), below(s.dice, len(weight)), below(s.dice, len(weight))
        units = min(route.missing[item], room(s, market, item))
        if item != other and units > 0 and route.bought[other, market] > 0:
            freed = min(route.bought[other, market], 1 + below(s.dice, int(units * weight[item] / weight[other]) + 2))
            book(s, market, other, -freed)
            fit = np.floor((largest_load(s) - route.load[market]) / weight[item])
            book(s, market, item, min(units, fit))
            reload_from(s, market)
            return True
    return False


@kernel
def _even_out(s: Search, item: int, top_up: bool, spared: int) -> None:
    """Cancel an item's surplus where it costs most and, if `top_up`, buy its lack at the stops made."""
    route, weight = s.route, s.problem.weight[item]
    while route.missing[item] < 0 or (top_up and route.missing[item] > 0):
        reckon(s, item)
        gap = abs(route.missing[item])
        if s.problem.bent and not s.problem.along:
            gap = np.ceil(max(gap / 3, min(gap, s.problem.demand[item] / (20 * route.totals.size + 20))))
        if route.missing[item] < 0:
            market = dearest(s, item, spared) or spared
            units = -min(gap, route.bought[item, market])
        else:
            market = cheapest(s, item, spared)
            if market == 0:
                return
            units = min(gap, room(s, market, item), headroom(s, market, route.totals.size + 1, weight))
            units = max(units, 1.0)
        book(s, market, item, units)
        reload_from(s, market)


@kernel
def _is_short(s: Search) -> bool:
    short = False
    for missing in s.route.missing:
        short |= missing > 0
    return short


@kernel
def restock(s: Search, centre: int, top_up: bool, spared: int) -> None:
    """Buy exactly the demand: first at the stops already made if `top_up`, but leaving `spared` alone."""
    items = len(s.problem.weight)
    first = below(s.dice, items)
    for offset in range(items):
        _even_out(s, (first + offset) % items, top_up, spared)
    evictions = 0
    while _is_short(s):
        if not (fetch_best(s, centre, 1 + below(s.dice, QUOTES), False) or _fetch_anywhere(s)):
            evictions += 1
            if evictions > 4 * items or not _make_room(s):
                return
