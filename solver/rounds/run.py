"""The QiGA for rounds. A chromosome is one giant tour, which is split into rounds before the local search."""

import math
import time
from dataclasses import replace

import numba

from solver.genetic.operators import breed
from solver.genetic.parameters import BREEDING, SCHEDULE
from solver.genetic.population import Population, admit, rotate
from solver.jit.cache import compile_once
from solver.jit.decorators import entry
from solver.jit.reference import by_reference
from solver.model.case import Case, Formula, Vehicle
from solver.model.plan import Plan
from solver.model.setting import Goal
from solver.options import Options
from solver.rounds.annealing import anneal
from solver.rounds.relaxation import anneal_relaxed
from solver.rounds.schedule import Budget
from solver.rounds.setup import best_plan, new_rounds_search
from solver.rounds.split import join, split
from solver.rounds.state import BEST, Stage
from solver.single_tour.qiga import new_population
from solver.single_tour.run import smallest_case
from solver.single_tour.setup import new_search
from solver.single_tour.state import INFEASIBLE, Search


@entry
def next_generation(arrays: Search, members: Population) -> None:
    """Admit the working route, unless it is the first, and breed the next."""
    search, population = by_reference(arrays), by_reference(members)
    if population.progress.born:
        admit(search.problem, search.route, search.store, population)
        if population.operators.rotation:
            rotate(search.store, population)
    breed(search, population)


def _chromosomes(case: Case, goal: Goal, options: Options) -> tuple[Search, Population]:
    trucks = tuple(replace(vehicle, leg_cost=None) for vehicle in case.goods_vehicles)
    walker = Vehicle("", Formula(per_distance=1))
    plain = replace(case, travel_vehicles=(walker,), goods_vehicles=trucks, empty_stops=True)
    search = new_search(plain, goal, "direct", options.seed, BREEDING.members)
    return search, new_population(search, BREEDING, options)


def load_kernels() -> None:
    if not anneal.overloads:  # type: ignore[attr-defined]
        case, goal = replace(smallest_case(), goods_vehicles=(Vehicle(""),)), Goal(0.0, 0.0, 0.0, 0.0, math.inf)
        compile_once(next_generation, tuple(map(numba.typeof, _chromosomes(case, goal, Options()))))
        search = new_rounds_search(case, goal, 0)
        compile_once(anneal_relaxed, tuple(map(numba.typeof, (search, Stage(0.0, 0.0, 0.0, 0.0), 0, True))))
        compile_once(anneal, tuple(map(numba.typeof, (search, True, 0, 0.0, 0.0))))


def run_rounds(case: Case, goal: Goal, options: Options) -> Plan | None:
    """The best plan found for a convex goal.

    Where quantities are open, the first children try the two local searches in turn, and the better one does the rest.
    """
    started, search = time.perf_counter(), new_rounds_search(case, goal, options.seed)
    budget, rounds, (giant, population) = (
        Budget(case, search, options, started),
        search.rounds,
        _chromosomes(case, goal, options),
    )
    slots, searching = (rounds.size, rounds.vehicle, rounds.stop, rounds.units), "local_search" not in options.without
    best, elite, elite_relaxed = math.inf, [slot[BEST].copy() for slot in slots], False
    for child in range(1, SCHEDULE.children + 1):
        next_generation(giant, population)
        split(giant.route, search)
        until = searching * SCHEDULE.breeding_share * child / SCHEDULE.children
        is_trial = child <= SCHEDULE.trials or best >= INFEASIBLE
        relaxed = search.supply.splits and child % 2 == 0 if is_trial else elite_relaxed
        budget.run(until, 1.0 if child <= BREEDING.members else 0.3, relaxed)
        if rounds.totals["best"] < best:
            best, elite, elite_relaxed = float(rounds.totals["best"]), [slot[BEST].copy() for slot in slots], relaxed
        if budget.spent > 1:
            break
        join(search, giant.route)
    for slot, kept in zip(slots, elite, strict=True):
        slot[BEST] = kept
    budget.run(float(searching), 0.6, elite_relaxed)
    return best_plan(case, search)
