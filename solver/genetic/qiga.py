"""The quantum-inspired genetic algorithm: steady state, with local search on every child, and restarts."""

import numpy as np

from solver.genetic.operators import ivf_crossover, quantum_initialisation, quantum_selection, sigmoid_mutation
from solver.genetic.population import PROGRESS, Operators, Population, admit
from solver.genetic.register import rescaled_register
from solver.jit.decorators import entry, kernel
from solver.jit.reference import by_reference
from solver.model.case import Case
from solver.model.setting import Goal
from solver.options import OPERATORS, Options
from solver.search.cover import count_cover, refit
from solver.search.restock import restock
from solver.search.route import copy, priced_value, reload_all, unpin_all
from solver.search.setup import new_search
from solver.search.state import BEST, CHILD, POPULATION, WALL, WORKING, Search
from solver.search.trips import set_price
from solver.search.vehicles import settle
from solver.search.walk import adapt_price, begin_true_walk, begin_walk, grade, improve, take_step

MEMBERS = 5
PATIENCE = 12
"""Children without a better one, after which the population starts afresh."""
RESCUES = 12
"""Rises of the shadow price at the end of a search that was cut short before it met the limit."""


def prepare(case: Case, goal: Goal, shipping: str, options: Options) -> tuple[Search, Population]:
    search, places = new_search(case, goal, shipping, options.seed, MEMBERS), len(case.places)
    population = Population(
        register=rescaled_register(search.problem),
        appeal=np.zeros(MEMBERS),
        progress=np.zeros(1, PROGRESS)[0],
        lesson=20 + places * min(40 + places, 240) // 40,
        operators=Operators(*(name not in options.without for name in OPERATORS)),
    )
    return search, population


@kernel
def _conceive(s: Search, population: Population) -> None:
    """Make the next child, and complete it to meet the demand."""
    progress, operators = population.progress, population.operators
    if progress.barren >= PATIENCE:
        progress.members = progress.generation = progress.barren = 0
    if progress.generation < len(population.appeal):
        quantum_initialisation(s, population)
    else:
        mother = quantum_selection(s, population)
        if operators.crossover:
            ivf_crossover(s, population, (mother, quantum_selection(s, population), quantum_selection(s, population)))
        else:
            copy(s, POPULATION + mother, WORKING)
        if operators.mutation:
            sigmoid_mutation(s, progress.generation)
    progress.generation += 1
    progress.born += 1
    unpin_all(s)
    reload_all(s)
    if s.problem.covering:
        count_cover(s)
        refit(s, 0.0, 0.0)
    else:
        restock(s, 0, True, 0)


@kernel
def _next_walk(s: Search, population: Population) -> None:
    """Close a walk and open the next: on the true objective if the child needs one, else with a new child."""
    searching = population.operators.local_search
    set_price(s, s.walk.shadow)
    if population.progress.born:
        grade(s)
        if (
            searching
            and not (s.problem.flat or s.walk.true_objective)
            and begin_true_walk(s, 60 + population.lesson // 4)
        ):
            return
        copy(s, CHILD, WORKING)
        admit(s, population)
    _conceive(s, population)
    if searching:
        improve(s)
    begin_walk(s, population.lesson if searching else 0)


@entry
def evolve(search: Search, population: Population, until: int, last: bool) -> None:
    """Search until the work clock reads `until`. The `last` call also grades the unfinished child."""
    s, people = by_reference(search), by_reference(population)
    while s.walk.work < until:
        if s.walk.steps_left:
            take_step(s)
        else:
            _next_walk(s, people)
            s.walk.work += 50
    if last:
        grade(s)
        copy(s, CHILD, WORKING)
        for _ in range(RESCUES):
            if min(s.route.totals.score, s.store.totals[BEST].score) < WALL or not population.operators.local_search:
                break
            reload_all(s)
            adapt_price(s)
            priced_value(s)
            settle(s, 0.0)
        if s.route.totals.score < s.store.totals[BEST].score:
            copy(s, WORKING, BEST)
