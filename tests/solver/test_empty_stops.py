"""Cases in which every call at a market must buy something."""

import math
from dataclasses import replace

import numpy as np
import pytest
from helpers import tiny_problem

from solver import Case, Formula, InvalidPlan, Item, Options, Setting, Vehicle, evaluate, solve
from solver.options import SOLVERS


def with_short_cuts(case, seed):
    """Some roads are far longer than a way round."""
    longer = np.where(np.random.default_rng(seed).random(case.distance.shape) < 0.4, 4, 0.5)
    return replace(case, distance=case.distance * longer, empty_stops=False)


def paid(result):
    return result.figures.paid_cost if result.plan else math.inf


@pytest.mark.parametrize("seed", range(30))
def test_on_one_tour_qiga_meets_the_proof_and_no_solver_beats_it(seed):
    case, setting = tiny_problem(seed, markets=5, units=2)
    case = with_short_cuts(case, seed)
    costs = {name: paid(solve(case, setting, Options(name))) for name in SOLVERS}
    assert costs["qiga"] == pytest.approx(costs["exact"], abs=1e-4)
    assert min(costs.values()) >= costs["exact"] - 1e-4


@pytest.mark.parametrize("name", ["qiga", "exact"])
@pytest.mark.parametrize("shipping", ["direct", "along", "rounds"])
def test_a_short_cut_costs_one_dear_unit_or_is_closed(shipping, name):
    """The way to the cheap market is 100, or 2 through the dear one."""
    distance = np.array([[0, 1, 100], [1, 0, 1], [1, 100, 0]], float)
    price, available = np.array([[0], [30], [1.0]]), np.array([[0], [1], [5]])
    driven, free = (Vehicle("v", Formula(per_distance=1)),), (Vehicle("v"),)
    fleet = (free, driven) if shipping == "rounds" else (driven, free)
    case = Case("cut", ("depot", "dear", "cheap"), distance, (Item("a", 5),), price, available, *fleet)
    setting, strict = Setting(shipping=shipping), replace(case, empty_stops=False)
    through = solve(case, setting, Options(name))
    assert paid(through) == 3 + 5
    assert paid(solve(strict, setting, Options(name))) == 3 + 30 + 4
    assert paid(solve(replace(strict, available=available * [[0], [0], [1]]), setting, Options(name))) == 101 + 5
    with pytest.raises(InvalidPlan, match="calls at dear and buys nothing"):
        evaluate(strict, setting, through.plan)
