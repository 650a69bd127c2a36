"""The quantum register (Eq. 27 and 28): for each leg, the probability β² that it is taken.

It is made from the cost of each leg, (N, N), and each place's stock of all items, (N,).
"""

import numpy as np
from numpy.typing import NDArray

from solver.model.case import Floats

Register = NDArray[np.float32]
COST_WEIGHT = STOCK_WEIGHT = 0.5
LEAST_COST, LEAST_SPREAD = 1e-300, 1e-12
"""They keep a row of equal legs from a division by zero."""


def _amplitudes(leg_cost: Floats, stock: Floats) -> Floats:
    """Eq. 28: a leg's share of the cost of leaving its origin, less its end's share of the stock."""
    alpha = leg_cost.copy()
    np.fill_diagonal(alpha, 0)
    alpha *= COST_WEIGHT / np.maximum(alpha.sum(axis=1, keepdims=True), LEAST_COST)
    alpha -= STOCK_WEIGHT * stock / np.maximum(stock.sum() - stock[:, None], 1)
    return alpha


def printed_register(leg_cost: Floats, stock: Floats) -> Register:
    """β² = 1 - α², as printed. It is close to 1 for every leg of all but tiny cases."""
    return np.clip(1 - _amplitudes(leg_cost, stock) ** 2, 0, 1).astype(np.float32)


def rescaled_register(leg_cost: Floats, stock: Floats) -> Register:
    """Each row spread over [0, 1], so that cheap legs to well-stocked markets get a high β²."""
    alpha = _amplitudes(leg_cost, stock)
    np.fill_diagonal(alpha, alpha.max(axis=1))
    highest, lowest = alpha.max(axis=1, keepdims=True), alpha.min(axis=1, keepdims=True)
    return ((highest - alpha + LEAST_SPREAD) / (highest - lowest + LEAST_SPREAD)).astype(np.float32)
