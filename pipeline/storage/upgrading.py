"""Bringing a run folder of an earlier release up to today's format, before a sweep adds to it."""

import json
import logging
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc

from analysis import finishing
from analysis.run_format.folder import FORMAT, MARKER, Folder
from analysis.run_format.streaming import batches_of, row_groups
from pipeline.storage.parquet import add_tables, encode, with_all_columns

log = logging.getLogger("greentpp")
SET_ASIDE = "in-doubt"


def upgrade(folder: Folder) -> None:
    """The marker is written last, so that an upgrade that is cut short is done again."""
    if folder.check_format() == FORMAT:
        return
    if doubtful := finishing.doubtful_records(folder):
        _set_aside(folder, "searches", "search_id", doubtful.search_ids)
        _set_aside(folder, "traces", "trace_id", doubtful.trace_ids)
        log.warning(
            "%s",
            f"{doubtful.cells:,} cells were in doubt, so their searches are set aside in {folder.shown(SET_ASIDE)}. "
            "Those of this sweep are searched again now. For any others, `greentpp status` gives the commands.",
        )
    folder.write(MARKER, json.dumps({"format": FORMAT}).encode())


def _set_aside(folder: Folder, part: str, column: str, ids: Any) -> None:
    """Move the rows with these ids out of a part. Both new files are written before the old one goes."""
    is_doubtful = pc.field(column).isin(pa.array(ids, pa.uint64()))

    def rows(name: str, condition: Any) -> Any:
        tables = (with_all_columns(part, pa.table(batch)) for batch in batches_of(folder, name))
        return row_groups(table.filter(condition) for table in tables)

    for name in folder.listing(part):
        if moved := encode(part, rows(name, is_doubtful)):
            folder.write(f"{SET_ASIDE}/{name.replace('/', '-')}", moved)
            add_tables(folder, part, rows(name, ~is_doubtful))
            folder.delete(name)
