"""Records as Parquet bytes, and back."""

import io
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from analysis.run_format.folder import Folder, record_name
from analysis.run_format.schema import PARQUET_OPTIONS, SCHEMAS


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


def with_all_columns(part: str, table: pa.Table, names: Sequence[str] | None = None) -> pa.Table:
    """A table of any format, with nulls for the columns that came later."""
    schema = pa.schema([SCHEMAS[part].field(name) for name in names]) if names else SCHEMAS[part]
    columns = [
        table[f.name].cast(f.type) if f.name in table.column_names else pa.nulls(len(table), f.type) for f in schema
    ]
    return pa.table(columns, schema=schema)


def read_tables(folder: Folder | None, part: str, names: list[str]) -> Iterator[pa.Table]:
    """Some columns of each intact file of a part."""
    for name in folder.listing(part) if folder else ():
        if folder and name == record_name(part, data := folder.read(name)):
            yield with_all_columns(part, pq.ParquetFile(pa.BufferReader(data)).read(names, use_threads=False), names)


def read_columns(folder: Folder | None, part: str, names: list[str]) -> Iterator[list[np.ndarray]]:
    return ([column.to_numpy() for column in table.columns] for table in read_tables(folder, part, names))


def stored_ids(folder: Folder, part: str, column: str) -> set[int]:
    return {each for (ids,) in read_columns(folder, part, [column]) for each in ids.tolist()}


def sorted_ids(parts: Iterable[Any]) -> np.ndarray:
    return np.sort(np.concatenate([np.zeros(0, np.uint64), *parts]))


def is_among(ids: np.ndarray, known: np.ndarray) -> np.ndarray:
    """Which `ids` are in the sorted `known`."""
    if len(known) == 0:
        return np.zeros(len(ids), bool)
    return known[np.minimum(np.searchsorted(known, ids), len(known) - 1)] == ids
