"""Solve, cut, and solve again, until the bound meets the best plan or the time is up."""

import math
import time
from typing import Protocol

from solver.exact.cuts import TourRelaxation
from solver.exact.rounds import RoundsRelaxation
from solver.model.bounds import PROVEN_GAP, least_paid_cost
from solver.model.case import Case, Floats
from solver.model.evaluate import InvalidPlan, evaluate
from solver.model.plan import Plan
from solver.model.setting import Goal, setting_of
from solver.search.programme import Answer

MOST_UNITS, MOST_LOAD = 10**6, 10**8
"""Of a demand. HiGHS's tolerances are absolute, so with more its bounds may be wrong, and none is claimed."""
BOUND_ERROR = 1e-6
"""A bound that passes a checked plan by this share of its cost shows numerical trouble, and proves nothing."""


class Relaxation(Protocol):
    """A programme that admits every plan, and more. Its objective is the paid cost plus `credit * cap`."""

    def first_bound(self, deadline: float) -> float: ...

    def solve(self, start: Plan | None, gap: float, deadline: float) -> Answer: ...

    def decode(self, values: Floats) -> Plan:
        """A solution as a plan, which may break a rule."""

    def tighten(self, values: Floats, deadline: float) -> bool:
        """Cut off a solution that is no plan, or underrates its cost. Returns False if there is nothing to add."""


def run_exact(case: Case, goal: Goal, shipping: str, start: Plan | None, deadline: float) -> tuple[Plan | None, float]:
    """The best plan, if any, and a lower bound on paid cost: infinite if there is no plan at all."""
    setting, plan, simple = setting_of(goal, shipping), start, least_paid_cost(case, goal, shipping)
    known = evaluate(case, setting, start) if start else None
    relaxation = _relaxation(case, goal, shipping, ceiling=known.paid_cost if known else math.inf)
    if relaxation is None:
        return plan, simple
    shift, gap = goal.credit * goal.cap, PROVEN_GAP / 2 * max(known.cost if known else 1, 1)
    bound = relaxation.first_bound(deadline) - shift
    while bound < (known.paid_cost - 2 * gap if known else math.inf) and time.perf_counter() < deadline:
        answer = relaxation.solve(plan, gap, deadline)
        bound = max(bound, answer.bound - shift)
        if answer.values is None:
            break
        try:
            figures = evaluate(case, setting, candidate := relaxation.decode(answer.values))
            if not known or (figures.paid_cost, figures.emission) < (known.paid_cost, known.emission):
                plan, known = candidate, figures
        except InvalidPlan:
            pass  # Tightening removes it.
        if not relaxation.tighten(answer.values, deadline):
            break
    if case.demand.max() > MOST_UNITS or (case.goods_vehicles and case.total_load > MOST_LOAD):
        return plan, simple
    if known and bound > known.paid_cost + BOUND_ERROR * max(known.cost, 1):
        return plan, simple
    return plan, max(bound, simple)


def _relaxation(case: Case, goal: Goal, shipping: str, ceiling: float) -> Relaxation | None:
    """None where it would be too large to build."""
    if shipping == "rounds":
        return RoundsRelaxation(case, goal) if RoundsRelaxation.takes(case) else None
    return TourRelaxation(case, goal, shipping, ceiling) if TourRelaxation.takes(case, shipping) else None
