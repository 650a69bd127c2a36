"""Road tables: rows of from, to and distance, or a matrix with the places' names on both sides."""

import math
import re
from collections.abc import Iterator, Sequence

import numpy as np

from conf import InputError, checks
from conf.errors import shown, suggestion
from pipeline.inputs.notices import warn
from pipeline.inputs.sheets.columns import Table, header_row, usual_mark, warn_of_hidden_rows
from pipeline.inputs.sheets.numerals import decimal_marks, read_amount
from pipeline.inputs.sheets.sheet import HEAD_ROWS, Cell, Sheet, as_name
from pipeline.inputs.units import DISTANCE, Unit, known_unit, scaled
from solver.model.case import Floats

ALIASES = {
    "from": (
        *("origin", "source", "start", "fromname", "originname", "sourcename"),
        *("fromid", "originid", "inputid", "sourceid", "startvid"),
    ),
    "to": (
        *("destination", "target", "end", "toname", "destinationname", "targetname"),
        *("toid", "destinationid", "targetid", "destid", "dest", "endvid"),
    ),
    "distance": (
        *("km", "distancekm", "roaddistance", "dist", "length", "totallength", "totaldistance"),
        *("kilometres", "kilometers", "metres", "meters", "miles", "totalkilometers", "totalmeters", "totalmiles"),
        *("totalcost", "aggcost"),
    ),
}
NOT_GIVEN = {"", "-", "--", "\u2013", "\u2014"}
NO_ROAD = {"null", "none", "nil", "nan", "na", "n/a", "#n/a", "<na>", "inf", "+inf", "infinity", "∞", "x", "\\n"}
NO_ROAD |= {"no road", "no route", "no path", "unreachable", "closed", "zero_results", "not_found"}
Road = tuple[int, int, float, int]
"""From, to, distance and line."""


def is_road_sheet(sheet: Sheet, places: Sequence[str]) -> bool:
    """By its title, its header, or a row that names most of the places."""
    if sheet.rows and (re.search(r"(?i)distance|road", sheet.title or "") or header_row(sheet, ALIASES, 3) is not None):
        return True
    names = {place.casefold() for place in places}
    named = (len({as_name(cell).casefold() for cell in cells} & names) for _, cells in sheet.rows[:HEAD_ROWS])
    return max(named, default=0) > max(1, len(names) / 2)


