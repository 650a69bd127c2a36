"""Running a genetic algorithm in slices, between which Python reads the clock and sees Ctrl-C."""

import math
import time
from types import ModuleType

import numba
import numpy as np
from filelock import FileLock

from solver.genetic import qiga
from solver.jit.cache import cache_folder
from solver.model.case import Case, Item, Vehicle
from solver.model.plan import Plan
from solver.model.setting import Goal
from solver.options import Options
from solver.search.setup import best_plan
from solver.search.state import Search

SLICE = 1_000_000
"""Work between returns to Python: about 10 ms."""


def _algorithm(name: str) -> ModuleType:
    if name == "qiga":
        return qiga
    from solver.genetic import plain

    return plain


def load_kernels(name: str) -> None:
    """Compile a solver's kernels, or load them from the cache. One process compiles; the others wait."""
    algorithm = _algorithm(name)
    if not algorithm.evolve.signatures:
        ones = np.ones((2, 1), np.int64)
        case = Case(
            "", ("depot", "market"), np.ones((2, 2)), (Item("", 1),), np.ones((2, 1)), ones, (Vehicle(""),)
        )
        arguments = algorithm.prepare(case, Goal(0.0, 0.0, 0.0, 0.0, np.inf), "direct", Options(name))
        with FileLock(cache_folder() / f"{algorithm.__name__}.lock"):
            algorithm.evolve.compile(tuple(map(numba.typeof, (*arguments, 0, True))))
        algorithm.evolve.disable_compile()


def usual_work(search: Search) -> float:
    """The default effort, on the clock of `walk.work`."""
    markets = len(search.problem.distance) - 1
    work = min(4e3 * max(markets, 4) ** 2, 4e7 * math.sqrt(max(markets, 200) / 200))
    return work * (1 if search.problem.flat else 1.5)


def run_genetic(case: Case, goal: Goal, shipping: str, options: Options) -> Plan | None:
    """The best plan found for a convex goal and one way of shipping."""
    started, algorithm = time.perf_counter(), _algorithm(options.name)
    search, population = algorithm.prepare(case, goal, shipping, options)
    if options.time_limit is None:
        work = max(1, int(options.effort * usual_work(search)))
        for until in range(SLICE, work, SLICE):
            algorithm.evolve(search, population, until, False)
    else:
        work = 1
        algorithm.evolve(search, population, work, False)
        while (left := started + options.time_limit - time.perf_counter()) > 0:
            work = int(search.walk["work"]) + min(SLICE, 1000 + int(20 * SLICE * left))
            algorithm.evolve(search, population, work, False)
    algorithm.evolve(search, population, work, True)
    return best_plan(case, search, shipping)
