"""The QiGA's population: who is admitted, and what the register learns from the best.

The child is the working route, the elite is the store's BEST, and the members are its slots from POPULATION on.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from solver.genetic.parameters import ADMISSION, VARIATION, PopulationParams
from solver.genetic.register import Register
from solver.jit.decorators import inline, kernel
from solver.model.case import Floats
from solver.options import OPERATORS, Options
from solver.single_tour.route import copy
from solver.single_tour.state import BEST, POPULATION, WORKING, Route, Search, Store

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
    population: bool


class Population(NamedTuple):
    register: Register
    learnt: Register  # (N, N) how far the rotation gates have turned each qubit towards the elite, from 0 to 1
    mean_beta: Floats  # (slot,) mean β² of its legs
    progress: Any  # a PROGRESS record
    params: PopulationParams
    operators: Operators


def new_population(register: Register, params: PopulationParams, options: Options) -> Population:
    without = set(options.without) | ({"rotation"} if "population" in options.without else set())
    return Population(
        register=register,
        learnt=np.zeros_like(register),
        mean_beta=np.zeros(POPULATION + params.members),
        progress=np.zeros(1, PROGRESS)[0],
        params=params,
        operators=Operators(*(name not in without for name in OPERATORS)),
    )


@inline
def beta_squared(population: Population, here: int, there: int) -> float:
    """The probability of a leg's qubit: its first value, turned towards 1 by what it has learnt."""
    first = population.register[here, there]
    return first + (1 - first) * population.learnt[here, there]


@kernel
def admit(search: Search, population: Population) -> None:
    """Take in the scored child, as the elite or a member if it is good enough, and learn from the elite."""
    _count_matches(search, population)
    if search.route.totals.score < search.store.totals[BEST].score:
        copy(search.store, WORKING, BEST)
    _replace_rival(search, population)
    if population.operators.rotation:
        _rotate(search.store, population)


@inline
def _margin(child: Route) -> float:
    return max(ADMISSION.equal_logistics * child.totals.logistics, ADMISSION.equal_score * child.totals.score)


@inline
def is_breakthrough(search: Search) -> bool:
    """Whether the child is clearly better than the elite."""
    return search.route.totals.score < search.store.totals[BEST].score - _margin(search.route)


@kernel
def _count_matches(search: Search, population: Population) -> None:
    progress = population.progress
    if is_breakthrough(search):
        progress.matches = progress.independent_matches = 0
    elif search.route.totals.score <= search.store.totals[BEST].score + _margin(search.route):
        progress.matches += 1
        if not search.annealing.is_bred:
            progress.independent_matches += 1


@kernel
def _similarity(search: Search, member: int) -> float:
    """The share of the child's markets and legs that a member has too."""
    tour, size = search.route.tour, search.route.totals.size
    other, other_size = search.store.tour[member], search.store.totals[member].size
    shared = 0
    for position in range(size + 1):
        at, there = search.store.position[member, tour[position]], tour[position + 1]
        if at >= 0:
            shared += 1
            if there == other[at + 1] or there == other[at - 1 if at else other_size]:
                shared += 1
    return shared / (size + other_size + 2)


@kernel
def _replace_rival(search: Search, population: Population) -> None:
    """Let the child replace its near twin or else the worst member, if it beats that one."""
    progress = population.progress
    child, totals = search.route, search.store.totals
    best, worst, twin, closest = math.inf, POPULATION, -1, population.params.twin_similarity
    for member in range(POPULATION, POPULATION + progress.members):
        best = min(best, totals[member].score)
        if totals[member].score > totals[worst].score:
            worst = member
        alike = _similarity(search, member)
        if alike > closest:
            twin, closest = member, alike
    improves = child.totals.score < best - ADMISSION.least_improvement * search.problem.tolerance
    progress.since_improvement = 0 if improves else progress.since_improvement + 1
    rival = twin if twin >= 0 else worst
    if twin < 0 and progress.members < population.params.members:
        rival = POPULATION + progress.members
        progress.members += 1
    elif child.totals.score >= totals[rival].score:
        return
    copy(search.store, WORKING, rival)
    total = 0.0
    for position in range(child.totals.size):
        total += population.register[child.tour[position], child.tour[position + 1]]
    population.mean_beta[rival] = total / max(child.totals.size, 1)


@kernel
def _rotate(store: Store, population: Population) -> None:
    """The rotation gate (Han and Kim 2002): turn the qubits of the elite's legs towards being taken."""
    for position in range(store.totals[BEST].size + 1):
        here, there = store.tour[BEST, position], store.tour[BEST, position + 1]
        if population.params.backwards:
            here, there = there, here
        population.learnt[here, there] += VARIATION.rotation * (1 - population.learnt[here, there])
