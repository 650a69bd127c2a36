"""Iterated local search on the order alone, for a growing load: the weighted minimum latency problem.

A leg's cost is taken as linear in its load, which is exact for one linear vehicle. Any move is then priced in constant
time from running sums (Silva et al. 2012). Moves are named as in `tour/stretches.py`.
"""

from solver.jit.decorators import inline, kernel
from solver.jit.rng import Rng, below, chance, mostly_small
from solver.search.annealing import tolerated_loss
from solver.search.tour import any_stop, nearby
from solver.single_tour.parameters import SEQUENCING
from solver.single_tour.route import reload
from solver.single_tour.state import Problem, Route, Sequence, Tariff
from solver.single_tour.tour.stretches import (
    ROUNDING_GUARD,
    SWAP,
    TURN_A,
    TURN_B,
    Move,
    is_possible,
    or_opt_move,
    reorder_stops,
    stretch_ends,
    two_opt_move,
)
from solver.single_tour.tour.three_opt import next_active
from solver.single_tour.trips import goods_fare

LOAD, LENGTH, COST, BACK_LENGTH, BACK_COST = range(5)
"""Columns of `sums`: the load on leaving a position, and sums over the legs before it. A leg backwards is priced with
minus the load that it has now."""
EMPTY_RATE, LOAD_RATE = range(2)
LEAST_LENGTH = 1e-300
"""Spares a division by 0 where all places coincide."""


@inline
def _leg(problem: Problem, tariff: Tariff, sequence: Sequence, here: int, there: int, load: float) -> float:
    rate = sequence.rates[EMPTY_RATE] + sequence.rates[LOAD_RATE] * load
    return tariff.legs[here, there] + problem.distance[here, there] * rate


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
    sums, load_rate = sequence.sums, sequence.rates[LOAD_RATE]
    if turned:
        length = sums[j, BACK_LENGTH] - sums[i + 1, BACK_LENGTH]
        return sums[j, BACK_COST] - sums[i + 1, BACK_COST] + load_rate * length * (load + sums[j, LOAD])
    length = sums[j, LENGTH] - sums[i + 1, LENGTH]
    return sums[j, COST] - sums[i + 1, COST] + load_rate * length * (load - sums[i, LOAD])


@inline
def cost_after(problem: Problem, tariff: Tariff, route: Route, sequence: Sequence, move: Move) -> float:
    """What legs `i` to `k` would cost after a 2-opt or Or-opt move."""
    i, j, k, how = move
    sums = sequence.sums
    cost, here, load = 0.0, route.tour[i], sums[i, LOAD]
    if j < k:
        first, last = stretch_ends(route, j, k, how & TURN_B)
        cost = _leg(problem, tariff, sequence, here, first, load) + _within(sequence, j, k, how & TURN_B, load)
        here, load = last, load + sums[k, LOAD] - sums[j, LOAD]
    first, last = stretch_ends(route, i, j, how & TURN_A)
    cost += _leg(problem, tariff, sequence, here, first, load) + _within(sequence, i, j, how & TURN_A, load)
    return cost + _leg(problem, tariff, sequence, last, route.tour[k + 1], sums[k, LOAD])


@kernel
def _attempt(problem: Problem, tariff: Tariff, route: Route, sequence: Sequence, move: Move) -> bool:
    if not is_possible(route, move):
        return False
    now = sequence.sums[move.k + 1, COST] * ROUNDING_GUARD - sequence.sums[move.i, COST]
    if cost_after(problem, tariff, route, sequence, move) >= now - problem.tolerance:
        return False
    reorder_stops(route, move)
    _sum_from(problem, tariff, route, sequence, move.i)
    return True


@inline
def _near_position(problem: Problem, route: Route, position: int, skip: int) -> int:
    return route.position[nearby(problem, route, route.tour[position], visited=True, skip=skip)]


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
        if tried > SEQUENCING.neighbours or (tried > SEQUENCING.least_neighbours and distance[place, other] > reach):
            break
        before = there - 1 if there else size
        for one, two in ((at, there), (at - 1, before)):
            if _attempt(problem, tariff, route, sequence, two_opt_move(one, two)):
                return True
        # The far end of a long stretch should come to lie next to a near place too.
        far_behind = _near_position(problem, route, there + 1, below(rng, SEQUENCING.far_neighbours))
        far_before = _near_position(problem, route, before, below(rng, SEQUENCING.far_neighbours))
        close = at + (1 + below(rng, SEQUENCING.short_stretch)) * (1 if below(rng, 2) else -1)
        for end_behind, end_before in ((at, at), (close, close), (far_behind, far_before)):
            if _attempt(problem, tariff, route, sequence, or_opt_move(at, end_behind, there, near_end_leads=True)):
                return True
            if _attempt(problem, tariff, route, sequence, or_opt_move(at, end_before, before, near_end_leads=False)):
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
    two = min(one + 1 + below(rng, SEQUENCING.cut_span), size)
    three = max(one - 1 - below(rng, SEQUENCING.cut_span), 0)
    if chance(rng, SEQUENCING.cuts_on_map):
        two = _near_position(problem, route, one, mostly_small(rng, SEQUENCING.cut_neighbours)) - below(rng, 2)
        three = _near_position(problem, route, one, mostly_small(rng, SEQUENCING.cut_neighbours)) - below(rng, 2)
        if chance(rng, SEQUENCING.cut_anywhere):
            three = below(rng, size + 1)
        elif chance(rng, SEQUENCING.cut_at_depot):
            three = size if below(rng, 2) else 0
    i, k = max(min(one, two, three), 0), max(one, two, three)
    j = one + two + three - i - k
    if i < j < k:
        reorder_stops(route, Move(i, j, k, SWAP + below(rng, TURN_A + TURN_B + 1)))
    elif i < k:
        reorder_stops(route, two_opt_move(i, k))
    return i


@kernel
def _fit_rates(problem: Problem, tariff: Tariff, route: Route, sequence: Sequence) -> None:
    """From the fare of a long leg, empty and with the whole load."""
    far, whole = int(problem.near[0, -1]), route.aboard[route.tour[route.totals.size]]
    length = max(problem.distance[far, 0], LEAST_LENGTH)
    empty, standing = goods_fare(problem, tariff, far, 0, 0.0), goods_fare(problem, tariff, 0, 0, 0.0)
    sequence.rates[EMPTY_RATE] = (empty - standing) / length
    sequence.rates[LOAD_RATE] = (goods_fare(problem, tariff, far, 0, whole) - empty) / length / whole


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
        if new <= cost + tolerated_loss(rng, temperature=heat * cost / size):
            cost = new
            continue
        first = size
        for position in range(size, 0, -1):
            if tour[position] != accepted[position]:
                tour[position], route.position[accepted[position]], first = accepted[position], position, position - 1
        _sum_from(problem, tariff, route, sequence, first)
    reload(problem, tariff, route, 0, size)
