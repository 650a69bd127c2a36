"""Demand for substitute goods (Eq. 12)."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from solver.model.case import Floats, Ints


def mean_prices(price: Floats, listed: Any) -> Floats:
    """Each item's mean price over the markets that list it; `listed` is a (place, item) mask."""
    return (price[1:] * listed[1:]).sum(axis=0) / np.maximum(listed[1:].sum(axis=0), 1)


def substituted(base: Ints, prices: Floats, pairs: Sequence[tuple[int, int]], own: Any, cross: Any) -> Ints:
    """Demand after substitution, as (item,); or as (n, item) where `own` and `cross` are (n,).

    `prices` are (item,) or (n, item).
    """
    demand = np.broadcast_to(base, (*np.shape(own), len(base))).astype(np.float64)
    for first, second in pairs:
        for item, other in ((first, second), (second, first)):
            demand[..., item] += cross * prices[..., other] - own * prices[..., item]
    # Rounding first keeps a half that floating point left just short of one from rounding down.
    return np.clip(np.floor(np.round(demand, 9) + 0.5), 0, 2.0**53).astype(np.int64)
