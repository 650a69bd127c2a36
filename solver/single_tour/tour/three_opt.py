"""The order of the stops: 2-opt and 3-opt from neighbour lists, for asymmetric distances too."""

from solver.jit.decorators import inline, kernel
from solver.jit.rng import Rng, below, chance
from solver.single_tour.parameters import NEIGHBOURHOOD, ORDER
from solver.single_tour.state import Problem, Route, Tariff
from solver.single_tour.tour.stretches import (
    ROUNDING_GUARD,
    SWAP,
    TURN_A,
    TURN_B,
    Move,
    rearrange,
    try_move,
    two_opt_move,
)


@kernel
def _turning(problem: Problem, tariff: Tariff, route: Route, i: int, j: int) -> float:
    """What the stretch (i, j] costs more backwards."""
    extra = 0.0
    if not problem.symmetric:
        for position in range(i + 1, j):
            here, there = route.tour[position], route.tour[position + 1]
            extra += tariff.tour_legs[there, here] - tariff.tour_legs[here, there] * ROUNDING_GUARD
    return extra


@kernel
def _try_cuts(problem: Problem, tariff: Tariff, route: Route, one: int, two: int, three: int) -> bool:
    """Make the best move that cuts these legs, if it gains. `two == three` means two cuts."""
    tour, tour_legs = route.tour, tariff.tour_legs
    i, k = min(one, two, three), max(one, two, three)
    j = k if two == three else one + two + three - i - k
    before, a1, a2, b1, b2, after = tour[i], tour[i + 1], tour[j], tour[j + 1], tour[k], tour[k + 1]
    turn_a = _turning(problem, tariff, route, i, j)
    best = (tour_legs[before, a1] + tour_legs[b2, after]) * ROUNDING_GUARD - problem.tolerance
    if j == k:
        gains = tour_legs[before, a2] + tour_legs[a1, after] + turn_a < best
        return gains and try_move(problem, tariff, route, two_opt_move(i, k))
    turn_b, how = _turning(problem, tariff, route, j, k), 0
    best += tour_legs[a2, b1] * ROUNDING_GUARD
    for way, cost in (
        (SWAP + 0, tour_legs[before, b1] + tour_legs[b2, a1] + tour_legs[a2, after]),
        (SWAP + TURN_A, tour_legs[before, b1] + tour_legs[b2, a2] + tour_legs[a1, after] + turn_a),
        (SWAP + TURN_B, tour_legs[before, b2] + tour_legs[b1, a1] + tour_legs[a2, after] + turn_b),
        (TURN_A + TURN_B, tour_legs[before, a2] + tour_legs[a1, b2] + tour_legs[b1, after] + turn_a + turn_b),
    ):
        if cost < best:
            best, how = cost, way
    return how != 0 and try_move(problem, tariff, route, Move(i, j, k, how))


@inline
def _leg_at(tariff: Tariff, route: Route, place: int, arriving: int) -> tuple[int, int, float]:
    """The leg that leaves or arrives at `place`: its index, its other end and its cost."""
    tour, leg = route.tour, route.position[place] - arriving
    if leg < 0:
        leg = route.totals.size
    return leg, tour[leg + 1 - arriving], tariff.tour_legs[tour[leg], tour[leg + 1]]


@kernel
def _third_cut(
    problem: Problem, tariff: Tariff, route: Route, cuts: tuple[int, int], ends: tuple[int, int], gain: float
) -> bool:
    """With two legs cut and `gain` in hand, join the loose end to a neighbour and close up at the anchor."""
    (one, two), (loose, anchor) = cuts, ends
    tour_legs, position, tried = tariff.tour_legs, route.position, 0
    for other in problem.near[loose]:
        if position[other] < 0:
            continue
        left = gain - tour_legs[loose, other]
        tried += 1
        if left <= 0 or tried > NEIGHBOURHOOD.neighbours:
            break
        for arriving in range(2):
            three, end, cost = _leg_at(tariff, route, other, arriving)
            closes = three != one and three != two and left + cost - tour_legs[end, anchor] > problem.tolerance
            if closes and _try_cuts(problem, tariff, route, one, two, three):
                return True
    route.clock.work += 1 + tried
    return False


@kernel
def three_opt(problem: Problem, tariff: Tariff, route: Route, place: int) -> bool:
    """Make one gaining move that gives `place` a nearer neighbour."""
    tour_legs, position = tariff.tour_legs, route.position
    for side in range(2):
        one, anchor, gain = _leg_at(tariff, route, place, side)
        tried = 0
        for other in problem.near[place]:
            if position[other] < 0 or other == anchor:
                continue
            left = gain - tour_legs[place, other]
            tried += 1
            if left <= 0 or tried > NEIGHBOURHOOD.neighbours:
                break
            for arriving in range(2):
                two, loose, cost = _leg_at(tariff, route, other, arriving)
                if two == one:
                    continue
                closes = arriving == side and left + cost - tour_legs[loose, anchor] > problem.tolerance
                if closes and _try_cuts(problem, tariff, route, one, two, two):
                    return True
                if _third_cut(problem, tariff, route, (one, two), (loose, anchor), left + cost):
                    return True
    return False


@inline
def next_active(route: Route) -> int:
    """Take a place from the queue. It may have left the tour since."""
    route.marks.counts.queued -= 1
    place = route.marks.queue[route.marks.counts.queued]
    route.marks.waiting[place] = 0
    return place


@kernel
def optimise_order(problem: Problem, tariff: Tariff, route: Route) -> bool:
    """Run 3-opt wherever it changed. Returns whether that changed it."""
    changed = False
    while route.marks.counts.queued:
        place = next_active(route)
        changed |= route.position[place] >= 0 and three_opt(problem, tariff, route, place)
    return changed


@kernel
def perturb_order(problem: Problem, tariff: Tariff, route: Route, rng: Rng) -> None:
    """Disturb the order: a double bridge of nearby stretches or, on a short tour, any 3-opt move."""
    size = route.totals.size
    if size < 2:
        return
    span = min(size, ORDER.least_span + below(rng, ORDER.more_span))
    i = below(rng, size - span + 1)
    is_short = size < NEIGHBOURHOOD.short_tour
    if span < ORDER.least_bridge or ((is_short or problem.along) and chance(rng, ORDER.any_move)):
        i = below(rng, size - 1)
        k = i + 2 + below(rng, size - i - 1)
        j = i + 1 + below(rng, k - i - 1)
        rearrange(problem, tariff, route, Move(i, j, k, 1 + below(rng, TURN_A + TURN_B + SWAP)))
        return
    third = span // 3
    a, b, c = 1 + below(rng, third), 1 + below(rng, third), 1 + below(rng, third)
    rearrange(problem, tariff, route, Move(i, i + a, i + a + b + c, SWAP))
    rearrange(problem, tariff, route, Move(i, i + b, i + b + c, SWAP))
