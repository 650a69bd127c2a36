"""Every move of the single tour's local search, against a recomputation from the case."""

import functools
import itertools
import math
from dataclasses import replace
from enum import IntEnum

import numpy as np
import pytest
from helpers import case_of

from solver import Formula, Options, Vehicle
from solver.jit.decorators import entry, kernel
from solver.jit.reference import by_reference
from solver.jit.rng import below
from solver.model.bounds import cheapest_purchase
from solver.model.setting import Goal
from solver.search.tour import any_stop, any_unvisited
from solver.single_tour import qiga
from solver.single_tour import route as books
from solver.single_tour.covering import bill, chains
from solver.single_tour.covering import moves as covering
from solver.single_tour.freight import (
    cap_fitting,
    empty_stops,
    growing_load,
    quantities,
    reloading,
    repair,
    rerouting,
    sequencing,
    stops,
)
from solver.single_tour.freight import moves as freight
from solver.single_tour.plans import bill_offset
from solver.single_tour.state import ACCEPTED, WORKING
from solver.single_tour.tour import stretches, three_opt

pytestmark = pytest.mark.slow

CARBON_PRICE = 0.5
TRIALS = 60
DIRECT = ("bent direct", "tiered direct")
ALONG = ("bent along", "tiered along", "linear along", "one-way along")
FREIGHT = DIRECT + ALONG
COVERING = ("classic direct", "classic-one-way direct")

PREDICTING = {
    "REARRANGE": ALONG,
    "OR_OPT_ESTIMATE": ("linear along",),
    "SEQUENCE_ESTIMATE": ("linear along", "one-way along"),
    "FETCH": FREIGHT,
    "IDLE_STOP": FREIGHT,
    "SHIFT": FREIGHT,
    "TRADE": FREIGHT,
    "EXCHANGE_UNITS": ("linear direct", "linear along"),
    "ADD_MARKET": COVERING,
    "DROP_MARKET": COVERING,
}
DESCENDING = {
    "THREE_OPT": FREIGHT + COVERING,
    "OR_OPT": ALONG,
    "RELOCATE": ALONG,
    "RESEQUENCE": ("linear along", "one-way along"),
    "SHORT_CUTS": ("one-way direct", "one-way along"),
    "DESCEND": FREIGHT,
    "ADD_DROP": COVERING,
}
DISTURBING = {
    "PERTURB": FREIGHT + COVERING,
    "RUIN": FREIGHT,
    "EXCHANGE_STOPS": FREIGHT,
    "LIGHTEN": FREIGHT,
    "FILL": FREIGHT,
    "PASS_THROUGH": FREIGHT,
    "CLOSE_EMPTY_STOPS": ("strict direct", "strict along"),
    "REBUILD": ("tiered along",),
    "CHANGE_VEHICLES": ("tiered direct",),
    "REROUTE": ("linear along", "tiered along"),
    "EJECTION_CHAIN": COVERING,
    "INSERT_MARKETS": COVERING,
    "RUIN_MARKETS": COVERING,
}
Do = IntEnum("Do", ["RESTORE", "SCRAMBLE", "REPAIR", *PREDICTING, *DESCENDING, *DISTURBING])


@kernel
def some_order_move(route, rng):
    size = route.totals.size
    while True:
        one, two = below(rng, size + 1), below(rng, size + 1)
        move = stretches.or_opt_move(one, two, below(rng, size + 1), near_end_leads=below(rng, 2) == 0)
        if below(rng, 2):
            move = stretches.two_opt_move(one, two)
        if stretches.is_possible(route, move):
            return move


