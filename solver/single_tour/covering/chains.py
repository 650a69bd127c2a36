"""An ejection chain for roads that break the triangle inequality.

There a good tour uses only a few cheap legs at each place, and no single insertion or removal keeps it good. So the
tour is opened into a path, whose free end wanders by simulated annealing: it grows to a new market, gives one up, or
rotates (Pósa 1976) as in a Lin-Kernighan step. The best tour that the path could close into is kept.
Meanwhile the route's tour is only a list of the visited markets.
"""

import math

from solver.jit.decorators import kernel
from solver.jit.rng import Rng, below, uniform
from solver.search.annealing import tolerated_loss
from solver.search.move_table import move_table, pick
from solver.single_tour.covering.bill import give_up, visit
from solver.single_tour.parameters import CHAINS
from solver.single_tour.route import activate
from solver.single_tour.state import Cover, Problem, Route, Tariff

PATH, WHERE, BEST_PATH = range(3)
SHRINK, CHANGE_ENDS, GROW_OR_ROTATE = range(3)
CHAIN_MOVES = move_table({SHRINK: 0.25, CHANGE_ENDS: 0.03, GROW_OR_ROTATE: 0.72})


@kernel
def _reverse(cover: Cover, first: int, last: int) -> None:
    path, where = cover.chain[PATH], cover.chain[WHERE]
    while first < last:
        path[first], path[last] = path[last], path[first]
        where[path[first]], where[path[last]] = first, last
        first, last = first + 1, last - 1


@kernel
def _turning(problem: Problem, tariff: Tariff, cover: Cover, first: int, last: int) -> float:
    """What a stretch of the path costs more backwards."""
    path, extra = cover.chain[PATH], 0.0
    for at in range(first, first if problem.symmetric else last):
        extra += tariff.legs[path[at + 1], path[at]] - tariff.legs[path[at], path[at + 1]]
    return extra


@kernel
def _open(tariff: Tariff, route: Route, cover: Cover, rng: Rng) -> None:
    """Cut the tour at the dearest of a few legs."""
    path, where, tour, length = cover.chain[PATH], cover.chain[WHERE], route.tour, route.totals.size + 1
    cut = below(rng, length)
    for _ in range(below(rng, CHAINS.cut_draws)):
        other = below(rng, length)
        if tariff.legs[tour[other], tour[other + 1]] > tariff.legs[tour[cut], tour[cut + 1]]:
            cut = other
    for at in range(length):
        path[at] = tour[(cut + 1 + at) % length]
        where[path[at]] = at


@kernel
def _close(route: Route, cover: Cover, length: int) -> None:
    """Make the best path the route's tour."""
    best, where, depot = cover.chain[BEST_PATH], cover.chain[WHERE], 0
    for market in route.tour[1 : route.totals.size + 1]:
        where[market] = -1
    for at in range(length):
        where[best[at]] = at
        if best[at] == 0:
            depot = at
        elif route.position[best[at]] < 0:
            visit(route, cover, best[at], after=route.totals.size)
    for position in range(route.totals.size, 0, -1):
        if where[route.tour[position]] < 0:
            give_up(route, cover, route.tour[position])
    for position in range(1, length):
        route.tour[position] = best[(depot + position) % length]
        route.position[route.tour[position]] = position
    activate(route, best[0])
    activate(route, best[length - 1])


@kernel
def ejection_chain(problem: Problem, tariff: Tariff, route: Route, cover: Cover, rng: Rng, heat: float) -> None:
    """`heat` is the temperature, as a share of the mean leg."""
    path, where, best_path, legs = cover.chain[PATH], cover.chain[WHERE], cover.chain[BEST_PATH], tariff.legs
    _open(tariff, route, cover, rng)
    last, steps = route.totals.size, CHAINS.least_steps + below(rng, CHAINS.more_steps)
    travel = 0.0
    for at in range(last):
        travel += legs[path[at], path[at + 1]]
    temperature, best, best_length = heat * travel / last, math.inf, 0
    neighbours = min(CHAINS.neighbours, len(where) - 1)
    for step in range(steps):
        end, move, allowed = path[last], pick(rng, CHAIN_MOVES), tolerated_loss(rng, temperature)
        other = int(problem.near[end, int(uniform(rng) ** 2 * neighbours)])
        if move == SHRINK:
            saving = legs[path[last - 1], end]
            if end != 0 and last > 2 and route.relief[end] == 0 and route.worth[end] - saving < allowed:
                give_up(route, cover, end)
                travel, last = travel - saving, last - 1
        elif move == CHANGE_ENDS and problem.symmetric:
            _reverse(cover, 0, last)
        elif route.position[other] < 0:
            if legs[end, other] - route.worth[other] < allowed:
                visit(route, cover, other, after=route.totals.size)
                travel, last = travel + legs[end, other], last + 1
                path[last], where[other] = other, last
        elif where[other] < last - 1:
            at = where[other]
            change = legs[other, end] - legs[other, path[at + 1]] + _turning(problem, tariff, cover, at + 1, last)
            if change < allowed:
                _reverse(cover, at + 1, last)
                travel += change
                route.clock.work += (last - at) // 16
        closed = route.totals.bill + travel + legs[path[last], path[0]]
        if closed < best - problem.tolerance and step >= CHAINS.warm_up * steps:
            best, best_length = closed, last + 1
            for at in range(best_length):
                best_path[at] = path[at]
    route.clock.work += 2 * steps
    _close(route, cover, best_length)
