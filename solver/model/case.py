"""A case: places, offers and vehicles."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]

ROUNDING = 1e-9
"""The share by which a load or an emission may pass its limit: room for rounding in sums, no more."""
SOURCES = ("fuel", "power", "goods")
"""Of emission. The first two are the kinds of a vehicle's `energy`."""


@dataclass(frozen=True)
class Formula:
    """The cost or the emission of one trip."""

    fixed: float = 0.0
    per_distance: float = 0.0
    per_load: float = 0.0
    load_exponent: float = 1.0
    per_load_distance: float = 0.0

    def __call__(self, distance: float, load: float) -> float:
        bend = self.per_load * load**self.load_exponent if self.per_load else 0.0
        return self.fixed + self.per_distance * distance + bend + self.per_load_distance * load * distance

    @property
    def is_zero(self) -> bool:
        return not (self.fixed or self.per_distance or self.per_load or self.per_load_distance)

    @property
    def is_bent(self) -> bool:
        """Whether it grows faster than the load."""
        return self.per_load > 0 and self.load_exponent > 1


@dataclass(frozen=True, eq=False)
class Vehicle:
    """A travel or goods vehicle. `leg_cost`, if any, holds a triangle for each leg: (place, place, 3).

    Only rounds use the fields from `cost_per_round` on. `range` is the longest round, `count` the most rounds, and
    `depot` the only place from which they may start. `shift` is the most hours that one may last.
    """

    name: str
    cost: Formula = Formula()
    emission: Formula = Formula()
    cost_range: tuple[float, float] = (1.0, 1.0)
    capacity: float = math.inf
    leg_cost: Floats | None = None
    energy: str = "fuel"
    cost_per_round: float = 0.0
    range: float = math.inf
    count: int | None = None
    depot: str | None = None
    speed: float = math.inf
    shift: float = math.inf
    cost_per_hour: float = 0.0

    def hours(self, distance: Any, service_time: Any) -> Any:
        """Takes numbers or arrays."""
        return distance / self.speed + service_time

    def works_from(self, depot: str) -> bool:
        return self.depot in (None, depot)

    def carries(self, load: float) -> bool:
        return load <= self.capacity * (1 + ROUNDING)

    @cached_property
    def is_fuzzy(self) -> bool:
        legs = self.leg_cost
        return tuple(self.cost_range) != (1, 1) or (legs is not None and bool(np.ptp(legs, axis=2).any()))


@dataclass(frozen=True)
class Item:
    """Something to buy, in whole units. Without a `depot_demand`, which adds up to `demand`, any depot may take it."""

    name: str
    demand: int
    weight: float = 1.0
    depot_demand: tuple[int, ...] | None = None

    def __post_init__(self) -> None:
        if self.depot_demand is not None and sum(self.depot_demand) != self.demand:
            raise ValueError(f"the depots' demands for {self.name} must add up to its demand, {self.demand}")

    def with_demand(self, units: int) -> "Item":
        """The depots keep their shares, as far as whole units allow: the largest remainders are rounded up."""
        if self.depot_demand is None:
            return replace(self, demand=units)
        shares = self.depot_demand if self.demand else (1,) * len(self.depot_demand)
        parts = [divmod(units * share, sum(shares)) for share in shares]
        by_remainder = sorted(range(len(parts)), key=lambda depot: -parts[depot][1])
        rounded_up = by_remainder[: units - sum(whole for whole, _ in parts)]
        each = tuple(whole + int(depot in rounded_up) for depot, (whole, _) in enumerate(parts))
        return replace(self, demand=units, depot_demand=each)


@dataclass(frozen=True, eq=False)
class Case:
    """Everything about a problem but the policy. The first places are the `depots`, and the others are markets.

    `distance` is (place, place); `price`, `available` and `goods_emission` (for each unit) are (place, item);
    `coordinates` is (place, 2). `coverage` lists the sources of emission that the policy counts.
    Without `empty_stops`, every call at a market must buy something. `service_time` is (place,): the hours that a
    round spends on a call at each market.
    """

    name: str
    places: tuple[str, ...]
    distance: Floats
    items: tuple[Item, ...]
    price: Floats
    available: Ints
    travel_vehicles: tuple[Vehicle, ...]
    goods_vehicles: tuple[Vehicle, ...] = ()
    coordinates: Floats | None = None
    goods_emission: Floats | None = None
    coverage: tuple[str, ...] = SOURCES[:2]
    empty_stops: bool = True
    depots: int = 1
    service_time: Floats | None = None

    def __post_init__(self) -> None:
        for truck in self.goods_vehicles if self.places else ():
            if truck.depot not in (None, *self.places[: self.depots]):
                raise ValueError(f"{truck.name} works from {truck.depot}, which is no depot of {self.name}")

    @property
    def markets(self) -> range:
        return range(self.depots, len(self.places))

    @cached_property
    def service(self) -> Floats:
        """The hours of a call at each place: none at a depot."""
        hours = np.zeros(len(self.places))
        if self.service_time is not None:
            hours[self.depots :] = self.service_time[self.depots :]
        return hours

    @cached_property
    def demand(self) -> Ints:
        return np.array([item.demand for item in self.items], dtype=np.int64)

    @cached_property
    def weight(self) -> Floats:
        return np.array([item.weight for item in self.items], dtype=np.float64)

    @cached_property
    def stock(self) -> Ints:
        """What a plan could buy at each place: nothing at a depot, and never more than the demand."""
        stock = np.minimum(self.available, self.demand)
        stock[: self.depots] = 0
        return stock

    @cached_property
    def total_load(self) -> float:
        return float(self.demand @ self.weight)

    @property
    def vehicles(self) -> tuple[Vehicle, ...]:
        return self.travel_vehicles + self.goods_vehicles

    @cached_property
    def is_fuzzy(self) -> bool:
        return any(vehicle.is_fuzzy for vehicle in self.vehicles)

    @property
    def covered(self) -> "Case":
        """The case that a search sees: without the emission that the policy does not count."""
        return self._covered or self

    @cached_property
    def _covered(self) -> "Case | None":
        goods = self.goods_emission if "goods" in self.coverage else None
        if goods is self.goods_emission and all(vehicle.energy in self.coverage for vehicle in self.vehicles):
            return None
        travel, trucks = (
            tuple(v if v.energy in self.coverage else replace(v, emission=Formula()) for v in vehicles)
            for vehicles in (self.travel_vehicles, self.goods_vehicles)
        )
        return replace(self, travel_vehicles=travel, goods_vehicles=trucks, goods_emission=goods, coverage=SOURCES)

    @cached_property
    def emits(self) -> bool:
        """Whether the policy counts any emission."""
        covered = self.covered
        return covered.goods_emission is not None or not all(vehicle.emission.is_zero for vehicle in covered.vehicles)