@kernel
def predict(s, do):
    """Make a move, and return the change that it predicted."""
    problem, tariff, route, rng = s.problem, s.tariff, s.route, s.rng
    stop, new, move = any_stop(route, rng), any_unvisited(problem, route, rng, 0), some_order_move(route, rng)
    item, change = below(rng, len(problem.weight)), 0.0
    if do == Do.REARRANGE:
        change = stretches.change_with_loads(problem, tariff, route, move)
        stretches.rearrange(problem, tariff, route, move)
    elif do == Do.OR_OPT_ESTIMATE:
        growing_load.sum_tangents(route)
        change = growing_load.estimated_change(problem, tariff, route, move)
        stretches.rearrange(problem, tariff, route, move)
    elif do == Do.SEQUENCE_ESTIMATE:
        sequencing._fit_rates(problem, tariff, route, s.sequence)
        sequencing._sum_legs(problem, tariff, route, s.sequence, 0, route.totals.size)
        change = sequencing.change(problem, tariff, route, s.sequence, move)
        stretches.rearrange(problem, tariff, route, move)
    elif do == Do.FETCH:
        market, limit = new if below(rng, 2) else stop, repair.largest_load(problem)
        load = repair.basket(problem, route, s.buyer, market, limit, generous=True, take=False)[0]
        errand = repair.Errand(market, limit, generous=True)
        quote, after = repair._quote(problem, tariff, route, s.buyer, errand)
        if 0 < load * quote < math.inf:
            change = load * quote  # The going rates are 0 here, so that a quote is the whole cost.
            repair.fetch(problem, tariff, route, s.buyer, errand, after)
    elif do == Do.IDLE_STOP and new:
        stops.enter(problem, tariff, route, new, route.position[stop])
        change = stops.idle_detour(problem, tariff, route, route.position[new])
    elif do == Do.SHIFT:
        change = -quantities._shift(problem, tariff, route, item)
    elif do == Do.TRADE:
        change = -quantities._trade(problem, tariff, route, rng, item, (item + 1) % len(problem.weight))
    elif do == Do.EXCHANGE_UNITS:
        target = any_stop(route, rng)
        units = quantities.movable(problem, route, item, stop, target)
        if units and target != stop:
            cost, emission = cap_fitting.exchange_effect(problem, route, item, stop, target, units)
            change = cost + CARBON_PRICE * emission
            quantities.move(problem, tariff, route, item, stop, target, units)
    elif do == Do.ADD_MARKET and new:
        extra, after = books.least_detour(tariff, route, new)
        change = extra - route.worth[new]
        covering._add(tariff, route, s.cover, new, after)
    elif do == Do.DROP_MARKET and route.relief[stop] == 0:
        change = route.worth[stop] - books.stop_detour(tariff.legs, route, route.position[stop])
        covering._drop(tariff, route, s.cover, stop)
    return change


@kernel
def descend(s, do):
    problem, tariff, route, rng = s.problem, s.tariff, s.route, s.rng
    books.activate_all(route)
    if do == Do.THREE_OPT:
        three_opt.optimise_order(problem, tariff, route)
    elif do == Do.OR_OPT:
        growing_load.sum_tangents(route)
        growing_load.or_opt(problem, tariff, route, rng, any_stop(route, rng))
    elif do == Do.RELOCATE:
        stops._relocate(problem, tariff, route, any_stop(route, rng))
    elif do == Do.RESEQUENCE:
        sequencing.resequence(problem, tariff, route, s.sequence, rng, heat=0.0, steps=5)
    elif do == Do.SHORT_CUTS:
        stops.add_short_cuts(problem, tariff, route)
    elif do == Do.DESCEND:
        freight.descend(problem, tariff, route, rng, math.inf)
    elif do == Do.ADD_DROP:
        covering.add_drop(problem, tariff, route, s.cover, rng, shortage_penalty=0.0, blink=0.0)


