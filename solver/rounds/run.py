"""Running the QiGA on rounds."""

import time
from dataclasses import replace

import numba

from solver.jit.cache import compile_once
from solver.model.case import Case, Vehicle
from solver.model.plan import Plan
from solver.model.setting import Goal
from solver.options import Options
from solver.rounds.annealing import anneal
from solver.rounds.qiga import Evolution
from solver.rounds.relaxation import anneal_relaxed
from solver.rounds.schedule import Annealer
from solver.rounds.setup import best_plan, new_rounds_search
from solver.rounds.state import Stage
from solver.search.cases import NO_POLICY, smallest_case


def load_kernels() -> None:
    if not anneal.overloads:  # type: ignore[attr-defined]
        case = replace(smallest_case(), goods_vehicles=(Vehicle(""),))
        search = numba.typeof(new_rounds_search(case, NO_POLICY, seed=0))
        compile_once(anneal_relaxed, (search, numba.typeof(Stage()), numba.int64, numba.boolean))
        compile_once(anneal, (search, numba.boolean, numba.int64, numba.float64, numba.float64))


def run_rounds(case: Case, goal: Goal, options: Options) -> Plan | None:
    """The best plan found for a convex goal."""
    started, search = time.perf_counter(), new_rounds_search(case, goal, options.seed)
    evolution = Evolution(search, Annealer(case, search, options, started), options)
    evolution.found()
    evolution.breed()
    evolution.finish()
    return best_plan(case, search)
