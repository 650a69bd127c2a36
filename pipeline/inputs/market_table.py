"""Market tables: a row for each place and item."""

import logging
import re
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from conf import InputError, checks, limits
from conf.errors import suggestion
from pipeline.inputs import distances
from pipeline.inputs.columns import Record, Table, header_row
from pipeline.inputs.numerals import is_blank
from pipeline.inputs.roads import is_road_sheet, read_roads
from pipeline.inputs.sheets import Sheet, as_name
from pipeline.inputs.source import Offers, Source
from solver import Item

log = logging.getLogger("greentpp")
ALIASES = {
    "market": ("marketname", "markets", "place", "supplier", "suppliername", "vendor", "location", "site", "name"),
    "item": ("itemname", "items", "product", "productname", "good", "goods", "commodity"),
    "price": ("unitprice", "priceperunit", "prices", "unitcost", "cost"),
    "available": ("availability", "stock", "instock", "supply", "quantityavailable", "quantity", "qty"),
    "demand": ("required", "needed", "need"),
    "weight": ("unitweight", "weightperunit", "weightkg", "mass"),
    "lat": ("latitude",),
    "lon": ("longitude", "long", "lng"),
    "x": ("xcoord", "xcoordinate", "easting"),
    "y": ("ycoord", "ycoordinate", "northing"),
}
UNITS, COORDINATE = checks.Number(high=limits.UNITS, whole=True), checks.Number(-limits.NUMBER / 10, limits.NUMBER / 10)
KINDS = {"price": checks.Number(), "available": UNITS, "demand": UNITS, "weight": checks.Number()}
KINDS |= {"lat": checks.Number(-90, 90), "lon": checks.Number(-180, 360), "x": COORDINATE, "y": COORDINATE}


@dataclass
class _Place:
    """`offers` (price, stock, line) and `demand` (units, line) are by item, in any letter case."""

    name: str
    line: int
    position: tuple[float, ...] | None = None
    offers: dict[str, tuple[float, float, int]] = field(default_factory=dict)
    demand: dict[str, tuple[float, int]] = field(default_factory=dict)


def read_market_table(sheets: Sequence[Sheet], roads: Sequence[Sheet], name: str, decimal: str | None) -> Source:
    """`roads` are the sheets of a file of road distances; without them, the workbook's own are used."""
    table = _find_table(sheets, decimal)
    axes = next((pair for pair in (("lon", "lat"), ("x", "y")) if set(pair) <= table.columns.keys()), ())
    reader = _Reader(table, axes)
    for record in table.records():
        reader.add(record)
    places = reader.depot_first()
    names, offers = tuple(place.name for place in places), reader.offers(places)
    others = [sheet for sheet in roads or sheets if sheet is not table.sheet and is_road_sheet(sheet, names)]
    roads = others or roads[:1]
    if len(roads) > 1:
        raise InputError(f"{roads[0].where()} and sheet {roads[1].title} may both be road distances. Hide one.")
    if not axes and not roads:
        raise InputError(f"{table.sheet.where(table.line)}: add columns lat and lon, or x and y; or pass --distances.")
    unplaced = [place for place in places if place.position is None]
    if unplaced and not roads:
        raise InputError(
            f"{table.sheet.where(unplaced[0].line)}: {unplaced[0].name} has no position. Give {' and '.join(axes)}."
        )
    points = None if unplaced else np.array([place.position for place in places])
    geographic = points is not None and "lon" in axes
    if roads or points is None:
        distance = read_roads(roads[0], names, decimal)
    else:
        distance = distances.matrix(points, distances.great_circle if geographic else distances.straight)
    return Source(name, names, distance, "freight", points, offers, geographic)


def _find_table(sheets: Sequence[Sheet], decimal: str | None) -> Table:
    headers = [(sheet, header) for sheet in sheets if (header := header_row(sheet, ALIASES, 3)) is not None]
    if not headers:
        raise InputError(
            f"{sheets[0].path if sheets else 'The workbook'} has no header of a market table: "
            "market, lat, lon (or x, y), item, price, available, demand. Add one; or, for another format, "
            "name the file .json, .tsp, .atsp or .tpp."
        )
    tables = [Table(sheet, header, ALIASES, list(KINDS), decimal) for sheet, header in headers]
    required = ("market", "item", "price", "available", "demand")
    whole = [table for table in tables if set(required) <= table.columns.keys()] or tables[:1]
    if len(whole) > 1:
        raise InputError(
            f"{whole[0].sheet.where()} and sheet {whole[1].sheet.title} are both market tables. Hide or remove one."
        )
    whole[0].require(*required)
    return whole[0]


