"""Running one search of a trace."""

import math
import time
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from solver.model.bounds import least_emission
from solver.model.case import Case
from solver.model.evaluate import evaluate
from solver.model.frontier import Frontier
from solver.model.instruments import NO_INSTRUMENTS, Instruments
from solver.model.plan import Figures, Plan, Result
from solver.model.setting import Goal, setting_of
from solver.options import Options
from solver.solvers import SOLVERS
from solver.solving import solve
from solver.tracing.probes import Candidate, Finding, Probe, candidate_of
from solver.ways import WAYS, Neighbourhood

LIMIT_EFFORT = 0.05
"""The share of its usual work that a search under a limit does from scratch, if it has known plans to start from."""


class Probed(NamedTuple):
    """The answer to the probe's goal, the other undominated plans that its search passed, and both in brief."""

    result: Result
    passed: list[tuple[Plan, Figures]]
    finding: Finding


def explores(options: Options) -> bool:
    return SOLVERS[options.name].explores and "local_search" not in options.without


def run_probe(case: Case, probe: Probe, options: Options, instruments: Instruments = NO_INSTRUMENTS) -> Probed:
    aim = probe.aim
    near_known = aim.limit < math.inf and aim.low > 0 and probe.starts and explores(options)
    brief = replace(options, name="qiga", effort=options.effort * LIMIT_EFFORT, time_limit=None)
    result = solve(case, setting_of(aim.goal, aim.way, instruments), brief if near_known else options)
    found = [candidate_of(result.plan, result.figures)] if result.plan and result.figures else []
    passed: list[tuple[Plan, Figures]] = []
    gain, searched = math.inf, instruments.as_costs(case.covered, aim.stance)
    if aim.low < aim.high and explores(options) and (found or probe.starts):
        WAYS[aim.way].load_explorer()
        started, free = time.perf_counter(), setting_of(Goal(aim.stance, 0.0, 0.0, 0.0, math.inf), aim.way, instruments)
        plans = _explore(searched, probe, found, options)
        result = replace(result, seconds=result.seconds + time.perf_counter() - started)
        passed = [(plan, evaluate(case, free, plan)) for plan in plans]
        found += [candidate_of(*pair) for pair in passed]
        before = Frontier(*probe.known)
        inside = (each for each in found if aim.low <= each.emission <= aim.high)
        gain = max(
            [probe.margin, *(float(before.cost_within(each.emission)) - each.cost(aim.stance) for each in inside)]
        )
    bound = bound_of(result.status, result.lower_bound)
    least = least_emission(searched, aim.way) if case.demand.any() else 0.0
    return Probed(result, passed, Finding(probe.search_id, probe.wave, aim, found, bound, gain, least, result.reason))


def bound_of(status: str, lower_bound: float | None) -> float:
    return math.inf if status == "infeasible" else -math.inf if lower_bound is None else lower_bound


def _explore(case: Case, probe: Probe, found: list[Candidate], options: Options) -> list[Plan]:
    aim = probe.aim
    starts = [(each.plan, each.emission, each.cost(aim.stance)) for each in (*found, *probe.starts)]
    own = starts[: len(found)]
    known = Frontier(np.r_[probe.known[0], [each[1] for each in own]], np.r_[probe.known[1], [each[2] for each in own]])
    goal = Goal(aim.stance, 0.0, aim.price, aim.price, math.inf)
    around = Neighbourhood(starts, known, aim.low, aim.high, probe.margin, probe.spacing)
    return WAYS[aim.way].explore(case, goal, around, replace(options, seed=probe.search_id))
