"""The simple arguments that a case has no plan."""

import math
import time
from collections import Counter
from dataclasses import replace

import numpy as np
import pytest

from solver import Case, Formula, Item, Setting, Vehicle, solve
from solver.exact.run import run_exact
from solver.model.obstacles import obstacle
from solver.model.setting import Goal

FREE, ROUNDS = Goal(0.0, 0.0, 0.0, 0.0, math.inf), Setting(shipping="rounds")
CAR = Vehicle("car", Formula(per_distance=1))


def on_a_line(items, stock, *trucks):
    """Markets at 10, 20 and 30 from the depot."""
    along = 10.0 * np.arange(4)
    available = np.array([[0] * len(items), *stock])
    vehicles = tuple(replace(CAR, name=f"t{number}", **truck) for number, truck in enumerate(trucks))
    goods = tuple(Item(f"i{number}", *item) for number, item in enumerate(items))
    return Case("line", tuple("dabc"), abs(along - along[:, None]), goods, 0.0 * available, available, (), vehicles)


@pytest.mark.parametrize(
    ("items", "stock", "trucks", "reason"),
    [
        ([(3, 1)], [[1], [1], [5]], [{"range": 59}], "in range stock 2. The next, c, is 60 there and back"),
        ([(1, 5)], [[0], [0], [1]], [{"range": 59}, {"capacity": 4}], "no truck that can carry its load has a range"),
        ([(1, 5)], [[1], [1], [1]], [{"count": 0}, {"capacity": 4}], "weighs 5 and fits no vehicle"),
        ([(1, 5)], [[1], [1], [1]], [{"count": 0}], "may drive no round"),
        ([(7, 1)], [[9], [9], [9]], [{"capacity": 3, "count": 2}], "bring 6 of a load of 7"),
        ([(3, 2)], [[9], [9], [9]], [{"capacity": 3, "count": 2}], "3 units weigh 2 or more"),
        ([(1, 5), (1, 7)], [[1, 1]] * 3, [{"capacity": 11, "count": 1}, {"capacity": 4}], "a load of 12"),
        ([(6, 1)], [[2], [0], [9]], [{"range": 20}, {"capacity": 3, "count": 1}], "a load of 4 must come from"),
    ],
)
def test_each_argument_gives_its_reason(items, stock, trucks, reason):
    result = solve(on_a_line(items, stock, *trucks), ROUNDS)
    assert result.status == "infeasible" and reason in result.reason


def test_a_way_through_a_market_counts_unless_it_would_be_an_empty_stop():
    case = on_a_line([(1, 1)], [[0], [0], [1]], {"range": 130})
    case.distance[0, 3] = case.distance[3, 0] = 100
    assert obstacle(case, FREE, "rounds") is None
    assert "200 there and back" in obstacle(replace(case, empty_stops=False), FREE, "rounds")


def tight_case(seed):
    """Whole numbers, so that limits are often met exactly."""
    draw = np.random.default_rng([20, seed])
    trucks = [
        {
            "capacity": float(draw.integers(2, 9)),
            "count": [None, 0, 1, 1, 2][draw.integers(5)],
            "range": math.inf if draw.random() < 0.2 else float(draw.integers(4, 14)),
        }
        for _ in range(draw.integers(1, 4))
    ]
    items = [(int(draw.integers(1, 4)), float(draw.integers(0, 5))) for _ in range(2)]
    case = on_a_line(items, draw.integers(0, 4, (3, 2)), *trucks)
    distance = draw.integers(1, 9, (4, 4)) * (1 - np.eye(4))
    return replace(case, distance=distance, travel_vehicles=(CAR,), empty_stops=bool(seed % 2))


@pytest.mark.parametrize("shipping", ["rounds", "direct", "along"])
def test_where_an_argument_applies_the_exact_solver_proves_that_there_is_no_plan(shipping):
    kinds = Counter()
    for seed in range(400 if shipping == "rounds" else 80):
        case = tight_case(seed)
        if reason := obstacle(case, FREE, shipping):
            assert run_exact(case, FREE, shipping, None, time.perf_counter() + 5) == (None, math.inf), (seed, reason)
            kinds["".join(filter(str.isalpha, reason))[:14]] += 1
    assert len(kinds) >= (7 if shipping == "rounds" else 3), kinds
