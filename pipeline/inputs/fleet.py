"""Fleets, from a config group or a case file."""

import math
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field, fields, replace
from typing import Any

import numpy as np

from conf import InputError, checks, limits
from conf.errors import shown
from pipeline.inputs.arrays import number_array
from pipeline.inputs.energy import ENERGIES, Rates, read_energies, with_consumption
from solver import Formula, Vehicle

KINDS = ("travel_vehicles", "goods_vehicles")
UNITS = ("money", "emission", "distance", "load")
TERMS = tuple(term.name for term in fields(Formula))
VEHICLE_KEYS = (
    "name",
    "cost",
    "emission",
    "cost_range",
    "capacity",
    "cost_per_day",
    "energy",
    "consumption",
    "cost_per_round",
    "range",
    "count",
    "depot",
    "speed",
    "shift",
    "cost_per_hour",
    "leg_cost",
)
FLEET_KEYS = (*KINDS, "units", "daily_distance", "energy", "leg_spread", "sources", "assumed")
UNSTATED = asdict(Formula()) | dict.fromkeys(("cost_per_day", "cost_per_round", "cost_per_hour", "leg_spread"), 0.0)
"""What a number counts as where a fleet leaves it out, by the last part of its key. The others may be null."""


@dataclass(frozen=True, eq=False)
class Fleet:
    """`leg_spread` sizes the leg costs of generated cases. `spec` is what it was read from, less leg costs."""

    name: str
    travel_vehicles: tuple[Vehicle, ...]
    goods_vehicles: tuple[Vehicle, ...]
    leg_spread: float = 0.0
    units: Mapping[str, str] = field(default_factory=dict)
    spec: Mapping[str, Any] = field(default_factory=dict)

    @property
    def vehicles(self) -> tuple[Vehicle, ...]:
        return self.travel_vehicles + self.goods_vehicles


def consumes(fleet: Fleet, energy: str) -> bool:
    """Whether some vehicle states how much of this energy it uses."""
    entries = (entry for kind in KINDS for entry in fleet.spec.get(kind, {}).values())
    return any(entry.get("consumption") and entry.get("energy", Vehicle.energy) == energy for entry in entries)


def vehicle_json(vehicle: Vehicle) -> dict[str, Any]:
    """A vehicle as a case file has it."""

    def terms(formula: Formula) -> dict[str, float]:
        return {term: value for term, value in asdict(formula).items() if value != getattr(Formula, term)}

    written = {"name": vehicle.name, "cost": terms(vehicle.cost), "emission": terms(vehicle.emission)}
    optional = {
        "cost_range": list(vehicle.cost_range),
        "capacity": None if math.isinf(vehicle.capacity) else vehicle.capacity,
        "energy": None if vehicle.energy == Vehicle.energy else vehicle.energy,
        "cost_per_round": vehicle.cost_per_round or None,
        "range": None if math.isinf(vehicle.range) else vehicle.range,
        "count": vehicle.count,
        "depot": vehicle.depot,
        "speed": None if math.isinf(vehicle.speed) else vehicle.speed,
        "shift": None if math.isinf(vehicle.shift) else vehicle.shift,
        "cost_per_hour": vehicle.cost_per_hour or None,
        "leg_cost": None if vehicle.leg_cost is None else vehicle.leg_cost.tolist(),
    }
    return written | {key: value for key, value in optional.items() if value is not None}


def read_fleet(name: str, spec: Mapping[str, Any], where: str, places: int | None = None) -> Fleet:
    """Check a fleet. Only a case file's, which has `places`, may give leg costs."""
    checks.record(spec, where, FLEET_KEYS)
    for key in ("sources", "assumed"):
        checks.ListOf(checks.name, "[a,b]")(spec.get(key) or (), f"{where}: {key}")
    daily = checks.Nullable(checks.Number(above=True))(spec.get("daily_distance"), f"{where}: daily_distance")
    rates = read_energies(spec.get("energy"), f"{where}: energy")
    named = {kind: _by_name(spec.get(kind), f"{where}: {kind}") for kind in KINDS}
    if not any(named.values()):
        raise InputError(f"{where}: travel_vehicles is empty. The purchaser needs at least one.")
    travel, goods = (
        tuple(
            _vehicle(key, entry, f"{where}: {kind}.{key}", daily, rates, places) for key, entry in named[kind].items()
        )
        for kind in KINDS
    )
    for kind, entries in named.items():
        named[kind] = {
            key: {k: v for k, v in entry.items() if k not in ("name", "leg_cost")} for key, entry in entries.items()
        }
    units = checks.record(spec.get("units") or {}, f"{where}: units", UNITS)
    return Fleet(
        name,
        travel,
        goods,
        checks.Number(high=10)(spec.get("leg_spread", 0), f"{where}: leg_spread"),
        {key: checks.name(value, f"{where}: units.{key}") for key, value in units.items()},
        {**spec, **named},
    )