@kernel
def disturb(s, do):
    problem, tariff, route, buyer, rng = s.problem, s.tariff, s.route, s.buyer, s.rng
    stop = any_stop(route, rng)
    if do == Do.PERTURB:
        three_opt.perturb_order(problem, tariff, route, rng)
    elif do == Do.RUIN:
        freight._ruin(problem, tariff, route, rng, stop)
    elif do == Do.EXCHANGE_STOPS:
        freight._exchange(problem, tariff, route, buyer, rng, stop)
    elif do == Do.LIGHTEN:
        freight._lighten(problem, tariff, route, rng)
    elif do == Do.FILL:
        freight._fill(problem, tariff, route, buyer, rng, besides=0)
    elif do == Do.PASS_THROUGH:
        freight._pass_through(problem, tariff, route, rng, stop)
    elif do == Do.CLOSE_EMPTY_STOPS:
        freight._pass_through(problem, tariff, route, rng, stop)
        empty_stops.close_empty_stops(problem, tariff, route)
    elif do == Do.REBUILD:
        freight._rebuild_along(problem, tariff, route, rng)
    elif do == Do.CHANGE_VEHICLES:
        reloading.change_vehicles(problem, tariff, route, buyer.loading, rng)
    elif do == Do.REROUTE:
        rerouting.reroute(problem, tariff, route, buyer, rng)
    elif do == Do.EJECTION_CHAIN:
        chains.ejection_chain(problem, tariff, route, s.cover, rng, heat=0.5)
    elif do == Do.INSERT_MARKETS:
        covering._force_insertions(problem, tariff, route, s.cover, rng)
    elif do == Do.RUIN_MARKETS:
        covering._ruin(problem, tariff, route, s.cover, rng)


@entry
def make(arrays, do):
    s = by_reference(arrays)
    problem, tariff, route, rng, change = s.problem, s.tariff, s.route, s.rng, 0.0
    books.clear_tabu(route)
    if do == Do.RESTORE:
        books.copy(s.store, ACCEPTED, WORKING)
        bill.mark_visited(route, s.cover)
    elif do == Do.REPAIR and problem.covering:
        covering.add_drop(problem, tariff, route, s.cover, rng, shortage_penalty=0.0, blink=0.0)
    elif do == Do.REPAIR:
        repair.restock(problem, tariff, route, s.buyer, rng, centre=0, top_up=True, spared=0)
    elif do == Do.SCRAMBLE:
        for _ in range(0 if problem.covering else 10):
            item, source, target = below(rng, len(problem.weight)), any_stop(route, rng), any_stop(route, rng)
            spare = (repair.largest_load(problem) - route.load[target]) // problem.weight[item]
            units = min(quantities.movable(problem, route, item, source, target), spare)
            quantities.move(problem, tariff, route, item, source, target, units)
        three_opt.perturb_order(problem, tariff, route, rng)
    elif do < Do.THREE_OPT:
        change = predict(s, do)
    elif do < Do.PERTURB:
        descend(s, do)
    else:
        disturb(s, do)
    books.priced_value(problem, tariff, route)
    return change


def case_named(name):
    words = ["instance.markets=30", "instance.price_spread=0.5"]
    if name.startswith("classic"):
        words += ["fleet=classic", "instance.availability=[0,3]", "instance.demand=[15,12,9]"]
    elif name == "tiered":
        words += ["fleet=freight", "instance.weight=10", "instance.width=250"]
    case = case_of(*words)
    if name in ("linear", "one-way", "strict"):
        formula = Formula(fixed=2, per_distance=0.3, per_load_distance=0.002)
        car, truck = Vehicle("car", Formula(per_distance=1)), Vehicle("truck", formula, formula)
        case = replace(case, travel_vehicles=(car,), goods_vehicles=(truck,))
    if name.endswith(("one-way", "strict")):
        longer = np.random.default_rng(0).uniform(0.2, 3, case.distance.shape)
        case = replace(case, distance=case.distance * longer, empty_stops=name != "strict")
    return case


@functools.cache
def searched(scene):
    """A case, and a search that has accepted a good route for it."""
    name, shipping = scene.split()
    case = case_named(name)
    search, population = qiga.prepare(case, Goal(0.0, 0.0, CARBON_PRICE, CARBON_PRICE, np.inf), shipping, Options())
    qiga.evolve(search, population, 30_000, False)
    search.buyer.going_rate[:] = 0
    return case, search


