"""The QiGA for rounds. A chromosome is one giant tour, which is split into rounds before the local search."""

import math
import time
from dataclasses import replace

import numba

from solver.genetic.parameters import BREEDING, SCHEDULE
from solver.jit.cache import compile_once
from solver.model.case import Case, Vehicle
from solver.model.plan import Plan
from solver.model.setting import Goal
from solver.options import Options
from solver.rounds.annealing import anneal
from solver.rounds.breeding import Breeder
from solver.rounds.relaxation import anneal_relaxed
from solver.rounds.schedule import Budget
from solver.rounds.setup import best_plan, new_rounds_search
from solver.rounds.state import BEST, Stage
from solver.search.cases import smallest_case
from solver.search.violation import INFEASIBLE


def load_kernels() -> None:
    if not anneal.overloads:  # type: ignore[attr-defined]
        case, goal = replace(smallest_case(), goods_vehicles=(Vehicle(""),)), Goal(0.0, 0.0, 0.0, 0.0, math.inf)
        Breeder(case, goal, Options()).load_kernel()
        search = new_rounds_search(case, goal, 0)
        compile_once(anneal_relaxed, tuple(map(numba.typeof, (search, Stage(0.0, 0.0, 0.0, 0.0), 0, True))))
        compile_once(anneal, tuple(map(numba.typeof, (search, True, 0, 0.0, 0.0))))


def run_rounds(case: Case, goal: Goal, options: Options) -> Plan | None:
    """The best plan found for a convex goal.

    Where quantities are open, the first children try the two local searches in turn, and the better one does the rest.
    """
    started, search = time.perf_counter(), new_rounds_search(case, goal, options.seed)
    budget, rounds, breeder = Budget(case, search, options, started), search.rounds, Breeder(case, goal, options)
    slots, searching = (rounds.size, rounds.vehicle, rounds.stop, rounds.units), "local_search" not in options.without
    best, elite, elite_relaxed = math.inf, [slot[BEST].copy() for slot in slots], False
    for child in range(1, SCHEDULE.children + 1):
        breeder.next_child(search)
        until = searching * SCHEDULE.breeding_share * child / SCHEDULE.children
        is_trial = child <= SCHEDULE.trials or best >= INFEASIBLE
        relaxed = search.supply.splits and child % 2 == 0 if is_trial else elite_relaxed
        budget.run(until, 1.0 if child <= BREEDING.members else 0.3, relaxed)
        if rounds.totals["best"] < best:
            best, elite, elite_relaxed = float(rounds.totals["best"]), [slot[BEST].copy() for slot in slots], relaxed
        if budget.spent > 1:
            break
        breeder.take_back(search)
    for slot, kept in zip(slots, elite, strict=True):
        slot[BEST] = kept
    budget.run(float(searching), 0.6, elite_relaxed)
    return best_plan(case, search)
