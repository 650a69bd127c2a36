"""From a case to the arrays of a search."""

import math
from typing import Any

import numpy as np

from solver.jit.rng import new_rng
from solver.model.case import Case, Floats, Vehicle
from solver.model.setting import Goal
from solver.search.cases import is_bent, nearest_first, offers_of, share_of_short_cuts, tolerance_of, usual_price
from solver.search.fleet import COST, PER_DISTANCE, Fleet, empty_fare, fleet_of
from solver.search.objective import objective_of
from solver.single_tour import state
from solver.single_tour.parameters import NEIGHBOURHOOD, RELOADING
from solver.single_tour.state import Search

COVER_ENTRIES = 2**24
"""The most entries of a `Cover`. A case with more distinct prices goes to the general search."""
COVER_DEMAND = 2**22
"""So does one with so large a demand: a `Cover` counts units in single precision."""
REROUTING_CANDIDATES, SEEN_SLOTS = 64, 509


def new_search(case: Case, goal: Goal, shipping: str, seed: int, parents: int) -> Search:
    """A search for a convex goal, with room for `parents` routes."""
    is_classical = case.empty_stops and not case.goods_vehicles and case.goods_emission is None
    levels = _price_levels(case) if is_classical else []
    problem = _problem(case, goal, along=shipping == "along" and bool(case.goods_vehicles), covering=bool(levels))
    rows = _cover(case, levels)
    places = len(case.places)
    legs = np.zeros((places, places))
    goods, clock = problem.goods, np.zeros(1, state.CLOCK)[0]
    tariff = state.Tariff(
        legs=legs,
        into=legs if problem.symmetric or not problem.covering else np.zeros_like(legs),
        tour_legs=np.zeros_like(legs) if problem.along else legs,
        rates=np.zeros((len(goods.capacity), 3)),
        bend=np.zeros(goods.bend.shape[1:]),
        setting=np.array([(-1.0,)], [("shadow_price", "f8")])[0],
        clock=clock,
    )
    route, store = _routes(places, 0 if levels else len(case.items), len(rows.step), state.POPULATION + parents, clock)
    tolerated, loading = np.zeros(1, [("tolerated", "f8")])[0], _loading(problem)
    going_rate, candidates = usual_price(case, problem.price.T), np.zeros((REROUTING_CANDIDATES, 5))
    buyer = state.Buyer(going_rate, np.zeros(len(case.items)), tolerated, candidates, loading)
    sequence = state.Sequence(np.zeros(2), np.zeros((5, places + 1)), np.zeros(places + 1, np.int64))
    knapsack = state.Knapsack(
        choices=np.zeros((2 * places, max(len(goods.capacity), len(case.travel_vehicles)), 2)),
        chosen=np.zeros(2 * places, np.int64),
        swaps=np.zeros((NEIGHBOURHOOD.vehicle_swaps + 1, 5)),
        trail=np.zeros((2, NEIGHBOURHOOD.vehicle_swaps + 1), np.int64),
    )
    run, seen = np.zeros(1, state.RUN)[0], np.zeros(SEEN_SLOTS)
    run["shadow_price"] = goal.credit + problem.objective.least_price
    return Search(problem, tariff, route, rows, buyer, sequence, knapsack, store, run, seen, clock, new_rng(seed))


def register_inputs(problem: state.Problem) -> tuple[Floats, Floats]:
    """Each leg's cost by the mean travel vehicle, and each place's stock."""
    travel = problem.travel
    leg_cost = problem.distance * travel.terms[:, COST, PER_DISTANCE].mean()
    if travel.surcharge.size:
        leg_cost += travel.surcharge.mean(axis=0)
    return leg_cost, problem.stock.sum(axis=0)


def _problem(case: Case, goal: Goal, *, along: bool, covering: bool) -> state.Problem:
    total, offers = case.total_load, offers_of(case, goal)
    travel = fleet_of(case.travel_vehicles, goal.stance, total_load=0.0)
    goods = fleet_of(case.goods_vehicles or (Vehicle("free"),), goal.stance, total)
    legs = _least_legs(case, travel, goal.penalty) + (_least_legs(case, goods, goal.penalty) if along else 0)
    emission = max(vehicle.emission(float(case.distance.mean()), total) for vehicle in case.vehicles)
    embodied = np.zeros((0, 0, 0))
    if case.goods_emission is not None:
        embodied = np.array([case.price.T, case.goods_emission.T], np.float64, order="C")
        emission += float(case.goods_emission.max())
    matrices = [case.distance, *travel.surcharge, *(goods.surcharge if along else ())]
    return state.Problem(
        along=along,
        bent=is_bent(case),
        tiered=bool(np.isfinite(goods.capacity).any()),
        covering=covering,
        symmetric=all(np.array_equal(matrix, matrix.T) for matrix in matrices),
        empty_stops=bool(case.empty_stops),
        short_cuts=max(share_of_short_cuts(legs), share_of_short_cuts(case.distance)),
        takes_all=bool((case.stock.sum(axis=0) == case.demand).all()),
        flat=bool(goal.penalty == goal.credit and math.isinf(goal.limit)),
        objective=objective_of(goal, float(legs.mean()) or 1.0, emission or 1.0),
        tolerance=tolerance_of(legs, offers),
        empty=float(offers.weight.min()) / 2,
        distance=np.require(case.distance, np.float64, ["C", "W"]),
        near=nearest_first(legs),
        price=offers.price,
        embodied=embodied,
        stock=offers.stock,
        demand=offers.demand,
        weight=offers.weight,
        bargains=offers.bargains,
        travel=travel,
        goods=goods,
    )


