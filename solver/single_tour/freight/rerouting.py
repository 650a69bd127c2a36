"""Rerouting a stretch of a long tour where goods ride along.

A row of markets may pay for a detour that none of them pays for alone. At today's delivered prices each market
has a prize, and the best way between the stretch's ends is then a shortest path.
"""

import math
from typing import NamedTuple

from solver.jit.decorators import kernel
from solver.jit.rng import Rng, below, chance, uniform
from solver.search.fleet import FIXED, distance_rate
from solver.search.tour import link
from solver.single_tour.freight.growing_load import RATES, sum_tangents
from solver.single_tour.freight.stops import take_out
from solver.single_tour.parameters import REROUTING
from solver.single_tour.route import activate, book, book_exactly, reload
from solver.single_tour.state import Buyer, Problem, Route, Tariff
from solver.single_tour.trips import best_vehicle

PLACE, PROGRESS, PRIZE, VALUE, BEFORE = range(5)
"""Columns of `buyer.candidates`. Its rows are the stretch's start, the candidates in order, and its end."""


class Stretch(NamedTuple):
    first: int  # positions in the tour
    last: int
    ride: float  # what a unit of load costs from the middle to the depot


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
                ride = problem.weight[item] * (sums[size + 1, RATES] - sums[position, RATES])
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
def _list_candidates(problem: Problem, route: Route, buyer: Buyer, rng: Rng, stretch: Stretch) -> int:
    """List most stops of the stretch, and markets near them, by how far along. Returns the end's row."""
    table, distance, first, last = buyer.candidates, problem.distance, stretch.first, stretch.last
    start, end = route.tour[first - 1], route.tour[last + 1]
    centre = route.tour[first - 1 + below(rng, last - first + 3)]
    noise = REROUTING.noise * uniform(rng) * route.totals.freight / route.totals.size
    shift, rows = noise * (uniform(rng) - 0.5), 1
    wanted = min(REROUTING.markets + REROUTING.markets_per_leg * (last - first), len(table) - REROUTING.longest - 2)
    for index in range(first - last - 1, len(distance) - 1):  # Below 0, the stretch's own stops.
        market = route.tour[last + 1 + index] if index < 0 else int(problem.near[centre, index])
        if chance(rng, REROUTING.blink) or (index >= 0 and route.position[market] >= 0):
            continue
        progress, row = distance[start, market] - distance[market, end], rows
        while row > 1 and table[row - 1, PROGRESS] > progress:
            for column in range(VALUE):
                table[row, column] = table[row - 1, column]
            row -= 1
        table[row, PLACE], table[row, PROGRESS] = market, progress
        prize = _prize(problem, route, buyer, market, stretch.ride, take=False)
        table[row, PRIZE] = prize + shift + noise * (uniform(rng) - 0.5)
        rows += 1
        if index >= 0:
            wanted -= 1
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
    rate = distance_rate(rates, vehicle, load)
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
def _follow(problem: Problem, tariff: Tariff, route: Route, buyer: Buyer, rows: int, stretch: Stretch) -> None:
    """Replace the stretch by the path found."""
    table, first = buyer.candidates, stretch.first
    for position in range(stretch.last, first - 1, -1):
        market = route.tour[position]
        for item in range(len(route.missing)):
            book_exactly(problem, route, market, item, 0.0)
        take_out(route, market)
    activate(route, route.tour[first - 1])
    activate(route, route.tour[first])
    row = int(table[rows, BEFORE])
    while row:
        market = int(table[row, PLACE])
        link(route, market, first - 1)
        activate(route, market)
        _prize(problem, route, buyer, market, stretch.ride, take=True)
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
        middle = first + length // 2
        stretch = Stretch(first, first + length - 1, sums[size + 1, RATES] - sums[middle, RATES])
        rows = _list_candidates(problem, route, buyer, rng, stretch)
        _shortest_path(problem, tariff, route, buyer, rows, middle)
        if _is_new(route, buyer, rows):
            _follow(problem, tariff, route, buyer, rows, stretch)
            return True
    return False
