"""Merging the many small files that a sweep writes."""

import pyarrow as pa

from analysis.run_format.folder import Folder
from analysis.run_format.streaming import batches_of, row_groups
from pipeline.storage.parquet import encode, with_all_columns

MERGED_BYTES = 32 * 2**20
"""Files of this size are left alone."""
FAN_IN = 48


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
    tables = (with_all_columns(part, pa.table(batch)) for name in names for batch in batches_of(folder, name))
    if len(names) > 1:
        merged = folder.add_record(part, encode(part, row_groups(tables)))
        for name in set(names) - {merged}:
            folder.delete(name)
