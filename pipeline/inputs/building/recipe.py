"""From a source and settings to a case.

A recipe is small, so it can travel with every batch; the worker builds the matrices.
"""

from collections.abc import Collection
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from conf import InputError, limits
from pipeline.inputs.building import drawing
from pipeline.inputs.building.conversion import in_units
from pipeline.inputs.fleet import Fleet
from pipeline.inputs.geography import distances
from pipeline.inputs.source import Offers, Source, for_depots
from pipeline.inputs.tables.price_list import ListSource
from pipeline.inputs.tables.selection import NoDepotError, Selection, choices, depot_at, selected
from solver import Case, Item, Vehicle
from solver.model.case import Floats

DEPOT = "depot"
"""That of a generated case."""


class DrawnMap(NamedTuple):
    """All that the map and the leg costs of a generated case are drawn from. Ids hash it in their place."""

    markets: int
    seed: int
    width: float
    leg_spread: float

    def places(self) -> tuple[tuple[str, ...], Floats]:
        """Their names and positions."""
        names = (DEPOT, *(f"m{number + 1}" for number in range(self.markets)))
        return names, drawing.draw_positions(self.seed, len(names), self.width)


@dataclass(frozen=True)
class Recipe:
    """The `instance.*` settings, the coverage and the fleet. `source` None means generated.

    `own_fleet` marks a case file's own, whose leg costs stay with the source.
    """

    source: int | None
    fleet: Fleet
    own_fleet: bool
    markets: int
    seed: int
    availability: tuple[int, ...] | None
    demand: tuple[int, ...] | None
    stock_scale: float
    demand_scale: float
    width: float
    detour: float
    weight: float
    price_spread: float
    price_scale: float
    goods_emission: tuple[float, ...] | None
    service_time: float | None
    coverage: tuple[str, ...]
    selection: Selection

    @property
    def drawn_map(self) -> DrawnMap:
        return DrawnMap(self.markets, self.seed, self.width, self.fleet.leg_spread)


def chosen_part(recipe: Recipe, source: Source | None) -> Source | None:
    """Of a price list. Any other source is whole."""
    if not isinstance(source, ListSource):
        return source
    try:
        part = selected(source.price_list, source.name, recipe.selection, recipe.weight)
    except NoDepotError as error:
        raise InputError(" ".join([str(error), *_lacking(recipe, source.price_list.quotes)])) from None
    if lacking := _lacking(recipe, [item.name for item in part.offers.items] if part.offers else []):
        raise InputError(" ".join([f"{source.price_list.sheet.where()} is a price list.", *lacking]))
    return part


def _lacking(recipe: Recipe, items: Collection[str]) -> list[str]:
    """A sentence for each thing that a price list cannot tell, and the user has not."""
    sentences = []
    if recipe.selection.items is None and len(recipe.demand or ()) != len(items):
        sentences.append(f'Name the goods, as in "instance.items=[{min(items)!r}]". The choices are {choices(items)}.')
    if recipe.demand is None:
        sentences.append("Give each item's demand, in kg if it is sold by mass, as in instance.demand=[20000,10000].")
    if recipe.availability is None:
        sentences.append(
            "Give a range from which each market's stock is drawn, as in instance.availability=[2000,8000]."
        )
    return sentences


def check_detour(recipe: Recipe, source: Source | None) -> None:
    if source and recipe.detour != 1 and source.measured != "straight":
        given = {"network": "a road network", "table": "a road table", "matrix": "the file's own matrix"}
        raise InputError(
            f"instance.detour lengthens straight lines, but the distances of {source.name} come from "
            f"{given[source.measured]}. Leave it at 1."
        )


def in_fleet_units(recipe: Recipe, source: Source | None) -> Source | None:
    source = chosen_part(recipe, source)
    return source if source is None or recipe.own_fleet else in_units(source, recipe.fleet.units)


def generated_name(recipe: Recipe) -> str:
    return f"generated-{recipe.markets}-{recipe.seed}"


def offers_of(recipe: Recipe, source: Source | None) -> Offers:
    """Prices, stock and base demand: the file's where it has them and no setting replaces them."""
    source = in_fleet_units(recipe, source)
    if source and source.has_customers:
        _check_customers(recipe, source)
    places = len(source.places) if source else recipe.markets + 1
    if source and source.offers:
        items, price, listed = source.offers.items, source.offers.price, source.offers.listed
        available = source.offers.available
        if recipe.demand is not None:
            if len(recipe.demand) != len(items):
                raise InputError(
                    f"instance.demand has {len(recipe.demand)} entries, but {source.name} has {len(items)} items. "
                    "Give one for each."
                )
            items = tuple(_with_demand(item, units) for item, units in zip(items, recipe.demand, strict=True))
    else:
        items = drawing.draw_items(places - 1, recipe.demand, recipe.weight)
        price = drawing.draw_prices(recipe.seed, places, len(items), recipe.price_spread)
        listed = np.broadcast_to(np.arange(places)[:, None] > 0, price.shape)
    if recipe.availability is not None or not (source and source.offers):
        keys = source.offers.keys if source and source.offers else None
        rows, columns = keys or (np.arange(places), np.arange(len(items)))
        available = listed * drawing.draw_stock(recipe.seed, rows, columns, recipe.availability or drawing.STOCK_RANGE)
    if recipe.stock_scale != 1:
        available = _scaled(available, recipe.stock_scale, 0.0, "instance.stock_scale")
    if source and source.has_customers and recipe.demand_scale not in (0, 1):
        items = tuple(replace(item, weight=item.weight * recipe.demand_scale) for item in items)
    elif recipe.demand_scale != 1:
        items = tuple(_with_scaled_demand(item, recipe.demand_scale) for item in items)
    if recipe.price_scale != 1:
        price = price * recipe.price_scale
        if price.max() > limits.NUMBER:
            raise InputError(f"instance.price_scale={recipe.price_scale:g} gives prices above {limits.NUMBER:g}.")
    emission = source.offers.emission if source and source.offers else None
    if recipe.goods_emission is not None:
        if len(recipe.goods_emission) != len(items):
            raise InputError(f"instance.goods_emission needs {len(items)} entries, one for each item.")
        emission = listed * np.array(recipe.goods_emission)
    return Offers(items, price, available, listed, emission)