class _Reader:
    def __init__(self, table: Table, axes: tuple[str, ...]) -> None:
        self.table, self.axes = table, axes
        self.places: dict[str, _Place] = {}
        self.items: dict[str, str] = {}
        self.weights: dict[str, float] = {}
        self.last: _Place | None = None

    def add(self, record: Record) -> None:
        name, item = as_name(record["market"]), as_name(record["item"])
        given = {
            column for column in (*self.axes, "price", "available", "demand", "weight") if not is_blank(record[column])
        }
        is_total = re.match(r"(?i)(grand |sub)?totals?\b|sum$", name) or not (name or given & set(self.axes))
        if not item and (is_total or not given):
            log.warning("%s has no item, and is taken for a note or a total.", record.where)
            return
        place = self._place(record, name, given)
        if not item:
            if given - set(self.axes):
                raise InputError(f"{record.where}: item is blank. Fill it in.")
            return
        key = item.casefold()
        self.items.setdefault(key, item)
        values = {column: record.number(column, KINDS[column]) for column in sorted(given - set(self.axes))}
        if "weight" in values and self.weights.setdefault(key, values["weight"]) != values["weight"]:
            raise InputError(
                f"{record.where}: {item} has two weights, {self.weights[key]:g} and {values['weight']:g}. Keep one."
            )
        if key in place.offers or key in place.demand:
            earlier = (place.offers.get(key) or place.demand[key])[-1]
            raise InputError(f"{record.where}: {place.name} lists {item} twice, here and at {earlier}. Keep one row.")
        if values.get("demand") or ("demand" in values and "price" not in values):
            if values.get("available"):
                raise InputError(
                    f"{record.where} gives both a demand and a stock. The depot only demands; markets only offer."
                )
            place.demand[key] = (values["demand"], record.line)
        elif "price" in values or values.get("available"):
            price, stock = (record.number(column, KINDS[column]) for column in ("price", "available"))
            place.offers[key] = (price, stock, record.line)
        elif "available" not in values:
            log.warning("%s has no price, stock or demand, so %s offers no %s.", record.where, place.name, item)

    def _place(self, record: Record, name: str, given: set[str]) -> _Place:
        position = tuple(self._coordinate(record, axis) for axis in self.axes) if given & set(self.axes) else None
        if name:
            self.last = self.places.setdefault(name.casefold(), _Place(name, record.line))
        elif self.last is None or position not in (None, self.last.position):
            raise InputError(f"{record.where}: market is blank. Fill it in.")
        place = self.last  # A blank under a name continues it, as with merged cells.
        if len(self.places) > limits.PLACES:
            raise InputError(f"{record.where}: past the limit of {limits.PLACES:,} places.")
        if position and place.position and position != place.position:
            raise InputError(
                f"{record.where}: {place.name} has two positions, here and at {place.line}. Keep one, or rename it."
            )
        place.position = place.position or position
        return place

    def _coordinate(self, record: Record, axis: str) -> float:
        cell, sign = record[axis], 1
        if isinstance(cell, str) and axis in ("lat", "lon"):
            if side := re.fullmatch(rf"(.*\d)\s*°?\s*([{'NS' if axis == 'lat' else 'EW'}])", cell):
                cell, sign = side[1], -1 if side[2] in "SW" else 1
            cell = re.sub(r"^(\D?\d+[.,]\d{3})(°?)$", r"\g<1>0", cell)  # Degrees have no thousands.
        return sign * record.number(axis, KINDS[axis], cell)

    def depot_first(self) -> list[_Place]:
        where, places = self.table.sheet.where, list(self.places.values())
        depots = [p for p in places if any(units for units, _ in p.demand.values())] or [p for p in places if p.demand]
        if not depots:
            raise InputError(f"{where()} has no depot. Give one place a row for each item, with its demand.")
        if len(depots) > 1:
            line = min(line for _, line in depots[1].demand.values())
            raise InputError(
                f"{where(line)}: both {depots[0].name} and {depots[1].name} have a demand. Keep it at one depot."
            )
        for _, stock, line in depots[0].offers.values():
            if stock:
                raise InputError(
                    f"{where(line)}: the depot {depots[0].name} has an offer. Give that market a name of its own."
                )
        if len(places) < 2:
            raise InputError(f"{where()} has a depot but no market. Add rows with a price and a stock.")
        return [depots[0], *(place for place in places if place is not depots[0])]

    def offers(self, places: list[_Place]) -> Offers:
        demand = places[0].demand
        if len(demand) > limits.ITEMS:
            raise InputError(f"{self.table.sheet.where()} has {len(demand):,} items; the limit is {limits.ITEMS:,}.")
        columns = {key: column for column, key in enumerate(demand)}
        price = np.zeros((len(places), len(columns)))
        available, listed = np.zeros(price.shape, np.int64), np.zeros(price.shape, bool)
        for row, place in enumerate(places[1:], 1):
            for key, (cost, stock, _) in place.offers.items():
                if key in columns:
                    at = row, columns[key]
                    price[at], available[at], listed[at] = cost, stock, True
        for key in [key for key in self.items if key not in columns][:10]:
            hint = suggestion(self.items[key], [self.items[each] for each in columns][:200])
            log.warning(
                "%s: the depot has no demand for %s, so it is left out. %s",
                self.table.sheet.where(),
                self.items[key],
                hint,
            )
        items = tuple(
            Item(self.items[key], int(units), self.weights.get(key, 1.0)) for key, (units, _) in demand.items()
        )
        return Offers(items, price, available, listed)
