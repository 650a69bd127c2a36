"""Rerouting a stretch of a long tour where goods ride along.

A row of markets may pay for a detour that none of them pays for alone. At today's delivered prices each market
has a prize, and the best way between the stretch's ends is then a shortest path.
"""

import math

from solver.jit.decorators import kernel
from solver.jit.dice import below, chance, uniform
from solver.search.laden import sum_tangents
from solver.search.route import book, link, reload, unlink, wake
from solver.search.state import FIXED, PER_DISTANCE, PER_LOAD_DISTANCE, Search
from solver.search.trips import best_vehicle

LONGEST = 20
"""The most stops that are replaced at once."""
NOISE = 0.6
"""How far prizes are blurred at most, as a share of a leg's mean fare."""
TRIES = 5
PLACE, PROGRESS, PRIZE, VALUE, BEFORE = range(5)
"""Columns of `scratch.corridor`. Its rows are the stretch's start, the candidates in order, and its end."""


@kernel
def _note_delivered(s: Search) -> None:
    """The cost of each item's dearest unit, with its ride to the depot."""
    route, sums, size = s.route, s.scratch.sums, s.route.totals.size
    sum_tangents(s)
    for item in range(len(route.missing)):
        most = 0.0
        for position in range(1, size + 1):
            market = route.tour[position]
            if route.bought[item, market] > 0:
                ride = s.problem.weight[item] * (sums[size + 1, 0] - sums[position, 0])
                most = max(most, s.problem.price[item, market] + ride)
        s.scratch.delivered[item] = most
        s.walk.work += size // 6


@kernel
def _prize(s: Search, market: int, ride: float, take: bool) -> float:
    """What a market's bargains save, if a unit of load costs `ride` from there. Books them if `take`."""
    problem, prize = s.problem, 0.0
    for item in range(len(problem.weight)):
        saving = s.scratch.delivered[item] - problem.price[item, market] - ride * problem.weight[item]
        if saving > 0:
            prize += saving * problem.stock[item, market]
            if take:
                book(s, market, item, problem.stock[item, market])
    return prize


@kernel
def _line_up(s: Search, first: int, last: int, ride: float) -> int:
    """List most stops from `first` to `last`, and markets near them, by how far along. Returns the end's row."""
    route, table, distance = s.route, s.scratch.corridor, s.problem.distance
    start, end = route.tour[first - 1], route.tour[last + 1]
    centre = route.tour[first - 1 + below(s.dice, last - first + 3)]
    noise = NOISE * uniform(s.dice) * route.totals.freight / route.totals.size
    shift, rows = noise * (uniform(s.dice) - 0.5), 1
    wanted = min(8 + 3 * (last - first), len(table) - LONGEST - 2)
    for index in range(first - last - 1, len(distance) - 1):  # Below 0, the stretch's own stops.
        market = route.tour[last + 1 + index] if index < 0 else int(s.problem.near[centre, index])
        if chance(s.dice, 0.1) or (index >= 0 and route.position[market] >= 0):
            continue
        progress, row = distance[start, market] - distance[market, end], rows
        while row > 1 and table[row - 1, PROGRESS] > progress:
            for column in range(VALUE):
                table[row, column] = table[row - 1, column]
            row -= 1
        table[row, PLACE], table[row, PROGRESS] = market, progress
        table[row, PRIZE] = _prize(s, market, ride, False) + shift + noise * (uniform(s.dice) - 0.5)
        rows += 1
        wanted -= index >= 0
        if wanted == 0:
            break
    table[0, PLACE], table[0, VALUE], table[rows, PLACE], table[rows, PRIZE] = start, 0.0, end, 0.0
    return rows


@kernel
def _find_way(s: Search, rows: int, middle: int) -> None:
    """The shortest path through the listed markets, with legs priced as the one from position `middle`."""
    route, table, rates = s.route, s.scratch.corridor, s.tariff.rates
    load = route.aboard[route.tour[middle]]
    vehicle = best_vehicle(s, route.tour[middle], route.tour[middle + 1], load)[1]
    rate = rates[vehicle, PER_DISTANCE] + rates[vehicle, PER_LOAD_DISTANCE] * load
    for row in range(1, rows + 1):
        there, best = int(table[row, PLACE]), math.inf
        for before in range(row):
            here = int(table[before, PLACE])
            value = table[before, VALUE] + s.tariff.legs[here, there] + rate * s.problem.distance[here, there]
            if value < best:
                best, table[row, BEFORE] = value, before
        table[row, VALUE] = best + rates[vehicle, FIXED] - table[row, PRIZE]
    s.walk.work += rows * (8 + rows) // 12


@kernel
def _is_new(s: Search, rows: int) -> bool:
    """Whether the path found calls at a market that the tour lacks."""
    table = s.scratch.corridor
    row = int(table[rows, BEFORE])
    while row:
        if s.route.position[int(table[row, PLACE])] < 0:
            return True
        row = int(table[row, BEFORE])
    return False


@kernel
def _follow(s: Search, rows: int, first: int, last: int, ride: float) -> None:
    """Replace positions `first` to `last` by the path found."""
    route, table = s.route, s.scratch.corridor
    for position in range(last, first - 1, -1):
        market = route.tour[position]
        for item in range(len(route.missing)):
            book(s, market, item, -route.bought[item, market])
        route.totals.freight -= route.fare[market]
        route.fare[market] = 0.0
        unlink(s, market)
    wake(s, route.tour[first - 1])
    wake(s, route.tour[first])
    row = int(table[rows, BEFORE])
    while row:
        market = int(table[row, PLACE])
        link(s, market, first - 1)
        wake(s, market)
        _prize(s, market, ride, True)
        row = int(table[row, BEFORE])
    reload(s, first - 1, route.totals.size)


@kernel
def reroute(s: Search) -> bool:
    """Send some stretch through other markets, leaving the demand to `restock`. Returns whether it did."""
    size, sums = s.route.totals.size, s.scratch.sums
    _note_delivered(s)
    for _ in range(TRIES):
        length = 1 + below(s.dice, min(size, LONGEST))
        first = 1 + below(s.dice, size - length + 1)
        last, middle = first + length - 1, first + length // 2
        ride = sums[size + 1, 0] - sums[middle, 0]
        rows = _line_up(s, first, last, ride)
        _find_way(s, rows, middle)
        if _is_new(s, rows):
            _follow(s, rows, first, last, ride)
            return True
    return False
