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
from solver.search.state import BEST, WALL, Search

PERSISTENCE = 3
"""A search goes on until it has done this many times the work that its best plan took."""
SLICE = 1_000_000
"""Work between returns to Python: about 25 ms."""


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
        case = Case("", ("depot", "market"), np.ones((2, 2)), (Item("", 1),), np.ones((2, 1)), ones, (Vehicle(""),))
        arguments = algorithm.prepare(case, Goal(0.0, 0.0, 0.0, 0.0, np.inf), "direct", Options(name))
        with FileLock(cache_folder() / f"{algorithm.__name__}.lock"):
            algorithm.evolve.compile(tuple(map(numba.typeof, (*arguments, 0, True))))
        algorithm.evolve.disable_compile()


def _work_wanted(search: Search, improved_at: int, effort: float) -> int:
    """How long to search, on the clock of `walk.work`: longer on harder kinds of case, and while plans improve."""
    problem = search.problem
    markets = max(len(problem.distance) - 1, 10 if problem.along else 8)
    least = 1200 * markets**2 * max(1, markets / 10)
    least *= (
        1 + len(problem.demand) / 10
        if problem.covering
        else (2.2 if problem.flat else 1.3)
        if problem.tiered or problem.along
        else 1
    )
    most = 4e7 * math.sqrt(max(markets, 200) / 200)
    if not problem.flat and search.store.totals[BEST]["score"] < WALL:
        least, most = least * (4.5 if problem.limit < math.inf else 2.5), most * 1.15
    return max(1, int(min(max(effort * least, PERSISTENCE * improved_at), effort * min(4 * least, most))))


def run_genetic(case: Case, goal: Goal, shipping: str, options: Options) -> Plan | None:
    """The best plan found for a convex goal and one way of shipping."""
    started, algorithm = time.perf_counter(), _algorithm(options.name)
    search, population = algorithm.prepare(case, goal, shipping, options)
    if options.time_limit is None:
        work = 0
        while work < (wanted := _work_wanted(search, int(population.progress["improved_at"]), options.effort)):
            work = min(work + SLICE, wanted)
            algorithm.evolve(search, population, work, False)
    else:
        work = 1
        algorithm.evolve(search, population, work, False)
        while (left := started + options.time_limit - time.perf_counter()) > 0:
            work = int(search.walk["work"]) + min(SLICE, 1000 + int(20 * SLICE * left))
            algorithm.evolve(search, population, work, False)
    algorithm.evolve(search, population, work, True)
    return best_plan(case, search, shipping)
