"""Finding a table's header, and reading its columns by meaning."""

import difflib
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

from conf import InputError, checks
from conf.errors import shown
from pipeline.inputs.notices import some, warn
from pipeline.inputs.sheets.numerals import decimal_marks, read_amount
from pipeline.inputs.sheets.sheet import HEAD_ROWS, Cell, Sheet, as_name, computed
from pipeline.inputs.units import Label, any_unit, read_label

Aliases = Mapping[str, Sequence[str]]
"""Other headings for each column, the likeliest first."""
LIKENESS = 0.8
"""Of a heading to a column's name, from which it may be a typo."""
_BRACKETS = re.compile(r"[(\[](.*?)[)\]]")
_MULTIPLES = re.compile(r"(?i)(?<![\d,.])(000s?|1,?000s?)\b|\b(thousand|million|lakh|crore|cent|ct|pence|paise)s?\b")


def _plain(text: str) -> str:
    return re.sub(r"[\W_]", "", text.lower())


def _readings(cell: Cell) -> list[tuple[str, str]]:
    """A heading as (name, label): whole, and then with each ending that is a unit, as in `stock_kg`."""
    text = as_name(cell)[:200]
    name, bracketed = _BRACKETS.sub(" ", text), " ".join(_BRACKETS.findall(text))
    cuts = [gap.start() for gap in re.finditer(r"(?<=\w)[ _/,]|(?<=[a-z])(?=[A-Z])", name)][:6]
    ends = [cut for cut in cuts if (label := read_label(name[cut:]))[:2] != (None, None) and not label.rest]
    labelled = [(_plain(name[:cut]), f"{name[cut:]} {bracketed}") for cut in ends]
    return [(_plain(name), labelled[0][1] if labelled else bracketed or name), *labelled]


def matches(cells: Sequence[Cell], aliases: Aliases) -> dict[str, list[int]]:
    """For each column that a row names, where; several places if they are equally likely."""
    readings = [[name for name, _ in _readings(cell)] for cell in cells]
    found = {}
    for column, others in aliases.items():
        for part in (slice(1), slice(1, None)):
            for name in (column, *others):
                if column not in found and (where := [at for at, names in enumerate(readings) if name in names[part]]):
                    found[column] = where
    return found


def header_row(sheet: Sheet, aliases: Aliases, least: int) -> int | None:
    """The index of the row that names most columns, if it names at least `least`."""
    counts = [len(matches(cells[:200], aliases)) for _, cells in sheet.rows[:HEAD_ROWS]]
    return counts.index(max(counts)) if counts and max(counts) >= least else None


def _is_tags(cells: Sequence[Cell]) -> bool:
    """Whether it is a row of HXL tags, as humanitarian data has under its headings."""
    return all(re.fullmatch(r"(#[a-z]\w*( ?\+\w+)*)?", str(cell)) for cell in cells)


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

    def name(self, column: str) -> str:
        cell = self[column]
        return as_name(cell if type(cell) is str else computed(cell, f"{self.where}: {column}")) if cell != "" else ""

    def amount(self, column: str, kind: checks.Number) -> tuple[float, Label]:
        """The number, and what its cell says beside it."""
        cell, known = self[column], self.table.amounts
        if type(cell) is not str or (column, cell) not in known:
            where = f"{self.where}: {column}"
            number, label = read_amount(cell, self.table.marks[column], where)
            if label.currency and column != "price" and isinstance(cell, str):
                raise InputError(f"{where} is {shown(cell)}, which is money. Are the columns shifted?")
            known[column, cell] = kind(number, where), label
        return known[column, cell]


