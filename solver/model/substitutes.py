"""How the demand answers to prices, and what a rise in prices costs the consumers.

There are two forms: the paper's slopes on price levels (Eq. 12), and constant elasticities on price changes.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from solver.model.case import Floats, Ints

MOST_UNITS = 2.0**53
QUADRATURE_POINTS = 24


def mean_prices(price: Floats, listed: Any) -> Floats:
    """Each item's mean price over the markets that list it; `listed` is a (place, item) mask."""
    return (price[1:] * listed[1:]).sum(axis=0) / np.maximum(listed[1:].sum(axis=0), 1)


class Elasticities(NamedTuple):
    own: Floats
    """(item,)"""
    cross: Any
    """One number for every pair, or a matrix with a row for each item's demand and a diagonal of 0."""

    def factors(self, relative_rise: Floats) -> Floats:
        logs = np.log1p(relative_rise)
        if np.ndim(self.cross):
            others = (logs[..., None, :] * self.cross).sum(axis=-1)
        else:
            others = self.cross * (logs.sum(axis=-1, keepdims=True) - logs)
        return np.exp(np.minimum(self.own * logs + others, np.log(MOST_UNITS)))


@dataclass(frozen=True, eq=False)
class Demand:
    """`embodied` is the covered emission of a unit of each item. With `elasticities`, the slopes must be 0.

    Its methods take the slopes, and the part of the carbon price that is `passed` through: as numbers, or as (n,)
    arrays, for which they give n answers.
    """

    given: Ints
    prices: Floats
    embodied: Floats
    pairs: Sequence[tuple[int, int]]
    elasticities: Elasticities | None = None

    def units(self, own: Any, cross: Any, passed: Any) -> Ints:
        demand = self._unrounded(own, cross, np.multiply.outer(passed, self.embodied))
        # Rounding first keeps a half that floating point left just short of one from rounding down.
        return np.clip(np.floor(np.round(demand, 9) + 0.5), 0, MOST_UNITS).astype(np.int64)

    def losses(self, own: Any, cross: Any, passed: Any) -> tuple[Floats, Floats]:
        """The consumers' loss, and the deadweight loss: the part of it that nobody receives."""
        rise = np.multiply.outer(passed, self.embodied)
        last = self._unrounded(own, cross, rise)
        if self.elasticities is None:
            mean = _mean_above_zero(self._unrounded(own, cross, 0 * rise), last)
        else:
            mean = self._mean_along(rise)
        return (rise * mean).sum(axis=-1), (rise * (mean - np.maximum(last, 0))).sum(axis=-1)

    def _unrounded(self, own: Any, cross: Any, rise: Floats) -> Floats:
        """Under slopes it may be below 0."""
        if self.elasticities is not None:
            return self.given * self.elasticities.factors(self._relative(rise))
        prices = self.prices + rise
        demand = np.broadcast_to(self.given, prices.shape).astype(np.float64)
        for first, second in self.pairs:
            for item, other in ((first, second), (second, first)):
                demand[..., item] += cross * prices[..., other] - own * prices[..., item]
        return demand

    def _relative(self, rise: Floats) -> Floats:
        return rise / np.where(self.prices > 0, self.prices, np.inf)

    def _mean_along(self, rise: Floats) -> Floats:
        """The mean demand as prices rise evenly. The points are spread by the logarithm of the steepest price."""
        span = np.log1p(np.maximum(self._relative(rise).max(axis=-1, keepdims=True), np.finfo(float).eps))
        points, weights = np.polynomial.legendre.leggauss(QUADRATURE_POINTS)
        change = np.zeros_like(rise)
        for point, weight in zip((points + 1) / 2, weights / 2, strict=True):
            share, stretch = np.expm1(point * span) / np.expm1(span), span * np.exp(point * span) / np.expm1(span)
            change += weight * stretch * (self._unrounded(0.0, 0.0, share * rise) - self.given)
        return self.given + change


def _mean_above_zero(first: Floats, last: Floats) -> Floats:
    """Of a straight line between these ends that stops at 0."""
    high, low = np.maximum(first, last), np.minimum(first, last)
    triangle = np.maximum(high, 0) ** 2 / (2 * np.where(high > low, high - low, np.inf))
    return np.where(low >= 0, (high + low) / 2, triangle)
