"""How much to buy where, on a fixed tour: exchanges that follow the marginal costs.

No loop runs over units, so a stock of millions costs about what a stock of tens does.
"""

import math
from typing import NamedTuple

import numpy as np

from solver.jit.decorators import inline, kernel
from solver.jit.rng import Rng, below, chance
from solver.single_tour.parameters import QUANTITIES
from solver.single_tour.route import activate, book, reload, reload_from, room
from solver.single_tour.state import Problem, Route, Tariff
from solver.single_tour.trips import extra_fare, tier


class Relay(NamedTuple):
    """Three stops: a load moves from the source to the middle one, and another from there to the target."""

    source: int
    middle: int
    target: int


@kernel
def update_margins(problem: Problem, tariff: Tariff, route: Route, item: int) -> None:
    """Bring an item's `more` and `less` up to date at every stop."""
    price, weight = problem.price, problem.weight
    if problem.along:
        more = less = 0.0
        for position in range(route.totals.size, 0, -1):
            market = route.tour[position]
            more += extra_fare(problem, tariff, route, market, weight[item])
            less -= extra_fare(problem, tariff, route, market, -weight[item])
            route.more[item, market] = price[item, market] + more
            route.less[item, market] = price[item, market] + less
        route.clock.work += route.totals.size // 2
        return
    stale = route.stale
    for market in route.tour[1 : route.totals.size + 1]:
        if stale[market]:
            stale[market] = 0
            for each in range(len(weight)):
                more, less = math.inf, -math.inf
                if room(problem, route, market, each) > 0:
                    more = price[each, market] + extra_fare(problem, tariff, route, market, weight[each])
                if route.bought[each, market] > 0:
                    less = price[each, market] - extra_fare(problem, tariff, route, market, -weight[each])
                route.more[each, market], route.less[each, market] = more, less


@kernel
def dearest(route: Route, item: int, besides: int) -> int:
    """The stop that saves most by buying a unit less, or 0."""
    less, bought, best, chosen = route.less[item], route.bought[item], -math.inf, 0
    for market in route.tour[1 : route.totals.size + 1]:
        if less[market] > best and bought[market] > 0 and market != besides:
            best, chosen = less[market], market
    route.clock.work += route.totals.size // 6
    return chosen


@kernel
def cheapest(problem: Problem, route: Route, item: int, besides: int) -> int:
    """The stop where one more unit costs least, or 0."""
    more, best, chosen = route.more[item], math.inf, 0
    for market in route.tour[1 : route.totals.size + 1]:
        if more[market] < best and room(problem, route, market, item) > 0 and market != besides:
            best, chosen = more[market], market
    route.clock.work += route.totals.size // 6
    return chosen


@kernel
def _best_pair(problem: Problem, route: Route, item: int) -> tuple[int, int]:
    """The stops between which moving one unit gains most: (from, to), or (0, 0)."""
    best, source, target = problem.tolerance, 0, 0
    more, less = route.more[item], route.less[item]
    if not problem.along:
        source = dearest(route, item, besides=0)
        target = cheapest(problem, route, item, source)
        return (source, target) if source and target and less[source] - more[target] > best else (0, 0)
    # Only the legs between the two stops change: they carry more if the unit is bought earlier.
    seller = holder = 0
    for market in route.tour[1 : route.totals.size + 1]:
        holds, sells = route.bought[item, market] > 0, room(problem, route, market, item) > 0
        if holds and seller and more[market] - more[seller] > best:
            best, source, target = more[market] - more[seller], market, seller
        if sells and holder and less[holder] - less[market] > best:
            best, source, target = less[holder] - less[market], holder, market
        if sells and (not seller or more[market] < more[seller]):
            seller = market
        if holds and (not holder or less[market] > less[holder]):
            holder = market
    return source, target


