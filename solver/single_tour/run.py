"""Running one of the genetic algorithms on a single tour."""

import time
from functools import partial
from importlib import import_module
from types import ModuleType

import numba

from solver.jit.cache import compile_once
from solver.model.case import Case
from solver.model.plan import Plan
from solver.model.setting import Goal
from solver.options import Options
from solver.search.budget import Budget
from solver.search.cases import NO_POLICY, smallest_case
from solver.single_tour.plans import best_plan
from solver.single_tour.work import PACE, allowance, stride


def _algorithm(name: str) -> ModuleType:
    """A module with `prepare`, `evolve` and `work_factor`."""
    return import_module("solver.single_tour.qiga" if name == "qiga" else "solver.single_tour.baselines")


def load_kernels(name: str) -> None:
    algorithm = _algorithm(name)
    if not algorithm.evolve.overloads:
        search, population = algorithm.prepare(smallest_case(), NO_POLICY, "direct", Options(name))
        compile_once(algorithm.evolve, (numba.typeof(search), numba.typeof(population), numba.int64, numba.boolean))


def run_genetic(case: Case, goal: Goal, shipping: str, options: Options) -> Plan | None:
    """The best plan found for a convex goal and one way of shipping."""
    started, algorithm, effort = time.perf_counter(), _algorithm(options.name), options.effort
    search, population = algorithm.prepare(case, goal, shipping, options)

    def work() -> float:
        return allowance(search, effort, algorithm.work_factor(search, population, effort))

    budget = Budget(search.clock, PACE, work, options.time_limit, started)
    for until in budget.checkpoints(partial(stride, search, effort)):
        algorithm.evolve(search, population, until, last=False)
    algorithm.evolve(search, population, until=0, last=True)
    return best_plan(case, search, shipping)
