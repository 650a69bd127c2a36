"""The QiGA for rounds."""

import math
import time
from dataclasses import replace

import numba
import numpy as np

from solver.jit.cache import compile_once
from solver.model.case import Case, Vehicle
from solver.model.plan import Plan
from solver.model.setting import Goal
from solver.options import Options
from solver.rounds.annealing import anneal
from solver.rounds.members import Member, best_member, exchange_rounds, put
from solver.rounds.parameters import SCHEDULE
from solver.rounds.relaxation import anneal_relaxed
from solver.rounds.schedule import Annealer
from solver.rounds.setup import best_plan, new_rounds_search
from solver.rounds.state import Stage
from solver.search.cases import NO_POLICY, smallest_case
from solver.search.violation import is_feasible


def load_kernels() -> None:
    if not anneal.overloads:  # type: ignore[attr-defined]
        case = replace(smallest_case(), goods_vehicles=(Vehicle(""),))
        search = numba.typeof(new_rounds_search(case, NO_POLICY, seed=0))
        compile_once(anneal_relaxed, (search, numba.typeof(Stage()), numba.int64, numba.boolean))
        compile_once(anneal, (search, numba.boolean, numba.int64, numba.float64, numba.float64))


def run_rounds(case: Case, goal: Goal, options: Options) -> Plan | None:
    """The best plan found for a convex goal.

    Where quantities are open, the first children try the two local searches in turn, and the better one does the rest.
    """
    started, search = time.perf_counter(), new_rounds_search(case, goal, options.seed)
    annealer, draw = Annealer(case, search, options, started), np.random.default_rng(options.seed)
    whole = 0.0 if "local_search" in options.without else 1.0
    members: list[Member] = []
    best, elite_relaxed = math.inf, False
    for child in range(1, SCHEDULE.children + 1):
        is_bred = child > SCHEDULE.trials and is_feasible(best) and len(members) > 1
        if is_bred:
            exchange_rounds(search, members[0], members[1 + draw.integers(len(members) - 1)], draw)
            search.rounds.in_focus[:] = 1
        else:
            put(search)
        relaxed = elite_relaxed if is_bred else search.supply.splits and child % 2 == 0
        heat = SCHEDULE.bred_heat if is_bred else 1.0
        annealer.run(until=whole * SCHEDULE.breeding_share * child / SCHEDULE.children, heat=heat, relaxed=relaxed)
        member = best_member(search)
        if member.score < best:
            best, elite_relaxed = member.score, relaxed
        if len(member.size):
            members = sorted([*members, member], key=lambda each: each.score)
        if annealer.budget.spent > 1:
            break
    put(search, *members[:1])
    annealer.run(until=whole, heat=SCHEDULE.elite_heat, relaxed=elite_relaxed)
    return best_plan(case, search)
