"""From a case to the arrays of a search for rounds, and between those and plans."""

import itertools
import math
from dataclasses import replace

import numpy as np

from solver.jit.rng import new_rng
from solver.model.bounds import cheapest_purchase
from solver.model.case import ROUNDING, Case, Floats, Ints, Vehicle
from solver.model.fuzzy import at_stance
from solver.model.plan import Plan, Stop
from solver.model.setting import Goal
from solver.rounds.parameters import FINE, NEIGHBOURS, SHORT_CUTS
from solver.rounds.state import ANY_DEPOT, BEST, NO_VEHICLE, SLOTS, TOTALS, Needs, Rounds, RoundsSearch, Supply, Trucks
from solver.search.cases import share_of_short_cuts, unit_weights
from solver.search.fleet import COST, EMISSION, fleet_of
from solver.search.objective import objective_of
from solver.search.violation import is_feasible

MOST_ROUNDS, MOST_NUMBERS = 2500, 2**23
"""Bounds on the arrays: the rounds, and the quantities of one plan."""
LEAST_POSITIONS = 8
"""Of a round, whatever those bounds say."""
TRACE_OF_A_ROUND = 1e-10
"""Every round costs this share of the farthest, so that of equal plans the one with fewer wins."""


def new_rounds_search(case: Case, goal: Goal, seed: int) -> RoundsSearch:
    cost, emission = _farthest_round(case)
    supply = _supply(case, goal, shortage_cost=FINE.shortage * (cost + goal.penalty * emission))
    trucks, objective = (
        _trucks(case, goal.stance, least_cost=TRACE_OF_A_ROUND * cost),
        objective_of(goal, cost, emission),
    )
    rounds = _rounds(case, supply, trucks)
    rounds.totals["fine"] = cost / emission if objective.limit < math.inf else 0.0
    return RoundsSearch(supply, trucks, objective, rounds, new_rng(seed))


def _farthest_round(case: Case) -> tuple[float, float]:
    """The most that a full truck costs and emits to the farthest market and back: a scale, so never 0."""
    far = float((case.distance[: case.depots] + case.distance[:, : case.depots].T).max())
    laden = [(truck, min(truck.capacity, case.total_load)) for truck in case.goods_vehicles]
    cost = max(
        truck.cost_per_round + truck.cost(far, load) + truck.cost_per_hour * truck.hours(far, case.service.max())
        for truck, load in laden
    )
    emission = max(truck.emission(far, load) for truck, load in laden)
    return cost or 1.0, emission or float(case.distance.mean()) or 1.0


def _with_driving_hours(truck: Vehicle) -> Vehicle:
    return replace(
        truck, cost=replace(truck.cost, per_distance=truck.cost.per_distance + truck.cost_per_hour / truck.speed)
    )


def _are_rivals(counted: Vehicle, other: Vehicle) -> bool:
    return counted.count is not None and (counted.depot is None or other.works_from(counted.depot))


def _trucks(case: Case, stance: float, least_cost: float) -> Trucks:
    vehicles = case.goods_vehicles
    fleet = fleet_of([_with_driving_hours(v) for v in vehicles], stance, case.total_load)
    factors = np.array([at_stance(v.cost_range[0], 1.0, v.cost_range[1], stance) for v in vehicles])
    return Trucks(
        fleet=fleet,
        per_round=np.array([v.cost_per_round for v in vehicles]) * factors + least_cost,
        per_hour=np.array([v.cost_per_hour for v in vehicles]) * factors,
        range=np.array([v.range * (1 + ROUNDING / 2) for v in vehicles]),
        pace=np.array([1 / v.speed for v in vehicles]),
        shift=np.array([v.shift * (1 + ROUNDING / 2) for v in vehicles]),
        home=np.array([ANY_DEPOT if v.depot is None else case.places.index(v.depot) for v in vehicles]),
        most_rounds=np.array([MOST_ROUNDS if v.count is None else min(v.count, MOST_ROUNDS) for v in vehicles]),
        largest=float(fleet.capacity.max()),
        compete=any(_are_rivals(*pair) for pair in itertools.permutations(vehicles, 2)),
        bent=any(v.cost.per_load or v.emission.per_load for v in vehicles),
    )


def _needs(case: Case, weight: Floats, cheapest_seller: Ints) -> Needs:
    number, needs = np.zeros((case.depots, len(case.items)), np.int64), []  # type: Ints, list[tuple[int, int, int]]
    for column, wanted in enumerate(case.items):
        if wanted.depot_demand is None or case.depots == 1:
            number[:, column] = len(needs)
            needs.append((column, ANY_DEPOT, wanted.demand))
        else:
            number[:, column] = len(needs) + np.arange(case.depots)
            needs += [(column, depot, units) for depot, units in enumerate(wanted.depot_demand)]
    item, depot, units = np.array(needs).T.copy()
    distance = case.distance[: case.depots, cheapest_seller[item]].astype(np.float64)
    away = np.where(depot == ANY_DEPOT, distance.min(axis=0), distance[depot, np.arange(len(item))])
    return Needs(number, item, depot, units.astype(np.float64), weight[item], away)


