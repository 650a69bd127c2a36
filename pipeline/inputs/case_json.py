"""Case JSON, read and written."""

import json
import re
from collections import Counter
from collections.abc import Sequence
from difflib import get_close_matches
from pathlib import Path
from typing import Any

import numpy as np

from conf import InputError, checks, limits
from conf.errors import shown
from pipeline.inputs.arrays import number_array
from pipeline.inputs.fleet import KINDS, read_fleet, vehicle_json
from pipeline.inputs.notices import warn
from pipeline.inputs.source import Offers, Source, Stated, Weight
from pipeline.inputs.units import DISTANCE, MASS, known_currency, known_unit
from solver import Case, Item

REQUIRED = ("places", "distance", "items", "price", "available")
OPTIONAL = ("name", "coordinates", *KINDS, "goods_emission", "units", "daily_distance", "energy", "empty_stops")
UNITS = checks.Number(high=limits.UNITS, whole=True)


def read_case_json(text: str, path: Path, stem: str) -> Source:
    where = str(path)
    data = _parse(text, path)
    for key in (
        [key for key in data if not get_close_matches(key, REQUIRED + OPTIONAL, 1)] if type(data) is dict else ()
    ):
        warn(f"{path}: the key {shown(key)} is not part of a case, and is ignored.")
        del data[key]  # One that is like a known key is refused below, as a misspelling.
    data = checks.record(data, where, REQUIRED + OPTIONAL, REQUIRED)
    places = checks.ListOf(checks.name, '["depot", "m1"]', 2, limits.PLACES)(data["places"], f"{where}: places")
    items = checks.ListOf(_item, '[{"name": "rice", "demand": 5}]', 1)(data["items"], f"{where}: items")
    _check_distinct(places, f"{where}: places")
    _check_distinct([item.name for item in items], f"{where}: items")
    count = len(places)
    distance = number_array(data["distance"], (count, count), f"{where}: distance")
    np.fill_diagonal(distance, 0)
    price = number_array(data["price"], (count, len(items)), f"{where}: price")
    available = number_array(data["available"], price.shape, f"{where}: available", UNITS).astype(np.int64)
    if available[0].any():
        raise InputError(f"{where}: available[0] gives the depot stock. Put the depot first, with none.")
    coordinates = data.get("coordinates")
    if coordinates is not None:
        coordinates = number_array(coordinates, (count, 2), f"{where}: coordinates", checks.Number(-limits.NUMBER))
    embodied = data.get("goods_emission")
    if embodied is not None:
        embodied = number_array(embodied, price.shape, f"{where}: goods_emission")
    spec = {key: data[key] for key in (*KINDS, "units", "daily_distance", "energy") if key in data}
    listed = (available > 0) | (price > 0)
    listed[0] = False
    fleet = read_fleet("own", spec, where, count)
    length, load = (known_unit(fleet.units.get(key, "")) for key in ("distance", "load"))
    weights = (Weight(where, True, load, None),) * len(items) if load and load.kind == MASS else ()
    money = known_currency(fleet.units.get("money", ""))
    return Source(
        name=checks.name(data.get("name") or stem, f"{where}: name"),
        places=places,
        distance=distance,
        fleet=fleet,
        stated=Stated(where, length if length and length.kind == DISTANCE else None, money, weights),
        coordinates=coordinates,
        offers=Offers(items, price, available, listed, embodied),
        empty_stops=checks.switch(data.get("empty_stops", True), f"{where}: empty_stops"),
    )


def case_json(case: Case, units: Any) -> dict[str, Any]:
    written = {
        "name": case.name,
        "places": list(case.places),
        "coordinates": None if case.coordinates is None else case.coordinates.tolist(),
        "distance": case.distance.tolist(),
        "items": [{"name": item.name, "demand": item.demand, "weight": item.weight} for item in case.items],
        "price": case.price.tolist(),
        "available": case.available.tolist(),
        "goods_emission": None if case.goods_emission is None else case.goods_emission.tolist(),
        "travel_vehicles": [vehicle_json(vehicle) for vehicle in case.travel_vehicles],
        "goods_vehicles": [vehicle_json(vehicle) for vehicle in case.goods_vehicles],
        "units": dict(units) or None,
        "empty_stops": None if case.empty_stops else False,
    }
    return {key: value for key, value in written.items() if value is not None}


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


def _item(entry: Any, where: str) -> Item:
    checks.record(entry, where, ("name", "demand", "weight"), ("name", "demand"))
    name = checks.name(entry["name"], f"{where}: name")
    where = where.replace("each entry", name)
    return Item(
        name, UNITS(entry["demand"], f"{where}: demand"), checks.Number()(entry.get("weight", 1), f"{where}: weight")
    )


def _check_distinct(names: Sequence[str], where: str) -> None:
    for name, count in Counter(names).items():
        if count > 1:
            raise InputError(f"{where} has {name!r} twice. Names must differ.")