class RoadTable:
    """`distance` is NaN where the table is silent, and infinite where it says that there is no road.

    `unit` is None unless the table or the user names one. Places that the market table lacks are ignored.
    """

    def __init__(self, sheet: Sheet, places: Sequence[str], decimal: str | None, unit: Unit | None) -> None:
        self.sheet, self.unit, self._decimal = sheet, unit, decimal
        self._index = {place.casefold(): number for number, place in enumerate(places)}
        self._strangers: set[str] = set()
        self._lengths: dict[Cell, float] = {}
        self._bare_line: int | None = None
        self._cells_name_unit = False
        header, named = header_row(sheet, ALIASES, 3), np.zeros(len(places), bool)
        self.distance: Floats = np.full((len(places), len(places)), np.nan)
        for origin, end, length, line in self._matrix() if header is None else self._rows(header):
            known, named[origin], named[end] = self.distance[origin, end], True, True
            if known >= 0 and length >= 0 and known != length:
                raise InputError(f"{sheet.where(line)}: {places[origin]} to {places[end]} has two distances. Keep one.")
            self.distance[origin, end] = length if length >= 0 else known
        np.fill_diagonal(self.distance, 0)
        for absent in np.flatnonzero(~named)[:1]:
            raise InputError(
                f"{sheet.where()} has no distance between {places[absent]} and any other place. Add them, with the "
                "names as the market table spells them. "
                + suggestion(places[absent], sorted(self._strangers)[:5000])
                * bool(self._strangers)
            )
        if self._cells_name_unit and self._bare_line and self.unit:
            warn(f"{sheet.where(self._bare_line)}: a distance has no unit, and was read in {self.unit.name}. Give one.")

    def _place(self, name: str) -> int | None:
        if (number := self._index.get(name.casefold())) is None:
            self._strangers.add(name)
        return number

    def _state_unit(self, unit: Unit | None, line: int) -> None:
        if unit and unit.kind != DISTANCE:
            raise InputError(f"{self.sheet.where(line)} counts in {unit.name}, which is no distance. Give km, m or mi.")
        if unit and self.unit and not unit.same_as(self.unit):
            raise InputError(f"{self.sheet.where(line)} says {unit.name}, but --distance-unit is {self.unit.name}.")
        self.unit = self.unit or unit

    def _length(self, cell: Cell, marks: set[str], line: int, what: str) -> float:
        if type(cell) is str and cell in self._lengths:
            return self._lengths[cell]
        if isinstance(cell, str) and cell.lower() in NOT_GIVEN | NO_ROAD:
            length = math.nan if cell in NOT_GIVEN else math.inf
        else:
            where = f"{self.sheet.where(line)}: {what}"
            length, label = read_amount(cell, marks, where)
            if label.currency or (label.unit and label.unit.kind != DISTANCE):
                raise InputError(f"{where} is {shown(cell)}, which is no distance. Give km, m or mi.")
            if length == -1 or length > 1e15:  # Programs write -1, or their largest number.
                length = math.inf
            elif label.unit:
                self._cells_name_unit |= self.unit is None
                self.unit = self.unit or label.unit
                length = scaled(checks.Number()(length, where), label.unit.size / self.unit.size)
            elif length := checks.Number()(length, where):
                self._bare_line = self._bare_line or line
        self._lengths[cell] = length
        return length

    def _rows(self, header: int) -> Iterator[Road]:
        table = Table(self.sheet, header, ALIASES, ["distance"], self._decimal)
        self._state_unit(table.labels["distance"].unit, table.line)
        if "cost" in table.heading("distance").lower() and not self.unit:
            warn(
                f"{self.sheet.where(table.line)}: {table.heading('distance')} was read as a distance, but may be a "
                "time. If it is a distance, give its unit, as in --distance-unit m."
            )
        for record in table.records():
            origin, end = self._place(record.name("from")), self._place(record.name("to"))
            if origin is not None and end is not None and origin != end:
                length = self._length(record["distance"], table.marks["distance"], record.line, "distance")
                yield origin, end, length, record.line

    def _matrix(self) -> Iterator[Road]:
        sheet = self.sheet
        counts = [
            len({as_name(c).casefold() for c in cells} & self._index.keys()) for _, cells in sheet.rows[:HEAD_ROWS]
        ]
        if max(counts, default=0) < 2 or _looks_like_rows(counts, len(self._index)):
            raise InputError(
                f"{sheet.where()} must have the columns from, to and distance, "
                "or the places' names above and beside a matrix."
            )
        header = counts.index(max(counts))
        body, names = sheet.rows[header + 1 :], [as_name(cell) for cell in sheet.rows[header][1]]
        if self._place(names[0]) is not None and body and len(body[0][1]) == len(names) + 1:
            names.insert(0, "")  # R writes no cell for the corner.
        side = min((next(at for at, cell in enumerate(cells) if cell != "") for _, cells in body), default=0)
        titles = [sheet.title or "", *names[: side + 1], *(as_name(row[0]) for _, row in sheet.rows[:header])]
        self._state_unit(next(filter(None, map(_unit_in_title, titles)), None), sheet.rows[header][0])
        ends = [(at, end) for at, name in enumerate(names) if at > side and (end := self._place(name)) is not None]
        found = decimal_marks(cell for _, cells in body for cell in cells[side + 1 :])
        marks = {self._decimal} if self._decimal else found or usual_mark(sheet)
        what = [f"the distance to {name}" for name in names]
        warn_of_hidden_rows(sheet, body)
        for line, cells in body:
            if (origin := self._place(as_name(cells[side]))) is None:
                continue
            if any(cell != "" for cell in cells[len(names) :]):
                raise InputError(
                    f"{sheet.where(line)} has more cells than the header. Put quotes around numbers with a comma."
                )
            for at, end in ends:
                if at < len(cells) and origin != end:
                    yield origin, end, self._length(cells[at], marks, line, what[at]), line


def _looks_like_rows(counts: list[int], places: int) -> bool:
    """Whether the lines name two places each, as under headings that we do not know."""
    return places > 2 and max(counts) == 2 and counts.count(2) > 1


def _unit_in_title(title: str) -> Unit | None:
    """As in `km`, `Distance (m)` or `Road distances in miles`."""
    words = re.findall(r"[^\W\d_]+", title)
    units = [
        known_unit(word) for word in words if len(word) > 1 or re.search(rf"(\(|\[|in |_|^){word}(\)|\]|$)", title)
    ]
    return next((unit for unit in units if unit and unit.kind == DISTANCE), None)
