"""The quantum register (Eq. 27 and 28): for each leg, the probability β² that it is taken."""

import numpy as np
from numpy.typing import NDArray

from solver.single_tour.state import COST, PER_DISTANCE, Problem

Register = NDArray[np.float32]
COST_WEIGHT = STOCK_WEIGHT = 0.5


def _amplitudes(problem: Problem) -> NDArray[np.float64]:
    """Eq. 28: a leg's share of the cost of leaving its origin, less its end's share of the stock."""
    travel = problem.travel
    cost = problem.distance * travel.terms[:, COST, PER_DISTANCE].mean()
    if travel.surcharge.size:
        cost += travel.surcharge.mean(axis=0)
    np.fill_diagonal(cost, 0)
    stock = problem.stock.sum(axis=0)
    cost *= COST_WEIGHT / np.maximum(cost.sum(axis=1, keepdims=True), 1e-300)
    cost -= STOCK_WEIGHT * stock / np.maximum(stock.sum() - stock[:, None], 1)
    return cost


def printed_register(problem: Problem) -> Register:
    """β² = 1 - α², as printed. It is close to 1 for every leg of all but tiny cases."""
    return np.clip(1 - _amplitudes(problem) ** 2, 0, 1).astype(np.float32)


def rescaled_register(problem: Problem) -> Register:
    """Each row spread over [0, 1], so that cheap legs to well-stocked markets get a high β²."""
    alpha = _amplitudes(problem)
    np.fill_diagonal(alpha, alpha.max(axis=1))
    highest, lowest = alpha.max(axis=1, keepdims=True), alpha.min(axis=1, keepdims=True)
    return ((highest - alpha + 1e-12) / (highest - lowest + 1e-12)).astype(np.float32)
