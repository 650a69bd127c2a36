"""Proofs for rounds on tiny cases: a programme with a column for every possible round.

A column may be driven several times, with its purchases summed. That is a relaxation. Where its solution cannot be
shared out at the same cost, the column gets single rounds and the programme is solved again. Each single round must
load something, and all must be driven before the summed column is, so the splitting comes to an end.
"""

import itertools
import math
from collections import Counter, defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from solver.exact.rates import cost_factor, per_unit_of_load, power_rates, when_empty
from solver.model.case import ROUNDING, Case, Floats, Ints, Vehicle
from solver.model.evaluate import why_not_driven
from solver.model.fuzzy import at_stance
from solver.model.plan import Plan, Stop
from solver.model.setting import Goal
from solver.search.programme import Answer, Programme, Term

MOST_MARKETS = 7
FIRST_TANGENTS = 5
TIE = 1e-12
"""An order of markets must beat another by more than this to be kept beside it."""


class Round(NamedTuple):
    """`empty` is its cost and emission with no load, and `ride` (stop, 2) those of a unit of load from each stop."""

    vehicle: Vehicle
    depot: int
    markets: tuple[int, ...]
    empty: Floats
    ride: Floats


class _Column(NamedTuple):
    """The programme's columns for one of the rounds: how often it is driven, and the units (stop, item) of all."""

    number: int
    times: Ints
    units: Ints


class RoundsRelaxation:
    """The programme is built anew for each solve, with the single rounds and the tangents found so far."""

    @staticmethod
    def takes(case: Case) -> bool:
        return len(case.markets) <= MOST_MARKETS

    def __init__(self, case: Case, goal: Goal) -> None:
        self.case, self.goal, self.rounds = case, goal, list(_possible_rounds(case, goal.stance))
        self.singles: Counter[int] = Counter()
        self.tangent_loads: dict[int, set[float]] = defaultdict(set)

    def first_bound(self, deadline: float) -> float:
        return -math.inf if self.rounds else math.inf

    def solve(self, start: Plan | None, gap: float, deadline: float) -> Answer:
        self.programme = Programme()
        self.columns: list[_Column] = []
        self.emission: list[Term] = []
        for number in range(len(self.rounds)):
            self._round(number)
        self._demand_and_stock()
        self._counts()
        self._carbon()
        return self.programme.solve(deadline, gap)

    def decode(self, values: Floats) -> Plan:
        driven = (_shared_out(self.case, self.rounds[number], units, n) for number, n, units in self._driven(values))
        return Plan("rounds", tuple(itertools.chain.from_iterable(driven)))

    def tighten(self, values: Floats, deadline: float) -> bool:
        is_tighter = False
        for number, times, units in self._driven(values):
            loads = set((np.cumsum(units @ self.case.weight) / times).tolist())
            if times > 1:
                self.singles[number] += times
            is_tighter |= times > 1 or not loads <= self.tangent_loads[number]
            self.tangent_loads[number] |= loads
        return is_tighter

    def _driven(self, values: Floats) -> Iterator[tuple[int, int, Ints]]:
        """The number of each round in a solution, how often it is driven, and its units."""
        for column in self.columns:
            if times := round(float(values[column.times])):
                yield column.number, times, np.rint(values[column.units]).astype(np.int64)

    def _round(self, number: int) -> None:
        most = int(self.case.demand.sum())
        singles = [self._column(number, most_times=1) for _ in range(self.singles[number])]
        summed = self._column(number, most_times=most)
        for single in singles:
            self.programme.row([(single.units, 1), (single.times, -1)], low=0)
            self.programme.row([(summed.times, 1), (single.times, -most)], high=0)
        self.columns += [*singles, summed]

    def _column(self, number: int, most_times: int) -> _Column:
        case, programme = self.case, self.programme
        vehicle, _, markets, (empty_cost, empty_emission), ride = self.rounds[number]
        at = list(markets)
        embodied = 0.0 if case.goods_emission is None else case.goods_emission[at]
        times = programme.columns(most_times, empty_cost, whole=True)
        units = programme.columns(case.stock[at], case.price[at] + ride[:, [0]] * case.weight, whole=True)
        self.emission += [(times, empty_emission), (units, embodied + ride[:, [1]] * case.weight)]
        each = np.arange(units.size).reshape(units.shape)
        programme.rows(units.size, [(each, units, 1), (each, times, -case.stock[at])], high=0)
        if not case.empty_stops:
            calls = np.arange(len(at))
            programme.rows(len(at), [(calls[:, None], units, 1), (calls, times, -1)], low=0)
        capacity = min(vehicle.capacity, case.total_load) * (1 + ROUNDING / 2)
        programme.row([(units, case.weight), (times, -capacity)], high=0)
        column = _Column(number, times, units)
        loads = self.tangent_loads[number] | set(np.linspace(0, capacity, FIRST_TANGENTS).tolist())
        self._powers(column, vehicle, np.array(sorted(loads)))
        return column

    def _powers(self, column: _Column, vehicle: Vehicle, loads: Floats) -> None:
        """Tangents at `loads` under the power term of each laden leg."""
        each = np.arange(len(loads))
        for exponent, cost, emission in power_rates(vehicle, self.goal.stance):
            slope = exponent * loads ** (exponent - 1)
            intercept = (each, column.times, slope * loads - loads**exponent)
            for stops in range(1, len(column.units) + 1):
                power = self.programme.columns(math.inf, cost)
                load = (each[:, None, None], column.units[:stops], -slope[:, None, None] * self.case.weight)
                self.programme.rows(len(loads), [(each, power, 1), load, intercept], low=0)
                self.emission.append((power, emission))

    def _demand_and_stock(self) -> None:
        case, items = self.case, np.arange(len(self.case.items))
        bought = [(items, column.units, 1) for column in self.columns]
        self.programme.rows(len(items), bought, low=case.demand, high=case.demand)
        for item, wanted in enumerate(case.items):
            for depot, units in enumerate(wanted.depot_demand or ()):
                own = [(c.units[:, item], int(self.rounds[c.number].depot == depot)) for c in self.columns]
                self.programme.row(own, low=units, high=units)
        offer = np.arange(case.stock.size).reshape(case.stock.shape)
        taken = [(offer[list(self.rounds[column.number].markets)], column.units, 1) for column in self.columns]
        self.programme.rows(offer.size, taken, high=case.stock.ravel())

    def _counts(self) -> None:
        for vehicle in self.case.goods_vehicles:
            own = [(column.times, 1) for column in self.columns if self.rounds[column.number].vehicle is vehicle]
            if own and vehicle.count is not None:
                self.programme.row(own, high=vehicle.count)

    def _carbon(self) -> None:
        goal, programme = self.goal, self.programme
        total = programme.columns(goal.limit * (1 + ROUNDING / 2), goal.credit)
        programme.row([*self.emission, (total, -1)], low=0, high=0)
        over = programme.columns(math.inf, goal.penalty - goal.credit)
        programme.row([(total, 1), (over, -1)], high=goal.cap)


