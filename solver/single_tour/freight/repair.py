"""Meeting the demand again after a change, where goods need vehicles."""

import math

import numpy as np

from solver.jit.decorators import kernel
from solver.jit.rng import Rng, below, chance, mostly_small, uniform
from solver.single_tour.freight.quantities import cheapest, dearest, headroom, update_margins
from solver.single_tour.freight.stops import best_insertion, enter
from solver.single_tour.parameters import NEIGHBOURHOOD
from solver.single_tour.route import activate_around, book, is_tabu, reload_from, room
from solver.single_tour.state import INFEASIBLE, Buyer, Problem, Route, Tariff
from solver.single_tour.tour.neighbours import any_stop, any_unvisited, nearby
from solver.single_tour.trips import extra_fare, shipment


@kernel
def largest_load(problem: Problem) -> float:
    most = 0.0
    for capacity in problem.goods.capacity:
        most = max(most, capacity)
    return most


@kernel
def some_load_limit(problem: Problem, route: Route, rng: Rng) -> float:
    """A random vehicle's capacity or, where large loads are dear, about the usual load of a stop."""
    if problem.along:
        return math.inf
    limit = problem.goods.capacity[below(rng, len(problem.goods.capacity))]
    if problem.bent and chance(rng, 0.8):
        limit = min(limit, route.load[any_stop(route, rng)] * (0.7 + 0.6 * uniform(rng)) + 4 * problem.empty)
    return limit


@kernel
def basket(
    problem: Problem, route: Route, buyer: Buyer, market: int, limit: float, generous: bool, take: bool
) -> tuple[float, float]:
    """Fill a basket with a market's best buys, up to a load of `limit` there, and book it if `take`.

    It holds what is missing or, if `generous`, whatever is not far above the going rate.
    Returns its load and its cost above the going rates.
    """
    spare, load, premium = limit - route.load[market], 0.0, 0.0
    for item in problem.bargains[market]:
        units = (
            room(problem, route, market, item)
            if generous
            else min(room(problem, route, market, item), route.missing[item])
        )
        if generous and load > 0 and problem.price[item, market] > buyer.going_rate[item] * buyer.setting.tolerated:
            continue
        if units * problem.weight[item] > spare - load:
            units = np.floor((spare - load) / problem.weight[item])
        if units > 0:
            load += units * problem.weight[item]
            premium += units * (problem.price[item, market] - buyer.going_rate[item])
            if take:
                book(problem, route, market, item, units)
    return load, premium


@kernel
def _quote(
    problem: Problem, tariff: Tariff, route: Route, buyer: Buyer, market: int, limit: float, generous: bool
) -> tuple[float, int]:
    """What a basket from `market` costs for each unit of load, and where a new stop would go."""
    load, premium = basket(problem, route, buyer, market, limit, generous, False)
    if load == 0:
        return INFEASIBLE, 0
    if route.position[market] < 0:
        extra, after = best_insertion(problem, tariff, route, market, load)
        return (premium + extra) / load, after
    first = route.position[market]
    for position in range(first, (route.totals.size if problem.along else first) + 1):
        premium += extra_fare(problem, tariff, route, route.tour[position], load)
    return premium / load, 0


@kernel
def _candidate_market(
    problem: Problem, tariff: Tariff, route: Route, buyer: Buyer, rng: Rng, centre: int, generous: bool
) -> tuple[int, float]:
    """An unvisited market and a limit for its load: the best of a few by a quick estimate."""
    best, chosen, amount = INFEASIBLE, 0, 0.0
    tour_legs, tour, unvisited = tariff.tour_legs, route.tour, len(route.position) - 1 - route.totals.size
    for _ in range(1 + mostly_small(rng, int(0.4 * unvisited))):
        market, limit = any_unvisited(problem, route, rng, centre), some_load_limit(problem, route, rng)
        if market and not is_tabu(route, market):
            load, cost = basket(problem, route, buyer, market, limit, generous, False)
            anchor = route.position[nearby(problem, route, market, True, 0)]
            before, here, after = tour[anchor - 1 if anchor else route.totals.size], tour[anchor], tour[anchor + 1]
            cost += min(
                tour_legs[before, market] + tour_legs[market, here] - tour_legs[before, here],
                tour_legs[here, market] + tour_legs[market, after] - tour_legs[here, after],
            )
            cost += 0.0 if problem.along else shipment(problem, tariff, market, load)
            if load > 0 and cost < best * load:
                best, chosen, amount = cost / load, market, limit
        route.clock.work += 5
    return chosen, amount


