"""The prices that clear a market, against a plain scan of the demand."""

import itertools
import math

import numpy as np
import pytest

from analysis.policy.clearing import clear_years, clearing_price
from analysis.policy.terms import Terms


@pytest.mark.parametrize("seed", range(20))
def test_the_price_is_that_of_the_first_step_under_the_cap_kept_between_floor_and_ceiling(seed):
    draw = np.random.default_rng(seed)
    prices, emissions = np.r_[0, np.sort(draw.uniform(0, 2, 8))], np.sort(draw.uniform(100, 1000, 9))[::-1]
    demand = list(zip(prices, emissions, strict=True))
    floor, ceiling = np.sort(draw.uniform(0, 3, 2))
    for cap in (*emissions, *draw.uniform(0, 1100, 5), 0.0):
        first = min((price for price, emission in demand if emission <= cap), default=math.inf)
        assert clearing_price(demand, Terms([cap])) == first
        assert clearing_price(demand, Terms([cap], floor, ceiling)) == min(max(first, floor), ceiling)


@pytest.mark.parametrize("residue", [-6e-13, 0.0, 6e-13])
def test_a_cap_of_nothing_is_met_by_plans_that_emit_nothing_but_for_rounding(residue):
    assert clearing_price([(0.0, 8000.0), (1.5, residue)], Terms([0.0])) == 1.5


@pytest.mark.parametrize("seed", range(20))
def test_swept_prices_are_the_lowest_path_that_never_overdraws_the_bank(seed):
    """Each year has its own demand, which need not fall with the price."""
    draw = np.random.default_rng(seed)
    prices, interest = [0.0, 1.0, 1.2, 1.4, 2.0], draw.choice([0, 0.25, 1])
    emissions = draw.integers(0, 40, (4, 5)) + np.array([100, 80, 60, 40, 0])
    caps = draw.integers(40, 130, 4)

    def is_allowed(path):
        banks = np.cumsum(caps - emissions[range(4), path])
        return banks.min() >= 0 and all(prices[b] <= prices[a] * (1 + interest) for a, b in itertools.pairwise(path))

    lowest = next(filter(is_allowed, itertools.product(range(5), repeat=4)))
    demands = {year: list(zip(prices, row, strict=True)) for year, row in enumerate(emissions, 1)}
    found = clear_years(demands, Terms(list(caps), interest=interest, swept_only=True), banking=True)
    assert [year.price for year in found] == [prices[step] for step in lowest]
