"""A plan, its figures, and what a solver answers."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple


@dataclass(frozen=True)
class Stop:
    """`travel_vehicle` drives the arriving leg.

    `goods_vehicle` leaves here for the depot (direct) or follows on the arriving leg (along).
    In rounds it drives the arriving leg, and there is no travel vehicle.
    """

    place: str
    travel_vehicle: str | None
    goods_vehicle: str | None = None
    bought: Mapping[str, int] = field(default_factory=dict)


@dataclass(frozen=True)
class Plan:
    """The stops in order, the depot last. With no demand there are none. Each round ends at its depot."""

    shipping: str
    stops: tuple[Stop, ...]


class StopFigures(NamedTuple):
    """One stop's share of a plan's figures. `load` is that of its goods vehicle.

    `hours` are those of the arriving leg and the call, where a round has a speed or service times.
    """

    load: float
    purchase_cost: float
    travel_cost: float
    transport_cost: float
    cost_low: float
    cost_mode: float
    cost_high: float
    emission: float
    total_emission: float = 0.0
    distance: float = 0.0
    hours: float | None = None


@dataclass(frozen=True)
class Figures:
    """A plan's worth. Purchase, travel and transport cost add up to `cost_mode`.

    `emission` is what the policy covers, and `total_emission` counts all sources. `charges` are tolls less
    subsidies, which are in `paid_cost` and not in `cost`.
    """

    purchase_cost: float
    travel_cost: float
    transport_cost: float
    cost_low: float
    cost_mode: float
    cost_high: float
    cost: float
    emission: float
    carbon_cost: float
    paid_cost: float
    stops: tuple[StopFigures, ...]
    total_emission: float = 0.0
    charges: float = 0.0
    driven: Mapping[int, float] = field(default_factory=dict, compare=False)
    """The distance of each vehicle that is used, by its place in `Case.vehicles`."""


@dataclass(frozen=True)
class Result:
    """`status` is optimal, feasible, infeasible or not_found; `reason` says why there is no plan."""

    status: str
    plan: Plan | None = None
    figures: Figures | None = None
    lower_bound: float | None = None
    seconds: float = 0.0
    reason: str | None = None
