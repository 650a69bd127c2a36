"""Iterated local search on the order alone, for a growing load: the weighted minimum latency problem.

A leg's cost is taken as linear in its load, which is exact for one linear vehicle. Any move is then priced in constant
time from running sums (Silva et al. 2012). Moves are named as in `three_opt.py`.
"""

import math

from solver.jit.decorators import inline, kernel
from solver.jit.rng import Rng, below, chance, mostly_small, uniform
from solver.single_tour.parameters import SEQUENCING
from solver.single_tour.route import reload
from solver.single_tour.state import Problem, Route, Sequence, Tariff
from solver.single_tour.tour.neighbours import any_stop, nearby
from solver.single_tour.tour.three_opt import SWAP, TURN_A, TURN_B, next_active, reorder_stops
from solver.single_tour.trips import goods_fare

LOAD, LENGTH, COST, BACK_LENGTH, BACK_COST = range(5)
"""Columns of `sums`: the load on leaving a position, and sums over the legs before it. A leg backwards is priced with
minus the load that it has now."""


@inline
def _leg(problem: Problem, tariff: Tariff, sequence: Sequence, here: int, there: int, load: float) -> float:
    return tariff.legs[here, there] + problem.distance[here, there] * (sequence.rates[0] + sequence.rates[1] * load)


@kernel
def _sum_from(problem: Problem, tariff: Tariff, route: Route, sequence: Sequence, first: int) -> None:
    sums, tour = sequence.sums, route.tour
    load, length, cost = sums[first, LOAD], sums[first, LENGTH], sums[first, COST]
    back_length, back_cost = sums[first, BACK_LENGTH], sums[first, BACK_COST]
    for position in range(first + 1, route.totals.size + 2):
        here, there = tour[position - 1], tour[position]
        back, ahead = (here, there) if problem.symmetric else (there, here)
        length += problem.distance[here, there]
        cost += _leg(problem, tariff, sequence, here, there, load)
        back_length += problem.distance[back, ahead]
        back_cost += _leg(problem, tariff, sequence, back, ahead, -load)
        load += route.load[there]
        sums[position, LOAD], sums[position, LENGTH], sums[position, COST] = load, length, cost
        sums[position, BACK_LENGTH], sums[position, BACK_COST] = back_length, back_cost
    route.clock.work += (route.totals.size - first) // 5


@inline
def _within(sequence: Sequence, i: int, j: int, turned: int, load: float) -> float:
    """The cost inside the stretch (i, j], entered with `load`."""
    sums = sequence.sums
    if turned:
        length = sums[j, BACK_LENGTH] - sums[i + 1, BACK_LENGTH]
        return sums[j, BACK_COST] - sums[i + 1, BACK_COST] + sequence.rates[1] * length * (load + sums[j, LOAD])
    length = sums[j, LENGTH] - sums[i + 1, LENGTH]
    return sums[j, COST] - sums[i + 1, COST] + sequence.rates[1] * length * (load - sums[i, LOAD])


@kernel
def _attempt(
    problem: Problem, tariff: Tariff, route: Route, sequence: Sequence, move: tuple[int, int, int, int]
) -> bool:
    """Turn (i, j] if `j == k`, or else swap it with (j, k]; but only if that gains."""
    i, j, k, how = move
    if not 0 <= i < j <= k <= route.totals.size:
        return False
    tour, sums = route.tour, sequence.sums
    cost, here, load = 0.0, tour[i], sums[i, LOAD]
    if j < k:
        first, last = (tour[k], tour[j + 1]) if how & TURN_B else (tour[j + 1], tour[k])
        cost = _leg(problem, tariff, sequence, here, first, load) + _within(sequence, j, k, how & TURN_B, load)
        here, load = last, load + sums[k, LOAD] - sums[j, LOAD]
    first, last = (tour[j], tour[i + 1]) if how & TURN_A else (tour[i + 1], tour[j])
    cost += _leg(problem, tariff, sequence, here, first, load) + _within(sequence, i, j, how & TURN_A, load)
    cost += _leg(problem, tariff, sequence, last, tour[k + 1], sums[k, LOAD])
    if cost >= sums[k + 1, COST] * (1 - 1e-11) - sums[i, COST] - problem.tolerance:
        return False
    reorder_stops(route, i, j, k, how)
    _sum_from(problem, tariff, route, sequence, i)
    return True


@inline
def _insertion(first: int, last: int, after: int, turned: bool) -> tuple[int, int, int, int]:
    """The move that puts the stops at positions `first` to `last` behind position `after`."""
    if after > last:
        return first - 1, last, after, SWAP + TURN_A * turned
    return after, first - 1, last, SWAP + TURN_B * turned


