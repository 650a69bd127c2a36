"""Market tables: a row for each place and item."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from conf import InputError, limits
from conf.errors import suggestion
from pipeline.inputs.geography import positions
from pipeline.inputs.geography.places import Place, Roads, located
from pipeline.inputs.notices import some, warn
from pipeline.inputs.reading import Reading
from pipeline.inputs.sheets.columns import Record, Table, header_row
from pipeline.inputs.sheets.numerals import is_blank
from pipeline.inputs.sheets.sheet import Sheet
from pipeline.inputs.source import Offers, Source, Stated, Weight, for_depots
from pipeline.inputs.tables import quantities
from pipeline.inputs.tables.quantities import Currencies, ItemUnit, Quantity, emission_in_kg, read_hours, read_quantity
from pipeline.inputs.units import MASS
from solver import Item
from solver.model.case import Floats

ALIASES = {
    "market": ("marketname", "markets", "place", "supplier", "suppliername", "vendor", "location", "site", "name"),
    "item": ("itemname", "items", "product", "productname", "good", "goods", "commodity"),
    "price": ("unitprice", "priceperunit", "prices", "unitcost", "cost"),
    "available": ("availability", "stock", "instock", "supply", "quantityavailable", "quantity", "qty"),
    "demand": ("required", "needed", "need"),
    "weight": ("unitweight", "weightperunit", "weightkg", "mass"),
    "emission": ("emissions", "goodsemission", "emissionperunit", "unitemission"),
    "service_time": ("servicetime", "servicetimes"),
    **positions.ALIASES,
    **quantities.ALIASES,
}
AMOUNTS = ("price", "available", "demand", "weight", "emission")
NUMERIC = (*AMOUNTS, "service_time", *positions.ALIASES)
_OF_WEIGHT = re.compile(r"(?i)weigh|(?<![a-z])(kgs?|kilos?|lbs?|tonnes?)(?![a-z])")


@dataclass
class _Place(Place):
    """`offers` (price, stock) and `demand` are by item, in any letter case."""

    offers: dict[str, tuple[Quantity, Quantity]] = field(default_factory=dict)
    demand: dict[str, Quantity] = field(default_factory=dict)
    emission: dict[str, Quantity] = field(default_factory=dict)
    service_time: Quantity | None = None
    """In hours."""


def read_market_table(sheets: Sequence[Sheet], roads: Roads, name: str, reading: Reading) -> Source:
    """Without `roads`, the workbook's own road table is used, if it has one."""
    reader = _Reader(_find_table(sheets, reading.decimal))
    for record in reader.table.records():
        reader.add(record)
    depots, markets = reader.depots_and_markets()
    places = depots + markets
    site = located(places, reader.positions, sheets, roads, reading)
    site.check_depots([depot.name for depot in depots])
    markets = [places[at] for at in site.kept[len(depots) :]]
    if not markets:
        raise InputError(f"{site.roads}: no road leads from a depot to a market and back. Add one.")
    offers, weights = reader.offers(depots, markets)
    stated = Stated(
        reader.table.sheet.where(), site.unit, reader.currencies.currency, weights, reader.positions.unit, site.roads
    )
    return Source(
        name,
        site.names,
        site.distance,
        "freight",
        site.points,
        offers,
        site.geographic,
        stated,
        depots=len(depots),
        service_time=reader.service_time(depots, markets),
        by_road=site.by_road,
    )


def _find_table(sheets: Sequence[Sheet], decimal: str | None) -> Table:
    headers = [(sheet, header) for sheet in sheets if (header := header_row(sheet, ALIASES, 3)) is not None]
    if not headers:
        raise InputError(
            f"{sheets[0].path if sheets else 'The workbook'} has no header of a market table: "
            "market, lat, lon (or x, y), item, price, available, demand. Add one; or, for another format, "
            "name the file .json, .tsp, .atsp or .tpp."
        )
    tables = [Table(sheet, header, ALIASES, NUMERIC, decimal) for sheet, header in headers]
    required = ("market", "item", "price", "available", "demand")
    whole = [table for table in tables if set(required) <= table.columns.keys()] or tables[:1]
    if len(whole) > 1:
        raise InputError(
            f"{whole[0].sheet.where()} and sheet {whole[1].sheet.title} are both market tables. Hide or remove one."
        )
    whole[0].require(*required)
    whole[0].warn_of_typos("weight", "emission", "service_time")
    return whole[0]


