"""Price lists as the World Food Programme publishes them: many dates and goods, with no stock and no depot."""

import datetime
import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from conf import InputError
from conf.errors import shown
from pipeline.inputs import market_table, positions, quantities
from pipeline.inputs.columns import Record, Table, header_row, matches
from pipeline.inputs.notices import warn
from pipeline.inputs.numerals import is_blank
from pipeline.inputs.places import Place
from pipeline.inputs.reading import Reading
from pipeline.inputs.sheets import Sheet
from pipeline.inputs.units import Unit

ALIASES = {
    "date": (),
    "market": ("marketname",),
    "district": ("admin2", "admin1"),
    "item": ("commodity", "product"),
    "price": (),
    "usdprice": (),
    "pricetype": (),
    "priceflag": (),
    **{axis: positions.ALIASES[axis] for axis in ("lat", "lon")},
    **quantities.ALIASES,
}
NUMERIC = ("price", "usdprice", "lat", "lon")


class Quote(NamedTuple):
    """One price, for one `unit`. `market` indexes the list's markets, and `kind` is retail, wholesale or the like."""

    date: str
    market: int
    price: float
    dollars: float | None
    currency: str
    unit: Unit | None
    kind: str
    line: int


@dataclass(frozen=True, eq=False)
class PriceList:
    """`quotes` are by item, and then by month. `positions` has the table's header without its rows."""

    markets: list[Place]
    quotes: dict[str, dict[str, list[Quote]]]
    positions: positions.Positions
    roads: Sequence[Sheet]
    reading: Reading

    @property
    def sheet(self) -> Sheet:
        return self.positions.table.sheet


def find_list(sheets: Sequence[Sheet]) -> tuple[Sheet, int] | None:
    """The sheet and the header of a table with dates and prices, but with neither stock nor demand."""
    for sheet in sheets:
        if (header := header_row(sheet, ALIASES, 4)) is not None:
            cells = sheet.rows[header][1]
            is_listing = {"date", "market", "item", "price"} <= matches(cells, ALIASES).keys()
            if is_listing and not {"available", "demand"} & matches(cells, market_table.ALIASES).keys():
                return sheet, header
    return None


def read_price_list(sheet: Sheet, header: int, roads: Sequence[Sheet], reading: Reading) -> PriceList:
    table = Table(sheet, header, ALIASES, NUMERIC, reading.decimal)
    markets = _Markets(positions.Positions(table))
    quotes: dict[str, dict[str, list[Quote]]] = defaultdict(lambda: defaultdict(list))
    names: dict[str, str] = {}
    forecasts = unpriced = 0
    for record in table.records():
        if record.name("priceflag").casefold() == "forecast":
            forecasts += 1
        elif is_blank(record["price"]) or not record.amount("price", quantities.AMOUNT)[0]:
            unpriced += 1
        else:
            item, quote = _named(record, "item"), _quote(record, markets.index_of(record))
            quotes[names.setdefault(item.casefold(), item)][quote.date[:7]].append(quote)
    for count, what in ((forecasts, "are forecasts"), (unpriced, "have no price, or one of 0")):
        if count:
            warn(f"{sheet.where()}: rows that {what} are left out. There {'is' if count == 1 else 'are'} {count:,}.")
    if not quotes:
        raise InputError(f"{sheet.where()} has the header of a price list, but no prices.")
    head = Table(replace(sheet, rows=[sheet.rows[header]]), 0, ALIASES, NUMERIC, reading.decimal)
    by_item = {item: dict(months) for item, months in quotes.items()}
    return PriceList(markets.named_apart(), by_item, positions.Positions(head), roads, reading)


def _named(record: Record, column: str) -> str:
    if not (name := record.name(column)):
        raise InputError(f"{record.where}: {column} is blank. Fill it in.")
    return name


def _quote(record: Record, market: int) -> Quote:
    price, stated = quantities.read_quantity(record, "price"), record.amount("price", quantities.AMOUNT)[1].currency
    stated = stated or record.table.labels["price"].currency
    dollars = None if is_blank(record["usdprice"]) else record.amount("usdprice", quantities.AMOUNT)[0]
    currency, kind = record.name("currency").upper() or (stated.name if stated else ""), record.name("pricetype")
    return Quote(_date(record), market, price.number, dollars, currency, price.unit, kind.casefold(), record.line)


def _date(record: Record) -> str:
    """As 2024-11-15, or as 2024-11. A spreadsheet may have rewritten it, and only a certain reading is taken."""
    text = record.name("date")
    if iso := re.fullmatch(r"(\d{4})[-/](\d\d?)(?:[-/](\d\d?)(?:[T ][\d:.]+Z?)?)?", text):
        year, month, day = map(int, iso.groups("0"))
    elif local := re.fullmatch(r"(\d\d?)[-/.](\d\d?)[-/.](\d{4})", text):
        month, day, year = *sorted((int(local[1]), int(local[2]))), int(local[3])
        month = month if day > 12 or day == month else 0
    else:
        year = month = day = 0
    try:
        return datetime.date(year, month, day or 1).isoformat()[: 10 if day else 7]
    except ValueError:
        raise InputError(f"{record.where}: date is {shown(text)}, which is not certain. Write 2024-11-15.") from None


class _Markets:
    """Two districts may each have a market of one name."""

    def __init__(self, reader: positions.Positions) -> None:
        self.reader = reader
        self.places: list[Place] = []
        self.indices: dict[tuple[str, str], int] = {}

    def index_of(self, record: Record) -> int:
        name = _named(record, "market")
        index = self.indices.setdefault((name.casefold(), record.name("district")), len(self.places))
        if index == len(self.places):
            self.places.append(Place(name, record.line))
        if self.reader.axes and not any(is_blank(record[axis]) for axis in self.reader.axes):
            place, position = self.places[index], self.reader.of(record)
            if place.position and max(abs(a - b) for a, b in zip(position, place.position, strict=True)) > 0.02:
                warn(f"{record.table.sheet.where()}: {name} has several positions. The first is used.")
            if place.position is None and any(position):  # A geocoder gives 0,0 when it fails.
                place.position, place.line = position, record.line
        return index

    def named_apart(self) -> list[Place]:
        districts = defaultdict(list)
        for name, district in self.indices:
            districts[name].append(district)
        for (name, district), index in self.indices.items():
            if len(districts[name]) > 1 and district:
                self.places[index].name += f" ({district})"
        return self.places
