"""CSV files and workbooks as rows of trimmed cells."""

import csv
import io
import re
import unicodedata
import warnings
import zipfile
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from typing import Any

from conf import InputError, limits

Cell = str | float
"""A float where a workbook has a number. Blank is the empty text."""
SEPARATORS = ",;\t|"
HEAD_ROWS = 60
"""A header is looked for in so many rows."""
_INVISIBLE = re.compile("[\u200b\u200e\u200f\u2060\ufeff\xad]")


@dataclass(frozen=True)
class Sheet:
    """`rows` are (line, cells), without the empty ones. `separator` is None for a workbook."""

    path: Path
    title: str | None
    rows: list[tuple[int, Sequence[Cell]]]
    separator: str | None = None

    def where(self, line: int | None = None) -> str:
        place = str(self.path) if self.title is None else f"{self.path}, sheet {self.title}"
        return place if line is None else f"{place}, {'line' if self.title is None else 'row'} {line}"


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
        rows = _kept(((reader.line_num, [cell.strip() for cell in row]) for row in reader), path)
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


def _kept(rows: Iterable[tuple[int, Sequence[Cell]]], path: Path) -> list[tuple[int, Sequence[Cell]]]:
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


def read_workbook(data: bytes, path: Path) -> list[Sheet]:
    """The visible sheets. A formula gives its saved value or, if it has none, its text."""
    try:
        unsaved = _vet(data, path)
        with warnings.catch_warnings(action="ignore"):
            sheets = {title: _kept(rows, path) for title, rows in _sheets(data, values=True)}
            for title, rows in _sheets(data, values=False) if unsaved else ():
                saved = dict(sheets[title])
                sheets[title] = [
                    (
                        line,
                        [
                            cell if cell != "" else formula
                            for cell, formula in zip(saved.get(line, row), row, strict=True)
                        ],
                    )
                    for line, row in _kept(rows, path)
                ]
    except InputError:
        raise
    except Exception as error:  # openpyxl lets through whatever zipfile, zlib or the XML parser raises.
        raise InputError(
            f"{path} is not a sound xlsx workbook ({type(error).__name__}). Save it again as xlsx or CSV."
        ) from None
    return [Sheet(path, title, rows) for title, rows in sheets.items()]


def _vet(data: bytes, path: Path) -> bool:
    """Refuse a workbook that is too large, before parsing it. Returns whether a formula has no saved value."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        parts = [part for part in archive.infolist() if "/media/" not in part.filename]
        if sum(part.file_size for part in parts) > limits.WORKBOOK_BYTES or len(parts) > 10_000:
            raise InputError(f"{path} is past the limit of {limits.WORKBOOK_BYTES // 2**20} MB when unpacked.")
        unsaved, tags = False, 0
        for part in parts:
            xml = archive.read(part)
            tags += xml.count(b"<")
            if tags > limits.WORKBOOK_TAGS:
                raise InputError(
                    f"{path} is past the limit of about {limits.WORKBOOK_TAGS // 5:,} cells. Save it as CSV."
                )
            if b"<!ENTITY" in xml.replace(b"\0", b""):
                raise InputError(f"{path} declares XML entities, which no workbook needs. Save it again as xlsx.")
            unsaved |= bool(re.search(rb"</f>(<v ?/>|<v></v>)?</c>", xml))
    return unsaved


def _sheets(data: bytes, values: bool) -> Iterator[tuple[str, Iterator[tuple[int, Sequence[Cell]]]]]:
    import openpyxl

    def cell(value: Any) -> Cell:
        return float(value) if type(value) in (int, float) else "" if value is None else str(value).strip()

    for sheet in openpyxl.load_workbook(
        io.BytesIO(data), read_only=True, data_only=values, keep_links=False
    ).worksheets:
        if sheet.sheet_state == "visible":
            sheet.reset_dimensions()  # Some programs write a wrong size.
            rows = islice(sheet.iter_rows(values_only=True), 2**20)
            yield sheet.title, ((line, [cell(value) for value in row]) for line, row in enumerate(rows, 1))
