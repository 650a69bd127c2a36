"""The QiGA's population: who is admitted, and what the register learns from the best."""

import math
from typing import Any, NamedTuple

import numpy as np

from solver.genetic.chromosome import ELITE, FIRST_MEMBER, Chromosomes, Loads, save
from solver.genetic.parameters import ADMISSION, VARIATION, PopulationParams
from solver.genetic.register import Register
from solver.jit.decorators import inline, kernel
from solver.jit.rng import Rng
from solver.model.case import Floats
from solver.options import OPERATORS, Options
from solver.search.cases import Nearest

PROGRESS = np.dtype(
    [
        ("members", "i8"),
        ("generation", "i8"),  # children since the last restart
        ("since_improvement", "i8"),  # children since the population's best improved
        ("born", "i8"),
        ("matches", "i8"),  # children that have equalled the elite since it last improved
        ("independent_matches", "i8"),  # those of them that had no parents
    ]
)


class Operators(NamedTuple):
    """Which parts run. Each that does not is replaced by a uniform draw, a copy, or nothing."""

    initialisation: bool
    selection: bool
    crossover: bool
    mutation: bool
    local_search: bool
    rotation: bool


class Genome(NamedTuple):
    """What a search shows the genetic algorithm of its arrays."""

    child: Chromosomes
    stored: Chromosomes
    near: Nearest
    loads: Loads
    tolerance: float  # smaller gains are rounding
    rng: Rng


class Population(NamedTuple):
    genome: Genome
    register: Register
    learnt: Register  # (N, N) how far the rotation gates have turned each qubit towards the elite, from 0 to 1
    mean_beta: Floats  # (slot,) mean β² of its legs
    progress: Any  # a PROGRESS record
    params: PopulationParams
    operators: Operators


def new_population(genome: Genome, register: Register, params: PopulationParams, options: Options) -> Population:
    return Population(
        genome=genome,
        register=register,
        learnt=np.zeros_like(register),
        mean_beta=np.zeros(FIRST_MEMBER + params.members),
        progress=np.zeros(1, PROGRESS)[0],
        params=params,
        operators=Operators(*(name not in options.without for name in OPERATORS)),
    )


@inline
def beta_squared(population: Population, here: int, there: int) -> float:
    """The probability of a leg's qubit: its first value, turned towards 1 by what it has learnt."""
    first = population.register[here, there]
    return first + (1 - first) * population.learnt[here, there]


@kernel
def admit(search: Any, population: Population) -> None:
    """Take in the scored child, as the elite or a member if it is good enough, and learn from the elite."""
    _count_matches(population)
    if population.genome.child.totals.score < population.genome.stored.totals[ELITE].score:
        save(search, ELITE)
    _replace_rival(search, population)
    if population.operators.rotation:
        _rotate(population)


@inline
def _margin(child: Chromosomes) -> float:
    return max(ADMISSION.equal_logistics * child.totals.logistics, ADMISSION.equal_score * child.totals.score)


@inline
def is_breakthrough(genome: Genome) -> bool:
    """Whether the child is clearly better than the elite."""
    return genome.child.totals.score < genome.stored.totals[ELITE].score - _margin(genome.child)


@kernel
def _count_matches(population: Population) -> None:
    genome, progress = population.genome, population.progress
    if is_breakthrough(genome):
        progress.matches = progress.independent_matches = 0
    elif genome.child.totals.score <= genome.stored.totals[ELITE].score + _margin(genome.child):
        progress.matches += 1
        if progress.generation <= population.params.members:
            progress.independent_matches += 1


@kernel
def _similarity(genome: Genome, member: int) -> float:
    """The share of the child's markets and legs that a member has too."""
    tour, size = genome.child.tour, genome.child.totals.size
    other, other_size = genome.stored.tour[member], genome.stored.totals[member].size
    shared = 0
    for position in range(size + 1):
        at, there = genome.stored.position[member, tour[position]], tour[position + 1]
        if at >= 0:
            shared += 1
            if there == other[at + 1] or there == other[at - 1 if at else other_size]:
                shared += 1
    return shared / (size + other_size + 2)


@kernel
def _replace_rival(search: Any, population: Population) -> None:
    """Let the child replace its near twin or else the worst member, if it beats that one."""
    genome, progress = population.genome, population.progress
    child, totals = genome.child, genome.stored.totals
    best, worst, twin, closest = math.inf, FIRST_MEMBER, -1, ADMISSION.twin_similarity
    for member in range(FIRST_MEMBER, FIRST_MEMBER + progress.members):
        best = min(best, totals[member].score)
        if totals[member].score > totals[worst].score:
            worst = member
        alike = _similarity(genome, member)
        if alike > closest:
            twin, closest = member, alike
    improves = child.totals.score < best - ADMISSION.least_improvement * genome.tolerance
    progress.since_improvement = 0 if improves else progress.since_improvement + 1
    rival = twin if twin >= 0 else worst
    if twin < 0 and progress.members < population.params.members:
        rival = FIRST_MEMBER + progress.members
        progress.members += 1
    elif child.totals.score >= totals[rival].score:
        return
    save(search, rival)
    total = 0.0
    for position in range(child.totals.size):
        total += population.register[child.tour[position], child.tour[position + 1]]
    population.mean_beta[rival] = total / max(child.totals.size, 1)


@kernel
def _rotate(population: Population) -> None:
    """The rotation gate (Han and Kim 2002): turn the qubits of the elite's legs towards being taken."""
    stored = population.genome.stored
    for position in range(stored.totals[ELITE].size + 1):
        here, there = stored.tour[ELITE, position], stored.tour[ELITE, position + 1]
        population.learnt[here, there] += VARIATION.rotation * (1 - population.learnt[here, there])
