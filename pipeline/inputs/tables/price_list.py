"""Price lists as WFP, FEWS NET and HDX HAPI publish them: many dates and goods, with no stock and no depot."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from conf import InputError, dates
from conf.errors import shown
from pipeline.inputs.geography import positions
from pipeline.inputs.geography.network.measuring import Network, RoadDistances
from pipeline.inputs.geography.places import Place, check_degrees
from pipeline.inputs.notices import warn
from pipeline.inputs.reading import Reading
from pipeline.inputs.sheets.columns import Aliases, Record, Table, header_row, matches
from pipeline.inputs.sheets.numerals import is_blank
from pipeline.inputs.sheets.sheet import Cell, Sheet, as_name
from pipeline.inputs.source import Source
from pipeline.inputs.tables import list_markets, market_table, quantities
from pipeline.inputs.units import Unit

ALIASES = {
    "date": ("perioddate", "referenceperiodstart", "pricedate"),
    "market": ("marketname",),
    "item": ("commodity", "product", "commodityname", "productname", "itemname"),
    "price": (),
    "usdprice": (),
    "pricetype": (),
    "priceflag": (),
    **{axis: positions.ALIASES[axis] for axis in ("lat", "lon")},
    **quantities.ALIASES,
    **list_markets.ALIASES,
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
    by_road: RoadDistances | None = None

    def on(self, network: Network) -> "PriceList":
        """With the distances between all its markets, which serve every case that is picked from it."""
        check_degrees(self.positions)
        points = [market.position for market in self.markets if market.position]
        return replace(self, by_road=network.between(np.array(points).reshape(-1, 2)))

    @property
    def sheet(self) -> Sheet:
        return self.positions.table.sheet


@dataclass(frozen=True, eq=False, kw_only=True)
class ListSource(Source):
    """It has no places or offers until a part of its list is selected."""

    price_list: PriceList

    @property
    def has_offers(self) -> bool:
        return True

    @property
    def measured(self) -> str:
        return "table" if self.price_list.roads else super().measured


def find_list(sheets: Sequence[Sheet]) -> tuple[Sheet, int] | None:
    """The sheet and the header of a table with dates and prices, but with neither stock nor demand."""
    for sheet in sheets:
        if (header := header_row(sheet, ALIASES, 3)) is not None:
            cells = sheet.rows[header][1]
            is_listing = {"date", "market", "item", "price"} <= matches(cells, _aliases(cells)).keys()
            if is_listing and not {"available", "demand"} & matches(cells, market_table.ALIASES).keys():
                return sheet, header
    return None


def _aliases(header: Sequence[Cell]) -> Aliases:
    """FEWS NET calls its prices `value`. Beside a column of prices, that is something else."""
    return ALIASES if "price" in matches(header, ALIASES) else ALIASES | {"price": ("value",)}


def read_price_list(sheet: Sheet, header: int, roads: Sequence[Sheet], reading: Reading) -> PriceList:
    aliases = _aliases(sheet.rows[header][1])
    table = Table(sheet, header, aliases, NUMERIC, reading.decimal)
    markets, order = list_markets.Markets(positions.Positions(table)), _order_of_dates(table)
    quotes: dict[str, dict[str, list[Quote]]] = defaultdict(lambda: defaultdict(list))
    names: dict[str, str] = {}
    forecasts = unpriced = 0
    for record in table.records():
        if record.name("priceflag").casefold() == "forecast":
            forecasts += 1
        elif is_blank(record["price"]) or not record.amount("price", quantities.AMOUNT)[0]:
            unpriced += 1
        else:
            item, quote = _named(record, "item"), _quote(record, order)
            item = names.setdefault(item.casefold(), item)
            address = markets.add(record, _named(record, "market"), (item, quote.date, quote.kind))
            quotes[item][quote.date[:7]].append(quote._replace(market=address))
    for count, what in ((forecasts, "are forecasts"), (unpriced, "have no price, or one of 0")):
        if count:
            warn(f"{sheet.where()}: rows that {what} are left out. There {'is' if count == 1 else 'are'} {count:,}.")
    if not quotes:
        raise InputError(f"{sheet.where()} has the header of a price list, but no prices.")
    head = Table(replace(sheet, rows=[sheet.rows[header]]), 0, aliases, NUMERIC, reading.decimal)
    places, market_of = markets.told_apart()
    if len(places) < len(market_of):
        for listed in (each for months in quotes.values() for each in months.values()):
            listed[:] = [quote._replace(market=market_of[quote.market]) for quote in listed]
    by_item = {item: dict(months) for item, months in quotes.items()}
    return PriceList(places, by_item, positions.Positions(head), roads, reading)


def _named(record: Record, column: str) -> str:
    if not (name := record.name(column)):
        raise InputError(f"{record.where}: {column} is blank. Fill it in.")
    return name


def _quote(record: Record, order: str | None) -> Quote:
    """Its market is not yet known."""
    price, stated = quantities.read_quantity(record, "price"), record.amount("price", quantities.AMOUNT)[1].currency
    stated = stated or record.table.labels["price"].currency
    dollars = None if is_blank(record["usdprice"]) else record.amount("usdprice", quantities.AMOUNT)[0]
    currency, kind = record.name("currency").upper() or (stated.name if stated else ""), record.name("pricetype")
    return Quote(_date(record, order), -1, price.number, dollars, currency, price.unit, kind.casefold(), record.line)


def _order_of_dates(table: Table) -> str | None:
    """Whether the day or the month comes first, if dates such as 15/2/25 prove the one and none the other."""
    at = table.columns["date"]
    texts = {as_name(cell) for cell in {cells[at] for _, cells in table.sheet.rows if at < len(cells)}}
    proven = {order for text in texts if len(found := dates.readings(text)) == 1 for order in found} - {""}
    return proven.pop() if len(proven) == 1 else None


def _date(record: Record, order: str | None) -> str:
    """As 2024-11-15, or as 2024-11. Only a certain reading is taken."""
    text = _named(record, "date")
    found = dates.readings(text)
    if len(meant := sorted(set(found.values()))) == 1:
        return meant[0]
    if order is not None and order in found:
        warn(
            f"{record.table.sheet.where()}: dates that could be read two ways are read {order}, as the others must be."
        )
        return found[order]
    doubt = f"which is not certain: it may be {' or '.join(meant)}" if meant else "which is no certain day or month"
    raise InputError(f"{record.where}: date is {shown(text)}, {doubt}. Write it as 2024-11-15 or 15 Nov 2024.")
