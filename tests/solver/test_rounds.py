"""Rounds of trucks, and the coverage of emissions."""

import itertools
import math
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from helpers import SHARED, case_of, needs_libraries, refusal, tiny_problem, with_depots_and_hours

from solver import Case, Formula, InvalidPlan, Item, Options, Plan, Setting, Stop, Vehicle, evaluate, solve
from solver.model.setting import Goal
from solver.rounds.parameters import FOUNDER
from solver.rounds.schedule import Annealer
from solver.rounds.setup import best_plan, new_rounds_search
from solver.solvers import load_solver

ROUNDS = Setting(shipping="rounds")
VRP = """NAME: three\nTYPE: CVRP\nDIMENSION: 4\nEDGE_WEIGHT_TYPE: EUC_2D\nCAPACITY: 10
NODE_COORD_SECTION\n1 3 4\n2 0 0\n3 6 8\n4 0 7\nDEMAND_SECTION\n1 4\n2 0\n3 6\n4 5\nDEPOT_SECTION\n2\n-1\nEOF"""


def with_goods(case, draw):
    energy = [replace(v, energy=str(draw.choice(["fuel", "power"]))) for v in case.goods_vehicles]
    coverage = [("fuel", "goods"), ("goods",), ("fuel", "power", "goods"), ("fuel",)][draw.integers(4)]
    return replace(
        case, goods_vehicles=tuple(energy), goods_emission=draw.uniform(0, 6, case.price.shape), coverage=coverage
    )


def tiny_rounds(seed, markets=3):
    (case, setting), draw = tiny_problem(seed, markets=markets, units=2), np.random.default_rng(seed)
    trucks = tuple(
        replace(
            truck,
            capacity=draw.uniform(2.5, 4),
            cost_per_round=draw.uniform(0, 9),
            range=draw.uniform(25, 70),
            count=count,
        )
        for truck, count in zip(case.goods_vehicles or case.travel_vehicles, (None, 1), strict=False)
    )
    items = tuple(replace(item, demand=min(item.demand, 3 - k)) for k, item in enumerate(case.items))
    case = replace(case, goods_vehicles=trucks, items=items)
    return with_goods(case, draw) if seed % 2 else case, replace(setting, shipping="rounds")


def exhaustive(case, setting):
    """The least paid cost of all plans, from the evaluator alone."""
    rounds = []
    for truck, size, depot in itertools.product(case.goods_vehicles, (1, 2, 3), case.places[: case.depots]):
        for order in itertools.permutations(case.markets, size):
            for units in itertools.product(*(range(n + 1) for market in order for n in case.stock[market])):
                bought = np.zeros_like(case.stock)
                bought[list(order)] = np.reshape(units, (size, -1))
                if bought.any() and (bought.sum(axis=0) <= case.demand).all():
                    names = [item.name for item in case.items]
                    stops = [
                        Stop(case.places[m], None, truck.name, dict(zip(names, bought[m].tolist(), strict=True)))
                        for m in order
                    ]
                    plan = Plan("rounds", (*stops, Stop(depot, None, truck.name)))
                    part = tuple(
                        Item(item.name, int(n), item.weight)
                        for item, n in zip(case.items, bought.sum(axis=0), strict=True)
                    )
                    try:
                        figures = evaluate(replace(case, items=part), replace(setting, max_emission=None), plan)
                    except InvalidPlan:
                        continue
                    rounds.append(((truck.name, depot, bought.tobytes()), bought, figures.cost, figures.emission, plan))
    rounds = [a for a in rounds if not any(a[0] == b[0] and b[2] < a[2] and b[3] <= a[3] for b in rounds)]

    def best(first, bought, stops):
        if (bought.sum(axis=0) == case.demand).all():
            try:
                return evaluate(case, setting, Plan("rounds", stops)).paid_cost
            except InvalidPlan:
                return math.inf
        more = ((at, bought + each[1], each[4]) for at, each in enumerate(rounds[first:], first))
        fitting = [m for m in more if (m[1] <= case.stock).all() and (m[1].sum(axis=0) <= case.demand).all()]
        return min((best(at, total, stops + plan.stops) for at, total, plan in fitting), default=math.inf)

    return best(0, np.zeros_like(case.stock), ())


@pytest.mark.parametrize("empty_stops", [True, False])
@pytest.mark.parametrize("seed", range(24))
def test_exact_and_qiga_agree_with_exhaustive_search(seed, empty_stops):
    case, setting = tiny_rounds(seed)
    if not empty_stops:  # Some roads are then far longer than a way round.
        longer = np.where(np.random.default_rng(seed).random(case.distance.shape) < 0.4, 4, 0.5)
        case = replace(case, distance=case.distance * longer, empty_stops=False)
    best, proven = (
        exhaustive(case, setting),
        solve(case, setting, Options("exact", effort=1e-5, without=("local_search",))),
    )
    assert proven.status == ("optimal" if best < math.inf else "infeasible")
    for result in (proven, solve(case, setting)):
        assert (result.figures.paid_cost if result.plan else math.inf) == pytest.approx(best, abs=1e-4)


