"""The prices that clear a permit market, under one cap or a path of them.

Unused permits are banked, and none may be borrowed. Each year's price is the lowest from which the bank never runs
short, if prices then rise at the rate of interest. Where only swept prices are known, each year takes one of those.
"""

import math
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from analysis.policy.terms import Terms
from conf import InputError

ROUNDING = 1 + 1e-12
Demand = Sequence[tuple[float, float]]
"""Each price at which the firms' emission changes, starting at 0, with that emission."""
Demands = Demand | Mapping[int, Demand]
"""One for all years, or one for each by its number."""


class Year(NamedTuple):
    """`bank` is at its end. `extra_permits` are sold at the ceiling, and `withheld` ones stay unsold at the floor."""

    year: int
    cap: float
    price: float
    emission: float
    bank: float
    extra_permits: float
    withheld: float


def clearing_price(demand: Demands, terms: Terms) -> float:
    """That of the first year. It is infinite if no price meets the caps."""
    return _outlook(demand, terms).lowest_price()


def clear_years(demand: Demands, terms: Terms, banking: bool) -> list[Year]:
    """Refuses caps that no price meets."""
    all_years, years, bank = _outlook(demand, terms), [], 0.0
    for year, cap in enumerate(terms.caps):
        outlook = all_years.part(year, len(terms.caps) if banking else year + 1, bank)
        price = outlook.lowest_price()
        if price == math.inf:
            raise InputError(outlook.why_no_price())
        emission, auctioned = float(outlook.emitted(price)[0]), cap * (1 - terms.free_share)
        withheld = 0.0
        if terms.withholds and terms.floor and price <= terms.floor * ROUNDING:
            is_under = price * ROUNDING < terms.floor
            withheld = auctioned if is_under else min(auctioned, max(outlook.spare(price), 0.0))
        left = bank + cap - withheld - emission
        extra = max(-left, 0.0) if price * ROUNDING >= terms.ceiling else 0.0
        bank = max(left, 0.0) if banking else 0.0
        years.append(Year(year + 1, cap, price, emission, bank, extra, withheld))
    return years


def _outlook(demand: Demands, terms: Terms) -> "_Outlook":
    curves = [np.array(each).T for each in (demand.values() if isinstance(demand, Mapping) else [demand])]
    prices, rows = np.unique(np.concatenate([own for own, _ in curves])), []
    for own, emissions in curves:
        row = emissions[own.searchsorted(prices, "right") - 1]
        rows.append(np.where(np.isin(prices, own), row, math.inf) if terms.swept_only else row)
    kind = _SweptOutlook if terms.swept_only else _Outlook
    return kind(prices, np.broadcast_to(rows, (len(terms.caps), len(prices))), terms, np.array(terms.caps), 0.0)


class _Outlook(NamedTuple):
    """The years that are left, from a bank. `emissions` is year by price, and infinite where it is not known."""

    prices: Any
    emissions: Any
    terms: Terms
    caps: Any
    bank: float

    def part(self, start: int, stop: int, bank: float) -> "_Outlook":
        return self._replace(emissions=self.emissions[start:stop], caps=self.caps[start:stop], bank=bank)

    def path(self, price: float) -> Any:
        return price * (1 + self.terms.interest) ** np.arange(len(self.caps))

    def steps(self, price: float) -> Any:
        return self.prices.searchsorted(np.minimum(self.path(price), self.terms.ceiling) * ROUNDING, "right") - 1

    def emitted(self, price: float) -> Any:
        return self.emissions[np.arange(len(self.caps)), self.steps(price)]

    def share_sold(self, prices: Any) -> Any:
        return np.where(self.terms.withholds & (prices * ROUNDING < self.terms.floor), self.terms.free_share, 1.0)

    def banks(self, price: float) -> Any:
        return self.bank + np.cumsum(self.caps * self.share_sold(self.path(price)) - self.emitted(price))

    def spare(self, price: float) -> float:
        """The permits that no year ahead needs."""
        return float(self.banks(price).min())

    @property
    def error(self) -> float:
        """Each emission is summed from the first, so its rounding error is of that size, even under a cap of 0."""
        return float((ROUNDING - 1) * max(self.caps.sum(), self.emissions[:, 0].max()))

    def holds(self, price: float) -> bool:
        at_ceiling = self.path(price) * ROUNDING >= self.terms.ceiling
        return bool((at_ceiling | (self.banks(price) >= -self.error)).all())

    def why_no_price(self) -> str:
        year = np.argmax(self.banks(self.highest_price) < 0)
        return (
            f"No price reaches a total cap of {self.caps[year]:,.10g}: the cleanest plans known emit "
            f"{self.emissions[year, -1]:,.6g} together. Raise the cap, or set a --ceiling."
        )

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


class _SweptOutlook(_Outlook):
    """Every year's price is a swept one. Each has its own demand, so emission need not fall as the price rises."""

    def needs(self) -> Any:
        """For each price of the first year, the least bank that lasts to the end, found from the last year back."""
        terms, prices = self.terms, self.prices
        is_allowed = (prices <= terms.ceiling * ROUNDING) & (terms.withholds | (prices * ROUNDING >= terms.floor))
        highest_next = prices.searchsorted(prices * (1 + terms.interest) * ROUNDING, "right") - 1
        needs = np.zeros(len(prices))
        for cap, emissions in zip(self.caps[::-1], self.emissions[::-1], strict=True):
            kept = np.maximum(np.minimum.accumulate(needs)[highest_next], 0)
            needs = np.where(is_allowed, kept + emissions - cap * self.share_sold(prices), math.inf)
            needs[(prices * ROUNDING >= terms.ceiling) & np.isfinite(needs)] = 0
        return needs

    def spare(self, price: float) -> float:
        return float(self.bank - self.needs()[self.steps(price)[0]])

    def lowest_price(self) -> float:
        return float(self.prices[self.needs() <= self.bank + self.error].min(initial=math.inf))

    def why_no_price(self) -> str:
        year = next(n for n in range(len(self.caps)) if self.part(0, n + 1, self.bank).lowest_price() == math.inf)
        least = self.emissions[year].argmin()
        return (
            f"No swept price reaches a total cap of {self.caps[year]:,.10g}. The price moves the demand, so no other "
            f"is known. The firms emit least at {self.prices[least]:g}: {self.emissions[year, least]:,.6g} together. "
            "Sweep higher values of policy.penalty, raise the cap, or set a --ceiling at a swept price."
        )
