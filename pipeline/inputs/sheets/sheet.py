"""Tables as rows of trimmed cells, and the reading of CSV files."""

import csv
import io
import re
import unicodedata
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

from conf import InputError, limits

Cell = str | float
"""A float where a workbook has a number. Blank is the empty text."""
SEPARATORS = ",;\t|"
HEAD_ROWS = 60
"""A header is looked for in so many rows."""
_INVISIBLE = re.compile("[\u200b\u200e\u200f\u2060\ufeff\xad]")


class Formatted(float):
    """A workbook's number whose format shows a currency or a unit."""

    label: str


class Uncomputed(str):
    """The text of a formula that has no saved value."""


@dataclass(frozen=True)
class Sheet:
    """`rows` are (line, cells), without the empty ones. `separator` is None for a workbook."""

    path: Path
    title: str | None
    rows: list[tuple[int, Sequence[Cell]]]
    separator: str | None = None
    hidden_rows: frozenset[int] = frozenset()

    def where(self, line: int | None = None) -> str:
        place = str(self.path) if self.title is None else f"{self.path}, sheet {self.title}"
        return place if line is None else f"{place}, {self.row(line)}"

    def row(self, line: int) -> str:
        return f"{'line' if self.title is None else 'row'} {line}"


def computed(cell: Cell, where: str) -> Cell:
    if isinstance(cell, Uncomputed):
        raise InputError(
            f"{where} is the formula {cell[:60]}, which was never computed. "
            "Open the workbook in a spreadsheet program, recalculate it, and save it."
        )
    return cell


def as_name(cell: Cell) -> str:
    if isinstance(cell, float):
        return f"{cell:.15g}"
    return " ".join(unicodedata.normalize("NFC", _INVISIBLE.sub("", cell)).split())


def read_csv(text: str, path: Path) -> Sheet:
    hint = re.match(r'(?i)"?sep=(.)"?[,;\t]*\n', text)
    separator = hint[1] if hint else _separator(text)
    if text.count("\n") > 2 * limits.TABLE_ROWS or text.count(separator) > limits.TABLE_CELLS:
        raise _too_large(path)
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
    try:
        rows = filled_rows(((reader.line_num, [cell.strip() for cell in row]) for row in reader), path)
    except csv.Error as error:
        raise InputError(f"{path}, line {reader.line_num}: {error}. Is a quotation mark left open?") from None
    for line, cells in rows if text.count('"') % 2 else ():
        for cell in map(str, cells):
            if cell.count(separator) > 2:
                raise InputError(f"{path}, line {line - cell.count(chr(10))}: a quotation mark is left open. Close it.")
    for line, cells in rows[-1:]:
        if not text.endswith("\n") and len(rows) > 2 and 1 < len(cells) < min(len(row) for _, row in rows[-4:-1]):
            raise InputError(f"{path}, line {line} breaks off before its last column. Is the file truncated?")
    return Sheet(path, None, rows[bool(hint) :], separator)


def _separator(text: str) -> str:
    """What splits the first lines most evenly, and into most cells. A decimal comma loses: headers have none."""
    head = [line for line in islice(io.StringIO(text[: 2**21]), HEAD_ROWS) if line.strip()]

    def merit(separator: str) -> tuple[int, int]:
        try:
            rows = list(csv.reader(head, delimiter=separator, skipinitialspace=True))
        except csv.Error:
            return 0, 0
        widths = [len(row) for row in rows if len(row) > 2]
        usual = max(set(widths), key=lambda width: (widths.count(width), width), default=0)
        return len(widths), usual * widths.count(usual)

    return max(SEPARATORS[1:] + SEPARATORS[0], key=merit)


def filled_rows(rows: Iterable[tuple[int, Sequence[Cell]]], path: Path) -> list[tuple[int, Sequence[Cell]]]:
    kept, cells = [], 0
    for line, row in rows:
        cells += len(row)
        if row.count("") < len(row):
            kept.append((line, row))
        if len(kept) > limits.TABLE_ROWS + HEAD_ROWS or cells > limits.TABLE_CELLS + limits.TABLE_ROWS:
            raise _too_large(path)
    return kept


def _too_large(path: Path) -> InputError:
    return InputError(f"{path} is past the limit of {limits.TABLE_ROWS:,} rows or {limits.TABLE_CELLS:,} cells.")