def fare(case, vehicles, leg, load):
    """The least cost of a trip, with its emission at the carbon price."""
    least, distance = math.inf, case.distance[leg]
    for vehicle in vehicles:
        if vehicle.carries(min(load, case.total_load)):  # A surplus awaits its repair, and needs no larger vehicle.
            surcharge = 0.0 if vehicle.leg_cost is None else vehicle.leg_cost[leg][1]
            emission = vehicle.emission(distance, load)
            least = min(least, vehicle.cost(distance, load) + surcharge + CARBON_PRICE * emission)
    return least


def checked_cost(case, search):
    """The working route's cost from the case alone, once its books are seen to agree."""
    route = search.route
    tour = route.tour[: route.totals["size"] + 2]
    assert tour[0] == tour[-1] == 0
    assert route.position[tour[:-1]].tolist() == list(range(len(tour) - 1))
    assert (route.position >= 0).sum() == len(tour) - 1
    stock = case.stock * (route.position > 0)[:, None]
    cost = sum(fare(case, case.travel_vehicles, leg, 0.0) for leg in itertools.pairwise(tour))
    if search.problem.covering:
        assert route.totals["short"] == np.maximum(case.demand - stock.sum(axis=0), 0).sum()
        if route.totals["short"]:
            return math.inf
        bought = cheapest_purchase(case.price, stock, case.demand)
    else:
        bought = route.bought.T
        assert ((bought >= 0) & (bought <= stock) & (bought % 1 == 0)).all()
        assert (bought.sum(axis=0) + route.missing == case.demand).all()
        loads = bought[tour[:-1]] @ case.weight
        for (here, there), load, aboard in zip(itertools.pairwise(tour), loads, np.cumsum(loads), strict=True):
            if search.problem.along:
                cost += fare(case, case.goods_vehicles, (here, there), aboard)
            elif load:
                cost += fare(case, case.goods_vehicles, (here, 0), load)
    cost += (bought * case.price).sum()
    assert route.totals["bill"] + bill_offset(case, search) + route.totals["logistics"] == pytest.approx(cost)
    return cost


def trials(move, scene):
    """For each of some scrambled routes: the cost before the move, the change predicted, and the cost after."""
    case, search = searched(scene)
    has_changed = False
    for seed in range(TRIALS):
        search.rng[0] = seed
        make(search, int(Do.RESTORE))
        make(search, int(Do.SCRAMBLE))
        if move == "DROP_MARKET":
            make(search, int(Do.INSERT_MARKETS))
        before = checked_cost(case, search)
        predicted = make(search, int(Do[move]))
        after = checked_cost(case, search)
        has_changed |= after != before
        yield before, predicted, after
    assert has_changed


def each(moves):
    return pytest.mark.parametrize(("move", "scene"), [(move, scene) for move in moves for scene in moves[move]])


@each(PREDICTING)
def test_a_predicted_change_equals_a_recomputation(move, scene):
    for before, predicted, after in trials(move, scene):
        assert after - before == pytest.approx(predicted, abs=1e-6 * before)


@each(DESCENDING)
def test_a_descent_never_loses_and_keeps_the_demand_met(move, scene):
    for before, _, after in trials(move, scene):
        assert after <= before * (1 + 1e-9)
        assert searched(scene)[1].route.totals["short"] == 0


@each(DISTURBING)
def test_a_disturbance_keeps_the_books_and_is_repaired(move, scene):
    case, search = searched(scene)
    route = search.route
    for _ in trials(move, scene):
        if not case.empty_stops:
            assert route.load[route.position > 0].all()
        make(search, int(Do.REPAIR))
        assert route.totals["short"] == 0 and checked_cost(case, search) < math.inf
