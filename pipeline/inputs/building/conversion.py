"""From a file's units to a fleet's, and the doubts that only the fleet's units can raise."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from conf import InputError
from pipeline.inputs.geography import distances
from pipeline.inputs.notices import warn
from pipeline.inputs.source import Source, Stated, Weight
from pipeline.inputs.units import KG, KM, MASS, Unit, any_currency, known_unit, scaled
from solver import Item


def in_units(source: Source, units: Mapping[str, str]) -> Source:
    """Where the fleet names no unit, it is kg or km. Numbers that the file gives without a unit are the fleet's."""
    key, stated = (units.get("distance"), units.get("load")), source.stated
    if stated is None:
        return source
    if key not in source.converted:
        distance, offers = source.distance, source.offers
        if stated.distance:
            distance = scaled(distance, stated.distance.size / _fleets(key[0], KM, stated).size)
        if offers and stated.weights:
            items = (_weighed(*pair, key[1], stated) for pair in zip(offers.items, stated.weights, strict=True))
            offers = replace(offers, items=tuple(items))
        source.converted[key] = replace(source, distance=distance, offers=offers, stated=None, converted={})
    return source.converted[key]


def _fleets(name: str | None, usual: Unit, stated: Stated) -> Unit:
    unit = usual if name is None else known_unit(name)
    if unit is None or unit.kind == "ton":
        warn(f"The fleet counts in {name}, which is no certain unit. {stated.where} was converted to {usual.name}.")
    elif unit.kind != usual.kind:
        raise InputError(
            f"{stated.where} gives a {usual.kind}, but the fleet counts in {name}. Mend the fleet's units."
        )
    return unit if unit and unit.kind == usual.kind else usual


def _weighed(item: Item, weight: Weight, load: str | None, stated: Stated) -> Item:
    if weight.unit:
        item = replace(item, weight=scaled(item.weight, weight.unit.size / _fleets(load, KG, stated).size))
    fleets = known_unit(load) if load else None
    if weight.item_unit and weight.item_unit.kind == MASS and fleets and fleets.kind == MASS:
        net = float(weight.item_unit.size / fleets.size)
        if not weight.is_given:
            return replace(item, weight=net)
        if not 0.99 * net <= item.weight <= 2 * net:
            warn(
                f"{weight.where}: {item.name} is counted in {weight.item_unit.name}, but one unit is said to weigh "
                f"{item.weight:g} {load}. That weight was used. Mend it, or leave it blank."
            )
    return item


def warn_of_currency(source: Source, units: Mapping[str, str]) -> None:
    currency, money = source.stated and source.stated.currency, units.get("money")
    if source.stated and currency and money and not currency.codes & any_currency(money).codes:
        warn(
            f"{source.stated.where} has prices in {currency.name}, but the fleet's costs are in {money}. "
            f"Set instance.price_scale to the worth of one {currency.name} in {money}."
        )


def warn_of_road_lengths(source: Source, units: Mapping[str, str]) -> None:
    """Set road distances against the straight lines, or against the size of the Earth."""
    stated, fleets = source.stated, known_unit(units.get("distance", "km"))
    if not (stated and stated.roads and fleets):
        return
    unit = stated.distance or fleets
    roads, remedy = source.distance * float(unit.size), "Give their unit, as in --distance-unit"
    if source.coordinates is None or stated.coordinates is None:
        if np.median(roads[0, 1:]) > 10_000 and not stated.distance:
            warn(f"{stated.roads}: the distances were read in {unit.name}, but look like metres. {remedy} m.")
        return
    metric = distances.great_circle if source.geographic else distances.straight
    straight = distances.matrix(source.coordinates, metric) * float(stated.coordinates.size)
    if not (apart := straight > 0.1).any():
        return
    ratio = float(np.median(roads[apart] / straight[apart]))
    times = f"{stated.roads}: read in {unit.name}, the roads are about"
    if ratio > 300:
        warn(f"{times} {10 ** round(np.log10(ratio) - 0.2):,} times the straight lines. Are they metres? {remedy} m.")
    elif ratio > 5 or ratio < 0.95:
        warn(f"{times} {ratio:.2g} times the straight lines. Are they miles, or times? {remedy} mi.")
    elif (short := roads < 0.8 * straight - 1).any():
        origin, end = np.argwhere(short)[0]
        warn(
            f"{stated.roads}: {source.places[origin]} to {source.places[end]} is {roads[origin, end]:,.0f} km by road, "
            f"but {straight[origin, end]:,.0f} km in a straight line. Check the distance and both positions."
        )
