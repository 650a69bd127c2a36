"""The generational algorithms without local search: `qiga_paper`, `sga` and `mga`."""

import math

import numpy as np

from solver.genetic.register import printed_register
from solver.jit.decorators import entry, inline, kernel
from solver.jit.reference import by_reference
from solver.jit.rng import Rng, below, chance
from solver.model.case import Case, Ints
from solver.model.setting import Goal
from solver.options import Options
from solver.single_tour.baseline_operators import (
    Chromosomes,
    cycle_crossover,
    decode,
    greedy_crossover,
    shuffle,
    spin,
    swap_mutation,
    threshold_selection,
    weigh,
)
from solver.single_tour.route import copy
from solver.single_tour.setup import new_search
from solver.single_tour.state import BEST, WORKING, Search, Tariff
from solver.single_tour.trips import set_price

PAPER, SIMPLE, MODIFIED = range(3)
GENERATIONS = 1000
"""Before a fresh start: the top of the paper's range."""
TUNED = {"qiga_paper": (PAPER, 50, 0.75, 0.2), "sga": (SIMPLE, 50, 0.75, 0.05), "mga": (MODIFIED, 150, 0.5, 0.6)}
"""Kind, members, crossover rate and mutation rate: the best of `benchmarks/tuning.py` for each."""


def prepare(case: Case, goal: Goal, shipping: str, options: Options) -> tuple[Search, Chromosomes]:
    search, markets = new_search(case, goal, shipping, options.seed, 0), len(case.places) - 1
    kind, members, crossover_rate, mutation_rate = TUNED[options.name]
    chromosomes = Chromosomes(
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
        children=np.zeros((2, markets), np.int64),
        progress=np.zeros(1, [("generation", "i8"), ("improved_at", "i8")])[0],
    )
    return search, chromosomes


@inline
def _assign(target: Ints, source: Ints) -> None:
    for index in range(len(source)):
        target[index] = source[index]


@kernel
def _mate(tariff: Tariff, rng: Rng, chromosomes: Chromosomes, mother: int, father: int) -> None:
    """Two children take the places of two members of the pool."""
    pool, markets = chromosomes.pool, chromosomes.pool.shape[1]
    for child, one, other in ((0, mother, father), (1, father, mother)):
        if chromosomes.kind == SIMPLE:
            cycle_crossover(chromosomes, pool[one], pool[other], chromosomes.children[child])
        elif chromosomes.kind == MODIFIED:
            greedy_crossover(tariff, chromosomes, (one, other, other), chromosomes.children[child], pool[one, 0], False)
        else:
            parents = (one, other, below(rng, len(pool)))
            greedy_crossover(tariff, chromosomes, parents, chromosomes.children[child], 1 + below(rng, markets), True)
    _assign(pool[mother], chromosomes.children[0])
    _assign(pool[father], chromosomes.children[1])


@kernel
def _breed(tariff: Tariff, rng: Rng, chromosomes: Chromosomes, generation: int) -> None:
    members, markets, paper = len(chromosomes.orders), chromosomes.orders.shape[1], chromosomes.kind == PAPER
    weigh(chromosomes, chromosomes.kind == MODIFIED)
    elite = 0
    for member in range(members):
        chosen = threshold_selection(chromosomes, member) if paper else spin(rng, chromosomes)
        _assign(chromosomes.pool[member], chromosomes.orders[chosen])
        chromosomes.pool_used[member] = chromosomes.used[chosen]
        if chromosomes.scores[member] < chromosomes.scores[elite]:
            elite = member
    for member in range(0, members, 2):
        if chance(rng, chromosomes.crossover_rate):
            _mate(
                tariff,
                rng,
                chromosomes,
                below(rng, members) if paper else member,
                below(rng, members) if paper else member + 1,
            )
    rate = chromosomes.mutation_rate / (1 + math.exp(-generation)) if paper else chromosomes.mutation_rate
    for member in range(members):
        if chance(rng, rate):
            swap_mutation(
                rng,
                chromosomes.pool[member],
                chromosomes.pool_used[member],
                chromosomes.pool_used[member] if paper else markets,
            )
        if paper or member != elite:  # The baselines keep their best member; the paper only records it.
            _assign(chromosomes.orders[member], chromosomes.pool[member])
    tariff.clock.work += members * markets // 8


@entry
def evolve(arrays: Search, population: Chromosomes, until: int, last: bool) -> None:
    """Breed whole generations until the work clock reads `until`."""
    search, chromosomes = by_reference(arrays), by_reference(population)
    set_price(search.problem, search.tariff, search.annealing.shadow)
    while search.clock.work < until or chromosomes.progress.generation == 0:
        generation = chromosomes.progress.generation % GENERATIONS
        if generation:
            _breed(search.tariff, search.rng, chromosomes, generation)
        for member in range(len(chromosomes.orders)):
            if generation == 0:
                shuffle(search.rng, chromosomes, chromosomes.orders[member], chromosomes.kind == PAPER)
            chromosomes.used[member] = decode(search, chromosomes.orders[member])
            chromosomes.scores[member] = search.route.totals.score
            if search.route.totals.score < search.store.totals[BEST].score:
                copy(search.store, WORKING, BEST)
                chromosomes.progress.improved_at = search.clock.work
        chromosomes.progress.generation += 1