@kernel
def _improve_at(problem: Problem, tariff: Tariff, route: Route, sequence: Sequence, rng: Rng, place: int) -> bool:
    """Make one gaining 2-opt or Or-opt move that puts `place` next to a near one."""
    tour, position, size, distance = route.tour, route.position, route.totals.size, problem.distance
    at, tried = position[place], 0
    reach = SEQUENCING.reach * max(distance[tour[at - 1], place], distance[place, tour[at + 1]])
    for other in problem.near[place]:
        there = position[other]
        if there < 0:
            continue
        tried += 1
        if tried > SEQUENCING.neighbours or (tried > 2 and distance[place, other] > reach):
            break
        before = there - 1 if there else size
        for one, two in ((at, there), (at - 1, before)):
            i, j = min(one, two), max(one, two)
            if j - i > 1 and _attempt(problem, tariff, route, sequence, (i, j, j, TURN_A + 0)):
                return True
        # The far end of a long stretch should come to lie next to a near place too.
        far_after = position[nearby(problem, route, tour[there + 1], True, below(rng, 4))]
        far_before = position[nearby(problem, route, tour[before], True, below(rng, 4))]
        near_end = at + (1 + below(rng, 3)) * (2 * below(rng, 2) - 1)
        for after, end in (
            (there, at),
            (before, at),
            (there, near_end),
            (before, near_end),
            (there, far_after),
            (before, far_before),
        ):
            first, last, turned = min(at, end), max(at, end), end < at if after == there else end > at
            if not first - 1 <= after <= last and _attempt(
                problem, tariff, route, sequence, _insertion(first, last, after, turned)
            ):
                return True
        route.clock.work += 7
    return False


@kernel
def _descend(problem: Problem, tariff: Tariff, route: Route, sequence: Sequence, rng: Rng) -> float:
    while route.marks.counts.queued:
        place = next_active(route)
        if route.position[place] > 0:
            _improve_at(problem, tariff, route, sequence, rng, place)
    return sequence.sums[route.totals.size + 1, COST]


@kernel
def _perturb(problem: Problem, route: Route, rng: Rng) -> int:
    """Swap two stretches, at cuts that are close on the map or in the order. Returns the first cut."""
    one, size = route.position[any_stop(route, rng)], route.totals.size
    two, three = min(one + 1 + below(rng, 10), size), max(one - 1 - below(rng, 10), 0)
    if chance(rng, 0.7):
        two = route.position[nearby(problem, route, route.tour[one], True, mostly_small(rng, 50))] - below(rng, 2)
        three = route.position[nearby(problem, route, route.tour[one], True, mostly_small(rng, 50))] - below(rng, 2)
        three = below(rng, size + 1) if chance(rng, 0.2) else size * below(rng, 2) if chance(rng, 0.1) else three
    i, k = max(min(one, two, three), 0), max(one, two, three)
    j = one + two + three - i - k
    if i < j < k:
        reorder_stops(route, i, j, k, SWAP + below(rng, 4))
    elif i < k:
        reorder_stops(route, i, k, k, TURN_A)
    return i


@kernel
def _fit_rates(problem: Problem, tariff: Tariff, route: Route, sequence: Sequence) -> None:
    """From the fare of a long leg, empty and with the whole load."""
    far, whole = int(problem.near[0, -1]), route.aboard[route.tour[route.totals.size]]
    length = max(problem.distance[far, 0], 1e-300)
    empty, standing = goods_fare(problem, tariff, far, 0, 0.0), goods_fare(problem, tariff, 0, 0, 0.0)
    sequence.rates[0] = (empty - standing) / length
    sequence.rates[1] = (goods_fare(problem, tariff, far, 0, whole) - empty) / length / whole


@kernel
def resequence(
    problem: Problem, tariff: Tariff, route: Route, sequence: Sequence, rng: Rng, heat: float, steps: int
) -> None:
    """Take steps of simulated annealing. `heat` is the temperature, as a share of the mean leg's cost."""
    tour, accepted, size = route.tour, sequence.accepted, route.totals.size
    _fit_rates(problem, tariff, route, sequence)
    _sum_from(problem, tariff, route, sequence, 0)
    cost = _descend(problem, tariff, route, sequence, rng)
    for _ in range(steps):
        for position in range(size + 1):
            accepted[position] = tour[position]
        _sum_from(problem, tariff, route, sequence, _perturb(problem, route, rng))
        new = _descend(problem, tariff, route, sequence, rng)
        if new <= cost - heat * cost / size * math.log(1 - uniform(rng)):
            cost = new
            continue
        first = size
        for position in range(size, 0, -1):
            if tour[position] != accepted[position]:
                tour[position], route.position[accepted[position]], first = accepted[position], position, position - 1
        _sum_from(problem, tariff, route, sequence, first)
    reload(problem, tariff, route, 0, size)
