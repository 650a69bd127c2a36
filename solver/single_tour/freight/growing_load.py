"""Order moves for goods that ride along, where a longer tour pays if it picks the load up later.

A move is estimated in constant time: its new legs exactly, and the stretches that it shifts by their
tangents. `rearrange` checks the promising ones.
"""

from solver.jit.decorators import inline, kernel
from solver.jit.rng import Rng, below, mostly_small
from solver.single_tour.parameters import NEIGHBOURHOOD
from solver.single_tour.state import RATE, Problem, Route, Tariff
from solver.single_tour.tour.three_opt import SWAP, TURN_A, TURN_B, rearrange
from solver.single_tour.trips import goods_fare


@kernel
def sum_tangents(route: Route) -> None:
    """For the legs before each position: the sum of their rates, and of their rates times their loads."""
    sums = route.sums
    for position in range(route.totals.size + 1):
        place = route.tour[position]
        sums[position + 1, 0] = sums[position, 0] + route.tangent[place, RATE]
        sums[position + 1, 1] = sums[position, 1] + route.tangent[place, RATE] * route.aboard[place]
    route.clock.work += route.totals.size // 6


@inline
def _stretch(
    problem: Problem, tariff: Tariff, route: Route, i: int, j: int, turned: int, here: int, load: float
) -> tuple[float, int, float]:
    """Drive from `here` with `load` through the stretch (i, j]: the extra cost, where it ends, the load then."""
    tour, aboard, sums = route.tour, route.aboard, route.sums
    first, last = (tour[j], tour[i + 1]) if turned else (tour[i + 1], tour[j])
    rate, moment = sums[j, 0] - sums[i + 1, 0], sums[j, 1] - sums[i + 1, 1]
    inside = rate * (load + aboard[tour[j]]) - 2 * moment if turned else rate * (load - aboard[tour[i]])
    arrival = tariff.legs[here, first] + goods_fare(problem, tariff, here, first, load)
    old = tariff.legs[tour[i], tour[i + 1]] + route.fare[tour[i]]
    return arrival - old + inside, last, load + aboard[tour[j]] - aboard[tour[i]]


@kernel
def _attempt(problem: Problem, tariff: Tariff, route: Route, i: int, j: int, k: int, how: int) -> bool:
    """Turn (i, j] if `j == k`, or else swap it with (j, k]; but only if that gains."""
    tour = route.tour
    if not 0 <= i < j <= k <= route.totals.size:
        return False
    change, here, load = 0.0, tour[i], route.aboard[tour[i]]
    if j < k:
        change, here, load = _stretch(problem, tariff, route, j, k, how & TURN_B, here, load)
    extra, here, load = _stretch(problem, tariff, route, i, j, how & TURN_A, here, load)
    change += (
        extra + tariff.legs[here, tour[k + 1]] + goods_fare(problem, tariff, here, tour[k + 1], route.aboard[tour[k]])
    )
    change -= tariff.legs[tour[k], tour[k + 1]] + route.fare[tour[k]]
    return change < -problem.tolerance and rearrange(problem, tariff, route, i, j, k, how, False)


@kernel
def _move_stretch(
    problem: Problem, tariff: Tariff, route: Route, first: int, last: int, after: int, turned: bool
) -> bool:
    """Move the stops at positions `first` to `last` behind position `after`."""
    if after > last:
        return _attempt(problem, tariff, route, first - 1, last, after, SWAP + TURN_A * turned)
    return after < first - 1 and _attempt(problem, tariff, route, after, first - 1, last, SWAP + TURN_B * turned)


@kernel
def or_opt(problem: Problem, tariff: Tariff, route: Route, rng: Rng, market: int) -> bool:
    """Make one gaining move that puts `market` next to a near place. Needs `sum_tangents`."""
    position, size, tried = route.position, route.totals.size, 0
    at = position[market]
    for other in problem.near[market]:
        there = position[other]
        if there < 0:
            continue
        before = there - 1 if there else size
        for one, two in ((at, there), (at - 1, before)):
            if abs(one - two) > 1 and _attempt(
                problem, tariff, route, min(one, two), max(one, two), max(one, two), TURN_A
            ):
                return True
        if _move_stretch(problem, tariff, route, at, at, there, False) or _move_stretch(
            problem, tariff, route, at, at, before, False
        ):
            return True
        more = 1 + mostly_small(rng, size // 2)
        first, last = (at, at + more) if below(rng, 2) else (at - more, at)
        if _move_stretch(problem, tariff, route, first, last, there, last == at) or _move_stretch(
            problem, tariff, route, first, last, before, first == at
        ):
            return True
        tried += 1
        if tried == NEIGHBOURHOOD.neighbours:
            break
    return False
