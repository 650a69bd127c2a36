"""Elasticities, slopes and the consumers' loss, against formulas and SciPy's quadrature."""

import numpy as np
import pytest
from scipy.integrate import quad

from solver.model.substitutes import Demand, Elasticities


def test_one_good_has_its_closed_form():
    demand = Demand(np.array([1000]), np.array([2.0]), np.array([4.0]), [], Elasticities(np.array([-0.6]), 0.0))
    loss = 1000 * 2 * (2**0.4 - 1) / 0.4
    assert demand.units(0, 0, 0.5).tolist() == [660]
    assert demand.losses(0, 0, 0.5) == pytest.approx((loss, loss - 2 * 1000 * 2**-0.6), rel=1e-12)


@pytest.mark.parametrize("seed", range(20))
def test_any_elasticities_follow_their_definition(seed):
    draw, items = np.random.default_rng(seed), 1 + seed % 5
    given, prices, embodied = draw.integers(0, 9999, items), draw.uniform(0.1, 9, items), draw.uniform(0, 4, items)
    own, passed = -draw.uniform(0, 2, items), 10 ** draw.uniform(-3, 2)
    cross = draw.uniform(-0.2, 0.4, (items, items)) * (1 - np.eye(items)) if seed % 2 else 0.1
    matrix, rise = np.diag(own) + cross * (1 - np.eye(items)), passed * embodied

    def bought(share):
        return given * np.prod((1 + share * rise / prices) ** matrix, axis=1)

    demand = Demand(given, prices, embodied, [], Elasticities(own, cross))
    loss = quad(lambda share: rise @ bought(share), 0, 1, points=[1e-3, 1e-2, 0.1], epsrel=1e-11)[0]
    zero, both = np.zeros(2), np.array([0, passed])
    assert demand.units(zero, zero, both).tolist() == [given.tolist(), np.floor(bought(1) + 0.5).tolist()]
    losses = np.array(demand.losses(zero, zero, both))
    assert losses[:, 0].tolist() == [0, 0]
    assert losses[:, 1] == pytest.approx((loss, loss - rise @ bought(1)), rel=1e-7)


def test_under_slopes_the_deadweight_loss_is_a_triangle_that_stops_at_no_demand():
    demand = Demand(np.array([100, 50]), np.array([10.0, 10]), np.array([2.0, 0]), [(0, 1)])
    assert demand.losses(3, 3, 5.0) == pytest.approx((10 * (100 + 70) / 2, 10 * 30 / 2))
    assert demand.units(3, 3, 50.0).tolist() == [0, 350]
    assert demand.losses(3, 3, 50.0) == pytest.approx((100 * (100 / 3) / 2,) * 2)
