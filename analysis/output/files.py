"""Query results as files, in the format that their names say."""

import codecs
import re
import tempfile
import warnings
from collections.abc import Mapping, Sequence
from datetime import date, time
from decimal import Decimal
from pathlib import Path
from typing import IO, Any

import duckdb

from analysis.output.text import Rows, write_rows
from analysis.run.database import columns_of, rows_of
from conf import InputError

FORMATS = ("csv", "tsv", "json", "parquet", "xlsx")
NOT_WRITTEN = ("xls", "xlsm", "ods", "feather", "arrow", "pq", "jsonl", "ndjson", "html", "gz", "zip", "db", "duckdb")
SHEET_ROWS, SHEET_COLUMNS, CELL_TEXT = 2**20, 2**14, 32_767
"""Excel's limits. It counts text in UTF-16, where an emoji takes two places."""
DIGITS, SMALLEST_NUMBER, LARGEST_NUMBER, FIRST_YEAR = 15, 2.2251e-308, 9.99999999999999e307, 1900
"""Excel would change a number or a date beyond these, so it is written as text."""


def save_result(cursor: duckdb.DuckDBPyConnection, path: Path, form: str | None) -> None:
    """A query that fails halfway leaves an older file as it was."""
    suffix = path.suffix[1:].lower()
    if (suffix in NOT_WRITTEN and not form) or (suffix in ("parquet", "xlsx") and form):
        problem = f"is not --format {form}" if form else "is not written"
        raise InputError(f"--output {path}: .{suffix} {problem}. Give only a name that ends in .{', .'.join(FORMATS)}.")
    form = form or (suffix if suffix in FORMATS else "table")
    direct = path.exists() and not path.is_file()
    partial = path if direct else path.with_name(f".{path.name}.partial")
    try:
        with partial.open("wb") as file:
            if form == "parquet":
                _write_parquet(cursor, file)
            elif form == "xlsx":
                write_workbook({"results": (columns_of(cursor), rows_of(cursor))}, file)
            else:
                write_text(columns_of(cursor), rows_of(cursor), form, file)
        partial.replace(path)
    except OSError as error:
        raise InputError(f"--output {path} cannot be written: {error.strerror or error}.") from None
    finally:
        if not direct:
            partial.unlink(missing_ok=True)


def write_text(columns: Sequence[str], rows: Rows, form: str, file: IO[bytes]) -> None:
    """In UTF-8. A CSV file that is not plain ASCII starts with the byte order mark, which Excel needs."""
    with tempfile.TemporaryFile("w+", encoding="utf-8", errors="replace", newline="") as text:
        write_rows(columns, rows, form, text)
        text.seek(0)
        if form in ("csv", "tsv") and not all(line.isascii() for line in text):
            file.write(codecs.BOM_UTF8)
        text.seek(0)
        file.writelines(line.encode() for line in text)


def _write_parquet(cursor: duckdb.DuckDBPyConnection, file: IO[bytes]) -> None:
    from pyarrow import parquet

    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Arrow output on a DB-API result")  # An extra copy, of one batch.
        batches: Any = cursor.to_arrow_reader(100_000)
    if len(set(batches.schema.names)) < len(batches.schema):
        raise InputError("Two columns have one name, which Parquet cannot hold. Rename one with AS.")
    with parquet.ParquetWriter(file, batches.schema, compression="zstd") as writer:
        for batch in batches:
            writer.write_batch(batch)


def write_workbook(sheets: Mapping[str, tuple[Sequence[str], Rows]], file: IO[bytes]) -> None:
    """A sheet for each title. Text is stored as text, so none of it runs as a formula."""
    import openpyxl

    book = openpyxl.Workbook(write_only=True)
    try:
        for title, (columns, rows) in sheets.items():
            sheet = book.create_sheet(title)
            if len(columns) > SHEET_COLUMNS:
                raise InputError(
                    f"A sheet holds {SHEET_COLUMNS:,} columns, and there are {len(columns):,}. Write Parquet or CSV."
                )
            sheet.freeze_panes = "A2"
            sheet.append([_cell(sheet, name) for name in columns])
            for count, row in enumerate(rows, 2):
                if count > SHEET_ROWS:
                    raise InputError(f"A sheet holds {SHEET_ROWS:,} rows, and there are more. Write Parquet or CSV.")
                sheet.append([_cell(sheet, value) for value in row])
    finally:
        book.save(file)


def fits_a_cell(value: Any) -> bool:
    return _is_native(value) or len(_cell_text(value).encode("utf-16-le")) <= 2 * CELL_TEXT


def _cell_text(value: Any) -> str:
    text = re.sub(r"[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]", "\ufffd", str(value))  # Not in XML.
    return re.sub(r"_(?=x[0-9A-Fa-f]{4}_)", "_x005F_", text)  # Excel would read _x0041_ as A.


def _is_native(value: Any) -> bool:
    """Whether Excel holds the value as it is, and not as text."""
    if isinstance(value, int):
        return abs(value) < 10**DIGITS
    if isinstance(value, Decimal):
        return value.is_finite() and abs(value) < 10**DIGITS
    if isinstance(value, float):
        return value == 0 or SMALLEST_NUMBER <= abs(value) <= LARGEST_NUMBER
    if isinstance(value, date | time):
        return getattr(value, "tzinfo", None) is None and getattr(value, "year", FIRST_YEAR) >= FIRST_YEAR
    return value is None


def _cell(sheet: Any, value: Any) -> Any:
    from openpyxl.cell import WriteOnlyCell

    if _is_native(value):
        return value
    if not fits_a_cell(value):
        raise InputError(f"A cell of a sheet holds {CELL_TEXT:,} characters, and one has more. Write Parquet or CSV.")
    cell = WriteOnlyCell(sheet, _cell_text(value))
    cell.data_type = "s"
    return cell
