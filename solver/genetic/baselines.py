"""The generational algorithms without local search: `qiga_paper`, `sga` and `mga`.

Their chromosome is an order of all markets.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from solver.genetic.register import Register
from solver.jit.decorators import inline, kernel
from solver.jit.rng import Rng, below, chance, uniform
from solver.model.case import Floats, Ints
from solver.search.violation import is_feasible

PAPER, SIMPLE, MODIFIED = range(3)
TUNED = {"qiga_paper": (PAPER, 50, 0.75, 0.2), "sga": (SIMPLE, 50, 0.75, 0.05), "mga": (MODIFIED, 150, 0.5, 0.6)}
"""Kind, members, crossover rate and mutation rate: the best of `benchmarks/tuning.py` for each."""
BOLTZMANN_HEAT = 0.5
"""The temperature of that selection, as a share of the best member's lead over the mean."""
QUBIT_THRESHOLD, SELECTION_THRESHOLD = 0.63, 0.68
"""The middles of the paper's ranges."""


class Generation(NamedTuple):
    kind: int
    crossover_rate: float
    mutation_rate: float
    register: Register
    leg_cost: Floats  # (place, place) what the greedy crossover goes by
    orders: Ints  # (member, market)
    pool: Ints  # (member, market) the mating pool
    used: Ints  # (member,) how much of its order a member's plan takes
    pool_used: Ints
    scores: Floats  # (member,)
    odds: Floats  # (member,) cumulative
    marks: Ints  # (place,) scratch
    children: Ints  # (2, market) scratch
    progress: Any  # a record with the `number` of generations so far
    clock: Any  # a record with the `work`
    rng: Rng


def new_generation(name: str, register: Register, leg_cost: Floats, clock: Any, rng: Rng) -> Generation:
    kind, members, crossover_rate, mutation_rate = TUNED[name]
    markets = len(register) - 1
    return Generation(
        kind,
        crossover_rate,
        mutation_rate,
        register,
        leg_cost=-register.astype(np.float64) if kind == PAPER else leg_cost,
        orders=np.zeros((members, markets), np.int64),
        pool=np.zeros((members, markets), np.int64),
        used=np.zeros(members, np.int64),
        pool_used=np.zeros(members, np.int64),
        scores=np.zeros(members),
        odds=np.zeros(members),
        marks=np.zeros(markets + 1, np.int64),
        children=np.zeros((2, markets), np.int64),
        progress=np.zeros(1, [("number", "i8")])[0],
        clock=clock,
        rng=rng,
    )


@kernel
def shuffle(generation: Generation, order: Ints) -> None:
    """A random order. In the paper's algorithm, a leg whose β² is under the threshold is drawn again."""
    rng, quantum = generation.rng, generation.kind == PAPER
    for index in range(len(order)):
        order[index] = index + 1
    for index in range(len(order)):
        for _ in range(len(order) - index):
            pick = index + below(rng, len(order) - index)
            if not quantum or generation.register[order[index - 1] if index else 0, order[pick]] >= QUBIT_THRESHOLD:
                break
        order[index], order[pick] = order[pick], order[index]


@kernel
def threshold_selection(generation: Generation, member: int) -> int:
    """§3.2.2: a member stays if its mean β² is above the threshold, and else the highest takes its place."""
    if _mean_beta(generation, member) > SELECTION_THRESHOLD:
        return member
    best = 0
    for other in range(len(generation.orders)):
        if _mean_beta(generation, other) > _mean_beta(generation, best):
            best = other
    return best


@kernel
def _mean_beta(generation: Generation, member: int) -> float:
    total, here = 0.0, 0
    for market in generation.orders[member, : generation.used[member]]:
        total, here = total + generation.register[here, market], market
    return total / generation.used[member]


@kernel
def weigh(generation: Generation) -> None:
    """Set the odds: the lead over the worst member (roulette), or Boltzmann's at a temperature set by the mean."""
    best, boltzmann = math.inf, generation.kind == MODIFIED
    for score in generation.scores:
        best = min(best, score)
    worst, mean, count = best, 0.0, 0
    for score in generation.scores:
        if is_feasible(score) or not is_feasible(best):
            worst, mean, count = max(worst, score), mean + score, count + 1
    total, temperature = 0.0, BOLTZMANN_HEAT * (mean / count - best)
    for member, score in enumerate(generation.scores):
        if score <= worst:
            lead = math.exp((best - score) / temperature) if boltzmann and temperature > 0 else worst - score
            total += lead if worst > best else 1.0
        generation.odds[member] = total


