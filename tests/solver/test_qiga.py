import functools
import json
from dataclasses import replace

import numpy as np
import pytest
from helpers import DATA, SHARED, case_of, needs_libraries, proven_settings

from solver import Formula, Item, Options, Setting, Vehicle, evaluate, solve


def test_reference_settings_are_solved_to_their_optima():
    gaps = []
    for case, setting, optimum in proven_settings():
        result = solve(case, setting)
        assert (result.plan is None) == (optimum is None)
        if optimum:
            gaps.append((result.figures.paid_cost - optimum["paid_cost"]) / optimum["logistics_cost"])
    assert min(gaps) > -1e-9 and np.mean(gaps) <= 0.001 and max(gaps) <= 0.01


@needs_libraries
def test_a_tpplib_instance_gets_its_published_optimum():
    assert solve(case_of(SHARED / "tpplib/EEuclideo.50.50.1.tpp")).figures.paid_cost == 1856


def test_the_same_seed_gives_the_same_plan_and_others_may_not():
    case, setting = case_of("instance.markets=60"), Setting(5000, 2, 0.5)
    plans = [solve(case, setting, Options(seed=seed, effort=0.01)).plan for seed in (1, 2, 1)]
    assert plans[0] == plans[2] != plans[1]


def test_best_is_the_better_of_direct_and_along():
    case = case_of()
    paid = {way: solve(case, Setting(shipping=way)).figures.paid_cost for way in ("direct", "along", "best")}
    assert paid["best"] == min(paid["direct"], paid["along"]) < max(paid.values())


def test_no_demand_gives_the_empty_plan_and_the_whole_credit():
    result = solve(case_of("instance.demand=[0,0]"), Setting(cap=10, penalty=2))
    assert (result.status, result.plan.stops, result.figures.paid_cost) == ("optimal", (), -20)


@pytest.mark.parametrize(
    ("item", "capacity", "shipping", "reason"),
    [
        (Item("rice", 5000), 9e9, "best", "rice is short: the demand is 5000"),
        (Item("rice", 50, 30), 20, "best", "one unit of rice weighs 30 and fits no vehicle"),
        (Item("rice", 50), 20, "along", "whole load of 50 fits no vehicle"),
        (Item("rice", 50), 4, "direct", "one vehicle from each market brings 40 of 50 rice"),
    ],
)
def test_a_hopeless_case_says_why(item, capacity, shipping, reason):
    case = case_of("instance.demand=[1]")
    case = replace(case, items=(item,), goods_vehicles=(replace(case.goods_vehicles[0], capacity=capacity),))
    result = solve(case, Setting(shipping=shipping))
    assert result.status == "infeasible" and reason in result.reason


@pytest.mark.parametrize("fleet", ["paper", "classic"])
def test_stocks_in_the_millions_are_bought_to_the_unit(fleet):
    case = case_of("instance.stock_scale=1e5", "instance.demand_scale=100001", f"fleet={fleet}")
    result = solve(case, Setting(penalty=1))
    assert evaluate(case, Setting(penalty=1), result.plan) == result.figures
    assert sum(stop.bought.get("rice", 0) for stop in result.plan.stops) == 17_300_173


@pytest.mark.parametrize("name", ["mixed-6-155", "mixed-12-13", "mixed-9-330"])
def test_cases_with_tight_capacities_and_short_cuts_are_solved(name):
    case = case_of(DATA / f"hard/{name}.json")
    for known in map(json.loads, (DATA / f"hard/{name}.optima.jsonl").read_text().splitlines()):
        best, paid = known["optimum"], solve(case, Setting(**known["setting"]), Options(effort=2)).figures.paid_cost
        assert paid - best["paid_cost"] <= 0.01 * best["logistics_cost"]


def random_roads(seed, places, symmetric):
    roads = np.random.default_rng(seed).integers(1, 70, (places, places)).astype(float)
    return (np.triu(roads, 1) + np.triu(roads, 1).T if symmetric else roads) * (1 - np.eye(places))


@pytest.mark.parametrize("symmetric", [True, False])
def test_roads_with_short_cuts_give_the_proven_optimum(symmetric):
    case = case_of("instance.markets=24", "fleet=classic", "instance.availability=[0,3]", "instance.demand=[9,9,9]")
    case = replace(case, distance=random_roads(1, 25, symmetric))
    assert solve(case).figures.paid_cost == pytest.approx(solve(case, None, Options("exact")).figures.paid_cost)


@pytest.mark.parametrize("symmetric", [True, False])
def test_a_growing_load_takes_the_order_of_dynamic_programming(symmetric):
    case = case_of("instance.markets=13", "fleet=classic", "instance.availability=[1,1]", "instance.demand=[13]")
    roads, truck = random_roads(2, 14, symmetric), Vehicle("truck", Formula(per_load_distance=1))
    case = replace(case, distance=roads, price=0 * case.price, goods_vehicles=(truck,))

    @functools.cache
    def rest(here, left):
        return min((roads[here, m] * (14 - len(left)) + rest(m, left - {m}) for m in left), default=14 * roads[here, 0])

    assert solve(case, Setting(shipping="along")).figures.paid_cost == rest(0, frozenset(range(1, 14)))


def test_no_proof_is_claimed_for_quantities_beyond_the_solvers_tolerances():
    scaled = ["instance.stock_scale=1e7", "instance.demand_scale=1e7"]
    tiered = case_of("instance.markets=5", "fleet=freight", *scaled, "instance.weight=1e-5")
    assert solve(tiered, Setting(penalty=1e9), Options("exact", time_limit=5)).status == "feasible"
