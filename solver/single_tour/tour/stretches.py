"""Moves of the order, which every search of the order shares.

Leg `i` leads from position `i` to the next. A move cuts legs `i < j <= k`, which frees the stretches
A = (i, j] and B = (j, k], and joins them again reversed or swapped.
"""

from typing import NamedTuple

from solver.jit.decorators import inline, kernel
from solver.single_tour.route import activate, reload
from solver.single_tour.state import Problem, Route, Tariff
from solver.single_tour.trips import goods_fare

TURN_A, TURN_B, SWAP = 1, 2, 4
ROUNDING_GUARD = 1 - 1e-11
"""New legs must cost less than this share of the old, so that rounding cannot make moves cycle."""


class Move(NamedTuple):
    i: int
    j: int
    k: int
    how: int  # a sum of TURN_A, TURN_B and SWAP


@inline
def two_opt_move(one: int, two: int) -> Move:
    """Turn the stretch between two legs."""
    return Move(min(one, two), max(one, two), max(one, two), TURN_A)


@inline
def or_opt_move(near_end: int, far_end: int, after: int, near_end_leads: bool) -> Move:
    """Put the stops between two positions, both included, behind position `after`."""
    first, last = min(near_end, far_end), max(near_end, far_end)
    turned = far_end < near_end if near_end_leads else far_end > near_end
    if after > last:
        return Move(first - 1, last, after, SWAP + TURN_A if turned else SWAP)
    return Move(after, first - 1, last, SWAP + TURN_B if turned else SWAP)


@inline
def is_possible(route: Route, move: Move) -> bool:
    """Whether the cuts lie in order on the tour, and free more than one stop."""
    return 0 <= move.i < move.j <= move.k <= route.totals.size and move.k - move.i > 1


@inline
def stretch_ends(route: Route, i: int, j: int, turned: int) -> tuple[int, int]:
    """The first and the last stop of the stretch (i, j]."""
    return (route.tour[j], route.tour[i + 1]) if turned else (route.tour[i + 1], route.tour[j])


@inline
def _draft(route: Route, move: Move) -> None:
    """Write the tour after a move into the spare `order`, from position `i` to `k + 1`."""
    i, j, k, how = move
    tour, order = route.tour, route.order
    start_a, start_b = (i + 1 + k - j, i + 1) if how & SWAP else (i + 1, j + 1)
    for step in range(j - i):
        order[start_a + step] = tour[j - step] if how & TURN_A else tour[i + 1 + step]
    for step in range(k - j):
        order[start_b + step] = tour[k - step] if how & TURN_B else tour[j + 1 + step]
    order[i], order[k + 1] = tour[i], tour[k + 1]


@kernel
def reorder_stops(route: Route, move: Move) -> None:
    """Make a move, and leave the goods trips as they were."""
    _draft(route, move)
    for cut in (move.i, move.j, move.k):
        activate(route, route.tour[cut])
        activate(route, route.tour[cut + 1])
    for position in range(move.i + 1, move.k + 1):
        route.tour[position] = route.order[position]
        route.position[route.order[position]] = position


@kernel
def rearrange(problem: Problem, tariff: Tariff, route: Route, move: Move) -> None:
    """Make a move, and bring the goods trips up to date."""
    reorder_stops(route, move)
    if problem.along:
        reload(problem, tariff, route, move.i, move.k)


@kernel
def change_with_loads(problem: Problem, tariff: Tariff, route: Route, move: Move) -> float:
    """What a move would cost where goods ride along."""
    _draft(route, move)
    order, legs = route.order, tariff.legs
    change, aboard = 0.0, route.aboard[order[move.i]]
    for position in range(move.i, move.k + 1):
        old, here, there = route.tour[position], order[position], order[position + 1]
        change += legs[here, there] + goods_fare(problem, tariff, here, there, aboard)
        change -= (legs[old, route.tour[position + 1]] + route.fare[old]) * ROUNDING_GUARD
        aboard += route.load[there]
    return change


@kernel
def try_move(problem: Problem, tariff: Tariff, route: Route, move: Move) -> bool:
    """Make a promising move, unless the goods that ride along undo its gain. Returns whether it did."""
    if problem.along and change_with_loads(problem, tariff, route, move) > -problem.tolerance:
        return False
    rearrange(problem, tariff, route, move)
    return True
