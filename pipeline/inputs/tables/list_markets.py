"""The markets of a price list. Two of them may have one name."""

from collections import defaultdict
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from pipeline.inputs.geography.places import Place
from pipeline.inputs.geography.positions import Positions
from pipeline.inputs.notices import warn
from pipeline.inputs.sheets.columns import Record
from pipeline.inputs.sheets.numerals import is_blank

ALIASES = {
    "district": ("admin2", "admin2name", "admin1", "admin1name"),
    "province": ("admin1", "admin1name", "state", "region"),
    "country": ("countryiso3", "countrycode", "locationcode"),
    "marketid": ("marketcode",),
}
SAME_POSITION = 0.02
"""In degrees: about 2 km."""


class Address(NamedTuple):
    """What a row says of its market. Any part but the name may be blank."""

    name: str
    district: str
    province: str
    country: str
    code: str
    position: tuple[float, ...] | None


@dataclass
class _Entry:
    """The rows that give one address. `listings` says what they have a price of, and when."""

    index: int
    address: Address
    place: Place
    listings: set[Hashable] = field(default_factory=set)


class Markets:
    def __init__(self, reader: Positions) -> None:
        self.reader = reader
        self.entries: dict[Address, _Entry] = {}

    def add(self, record: Record, name: str, listing: Hashable) -> int:
        """The index of the row's address."""
        position = None
        if self.reader.axes and not any(is_blank(record[axis]) for axis in self.reader.axes):
            position = self.reader.of(record)
            position = position if any(position) else None  # A geocoder gives 0,0 when it fails.
        district, province, country, code = (record.name(column) for column in ALIASES)
        address = Address(name.casefold(), district, province, country, code, position)
        if address not in self.entries:
            self.entries[address] = _Entry(len(self.entries), address, Place(name, record.line, position))
        self.entries[address].listings.add(listing)
        return self.entries[address].index

    def told_apart(self) -> tuple[list[Place], list[int]]:
        """The markets, each with a name of its own, and the market of each address."""
        markets: list[_Entry] = []
        namesakes: dict[str, list[_Entry]] = defaultdict(list)
        indices = []
        for address, entry in self.entries.items():
            market = next((each for each in namesakes[address.name] if not _are_two(each, entry)), None)
            if market is None:
                market = _Entry(len(markets), address, entry.place)
                markets.append(market)
                namesakes[address.name].append(market)
            elif _apart(market.place, entry.place) > SAME_POSITION:
                warn(
                    f"{self.reader.table.sheet.where()}: {market.place.name} has several positions. The first is used."
                )
            elif market.place.position is None and address.position:
                market.place.position, market.place.line = address.position, entry.place.line
            market.listings |= entry.listings
            indices.append(market.index)
        for group in namesakes.values():
            for market in group:
                if len(group) > 1 and (qualifier := _qualifier(market, group)):
                    market.place.name += f" ({qualifier})"
        return [market.place for market in markets], indices


def _apart(one: Place, other: Place) -> float:
    if not (one.position and other.position):
        return 0.0
    return max(abs(a - b) for a, b in zip(one.position, other.position, strict=True))


def _are_two(one: _Entry, other: _Entry) -> bool:
    """Whether two addresses with one name are those of two markets."""
    a, b = one.address, other.address
    if a.district != b.district:
        return True
    if one.place.position and one.place.position == other.place.position:
        return False
    if a.code and b.code and a.country == b.country:
        return a.code != b.code
    if any(x and y and x.casefold() != y.casefold() for x, y in ((a.province, b.province), (a.country, b.country))):
        return True
    return _apart(one.place, other.place) > SAME_POSITION and not one.listings.isdisjoint(other.listings)


def _qualifier(market: _Entry, namesakes: Sequence[_Entry]) -> str:
    """Its district, and what else it takes to tell it from the others of its name."""
    district = market.address.district
    rivals = [each for each in namesakes if each.address.district == district]
    if len(rivals) == 1:
        return district
    detail = f"number {rivals.index(market) + 1}"
    for part in ("province", "country", "code"):
        if len({getattr(each.address, part) for each in rivals} - {""}) == len(rivals):
            detail = getattr(market.address, part)
            break
    return f"{district}, {detail}" if district else detail
