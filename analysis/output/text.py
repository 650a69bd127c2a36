"""Query results as text: a table to read, CSV or JSON."""

import csv
import json
import math
import re
from collections.abc import Iterable, Sequence
from decimal import Decimal
from itertools import chain, islice
from typing import Any, TextIO

MEASURED_ROWS = 10_000
"""The first rows of a table set the widths of its columns."""
Rows = Iterable[Sequence[Any]]


def write_rows(columns: Sequence[str], rows: Rows, form: str, out: TextIO) -> None:
    if form in ("csv", "tsv"):
        _csv(columns, rows, out, "," if form == "csv" else "\t")
    elif form == "json":
        _json(columns, rows, out)
    else:
        _table(columns, rows, out)


def printable(text: str) -> str:
    """Text that cannot steer a terminal."""
    return re.sub(r"[\x00-\x1f\x7f-\x9f]", lambda found: repr(found[0])[1:-1], text)


def _table(columns: Sequence[str], rows: Rows, out: TextIO) -> None:
    def text(value: Any) -> str:
        if isinstance(value, float):
            return f"{value:.10g}" if abs(value) < 1 else f"{value:.4f}".rstrip("0").rstrip(".")
        return "NULL" if value is None else printable(str(value))

    rest = iter(rows)
    head = list(islice(rest, MEASURED_ROWS))
    numeric = [all(isinstance(row[at] or 0, int | float | Decimal) for row in head) for at in range(len(columns))]
    lines = [[text(value) for value in row] for row in (columns, *head)]
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    lines.insert(1, ["-" * width for width in widths])
    for line in chain(lines, (list(map(text, row)) for row in rest)):
        cells = (v.rjust(w) if right else v.ljust(w) for v, w, right in zip(line, widths, numeric, strict=True))
        print("  ".join(cells).rstrip(), file=out)


def _csv(columns: Sequence[str], rows: Rows, out: TextIO, separator: str) -> None:
    def inert(value: Any) -> Any:
        """A leading apostrophe keeps a spreadsheet from running text as a formula."""
        risky = isinstance(value, str) and (value.lstrip().startswith(tuple("=+-@")) or value[:1] in ("\t", "\r"))
        return "'" + value if risky else value

    writer = csv.writer(out, delimiter=separator, lineterminator="\n")
    writer.writerow(map(inert, columns))
    writer.writerows(map(inert, row) for row in rows)


def _json(columns: Sequence[str], rows: Rows, out: TextIO) -> None:
    def plain(value: Any) -> Any:
        if isinstance(value, dict):
            return {str(key): plain(each) for key, each in value.items()}
        if isinstance(value, list | tuple):
            return [plain(each) for each in value]
        if isinstance(value, float | Decimal):
            return float(value) if math.isfinite(value) else None
        return value

    names: list[str] = []
    for column in columns:  # Two columns of one name must not hide each other.
        while column in names:
            column += "_"
        names.append(column)
    out.write("[")
    for count, row in enumerate(rows):
        if count:
            out.write(",\n ")
        out.write(json.dumps(dict(zip(names, plain(row), strict=True)), default=str))
    out.write("]\n")
