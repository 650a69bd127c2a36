"""The QiGA's population: routes in the search's store, from slot POPULATION on."""

import math
from typing import Any, NamedTuple

import numpy as np

from solver.genetic.parameters import VARIATION
from solver.genetic.register import Register
from solver.jit.decorators import inline, kernel
from solver.model.case import Floats
from solver.single_tour.route import copy
from solver.single_tour.state import BEST, POPULATION, WORKING, Problem, Route, Store

PROGRESS = np.dtype(
    [
        ("members", "i8"),
        ("generation", "i8"),  # children since the last restart
        ("since_improvement", "i8"),  # children since the population's best improved
        ("born", "i8"),
        ("improved_at", "i8"),  # the work clock when the best of all last improved
        ("matches", "i8"),  # children that have since equalled it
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


class Population(NamedTuple):
    register: Register
    learnt: Register  # (N, N) how far the rotation gates have turned each qubit towards the elite, from 0 to 1
    mean_beta: Floats  # (member,) mean β² of its legs
    progress: Any  # a PROGRESS record
    steps_per_child: int  # steps of local search for each child
    restart_after: int
    operators: Operators


@inline
def member_stop(store: Store, member: int, position: int) -> int:
    return store.words[POPULATION + member, position]


@inline
def member_position(route: Route, store: Store, member: int, place: int) -> int:
    return store.words[POPULATION + member, len(route.tour) + place]


@inline
def member_bought(route: Route, store: Store, member: int, item: int, market: int) -> float:
    return store.numbers[POPULATION + member, item * len(route.position) + market]


@inline
def member_score(store: Store, member: int) -> float:
    return store.totals[POPULATION + member].score


@kernel
def similarity(route: Route, store: Store, member: int) -> float:
    """The share of the working route's markets and legs that a member has too."""
    tour, size, other = route.tour, route.totals.size, store.totals[POPULATION + member].size
    shared = 0
    for position in range(size + 1):
        at, there = member_position(route, store, member, tour[position]), tour[position + 1]
        if at >= 0:
            shared += 1 + (
                there == member_stop(store, member, at + 1)
                or there == member_stop(store, member, at - 1 if at else other)
            )
    return shared / (size + other + 2)


@kernel
def admit(problem: Problem, route: Route, store: Store, population: Population) -> None:
    """Let the working route replace its near twin or else the worst member, if it beats that one."""
    progress, score = population.progress, route.totals.score
    margin = max(1e-6 * route.totals.logistics, 1e-12 * score)
    if score < store.totals[BEST].score - margin:
        progress.improved_at, progress.matches, progress.independent_matches = route.clock.work, 0, 0
    elif score <= store.totals[BEST].score + margin:
        progress.matches += 1
        progress.independent_matches += progress.generation <= len(population.mean_beta)
    if score < store.totals[BEST].score:
        copy(store, WORKING, BEST)
    best, worst, twin, closest = math.inf, 0, -1, 0.9
    for member in range(progress.members):
        best = min(best, member_score(store, member))
        if member_score(store, member) > member_score(store, worst):
            worst = member
        alike = similarity(route, store, member)
        if alike > closest:
            twin, closest = member, alike
    progress.since_improvement = 0 if score < best - 1e3 * problem.tolerance else progress.since_improvement + 1
    rival = twin if twin >= 0 else worst
    if twin < 0 and progress.members < len(population.mean_beta):
        rival = progress.members
        progress.members += 1
    elif score >= member_score(store, rival):
        return
    copy(store, WORKING, POPULATION + rival)
    total, tour = 0.0, route.tour
    for position in range(route.totals.size):
        total += population.register[tour[position], tour[position + 1]]
    population.mean_beta[rival] = total / max(route.totals.size, 1)


@inline
def beta_squared(population: Population, here: int, there: int) -> float:
    """The probability of a leg's qubit: its first value, turned towards 1 by what it has learnt."""
    first = population.register[here, there]
    return first + (1 - first) * population.learnt[here, there]


@kernel
def rotate(store: Store, population: Population) -> None:
    """The rotation gate (Han and Kim 2002): turn the qubits of the best plan's legs towards being taken."""
    tour = store.words[BEST]
    for position in range(store.totals[BEST].size + 1):
        turned = population.learnt[tour[position], tour[position + 1]]
        population.learnt[tour[position], tour[position + 1]] += VARIATION.rotation * (1 - turned)