@kernel
def spin(generation: Generation) -> int:
    """Draw a member by the odds."""
    ball, low, high = uniform(generation.rng) * generation.odds[-1], 0, len(generation.odds) - 1
    while low < high:
        middle = (low + high) // 2
        low, high = (middle + 1, high) if generation.odds[middle] <= ball else (low, middle)
    return low


@kernel
def cycle_crossover(generation: Generation, mother: Ints, father: Ints, child: Ints) -> None:
    """Each market keeps the position that it has in one parent, cycle by cycle in turn."""
    for position in range(len(child)):
        child[position], generation.marks[mother[position]] = 0, position
    from_mother = True
    for start in range(len(child)):
        if child[start] == 0:
            position = start
            while child[position] == 0:
                child[position] = mother[position] if from_mother else father[position]
                position = generation.marks[father[position]]
            from_mother = not from_mother


@kernel
def greedy_crossover(generation: Generation, parents: tuple[int, int, int], child: Ints, first: int) -> None:
    """From `first`, go each time to the best of the parents' next unused markets.

    By highest β² this is the paper's IVF crossover; by cheapest leg, with one parent twice, comparison crossover.
    """
    marks, pool = generation.marks, generation.pool
    for place in range(len(marks)):
        marks[place] = 0
    here, a, b, c = first, 0, 0, 0
    for position in range(len(child) - 1):
        child[position], marks[here] = here, 1
        while marks[pool[parents[0], a]]:
            a += 1
        while marks[pool[parents[1], b]]:
            b += 1
        while marks[pool[parents[2], c]]:
            c += 1
        best, chosen = math.inf, 0
        for market in (pool[parents[0], a], pool[parents[1], b], pool[parents[2], c]):
            if generation.leg_cost[here, market] < best:
                best, chosen = generation.leg_cost[here, market], market
        here = chosen
    child[len(child) - 1] = here
    generation.clock.work += len(child)


@inline
def _assign(target: Ints, source: Ints) -> None:
    for index in range(len(source)):
        target[index] = source[index]


@kernel
def _mate(generation: Generation, mother: int, father: int) -> None:
    """Two children take the places of two members of the pool."""
    pool, children, rng = generation.pool, generation.children, generation.rng
    for child, one, other in ((0, mother, father), (1, father, mother)):
        if generation.kind == SIMPLE:
            cycle_crossover(generation, pool[one], pool[other], children[child])
        elif generation.kind == MODIFIED:
            greedy_crossover(generation, (one, other, other), children[child], first=pool[one, 0])
        else:
            parents = (one, other, below(rng, len(pool)))
            greedy_crossover(generation, parents, children[child], first=1 + below(rng, pool.shape[1]))
    _assign(pool[mother], children[0])
    _assign(pool[father], children[1])


@kernel
def swap_mutation(generation: Generation, member: int) -> None:
    """In the pool, swap a visited market with any other. The paper's algorithm takes another that is visited."""
    order, visited = generation.pool[member], generation.pool_used[member]
    one = below(generation.rng, visited)
    other = below(generation.rng, visited if generation.kind == PAPER else len(order))
    order[one], order[other] = order[other], order[one]


@kernel
def breed(generation: Generation, age: int) -> None:
    """Replace the scored members by their children. `age` counts the generations since the last fresh start."""
    (members, markets), paper, rng = generation.orders.shape, generation.kind == PAPER, generation.rng
    weigh(generation)
    elite = 0
    for member in range(members):
        chosen = threshold_selection(generation, member) if paper else spin(generation)
        _assign(generation.pool[member], generation.orders[chosen])
        generation.pool_used[member] = generation.used[chosen]
        if generation.scores[member] < generation.scores[elite]:
            elite = member
    for member in range(0, members, 2):
        if chance(rng, generation.crossover_rate):
            mother, father = (below(rng, members), below(rng, members)) if paper else (member, member + 1)
            _mate(generation, mother, father)
    rate = generation.mutation_rate / (1 + math.exp(-age)) if paper else generation.mutation_rate
    for member in range(members):
        if chance(rng, rate):
            swap_mutation(generation, member)
        if paper or member != elite:  # The baselines keep their best member; the paper only records it.
            _assign(generation.orders[member], generation.pool[member])
    generation.clock.work += members * markets // 8
