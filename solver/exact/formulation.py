"""The model as a mixed-integer programme, for a convex goal and one way of shipping.

Subtours and the power terms of loads are left to cuts (`cuts.py`), so this alone is a relaxation.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from solver.exact.rates import cost_factor, per_unit_of_load, power_rates, when_empty
from solver.model.bounds import least_paid_cost
from solver.model.case import ROUNDING, Case, Floats, Ints, Vehicle
from solver.model.fuzzy import at_stance
from solver.model.plan import Plan, Stop
from solver.model.setting import Goal
from solver.search.programme import Programme, Term

LOAD_MARGIN = 1e-6
"""The share that is added to a load's bound where that comes from taking a root."""


class Power(NamedTuple):
    """Columns that stand for `load ** exponent` of one vehicle, on each trip."""

    vehicle: int
    exponent: float
    columns: Ints
    most: float


class Formulation:
    """Arcs run from `origin` to `end`. Goods trips are the arcs (along) or one from each place (direct).

    `ceiling` is the paid cost of a known plan. It bounds the loads worth considering, which keeps powers small.
    """

    def __init__(self, case: Case, goal: Goal, shipping: str, ceiling: float) -> None:
        self.case, self.goal, self.shipping = case, goal, shipping
        self.along = shipping == "along" and bool(case.goods_vehicles)
        self.programme, self.places = Programme(), len(case.places)
        self.origin, self.end = np.nonzero(~np.eye(self.places, dtype=bool))
        self.powers: list[Power] = []
        self._emission: list[Term] = []
        self._tour()
        self._purchases()
        if case.goods_vehicles:
            self._goods(ceiling - least_paid_cost(case, goal._replace(penalty=0, credit=0)) + goal.credit * goal.cap)
        self._carbon()

    def _rates(self, vehicles: Sequence[Vehicle], origin: Ints, end: Ints) -> tuple[Floats, Floats, Floats, Floats]:
        """Cost and emission of the empty trip, and then of each unit of load, as (trip, vehicle)."""
        distance, stance, columns = self.case.distance[origin, end], self.goal.stance, []
        for vehicle in vehicles:
            factor = cost_factor(vehicle, stance)
            cost = factor * when_empty(vehicle.cost, distance)
            if vehicle.leg_cost is not None:
                low, mode, high = vehicle.leg_cost[origin, end].T
                cost = cost + at_stance(low, mode, high, stance)
            load_cost, load_emission = (per_unit_of_load(each, distance) for each in (vehicle.cost, vehicle.emission))
            columns.append((cost, when_empty(vehicle.emission, distance), factor * load_cost, load_emission))
        cost, emission, load_cost, load_emission = np.moveaxis(np.array(columns), 0, 2)
        return cost, emission, load_cost, load_emission

    def _tour(self) -> None:
        add, rows, places, arcs = self.programme.columns, self.programme.rows, self.places, len(self.origin)
        cost, emission, _, _ = self._rates(self.case.travel_vehicles, self.origin, self.end)
        self.visit, self.arc = add(np.ones(places), whole=True), add(np.ones(arcs), whole=True)
        self.travel = add(np.ones(cost.shape), cost, whole=True)
        self._emission.append((self.travel, emission))
        each = np.arange(arcs)
        rows(arcs, [(each[:, None], self.travel, 1), (each, self.arc, -1)], low=0, high=0)
        for place in (self.origin, self.end):
            rows(places, [(place, self.arc, 1), (np.arange(places), self.visit, -1)], low=0, high=0)
        self.programme.row([(self.visit[0], 1)], low=1, high=1)

    def _purchases(self) -> None:
        case = self.case
        self.units = self.programme.columns(case.stock, case.price, whole=True)
        items = np.arange(len(case.items))
        self.programme.rows(len(items), [(items, self.units, 1)], low=case.demand, high=case.demand)
        self._needs(self.visit[:, None])
        if not case.empty_stops:
            markets = np.arange(self.places - 1)
            self.programme.rows(
                len(markets), [(markets[:, None], self.units[1:], 1), (markets, self.visit[1:], -1)], low=0
            )
        if case.goods_emission is not None:
            self._emission.append((self.units, case.goods_emission))

    def _needs(self, switches: Ints) -> None:
        """A place sells only if one of its `switches` (place, any) is on."""
        place, item = np.nonzero(self.case.stock)
        each, stock = np.arange(len(place)), self.case.stock[place, item]
        terms = [(each, self.units[place, item], 1), (each[:, None], switches[place], -stock[:, None])]
        self.programme.rows(len(place), terms, high=0)

    def _goods(self, budget: float) -> None:
        case, add, rows, places = self.case, self.programme.columns, self.programme.rows, np.arange(self.places)
        self.trip_origin, end = (self.origin, self.end) if self.along else (places, np.zeros_like(places))
        cost, emission, load_cost, load_emission = self._rates(case.goods_vehicles, self.trip_origin, end)
        on_offer = case.stock @ case.weight
        heaviest = np.where(self.origin > 0, case.total_load, 0.0) if self.along else on_offer
        most = np.minimum(heaviest[:, None], [self._most_load(vehicle, budget) for vehicle in case.goods_vehicles])
        self.goods, self.load = add(np.ones(cost.shape), cost, whole=True), add(most, load_cost)
        self._emission += [(self.goods, emission), (self.load, load_emission)]
        trips, each = np.arange(len(cost))[:, None], np.arange(cost.size).reshape(cost.shape)
        rows(cost.size, [(each, self.load, 1), (each, self.goods, -most)], high=0)
        leaving = [(self.trip_origin[:, None], self.load, 1), (places[:, None], self.units, -case.weight)]
        if self.along:
            rows(len(cost), [(trips, self.goods, 1), (trips, self.arc[:, None], -1)], low=0, high=0)
            rows(self.places, [*leaving, (end[:, None], self.load, np.where(end[:, None] > 0, -1, 0))], low=0, high=0)
            home = np.flatnonzero(end == 0)  # The last leg carries everything.
            terms = [
                (trips[: len(home)], self.load[home], 1),
                (trips[: len(home), 0], self.arc[home], -case.total_load),
            ]
            rows(len(home), terms, low=0, high=0)
        else:
            rows(self.places, [(trips, self.goods, 1), (places, self.visit, -1)], high=0)
            rows(self.places, leaving, low=0, high=0)
            self._needs(self.goods)
        for index, vehicle in enumerate(case.goods_vehicles):
            for exponent, power_cost, power_emission in power_rates(vehicle, self.goal.stance):
                columns = add(np.full(len(cost), math.inf), power_cost)
                self._emission.append((columns, power_emission))
                self.powers.append(Power(index, exponent, columns, float(most[:, index].max())))

    def _most_load(self, vehicle: Vehicle, budget: float) -> float:
        most = vehicle.capacity
        for formula, rate, room in (
            (vehicle.cost, cost_factor(vehicle, self.goal.stance), budget),
            (vehicle.emission, 1, self.goal.limit),
        ):
            if formula.is_bent and rate > 0:
                affordable = (max(room, 0) / (rate * formula.per_load)) ** (1 / formula.load_exponent)
                most = min(most, affordable * (1 + LOAD_MARGIN))
        return most * (1 + ROUNDING / 2)

    def _carbon(self) -> None:
        """The objective is the paid cost plus `credit * cap`."""
        goal, programme = self.goal, self.programme
        for columns, rates in self._emission:
            programme.cost[columns] += goal.credit * rates
        if goal.limit < math.inf:
            programme.row(self._emission, high=goal.limit * (1 + ROUNDING / 2))
        if goal.penalty > goal.credit:
            over = programme.columns([math.inf], goal.penalty - goal.credit)
            programme.row([*self._emission, (over, -1)], high=goal.cap)

    def arc_of(self, origin: int, end: int) -> int:
        """No arc leads from a place to itself."""
        return origin * (self.places - 1) + (end - 1 if end > origin else end)

    def encode(self, plan: Plan) -> tuple[Ints, Floats]:
        """The whole columns and their values for a plan."""
        case, values, origin = self.case, np.zeros(len(self.programme.cost)), 0
        travel, goods = ([vehicle.name for vehicle in kind] for kind in (case.travel_vehicles, case.goods_vehicles))
        for stop in plan.stops:
            place = case.places.index(stop.place)
            arc = self.arc_of(origin, place)
            values[[self.visit[place], self.arc[arc], self.travel[arc, travel.index(str(stop.travel_vehicle))]]] = 1
            values[self.units[place]] = [stop.bought.get(item.name, 0) for item in case.items]
            if stop.goods_vehicle is not None:
                values[self.goods[arc if self.along else place, goods.index(stop.goods_vehicle)]] = 1
            origin = place
        whole = np.flatnonzero(self.programme.whole)
        return whole, values[whole]

    def decode(self, values: Floats) -> Plan:
        """The tour through the depot. Subtours are left out, so the plan may fall short of the demand."""
        case, taken = self.case, values[self.arc] > 0.5
        following = dict(zip(self.origin[taken].tolist(), self.end[taken].tolist(), strict=True))
        stops, origin = [], 0
        while origin in following:
            place = following.pop(origin)
            arc, units = self.arc_of(origin, place), np.rint(values[self.units[place]]).tolist()
            bought = {item.name: int(count) for item, count in zip(case.items, units, strict=True) if count}
            goods = None
            if case.goods_vehicles and (bought or self.along):
                goods = case.goods_vehicles[values[self.goods[arc if self.along else place]].argmax()].name
            stops.append(
                Stop(case.places[place], case.travel_vehicles[values[self.travel[arc]].argmax()].name, goods, bought)
            )
            origin = place
        return Plan(self.shipping, tuple(stops))
