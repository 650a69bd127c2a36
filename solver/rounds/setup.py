"""From a case to the arrays of a search for rounds, and between those and plans."""

import math

import numpy as np

from solver.jit.rng import new_rng
from solver.model.bounds import cheapest_purchase
from solver.model.case import ROUNDING, Case
from solver.model.plan import Plan, Stop
from solver.model.setting import Goal, at_stance
from solver.rounds.state import BEST, NONE, TOTALS, Objective, Rounds, RoundsSearch, Supply, Trucks
from solver.single_tour.parameters import ROUNDS
from solver.single_tour.setup import fleet_of, share_of_short_cuts

MOST_ROUNDS, MOST_NUMBERS = 2500, 2**23
"""Bounds on the arrays: the rounds, and the quantities of one plan."""


def new_rounds_search(case: Case, goal: Goal, seed: int) -> RoundsSearch:
    vehicles, total = case.goods_vehicles, case.total_load
    fleet = fleet_of(vehicles, goal.stance, total)
    trucks = Trucks(
        fleet,
        np.array([v.cost_per_round * at_stance(v.cost_range[0], 1.0, v.cost_range[1], goal.stance) for v in vehicles]),
        np.array([vehicle.range * (1 + ROUNDING / 2) for vehicle in vehicles]),
        np.array([MOST_ROUNDS if v.count is None else min(v.count, MOST_ROUNDS) for v in vehicles]),
        float(fleet.capacity.max()),
        any(v.cost.per_load or v.emission.per_load for v in vehicles),
    )
    far, usual_leg = float((case.distance[0] + case.distance[:, 0]).max()), float(case.distance.mean())
    loads = [min(vehicle.capacity, total) for vehicle in vehicles]
    cost = max(v.cost_per_round + v.cost(far, load) for v, load in zip(vehicles, loads, strict=True)) or 1.0
    emission = max(v.emission(far, load) for v, load in zip(vehicles, loads, strict=True)) or usual_leg or 1.0
    supply = _supply(case, goal, 100 * (cost + goal.penalty * emission))
    limit = float(goal.limit) * (1 + ROUNDING / 2)
    objective = Objective(float(goal.cap), float(goal.penalty), float(goal.credit), limit, 1e-7 * cost / emission)
    rounds = _rounds(case, supply, trucks)
    rounds.totals["fine"] = cost / emission if limit < math.inf else 0.0
    return RoundsSearch(supply, trucks, objective, rounds, new_rng(seed))


def _supply(case: Case, goal: Goal, shortage_cost: float) -> Supply:
    distance, in_stock = np.array(case.distance, np.float64, order="C"), case.stock > 0
    embodied = 0.0 * case.price if case.goods_emission is None else case.goods_emission
    priced = case.price + goal.credit * embodied
    last = np.where(cheapest_purchase(priced, case.stock, case.demand) > 0, priced, -1).argmax(axis=0)
    usual = np.stack([rate[last, np.arange(len(last))] for rate in (case.price, embodied)], 1).astype(np.float64)
    weight = np.where(case.weight > 0, case.weight, 1e-13 * max(case.total_load, 1.0))
    premium = (case.price - usual[:, 0] + goal.penalty * (embodied - usual[:, 1])) / weight
    item = np.argsort(np.where(in_stock, premium, np.inf), axis=1, kind="stable")[:, : in_stock.sum(axis=1).max()]
    price, emission, stock = (
        np.take_along_axis(each, item, 1).astype(np.float64) for each in (case.price, embodied, case.stock)
    )
    sellers = np.argwhere(stock > 0)
    sold = item[tuple(sellers.T)]
    order = np.lexsort((premium[sellers[:, 0], sold], sold))
    return Supply(
        distance=distance,
        into=distance if np.array_equal(distance, distance.T) else distance.T.copy(),
        near=np.ascontiguousarray(1 + np.argsort(distance[:, 1:], axis=1, kind="stable")[:, : ROUNDS.neighbours]),
        offers=in_stock.sum(axis=1),
        item=np.ascontiguousarray(item),
        price=np.ascontiguousarray(price),
        embodied=np.ascontiguousarray(emission),
        stock=np.ascontiguousarray(stock),
        demand=case.demand.astype(np.float64),
        weight=weight,
        usual=np.ascontiguousarray(usual),
        first_seller=np.searchsorted(sold[order], np.arange(len(case.items) + 1)),
        sellers=np.ascontiguousarray(sellers[order]),
        splits=bool(case.demand.max() > 1),
        empty_stops=bool(case.empty_stops),
        short_cuts=bool(case.empty_stops) and share_of_short_cuts(distance) > 0.02,
        total_load=float(case.demand @ weight),
        shortage_cost=shortage_cost + float((case.price + goal.penalty * embodied).max(axis=0) @ case.demand),
    )


