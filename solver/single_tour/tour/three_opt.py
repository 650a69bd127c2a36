"""The order of the stops: 2-opt and 3-opt from neighbour lists, for asymmetric distances too.

Leg `i` leads from position `i` to the next. A move cuts legs `i < j <= k`, which frees the stretches
A = (i, j] and B = (j, k], and joins them again reversed or swapped.
"""

from solver.jit.decorators import inline, kernel
from solver.jit.rng import Rng, below, chance
from solver.single_tour.parameters import NEIGHBOURHOOD
from solver.single_tour.route import activate, reload
from solver.single_tour.state import Problem, Route, Tariff
from solver.single_tour.trips import goods_fare

TURN_A, TURN_B, SWAP = 1, 2, 4
ROUNDING_GUARD = 1 - 1e-11
"""New legs must cost less than this share of the old, so that rounding cannot make moves cycle."""


@inline
def _draft(route: Route, i: int, j: int, k: int, how: int) -> None:
    """Write the tour after a move into the spare `order`, from position `i` to `k + 1`."""
    tour, order = route.tour, route.order
    start_a, start_b = (i + 1 + k - j, i + 1) if how & SWAP else (i + 1, j + 1)
    for step in range(j - i):
        order[start_a + step] = tour[j - step] if how & TURN_A else tour[i + 1 + step]
    for step in range(k - j):
        order[start_b + step] = tour[k - step] if how & TURN_B else tour[j + 1 + step]
    order[i], order[k + 1] = tour[i], tour[k + 1]


@kernel
def reorder_stops(route: Route, i: int, j: int, k: int, how: int) -> None:
    """Make a move, and leave the goods trips as they were."""
    _draft(route, i, j, k, how)
    for cut in (i, j, k):
        activate(route, route.tour[cut])
        activate(route, route.tour[cut + 1])
    for position in range(i + 1, k + 1):
        route.tour[position] = route.order[position]
        route.position[route.order[position]] = position


@kernel
def rearrange(problem: Problem, tariff: Tariff, route: Route, i: int, j: int, k: int, how: int, force: bool) -> bool:
    """Make a move. Where goods ride along and it is not forced, only if it truly gains."""
    if problem.along and not force:
        _draft(route, i, j, k, how)
        if _change_with_loads(problem, tariff, route, i, k) > -problem.tolerance:
            return False
    reorder_stops(route, i, j, k, how)
    if problem.along:
        reload(problem, tariff, route, i, k)
    return True


@kernel
def _change_with_loads(problem: Problem, tariff: Tariff, route: Route, first: int, last: int) -> float:
    """What legs `first` to `last` would cost more in the spare order, goods trips included."""
    order, legs = route.order, tariff.legs
    change, aboard = 0.0, route.aboard[order[first]]
    for position in range(first, last + 1):
        old, here, there = route.tour[position], order[position], order[position + 1]
        change += legs[here, there] + goods_fare(problem, tariff, here, there, aboard)
        change -= (legs[old, route.tour[position + 1]] + route.fare[old]) * ROUNDING_GUARD
        aboard += route.load[there]
    return change


@kernel
def _turning(problem: Problem, tariff: Tariff, route: Route, i: int, j: int) -> float:
    """What the stretch (i, j] costs more backwards."""
    extra, tour, tour_legs = 0.0, route.tour, tariff.tour_legs
    if not problem.symmetric:
        for position in range(i + 1, j):
            extra += (
                tour_legs[tour[position + 1], tour[position]]
                - tour_legs[tour[position], tour[position + 1]] * ROUNDING_GUARD
            )
    return extra


@kernel
def _try_cuts(problem: Problem, tariff: Tariff, route: Route, one: int, two: int, three: int) -> bool:
    """Make the best move that cuts these legs, if it gains. `two == three` means two cuts."""
    tour, tour_legs = route.tour, tariff.tour_legs
    i, k = min(one, two, three), max(one, two, three)
    j = k if two == three else one + two + three - i - k
    before, a1, a2, b1, b2, after = tour[i], tour[i + 1], tour[j], tour[j + 1], tour[k], tour[k + 1]
    turn_a, best = (
        _turning(problem, tariff, route, i, j),
        (tour_legs[before, a1] + tour_legs[b2, after]) * ROUNDING_GUARD - problem.tolerance,
    )
    if j == k:
        return tour_legs[before, a2] + tour_legs[a1, after] + turn_a < best and rearrange(
            problem, tariff, route, i, j, k, TURN_A, False
        )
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
    return how != 0 and rearrange(problem, tariff, route, i, j, k, how, False)


@inline
def _leg_at(tariff: Tariff, route: Route, place: int, arriving: int) -> tuple[int, int, float]:
    """The leg that leaves or arrives at `place`: its index, its other end and its cost."""
    tour, leg = route.tour, route.position[place] - arriving
    if leg < 0:
        leg = route.totals.size
    return leg, tour[leg + 1 - arriving], tariff.tour_legs[tour[leg], tour[leg + 1]]


@kernel
def _third_cut(
    problem: Problem, tariff: Tariff, route: Route, one: int, two: int, loose: int, anchor: int, gain: float
) -> bool:
    """With two legs cut and `gain` in hand, join `loose` to a neighbour and close up at `anchor`."""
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
                if _third_cut(problem, tariff, route, one, two, loose, anchor, left + cost):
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
    """Disturb the order: a double bridge of nearby stretches or, on a short tour, any small move."""
    size = route.totals.size
    if size < 2:
        return
    span = min(size, 4 + below(rng, 60))
    i = below(rng, size - span + 1)
    if span < 8 or ((size < 30 or problem.along) and chance(rng, 0.6)):
        i = below(rng, size - 1)
        k = i + 2 + below(rng, size - i - 1)
        rearrange(problem, tariff, route, i, i + 1 + below(rng, k - i - 1), k, 1 + below(rng, 7), True)
        return
    third = span // 3
    a, b, c = 1 + below(rng, third), 1 + below(rng, third), 1 + below(rng, third)
    rearrange(problem, tariff, route, i, i + a, i + a + b + c, SWAP, True)
    rearrange(problem, tariff, route, i, i + b, i + b + c, SWAP, True)