def _possible_rounds(case: Case, stance: float) -> Iterator[Round]:
    """All rounds that may be driven, but for orders that another of the same markets beats at every load."""
    markets = case.markets
    subsets = [subset for size in range(len(markets)) for subset in itertools.combinations(markets, size + 1)]
    vehicles = [vehicle for vehicle in case.goods_vehicles if vehicle.count != 0]
    for vehicle, depot, subset in itertools.product(vehicles, range(case.depots), subsets):
        orders = np.array([(depot, *order, depot) for order in itertools.permutations(subset)])
        legs = case.distance[orders[:, :-1], orders[:, 1:]]
        empty, ride = _price_orders(case, vehicle, stance, orders, legs)
        by_market = np.take_along_axis(ride, np.argsort(orders[:, 1:-1])[..., None], 1).reshape(len(orders), -1)
        traits, lengths, is_unbeaten = np.c_[empty, by_market], legs.sum(axis=1), np.ones(len(orders), bool)
        for at in np.argsort(traits.sum(axis=1)):
            if is_unbeaten[at] and not why_not_driven(case, vehicle, orders[at, 1:].tolist(), lengths[at]):
                yield Round(vehicle, depot, tuple(orders[at, 1:-1].tolist()), empty[at], ride[at])
                if not (vehicle.cost.is_bent or vehicle.emission.is_bent):
                    is_unbeaten &= (traits < traits[at] - TIE).any(axis=1)


def _price_orders(case: Case, vehicle: Vehicle, stance: float, orders: Ints, legs: Floats) -> tuple[Floats, Floats]:
    """The `empty` and the `ride` of each order of places (order, position), whose legs have these lengths."""
    formulas, scale = (vehicle.cost, vehicle.emission), np.array([cost_factor(vehicle, stance), 1])
    empty = np.stack([when_empty(formula, legs.sum(axis=1), legs=legs.shape[1]) for formula in formulas], axis=1)
    hours = vehicle.hours(legs.sum(axis=1), case.service[orders].sum(axis=1))
    empty[:, 0] += vehicle.cost_per_round + vehicle.cost_per_hour * hours
    empty *= scale
    if vehicle.leg_cost is not None:
        low, mode, high = vehicle.leg_cost[orders[:, :-1], orders[:, 1:]].sum(axis=1).T
        empty[:, 0] += at_stance(low, mode, high, stance)
    rates = np.stack([per_unit_of_load(formula, legs) for formula in formulas], axis=2) * scale
    return empty, np.cumsum(rates[:, :0:-1], axis=1)[:, ::-1]


def _shared_out(case: Case, driven: Round, units: Ints, times: int) -> Iterator[Stop]:
    """The stops of a round that is driven so many times, with the units (stop, item) dealt out evenly."""
    shares = np.repeat(units[None] // times, times, axis=0)
    for stop, item in sorted(np.ndindex(units.shape), key=lambda at: -case.weight[at[1]]):
        turns = np.argsort(shares.sum(axis=1) @ case.weight)
        if not case.empty_stops:  # Rounds that have nothing from this stop come first.
            turns = turns[np.argsort(shares[turns, stop].any(axis=1), kind="stable")]
        shares[turns[: units[stop, item] % times], stop, item] += 1
    for share in shares.tolist():
        for market, row in zip(driven.markets, share, strict=True):
            bought = {item.name: count for item, count in zip(case.items, row, strict=True) if count}
            yield Stop(case.places[market], None, driven.vehicle.name, bought)
        yield Stop(case.places[driven.depot], None, driven.vehicle.name)
