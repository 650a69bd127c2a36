"""Proofs for rounds on tiny cases: a programme with a column for every possible round.

A column may be driven several times, with its purchases summed. That is a relaxation. Where its solution cannot be
shared out at the same cost, the column gets single rounds and the programme is solved again. Each single round must
load something, and all must be driven before the summed column is, so the splitting comes to an end.
"""

import itertools
import math
import time
from collections import Counter, defaultdict
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from solver.exact.programme import Programme
from solver.model.bounds import PROVEN_GAP
from solver.model.case import ROUNDING, Case, Floats, Ints, Vehicle
from solver.model.evaluate import InvalidPlan, evaluate
from solver.model.plan import Plan, Stop
from solver.model.setting import Goal, at_stance, setting_of

MOST_MARKETS = 7


class Tour(NamedTuple):
    """One round by one vehicle. `empty` is its cost and emission, and `ride` (stop, 2) those of a unit of load."""

    vehicle: Vehicle
    markets: tuple[int, ...]
    empty: Floats
    ride: Floats


class _Column(NamedTuple):
    tour: int
    times: Ints
    units: Ints


def prove_rounds(case: Case, goal: Goal, plan: Plan | None, deadline: float) -> tuple[Plan | None, float]:
    """The best plan, if any, and a lower bound on its paid cost."""
    if len(case.places) - 1 > MOST_MARKETS:
        return plan, -math.inf
    setting, tours, bound = setting_of(goal, "rounds"), list(_tours(case, goal)), -math.inf
    known = evaluate(case, setting, plan) if plan else None
    singles: Counter[int] = Counter()
    touched: dict[int, set[float]] = defaultdict(set)
    gap = PROVEN_GAP / 2 * max(known.cost if known else 1, 1)
    while tours and bound < (known.paid_cost - 2 * gap if known else math.inf) and time.perf_counter() < deadline:
        programme, columns = _programme(case, goal, tours, singles, touched)
        answer = programme.solve(deadline, None, gap)
        bound = max(bound, answer.bound - goal.credit * goal.cap)
        if answer.values is None:
            break
        stops, before = [], (singles.total(), sum(map(len, touched.values())))
        for column in columns:
            if times := round(float(answer.values[column.times])):
                units = np.rint(answer.values[column.units]).astype(np.int64)
                stops += _shared_out(case, tours[column.tour], units, times)
                singles[column.tour] += times * (times > 1)
                touched[column.tour] |= set((np.cumsum(units @ case.weight) / times).tolist())
        try:
            figures = evaluate(case, setting, candidate := Plan("rounds", tuple(stops)))
            if not known or (figures.paid_cost, figures.emission) < (known.paid_cost, known.emission):
                plan, known = candidate, figures
        except InvalidPlan:
            pass
        if before == (singles.total(), sum(map(len, touched.values()))):
            break
    if known and bound > known.paid_cost + 1e-6 * max(known.cost, 1):
        return plan, -math.inf
    return plan, bound if tours else math.inf


def _factor(vehicle: Vehicle, goal: Goal) -> float:
    return float(at_stance(vehicle.cost_range[0], 1, vehicle.cost_range[1], goal.stance))


def _tours(case: Case, goal: Goal) -> Iterator[Tour]:
    """All rounds within range, but for orders that another of the same markets beats at every load."""
    markets = range(1, len(case.places))
    subsets = [subset for size in markets for subset in itertools.combinations(markets, size)]
    for vehicle, subset in itertools.product(case.goods_vehicles, subsets):
        formulas, scale = (vehicle.cost, vehicle.emission), np.array([_factor(vehicle, goal), 1])
        orders = np.array([(0, *order, 0) for order in itertools.permutations(subset)])
        legs = case.distance[orders[:, :-1], orders[:, 1:]]
        empty = np.stack([f.fixed * legs.shape[1] + f.per_distance * legs.sum(axis=1) for f in formulas], 1)
        empty = (empty + np.array([vehicle.cost_per_round, 0])) * scale
        if vehicle.leg_cost is not None:
            low, mode, high = vehicle.leg_cost[orders[:, :-1], orders[:, 1:]].sum(axis=1).T
            empty[:, 0] += at_stance(low, mode, high, goal.stance)
        rates = np.stack([f.per_load_distance * legs + f.per_load * (not f.is_bent) for f in formulas], 2) * scale
        ride = np.cumsum(rates[:, :0:-1], axis=1)[:, ::-1]
        by_market = np.take_along_axis(ride, np.argsort(orders[:, 1:-1])[..., None], 1).reshape(len(orders), -1)
        traits, allowed = np.c_[empty, by_market], legs.sum(axis=1) <= vehicle.range * (1 + ROUNDING)
        for at in np.argsort(traits.sum(axis=1)) if vehicle.count != 0 else ():
            if allowed[at]:
                yield Tour(vehicle, tuple(orders[at, 1:-1].tolist()), empty[at], ride[at])
                allowed &= (traits < traits[at] - 1e-12).any(axis=1) | any(f.is_bent for f in formulas)


