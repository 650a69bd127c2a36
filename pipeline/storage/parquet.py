"""Records as Parquet bytes, and back."""

import io
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from analysis.folder import Folder
from analysis.schema import PARQUET_OPTIONS, SCHEMAS


def table_of(part: str, rows: Sequence[dict[str, Any]]) -> pa.Table:
    return pa.Table.from_pylist(rows, SCHEMAS[part])


def encode(part: str, tables: Iterable[pa.Table]) -> bytes:
    """One file with a row group for each table; no bytes if they have no rows."""
    buffer, rows = io.BytesIO(), 0
    with pq.ParquetWriter(buffer, SCHEMAS[part], **PARQUET_OPTIONS) as writer:
        for table in tables:
            if len(table):
                writer.write_table(table)
                rows += len(table)
    return buffer.getvalue() if rows else b""


def add_tables(folder: Folder, part: str, tables: Iterable[pa.Table]) -> None:
    if data := encode(part, tables):
        folder.add_record(part, data)


def read_table(folder: Folder, name: str, columns: list[str] | None = None) -> pa.Table:
    with folder.files.open_input_file(folder.path(name)) as file:
        return pq.ParquetFile(file).read(columns, use_threads=False)


def stored_ids(folder: Folder, part: str, column: str) -> set[int]:
    return {each for name in folder.listing(part) for each in read_table(folder, name, [column])[0].to_pylist()}


def sorted_ids(parts: Iterable[Any]) -> np.ndarray:
    return np.sort(np.concatenate([np.zeros(0, np.uint64), *parts]))


def is_among(ids: np.ndarray, known: np.ndarray) -> np.ndarray:
    """Which `ids` are in the sorted `known`."""
    if len(known) == 0:
        return np.zeros(len(ids), bool)
    return known[np.minimum(np.searchsorted(known, ids), len(known) - 1)] == ids
