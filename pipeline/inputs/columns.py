"""Finding a table's header, and reading its columns by meaning."""

import logging
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

from conf import InputError, checks
from pipeline.inputs.numerals import decimal_marks, read_number
from pipeline.inputs.sheets import HEAD_ROWS, Cell, Sheet, as_name

log = logging.getLogger("greentpp")
Aliases = Mapping[str, Sequence[str]]
"""Other headings for each column, the likeliest first."""
_OTHER_UNITS = re.compile(r"(?i)[(\[]\s*(mi|miles?|m|met(re|er)s?|t|tons?|tonnes?|lbs?|g)\s*[)\]]")


def _heading(cell: Cell) -> str:
    return re.sub(r"\(.*?\)|\[.*?\]|[\W_]", "", as_name(cell).lower())


def matches(cells: Sequence[Cell], aliases: Aliases) -> dict[str, list[int]]:
    """For each column that a row names, where; several places if they are equally likely."""
    headings = [_heading(cell) for cell in cells]
    found = {}
    for column, others in aliases.items():
        best = next((name for name in (column, *others) if name in headings), None)
        if best:
            found[column] = [index for index, heading in enumerate(headings) if heading == best]
    return found


def header_row(sheet: Sheet, aliases: Aliases, least: int) -> int | None:
    """The index of the row that names most columns, if it names at least `least`."""
    counts = [len(matches(cells[:200], aliases)) for _, cells in sheet.rows[:HEAD_ROWS]]
    return counts.index(max(counts)) if counts and max(counts) >= least else None


@dataclass(frozen=True)
class Record:
    table: "Table"
    line: int
    cells: Sequence[Cell]

    @property
    def where(self) -> str:
        return self.table.sheet.where(self.line)

    def __getitem__(self, column: str) -> Cell:
        index = self.table.columns.get(column, len(self.cells))
        return self.cells[index] if index < len(self.cells) else ""

    def number(self, column: str, kind: checks.Number, cell: Cell | None = None) -> float:
        cell, known = self[column] if cell is None else cell, self.table.numbers
        if (column, cell) not in known:
            where = f"{self.where}: {column}"
            known[column, cell] = kind(read_number(cell, self.table.marks[column], where), where)
        return known[column, cell]


class Table:
    """The rows under a header. `numeric` columns decide the decimal mark, unless the user has."""

    def __init__(
        self, sheet: Sheet, header: int, aliases: Aliases, numeric: Sequence[str], decimal: str | None
    ) -> None:
        self.sheet, (self.line, self._header), self._body = sheet, sheet.rows[header], sheet.rows[header + 1 :]
        self.columns: dict[str, int] = {}
        self.numbers: dict[tuple[str, Cell], float] = {}
        for column, (index, *others) in matches(self._header, aliases).items():
            if others:
                raise InputError(f"{sheet.where(self.line)}: two columns could be {column}. Rename or remove one.")
            if column in ("weight", "distance") and _OTHER_UNITS.search(str(self._header[index])):
                log.warning(
                    "%s: %s is not converted, and fleet=freight counts in kg and km.",
                    sheet.where(),
                    self._header[index],
                )
            self.columns[column] = index
        cells = {column: [record[column] for record in self.records(False)] for column in numeric}
        own = {column: decimal_marks(cells[column]) for column in numeric}
        usual = set().union(*own.values()) or usual_mark(sheet)
        self.marks = {column: {decimal} if decimal else own[column] or usual for column in numeric}
        for column in {"available", "demand"} & set(numeric) if not decimal else ():
            texts = {cell for cell in cells[column] if isinstance(cell, str)}
            if any(text.isdigit() for text in texts) and any(
                mark in text for text in texts for mark in usual - own[column]
            ):
                self.marks[column] = own[column]  # Among plain counts, 1.000 is hardly one.

    def require(self, *columns: str) -> None:
        if missing := [column for column in columns if column not in self.columns]:
            found = ", ".join(as_name(cell) for cell in self._header[:20] if cell != "")
            raise InputError(
                f"{self.sheet.where(self.line)}: no column is named {missing[0]}. Add or rename one; it has {found}."
            )

    def records(self, strict: bool = True) -> Iterator[Record]:
        """A header that comes again, as after a page break, is skipped."""
        for line, cells in self._body:
            if strict and self.sheet.separator and len(cells) > len(self._header) and any(cells[len(self._header) :]):
                raise InputError(
                    f"{self.sheet.where(line)} has {len(cells)} cells, and the header {len(self._header)}. "
                    f"Put quotes around any name or number with '{self.sheet.separator}' in it."
                )
            if cells != self._header:
                yield Record(self, line, cells)


def usual_mark(sheet: Sheet) -> set[str]:
    """Where no cell proves the decimal mark, a comma between the cells implies a point."""
    return {"."} if sheet.separator == "," else set()