@kernel
def fetch(
    problem: Problem, tariff: Tariff, route: Route, buyer: Buyer, market: int, after: int, limit: float, generous: bool
) -> None:
    """Buy a basket at `market`, which joins the tour after position `after` if it is new."""
    basket(problem, route, buyer, market, limit, generous, True)
    if route.position[market] < 0:
        enter(problem, tariff, route, market, after)
        activate_around(route, market)
    else:
        reload_from(problem, tariff, route, market)


@kernel
def fetch_best(
    problem: Problem, tariff: Tariff, route: Route, buyer: Buyer, rng: Rng, centre: int, tries: int, generous: bool
) -> int:
    """Buy the best of a few baskets, mostly from new markets near `centre`. Returns where, or 0."""
    best, chosen, where, amount = INFEASIBLE, 0, 0, 0.0
    for _ in range(tries):
        market, limit = (
            (0, 0.0)
            if not generous and chance(rng, 0.25)
            else _candidate_market(problem, tariff, route, buyer, rng, centre, generous)
        )
        if market == 0:
            market, limit = any_stop(route, rng), some_load_limit(problem, route, rng)
        if market and not is_tabu(route, market):
            cost, after = _quote(problem, tariff, route, buyer, market, limit, generous)
            if cost < best:
                best, chosen, where, amount = cost, market, after, limit
    if chosen:
        fetch(problem, tariff, route, buyer, chosen, where, amount, generous)
    return chosen


@kernel
def _fetch_anywhere(problem: Problem, tariff: Tariff, route: Route, buyer: Buyer, rng: Rng) -> bool:
    """Buy something that is missing wherever it can still be had."""
    markets, limit = len(route.position) - 1, largest_load(problem)
    start = below(rng, markets)
    for offset in range(markets):
        market = 1 + (start + offset) % markets
        cost, after = _quote(problem, tariff, route, buyer, market, limit, False)
        if cost < INFEASIBLE:
            fetch(problem, tariff, route, buyer, market, after, limit, False)
            return True
    return False


@kernel
def _make_room(problem: Problem, tariff: Tariff, route: Route, rng: Rng) -> bool:
    """Every vehicle that could bring a missing item is full: put it in one, in place of other goods."""
    weight = problem.weight
    for _ in range(8 * len(weight)):
        market, item, other = any_stop(route, rng), below(rng, len(weight)), below(rng, len(weight))
        units = min(route.missing[item], room(problem, route, market, item))
        if item != other and units > 0 and route.bought[other, market] > 0:
            freed = min(route.bought[other, market], 1 + below(rng, int(units * weight[item] / weight[other]) + 2))
            book(problem, route, market, other, -freed)
            fit = np.floor((largest_load(problem) - route.load[market]) / weight[item])
            book(problem, route, market, item, min(units, fit))
            reload_from(problem, tariff, route, market)
            return True
    return False


@kernel
def _even_out(problem: Problem, tariff: Tariff, route: Route, item: int, top_up: bool, spared: int) -> None:
    """Cancel an item's surplus where it costs most and, if `top_up`, buy its lack at the stops made."""
    weight = problem.weight[item]
    while route.missing[item] < 0 or (top_up and route.missing[item] > 0):
        update_margins(problem, tariff, route, item)
        gap = abs(route.missing[item])
        if problem.bent and not problem.along:
            gap = np.ceil(max(gap / 3, min(gap, problem.demand[item] / (20 * route.totals.size + 20))))
        if route.missing[item] < 0:
            market = dearest(route, item, spared) or spared
            units = -min(gap, route.bought[item, market])
        else:
            market = cheapest(problem, route, item, spared)
            if market == 0:
                return
            units = min(
                gap, room(problem, route, market, item), headroom(problem, route, market, route.totals.size + 1, weight)
            )
            units = max(units, 1.0)
        book(problem, route, market, item, units)
        reload_from(problem, tariff, route, market)


@kernel
def _is_short(route: Route) -> bool:
    short = False
    for missing in route.missing:
        short |= missing > 0
    return short


@kernel
def restock(
    problem: Problem, tariff: Tariff, route: Route, buyer: Buyer, rng: Rng, centre: int, top_up: bool, spared: int
) -> None:
    """Buy exactly the demand: first at the stops already made if `top_up`, but leaving `spared` alone."""
    items = len(problem.weight)
    first = below(rng, items)
    for offset in range(items):
        _even_out(problem, tariff, route, (first + offset) % items, top_up, spared)
    evictions = 0
    while _is_short(route):
        if not (
            fetch_best(problem, tariff, route, buyer, rng, centre, 1 + below(rng, NEIGHBOURHOOD.quotes), False)
            or _fetch_anywhere(problem, tariff, route, buyer, rng)
        ):
            evictions += 1
            if evictions > 4 * items or not _make_room(problem, tariff, route, rng):
                return
