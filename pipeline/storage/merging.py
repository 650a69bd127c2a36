"""Merging the many small files that a sweep writes."""

from collections.abc import Iterator

import pyarrow as pa
import pyarrow.parquet as pq

from analysis.folder import Folder
from analysis.schema import SCHEMAS
from pipeline.storage.parquet import encode, with_all_columns

MERGED_BYTES = 32 * 2**20
"""Files of this size are left alone."""
FAN_IN = 48
GROUP_BYTES = 24 * 2**20


def merge_records(folder: Folder, everything: bool) -> None:
    """Merge files of like size once there are enough of them, or else `everything` that is small.

    The merged file is written before the others go, so a crash between leaves rows twice, which readers expect.
    """
    for part in ("searches", "traces"):
        _merge_part(folder, part, everything)


def _merge_part(folder: Folder, part: str, everything: bool) -> None:
    tiers: dict[int, dict[str, int]] = {}
    for name, size in folder.listing(part).items():
        if size < MERGED_BYTES // 2:
            tiers.setdefault(0 if everything else int(size >= 2**20), {})[name] = size
    for files in tiers.values():
        if everything or len(files) >= FAN_IN or sum(files.values()) >= MERGED_BYTES:
            group, total = [], 0
            for name in filter(folder.is_intact, files):
                group.append(name)
                total += files[name]
                if total >= MERGED_BYTES:
                    _merge(folder, part, group)
                    group, total = [], 0
            _merge(folder, part, group)


def _merge(folder: Folder, part: str, names: list[str]) -> None:
    def groups() -> Iterator[pa.Table]:
        batches, size = [], 0
        for name in names:
            for batch in pq.ParquetFile(pa.BufferReader(folder.read(name))).iter_batches(1024, use_threads=False):
                batches += with_all_columns(part, pa.table(batch)).to_batches()
                size += batch.nbytes
                if size >= GROUP_BYTES:
                    yield pa.Table.from_batches(batches)
                    batches, size = [], 0
        yield pa.Table.from_batches(batches, SCHEMAS[part])

    if len(names) > 1:
        merged = folder.add_record(part, encode(part, groups()))
        for name in set(names) - {merged}:
            folder.delete(name)
