"""The true objective, with its kink at the cap and its wall at the limit."""

import math
from typing import NamedTuple

from solver.jit.decorators import inline, kernel
from solver.model.case import ROUNDING
from solver.model.setting import Goal
from solver.search.violation import over_limit_score

TRACE = 1e-7
"""The least shadow price, as a share of a usual trip's cost for each unit of its emission."""


class Objective(NamedTuple):
    cap: float
    penalty: float
    credit: float  # at most the penalty
    limit: float
    least_price: float  # a trace of a shadow price, so that of equal plans the cleaner wins


def objective_of(goal: Goal, usual_cost: float, usual_emission: float) -> Objective:
    """For a convex goal. The cost and emission are those of a usual trip."""
    limit = float(goal.limit) * (1 + ROUNDING / 2)
    least_price = TRACE * usual_cost / usual_emission
    return Objective(float(goal.cap), float(goal.penalty), float(goal.credit), limit, least_price)


@inline
def carbon_rate(objective: Objective, emission: float) -> float:
    return objective.penalty if emission > objective.cap else objective.credit


@inline
def paid_cost(objective: Objective, cost: float, emission: float) -> float:
    """Less a constant, and whatever the limit."""
    return cost + carbon_rate(objective, emission) * (emission - objective.cap) + objective.least_price * emission


@inline
def score(objective: Objective, cost: float, emission: float) -> float:
    """The paid cost or, beyond the limit, the score of that violation."""
    if emission > objective.limit:
        return over_limit_score((objective.limit + 1) / (emission + 1))
    return paid_cost(objective, cost, emission)


@inline
def slope(objective: Objective, emission: float) -> float:
    """What one more unit of emission costs here."""
    if emission > objective.limit:
        return math.inf
    return carbon_rate(objective, emission) + objective.least_price


@kernel
def offset(objective: Objective, shadow_price: float) -> float:
    """The largest number such that `cost + shadow_price * emission` plus it is never above the score."""
    least = score(objective, 0.0, 0.0)
    for emission in (min(objective.cap, objective.limit), objective.limit):
        if emission < math.inf:
            least = min(least, score(objective, 0.0, emission) - shadow_price * emission)
    return least
