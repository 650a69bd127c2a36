"""A case and a setting in, a checked plan out."""

import math
import time
from dataclasses import replace
from importlib import import_module

from solver.model.bounds import MOST_TRUCKLOADS, PROVEN_GAP, truckloads
from solver.model.case import Case
from solver.model.evaluate import evaluate
from solver.model.obstacles import obstacle
from solver.model.plan import Figures, Plan, Result
from solver.model.setting import Goal, Setting, goal_of
from solver.options import Options

ROUNDS_SOLVERS = ("qiga", "exact")


def load_solver(name: str, rounds: bool = False) -> None:
    """Compile or load what a solver needs, so that no search is timed with it."""
    if name == "exact":
        import_module("solver.exact.run")
    if rounds:
        import_module("solver.rounds.run").load_kernels()
    else:
        import_module("solver.single_tour.run").load_kernels("qiga" if name == "exact" else name)


def why_no_rounds(case: Case, solver: str) -> str | None:
    """Why rounds cannot be searched for, if they cannot."""
    if solver not in ROUNDS_SOLVERS:
        return f"solver={solver} does not support shipping=rounds. Use {' or '.join(ROUNDS_SOLVERS)}."
    if not case.goods_vehicles:
        return "shipping=rounds needs goods vehicles. Choose a fleet that has some, such as fleet=freight."
    if truckloads(case) > MOST_TRUCKLOADS:
        return (
            f"The demand of {case.name} fills the largest vehicle {truckloads(case):,.0f} times, and the limit for "
            f"shipping=rounds is {MOST_TRUCKLOADS}. Plan a shorter period, as with instance.demand_scale."
        )
    return None


def solve(case: Case, setting: Setting | None = None, options: Options | None = None) -> Result:
    """Search for the plan with the least paid cost. With no time limit, a pure function of its arguments.

    A time limit holds for each way of shipping, so `best` may take twice as long.
    """
    setting, options = setting or Setting(), options or Options()
    asked = goal_of(setting)
    goal = Goal(*map(float, asked.simplest(case.is_fuzzy, case.emits)))
    ways = [setting.shipping]
    if setting.shipping == "rounds" and (problem := why_no_rounds(case, options.name)):
        raise ValueError(problem)
    if setting.shipping == "best":
        ways = ["direct", "along"] if case.goods_vehicles else ["direct"]
    if not case.demand.any():
        plan = Plan(ways[0], ())
        figures = evaluate(case, setting, plan)
        return Result("optimal", plan, figures, figures.paid_cost)
    obstacles = {way: obstacle(case, goal, way) for way in ways}
    if all(obstacles.values()):
        return Result("infeasible", reason=obstacles[ways[0]])

    load_solver(options.name, setting.shipping == "rounds")
    started, parts = time.perf_counter(), goal.convex_parts()
    if options.time_limit is not None:
        options = replace(options, time_limit=options.time_limit / len(parts))
    answers = [_search(case.covered, part, way, options) for way in ways if not obstacles[way] for part in parts]
    seconds = time.perf_counter() - started
    bound = min(bound for _, bound in answers) + asked.carbon_cost(0) - goal.carbon_cost(0)
    plans = [(plan, evaluate(case, setting, plan)) for plan, _ in answers if plan]
    return replace(_verdict(plans, bound, setting), seconds=seconds)


def _search(case: Case, goal: Goal, shipping: str, options: Options) -> tuple[Plan | None, float]:
    """A plan if one was found, and a lower bound: infinite where it is proven that there is none."""
    if options.name == "exact":
        from solver.exact.run import run_exact

        quick = None if options.time_limit is None else options.time_limit / 4
        started = time.perf_counter()
        large = quick is not None and len(case.places) ** 2 * 1e-4 > quick
        start, _ = _search(case, goal, shipping, replace(options, name="qiga", time_limit=quick if large else None))
        return run_exact(case, goal, shipping, start, started + (options.time_limit or math.inf))
    if shipping == "rounds":
        from solver.rounds.run import run_rounds

        return run_rounds(case, goal, options), -math.inf
    from solver.single_tour.run import run_genetic

    return run_genetic(case, goal, shipping, options), -math.inf


def _verdict(plans: list[tuple[Plan, Figures]], bound: float, setting: Setting) -> Result:
    known = bound if math.isfinite(bound) else None
    if not plans:
        rules = "the vehicles' capacities" if setting.max_emission is None else f"max_emission {setting.max_emission:g}"
        rules = rules.replace("capacities", "capacities, ranges and counts") if setting.shipping == "rounds" else rules
        if bound == math.inf:
            return Result("infeasible", reason=f"no plan keeps to {rules}")
        return Result("not_found", lower_bound=known, reason=f"the search found no plan that keeps to {rules}")
    least = min(figures.paid_cost for _, figures in plans)
    equal = [pair for pair in plans if pair[1].paid_cost <= least + 1e-12 * abs(pair[1].cost)]
    plan, figures = min(equal, key=lambda pair: pair[1].emission)
    if figures.paid_cost - bound <= PROVEN_GAP * max(figures.cost, 1):
        return Result("optimal", plan, figures, figures.paid_cost)
    return Result("feasible", plan, figures, known)
