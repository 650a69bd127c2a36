"""The generational algorithms without local search: `qiga_paper`, `sga` and `mga`."""

import math

import numpy as np

from solver.genetic.plain_operators import (
    Herd,
    cycle_crossover,
    decode,
    greedy_crossover,
    shuffle,
    spin,
    swap_mutation,
    threshold_selection,
    weigh,
)
from solver.genetic.register import printed_register
from solver.jit.decorators import entry, inline, kernel
from solver.jit.dice import below, chance
from solver.jit.reference import by_reference
from solver.model.case import Case, Ints
from solver.model.setting import Goal
from solver.options import Options
from solver.search.route import copy
from solver.search.setup import new_search
from solver.search.state import BEST, WORKING, Search
from solver.search.trips import set_price

PAPER, SIMPLE, MODIFIED = range(3)
GENERATIONS = 1000
"""Before a fresh start: the top of the paper's range."""
TUNED = {"qiga_paper": (PAPER, 50, 0.75, 0.2), "sga": (SIMPLE, 50, 0.75, 0.05), "mga": (MODIFIED, 150, 0.5, 0.6)}
"""Kind, members, crossover rate and mutation rate: the best of `benchmarks/tuning.py` for each."""


def prepare(case: Case, goal: Goal, shipping: str, options: Options) -> tuple[Search, Herd]:
    search, markets = new_search(case, goal, shipping, options.seed, 0), len(case.places) - 1
    kind, members, crossover_rate, mutation_rate = TUNED[options.name]
    herd = Herd(
        kind,
        crossover_rate,
        mutation_rate,
        printed_register(search.problem),
        orders=np.zeros((members, markets), np.int64),
        pool=np.zeros((members, markets), np.int64),
        used=np.zeros(members, np.int64),
        pool_used=np.zeros(members, np.int64),
        scores=np.zeros(members),
        odds=np.zeros(members),
        marks=np.zeros(markets + 1, np.int64),
        brood=np.zeros((2, markets), np.int64),
        progress=np.zeros(1, [("generation", "i8"), ("improved_at", "i8")])[0],
    )
    return search, herd


@inline
def _assign(target: Ints, source: Ints) -> None:
    for index in range(len(source)):
        target[index] = source[index]


@kernel
def _mate(s: Search, herd: Herd, mother: int, father: int) -> None:
    """Two children take the places of two members of the pool."""
    pool, markets = herd.pool, herd.pool.shape[1]
    for child, one, other in ((0, mother, father), (1, father, mother)):
        if herd.kind == SIMPLE:
            cycle_crossover(herd, pool[one], pool[other], herd.brood[child])
        elif herd.kind == MODIFIED:
            greedy_crossover(s, herd, (one, other, other), herd.brood[child], pool[one, 0], False)
        else:
            parents = (one, other, below(s.dice, len(pool)))
            greedy_crossover(s, herd, parents, herd.brood[child], 1 + below(s.dice, markets), True)
    _assign(pool[mother], herd.brood[0])
    _assign(pool[father], herd.brood[1])


@kernel
def _breed(s: Search, herd: Herd, generation: int) -> None:
    members, markets, paper = len(herd.orders), herd.orders.shape[1], herd.kind == PAPER
    weigh(herd, herd.kind == MODIFIED)
    elite = 0
    for member in range(members):
        chosen = threshold_selection(herd, member) if paper else spin(s, herd)
        _assign(herd.pool[member], herd.orders[chosen])
        herd.pool_used[member] = herd.used[chosen]
        if herd.scores[member] < herd.scores[elite]:
            elite = member
    for member in range(0, members, 2):
        if chance(s.dice, herd.crossover_rate):
            _mate(s, herd, below(s.dice, members) if paper else member, below(s.dice, members) if paper else member + 1)
    rate = herd.mutation_rate / (1 + math.exp(-generation)) if paper else herd.mutation_rate
    for member in range(members):
        if chance(s.dice, rate):
            swap_mutation(s, herd.pool[member], herd.pool_used[member], herd.pool_used[member] if paper else markets)
        if paper or member != elite:  # The baselines keep their best member; the paper only records it.
            _assign(herd.orders[member], herd.pool[member])
    s.walk.work += members * markets // 8


@entry
def evolve(search: Search, population: Herd, until: int, last: bool) -> None:
    """Breed whole generations until the work clock reads `until`."""
    s, herd = by_reference(search), by_reference(population)
    set_price(s, s.walk.shadow)
    while s.walk.work < until or herd.progress.generation == 0:
        generation = herd.progress.generation % GENERATIONS
        if generation:
            _breed(s, herd, generation)
        for member in range(len(herd.orders)):
            if generation == 0:
                shuffle(s, herd, herd.orders[member], herd.kind == PAPER)
            herd.used[member] = decode(s, herd.orders[member])
            herd.scores[member] = s.route.totals.score
            if s.route.totals.score < s.store.totals[BEST].score:
                copy(s, WORKING, BEST)
                herd.progress.improved_at = s.walk.work
        herd.progress.generation += 1