def _loading(problem: state.Problem) -> state.Loading:
    items, places = problem.price.shape if problem.tiered and not problem.along else (0, 0)
    flow, cost = np.zeros((2, items, places))
    capacity, spare = np.zeros((2, places))
    paths = np.zeros(items + places), np.zeros(items + places, np.int64)
    changes, supply = np.zeros((2, RELOADING.changes, 2)), np.zeros((2, items + 1))
    order = np.argsort(-problem.weight, kind="stable")
    return state.Loading(capacity, changes, supply, flow, cost, spare, np.zeros(items), *paths, order)


def _least_legs(case: Case, fleet: Fleet, shadow_price: float) -> Floats:
    """Each leg by its best empty vehicle."""
    least = np.full(case.distance.shape, np.inf)
    for vehicle in range(len(fleet.capacity)):
        legs = empty_fare(fleet, vehicle, case.distance, shadow_price)
        np.minimum(least, legs + fleet.surcharge[vehicle] if fleet.surcharge.size else legs, out=least)
    return least


def _price_levels(case: Case) -> list[Floats]:
    """Each item's distinct prices, or nothing where a `Cover` would be too large or inexact."""
    levels = [np.unique(price[stock > 0]) for price, stock in zip(case.price.T, case.stock.T, strict=True)]
    fits = sum(map(len, levels)) * len(case.places) <= COVER_ENTRIES and case.demand.max() < COVER_DEMAND
    return levels if fits else []


def _cover(case: Case, levels: list[Floats]) -> state.Cover:
    item = np.repeat(np.arange(len(levels)), np.array([len(prices) for prices in levels], np.int64))
    level = np.concatenate([[], *levels])
    step = np.concatenate([[], *(np.diff(prices, append=prices[-1:]) for prices in levels)])
    supply = np.array(case.stock.T[item] * (case.price.T[item] <= level[:, None]), np.float32, order="C")
    markets, rows = np.nonzero(supply.T)
    return state.Cover(
        step=step,
        need=case.demand[item].astype(np.float64),
        reach=supply.max(axis=1).astype(np.float64),
        supply=supply,
        start=np.searchsorted(markets, np.arange(len(case.places) + 1)).astype(np.int64),
        rows=rows.astype(np.uint32),
        amounts=supply[rows, markets],
        inside=np.zeros(len(case.places), np.float32),
        detour=np.zeros(len(case.places)),
        chain=np.zeros((3, len(case.places)), np.int64),
    )


def _routes(places: int, items: int, rows: int, slots: int, clock: Any) -> tuple[state.Route, state.Store]:
    """The store, and the working route as views of its first slot."""
    loaded, covered = (places, 0) if items else (0, places)
    whole = {"tour": (places + 1,), "position": (places,), "stale": (loaded,)}
    whole |= {"travel_by": (places,), "goods_by": (loaded,)}
    real: dict[str, tuple[int, ...]] = dict.fromkeys(("bought", "more", "less"), (items, places))
    real |= dict.fromkeys(("load", "aboard", "fare"), (loaded,))
    real |= {"tangent": (loaded, 3), "missing": (items,), "unmet": (rows,), "worth": (covered,), "relief": (covered,)}
    stored: dict[str, Any] = {}
    blocks: list[Any] = []
    for shapes, kind in ((whole, np.int64), (real, np.float64)):
        block, start = np.zeros((slots, sum(map(math.prod, shapes.values()))), kind), 0
        for name, shape in shapes.items():
            stored[name] = block[:, start : start + math.prod(shape)].reshape(slots, *shape)
            start += math.prod(shape)
        blocks.append(block)
    totals = np.zeros(slots, state.TOTALS)
    totals["score"] = np.inf
    queue, waiting = np.zeros((2, places), np.int64)
    marks = state.Marks(queue, waiting, np.full(places, -1), np.zeros(1, [("queued", "i8"), ("stamp", "i8")])[0])
    route = state.Route(
        **{name: view[state.WORKING] for name, view in stored.items()},
        totals=totals[state.WORKING],
        order=np.zeros(places + 1, np.int64),
        sums=np.zeros((places + 1, 2)),
        marks=marks,
        clock=clock,
    )
    return route, state.Store(blocks[0], blocks[1], totals, stored["tour"], stored["position"], clock)
