"""Road distances: rows of from, to and distance, or a matrix with the places' names on both sides."""

import re
from collections.abc import Iterator, Sequence

import numpy as np

from conf import InputError, checks
from pipeline.inputs.columns import Table, header_row, usual_mark
from pipeline.inputs.numerals import decimal_marks, is_blank, read_number
from pipeline.inputs.sheets import HEAD_ROWS, Cell, Sheet, as_name
from solver.model.case import Floats

ALIASES = {
    "from": ("origin", "source", "start"),
    "to": ("destination", "target", "end"),
    "distance": ("km", "distancekm", "roaddistance", "dist", "length"),
}
DISTANCE = checks.Number()
Road = tuple[int, int, float, int]
"""From, to, distance and line."""


def is_road_sheet(sheet: Sheet, places: Sequence[str]) -> bool:
    """By its title, its header, or a row that names most of the places."""
    if sheet.rows and (re.search(r"(?i)distance|road", sheet.title or "") or header_row(sheet, ALIASES, 3) is not None):
        return True
    names = {place.casefold() for place in places}
    named = (len({as_name(cell).casefold() for cell in cells} & names) for _, cells in sheet.rows[:HEAD_ROWS])
    return max(named, default=0) > max(1, len(names) / 2)


def read_roads(sheet: Sheet, places: Sequence[str], decimal: str | None) -> Floats:
    """A distance given one way holds both ways. Places that the market table lacks are ignored."""
    index = {place.casefold(): number for number, place in enumerate(places)}
    header = header_row(sheet, ALIASES, 3)
    distance = np.full((len(places), len(places)), np.nan)
    for origin, end, length, line in (
        _matrix(sheet, index, decimal) if header is None else _rows(sheet, header, index, decimal)
    ):
        if origin != end and distance[origin, end] >= 0 and distance[origin, end] != length:
            raise InputError(f"{sheet.where(line)}: {places[origin]} to {places[end]} has two distances. Keep one.")
        distance[origin, end] = length
    np.fill_diagonal(distance, 0)
    distance = np.where(np.isnan(distance), distance.T, distance)
    if (gaps := np.isnan(distance)).any():
        origin = int(gaps.sum(axis=1).argmax())
        raise InputError(
            f"{sheet.where()} has no distance between {places[origin]} and {places[gaps[origin].argmax()]} "
            f"({gaps.sum() // 2:,} such pairs in all). Add them, with the names as the market table spells them."
        )
    return distance


def _rows(sheet: Sheet, header: int, index: dict[str, int], decimal: str | None) -> Iterator[Road]:
    for record in Table(sheet, header, ALIASES, ["distance"], decimal).records():
        origin, end = (index.get(as_name(record[column]).casefold()) for column in ("from", "to"))
        if origin is not None and end is not None and origin != end:
            yield origin, end, record.number("distance", DISTANCE), record.line


def _matrix(sheet: Sheet, index: dict[str, int], decimal: str | None) -> Iterator[Road]:
    def place(cell: Cell) -> int | None:
        return index.get(as_name(cell).casefold())

    counts = [len({place(cell) for cell in cells} - {None}) for _, cells in sheet.rows[:HEAD_ROWS]]
    if max(counts, default=0) < 2:
        raise InputError(
            f"{sheet.where()} must have the columns from, to and distance, "
            "or the places' names above and beside a matrix."
        )
    header = counts.index(max(counts))
    body, names = sheet.rows[header + 1 :], list(sheet.rows[header][1])
    if place(names[0]) is not None and body and len(body[0][1]) == len(names) + 1:
        names.insert(0, "")  # R writes no cell for the corner.
    side = min((next(at for at, cell in enumerate(cells) if cell != "") for _, cells in body), default=0)
    ends = [(at, end) for at, cell in enumerate(names) if at > side and (end := place(cell)) is not None]
    marks = (
        {decimal}
        if decimal
        else decimal_marks(cell for _, cells in body for cell in cells[side + 1 :]) or usual_mark(sheet)
    )
    known: dict[Cell, float] = {}
    for line, cells in body:
        if (origin := place(cells[side])) is None:
            continue
        if any(cell != "" for cell in cells[len(names) :]):
            raise InputError(
                f"{sheet.where(line)} has more cells than the header. Put quotes around numbers with a comma."
            )
        for at, end in ends:
            if at < len(cells) and origin != end and not is_blank(cells[at]):
                if cells[at] not in known:
                    where = f"{sheet.where(line)}: the distance to {as_name(names[at])}"
                    known[cells[at]] = DISTANCE(read_number(cells[at], marks, where), where)
                yield origin, end, known[cells[at]], line