@kernel
def _relay_cost(problem: Problem, tariff: Tariff, route: Route, relay: Relay, first: float, second: float) -> float:
    """The extra freight of a relay of the loads `first` and `second`."""
    source, middle, target = relay
    change = 0.0
    if problem.along:
        a, b, c = route.position[source], route.position[middle], route.position[target]
        for position in range(min(a, b, c), max(a, b, c)):
            extra = first - second if position >= b else 0.0
            if position >= a:
                extra -= first
            if position >= c:
                extra += second
            change += extra_fare(problem, tariff, route, route.tour[position], extra)
        route.clock.work += (max(a, b, c) - min(a, b, c)) // 4
        return change
    route.clock.work += 1
    change = extra_fare(problem, tariff, route, middle, first - second)
    if target == source:
        return change + extra_fare(problem, tariff, route, source, second - first)
    change += extra_fare(problem, tariff, route, source, -first)
    return change + extra_fare(problem, tariff, route, target, second)


@kernel
def headroom(problem: Problem, route: Route, market: int, until: int, weight: float) -> float:
    """Units that fit the vehicles which one more would need, from `market` to before position `until`."""
    first, spare = route.position[market], math.inf
    for position in range(first, until if problem.along else first + 1):
        aboard = route.aboard[route.tour[position]]
        spare = min(spare, tier(problem, aboard + weight) - aboard)
    return np.floor(spare / weight)


@kernel
def move(problem: Problem, tariff: Tariff, route: Route, item: int, source: int, target: int, units: float) -> None:
    book(problem, route, source, item, -units)
    book(problem, route, target, item, units)
    a, b = route.position[source], route.position[target]
    if problem.along:
        reload(problem, tariff, route, min(a, b), max(a, b))
        if problem.bent:
            activate(route, source)
            activate(route, target)
    else:
        reload(problem, tariff, route, a, a)
        reload(problem, tariff, route, b, b)


@inline
def movable(problem: Problem, route: Route, item: int, source: int, target: int) -> float:
    return min(route.bought[item, source], room(problem, route, target, item))


@kernel
def _shift(problem: Problem, tariff: Tariff, route: Route, item: int) -> float:
    """Move the best amount between the best pair of stops. Returns the gain."""
    update_margins(problem, tariff, route, item)
    source, target = _best_pair(problem, route, item)
    if source == 0:
        return 0.0
    weight, markup = problem.weight[item], problem.price[item, target] - problem.price[item, source]
    most = movable(problem, route, item, source, target)
    fits = min(most, headroom(problem, route, target, route.position[source], weight))
    relay, best, amount, units = Relay(source, target, source), 0.0, 0.0, 1.0
    while units < fits:  # Under a convex cost, double the amount while that gains.
        change = units * markup + _relay_cost(problem, tariff, route, relay, units * weight, second=0.0)
        if change >= best:
            break
        best, amount = change, units
        units = 2 * units if problem.bent else fits
    for units in (fits, most if most > fits else 0.0):
        if units > 0:
            change = units * markup + _relay_cost(problem, tariff, route, relay, units * weight, second=0.0)
            if change < best:
                best, amount = change, units
    if amount:
        move(problem, tariff, route, item, source, target, amount)
    return -best


@kernel
def _converter(problem: Problem, route: Route, rng: Rng, gained: int, lost: int, besides: int) -> tuple[int, float]:
    """The stop that most cheaply turns a unit of load from one item into another, and at what cost."""
    price, weight, best, chosen = problem.price, problem.weight, math.inf, 0
    per_gained, per_lost = 1 / weight[gained], 1 / weight[lost]
    for market in route.tour[1 : route.totals.size + 1]:
        cost = price[gained, market] * per_gained - price[lost, market] * per_lost
        able = cost < best and route.bought[lost, market] > 0 and room(problem, route, market, gained) > 0
        if able and market != besides and not (chosen and chance(rng, QUANTITIES.blink)):
            best, chosen = cost, market
    route.clock.work += route.totals.size // 3
    return chosen, best


