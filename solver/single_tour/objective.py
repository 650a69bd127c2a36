"""The true objective, with its kink at the cap and its wall at the limit."""

import math

from solver.jit.decorators import inline, kernel
from solver.single_tour.state import INFEASIBLE, Problem


@inline
def score(problem: Problem, cost: float, emission: float) -> float:
    """Paid cost, less a constant; above INFEASIBLE beyond the limit."""
    if emission > problem.limit:
        return INFEASIBLE * (2 - (problem.limit + 1) / (emission + 1))
    rate = problem.penalty if emission > problem.cap else problem.credit
    return cost + rate * (emission - problem.cap) + problem.least_price * emission


@inline
def slope(problem: Problem, emission: float) -> float:
    """What one more unit of emission costs here."""
    if emission > problem.limit:
        return math.inf
    return (problem.penalty if emission > problem.cap else problem.credit) + problem.least_price


@kernel
def offset(problem: Problem, price: float) -> float:
    """The largest number such that `cost + price * emission` plus it is never above the score."""
    least = score(problem, 0.0, 0.0)
    for emission in (min(problem.cap, problem.limit), problem.limit):
        if emission < math.inf:
            least = min(least, score(problem, 0.0, emission) - price * emission)
    return least