def _by_name(vehicles: Any, where: str) -> dict[str, Any]:
    """Vehicles come as a mapping by name, or as a list with a `name` in each. A null one is left out."""
    if isinstance(vehicles, list):
        entries = [checks.record(entry, where, VEHICLE_KEYS, ["name"]) for entry in vehicles]
        pairs = [(entry["name"], entry) for entry in entries]
    elif vehicles is None or isinstance(vehicles, Mapping):
        pairs = [(key, entry) for key, entry in (vehicles or {}).items() if entry is not None]
    else:
        raise InputError(f"{where} must be a list of vehicles, not {shown(vehicles)}.")
    if len(pairs) > limits.VEHICLES:
        raise InputError(f"{where} has {len(pairs)} vehicles; the limit is {limits.VEHICLES}.")
    named: dict[str, Any] = {}
    for key, entry in pairs:
        if (key := checks.name(key, f"{where}: name")) in named:
            raise InputError(f"{where} has two vehicles named {key}. Rename one.")
        named[key] = entry
    return named


def _vehicle(
    name: str, entry: Any, where: str, daily: float | None, rates: Mapping[str, Rates], places: int | None
) -> Vehicle:
    checks.record(entry, where, VEHICLE_KEYS if places else VEHICLE_KEYS[:-1])
    cost, emission, used = (_formula(entry.get(k), f"{where}.{k}") for k in ("cost", "emission", "consumption"))
    energy = checks.OneOf(ENERGIES)(entry.get("energy", Vehicle.energy), f"{where}.energy")
    cost = with_consumption(cost, used, rates[energy].price, f"{where}.cost")
    emission = with_consumption(emission, used, rates[energy].emission, f"{where}.emission")
    if per_day := checks.Number()(entry.get("cost_per_day", 0), f"{where}.cost_per_day"):
        if daily is None:
            raise InputError(f"{where}.cost_per_day needs the fleet's daily_distance to spread it over.")
        cost = replace(cost, per_distance=cost.per_distance + per_day / daily)
    ends = entry.get("cost_range")
    low, high = checks.ListOf(checks.Number(), "[0.9,1.2]", 2, 2)(
        (1, 1) if ends is None else ends, f"{where}.cost_range"
    )
    if not low <= 1 <= high:
        raise InputError(f"{where}.cost_range is out of order: [{low:g}, {high:g}] must have low <= 1 <= high.")
    capacity = checks.Nullable(checks.Number())(entry.get("capacity"), f"{where}.capacity")
    legs = entry.get("leg_cost")
    if legs is not None and places:
        legs = number_array(legs, (places, places, 3), f"{where}.leg_cost")
        for origin, end in np.argwhere((np.diff(legs, axis=2) < 0).any(axis=2))[:1]:
            raise InputError(
                f"{where}.leg_cost[{origin}][{end}] is out of order: {legs[origin, end].tolist()} must be "
                "[low, likeliest, high]."
            )
    reach = checks.Nullable(checks.Number())(entry.get("range"), f"{where}.range")
    speed, shift, cost_per_hour = _working_hours(entry, where)
    return Vehicle(
        *(name, cost, emission, (low, high), math.inf if capacity is None else capacity, legs),
        energy=energy,
        cost_per_round=checks.Number()(entry.get("cost_per_round", 0), f"{where}.cost_per_round"),
        range=math.inf if reach is None else reach,
        count=checks.Nullable(checks.Number(whole=True))(entry.get("count"), f"{where}.count"),
        depot=_depot(entry.get("depot"), f"{where}.depot"),
        speed=speed,
        shift=shift,
        cost_per_hour=cost_per_hour,
    )


def _depot(name: Any, where: str) -> str | None:
    if isinstance(name, float) and name.is_integer():  # A node's number, as an override gives it.
        name = int(name)
    return None if name is None else checks.name(name, where)


def _working_hours(entry: Mapping[str, Any], where: str) -> tuple[float, float, float]:
    """The speed, the shift and the cost for each hour."""
    speed = checks.Nullable(checks.Number(limits.SLOWEST))(entry.get("speed"), f"{where}.speed")
    shift = checks.Nullable(checks.Number())(entry.get("shift"), f"{where}.shift")
    rate = checks.Number()(entry.get("cost_per_hour", 0), f"{where}.cost_per_hour")
    if speed is None and (shift is not None or rate):
        raise InputError(
            f"{where}.{'cost_per_hour' if shift is None else 'shift'} needs a speed, to tell how long a round takes. "
            "Give this vehicle one, in the fleet's unit of distance an hour."
        )
    return speed or math.inf, math.inf if shift is None else shift, rate


def _formula(terms: Any, where: str) -> Formula:
    kinds = {"load_exponent": checks.Number(1, limits.LOAD_EXPONENT)}
    given = checks.record({} if terms is None else terms, where, TERMS)
    return Formula(**{key: kinds.get(key, checks.Number())(value, f"{where}.{key}") for key, value in given.items()})
