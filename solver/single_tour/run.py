"""Running a genetic algorithm in slices, between which Python reads the clock and sees Ctrl-C."""

import math
import time
from types import ModuleType
from typing import Any

import numba
import numpy as np

from solver.genetic.parameters import LONG_TOUR_PLACES, LONG_TOUR_WORK, STOPPING
from solver.jit.cache import compile_once
from solver.model.case import Case
from solver.model.plan import Plan
from solver.model.setting import Goal
from solver.options import Options
from solver.search.cases import smallest_case
from solver.single_tour import qiga
from solver.single_tour.plans import best_plan
from solver.single_tour.state import BEST, INFEASIBLE, Search

SLICE = 1_000_000
"""Work between returns to Python: about 25 ms."""


def _algorithm(name: str) -> ModuleType:
    if name == "qiga":
        return qiga
    from solver.single_tour import baselines as plain

    return plain


def load_kernels(name: str) -> None:
    algorithm = _algorithm(name)
    if not algorithm.evolve.overloads:
        arguments = algorithm.prepare(smallest_case(), Goal(0.0, 0.0, 0.0, 0.0, np.inf), "direct", Options(name))
        compile_once(algorithm.evolve, tuple(map(numba.typeof, (*arguments, 0, True))))


def usual_work(search: Search) -> tuple[float, float]:
    """The usual and the most work for a search, on the clock of the search: more on harder kinds of case."""
    problem = search.problem
    markets = max(len(problem.distance) - 1, 10 if problem.along or problem.tiered else 8)
    usual = 1200 * markets**2 * max(1, markets / 10)
    if problem.covering:
        usual *= 1 + len(problem.demand) / 10
    elif problem.tiered or problem.along:
        usual *= (2.2 if problem.flat else 1.3) * (1.6 if problem.tiered else 1)
    most = 4e7 * math.sqrt(max(markets, 200) / 200) * (1.3 if problem.tiered else 1)
    if problem.along and not (problem.covering or problem.bent or problem.takes_all) and markets >= LONG_TOUR_PLACES:
        most *= LONG_TOUR_WORK
    if not problem.flat and _has_plan(search):
        usual, most = usual * (4.5 if problem.limit < math.inf else 2.5) * (2 if problem.tiered else 1), most * 1.15
    return usual, min(STOPPING.without_plan * usual, most)


def _has_plan(search: Search) -> bool:
    return bool(search.store.totals[BEST]["score"] < INFEASIBLE)


def _may_yet_find_a_plan(search: Search) -> bool:
    """Whether the best route has none, but is not far over the limit (see `score`)."""
    share = search.store.totals[BEST]["score"] / INFEASIBLE
    return bool(1 <= share < 1.2 or share >= 3)


def _work_factor(search: Search, progress: Any, effort: float) -> float:
    """The multiple of the usual work: less once children keep arriving at the best plan, more while none has."""
    if "independent_matches" not in progress.dtype.names:
        return 1.0
    if _may_yet_find_a_plan(search):
        return max(STOPPING.without_plan * min(effort, 1.0), 2.0)  # A brief search is meant to stay brief.
    deceptive = search.problem.tiered and _has_plan(search)  # Capacities lure many children to one wrong plan.
    if progress["matches"] >= STOPPING.matches and progress["independent_matches"] >= (
        STOPPING.matches if deceptive else STOPPING.independent_matches
    ):
        return STOPPING.least_share
    return 1.0 if progress["independent_matches"] else 2.0


def _more_work(search: Search, progress: Any, effort: float, done: int) -> int:
    """How much to do before looking again; nothing if the search is over."""
    usual, most = (effort * work for work in usual_work(search))
    wanted = min(
        max(
            _work_factor(search, progress, effort) * usual,
            min(STOPPING.persistence * int(progress["improved_at"]), 4 * usual),
        ),
        most,
    )
    return min(
        max(1, int(wanted)) - done, 1 + int(usual * (STOPPING.least_share / 2 if done else STOPPING.least_share)), SLICE
    )


def run_genetic(case: Case, goal: Goal, shipping: str, options: Options) -> Plan | None:
    """The best plan found for a convex goal and one way of shipping."""
    started, algorithm = time.perf_counter(), _algorithm(options.name)
    search, population = algorithm.prepare(case, goal, shipping, options)
    if options.time_limit is None:
        work = 0
        while (more := _more_work(search, population.progress, options.effort, work)) > 0:
            work += more
            algorithm.evolve(search, population, work, False)
    else:
        work = 1
        algorithm.evolve(search, population, work, False)
        while (left := started + options.time_limit - time.perf_counter()) > 0:
            work = int(search.clock["work"]) + min(SLICE, 1000 + int(20 * SLICE * left))
            algorithm.evolve(search, population, work, False)
    algorithm.evolve(search, population, work, True)
    return best_plan(case, search, shipping)
