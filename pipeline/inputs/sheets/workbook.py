"""Workbooks. openpyxl gives the values; hidden rows and the state of formulas are read from the XML."""

import html
import io
import re
import warnings
import zipfile
from collections.abc import Iterator, Sequence
from functools import cache
from itertools import islice
from pathlib import Path
from typing import Any

from conf import InputError, limits
from pipeline.inputs.sheets.sheet import Cell, Formatted, Sheet, Uncomputed, filled_rows
from pipeline.inputs.units import read_label

_STRICT = {
    b"http://purl.oclc.org/ooxml/%s/%s" % pair: b"http://schemas.openxmlformats.org/%s/2006/%s" % pair
    for pair in ((b"spreadsheetml", b"main"), (b"officeDocument", b"relationships"), (b"drawingml", b"main"))
} | {b' conformance="strict"': b""}
"""Strict OOXML differs from the usual kind in its namespaces."""
_ROW = re.compile(rb"<(?:\w+:)?row\b([^<>]*)>")
_FORMULA = re.compile(
    rb"<(?:\w+:)?c\b(?P<attributes>[^<>]*+)>\s*+<(?:\w+:)?f\b[^<>]*+>(?P<text>[^<]*+)(?:</(?:\w+:)?f>)?"
    rb"\s*+(?:<(?:\w+:)?(?P<tag>v|is)\b[^<>]*+>(?P<value>[^<]*+))?"
)


def read_workbook(data: bytes, path: Path) -> list[Sheet]:
    """The visible sheets."""
    import openpyxl

    try:
        archive = _vetted(data, path)
        about = b"".join(archive.read(name) for name in archive.namelist() if re.search(r"docProps/|book\.xml$", name))
        with warnings.catch_warnings(action="ignore"):
            book = openpyxl.load_workbook(archive.fp, read_only=True, data_only=True, keep_links=False)
            return [
                _sheet(sheet, archive.read(sheet._worksheet_path), about, path)
                for sheet in book.worksheets
                if sheet.sheet_state == "visible"
            ]
    except InputError:
        raise
    except Exception as error:  # openpyxl lets through whatever zipfile, zlib or the XML parser raises.
        raise InputError(
            f"{path} is not a sound xlsx workbook ({type(error).__name__}). Save it again as xlsx or CSV."
        ) from None


def _vetted(data: bytes, path: Path) -> zipfile.ZipFile:
    """Refuse a workbook that is too large, before parsing it."""
    archive = zipfile.ZipFile(io.BytesIO(data))
    parts = [part for part in archive.infolist() if "/media/" not in part.filename]
    if sum(part.file_size for part in parts) > limits.WORKBOOK_BYTES or len(parts) > 10_000:
        raise InputError(f"{path} is past the limit of {limits.WORKBOOK_BYTES // 2**20} MB when unpacked.")
    is_strict, tags = False, 0
    for part in parts:
        xml = archive.read(part)
        tags += xml.count(b"<")
        if tags > limits.WORKBOOK_TAGS:
            raise InputError(f"{path} is past the limit of about {limits.WORKBOOK_TAGS // 5:,} cells. Save it as CSV.")
        if b"<!ENTITY" in xml.replace(b"\0", b""):
            raise InputError(f"{path} declares XML entities, which no workbook needs. Save it again as xlsx.")
        is_strict |= b"http://purl.oclc.org/ooxml/" in xml[:2000]
    if not is_strict:
        return archive
    with zipfile.ZipFile(usual := io.BytesIO(), "w") as copy:
        for part in parts:
            copy.writestr(part.filename, re.sub(b"|".join(_STRICT), lambda name: _STRICT[name[0]], archive.read(part)))
    return zipfile.ZipFile(usual)


def _sheet(sheet: Any, xml: bytes, about: bytes, path: Path) -> Sheet:
    formulas = _uncomputed(xml, about)

    def rows() -> Iterator[tuple[int, Sequence[Cell]]]:
        sheet.reset_dimensions()  # Some programs write a wrong size.
        for line, row in enumerate(islice(sheet.iter_rows(), 2**20), 1):
            cells = [_cell(each) for each in row]
            for column, formula in formulas.get(line, ()):
                cells[column] = formula
            yield line, cells

    return Sheet(path, sheet.title, filled_rows(rows(), path), hidden_rows=frozenset(_hidden_rows(xml)))


def _cell(cell: Any) -> Cell:
    value = cell.value
    if type(value) not in (int, float):
        return "" if value is None else str(value).strip()
    if label := _label_of(cell.number_format):
        value = Formatted(value)
        value.label = label
        return value
    return float(value)


@cache
def _label_of(number_format: str | None) -> str:
    """The currency or the unit that a number's format shows, as in `#,##0.00 [$€-407]` or `0 "t"`."""
    shown = re.findall(r'[_*].|\[\$([^\]-]*)[^\]]*\]|"([^"]*)"|([$€£¥₹])', (number_format or "").partition(";")[0])
    text = " ".join("".join(parts) for parts in shown).strip()
    return "" if read_label(text).rest else text


def _hidden_rows(xml: bytes) -> Iterator[int]:
    line = 0
    for row in _ROW.finditer(xml) if b"hidden=" in xml else ():
        number = re.search(rb'\br="(\d+)"', row[1])
        line = int(number[1]) if number else line + 1
        if re.search(rb'\bhidden="(1|true)"', row[1]):
            yield line


def _uncomputed(xml: bytes, about: bytes) -> dict[int, list[tuple[int, Uncomputed]]]:
    """By row, with their columns.

    XlsxWriter saves 0 for a formula and asks for a calculation on loading. openpyxl saves no value.
    """
    from openpyxl.utils import coordinate_to_tuple

    awaits_calculation = bool(re.search(rb'fullCalcOnLoad="(1|true)"', about))
    saves_values = b"openpyxl" not in about.lower()
    found: dict[int, list[tuple[int, Uncomputed]]] = {}
    for cell in _FORMULA.finditer(xml):
        text, value = html.unescape(cell["text"].decode()), (cell["value"] or b"").strip()
        is_text = b't="str"' in cell["attributes"] or cell["tag"] == b"is" or (saves_values and '""' in text)
        if (value == b"0" and awaits_calculation) or not (value or (cell["tag"] and is_text)):
            line, column = coordinate_to_tuple(re.findall(rb'\br="(\w+)"', cell["attributes"])[0].decode())
            found.setdefault(line, []).append((column - 1, Uncomputed(f"={text}")))
    return found
