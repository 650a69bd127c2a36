"""A case and a setting in, a checked plan out."""

import math
import time
from dataclasses import replace

from solver.model.bounds import PROVEN_GAP
from solver.model.case import Case
from solver.model.evaluate import evaluate
from solver.model.obstacles import obstacle
from solver.model.plan import Figures, Plan, Result
from solver.model.setting import Goal, Setting, goal_of
from solver.options import Options
from solver.solvers import SOLVERS, refusal, total_ban
from solver.ways import ways_of

SAME_COST = 1e-12
"""Plans whose paid costs differ by less than this share of the cost count as equal."""


def solve(case: Case, setting: Setting | None = None, options: Options | None = None) -> Result:
    """Search for the plan with the least paid cost. With no time limit, a pure function of its arguments.

    A time limit holds for each way of shipping, so `best` may take twice as long.
    """
    setting, options = setting or Setting(), options or Options()
    asked, instruments = goal_of(setting), setting.instruments
    goal = Goal(*map(float, asked.simplest(case.is_fuzzy, case.emits)))
    solver, ways = SOLVERS[options.name], ways_of(setting.shipping, bool(case.goods_vehicles))
    for way in ways:
        if problem := refusal(case, way, options.name, instruments, goal.stance):
            raise ValueError(problem)
    if not case.demand.any():
        plan = Plan(ways[0].name, ())
        figures = evaluate(case, setting, plan)
        return Result("optimal", plan, figures, figures.paid_cost)
    searched = instruments.as_costs(case.covered, goal.stance)
    obstacles = {way: total_ban(case, way, instruments) or obstacle(searched, goal, way.name) for way in ways}
    if all(obstacles.values()):
        return Result("infeasible", reason=obstacles[ways[0]])

    ways = [way for way in ways if not obstacles[way]]
    for way in ways:
        solver.load(way, options.name)
    started, parts = time.perf_counter(), goal.convex_parts()
    if options.time_limit is not None:
        options = replace(options, time_limit=options.time_limit / len(parts))
    answers = [solver.search(searched, part, way, options) for way in ways for part in parts]
    seconds = time.perf_counter() - started
    bound = min(answer.bound for answer in answers) + asked.carbon_cost(0) - goal.carbon_cost(0)
    plans = [(plan, evaluate(case, setting, plan)) for plan, _ in answers if plan]
    rules = ways[0].rules if setting.max_emission is None else f"max_emission {setting.max_emission:g}"
    return replace(_verdict(plans, bound, rules), seconds=seconds)


def _verdict(plans: list[tuple[Plan, Figures]], bound: float, rules: str) -> Result:
    known = bound if math.isfinite(bound) else None
    if not plans:
        if bound == math.inf:
            return Result("infeasible", reason=f"no plan keeps to {rules}")
        return Result("not_found", lower_bound=known, reason=f"the search found no plan that keeps to {rules}")
    least = min(figures.paid_cost for _, figures in plans)
    equal = [pair for pair in plans if pair[1].paid_cost <= least + SAME_COST * abs(pair[1].cost)]
    plan, figures = min(equal, key=lambda pair: pair[1].emission)
    if figures.paid_cost - bound <= PROVEN_GAP * max(figures.cost, 1):
        return Result("optimal", plan, figures, figures.paid_cost)
    return Result("feasible", plan, figures, known)