def _rounds(case: Case, supply: Supply, trucks: Trucks) -> Rounds:
    (places, offers), items, vehicles = supply.item.shape, len(case.items), len(trucks.most_rounds)
    smallest = max(float(trucks.fleet.capacity.min()), float(supply.weight.min()))
    most = 2 * case.total_load / smallest + places + (case.demand.sum() if trucks.bent else 0)
    count = int(min(most, case.demand.sum(), trucks.most_rounds.sum(), MOST_ROUNDS)) + 1
    length = min(places + 1, max(MOST_NUMBERS // (count * offers), 8))
    return Rounds(
        size=np.zeros((3, count), np.int64),
        vehicle=np.full((3, count), NONE),
        stop=np.zeros((3, count, length), np.int64),
        units=np.zeros((3, count, length, offers)),
        aboard=np.zeros((count, length)),
        driven=np.zeros((count, length)),
        figures=np.zeros((count, vehicles + 1, 2)),
        left=supply.stock.copy(),
        missing=supply.demand.copy(),
        used=np.zeros(vehicles, np.int64),
        home=np.zeros(places, np.int64),
        touched=np.zeros(count, np.int64),
        is_touched=np.zeros(count, np.int64),
        wanted=np.zeros(items, np.int64),
        keys=np.zeros(items),
        multiplier=np.zeros(items),
        worth=np.zeros(items),
        totals=np.zeros(1, TOTALS)[0],
    )


def best_plan(case: Case, search: RoundsSearch) -> Plan | None:
    """The plan in the BEST slot, unless it breaks a rule."""
    rounds, stops = search.rounds, []
    if not rounds.totals["best"] < 1e100:
        return None
    for number in np.flatnonzero(rounds.size[BEST]):
        truck = case.goods_vehicles[rounds.vehicle[BEST, number]].name
        for at, market in enumerate(rounds.stop[BEST, number, 1 : rounds.size[BEST, number] + 1].tolist(), 1):
            lines = sorted(
                zip(search.supply.item[market].tolist(), rounds.units[BEST, number, at].tolist(), strict=True)
            )
            stops.append(Stop(case.places[market], None, truck, {case.items[k].name: int(n) for k, n in lines if n}))
        stops.append(Stop(case.places[0], None, truck))
    return Plan("rounds", tuple(stops))


def load_plan(case: Case, search: RoundsSearch, plan: Plan) -> None:
    """Put a plan in the BEST slot, for `restart` to take up."""
    rounds, number = search.rounds, 0
    places, trucks = {name: at for at, name in enumerate(case.places)}, [v.name for v in case.goods_vehicles]
    rounds.size[BEST], rounds.vehicle[BEST] = 0, NONE
    for stop in plan.stops:
        at, market = rounds.size[BEST, number] + 1, places[stop.place]
        rounds.stop[BEST, number, at], rounds.vehicle[BEST, number] = market, trucks.index(str(stop.goods_vehicle))
        rounds.units[BEST, number, at] = [stop.bought.get(case.items[k].name, 0) for k in search.supply.item[market]]
        rounds.size[BEST, number] += market != 0
        number += market == 0