@kernel
def _relay(problem: Problem, tariff: Tariff, route: Route, gained: int, lost: int, relay: Relay) -> float:
    """The middle stop gains one item and loses another, in the best amounts found. Returns the gain."""
    source, middle, target = relay
    price, heavy, light = problem.price, problem.weight[gained], problem.weight[lost]
    markup_in, markup_out = (price[gained, middle] - price[gained, source], price[lost, target] - price[lost, middle])
    most_in, most_out = movable(problem, route, gained, source, middle), movable(problem, route, lost, middle, target)
    even = min(most_out, np.ceil(most_in * heavy / light))
    best, best_in, best_out = -problem.tolerance, 0.0, 0.0
    for index, units_out in enumerate((1.0, 2.0, 3.0, np.floor(even / 8), np.floor(even / 2), even - 1, even)):
        if units_out > most_out or (index > 2 and units_out <= 3):  # One to three units come first, and only once.
            continue
        matching = np.floor(units_out * light / heavy)
        for units_in in (min(matching, most_in), matching + 1):
            if 0 < units_in <= most_in:
                change = _relay_cost(problem, tariff, route, relay, units_in * heavy, units_out * light)
                change += units_in * markup_in + units_out * markup_out
                if change < best:
                    best, best_in, best_out = change, units_in, units_out
    if best_in == 0:
        return 0.0
    book(problem, route, middle, lost, -best_out)  # First, so that no load is ever too large.
    book(problem, route, target, lost, best_out)
    move(problem, tariff, route, gained, source, middle, best_in)
    if problem.along:
        reload(problem, tariff, route, 0, route.totals.size)
    else:
        reload_from(problem, tariff, route, target)
    return -best


@kernel
def _trade(problem: Problem, tariff: Tariff, route: Route, rng: Rng, gained: int, lost: int) -> float:
    """Change one stop's mix of two items: the move that a full vehicle or a sold-out item calls for."""
    weight = problem.weight
    middle, cost = _converter(problem, route, rng, gained, lost, besides=0)
    if middle == 0:
        return 0.0
    partner, back = _converter(problem, route, rng, lost, gained, middle)
    if partner and cost + back < -problem.tolerance:
        gain = _relay(problem, tariff, route, gained, lost, Relay(partner, middle, partner))
        if gain:
            return gain
    if problem.along:
        return 0.0
    update_margins(problem, tariff, route, gained)
    source, target = dearest(route, gained, middle), cheapest(problem, route, lost, middle)
    if source and target:
        cost += route.more[lost, target] / weight[lost] - route.less[gained, source] / weight[gained]
        spare = tier(problem, route.load[middle]) - route.load[middle]
        if cost < -problem.tolerance or min(weight[lost], weight[gained]) / 2 < spare < weight[gained]:
            return _relay(problem, tariff, route, gained, lost, Relay(source, middle, target))
    return 0.0


@kernel
def balance(problem: Problem, tariff: Tariff, route: Route, rng: Rng, trading: bool) -> bool:
    """Exchange units between stops until none gains, one item for another too if `trading`. Returns whether any did."""
    items, size = len(problem.weight), route.totals.size
    enough = problem.tolerance + QUANTITIES.least_gain * route.totals.freight / max(size, 1)
    pairs, changed = items * (items - 1), False
    for _ in range(QUANTITIES.passes + 2 * size):
        gain = 0.0
        for item in range(items):
            for _ in range(QUANTITIES.shifts + size):
                step = _shift(problem, tariff, route, item)
                gain += step
                if step <= enough:
                    break
        if gain > enough and items > 1:
            changed = True
            continue
        for turn in range(min(pairs, QUANTITIES.item_pairs) if trading else 0):
            pair = turn if pairs <= QUANTITIES.item_pairs else below(rng, pairs)
            gained = pair % items
            gain += _trade(problem, tariff, route, rng, gained, (gained + 1 + pair // items) % items)
        changed |= gain > enough
        if gain <= enough or items == 1:
            break
    return changed
