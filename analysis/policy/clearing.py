"""The prices that clear a permit market, under one cap or a path of them.

Unused permits are banked, and none may be borrowed. Each year's price is the lowest from which the bank never runs
short, if prices then rise at the rate of interest.
"""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from analysis.policy.terms import Terms
from conf import InputError

ROUNDING = 1 + 1e-12
Demand = Sequence[tuple[float, float]]
"""Each price at which the firms' emission changes, starting at 0, with that emission."""


class Year(NamedTuple):
    """`bank` is at its end. `extra_permits` are sold at the ceiling, and `withheld` ones stay unsold at the floor."""

    year: int
    cap: float
    price: float
    emission: float
    bank: float
    extra_permits: float
    withheld: float


def clearing_price(demand: Demand, terms: Terms) -> float:
    """That of the first year. It is infinite if no price meets the caps."""
    prices, emissions = np.array(demand).T
    return _Outlook(prices, emissions, terms, np.array(terms.caps), bank=0.0).lowest_price()


def clear_years(demand: Demand, terms: Terms, banking: bool) -> list[Year]:
    """Refuses caps that no price meets."""
    prices, emissions = np.array(demand).T
    years, bank = [], 0.0
    for year, cap in enumerate(terms.caps):
        caps_ahead = terms.caps[year:] if banking else [cap]
        outlook = _Outlook(prices, emissions, terms, np.array(caps_ahead), bank)
        price = outlook.lowest_price()
        if price == math.inf:
            missed = caps_ahead[np.argmax(outlook.banks(outlook.highest_price) < 0)]
            raise InputError(
                f"No price reaches a total cap of {missed:,.10g}: the cleanest plans known emit {emissions[-1]:,.6g} "
                "together. Raise the cap, or set a --ceiling."
            )
        emission, auctioned = float(emissions[outlook.steps(price)[0]]), cap * (1 - terms.free_share)
        withheld = 0.0
        if terms.withholds and terms.floor and price <= terms.floor * ROUNDING:
            is_under = price * ROUNDING < terms.floor
            withheld = auctioned if is_under else min(auctioned, max(float(outlook.banks(price).min()), 0.0))
        left = bank + cap - withheld - emission
        extra = max(-left, 0.0) if price >= terms.ceiling else 0.0
        bank = max(left, 0.0) if banking else 0.0
        years.append(Year(year + 1, cap, price, emission, bank, extra, withheld))
    return years


class _Outlook(NamedTuple):
    """The years that are left, from a bank."""

    prices: Any
    emissions: Any
    terms: Terms
    caps: Any
    bank: float

    def path(self, price: float) -> Any:
        return price * (1 + self.terms.interest) ** np.arange(len(self.caps))

    def steps(self, price: float) -> Any:
        return self.prices.searchsorted(np.minimum(self.path(price), self.terms.ceiling) * ROUNDING, "right") - 1

    def banks(self, price: float) -> Any:
        is_under = self.terms.withholds & (self.path(price) * ROUNDING < self.terms.floor)
        sold = self.caps * np.where(is_under, self.terms.free_share, 1.0)
        return self.bank + np.cumsum(sold - self.emissions[self.steps(price)])

    def holds(self, price: float) -> bool:
        at_ceiling = self.path(price) * ROUNDING >= self.terms.ceiling
        # Each emission is summed from the first, so its rounding error is of that size, even under a cap of 0.
        error = (ROUNDING - 1) * max(self.caps.sum(), self.emissions[0])
        return bool((at_ceiling | (self.banks(price) >= -error)).all())

    @property
    def highest_price(self) -> float:
        """No higher price changes anything."""
        terms = self.terms
        return terms.ceiling if terms.ceiling < math.inf else max(float(self.prices[-1]), terms.floor)

    def lowest_price(self) -> float:
        terms = self.terms
        low, high = 0.0 if terms.withholds else terms.floor, self.highest_price
        if self.holds(low):
            return low
        if not self.holds(high):
            return math.inf
        while low < (middle := (low + high) / 2) < high:
            low, high = (low, middle) if self.holds(middle) else (middle, high)
        # That is within rounding of a price at which some year meets a step, the floor or the ceiling.
        marks, path = np.sort(np.r_[self.prices, terms.floor, terms.ceiling]), self.path(high) * ROUNDING
        met = marks[marks.searchsorted(path, "right") - 1] / self.path(1.0)
        return float(met[0] if met[0] * ROUNDING >= met.max() else met.max())
