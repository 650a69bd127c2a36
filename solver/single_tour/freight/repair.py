"""Meeting the demand again after a change, where goods need vehicles."""

import math
from typing import NamedTuple

import numpy as np

from solver.jit.decorators import kernel
from solver.jit.rng import Rng, below, chance, mostly_small, uniform
from solver.search.tour import any_stop, any_unvisited, nearby
from solver.search.violation import INFEASIBLE
from solver.single_tour.freight.quantities import cheapest, dearest, headroom, update_margins
from solver.single_tour.freight.stops import best_insertion, enter
from solver.single_tour.parameters import REPAIR
from solver.single_tour.route import activate_around, book, detour, is_tabu, reload_from, room
from solver.single_tour.state import Buyer, Problem, Route, Tariff
from solver.single_tour.trips import extra_fare, shipment


class Errand(NamedTuple):
    """A basket to fill: see `basket`."""

    market: int
    limit: float
    generous: bool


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
    if problem.bent and chance(rng, REPAIR.usual_load):
        usual = route.load[any_stop(route, rng)] * (REPAIR.least_load + REPAIR.more_load * uniform(rng))
        limit = min(limit, usual + 4 * problem.empty)  # Two of the lightest units always fit.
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
        units = room(problem, route, market, item)
        if not generous:
            units = min(units, route.missing[item])
        elif load > 0 and problem.price[item, market] > buyer.going_rate[item] * buyer.setting.tolerated:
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
def _quote(problem: Problem, tariff: Tariff, route: Route, buyer: Buyer, errand: Errand) -> tuple[float, int]:
    """What a basket costs for each unit of load, and where a new stop would go."""
    market, limit, generous = errand
    load, premium = basket(problem, route, buyer, market, limit, generous, take=False)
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
    for _ in range(1 + mostly_small(rng, int(REPAIR.candidates * unvisited))):
        market, limit = any_unvisited(problem, route, rng, centre), some_load_limit(problem, route, rng)
        if market and not is_tabu(route, market):
            load, cost = basket(problem, route, buyer, market, limit, generous, take=False)
            anchor = route.position[nearby(problem, route, market, visited=True, skip=0)]
            before, here, after = tour[anchor - 1 if anchor else route.totals.size], tour[anchor], tour[anchor + 1]
            cost += min(detour(tour_legs, before, market, here), detour(tour_legs, here, market, after))
            if not problem.along:
                cost += shipment(problem, tariff, market, load)
            if load > 0 and cost < best * load:
                best, chosen, amount = cost / load, market, limit
        route.clock.work += 5
    return chosen, amount


@kernel
def fetch(problem: Problem, tariff: Tariff, route: Route, buyer: Buyer, errand: Errand, after: int) -> None:
    """Buy a basket. Its market joins the tour after position `after` if it is new."""
    market, limit, generous = errand
    basket(problem, route, buyer, market, limit, generous, take=True)
    if route.position[market] < 0:
        enter(problem, tariff, route, market, after)
        activate_around(route, market)
    else:
        reload_from(problem, tariff, route, market)


@kernel
def fetch_best(
    problem: Problem, tariff: Tariff, route: Route, buyer: Buyer, rng: Rng, centre: int, generous: bool
) -> int:
    """Buy the best of a few baskets, mostly from new markets near `centre`. Returns where, or 0."""
    best, chosen, where = INFEASIBLE, Errand(0, 0.0, generous), 0
    for _ in range(1 + (mostly_small(rng, REPAIR.generous_quotes) if generous else below(rng, REPAIR.quotes))):
        market, limit = 0, 0.0
        if generous or not chance(rng, REPAIR.at_a_stop):
            market, limit = _candidate_market(problem, tariff, route, buyer, rng, centre, generous)
        if market == 0:
            market, limit = any_stop(route, rng), some_load_limit(problem, route, rng)
        if market and not is_tabu(route, market):
            errand = Errand(market, limit, generous)
            cost, after = _quote(problem, tariff, route, buyer, errand)
            if cost < best:
                best, chosen, where = cost, errand, after
    if chosen.market:
        fetch(problem, tariff, route, buyer, chosen, where)
    return chosen.market


@kernel
def _fetch_anywhere(problem: Problem, tariff: Tariff, route: Route, buyer: Buyer, rng: Rng) -> bool:
    """Buy something that is missing wherever it can still be had."""
    markets, limit = len(route.position) - 1, largest_load(problem)
    start = below(rng, markets)
    for offset in range(markets):
        errand = Errand(1 + (start + offset) % markets, limit, generous=False)
        cost, after = _quote(problem, tariff, route, buyer, errand)
        if cost < INFEASIBLE:
            fetch(problem, tariff, route, buyer, errand, after)
            return True
    return False


@kernel
def _make_room(problem: Problem, tariff: Tariff, route: Route, rng: Rng) -> bool:
    """Every vehicle that could bring a missing item is full: put it in one, in place of other goods."""
    weight = problem.weight
    for _ in range(REPAIR.draws_per_item * len(weight)):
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
        if problem.bent and not problem.along:  # Large loads are dear, so the gap is spread over several stops.
            least = problem.demand[item] / (REPAIR.portions_per_stop * (route.totals.size + 1))
            gap = np.ceil(max(gap / REPAIR.portions, min(gap, least)))
        if route.missing[item] < 0:
            market = dearest(route, item, spared) or spared
            units = -min(gap, route.bought[item, market])
        else:
            market = cheapest(problem, route, item, spared)
            if market == 0:
                return
            fits = headroom(problem, route, market, route.totals.size + 1, weight)
            units = max(min(gap, room(problem, route, market, item), fits), 1.0)
        book(problem, route, market, item, units)
        reload_from(problem, tariff, route, market)


@kernel
def is_short(route: Route) -> bool:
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
    while is_short(route):
        if not (
            fetch_best(problem, tariff, route, buyer, rng, centre, generous=False)
            or _fetch_anywhere(problem, tariff, route, buyer, rng)
        ):
            evictions += 1
            if evictions > REPAIR.evictions_per_item * items or not _make_room(problem, tariff, route, rng):
                return
