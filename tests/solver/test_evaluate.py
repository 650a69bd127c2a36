from dataclasses import replace

import numpy as np
import pytest
from helpers import case_of, proven_settings

from solver import Case, Formula, InvalidPlan, Item, Plan, Setting, Stop, Vehicle, evaluate
from solver.model.substitutes import Demand

CAR = Vehicle("car", Formula(per_distance=1), Formula(per_distance=2), (0.5, 2))
VAN = Vehicle("van", Formula(fixed=3, per_load_distance=1), Formula(per_load=1, load_exponent=2), capacity=8)
CASE = Case(
    "two markets",
    ("depot", "a", "b"),
    np.array([[0, 1, 2], [3, 0, 4], [5, 6, 0.0]]),
    (Item("rice", 4, 2),),
    np.array([[0], [10], [20.0]]),
    np.array([[0], [3], [9]]),
    (CAR,),
    (VAN,),
)
STOPS = (Stop("a", "car", "van", {"rice": 3}), Stop("b", "car", "van", {"rice": 1}), Stop("depot", "car"))


def test_every_reference_plan_has_its_figures():
    checked = 0
    for case, setting, optimum in proven_settings():
        if optimum:
            plan = Plan(optimum["shipping"], tuple(Stop(**stop) for stop in optimum["stops"]))
            figures = evaluate(case, setting, plan)
            for name in ("cost", "emission", "paid_cost"):
                assert getattr(figures, name) == pytest.approx(optimum[name], rel=1e-12)
            assert figures.travel_cost + figures.transport_cost == pytest.approx(optimum["logistics_cost"])
            checked += 1
    assert checked == 40


@pytest.mark.parametrize(
    ("loads", "printed"), [((100, 58, 96, 96), 1683.46), ((94, 89, 81, 86), 1660.75), ((87, 95, 85, 83), 1660.62)]
)
def test_the_paper_fleet_emits_what_the_papers_tables_show(loads, printed):
    case = case_of("instance.demand=[350]", "instance.availability=[100,100]")
    case = replace(case, travel_vehicles=(Vehicle("foot"),))
    stops = [Stop(f"m{n + 1}", "foot", "type-1", {"rice": load}) for n, load in enumerate(loads)]
    plan = Plan("direct", (*stops, Stop("depot", "foot")))
    assert evaluate(case, Setting(), plan).emission == pytest.approx(printed, abs=0.01)


def test_direct_ships_from_each_market_and_along_carries_all_bought_so_far():
    direct = evaluate(CASE, Setting(), Plan("direct", STOPS))
    assert (direct.transport_cost, direct.emission) == (3 + 6 * 3 + 3 + 2 * 5, 20 + 36 + 4)
    along = evaluate(CASE, Setting(), Plan("along", (*STOPS[:2], Stop("depot", "car", "van"))))
    assert (along.transport_cost, along.emission) == (3 + 3 + 6 * 4 + 3 + 8 * 5, 20 + 0 + 36 + 64)


@pytest.mark.parametrize(
    ("measure", "alpha", "cost"),
    [
        ("crisp", 0, 94),
        ("possibility", 0.2, 90),
        ("necessity", 0.2, 96),
        ("credibility", 0.1, 90),
        ("credibility", 1, 104),
    ],
)
def test_risk_measures_read_the_triangle(measure, alpha, cost):
    figures = evaluate(CASE, Setting(measure=measure, alpha=alpha), Plan("direct", STOPS))
    assert (figures.cost_low, figures.cost_mode, figures.cost_high) == (89, 94, 104)
    assert figures.cost == pytest.approx(cost)


@pytest.mark.parametrize(("cap", "credit", "bill"), [(50, 1, 30), (70, 1, -10), (70, None, -30), (70, 5, -50)])
def test_the_carbon_bill(cap, credit, bill):
    assert evaluate(CASE, Setting(cap, 3, credit), Plan("direct", STOPS)).paid_cost == 94 + bill


@pytest.mark.parametrize(
    ("stops", "rule"),
    [
        (STOPS[:2], "end at the depot"),
        (STOPS[1:], "demand is 4"),
        ((STOPS[1], *STOPS), "twice"),
        ((Stop("a", "car", "van", {"rice": 4}), STOPS[2]), "up to 3"),
        ((Stop("b", "car", "van", {"rice": 5}), STOPS[2]), "cannot carry"),
        ((Stop("b", "car", "van", {"rice": 3.5}), STOPS[2]), "whole"),
        ((Stop("b", "car", None, {"rice": 4}), STOPS[2]), "no goods vehicle"),
        ((Stop("b", "van", "van", {"rice": 4}), STOPS[2]), "no travel vehicle"),
        ((*STOPS[:2], Stop("depot", "car", "van")), "nothing for it to do"),
    ],
)
def test_each_broken_rule_is_named(stops, rule):
    with pytest.raises(InvalidPlan, match=rule):
        evaluate(CASE, Setting(), Plan("direct", stops))


def test_the_limit_is_hard_and_may_be_met():
    assert evaluate(CASE, Setting(max_emission=60), Plan("direct", STOPS)).emission == 60
    with pytest.raises(InvalidPlan, match="above the limit"):
        evaluate(CASE, Setting(max_emission=59.99), Plan("direct", STOPS))


def test_substitution_rounds_half_up_and_stops_at_zero():
    demand = Demand(np.array([10, 3, 7]), np.array([35.0, 100, 1]), np.zeros(3), [(0, 1)]).units(0.1, 0.0, 0.0)
    assert demand.tolist() == [7, 0, 7]