def _with_demand(item: Item, units: int) -> Item:
    """Where each depot has a demand of its own, each needs these units."""
    return for_depots(item, [units] * len(item.depot_demand or [item.demand]), "instance.demand")


def _with_scaled_demand(item: Item, factor: float) -> Item:
    """Each depot's is rounded by itself, so it needs what it would as the only depot."""
    units = _scaled(np.array(item.depot_demand or [item.demand]), factor, 0.5, "instance.demand_scale")
    return for_depots(item, units.tolist(), "instance.demand_scale")


def _check_customers(recipe: Recipe, source: Source) -> None:
    """Refuse the settings that have no meaning where each item is one customer's load."""
    is_set = {
        "instance.availability": recipe.availability is not None,
        "instance.stock_scale": recipe.stock_scale != 1,
        "instance.price_scale": recipe.price_scale != 1,
        "instance.demand": max(recipe.demand or [0]) > 1,
    }
    for key in filter(is_set.get, is_set):
        raise InputError(
            f"{key} cannot apply to {source.name}: a .vrp file has no stock or prices, and each customer's load is "
            "fetched once and whole. To change the loads, use instance.demand_scale."
        )


def _scaled(units: np.ndarray, factor: float, half: float, key: str) -> np.ndarray:
    scaled = np.floor(np.round(units * factor, 6) + half)
    if scaled.max() > limits.UNITS:
        raise InputError(f"{key}={factor:g} gives more than the limit of {limits.UNITS:g} units.")
    return scaled.astype(np.int64)


def outline_of(recipe: Recipe, source: Source | None, offers: Offers) -> Case:
    """The case without its map and leg costs, which are large. Ids are made from it, so all else belongs here."""
    name = source.name if source else generated_name(recipe)
    depots = source.places[: source.depots] if source else (DEPOT,)
    return Case(
        name=name,
        places=(),
        distance=np.zeros((0, 0)),
        items=offers.items,
        price=offers.price,
        available=offers.available,
        travel_vehicles=recipe.fleet.travel_vehicles,
        goods_vehicles=tuple(_at_home(truck, depots, name) for truck in recipe.fleet.goods_vehicles),
        goods_emission=offers.emission,
        coverage=recipe.coverage,
        empty_stops=source.empty_stops if source else True,
        depots=len(depots),
        service_time=_service_time(recipe, source, len(offers.price), len(depots)),
    )


def _at_home(truck: Vehicle, depots: tuple[str, ...], case: str) -> Vehicle:
    """With its depot spelt as the case does. That of a price list may go by the name of its market."""
    if truck.depot is None or truck.depot in depots:
        return truck
    for depot in depots:
        if depot.casefold() in (truck.depot.casefold(), depot_at(truck.depot).casefold()):
            return replace(truck, depot=depot)
    raise InputError(
        f"fleet.goods_vehicles.{truck.name}.depot is {truck.depot}, which is no depot of {case}. "
        f"The choices are {choices(depots)}."
    )


def _service_time(recipe: Recipe, source: Source | None, places: int, depots: int) -> Floats | None:
    """None where no call takes time, so that it is one case however that was said."""
    hours = source.service_time if source else None
    if recipe.service_time is not None:
        hours = np.where(np.arange(places) < depots, 0.0, recipe.service_time)
    return hours if hours is not None and hours.any() else None


def build_case(recipe: Recipe, source: Source | None) -> Case:
    """The case with its base demand."""
    source = in_fleet_units(recipe, source)
    outline = outline_of(recipe, source, offers_of(recipe, source))
    if source is None:
        return _on_drawn_map(outline, recipe.drawn_map, recipe.detour)
    distance = source.distance if recipe.detour == 1 else source.distance * recipe.detour
    case = replace(outline, places=source.places, distance=distance, coordinates=source.coordinates)
    if recipe.own_fleet and isinstance(source.fleet, Fleet):
        travel = _with_leg_costs_of(source.fleet.travel_vehicles, case.travel_vehicles)
        goods = _with_leg_costs_of(source.fleet.goods_vehicles, case.goods_vehicles)
        return replace(case, travel_vehicles=travel, goods_vehicles=goods)
    return case


def _on_drawn_map(outline: Case, drawn: DrawnMap, detour: float) -> Case:
    places, points = drawn.places()
    distance = np.round(distances.matrix(points, distances.straight), 3) * detour
    travel, goods = outline.travel_vehicles, outline.goods_vehicles
    if drawn.leg_spread:
        travel = tuple(drawing.with_leg_costs(v, "travel", drawn.seed, distance, drawn.leg_spread) for v in travel)
        goods = tuple(drawing.with_leg_costs(v, "goods", drawn.seed, distance, drawn.leg_spread) for v in goods)
    return replace(
        outline, places=places, distance=distance, coordinates=points, travel_vehicles=travel, goods_vehicles=goods
    )


def _with_leg_costs_of(originals: tuple[Vehicle, ...], vehicles: tuple[Vehicle, ...]) -> tuple[Vehicle, ...]:
    legs = {vehicle.name: vehicle.leg_cost for vehicle in originals}
    return tuple(replace(vehicle, leg_cost=legs.get(vehicle.name)) for vehicle in vehicles)
