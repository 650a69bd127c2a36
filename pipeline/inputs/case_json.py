"""Case JSON, read and written."""

import json
import re
from collections import Counter
from collections.abc import Sequence
from difflib import get_close_matches
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from conf import InputError, checks, limits
from conf.errors import shown, suggestion
from pipeline.inputs.arrays import number_array
from pipeline.inputs.fleet import KINDS, read_fleet, vehicle_json
from pipeline.inputs.notices import some, warn
from pipeline.inputs.source import Offers, Source, Stated, Weight, for_depots
from pipeline.inputs.units import DISTANCE, MASS, known_currency, known_unit
from solver import Case, Item
from solver.model.case import Floats

REQUIRED = ("places", "distance", "items", "price", "available")
OPTIONAL = ("name", "coordinates", *KINDS, "goods_emission", "units", "daily_distance", "energy", "empty_stops")
OF_ROUNDS = ("depots", "service_time")
"""Optional too. A key that is only like one of these, such as `depot`, is ignored and not refused."""
UNITS = checks.Number(high=limits.UNITS, whole=True)


def read_case_json(text: str, path: Path, stem: str) -> Source:
    where = str(path)
    data = _parse(text, path)
    for key in list(data) if type(data) is dict else ():
        if key not in OF_ROUNDS and not get_close_matches(key, REQUIRED + OPTIONAL, 1):
            hint = "".join(f" Did you mean {like}?" for like in get_close_matches(key, OF_ROUNDS, 1))
            warn(f"{path}: the key {shown(key)} is not part of a case, and is ignored.{hint}")
            del data[key]  # One that is like a known key is refused below, as a misspelling.
    data = checks.record(data, where, REQUIRED + OPTIONAL + OF_ROUNDS, REQUIRED)
    places = checks.ListOf(checks.name, '["depot", "m1"]', 2, limits.PLACES)(data["places"], f"{where}: places")
    _check_distinct(places, f"{where}: places")
    depots = _depots(data.get("depots"), places, f"{where}: depots")
    read_items = checks.ListOf(partial(_item, depots), '[{"name": "rice", "demand": 5}]', 1)
    items = read_items(data["items"], f"{where}: items")
    _check_distinct([item.name for item in items], f"{where}: items")
    count = len(places)
    distance = number_array(data["distance"], (count, count), f"{where}: distance")
    np.fill_diagonal(distance, 0)
    price = number_array(data["price"], (count, len(items)), f"{where}: price")
    available = number_array(data["available"], price.shape, f"{where}: available", UNITS).astype(np.int64)
    for row in np.flatnonzero(available[: len(depots)].any(axis=1)):
        raise InputError(f"{where}: available[{row}] gives the depot stock. Put the depot first, with none.")
    coordinates = data.get("coordinates")
    if coordinates is not None:
        coordinates = number_array(coordinates, (count, 2), f"{where}: coordinates", checks.Number(-limits.NUMBER))
    embodied = data.get("goods_emission")
    if embodied is not None:
        embodied = number_array(embodied, price.shape, f"{where}: goods_emission")
    spec = {key: data[key] for key in (*KINDS, "units", "daily_distance", "energy") if key in data}
    listed = (available > 0) | (price > 0)
    listed[: len(depots)] = False
    fleet = read_fleet("own", spec, where, count)
    length, load = (known_unit(fleet.units.get(key, "")) for key in ("distance", "load"))
    weights = (Weight(where, True, load, None),) * len(items) if load and load.kind == MASS else ()
    money = known_currency(fleet.units.get("money", ""))
    return Source(
        name=checks.name(data.get("name") or stem, f"{where}: name"),
        places=places,
        distance=distance,
        has_matrix=True,
        fleet=fleet,
        stated=Stated(where, length if length and length.kind == DISTANCE else None, money, weights),
        coordinates=coordinates,
        offers=Offers(items, price, available, listed, embodied),
        empty_stops=checks.switch(data.get("empty_stops", True), f"{where}: empty_stops"),
        depots=len(depots),
        service_time=_service_time(data.get("service_time"), count, len(depots), f"{where}: service_time"),
    )


