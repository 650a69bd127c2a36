import numba
import numpy as np
import pytest
from helpers import case_of

from solver import Options
from solver.jit.reference import by_reference
from solver.model.setting import Goal
from solver.single_tour import qiga
from solver.single_tour.freight.rerouting import reroute


@numba.njit(_nrt=False)
def rerouted(search):
    s = by_reference(search)
    return reroute(s.problem, s.tariff, s.route, s.buyer, s.rng)


def test_rerouting_brings_new_markets_and_keeps_the_books():
    case = case_of("instance.markets=80", "fleet=freight", "instance.weight=5")
    search, population = qiga.prepare(case, Goal(0.0, 0.0, 0.0, 0.0, np.inf), "along", Options())
    qiga.evolve(search, population, 100_000, True)
    route, changes = search.route, 0
    for _ in range(20):
        before = set(route.tour[: route.totals["size"] + 1])
        changed = rerouted(search)
        tour = route.tour[: route.totals["size"] + 1]
        assert changed == bool(set(tour) - before)
        assert route.position[tour].tolist() == list(range(len(tour)))
        assert (route.bought[:, tour].sum(axis=1) + route.missing == case.demand).all()
        assert route.aboard[tour] == pytest.approx(np.cumsum(case.weight @ route.bought[:, tour]))
        assert route.totals["freight"] == pytest.approx(route.fare[tour].sum())
        changes += changed
    assert changes >= 5
