"""The QiGA for rounds. A chromosome is one giant tour, which is split into rounds before the local search."""

import math
import time
from dataclasses import replace

import numba

from solver.genetic.parameters import BREEDING
from solver.jit.cache import compile_once
from solver.model.case import Case, Vehicle
from solver.model.plan import Plan
from solver.model.setting import Goal
from solver.options import Options
from solver.rounds.annealing import anneal
from solver.rounds.breeding import Breeder
from solver.rounds.parameters import SCHEDULE
from solver.rounds.relaxation import anneal_relaxed
from solver.rounds.schedule import Annealer
from solver.rounds.setup import best_plan, new_rounds_search
from solver.rounds.state import BEST, Stage
from solver.search.cases import NO_POLICY, smallest_case
from solver.search.violation import is_feasible


def load_kernels() -> None:
    if not anneal.overloads:  # type: ignore[attr-defined]
        case = replace(smallest_case(), goods_vehicles=(Vehicle(""),))
        Breeder(case, NO_POLICY, Options()).load_kernel()
        search = numba.typeof(new_rounds_search(case, NO_POLICY, seed=0))
        compile_once(anneal_relaxed, (search, numba.typeof(Stage()), numba.int64, numba.boolean))
        compile_once(anneal, (search, numba.boolean, numba.int64, numba.float64, numba.float64))


def run_rounds(case: Case, goal: Goal, options: Options) -> Plan | None:
    """The best plan found for a convex goal.

    Where quantities are open, the first children try the two local searches in turn, and the better one does the rest.
    """
    started, search = time.perf_counter(), new_rounds_search(case, goal, options.seed)
    annealer, rounds, breeder = Annealer(case, search, options, started), search.rounds, Breeder(case, goal, options)
    slots = rounds.size, rounds.vehicle, rounds.stop, rounds.units
    whole = 0.0 if "local_search" in options.without else 1.0
    best, elite, elite_relaxed = math.inf, [slot[BEST].copy() for slot in slots], False
    for child in range(1, SCHEDULE.children + 1):
        breeder.next_child(search)
        relaxed = elite_relaxed
        if child <= SCHEDULE.trials or not is_feasible(best):
            relaxed = search.supply.splits and child % 2 == 0
        heat = 1.0 if child <= BREEDING.members else SCHEDULE.bred_heat
        annealer.run(until=whole * SCHEDULE.breeding_share * child / SCHEDULE.children, heat=heat, relaxed=relaxed)
        if rounds.totals["best"] < best:
            best, elite, elite_relaxed = float(rounds.totals["best"]), [slot[BEST].copy() for slot in slots], relaxed
        if annealer.budget.spent > 1:
            break
        breeder.take_back(search)
    for slot, kept in zip(slots, elite, strict=True):
        slot[BEST] = kept
    annealer.run(until=whole, heat=SCHEDULE.elite_heat, relaxed=elite_relaxed)
    return best_plan(case, search)
