"""The solvers, by the names that `Options` takes."""

import math
import time
from collections.abc import Callable
from dataclasses import replace
from importlib import import_module
from typing import NamedTuple

from solver.model.case import Case
from solver.model.instruments import Instruments
from solver.model.plan import Plan
from solver.model.setting import Goal
from solver.options import Options
from solver.ways import WAYS, Way

START_SHARE = 0.25
"""The most of the exact solver's time limit that goes to its starting plan."""
START_SECONDS_PER_LEG = 1e-4
"""Roughly what that plan takes at the usual effort."""


class Answer(NamedTuple):
    """A plan if one was found, and a lower bound on paid cost: infinite where it is proven that there is none."""

    plan: Plan | None
    bound: float = -math.inf


class Solver(NamedTuple):
    search: Callable[[Case, Goal, Way, Options], Answer]
    """Takes a convex goal."""
    ways: tuple[str, ...]
    load: Callable[[Way, str], None] = lambda way, name: None
    """Compiles or loads what it needs, so that no search is timed with that."""
    explores: bool = False
    """Whether its traces also get the Pareto local search."""


def _genetic(case: Case, goal: Goal, way: Way, options: Options) -> Answer:
    return Answer(way.search(case, goal, options))


def _load_genetic(way: Way, name: str) -> None:
    way.load_search(name)


def _exact(case: Case, goal: Goal, way: Way, options: Options) -> Answer:
    from solver.exact.run import run_exact

    seconds = options.time_limit or math.inf
    deadline = time.perf_counter() + seconds
    is_large = len(case.places) ** 2 * START_SECONDS_PER_LEG > START_SHARE * seconds
    quick = replace(options, name="qiga", time_limit=START_SHARE * seconds if is_large else None)
    return Answer(*run_exact(case, goal, way.name, way.search(case, goal, quick), deadline))


def _load_exact(way: Way, name: str) -> None:
    import_module("solver.exact.run")
    way.load_search("qiga")


_BASELINE = Solver(_genetic, ("direct", "along"), _load_genetic)
SOLVERS = {
    "qiga": Solver(_genetic, tuple(WAYS), _load_genetic, explores=True),
    "qiga_paper": _BASELINE,
    "sga": _BASELINE,
    "mga": _BASELINE,
    "exact": Solver(_exact, tuple(WAYS), _load_exact, explores=True),
}


def load_solver(name: str, way: str = "direct") -> None:
    SOLVERS[name].load(WAYS[way], name)


def refusal(case: Case, way: Way, name: str, instruments: Instruments, stance: float) -> str | None:
    """Why this solver cannot search the case this way, if it cannot."""
    if way.name not in SOLVERS[name].ways:
        able = [other for other, solver in SOLVERS.items() if way.name in solver.ways]
        return f"solver={name} does not support shipping={way.name}. Use {' or '.join(able)}."
    if not any(instruments):
        return way.refusal(case)
    if total_ban(case, way, instruments):
        return None  # That is an answer: there is no plan.
    vehicles = [vehicle for fleet in way.fleets(case).values() for vehicle in fleet]
    return instruments.refusal(vehicles, stance) or way.refusal(instruments.as_costs(case, stance))


def total_ban(case: Case, way: Way, instruments: Instruments) -> str | None:
    """Why there is no plan, if a ban leaves no vehicle of some kind."""
    for kind, vehicles in way.fleets(case).items():
        if instruments.ban and vehicles and not instruments.allowed(vehicles):
            return f"the ban leaves no {kind} vehicle"
    return None
