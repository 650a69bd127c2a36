"""Solve, cut, and solve again, until the bound meets the best plan or the time is up."""

import math
import time

from solver.exact.cuts import connect, outline_powers, refine_powers
from solver.exact.formulation import Formulation
from solver.exact.rounds import prove_rounds
from solver.model.bounds import PROVEN_GAP, least_paid_cost
from solver.model.case import Case
from solver.model.evaluate import InvalidPlan, evaluate
from solver.model.plan import Plan
from solver.model.setting import Goal, setting_of

MOST_COLUMNS = 2_000_000
"""A larger programme is not built: the start then stands, with a simple bound."""
CUT_ROUNDS = 60
MOST_UNITS = 10**6
"""Of a demand. HiGHS's tolerances are absolute, so with more its bounds may be wrong, and none is claimed."""


def run_exact(case: Case, goal: Goal, shipping: str, start: Plan | None, deadline: float) -> tuple[Plan | None, float]:
    """The best plan, if any, and a lower bound on paid cost: infinite if there is no plan at all."""
    setting, plan, simple = setting_of(goal, shipping), start, least_paid_cost(case, goal, shipping)
    known = evaluate(case, setting, start) if start else None
    is_too_large = case.demand.max() > MOST_UNITS or (case.goods_vehicles and case.total_load > 100 * MOST_UNITS)
    if shipping == "rounds":
        plan, bound = prove_rounds(case, goal, start, deadline)
        return plan, simple if is_too_large else max(bound, simple)
    per_arc = 1 + len(case.travel_vehicles) + (2 + 20) * len(case.goods_vehicles) * (shipping == "along")
    if len(case.places) ** 2 * per_arc > MOST_COLUMNS:
        return plan, simple
    model = Formulation(case, goal, shipping, known.paid_cost if known else math.inf)
    outline_powers(model)
    shift, gap = goal.credit * goal.cap, PROVEN_GAP / 2 * max(known.cost if known else 1, 1)
    bound = _tighten(model, deadline) - shift
    while bound < (known.paid_cost - 2 * gap if known else math.inf) and time.perf_counter() < deadline:
        answer = model.programme.solve(deadline, model.encode(plan) if plan else None, gap)
        bound = max(bound, answer.bound - shift)
        if answer.values is None:
            break
        try:
            figures = evaluate(case, setting, candidate := model.decode(answer.values))
            if not known or (figures.paid_cost, figures.emission) < (known.paid_cost, known.emission):
                plan, known = candidate, figures
        except InvalidPlan:
            pass  # It has a subtour, or underrates a power term; the cuts below remove it.
        if not connect(model, answer.values, deadline) + refine_powers(model, answer.values):
            break
    if is_too_large:
        return plan, simple
    if known and bound > known.paid_cost + 1e-6 * max(known.cost, 1):
        return plan, simple  # A bound above a checked plan shows numerical trouble, and proves nothing.
    return plan, max(bound, simple)


def _tighten(model: Formulation, deadline: float) -> float:
    """Cut the linear relaxation while that finds anything. Returns its bound."""
    bound = -math.inf
    for _ in range(CUT_ROUNDS):
        answer = model.programme.relax(deadline)
        bound = max(bound, answer.bound)
        if answer.values is None:
            break
        if not connect(model, answer.values, deadline) + refine_powers(model, answer.values):
            break
    return bound
