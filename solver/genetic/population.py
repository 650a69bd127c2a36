"""The QiGA's population: routes in the search's store, from slot POPULATION on."""

import math
from typing import Any, NamedTuple

import numpy as np

from solver.genetic.register import Register
from solver.jit.decorators import inline, kernel
from solver.model.case import Floats
from solver.search.route import copy
from solver.search.state import BEST, POPULATION, WORKING, Search

PROGRESS = np.dtype(
    [
        ("members", "i8"),
        ("generation", "i8"),  # children since the last restart
        ("barren", "i8"),  # children since the population's best improved
        ("born", "i8"),
        ("improved_at", "i8"),  # the work clock when the best of all last improved
        ("matches", "i8"),  # children that have since equalled it
        ("echoes", "i8"),  # those of them that had no parents
    ]
)


class Operators(NamedTuple):
    """Which parts run. Each that does not is replaced by a uniform draw, a copy, or nothing."""

    initialisation: bool
    selection: bool
    crossover: bool
    mutation: bool
    local_search: bool


class Population(NamedTuple):
    register: Register
    appeal: Floats  # (member,) mean β² of its legs
    progress: Any  # a PROGRESS record
    lesson: int  # steps of local search for each child
    operators: Operators


@inline
def member_stop(s: Search, member: int, position: int) -> int:
    return s.store.words[POPULATION + member, position]


@inline
def member_position(s: Search, member: int, place: int) -> int:
    return s.store.words[POPULATION + member, len(s.route.tour) + place]


@inline
def member_bought(s: Search, member: int, item: int, market: int) -> float:
    return s.store.numbers[POPULATION + member, item * len(s.route.position) + market]


@inline
def member_score(s: Search, member: int) -> float:
    return s.store.totals[POPULATION + member].score


@kernel
def likeness(s: Search, member: int) -> float:
    """The share of the working route's markets and legs that a member has too."""
    tour, size, other = s.route.tour, s.route.totals.size, s.store.totals[POPULATION + member].size
    shared = 0
    for position in range(size + 1):
        at, there = member_position(s, member, tour[position]), tour[position + 1]
        if at >= 0:
            shared += 1 + (
                there == member_stop(s, member, at + 1) or there == member_stop(s, member, at - 1 if at else other)
            )
    return shared / (size + other + 2)


@kernel
def admit(s: Search, population: Population) -> None:
    """Let the working route replace its near twin or else the worst member, if it beats that one."""
    progress, score = population.progress, s.route.totals.score
    margin = max(1e-6 * s.route.totals.logistics, 1e-12 * score)
    if score < s.store.totals[BEST].score - margin:
        progress.improved_at, progress.matches, progress.echoes = s.walk.work, 0, 0
    elif score <= s.store.totals[BEST].score + margin:
        progress.matches += 1
        progress.echoes += progress.generation <= len(population.appeal)
    if score < s.store.totals[BEST].score:
        copy(s, WORKING, BEST)
    best, worst, twin, closest = math.inf, 0, -1, 0.9
    for member in range(progress.members):
        best = min(best, member_score(s, member))
        if member_score(s, member) > member_score(s, worst):
            worst = member
        alike = likeness(s, member)
        if alike > closest:
            twin, closest = member, alike
    progress.barren = 0 if score < best - 1e3 * s.problem.tolerance else progress.barren + 1
    rival = twin if twin >= 0 else worst
    if twin < 0 and progress.members < len(population.appeal):
        rival = progress.members
        progress.members += 1
    elif score >= member_score(s, rival):
        return
    copy(s, WORKING, POPULATION + rival)
    total, tour = 0.0, s.route.tour
    for position in range(s.route.totals.size):
        total += population.register[tour[position], tour[position + 1]]
    population.appeal[rival] = total / max(s.route.totals.size, 1)
