"""The price that clears a single cap, against a plain scan of the demand."""

import math

import numpy as np
import pytest

from analysis.policy.clearing import clearing_price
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
