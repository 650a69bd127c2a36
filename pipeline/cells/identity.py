"""What tells one case from another, and one problem that a search is given from another.

Every field of a case, its items, its vehicles and the solver's options counts. The fields that released ids cover are
hashed as they always were. Any other field counts once it leaves its default, so a new one needs no work here, and
keeps the ids of all cases that do not use it.
"""

from collections.abc import Iterator, Mapping
from dataclasses import MISSING, asdict, fields, is_dataclass
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from pipeline.hashing import digest
from pipeline.inputs.fleet import Fleet, vehicle_json
from solver import Case, Formula, Item, Options, Vehicle
from solver.model.case import Floats
from solver.options import ALGORITHM_VERSION
from solver.ways import WAYS

RELEASED_FIELDS: dict[type, set[str]] = {
    Case: {"name", "places", "distance", "coordinates", "items", "price", "available"}
    | {"travel_vehicles", "goods_vehicles", "goods_emission", "coverage"},
    Item: {"name", "demand", "weight"},
    Vehicle: {"name", "cost", "emission", "cost_range", "capacity", "leg_cost", "energy"}
    | {"cost_per_round", "range", "count"},
    Formula: {"fixed", "per_distance", "per_load", "load_exponent", "per_load_distance"},
    Options: {"name", "seed", "time_limit", "effort", "without"},
}
"""Never add to these: what is listed here is hashed by hand below."""


class Identity(NamedTuple):
    whole: int
    """Equal only where two cases are equal in every field."""
    case_id: int
    """The stored id. It leaves out what only one way uses, and energies that the policy does not tell apart."""
    problem_id: int
    """Of all that a search sees but the demand, the goal, the seed and what only one way uses."""
    way_ids: dict[str, int]
    """Of what only one way of shipping uses, for each that has such fields."""


class Origin(NamedTuple):
    """What stands for the parts of a case that are too large to build and hash for every setup."""

    map: Any
    """A hash of a file's places and distances, or all that a generated map is drawn from."""
    own_fleet: Fleet | None
    """That of a case file, which holds its leg costs."""


def identity_of(
    outline: Case, origin: Origin, options: Options, mean_prices: Floats, units: Mapping[str, str]
) -> Identity:
    """`outline` is the case without its map and leg costs."""
    fleet = _fleet_ids(outline.travel_vehicles, outline.goods_vehicles)
    own = origin.own_fleet and _fleet_ids(origin.own_fleet.travel_vehicles, origin.own_fleet.goods_vehicles).released
    goods = [(item.name, item.weight) for item in outline.items]
    energies = [vehicle.energy for vehicle in outline.vehicles]

    content = digest(origin.map, fleet.released, own, goods, outline.price, outline.available)
    if outline.goods_emission is not None or outline.coverage != Case.coverage:
        content = digest(content, outline.goods_emission, outline.coverage, energies)
    later = [*_later_fields(outline, "case"), *_later_fields(outline.items, "items"), *fleet.later]
    content = _extended(content, later)

    case_id = digest(content, outline.name, outline.demand, mean_prices, dict(units))
    problem_id = digest(content, ALGORITHM_VERSION, options.name, options.time_limit, options.effort, options.without)
    problem_id = _extended(problem_id, list(_later_fields(options, "options")))
    return Identity(digest(case_id, fleet.ways, energies), case_id, problem_id, fleet.ways)


class _FleetIds(NamedTuple):
    released: int
    ways: dict[str, int]
    later: list[Any]


@lru_cache(maxsize=16)
def _fleet_ids(travel: tuple[Vehicle, ...], goods: tuple[Vehicle, ...]) -> _FleetIds:
    vehicles = travel + goods
    plain = [vehicle_json(Vehicle(v.name, v.cost, v.emission, v.cost_range, v.capacity)) for v in vehicles]
    released = digest(plain, len(travel), *(vehicle.leg_cost for vehicle in vehicles))
    ways = {
        name: digest([[getattr(vehicle, field) for field in way.own_fields] for vehicle in goods])
        for name, way in WAYS.items()
        if way.own_fields
    }
    later = list(_later_fields(vehicles, "vehicles"))
    for kind in ("cost", "emission"):
        later += _later_fields(tuple(getattr(vehicle, kind) for vehicle in vehicles), kind)
    return _FleetIds(released, ways, later)


def _later_fields(part: Any, path: str) -> Iterator[Any]:
    """The name, then the value, of each field that no released id covers and that is not at its default."""
    if isinstance(part, tuple):
        for index, each in enumerate(part):
            yield from _later_fields(each, f"{path}.{index}")
        return
    for field in fields(part):
        if field.name in RELEASED_FIELDS[type(part)]:
            continue
        value = getattr(part, field.name)
        if isinstance(value, np.ndarray) or field.default is MISSING or value != field.default:
            yield f"{path}.{field.name}"
            yield asdict(value) if is_dataclass(value) and not isinstance(value, type) else value


def _extended(released: int, later: list[Any]) -> int:
    return digest(released, *later) if later else released
