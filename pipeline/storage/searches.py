"""Searches as records, and the merging of their many small files."""

import time
from collections.abc import Iterator
from typing import Any

import pyarrow as pa
import pyarrow.parquet as pq

from analysis.folder import Folder
from analysis.schema import COSTS, SCHEMAS
from pipeline.storage.parquet import encode
from solver import Case, Result

MERGED_BYTES = 32 * 2**20
"""Files of this size are left alone."""
FAN_IN = 48
GROUP_BYTES = 24 * 2**20


def search_row(search_id: int, case: Case, result: Result) -> dict[str, Any]:
    row = failed_row(search_id, result.reason, result.status)
    row |= {"lower_bound": result.lower_bound, "seconds": result.seconds}
    if result.plan and result.figures:
        places = {name: index for index, name in enumerate(case.places)}
        items = {item.name: index for index, item in enumerate(case.items)}
        row |= {name: getattr(result.figures, name) for name in COSTS}
        row |= {"shipped": result.plan.shipping, "markets_visited": max(len(result.plan.stops) - 1, 0)}
        row["stops"] = [
            {
                **vars(stop),
                **figures._asdict(),
                "bought": [
                    (item, units, case.price[places[stop.place], items[item]]) for item, units in stop.bought.items()
                ],
            }
            for stop, figures in zip(result.plan.stops, result.figures.stops, strict=True)
        ]
    return row


def failed_row(search_id: int, reason: str | None, status: str = "error") -> dict[str, Any]:
    return {
        "search_id": search_id,
        "status": status,
        "reason": reason,
        "seconds": 0.0,
        "finished_at": time.time_ns() // 1000,
    }


def merge_searches(folder: Folder, everything: bool) -> None:
    """Merge files of like size once there are enough of them, or else `everything` that is small.

    The merged file is written before the others go, so a crash between leaves rows twice, which readers expect.
    """
    tiers: dict[int, dict[str, int]] = {}
    for name, size in folder.listing("searches").items():
        if size < MERGED_BYTES // 2:
            tiers.setdefault(0 if everything else int(size >= 2**20), {})[name] = size
    for files in tiers.values():
        if everything or len(files) >= FAN_IN or sum(files.values()) >= MERGED_BYTES:
            group, total = [], 0
            for name in filter(folder.is_intact, files):
                group.append(name)
                total += files[name]
                if total >= MERGED_BYTES:
                    _merge(folder, group)
                    group, total = [], 0
            _merge(folder, group)


def _merge(folder: Folder, names: list[str]) -> None:
    def groups() -> Iterator[pa.Table]:
        batches, size = [], 0
        for name in names:
            for batch in pq.ParquetFile(pa.BufferReader(folder.read(name))).iter_batches(1024, use_threads=False):
                batches.append(batch.cast(SCHEMAS["searches"]))
                size += batch.nbytes
                if size >= GROUP_BYTES:
                    yield pa.Table.from_batches(batches)
                    batches, size = [], 0
        yield pa.Table.from_batches(batches, SCHEMAS["searches"])

    if len(names) > 1:
        merged = folder.add_record("searches", encode("searches", groups()))
        for name in set(names) - {merged}:
            folder.delete(name)
