"""Rerouting a stretch of a long tour where goods ride along.

A row of markets may pay for a detour that none of them pays for alone. At today's delivered prices each market
has a prize, and the best way between the stretch's ends is then a shortest path.
"""

import math

from solver.jit.decorators import kernel
from solver.jit.rng import Rng, below, chance, uniform
from solver.single_tour.freight.growing_load import sum_tangents
from solver.single_tour.parameters import REROUTING
from solver.single_tour.route import activate, book, link, reload, unlink
from solver.single_tour.state import FIXED, PER_DISTANCE, PER_LOAD_DISTANCE, Buyer, Problem, Route, Tariff
from solver.single_tour.trips import best_vehicle

PLACE, PROGRESS, PRIZE, VALUE, BEFORE = range(5)
"""Columns of `buyer.candidates`. Its rows are the stretch's start, the candidates in order, and its end."""


@kernel
def _note_delivered(problem: Problem, route: Route, buyer: Buyer) -> None:
    """The cost of each item's dearest unit, with its ride to the depot."""
    sums, size = route.sums, route.totals.size
    sum_tangents(route)
    for item in range(len(route.missing)):
        most = 0.0
        for position in range(1, size + 1):
            market = route.tour[position]
            if route.bought[item, market] > 0:
                ride = problem.weight[item] * (sums[size + 1, 0] - sums[position, 0])
                most = max(most, problem.price[item, market] + ride)
        buyer.delivered[item] = most
        route.clock.work += size // 6


@kernel
def _prize(problem: Problem, route: Route, buyer: Buyer, market: int, ride: float, take: bool) -> float:
    """What a market's bargains save, if a unit of load costs `ride` from there. Books them if `take`."""
    prize = 0.0
    for item in range(len(problem.weight)):
        saving = buyer.delivered[item] - problem.price[item, market] - ride * problem.weight[item]
        if saving > 0:
            prize += saving * problem.stock[item, market]
            if take:
                book(problem, route, market, item, problem.stock[item, market])
    return prize


@kernel
def _list_candidates(problem: Problem, route: Route, buyer: Buyer, rng: Rng, first: int, last: int, ride: float) -> int:
    """List most stops from `first` to `last`, and markets near them, by how far along. Returns the end's row."""
    table, distance = buyer.candidates, problem.distance
    start, end = route.tour[first - 1], route.tour[last + 1]
    centre = route.tour[first - 1 + below(rng, last - first + 3)]
    noise = REROUTING.noise * uniform(rng) * route.totals.freight / route.totals.size
    shift, rows = noise * (uniform(rng) - 0.5), 1
    wanted = min(8 + 3 * (last - first), len(table) - REROUTING.longest - 2)
    for index in range(first - last - 1, len(distance) - 1):  # Below 0, the stretch's own stops.
        market = route.tour[last + 1 + index] if index < 0 else int(problem.near[centre, index])
        if chance(rng, 0.1) or (index >= 0 and route.position[market] >= 0):
            continue
        progress, row = distance[start, market] - distance[market, end], rows
        while row > 1 and table[row - 1, PROGRESS] > progress:
            for column in range(VALUE):
                table[row, column] = table[row - 1, column]
            row -= 1
        table[row, PLACE], table[row, PROGRESS] = market, progress
        table[row, PRIZE] = _prize(problem, route, buyer, market, ride, False) + shift + noise * (uniform(rng) - 0.5)
        rows += 1
        wanted -= index >= 0
        if wanted == 0:
            break
    table[0, PLACE], table[0, VALUE], table[rows, PLACE], table[rows, PRIZE] = start, 0.0, end, 0.0
    return rows


@kernel
def _shortest_path(problem: Problem, tariff: Tariff, route: Route, buyer: Buyer, rows: int, middle: int) -> None:
    """The shortest path through the listed markets, with legs priced as the one from position `middle`."""
    table, rates = buyer.candidates, tariff.rates
    load = route.aboard[route.tour[middle]]
    vehicle = best_vehicle(problem, tariff, route.tour[middle], route.tour[middle + 1], load)[1]
    rate = rates[vehicle, PER_DISTANCE] + rates[vehicle, PER_LOAD_DISTANCE] * load
    for row in range(1, rows + 1):
        there, best = int(table[row, PLACE]), math.inf
        for before in range(row):
            here = int(table[before, PLACE])
            value = table[before, VALUE] + tariff.legs[here, there] + rate * problem.distance[here, there]
            if value < best:
                best, table[row, BEFORE] = value, before
        table[row, VALUE] = best + rates[vehicle, FIXED] - table[row, PRIZE]
    route.clock.work += rows * (8 + rows) // 12


@kernel
def _is_new(route: Route, buyer: Buyer, rows: int) -> bool:
    """Whether the path found calls at a market that the tour lacks."""
    table = buyer.candidates
    row = int(table[rows, BEFORE])
    while row:
        if route.position[int(table[row, PLACE])] < 0:
            return True
        row = int(table[row, BEFORE])
    return False


@kernel
def _follow(
    problem: Problem, tariff: Tariff, route: Route, buyer: Buyer, rows: int, first: int, last: int, ride: float
) -> None:
    """Replace positions `first` to `last` by the path found."""
    table = buyer.candidates
    for position in range(last, first - 1, -1):
        market = route.tour[position]
        for item in range(len(route.missing)):
            book(problem, route, market, item, -route.bought[item, market])
        route.totals.freight -= route.fare[market]
        route.fare[market] = 0.0
        unlink(route, market)
    activate(route, route.tour[first - 1])
    activate(route, route.tour[first])
    row = int(table[rows, BEFORE])
    while row:
        market = int(table[row, PLACE])
        link(route, market, first - 1)
        activate(route, market)
        _prize(problem, route, buyer, market, ride, True)
        row = int(table[row, BEFORE])
    reload(problem, tariff, route, first - 1, route.totals.size)


@kernel
def reroute(problem: Problem, tariff: Tariff, route: Route, buyer: Buyer, rng: Rng) -> bool:
    """Send some stretch through other markets, leaving the demand to `restock`. Returns whether it did."""
    size, sums = route.totals.size, route.sums
    _note_delivered(problem, route, buyer)
    for _ in range(REROUTING.tries):
        length = 1 + below(rng, min(size, REROUTING.longest))
        first = 1 + below(rng, size - length + 1)
        last, middle = first + length - 1, first + length // 2
        ride = sums[size + 1, 0] - sums[middle, 0]
        rows = _list_candidates(problem, route, buyer, rng, first, last, ride)
        _shortest_path(problem, tariff, route, buyer, rows, middle)
        if _is_new(route, buyer, rows):
            _follow(problem, tariff, route, buyer, rows, first, last, ride)
            return True
    return False
