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

LENGTH, COST, BACK_LENGTH, BACK_COST, LOAD = range(5)
"""Rows of `sums`: sums over the legs before a position, and the load on leaving it. A leg backwards is priced with
minus the load that it has now."""
EMPTY_RATE, LOAD_RATE = range(2)
LEAST_LENGTH = 1e-300
"""Spares a division by 0 where all places coincide."""


@inline
def _leg(problem: Problem, tariff: Tariff, sequence: Sequence, here: int, there: int, load: float) -> float:
    rate = sequence.rates[EMPTY_RATE] + sequence.rates[LOAD_RATE] * load
    return tariff.legs[here, there] + problem.distance[here, there] * rate


@kernel
def _sum_legs(problem: Problem, tariff: Tariff, route: Route, sequence: Sequence, first: int, last: int) -> None:
    """Bring the sums up to date after a change of the legs from `first` to `last`. The later ones only shift."""
    sums, tour, end = sequence.sums, route.tour, route.totals.size + 2
    before = sums[LENGTH, last + 1], sums[COST, last + 1], sums[BACK_LENGTH, last + 1], sums[BACK_COST, last + 1]
    load, length, cost = sums[LOAD, first], sums[LENGTH, first], sums[COST, first]
    back_length, back_cost = sums[BACK_LENGTH, first], sums[BACK_COST, first]
    for position in range(first + 1, last + 2):
        here, there = tour[position - 1], tour[position]
        back, ahead = (here, there) if problem.symmetric else (there, here)
        length += problem.distance[here, there]
        cost += _leg(problem, tariff, sequence, here, there, load)
        back_length += problem.distance[back, ahead]
        back_cost += _leg(problem, tariff, sequence, back, ahead, -load)
        load += route.load[there]
        sums[LOAD, position], sums[LENGTH, position], sums[COST, position] = load, length, cost
        sums[BACK_LENGTH, position], sums[BACK_COST, position] = back_length, back_cost
    for column in range(LENGTH, LOAD):
        later, shift = sums[column, last + 2 : end], sums[column, last + 1] - before[column]
        for index in range(len(later)):
            later[index] += shift
    route.clock.work += (last - first) // 5 + (end - last) // 32


@inline
def _within(sequence: Sequence, i: int, j: int, turned: int, load: float) -> float:
    """The cost inside the stretch (i, j], entered with `load`."""
    sums, load_rate = sequence.sums, sequence.rates[LOAD_RATE]
    if turned:
        length = sums[BACK_LENGTH, j] - sums[BACK_LENGTH, i + 1]
        return sums[BACK_COST, j] - sums[BACK_COST, i + 1] + load_rate * length * (load + sums[LOAD, j])
    length = sums[LENGTH, j] - sums[LENGTH, i + 1]
    return sums[COST, j] - sums[COST, i + 1] + load_rate * length * (load - sums[LOAD, i])


@inline
def change(problem: Problem, tariff: Tariff, route: Route, sequence: Sequence, move: Move) -> float:
    """What a 2-opt or Or-opt move would cost, with a margin for rounding."""
    i, j, k, how = move
    sums = sequence.sums
    cost, here, load = 0.0, route.tour[i], sums[LOAD, i]
    if j < k:
        first, last = stretch_ends(route, j, k, how & TURN_B)
        cost = _leg(problem, tariff, sequence, here, first, load) + _within(sequence, j, k, how & TURN_B, load)
        here, load = last, load + sums[LOAD, k] - sums[LOAD, j]
    first, last = stretch_ends(route, i, j, how & TURN_A)
    cost += _leg(problem, tariff, sequence, here, first, load) + _within(sequence, i, j, how & TURN_A, load)
    cost += _leg(problem, tariff, sequence, last, route.tour[k + 1], sums[LOAD, k])
    return cost - (sums[COST, k + 1] * ROUNDING_GUARD - sums[COST, i])


@kernel
def _make(problem: Problem, tariff: Tariff, route: Route, sequence: Sequence, move: Move) -> None:
    reorder_stops(route, move)
    _sum_legs(problem, tariff, route, sequence, move.i, move.k)


@inline
def _attempt(problem: Problem, tariff: Tariff, route: Route, sequence: Sequence, move: Move) -> bool:
    gains = is_possible(route, move) and change(problem, tariff, route, sequence, move) < -problem.tolerance
    if gains:
        _make(problem, tariff, route, sequence, move)
    return gains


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
    return sequence.sums[COST, route.totals.size + 1]


@kernel
def _kick(problem: Problem, route: Route, rng: Rng) -> Move:
    """A swap of two stretches, at cuts that are close on the map or in the order."""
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
    return Move(i, j, k, SWAP + below(rng, TURN_A + TURN_B + 1)) if i < j < k else two_opt_move(i, k)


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
    _sum_legs(problem, tariff, route, sequence, 0, size)
    cost = _descend(problem, tariff, route, sequence, rng)
    for _ in range(steps):
        route.clock.work += size // 32
        for position in range(size + 1):
            accepted[position] = tour[position]
        _make(problem, tariff, route, sequence, _kick(problem, route, rng))
        new = _descend(problem, tariff, route, sequence, rng)
        if new <= cost + tolerated_loss(rng, temperature=heat * cost / size):
            cost = new
            continue
        first, last = size, 0
        for position in range(1, size + 1):
            if tour[position] != accepted[position]:
                tour[position], route.position[accepted[position]] = accepted[position], position
                first, last = min(first, position - 1), position
        _sum_legs(problem, tariff, route, sequence, min(first, last), last)
    reload(problem, tariff, route, 0, size)