class Table:
    """The rows under a header. `numeric` columns decide the decimal mark, unless the user has.

    `labels` are the currency and the unit that each numeric column's heading names.
    """

    def __init__(
        self, sheet: Sheet, header: int, aliases: Aliases, numeric: Sequence[str], decimal: str | None
    ) -> None:
        self.sheet, (self.line, self._header), self._body = sheet, sheet.rows[header], sheet.rows[header + 1 :]
        if self._body and _is_tags(self._body[0][1]):
            self._body = self._body[1:]
        self.columns: dict[str, int] = {}
        self.amounts: dict[tuple[str, Cell], tuple[float, Label]] = {}
        for column, (index, *others) in matches(self._header, aliases).items():
            if others:
                raise InputError(f"{sheet.where(self.line)}: two columns could be {column}. Rename or remove one.")
            self.columns[column] = index
        self.labels = {column: self._label(column) for column in numeric}
        cells = {
            column: {row[at] for _, row in self._body if at < len(row)} - {self._header[at]} if at >= 0 else set()
            for column in numeric
            for at in [self.columns.get(column, -1)]
        }
        own = {column: decimal_marks(cells[column]) for column in numeric}
        usual = set().union(*own.values()) or usual_mark(sheet)
        self.marks = {column: {decimal} if decimal else own[column] or usual for column in numeric}
        for column in {"available", "demand"} & set(numeric) if not decimal else ():
            texts = {cell for cell in cells[column] if isinstance(cell, str)}
            if any(text.isdigit() for text in texts) and any(
                mark in text for text in texts for mark in usual - own[column]
            ):
                self.marks[column] = own[column]  # Among plain counts, 1.000 is hardly one.

    def heading(self, column: str) -> str:
        return as_name(self._header[self.columns[column]]) if column in self.columns else ""

    def _label(self, column: str) -> Label:
        text = _readings(self.heading(column))[0][1]
        label = read_label(text)
        if label.rest and _MULTIPLES.search(label.rest):
            raise InputError(
                f"{self.sheet.where(self.line)}: the heading {self.heading(column)} counts in multiples or fractions. "
                "Write the numbers out, or name a plain unit as in stock (1000 kg)."
            )
        if label.rest and not label.unit:  # As in `stock (t, March)`.
            label = label._replace(unit=next(filter(None, (read_label(part).unit for part in text.split(","))), None))
        if not label.unit and column == "price" and (lot := re.search(r"(?i)(?:\bper |[^\d]/ ?)(\d+ [a-z]+)$", text)):
            label = label._replace(unit=any_unit(lot[1]))  # As in `price (per 100 tubers)`.
        return label

    def require(self, *columns: str) -> None:
        if missing := [column for column in columns if column not in self.columns]:
            found = ", ".join(as_name(cell) for cell in self._header[:20] if cell != "")
            raise InputError(
                f"{self.sheet.where(self.line)}: no column is named {missing[0]}. Add or rename one; it has {found}."
            )

    @property
    def unused_headings(self) -> list[str]:
        used = set(self.columns.values())
        return [as_name(cell) for at, cell in enumerate(self._header[:200]) if at not in used and cell != ""]

    def warn_of_typos(self, *optional: str) -> None:
        """An optional column that is misspelt would else be ignored, like any extra one."""
        missing = [column for column in optional if column not in self.columns]
        for heading in self.unused_headings:
            for column in difflib.get_close_matches(_readings(heading)[0][0], missing, 1, LIKENESS):
                warn(f"{self.sheet.where(self.line)}: the column {heading} is not used. Did you mean {column}?")

    def records(self) -> Iterator[Record]:
        """A header that comes again, as after a page break, is skipped."""
        warn_of_hidden_rows(self.sheet, self._body)
        for line, cells in self._body:
            if self.sheet.separator and len(cells) > len(self._header) and any(cells[len(self._header) :]):
                raise InputError(
                    f"{self.sheet.where(line)} has {len(cells)} cells, and the header {len(self._header)}. "
                    f"Put quotes around any name or number with '{self.sheet.separator}' in it."
                )
            if cells != self._header:
                yield Record(self, line, cells)


def warn_of_hidden_rows(sheet: Sheet, body: Sequence[tuple[int, Sequence[Cell]]]) -> None:
    if hidden := [f"row {line} ({as_name(cells[0])})" for line, cells in body if line in sheet.hidden_rows]:
        warn(
            f"{sheet.where()}: {some(hidden).replace(' ()', '')} {'are' if hidden[1:] else 'is'} hidden or filtered "
            f"out, and {'were' if hidden[1:] else 'was'} used all the same. To leave a row out, delete it."
        )


def usual_mark(sheet: Sheet) -> set[str]:
    """Where no cell proves the decimal mark, a comma between the cells implies a point."""
    return {"."} if sheet.separator == "," else set()