@pytest.mark.parametrize("seed", range(24))
def test_they_agree_with_it_on_two_depots_with_hours(seed):
    case, setting = tiny_rounds(seed, markets=4)
    case = with_depots_and_hours(case, np.random.default_rng(seed), depots=2)
    if seed % 3 == 0:
        setting = replace(setting, toll=0.7)
    best = exhaustive(case, setting)
    proven = solve(case, setting, Options("exact", effort=1e-5, without=("local_search",)))
    assert proven.status == ("optimal" if best < math.inf else "infeasible")
    for result in (proven, solve(case, setting)):
        assert (result.figures.paid_cost if result.plan else math.inf) == pytest.approx(best, abs=1e-4)


def two_depots(**changes):
    """The depots are 10 km from the market and 30 km from each other. A call takes half an hour."""
    truck = Vehicle("t", Formula(per_distance=1), cost_range=(1, 2), speed=20, cost_per_hour=8, **changes)
    distance = np.array([[0, 30, 10], [30, 0, 10], [10, 10, 0]], float)
    item, stock = Item("a", 5, depot_demand=(2, 3)), np.array([[0], [0], [5]])
    places, service = ("north", "south", "m"), np.array([9, 9, 0.5])
    return Case("two", places, distance, (item,), 0.0 * stock, stock, (), (truck,), depots=2, service_time=service)


def test_the_evaluator_holds_rounds_to_their_depots_and_hours():
    def plan(*rounds):
        stops = ((Stop("m", None, "t", {"a": units}), Stop(depot, None, "t")) for depot, units in rounds)
        return Plan("rounds", tuple(itertools.chain(*stops)))

    right = plan(("north", 2), ("south", 3))
    figures = evaluate(two_depots(), ROUNDS, right)
    assert (figures.cost, figures.cost_high) == (2 * (20 + 8 * 1.5), 4 * (20 + 8 * 1.5))
    assert [stop.hours for stop in figures.stops] == [1, 0.5, 1, 0.5]
    for case, wrong, rule in (
        (two_depots(), plan(("north", 3), ("south", 2)), "brings 3 of a to north, whose demand is 2"),
        (two_depots(depot="north"), right, "works from north, and not from south"),
        (two_depots(shift=1.4), right, "1.5 hours is longer than the shift"),
        (two_depots(), Plan("rounds", (*right.stops[:2], right.stops[3])), "must visit a market"),
    ):
        with pytest.raises(InvalidPlan, match=rule):
            evaluate(case, ROUNDS, wrong)


def test_simple_arguments_know_of_depots_and_hours():
    assert solve(two_depots(depot="north"), ROUNDS).reason == "south has a demand, and no truck works from there"
    assert "a is short within a shift" in solve(two_depots(shift=1.4), ROUNDS).reason
    assert solve(two_depots(shift=1.5), ROUNDS).figures.cost == 64
    with pytest.raises(ValueError, match="2 depots, and shipping=along serves only one"):
        solve(two_depots(), Setting(shipping="along"))


def test_a_moved_demand_keeps_the_depots_shares():
    item = Item("a", 10, depot_demand=(5, 3, 2, 0))
    assert [item.with_demand(units).depot_demand for units in (20, 7, 0)] == [(10, 6, 4, 0), (4, 2, 1, 0), (0, 0, 0, 0)]


def annealed(case, goal, relaxed, effort):
    """The score of the best plan after a run, and that plan."""
    load_solver("qiga", "rounds")
    search = new_rounds_search(case.covered, goal, 0)
    annealer = Annealer(case, search, Options(effort=effort))
    annealer.run(FOUNDER, until=0.0)
    annealer.run(FOUNDER, until=1.0, relaxed=relaxed)
    assert (search.rounds.missing >= 0).all() and (search.rounds.left >= 0).all()
    return float(search.rounds.totals["best"]), best_plan(case, search)


@pytest.mark.parametrize("seed", range(1, 25))
def test_a_run_with_the_demand_relaxed_ends_at_the_proven_optimum(seed):
    case, goal = tiny_rounds(seed)[0], Goal(0.0, 0.0, 0.5, 0.5, math.inf)
    (best, plan), setting = annealed(case, goal, relaxed=True, effort=1), replace(ROUNDS, penalty=0.5)
    proven = solve(case, setting, Options("exact", effort=1e-5, without=("local_search",)))
    assert proven.status == ("optimal" if plan else "infeasible")
    if plan:
        assert evaluate(case, setting, plan).paid_cost == pytest.approx(best, rel=1e-5)
        assert best == pytest.approx(proven.figures.paid_cost, rel=1e-5)