def _supply(case: Case, goal: Goal, shortage_cost: float) -> Supply:
    distance, in_stock = np.array(case.distance, np.float64, order="C"), case.stock > 0
    embodied = np.zeros(case.price.shape) if case.goods_emission is None else case.goods_emission
    priced = case.price + goal.credit * embodied
    last = np.where(cheapest_purchase(priced, case.stock, case.demand) > 0, priced, -1).argmax(axis=0)
    usual = np.stack([rate[last, np.arange(len(last))] for rate in (case.price, embodied)], 1).astype(np.float64)
    weight, markets = unit_weights(case), np.array(case.markets)
    premium = (case.price - usual[:, COST] + goal.penalty * (embodied - usual[:, EMISSION])) / weight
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
        depots=case.depots,
        service=case.service.copy(),
        markets=markets,
        near=np.ascontiguousarray(markets[np.argsort(distance[:, markets], axis=1, kind="stable")[:, :NEIGHBOURS]]),
        offers=in_stock.sum(axis=1),
        item=np.ascontiguousarray(item),
        price=np.ascontiguousarray(price),
        embodied=np.ascontiguousarray(emission),
        stock=np.ascontiguousarray(stock),
        needs=_needs(case, weight, cheapest_seller=np.where(in_stock, premium, np.inf).argmin(axis=0)),
        weight=weight,
        usual=np.ascontiguousarray(usual),
        first_seller=np.searchsorted(sold[order], np.arange(len(case.items) + 1)),
        sellers=np.ascontiguousarray(sellers[order]),
        splits=bool(case.demand.max() > 1),
        empty_stops=bool(case.empty_stops),
        short_cuts=bool(case.empty_stops) and share_of_short_cuts(distance) > SHORT_CUTS.least_legs,
        total_load=float(case.demand @ weight),
        shortage_cost=shortage_cost + float((case.price + goal.penalty * embodied).max(axis=0) @ case.demand),
    )


def _rounds(case: Case, supply: Supply, trucks: Trucks) -> Rounds:
    (places, offers), needs, vehicles = supply.item.shape, len(supply.needs.item), len(trucks.most_rounds)
    smallest = max(float(trucks.fleet.capacity.min()), float(supply.weight.min()))
    most = 2 * case.total_load / smallest + places + (case.demand.sum() if trucks.bent else 0)
    count = int(min(most, case.demand.sum(), trucks.most_rounds.sum(), MOST_ROUNDS)) + 1
    length = min(places + 1, max(MOST_NUMBERS // (count * offers), LEAST_POSITIONS))
    return Rounds(
        size=np.zeros((SLOTS, count), np.int64),
        vehicle=np.full((SLOTS, count), NO_VEHICLE),
        stop=np.zeros((SLOTS, count, length), np.int64),
        units=np.zeros((SLOTS, count, length, offers)),
        aboard=np.zeros((count, length)),
        driven=np.zeros((count, length)),
        service=np.zeros(count),
        figures=np.zeros((count, vehicles + 1, 2)),
        left=supply.stock.copy(),
        missing=supply.needs.units.copy(),
        lack=np.zeros(case.depots + 1),
        used=np.zeros(vehicles, np.int64),
        round_of=np.zeros(places, np.int64),
        touched=np.zeros(count, np.int64),
        is_touched=np.zeros(count, np.int64),
        listed=np.zeros(max(needs, length * offers), np.int64),
        keys=np.zeros(max(needs, length * offers)),
        multiplier=np.zeros(needs),
        worth=np.zeros(needs),
        in_focus=np.ones(places, np.int64),
        totals=np.zeros(1, TOTALS)[0],
    )


def best_plan(case: Case, search: RoundsSearch) -> Plan | None:
    """The plan in the BEST slot, unless it breaks a rule."""
    rounds, stops = search.rounds, []
    if not is_feasible(rounds.totals["best"]):
        return None
    for number in np.flatnonzero(rounds.size[BEST]):
        truck = case.goods_vehicles[rounds.vehicle[BEST, number]].name
        for at, market in enumerate(rounds.stop[BEST, number, 1 : rounds.size[BEST, number] + 1].tolist(), 1):
            lines = sorted(
                zip(search.supply.item[market].tolist(), rounds.units[BEST, number, at].tolist(), strict=True)
            )
            stops.append(Stop(case.places[market], None, truck, {case.items[k].name: int(n) for k, n in lines if n}))
        stops.append(Stop(case.places[rounds.stop[BEST, number, 0]], None, truck))
    return Plan("rounds", tuple(stops))


def load_plan(case: Case, search: RoundsSearch, plan: Plan) -> None:
    """Put a plan in the BEST slot, for a run to start from."""
    rounds, number = search.rounds, 0
    places, trucks = {name: at for at, name in enumerate(case.places)}, [v.name for v in case.goods_vehicles]
    rounds.size[BEST], rounds.vehicle[BEST] = 0, NO_VEHICLE
    for stop in plan.stops:
        place = places[stop.place]
        if place < case.depots:
            rounds.stop[BEST, number, 0], rounds.vehicle[BEST, number] = place, trucks.index(str(stop.goods_vehicle))
            number += 1
        else:
            at = rounds.size[BEST, number] = rounds.size[BEST, number] + 1
            rounds.stop[BEST, number, at] = place
            rounds.units[BEST, number, at] = [stop.bought.get(case.items[k].name, 0) for k in search.supply.item[place]]