def case_json(case: Case, units: Any) -> dict[str, Any]:
    depots = case.places[: case.depots]
    written = {
        "name": case.name,
        "places": list(case.places),
        "depots": list(depots) if case.depots > 1 else None,
        "coordinates": None if case.coordinates is None else case.coordinates.tolist(),
        "distance": case.distance.tolist(),
        "items": [_item_json(item, depots) for item in case.items],
        "price": case.price.tolist(),
        "available": case.available.tolist(),
        "goods_emission": None if case.goods_emission is None else case.goods_emission.tolist(),
        "service_time": case.service.tolist() if case.service.any() else None,
        "travel_vehicles": [vehicle_json(vehicle) for vehicle in case.travel_vehicles],
        "goods_vehicles": [vehicle_json(vehicle) for vehicle in case.goods_vehicles],
        "units": dict(units) or None,
        "empty_stops": None if case.empty_stops else False,
    }
    return {key: value for key, value in written.items() if value is not None}


def _item_json(item: Item, depots: Sequence[str]) -> dict[str, Any]:
    demand = item.demand if item.depot_demand is None else dict(zip(depots, item.depot_demand, strict=True))
    return {"name": item.name, "demand": demand, "weight": item.weight}


def _parse(text: str, path: Path) -> Any:
    def distinct(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        _check_distinct([key for key, _ in pairs], f"{path}: one object")
        return dict(pairs)

    lists = text.count("[") + 3 * text.count("{") + text.count('"') // 2
    if text.count(",") > limits.JSON_VALUES or lists > limits.JSON_LISTS:
        raise InputError(f"{path} is past the limit of {limits.JSON_VALUES:,} values or {limits.JSON_LISTS:,} lists.")
    decoder = json.JSONDecoder(object_pairs_hook=distinct, strict=False)
    try:
        if start := re.search(r'"places"\s*:\s*(?=\[)', text):  # Refuse too many before reading their matrix.
            count = len(decoder.raw_decode(text, start.end())[0])
            if count > limits.PLACES:
                raise InputError(f"{path} has {count:,} places; the limit is {limits.PLACES:,}.")
        return decoder.decode(text)
    except json.JSONDecodeError as error:
        cut = error.pos >= len(text.rstrip()) or error.msg.startswith("Unterminated")
        remedy = "The file ends early: is it truncated?" if cut else "JSON allows no comments or trailing commas."
        raise InputError(f"{path}, line {error.lineno}, column {error.colno}: {error.msg}. {remedy}") from None
    except InputError:
        raise
    except (RecursionError, ValueError):
        raise InputError(f"{path} is nested too deeply, or has a number that is too long, for a case.") from None


def _depots(names: Any, places: tuple[str, ...], where: str) -> tuple[str, ...]:
    """In the order of the places."""
    if names is None:
        return places[:1]
    names = checks.ListOf(checks.name, '["north", "south"]', 1, limits.PLACES)(names, where)
    _check_distinct(names, where)
    depots = places[: len(names)]
    for name in names:
        if name not in places:
            raise InputError(f"{where} names {name}, which is not among the places. {suggestion(name, places)}")
        if name not in depots:
            raise InputError(f"{where} names {name}, which comes after a market. Put the depots first in places.")
    if depots == places:
        raise InputError(f"{where} names every place. Add a market.")
    return depots


def _service_time(given: Any, places: int, depots: int, where: str) -> Floats | None:
    if given is None:
        return None
    hours = number_array(given, (places,), where)
    if hours[:depots].any():
        warn(f"{where}: a depot's is ignored, since only calls at markets take time.")
        hours[:depots] = 0
    return hours


def _item(depots: tuple[str, ...], entry: Any, where: str) -> Item:
    checks.record(entry, where, ("name", "demand", "weight"), ("name", "demand"))
    name = checks.name(entry["name"], f"{where}: name")
    where = where.replace("each entry", name)
    weight = checks.Number()(entry.get("weight", 1), f"{where}: weight")
    if not isinstance(entry["demand"], dict):
        return Item(name, UNITS(entry["demand"], f"{where}: demand"), weight)
    for place in entry["demand"]:
        if place not in depots:
            raise InputError(
                f"{where}: demand names {shown(place)}, which is no depot. The key depots lists them: {some(depots)}."
            )
    each = [UNITS(entry["demand"].get(depot, 0), f"{where}: demand of {depot}") for depot in depots]
    return for_depots(Item(name, 0, weight), each, where)


def _check_distinct(names: Sequence[str], where: str) -> None:
    for name, count in Counter(names).items():
        if count > 1:
            raise InputError(f"{where} has {name!r} twice. Names must differ.")
