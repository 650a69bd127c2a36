"""The quantum-inspired genetic algorithm: steady state, with local search on every child, and restarts."""

import numpy as np

from solver.genetic.operators import (
    ivf_crossover,
    quantum_initialisation,
    quantum_selection,
    sigmoid_mutation,
)
from solver.genetic.population import PROGRESS, Operators, Population, admit
from solver.genetic.register import rescaled_register
from solver.jit.decorators import entry, kernel
from solver.jit.reference import by_reference
from solver.model.case import Case
from solver.model.setting import Goal
from solver.options import OPERATORS, Options
from solver.search.cover import count_cover, refit
from solver.search.restock import restock
from solver.search.route import copy, priced_value, reload_all, restore, unpin_all
from solver.search.setup import new_search
from solver.search.state import BEST, CHILD, POPULATION, WORKING, Search
from solver.search.trips import set_price
from solver.search.vehicles import settle
from solver.search.walk import adapt_price, begin_round, improve, take_step

MEMBERS = 8
PATIENCE = 40
"""Children without a better one, after which the population starts afresh."""
CALIBRATION = 12
"""Short rounds of the first child, which find the shadow price."""


def prepare(case: Case, goal: Goal, shipping: str, options: Options) -> tuple[Search, Population]:
    search = new_search(case, goal, shipping, options.seed, MEMBERS)
    population = Population(
        register=rescaled_register(search.problem),
        appeal=np.zeros(MEMBERS),
        progress=np.zeros(1, PROGRESS)[0],
        lesson=20 + 3 * len(case.places),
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
            ivf_crossover(
                s, population, (mother, quantum_selection(s, population), quantum_selection(s, population))
            )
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
def _next_round(s: Search, population: Population) -> None:
    """Close a round of the child's education and open the next, of a new child if this one is done."""
    progress, lesson = population.progress, population.lesson
    if progress.born:
        set_price(s, s.walk.shadow)
        restore(s, CHILD)
        if progress.rounds_left and adapt_price(s):
            progress.rounds_left -= 1
            begin_round(s, lesson if progress.rounds_left == 0 else lesson // 3, progress.rounds_left == 0)
            return
        _grade(s)
        admit(s, population)
    set_price(s, s.walk.shadow)
    _conceive(s, population)
    if not population.operators.local_search:
        progress.rounds_left = 0
        begin_round(s, 0, False)
        return
    improve(s)
    calibrating = progress.born == 1 and not s.problem.flat
    progress.rounds_left = 0 if s.problem.flat else CALIBRATION if calibrating else 2
    begin_round(s, lesson // 3 if calibrating else lesson, False)


@kernel
def _grade(s: Search) -> None:
    """Give the child, as the working route, its true score."""
    if s.walk.true_objective:
        copy(s, CHILD, WORKING)
    else:
        restore(s, CHILD)
        priced_value(s)
        settle(s, 0.0)


@entry
def evolve(search: Search, population: Population, until: int, last: bool) -> None:
    """Search until the work clock reads `until`. The `last` call also grades the unfinished child."""
    s, people = by_reference(search), by_reference(population)
    while s.walk.work < until:
        if s.walk.steps_left:
            take_step(s)
        else:
            _next_round(s, people)
            s.walk.work += 50
    if last:
        _grade(s)
        if s.route.totals.score < s.store.totals[BEST].score:
            copy(s, WORKING, BEST)
