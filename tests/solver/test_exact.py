import itertools
import math

import numpy as np
import pytest
from helpers import case_of, proven_settings, tiny_problem

from solver import InvalidPlan, Options, Plan, Setting, Stop, evaluate, solve


def splits(demand, stocks):
    return [units for units in itertools.product(*(range(stock + 1) for stock in stocks)) if sum(units) == demand]


def every_plan(case, shipping):
    """All tours, purchases and vehicles."""
    travel, goods = ([vehicle.name for vehicle in kind] for kind in (case.travel_vehicles, case.goods_vehicles))
    for size in range(1, len(case.places)):
        for tour in itertools.permutations(range(1, len(case.places)), size):
            shares = [splits(item.demand, case.available[list(tour), k]) for k, item in enumerate(case.items)]
            for units in itertools.product(*shares):
                baskets = [
                    {i.name: n for i, n in zip(case.items, at, strict=True) if n} for at in zip(*units, strict=True)
                ]
                yield from itertools.product(
                    *(
                        [
                            Stop(case.places[place], car, truck, basket)
                            for car in travel
                            for truck in (goods if goods and (basket or shipping == "along") else [None])
                        ]
                        for place, basket in zip((*tour, 0), (*baskets, {}), strict=True)
                    )
                )


def exhaustive_optimum(case, setting):
    best = math.inf
    for shipping in ("direct", "along") if setting.shipping == "best" else (setting.shipping,):
        for stops in every_plan(case, shipping):
            try:
                best = min(best, evaluate(case, setting, Plan(shipping, stops)).paid_cost)
            except InvalidPlan:
                continue
    return best


@pytest.mark.parametrize("seed", range(40))
def test_exact_and_qiga_agree_with_exhaustive_search(seed):
    case, setting = tiny_problem(seed, markets=3, units=2)
    best = exhaustive_optimum(case, setting)
    exact = solve(case, setting, Options("exact", effort=1e-6))  # A poor start, so that the programme does the work.
    found = solve(case, setting)
    if best == math.inf:
        assert exact.status == "infeasible" and found.plan is None
    else:
        assert exact.status == "optimal"
        assert [exact.figures.paid_cost, exact.lower_bound, found.figures.paid_cost] == pytest.approx(
            [best] * 3, abs=1e-4
        )


def test_exact_proves_the_small_reference_settings():
    for case, setting, optimum in proven_settings():
        if len(case.places) <= 8 and setting.shipping == "direct":
            result = solve(case, setting, Options("exact"))
            assert result.status == ("optimal" if optimum else "infeasible")
            assert not optimum or result.figures.paid_cost == pytest.approx(optimum["paid_cost"], abs=1e-3)


def test_out_of_time_it_gives_a_plan_and_a_true_bound():
    case, setting = case_of("instance.markets=25"), Setting(3000, 2, 0.5, shipping="along")
    result = solve(case, setting, Options("exact", time_limit=0.5))
    assert result.status == "feasible"
    assert result.lower_bound < solve(case, setting, Options(effort=3)).figures.paid_cost


@pytest.mark.parametrize("name", ["qiga", "qiga_paper", "sga", "mga"])
def test_no_heuristic_breaks_a_rule_or_beats_a_proof(name):
    """`solve` passes every plan through the evaluator, which raises on a broken rule."""
    gaps = []
    for seed in range(100, 125):
        case, setting = tiny_problem(seed, markets=4, units=6)
        exact, found = solve(case, setting, Options("exact")), solve(case, setting, Options(name))
        assert found.plan == solve(case, setting, Options(name)).plan
        assert found.plan is None or exact.status == "optimal"
        if found.plan:
            gaps.append(found.figures.paid_cost - exact.figures.paid_cost)
    assert len(gaps) > 10 and min(gaps) > -1e-4 and np.median(gaps) < 1e-4
