"""The frontier of some plans at one attitude to risk."""

from functools import cached_property
from typing import Any

import numpy as np

from solver.model.case import ROUNDING, Floats, Ints


class Frontier:
    """The plans that are cheaper than every cleaner one, the cleanest first. `plans` are their indices."""

    def __init__(self, emission: Floats, cost: Floats, plans: Ints | None = None) -> None:
        order = np.lexsort((cost, emission))
        kept = order[cost[order] * (1 + 1e-12) < np.minimum.accumulate(np.r_[np.inf, cost[order]])[:-1]]
        kept = kept[np.r_[emission[kept][1:] > emission[kept][:-1] * (1 + 1e-10), True][: len(kept)]]
        self.emission, self.cost, self.plans = emission[kept], cost[kept], kept if plans is None else plans[kept]

    def __len__(self) -> int:
        return len(self.cost)

    def cost_within(self, limit: Any) -> Any:
        """The least cost within each limit; infinite where no plan keeps to it."""
        return np.r_[np.inf, self.cost][np.searchsorted(self.emission, limit * (1 + ROUNDING), "right")]

    @cached_property
    def supported(self) -> Ints:
        """The positions of the plans that are the best at some flat price: the lower convex hull."""
        hull = np.arange(len(self))
        while len(hull) > 2:
            slopes = np.diff(self.cost[hull]) / np.diff(self.emission[hull])
            is_convex = np.concatenate([[True], slopes[:-1] < slopes[1:], [True]])
            if is_convex.all():
                break
            hull = hull[is_convex]
        return hull

    @cached_property
    def tie_prices(self) -> Floats:
        """The price at which each two neighbouring supported plans pay the same, the highest first."""
        return -np.diff(self.cost[self.supported]) / np.diff(self.emission[self.supported])

    def best_at(self, price: Any) -> Any:
        """The position of the best plan at each flat price."""
        return self.supported[np.searchsorted(-self.tie_prices, -price)]

    def paid_at(self, price: Floats) -> Floats:
        if not len(self):
            return np.full(len(price), np.inf)
        best = self.best_at(price)
        return self.cost[best] + price * self.emission[best]

    def slope_at(self, emission: Any) -> Any:
        """What one unit less emission costs along the hull, just below each emission."""
        slopes = np.r_[self.tie_prices[:1], self.tie_prices, 0.0] if len(self) > 1 else np.zeros(2)
        return slopes[np.searchsorted(self.emission[self.supported], emission)]