def _programme(
    case: Case, goal: Goal, tours: list[Tour], singles: Counter[int], touched: dict[int, set[float]]
) -> tuple[Programme, list[_Column]]:
    programme, columns, items = Programme(), [], np.arange(len(case.items))
    emission: list[tuple[Any, Any, Any]] = []
    embodied = 0 * case.price if case.goods_emission is None else case.goods_emission
    for number, tour in enumerate(tours):
        at, vehicle = list(tour.markets), tour.vehicle
        for most in [1] * singles[number] + [int(case.demand.sum())]:
            times = programme.columns(most, tour.empty[0], whole=True)
            units = programme.columns(case.stock[at], case.price[at] + tour.ride[:, [0]] * case.weight, whole=True)
            emission += [(0, times, tour.empty[1]), (0, units, embodied[at] + tour.ride[:, [1]] * case.weight)]
            each = np.arange(units.size).reshape(units.shape)
            programme.rows(units.size, [(each, units, 1), (each, times, -case.stock[at])], high=0)
            if not case.empty_stops:
                calls = np.arange(len(at))
                programme.rows(len(at), [(calls[:, None], units, 1), (calls, times, -1)], low=0)
            capacity = min(vehicle.capacity, case.total_load) * (1 + ROUNDING / 2)
            programme.rows(1, [(0, units, case.weight), (0, times, -capacity)], high=0)
            columns.append(_Column(number, times, units))
            loads = np.array(sorted(touched[number] | set(np.linspace(0, capacity, 5).tolist())))
            emission += _power_terms(case, goal, programme, columns[-1], vehicle, loads)
        for single in columns[-1 - singles[number] : -1]:
            programme.rows(1, [(0, single.units, 1), (0, single.times, -1)], low=0)
            programme.rows(1, [(0, columns[-1].times, 1), (0, single.times, -int(case.demand.sum()))], high=0)
    programme.rows(len(items), [(items, column.units, 1) for column in columns], case.demand, case.demand)
    offer = np.arange(case.stock.size).reshape(case.stock.shape)
    taken = [(offer[list(tours[column.tour].markets)], column.units, 1) for column in columns]
    programme.rows(offer.size, taken, high=case.stock.ravel())
    for vehicle in case.goods_vehicles:
        own = [(0, column.times, 1) for column in columns if tours[column.tour].vehicle is vehicle]
        if own and vehicle.count is not None:
            programme.rows(1, own, high=vehicle.count)
    total = programme.columns(goal.limit * (1 + ROUNDING / 2), goal.credit)
    programme.rows(1, [*emission, (0, total, -1)], 0, 0)
    programme.rows(1, [(0, total, 1), (0, programme.columns(math.inf, goal.penalty - goal.credit), -1)], high=goal.cap)
    return programme, columns


def _power_terms(
    case: Case, goal: Goal, programme: Programme, column: _Column, vehicle: Vehicle, loads: Floats
) -> list[tuple[Any, Any, Any]]:
    """Tangents at `loads` under the power term of each laden leg. Returns their emission."""
    emission, each, formulas = [], np.arange(len(loads)), (vehicle.cost, vehicle.emission)
    for exponent in sorted({f.load_exponent for f in formulas if f.is_bent}):
        cost, fumes = (f.per_load * (f.load_exponent == exponent) for f in formulas)
        slope = exponent * loads ** (exponent - 1)
        for stops in range(1, len(column.units) + 1):
            power = programme.columns(math.inf, _factor(vehicle, goal) * cost)
            load = (each[:, None, None], column.units[:stops], -slope[:, None, None] * case.weight)
            programme.rows(
                len(loads), [(each, power, 1), load, (each, column.times, slope * loads - loads**exponent)], low=0
            )
            emission.append((0, power, fumes))
    return emission


def _shared_out(case: Case, tour: Tour, units: Ints, times: int) -> list[Stop]:
    """The stops of a round that is driven so many times, with the units (stop, item) dealt out evenly."""
    shares = np.repeat(units[None] // times, times, axis=0)
    for stop, item in sorted(np.ndindex(units.shape), key=lambda at: -case.weight[at[1]]):
        turns = np.argsort(shares.sum(axis=1) @ case.weight)
        if not case.empty_stops:  # Rounds that have nothing from this stop come first.
            turns = turns[np.argsort(shares[turns, stop].any(axis=1), kind="stable")]
        shares[turns[: units[stop, item] % times], stop, item] += 1
    stops = []
    for share in shares.tolist():
        for market, row in zip(tour.markets, share, strict=True):
            bought = {item.name: count for item, count in zip(case.items, row, strict=True) if count}
            stops.append(Stop(case.places[market], None, tour.vehicle.name, bought))
        stops.append(Stop(case.places[0], None, tour.vehicle.name))
    return stops
