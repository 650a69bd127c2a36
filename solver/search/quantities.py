"""How much to buy where, on a fixed tour: exchanges that follow the marginal costs.

No loop runs over units, so a stock of millions costs about what a stock of tens does.
"""

import math

import numpy as np

from solver.jit.decorators import inline, kernel
from solver.jit.dice import below, chance
from solver.search.route import book, reload, reload_from, room, wake
from solver.search.state import Search
from solver.search.trips import heavier, tier

ITEM_PAIRS = 12
"""The most pairs of items that one look for a trade tries."""


@kernel
def reckon(s: Search, item: int) -> None:
    """Bring an item's `more` and `less` up to date at every stop."""
    route, price, weight = s.route, s.problem.price, s.problem.weight
    if s.problem.along:
        more = less = 0.0
        for position in range(route.totals.size, 0, -1):
            market = route.tour[position]
            more += heavier(s, market, weight[item])
            less -= heavier(s, market, -weight[item])
            route.more[item, market], route.less[item, market] = (
                price[item, market] + more,
                price[item, market] + less,
            )
        s.walk.work += route.totals.size // 2
        return
    stale = route.stale
    for market in route.tour[1 : route.totals.size + 1]:
        if stale[market]:
            stale[market] = 0
            for each in range(len(weight)):
                more, less = math.inf, -math.inf
                if room(s, market, each) > 0:
                    more = price[each, market] + heavier(s, market, weight[each])
                if route.bought[each, market] > 0:
                    less = price[each, market] - heavier(s, market, -weight[each])
                route.more[each, market], route.less[each, market] = more, less


@kernel
def dearest(s: Search, item: int, besides: int) -> int:
    """The stop that saves most by buying a unit less, or 0."""
    less, bought, best, chosen = s.route.less[item], s.route.bought[item], -math.inf, 0
    for market in s.route.tour[1 : s.route.totals.size + 1]:
        if less[market] > best and bought[market] > 0 and market != besides:
            best, chosen = less[market], market
    s.walk.work += s.route.totals.size // 6
    return chosen


@kernel
def cheapest(s: Search, item: int, besides: int) -> int:
    """The stop where one more unit costs least, or 0."""
    more, best, chosen = s.route.more[item], math.inf, 0
    for market in s.route.tour[1 : s.route.totals.size + 1]:
        if more[market] < best and room(s, market, item) > 0 and market != besides:
            best, chosen = more[market], market
    s.walk.work += s.route.totals.size // 6
    return chosen


@kernel
def _best_pair(s: Search, item: int) -> tuple[int, int]:
    """The stops between which moving one unit gains most: (from, to), or (0, 0)."""
    route, best, source, target = s.route, s.problem.tolerance, 0, 0
    more, less = route.more[item], route.less[item]
    if not s.problem.along:
        source = dearest(s, item, 0)
        target = cheapest(s, item, source)
        return (source, target) if source and target and less[source] - more[target] > best else (0, 0)
    # Only the legs between the two stops change: they carry more if the unit is bought earlier.
    seller = holder = 0
    for market in route.tour[1 : route.totals.size + 1]:
        holds, sells = route.bought[item, market] > 0, room(s, market, item) > 0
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
def relay_cost(s: Search, source: int, middle: int, target: int, first: float, second: float) -> float:
    """Extra freight if a load `first` moves from `source` to `middle`, and `second` on to `target`."""
    route, change = s.route, 0.0
    if s.problem.along:
        a, b, c = route.position[source], route.position[middle], route.position[target]
        for position in range(min(a, b, c), max(a, b, c)):
            extra = (first - second) * (position >= b) - first * (position >= a) + second * (position >= c)
            change += heavier(s, route.tour[position], extra)
        s.walk.work += (max(a, b, c) - min(a, b, c)) // 4
        return change
    s.walk.work += 1
    change = heavier(s, middle, first - second)
    if target == source:
        return change + heavier(s, source, second - first)
    return change + heavier(s, source, -first) + heavier(s, target, second)


@kernel
def headroom(s: Search, market: int, until: int, weight: float) -> float:
    """Units that fit the vehicles which one more would need, from `market` to before position `until`."""
    route, first, spare = s.route, s.route.position[market], math.inf
    for position in range(first, until if s.problem.along else first + 1):
        aboard = route.aboard[route.tour[position]]
        spare = min(spare, tier(s, aboard + weight) - aboard)
    return np.floor(spare / weight)


@kernel
def move(s: Search, item: int, source: int, target: int, units: float) -> None:
    book(s, source, item, -units)
    book(s, target, item, units)
    a, b = s.route.position[source], s.route.position[target]
    if s.problem.along:
        reload(s, min(a, b), max(a, b))
        if s.problem.bent:
            wake(s, source)
            wake(s, target)
    else:
        reload(s, a, a)
        reload(s, b, b)


@inline
def movable(s: Search, item: int, source: int, target: int) -> float:
    return min(s.route.bought[item, source], room(s, target, item))


