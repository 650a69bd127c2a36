"""Order moves for goods that ride along, where a longer tour pays if it picks the load up later.

A move is estimated in constant time: its new legs exactly, and the stretches that it shifts by their
tangents. `rearrange` checks the promising ones.
"""

from solver.jit.decorators import inline, kernel
from solver.jit.dice import below, mostly_small
from solver.search.state import RATE, Search
from solver.search.tour import SWAP, TURN_A, TURN_B, rearrange
from solver.search.trips import haul

NEIGHBOURS = 5


@kernel
def sum_tangents(s: Search) -> None:
    """For the legs before each position: the sum of their rates, and of their rates times their loads."""
    route, sums = s.route, s.scratch.sums
    for position in range(route.totals.size + 1):
        place = route.tour[position]
        sums[position + 1, 0] = sums[position, 0] + route.tangent[place, RATE]
        sums[position + 1, 1] = sums[position, 1] + route.tangent[place, RATE] * route.aboard[place]
    s.walk.work += route.totals.size // 6


@inline
def _stretch(s: Search, i: int, j: int, turned: int, here: int, load: float) -> tuple[float, int, float]:
    """Drive from `here` with `load` through the stretch (i, j]: the extra cost, where it ends, the load then."""
    tour, aboard, sums = s.route.tour, s.route.aboard, s.scratch.sums
    first, last = (tour[j], tour[i + 1]) if turned else (tour[i + 1], tour[j])
    rate, moment = sums[j, 0] - sums[i + 1, 0], sums[j, 1] - sums[i + 1, 1]
    inside = rate * (load + aboard[tour[j]]) - 2 * moment if turned else rate * (load - aboard[tour[i]])
    arrival = s.tariff.legs[here, first] + haul(s, here, first, load)
    old = s.tariff.legs[tour[i], tour[i + 1]] + s.route.fare[tour[i]]
    return arrival - old + inside, last, load + aboard[tour[j]] - aboard[tour[i]]


@kernel
def _attempt(s: Search, i: int, j: int, k: int, how: int) -> bool:
    """Turn (i, j] if `j == k`, or else swap it with (j, k]; but only if that gains."""
    route, tour = s.route, s.route.tour
    if not 0 <= i < j <= k <= route.totals.size:
        return False
    change, here, load = 0.0, tour[i], route.aboard[tour[i]]
    if j < k:
        change, here, load = _stretch(s, j, k, how & TURN_B, here, load)
    extra, here, load = _stretch(s, i, j, how & TURN_A, here, load)
    change += extra + s.tariff.legs[here, tour[k + 1]] + haul(s, here, tour[k + 1], route.aboard[tour[k]])
    change -= s.tariff.legs[tour[k], tour[k + 1]] + route.fare[tour[k]]
    return change < -s.problem.tolerance and rearrange(s, i, j, k, how, False)


@kernel
def _carry(s: Search, first: int, last: int, after: int, turned: bool) -> bool:
    """Move the stops at positions `first` to `last` behind position `after`."""
    if after > last:
        return _attempt(s, first - 1, last, after, SWAP + TURN_A * turned)
    return after < first - 1 and _attempt(s, after, first - 1, last, SWAP + TURN_B * turned)


@kernel
def rethread(s: Search, market: int) -> bool:
    """Make one gaining move that puts `market` next to a near place. Needs `sum_tangents`."""
    position, size, tried = s.route.position, s.route.totals.size, 0
    at = position[market]
    for other in s.problem.near[market]:
        there = position[other]
        if there < 0:
            continue
        before = there - 1 if there else size
        for one, two in ((at, there), (at - 1, before)):
            if abs(one - two) > 1 and _attempt(s, min(one, two), max(one, two), max(one, two), TURN_A):
                return True
        if _carry(s, at, at, there, False) or _carry(s, at, at, before, False):
            return True
        more = 1 + mostly_small(s.dice, size // 2)
        first, last = (at, at + more) if below(s.dice, 2) else (at - more, at)
        if _carry(s, first, last, there, last == at) or _carry(s, first, last, before, first == at):
            return True
        tried += 1
        if tried == NEIGHBOURS:
            break
    return False
