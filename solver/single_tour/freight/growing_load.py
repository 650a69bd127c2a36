"""Order moves for goods that ride along, where a longer tour pays if it picks the load up later.

A move is estimated in constant time: its new legs exactly, and the stretches that it shifts by their
tangents. `try_move` checks the promising ones.
"""

from solver.jit.decorators import inline, kernel
from solver.jit.rng import Rng, below, mostly_small
from solver.single_tour.parameters import NEIGHBOURHOOD
from solver.single_tour.state import RATE, Problem, Route, Tariff
from solver.single_tour.tour.stretches import (
    TURN_A,
    TURN_B,
    Move,
    is_possible,
    or_opt_move,
    stretch_ends,
    try_move,
    two_opt_move,
)
from solver.single_tour.trips import goods_fare

RATES, MOMENTS = range(2)
"""Columns of `route.sums`."""


@kernel
def sum_tangents(route: Route) -> None:
    """For the legs before each position: the sum of their rates, and of their rates times their loads."""
    sums = route.sums
    for position in range(route.totals.size + 1):
        place = route.tour[position]
        sums[position + 1, RATES] = sums[position, RATES] + route.tangent[place, RATE]
        sums[position + 1, MOMENTS] = sums[position, MOMENTS] + route.tangent[place, RATE] * route.aboard[place]
    route.clock.work += route.totals.size // 6


@inline
def _stretch(
    problem: Problem, tariff: Tariff, route: Route, stretch: tuple[int, int, int], here: int, load: float
) -> tuple[float, int, float]:
    """Drive from `here` with `load` through the stretch (i, j]: the extra cost, where it ends, the load then."""
    i, j, turned = stretch
    tour, aboard, sums = route.tour, route.aboard, route.sums
    first, last = stretch_ends(route, i, j, turned)
    rate, moment = sums[j, RATES] - sums[i + 1, RATES], sums[j, MOMENTS] - sums[i + 1, MOMENTS]
    inside = rate * (load + aboard[tour[j]]) - 2 * moment if turned else rate * (load - aboard[tour[i]])
    arrival = tariff.legs[here, first] + goods_fare(problem, tariff, here, first, load)
    old = tariff.legs[tour[i], tour[i + 1]] + route.fare[tour[i]]
    return arrival - old + inside, last, load + aboard[tour[j]] - aboard[tour[i]]


@inline
def estimated_change(problem: Problem, tariff: Tariff, route: Route, move: Move) -> float:
    """About what a 2-opt or Or-opt move would cost. It is exact for one linear vehicle on symmetric roads."""
    i, j, k, how = move
    tour, end = route.tour, route.tour[k + 1]
    change, here, load = 0.0, tour[i], route.aboard[tour[i]]
    if j < k:
        change, here, load = _stretch(problem, tariff, route, (j, k, how & TURN_B), here, load)
    extra, here, load = _stretch(problem, tariff, route, (i, j, how & TURN_A), here, load)
    change += extra + tariff.legs[here, end] + goods_fare(problem, tariff, here, end, route.aboard[tour[k]])
    return change - (tariff.legs[tour[k], end] + route.fare[tour[k]])


@kernel
def _attempt(problem: Problem, tariff: Tariff, route: Route, move: Move) -> bool:
    is_promising = is_possible(route, move) and estimated_change(problem, tariff, route, move) < -problem.tolerance
    return is_promising and try_move(problem, tariff, route, move)


@kernel
def _try_beside(problem: Problem, tariff: Tariff, route: Route, at: int, far_end: int, there: int) -> bool:
    """Put the stops from `at` to `far_end` behind position `there` or before it, with `at` next to it."""
    before = there - 1 if there else route.totals.size
    if _attempt(problem, tariff, route, or_opt_move(at, far_end, there, near_end_leads=True)):
        return True
    return _attempt(problem, tariff, route, or_opt_move(at, far_end, before, near_end_leads=False))


@kernel
def or_opt(problem: Problem, tariff: Tariff, route: Route, rng: Rng, market: int) -> bool:
    """Make one gaining move that puts `market` next to a near place. Needs `sum_tangents`."""
    at, size, tried = route.position[market], route.totals.size, 0
    for other in problem.near[market]:
        there = route.position[other]
        if there < 0:
            continue
        if (
            _attempt(problem, tariff, route, two_opt_move(at, there))
            or _attempt(problem, tariff, route, two_opt_move(at - 1, there - 1 if there else size))
            or _try_beside(problem, tariff, route, at, at, there)
        ):
            return True
        more = 1 + mostly_small(rng, size // 2)
        if _try_beside(problem, tariff, route, at, at + more if below(rng, 2) else at - more, there):
            return True
        tried += 1
        if tried == NEIGHBOURHOOD.neighbours:
            break
    return False
