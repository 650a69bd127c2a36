"""Choosing the reader for a file."""

import re
from pathlib import Path

import numpy as np

from conf import InputError, limits
from pipeline.inputs.case_json import read_case_json
from pipeline.inputs.geography.network.measuring import Network
from pipeline.inputs.reading import Reading
from pipeline.inputs.sheets.sheet import Sheet, read_csv
from pipeline.inputs.sheets.text import decode, read_bytes
from pipeline.inputs.sheets.workbook import read_workbook
from pipeline.inputs.source import Source
from pipeline.inputs.tables.market_table import read_market_table
from pipeline.inputs.tables.price_list import ListSource, find_list, read_price_list
from pipeline.inputs.tsplib.problem import read_tsplib

TABLES = (".csv", ".tsv", ".xlsx", ".xlsm")
_ZIP, _OLD_OFFICE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"


def read_source(path: Path, reading: Reading, network: Network | None = None) -> Source:
    """Read a file of any supported kind, which its suffix tells or else its first lines.

    `network` is that of `reading.roads`, which several files share.
    """
    plain = Path(path.stem) if path.suffix.lower() == ".gz" else path
    suffix, stem = plain.suffix.lower(), plain.stem.encode("utf-8", "replace").decode()
    if suffix in (".yaml", ".yml"):
        raise InputError(f"{path}: put a study in DIR/study/, and pass --config-dir DIR study={stem}.")
    content = _content(path, reading, limits.TABLE_BYTES if suffix in TABLES else limits.FILE_BYTES)
    if isinstance(content, str) and suffix not in TABLES:
        is_json = suffix == ".json" or content[:4096].lstrip().startswith("{")
        if (
            is_json
            or suffix in (".tsp", ".atsp", ".tpp", ".vrp")
            or re.search(r"(?im)^[ \t]*DIMENSION\s*:", content[:4096])
        ):
            if network:
                raise InputError(f"--roads goes with a market table or a price list, and {path} is neither.")
            if reading.distances or reading.distance_unit:
                raise InputError(
                    f"--distances and --distance-unit go with a market table, and {path} has distances of its own."
                )
            if not is_json:
                return read_tsplib(content, path, stem, reading.rounding)
            _refuse_rounding(path, reading)
            return read_case_json(content, path, stem)
    _refuse_rounding(path, reading)
    roads = (
        _sheets(_content(reading.distances, reading, limits.TABLE_BYTES), reading.distances)
        if reading.distances
        else []
    )
    sheets = _sheets(content, path)
    if found := find_list(sheets):
        prices = read_price_list(*found, roads, reading)
        prices = prices.on(network) if network else prices
        return ListSource(stem, (), np.zeros((0, 0)), "freight", by_road=prices.by_road, price_list=prices)
    return read_market_table(sheets, network or roads, stem, reading)


def _refuse_rounding(path: Path, reading: Reading) -> None:
    if reading.rounding:
        raise InputError(f"--rounding goes with a .vrp, TSPLIB or TPPLIB file, and {path} is none of these.")


def _content(path: Path, reading: Reading, limit: int) -> str | list[Sheet]:
    data = read_bytes(path, limit)
    if data.startswith(_OLD_OFFICE) or b"mimetypeapplication/vnd.oasis" in data[:100]:
        raise InputError(f"{path} is an xls, ods or password-protected workbook. Save it as plain xlsx, or as CSV.")
    return read_workbook(data, path) if data.startswith(_ZIP) else decode(data, path, reading.encoding)


def _sheets(content: str | list[Sheet], path: Path) -> list[Sheet]:
    if not isinstance(content, str):
        return content
    if len(content) > limits.TABLE_BYTES:
        raise InputError(f"{path} is larger than the limit of {limits.TABLE_BYTES // 2**20} MB for a table.")
    return [read_csv(content, path)]