def test_relaxing_the_demand_finds_cheaper_rounds_where_the_trucks_are_full():
    region = "fleet=freight", "instance.markets=60", "instance.weight=100", "instance.demand=[1500,1300]"
    case, goal = case_of(*region, "instance.price_spread=0.05"), Goal(0.0, 0.0, 0.0, 0.0, math.inf)
    plain, relaxed = (evaluate(case, ROUNDS, annealed(case, goal, each, effort=0.3)[1]) for each in (False, True))
    assert relaxed.paid_cost < plain.paid_cost - 0.01 * plain.transport_cost


@pytest.mark.parametrize("seed", range(20))
def test_the_other_ways_weigh_the_goods_emission_as_the_exact_solver_does(seed):
    case, setting = tiny_problem(seed, markets=4, units=4)
    case = with_goods(case, np.random.default_rng(seed))
    found, proven, plain = (solve(case, setting, Options(name)) for name in ("qiga", "exact", "sga"))
    assert proven.status in ("optimal", "infeasible") and bool(found.plan) == bool(proven.plan)
    if proven.plan:
        assert found.figures.paid_cost == pytest.approx(proven.figures.paid_cost, abs=1e-4)
        assert not plain.plan or plain.figures.paid_cost >= proven.figures.paid_cost - 1e-4
        everything = evaluate(replace(case, coverage=("fuel", "power", "goods")), Setting(), found.plan)
        assert found.figures.emission <= found.figures.total_emission == pytest.approx(everything.emission)


def test_the_evaluator_prices_rounds_and_holds_them_to_every_rule():
    truck = Vehicle("t", Formula(1, 2), Formula(per_load_distance=1), (1, 2), 5, cost_per_round=10, range=9, count=2)
    case = replace(tiny_problem(0)[0], items=(Item("a", 7),), goods_vehicles=(truck,), distance=3 - 3 * np.eye(4))
    case = replace(case, price=np.ones((4, 1)), available=np.array([[0], [6], [5], [5]]))

    def plan(*rounds):
        stops = (Stop(f"p{m}", None, "t", {"a": n} if n else {}) for each in rounds for m, n in (*each, (0, 0)))
        return Plan("rounds", tuple(stops))

    figures = evaluate(case, ROUNDS, plan([(1, 4)], [(1, 2), (2, 1)]))
    assert (figures.transport_cost, figures.cost_high, figures.emission) == (20 + 5 * 7, 7 + 110, 3 * (4 + 2 + 3))
    for rounds, rule in (
        (([(1, 6)], [(2, 1)]), "cannot carry"),
        (([(1, 4)], [(1, 3)]), "past its stock"),
        (([(1, 1), (2, 1), (3, 1)], [(1, 4)]), "range"),
        (([(1, 3)], [(2, 2)], [(3, 2)]), "more than 2 rounds"),
        (([(1, 2), (1, 2)], [(2, 3)]), "twice"),
    ):
        with pytest.raises(InvalidPlan, match=rule):
            evaluate(case, ROUNDS, plan(*rounds))


def test_a_vrp_file_ships_in_rounds_from_its_depot():
    Path("a.vrp").write_text(VRP)
    assert solve(case_of(Path("a.vrp")), ROUNDS).figures.paid_cost == 20 + 14
    Path("a.vrp").write_text(VRP.replace("DEPOT_", "TIME_WINDOW_SECTION\n1 0 9\nDEPOT_"))
    assert "TIME_WINDOW_SECTION is not supported" in refusal("solve", "a.vrp")


@needs_libraries
@pytest.mark.parametrize(("name", "best"), [("X-n101-k25", 27591), ("M-n101-k10-C51-V5", 542), ("X120-FSMF", 26778.84)])
def test_published_instances_come_near_their_best_known_values(name, best):
    assert -1e-6 < solve(case_of(SHARED / f"vrplib/{name}.vrp"), ROUNDS).figures.paid_cost / best - 1 < 0.02


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("solver=sga", "does not support shipping=rounds"),
        ("fleet=classic", "needs goods vehicles"),
        ("fleet=freight instance.weight=1e6", "the limit for shipping=rounds is 500"),
    ],
)
def test_what_rounds_cannot_do_is_refused_at_once(words, message):
    assert message in refusal("solve", "shipping=rounds", *words.split())


def test_the_exact_solver_ends_where_units_cannot_be_shared_out_evenly():
    """Two rounds hold the load of 6, but not the three units."""
    truck = Vehicle("t", Formula(per_distance=1), capacity=3)
    case = replace(tiny_problem(0)[0], items=(Item("a", 3, 2),), goods_vehicles=(truck,), distance=1 - np.eye(4))
    case = replace(case, price=np.zeros((4, 1)), available=np.array([[0], [3], [0], [0]]))
    result = solve(case, ROUNDS, Options("exact", time_limit=10))
    assert (result.status, result.figures.paid_cost) == ("optimal", 6)
