"""Tolls, subsidies and bans in the evaluator and the solvers."""

import itertools
from dataclasses import replace

import numpy as np
import pytest
from helpers import tiny_problem

from solver import Case, Formula, InvalidPlan, Item, Options, Plan, Setting, Stop, Vehicle, evaluate, solve

EXACT = Options("exact")
WAYS = ("direct", "along", "rounds")
DIESEL = Vehicle("diesel", Formula(per_distance=1), Formula(per_distance=0.8), (0.5, 2))
ELECTRIC = Vehicle("electric", Formula(per_distance=1.5), Formula(per_distance=0.2), energy="power")
ONE_MARKET = Case(
    "one market",
    ("depot", "m"),
    np.array([[0.0, 10], [30, 0]]),
    (Item("rice", 5),),
    np.array([[0.0], [2]]),
    np.array([[0], [5]]),
    (Vehicle("car", Formula(per_distance=0.1)),),
    (DIESEL, ELECTRIC),
)


def mixed_case(seed):
    """Every vehicle costs at least 1 for each unit of distance, and each kind has both energies."""
    case, setting = tiny_problem(seed, markets=3, units=2)
    donors = case.goods_vehicles or case.travel_vehicles

    def fleet(vehicles, kind):
        return tuple(
            replace(v, name=f"{kind}-{energy}", energy=energy, cost=replace(v.cost, per_distance=1 + extra), capacity=9)
            for v, energy, extra in zip(itertools.cycle(vehicles), ("fuel", "power"), (0, 0.4))
        )

    case = replace(case, travel_vehicles=fleet(case.travel_vehicles, "car"), goods_vehicles=fleet(donors, "truck"))
    return replace(case, available=case.available + 1), replace(setting, max_emission=None)


@pytest.mark.parametrize(
    ("way", "terms", "truck", "cost", "charges"),
    [
        ("direct", {"toll": 0.25}, "diesel", 10 + 4 + 30, 0.25 * (40 + 30)),
        ("direct", {"toll": 0.75}, "electric", 10 + 4 + 45, 0.75 * 40),
        ("along", {"subsidy": 0.6}, "electric", 10 + 4 + 60, -0.6 * 40),
        ("rounds", {"ban": ("die*",)}, "electric", 10 + 60, 0),
        ("rounds", {"toll": 0.25, "measure": "possibility", "alpha": 0}, "diesel", 10 + 20, 0.25 * 40),
        ("rounds", {"toll": 0.25, "penalty": 0.5}, "electric", 10 + 60, 0),
    ],
)
@pytest.mark.parametrize("solver", ["qiga", "exact", "sga", "mga", "qiga_paper"])
def test_a_small_case_worked_out_by_hand(solver, way, terms, truck, cost, charges):
    if way == "rounds" and solver not in ("qiga", "exact"):
        way, cost = "along", cost + 4
        charges += 40 * terms.get("toll", 0)
    result = solve(ONE_MARKET, Setting(shipping=way, **terms), Options(solver, effort=0.2))
    figures = result.figures
    assert result.plan.stops[0].goods_vehicle == truck
    assert (figures.cost, figures.charges) == pytest.approx((cost, charges))
    assert figures.paid_cost == pytest.approx(cost + charges + figures.carbon_cost)


def test_a_ban_of_every_truck_is_no_free_ride_and_the_evaluator_knows_the_ban():
    for way in (*WAYS, "best"):
        result = solve(ONE_MARKET, Setting(shipping=way, ban=("diesel", "electric")))
        assert (result.status, result.reason) == ("infeasible", "the ban leaves no goods vehicle")
    assert solve(ONE_MARKET, Setting(ban="car")).reason == "the ban leaves no travel vehicle"
    assert solve(ONE_MARKET, Setting(ban="car", shipping="rounds")).status == "feasible"
    plan = Plan("rounds", (Stop("m", None, "diesel", {"rice": 5}), Stop("depot", None, "diesel")))
    with pytest.raises(InvalidPlan, match="diesel, which is banned"):
        evaluate(ONE_MARKET, Setting(shipping="rounds", ban=["diesel"]), plan)


def test_no_vehicle_may_earn_by_driving():
    assert solve(ONE_MARKET, Setting(subsidy=1.5, shipping="rounds")).figures.paid_cost == pytest.approx(10)
    with pytest.raises(ValueError, match=r"more than electric costs.*at most 1\.5"):
        solve(ONE_MARKET, Setting(subsidy=1.6))
    assert solve(ONE_MARKET, Setting(subsidy=1.6, ban="electric")).figures.charges == 0


@pytest.mark.parametrize("seed", range(12))
def test_the_search_finds_what_is_proven_under_any_instruments(seed):
    (case, setting), draw = mixed_case(seed), np.random.default_rng(seed)
    ban = [(), ("truck-fuel",), ("*-power",)][draw.integers(3)]
    setting = replace(setting, shipping=WAYS[seed % 3], toll=draw.uniform(0, 2), subsidy=draw.uniform(0, 0.6), ban=ban)
    proven, found = solve(case, setting, EXACT), solve(case, setting)
    assert proven.status == "optimal"
    assert found.figures.paid_cost == pytest.approx(proven.figures.paid_cost, abs=1e-4)


@pytest.mark.parametrize("seed", range(9))
def test_for_one_kind_of_truck_a_toll_equals_a_carbon_price(seed):
    case, setting = mixed_case(seed)
    car, truck = (
        replace(fleet[0], emission=Formula(per_distance=0.7)) for fleet in (case.travel_vehicles, case.goods_vehicles)
    )
    case = replace(case, travel_vehicles=(car,), goods_vehicles=(truck,))
    free = replace(setting, cap=0, penalty=0, credit=None, shipping=WAYS[seed % 3])
    priced, tolled = (solve(case, replace(free, **terms), EXACT).figures for terms in ({"penalty": 3}, {"toll": 2.1}))
    assert (tolled.paid_cost, tolled.charges) == pytest.approx((priced.paid_cost, priced.carbon_cost), abs=1e-4)


@pytest.mark.parametrize("seed", range(9))
def test_no_instrument_avoids_as_much_as_a_carbon_price_for_less(seed):
    case, setting = mixed_case(seed)
    free = replace(setting, cap=0, penalty=0, credit=None, shipping=WAYS[seed % 3])
    others = [{"toll": 0.5}, {"toll": 5}, {"subsidy": 0.6}, {"ban": ("*-fuel",)}, {"ban": ("truck-power",)}]
    rivals = [solve(case, replace(free, **terms), EXACT).figures for terms in others]
    compared = 0
    for penalty in (0, 0.2, 1, 5):
        priced = solve(case, replace(free, penalty=penalty), EXACT).figures
        for rival in rivals:
            assert rival.cost + penalty * rival.emission >= priced.paid_cost - 1e-4
            if rival.emission <= priced.emission:
                assert rival.cost >= priced.cost - 1e-4
                compared += 1
    assert compared