@kernel
def _shift(s: Search, item: int) -> float:
    """Move the best amount between the best pair of stops. Returns the gain."""
    reckon(s, item)
    source, target = _best_pair(s, item)
    if source == 0:
        return 0.0
    weight, markup = s.problem.weight[item], s.problem.price[item, target] - s.problem.price[item, source]
    most = movable(s, item, source, target)
    fits = min(most, headroom(s, target, s.route.position[source], weight))
    best, amount, units = 0.0, 0.0, 1.0
    while units < fits:  # Under a convex cost, double the amount while that gains.
        change = units * markup + relay_cost(s, source, target, source, units * weight, 0.0)
        if change >= best:
            break
        best, amount = change, units
        units = 2 * units if s.problem.bent else fits
    for units in (fits, most if most > fits else 0.0):
        if units > 0:
            change = units * markup + relay_cost(s, source, target, source, units * weight, 0.0)
            if change < best:
                best, amount = change, units
    if amount:
        move(s, item, source, target, amount)
    return -best


@kernel
def _converter(s: Search, gained: int, lost: int, besides: int) -> tuple[int, float]:
    """The stop that most cheaply turns a unit of load from one item into another, and at what cost."""
    price, weight, best, chosen = s.problem.price, s.problem.weight, math.inf, 0
    per_gained, per_lost = 1 / weight[gained], 1 / weight[lost]
    for market in s.route.tour[1 : s.route.totals.size + 1]:
        cost = price[gained, market] * per_gained - price[lost, market] * per_lost
        able = cost < best and s.route.bought[lost, market] > 0 and room(s, market, gained) > 0
        if able and market != besides and not (chosen and chance(s.dice, 0.1)):
            best, chosen = cost, market
    s.walk.work += s.route.totals.size // 3
    return chosen, best


@kernel
def _relay(s: Search, gained: int, lost: int, source: int, middle: int, target: int) -> float:
    """`middle` takes one item from `source` and hands another to `target`, in the best amounts found."""
    price, heavy, light = s.problem.price, s.problem.weight[gained], s.problem.weight[lost]
    markup_in, markup_out = (price[gained, middle] - price[gained, source], price[lost, target] - price[lost, middle])
    most_in, most_out = movable(s, gained, source, middle), movable(s, lost, middle, target)
    even = min(most_out, np.ceil(most_in * heavy / light))
    best, best_in, best_out = -s.problem.tolerance, 0.0, 0.0
    for index, units_out in enumerate((1.0, 2.0, 3.0, np.floor(even / 8), np.floor(even / 2), even - 1, even)):
        if units_out > most_out or (index > 2 and units_out <= 3):
            continue
        matching = np.floor(units_out * light / heavy)
        for units_in in (min(matching, most_in), matching + 1):
            if 0 < units_in <= most_in:
                change = relay_cost(s, source, middle, target, units_in * heavy, units_out * light)
                change += units_in * markup_in + units_out * markup_out
                if change < best:
                    best, best_in, best_out = change, units_in, units_out
    if best_in == 0:
        return 0.0
    book(s, middle, lost, -best_out)  # First, so that no load is ever too large.
    book(s, target, lost, best_out)
    move(s, gained, source, middle, best_in)
    if s.problem.along:
        reload(s, 0, s.route.totals.size)
    else:
        reload_from(s, target)
    return -best


@kernel
def _trade(s: Search, gained: int, lost: int) -> float:
    """Change one stop's mix of two items: the move that a full vehicle or a sold-out item calls for."""
    route, weight = s.route, s.problem.weight
    middle, cost = _converter(s, gained, lost, 0)
    if middle == 0:
        return 0.0
    partner, back = _converter(s, lost, gained, middle)
    if partner and cost + back < -s.problem.tolerance:
        gain = _relay(s, gained, lost, partner, middle, partner)
        if gain:
            return gain
    if s.problem.along:
        return 0.0
    reckon(s, gained)
    source, target = dearest(s, gained, middle), cheapest(s, lost, middle)
    if source and target:
        cost += route.more[lost, target] / weight[lost] - route.less[gained, source] / weight[gained]
        spare = tier(s, route.load[middle]) - route.load[middle]
        if cost < -s.problem.tolerance or 0.5 * min(weight[lost], weight[gained]) < spare < weight[gained]:
            return _relay(s, gained, lost, source, middle, target)
    return 0.0


@kernel
def balance(s: Search, trading: bool) -> bool:
    """Exchange units between stops until none gains, one item for another too if `trading`. Returns whether any did."""
    items, size = len(s.problem.weight), s.route.totals.size
    enough = s.problem.tolerance + 1e-6 * s.route.totals.freight / max(size, 1)
    pairs, changed = items * (items - 1), False
    for _ in range(20 + 2 * size):
        gain = 0.0
        for item in range(items):
            for _ in range(4 + size):
                step = _shift(s, item)
                gain += step
                if step <= enough:
                    break
        if gain > enough and items > 1:
            changed = True
            continue
        for turn in range(min(pairs, ITEM_PAIRS) if trading else 0):
            pair = turn if pairs <= ITEM_PAIRS else below(s.dice, pairs)
            gained = pair % items
            gain += _trade(s, gained, (gained + 1 + pair // items) % items)
        changed |= gain > enough
        if gain <= enough or items == 1:
            break
    return changed
