"""Demand for substitute goods (Eq. 12)."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from solver.model.case import Floats, Ints


def mean_prices(price: Floats, listed: Any) -> Floats:
    """Each item's mean price over the markets that list it; `listed` is a (place, item) mask."""
    return (price[1:] * listed[1:]).sum(axis=0) / np.maximum(listed[1:].sum(axis=0), 1)


@dataclass(frozen=True, eq=False)
class Demand:
    """How the demand for each item answers to prices. `embodied` is the covered emission of a unit.

    Its methods take the slopes, and the part of the carbon price that is `passed` through: as numbers, or as (n,)
    arrays, for which they give (n, item).
    """

    given: Ints
    prices: Floats
    embodied: Floats
    pairs: Sequence[tuple[int, int]]

    def units(self, own: Any, cross: Any, passed: Any) -> Ints:
        prices = self.prices + np.multiply.outer(passed, self.embodied)
        demand = np.broadcast_to(self.given, prices.shape).astype(np.float64)
        for first, second in self.pairs:
            for item, other in ((first, second), (second, first)):
                demand[..., item] += cross * prices[..., other] - own * prices[..., item]
        # Rounding first keeps a half that floating point left just short of one from rounding down.
        return np.clip(np.floor(np.round(demand, 9) + 0.5), 0, 2.0**53).astype(np.int64)
