"""Reading records in pieces of bounded size, however large their plans."""

from collections.abc import Iterable, Iterator, Sequence

import pyarrow as pa
import pyarrow.parquet as pq

from analysis.run_format.folder import Folder

GROUP_BYTES = 8 * 2**20
"""Of a row group in memory. DuckDB needs several times that for each thread that reads one."""


def batches_of(folder: Folder, name: str, columns: Sequence[str] | None = None) -> Iterator[pa.RecordBatch]:
    file = pq.ParquetFile(pa.BufferReader(folder.read(name)))
    for number in range(file.num_row_groups):
        group = file.metadata.row_group(number)
        values = sum(group.column(column).num_values for column in range(group.num_columns))
        rows = max(1, group.num_rows * GROUP_BYTES // (32 * values + 1))
        yield from file.iter_batches(rows, [number], columns, use_threads=False)


def row_groups(tables: Iterable[pa.Table]) -> Iterator[pa.Table]:
    group, size = [], 0
    for table in tables:
        group.append(table)
        size += table.nbytes
        if size >= GROUP_BYTES:
            yield pa.concat_tables(group)
            group, size = [], 0
    if group:
        yield pa.concat_tables(group)
