"""Tolls, subsidies and bans. Each comes down to a rate for a vehicle: what it pays for each unit of distance.

A search sees the rates as costs, a stored plan keeps each vehicle's distance, and SQL multiplies the two. So another
instrument of this kind needs only a field here and a line in `rate`.
"""

import math
from collections.abc import Iterable
from dataclasses import replace
from fnmatch import fnmatchcase
from typing import NamedTuple

from solver.model.case import ROUNDING, Case, Formula, Vehicle
from solver.model.fuzzy import at_stance

BANNED = math.inf
"""The rate of a vehicle that may not drive."""


def matches(name: str, pattern: str) -> bool:
    return name == pattern or fnmatchcase(name, pattern)


class Instruments(NamedTuple):
    toll: float = 0.0
    subsidy: float = 0.0
    ban: tuple[str, ...] = ()

    def rate(self, vehicle: Vehicle) -> float:
        if any(matches(vehicle.name, pattern) for pattern in self.ban):
            return BANNED
        return self.toll if vehicle.energy == "fuel" else 0.0 - self.subsidy

    def allowed(self, vehicles: Iterable[Vehicle]) -> tuple[Vehicle, ...]:
        return tuple(vehicle for vehicle in vehicles if self.rate(vehicle) != BANNED)

    def refusal(self, vehicles: Iterable[Vehicle], stance: float) -> str | None:
        """No vehicle may earn money by driving, at its likeliest cost or at the cost that this stance reads."""
        for vehicle in vehicles:
            cost = vehicle.cost.per_distance * min(_cost_factor(vehicle, stance), 1.0)
            if -self.rate(vehicle) > cost * (1 + ROUNDING):
                reading = ", as an optimist reads it" if cost < vehicle.cost.per_distance else ""
                return (
                    f"policy.subsidy={self.subsidy:g} is more than {vehicle.name} costs for each unit of distance"
                    f"{reading}, so it would gain by driving in circles. Give at most {cost:.6g}."
                )
        return None

    def as_costs(self, case: Case, stance: float) -> Case:
        """The case that a search at this stance sees: without the banned vehicles, and with the rates in the costs."""
        if not any(self):
            return case
        travel, goods = (
            tuple(_charged(vehicle, self.rate(vehicle), stance) for vehicle in self.allowed(vehicles))
            for vehicles in (case.travel_vehicles, case.goods_vehicles)
        )
        return replace(case, travel_vehicles=travel, goods_vehicles=goods)


NO_INSTRUMENTS = Instruments()


def _cost_factor(vehicle: Vehicle, stance: float) -> float:
    return float(at_stance(vehicle.cost_range[0], 1.0, vehicle.cost_range[1], stance))


def _charged(vehicle: Vehicle, rate: float, stance: float) -> Vehicle:
    """A rate is crisp, so all that `cost_range` scales is first read at the stance."""
    if not rate:
        return vehicle
    factor, cost = _cost_factor(vehicle, stance), vehicle.cost
    charged = Formula(
        fixed=factor * cost.fixed,
        per_distance=max(factor * cost.per_distance + rate, 0.0),
        per_load=factor * cost.per_load,
        load_exponent=cost.load_exponent,
        per_load_distance=factor * cost.per_load_distance,
    )
    per_round, per_hour = factor * vehicle.cost_per_round, factor * vehicle.cost_per_hour
    return replace(vehicle, cost=charged, cost_range=(1.0, 1.0), cost_per_round=per_round, cost_per_hour=per_hour)