class _Reader:
    def __init__(self, table: Table) -> None:
        self.table, self.positions, self.currencies = table, positions.Positions(table), Currencies(table.sheet)
        self.axes = set(self.positions.axes)
        self.places: dict[str, _Place] = {}
        self.items: dict[str, str] = {}
        self.weights: dict[str, list[tuple[Quantity, Quantity]]] = {}
        """Each weight, with the price or the demand on its row."""
        self.last: _Place | None = None

    def add(self, record: Record) -> None:
        name, item = record.name("market"), record.name("item")
        given = {column for column in (*self.axes, *AMOUNTS) if not is_blank(record[column])}
        is_total = re.match(r"(?i)(grand |sub)?totals?\b|sum$", name) or not (name or given & self.axes)
        if not item and (is_total or (not given and is_blank(record["service_time"]))):
            warn(f"{record.where} has no item, and is taken for a note or a total.")
            return
        place = self._place(record, name, given)
        if not is_blank(record["service_time"]):
            self._add_service_time(record, place)
        if not item:
            if given - self.axes:
                raise InputError(f"{record.where}: item is blank. Fill it in.")
            return
        key = item.casefold()
        self.items.setdefault(key, item)
        values = {column: read_quantity(record, column) for column in sorted(given - self.axes)}
        if key in place.offers or key in place.demand:
            earlier = (place.demand.get(key) or place.offers[key][0]).line
            raise InputError(f"{record.where}: {place.name} lists {item} twice, here and at {earlier}. Keep one row.")
        has_stock = "available" in values and values["available"].number
        if "demand" in values and (values["demand"].number or "price" not in values):
            if has_stock:
                raise InputError(
                    f"{record.where} gives both a demand and a stock. A depot only demands; markets only offer."
                )
            place.demand[key] = values["demand"]
        elif "price" in values or has_stock:
            price, stock = (values.get(column) or read_quantity(record, column) for column in ("price", "available"))
            self.currencies.check(record)
            place.offers[key] = (price, stock)
        elif "available" not in values:
            warn(f"{record.where} has no price, stock or demand, so {place.name} offers no {item}.")
        beside = place.demand.get(key) or values.get("price") or Quantity(0, None, record.line)
        if "emission" in values:
            place.emission[key] = emission_in_kg(record, values["emission"], beside)
        if "weight" in values:
            self.weights.setdefault(key, []).append((values["weight"], beside))

    def _place(self, record: Record, name: str, given: set[str]) -> _Place:
        position = self.positions.of(record) if given & self.axes else None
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

    def _add_service_time(self, record: Record, place: _Place) -> None:
        hours, earlier = read_hours(record, "service_time"), place.service_time
        if earlier and not math.isclose(earlier.number, hours):
            raise InputError(
                f"{record.where}: {place.name} has two service times, here and at {earlier.line}. "
                "Keep one: it is for a whole call, whatever is bought."
            )
        place.service_time = earlier or Quantity(hours, None, record.line)

    def service_time(self, depots: list[_Place], markets: list[_Place]) -> Floats:
        """The hours of a call at each place."""
        where = self.table.sheet.where
        for depot in depots:
            if depot.service_time and depot.service_time.number:
                warn(
                    f"{where(depot.service_time.line)}: the service time of the depot {depot.name} is ignored, "
                    "since only calls at markets take time."
                )
        if 0 < len(blank := [market.name for market in markets if not market.service_time]) < len(markets):
            warn(f"{where()} gives no service time for {some(blank)}, so a call there takes none.")
        return np.array([0.0] * len(depots) + [m.service_time.number if m.service_time else 0.0 for m in markets])

    def depots_and_markets(self) -> tuple[list[_Place], list[_Place]]:
        where, places = self.table.sheet.where, list(self.places.values())
        depots = [p for p in places if any(each.number for each in p.demand.values())] or [
            p for p in places if p.demand
        ]
        if not depots:
            raise InputError(f"{where()} has no depot. Give one place a row for each item, with its demand.")
        for depot in depots:
            for _, (stock, _, line) in depot.offers.values():
                if stock:
                    raise InputError(
                        f"{where(line)}: the depot {depot.name} has an offer. Give that market a name of its own."
                    )
        first_at: dict[tuple[float, ...], _Place] = {}
        for depot in depots:
            if depot.position and (first := first_at.setdefault(depot.position, depot)) is not depot:
                warn(
                    f"{where(depot.line)}: {first.name} and {depot.name} have one position, and are read as two "
                    "depots. If they are one, spell them alike."
                )
        if len(places) == len(depots):
            raise InputError(f"{where()} has a depot but no market. Add rows with a price and a stock.")
        names = {depot.name for depot in depots}
        return depots, [place for place in places if place.name not in names]

    def offers(self, depots: list[_Place], markets: list[_Place]) -> tuple[Offers, tuple[Weight, ...]]:
        places, sheet = depots + markets, self.table.sheet
        demand = dict.fromkeys(key for depot in depots for key in depot.demand)
        if len(demand) > limits.ITEMS:
            raise InputError(f"{sheet.where()} has {len(demand):,} items; the limit is {limits.ITEMS:,}.")
        by_item: dict[str, dict[int, tuple[Quantity, Quantity]]] = {key: {} for key in self.items}
        for row, place in enumerate(markets, len(depots)):
            for key, offer in place.offers.items():
                by_item[key][row] = offer
        price = np.zeros((len(places), len(demand)))
        available, listed = np.zeros(price.shape, np.int64), np.zeros(price.shape, bool)
        emission, items, weights, free = np.zeros(price.shape), [], [], []
        for column, key in enumerate(demand):
            has_emission = any(key in place.emission for place in places)
            wanted = [depot.demand[key] for depot in depots if key in depot.demand]
            unit = ItemUnit(sheet, self.items[key], wanted, list(by_item[key].values()))
            usual = self._usual_emission(key, depots, unit)
            for row, (cost, stock) in by_item[key].items():
                at = row, column
                price[at], available[at], listed[at] = unit.per_unit(cost), unit.count(stock, "available"), True
                embodied = places[row].emission.get(key) or usual
                emission[at] = unit.per_unit(embodied) if embodied else 0.0
                if not embodied and has_emission:
                    warn(
                        f"{sheet.where()}: some offers of {self.items[key]} have no emission, and count as 0. "
                        "Give one on the depot's row."
                    )
                if cost.number == 0 < stock.number:
                    free.append(cost.line)
            unit.warn_of_rounding()
            unit.warn_of_assumptions(key in self.weights)
            if key not in self.weights and unit.unit is None:
                self._warn_of_missing_weight(key)
            number, weight = self._weight(key, unit)
            units = [unit.count(depot.demand[key], "demand") if key in depot.demand else 0 for depot in depots]
            items.append(for_depots(Item(self.items[key], 0, number), units, sheet.where()))
            weights.append(weight)
        if free:
            warn(
                f"{sheet.where()}, {some([sheet.row(line) for line in sorted(free)])}: the price is 0, so the goods "
                "are free. If there is no offer, leave the price and the stock blank."
            )
        sold = [self.items[key] for key in demand if by_item[key]][:200]
        for item in [item for item, key in zip(items, demand, strict=True) if item.demand and not by_item[key]][:10]:
            warn(f"{sheet.where()}: no market offers {item.name}. {suggestion(item.name, sold) if sold else ''}")
        for key in [key for key in self.items if key not in demand][:10]:
            hint = suggestion(self.items[key], [self.items[each] for each in demand][:200])
            nobody = "no depot has a" if len(depots) > 1 else "the depot has no"
            warn(f"{sheet.where()}: {nobody} demand for {self.items[key]}, so it is left out. {hint}")
        return Offers(tuple(items), price, available, listed, emission if emission.any() else None), tuple(weights)

    def _usual_emission(self, key: str, depots: list[_Place], counted: ItemUnit) -> Quantity | None:
        """That on a depot's row, which holds for every market that gives none."""
        given = [depot.emission[key] for depot in depots if key in depot.emission]
        for other in given[1:]:
            if not math.isclose(counted.per_unit(other), counted.per_unit(given[0])):
                raise InputError(
                    f"{self.table.sheet.where(other.line)}: two depots give {self.items[key]} an emission, "
                    f"{given[0].number:g} and {other.number:g}. Keep one."
                )
        return given[0] if given else None

    def _warn_of_missing_weight(self, key: str) -> None:
        """Only where the table shows that a weight was meant."""
        text = f"{self.table.sheet.where()}: {self.items[key]} has no weight, so one unit is taken to weigh 1."
        if self.weights:
            warn(text)
        elif headings := [each for each in self.table.unused_headings if _OF_WEIGHT.search(each)]:
            warn(f"{text} If the column {headings[0]} has it, name that weight.")

    def _weight(self, key: str, counted: ItemUnit) -> tuple[float, Weight]:
        """A weight is that of one unit of its row."""
        where, number, first = self.table.sheet.where, 1.0, None
        for weight, beside in self.weights.get(key, ()):
            if weight.unit and weight.unit.kind != MASS:
                raise InputError(f"{where(weight.line)}: a weight in {weight.unit.name} is not certain. Give kg or t.")
            own = counted.per_unit(beside._replace(number=weight.number))
            if first is None:
                number, first = own, weight
            ratio = weight.unit.size / first.unit.size if weight.unit and first.unit else 1
            if abs(own * ratio - number) > 1e-9 * number:
                raise InputError(
                    f"{where(weight.line)}: {self.items[key]} has two weights, {first.number:g} and "
                    f"{weight.number:g}. Keep one."
                )
        line = first.line if first else counted.line
        return number, Weight(where(line), first is not None, first.unit if first else None, counted.unit)
