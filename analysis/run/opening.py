"""Opening a run folder as SQL views."""

import json
import logging
import os
import re
import tempfile
from collections.abc import Iterator
from dataclasses import asdict, dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import duckdb
import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from analysis.run.columns import literal
from analysis.run.database import attach_files, columns_of, connect, explaining_shortages, sql_text
from analysis.run.mixed_fleets import doubt_of, is_at_risk
from analysis.run_format.folder import RECORDS, Folder, content_name
from analysis.run_format.schema import PARQUET_OPTIONS, SCHEMAS
from analysis.run_format.streaming import batches_of, row_groups
from conf import InputError

log = logging.getLogger("greentpp")
TABLES = ("results", "solves", "plans", "pool_plans", "tracing")
"""Derived from the records. A sweep ends by saving them, so that later queries need not pool again."""
TABLES_VERSION = 6
"""Raise it when the SQL that derives them changes."""
ADDED_KEYS = {
    "coverage": "fuel,power",
    "substitution.pass_through": "0",
    "instance.price_scale": "1",
    "instance.detour": "1",
}
"""The values that an earlier format implies for keys that it does not know."""
STAMP = "tables/current.json"
ATTEMPTS = 6
"""At reading a folder whose files a running sweep merges away."""


@dataclass(frozen=True)
class Tally:
    cells: int
    statuses: dict[str, int]
    damaged: list[str]

    @property
    def done(self) -> int:
        return sum(self.statuses.values())

    @property
    def finished(self) -> bool:
        return self.done == self.cells > 0 and not self.damaged

    def __str__(self) -> str:
        state = "finished" if self.finished else "unfinished"
        counts = ", ".join(f"{count:,} {status}" for status, count in self.statuses.items())
        return f"{state}: {self.done:,} of {self.cells:,} cells" + (f" ({counts})" if counts else "")


class Run:
    """A run folder as it is at one moment: its studies, its tally, and its views in `database`.

    With `pool_unfinished`, an unfinished run is pooled anew even if its tables are saved, for `searches_wanted`.
    """

    def __init__(self, folder: Folder, pool_unfinished: bool = False, **settings: Any) -> None:
        self.format = folder.check_format()
        self.folder, self._pool_unfinished = folder, pool_unfinished
        self.prices: dict[tuple[str, str], float] = {}
        self._warned: set[str] = set()
        self._answers: dict[str, tuple[list[str], list[tuple[Any, ...]]]] = {}
        for attempts_left in reversed(range(ATTEMPTS)):
            self._records = {part: folder.listing(part) for part in RECORDS}
            self._tables = folder.listing("tables")
            try:
                folder.retrying(lambda: self._load(settings))
                return
            except (OSError, duckdb.Error, pa.ArrowException) as error:
                if not self.has_lost_files():
                    raise
                if not attempts_left:
                    raise OSError("a sweep changes it too fast. Try again, or wait for its end.") from error

    def has_lost_files(self) -> bool:
        """Whether a sweep has merged away or replaced a file since the folder was opened."""
        listed = self._records | {"tables": self._tables}
        return any(files.items() - self.folder.listing(part).items() for part, files in listed.items())

    def _load(self, settings: dict[str, Any]) -> None:
        folder, self.database = self.folder, connect(**settings)
        self.studies, damaged = _read_studies(folder)
        self.key_columns = _key_columns(self.studies)
        self._fingerprint = content_name(json.dumps([TABLES_VERSION, self._records, self.key_columns]).encode())
        saved = None if damaged else self._saved_tally()
        if saved and self._pool_unfinished and not (saved.finished and "error" not in saved.statuses):
            saved = None
        self.is_saved = saved is not None
        self._intact: dict[str, list[str]] = {}
        for part, names in self._records.items():
            broken = [] if saved else [name for name in names if not folder.is_intact(name)]
            damaged += broken
            self._intact[part] = [name for name in names if name not in broken]
            if not saved or part in ("cases", "setups", "cells") or is_at_risk(self.format, self.studies):
                attach_files(self.database, f"stored_{part}", folder, self._intact[part])
        if saved:
            for table in TABLES:
                attach_files(self.database, table, folder, [f"tables/{table}.parquet"])
        else:
            for step in ("records", "pooling", "results"):
                self.database.execute(
                    sql_text(f"views/{step}.sql", key_columns=self.key_columns, ADDED_KEYS=ADDED_KEYS)
                )
        self.database.execute(sql_text("views/details.sql"))
        self.database.execute(sql_text("views/mixed_fleets.sql", is_at_risk=is_at_risk(self.format, self.studies)))
        self.tally = saved or self._count(damaged)

    def rows(self, sql: str, *parameters: Any) -> list[tuple[Any, ...]]:
        return self.database.execute(sql, parameters).fetchall()

    def row(self, sql: str, *parameters: Any) -> tuple[Any, ...]:
        return self.rows(sql, *parameters)[0]

    def answer(self, sql: str) -> tuple[list[str], list[tuple[Any, ...]]]:
        """A query's columns and rows. They are kept, since the run does not change."""
        if sql not in self._answers:
            cursor = self.database.execute(sql)
            self._answers[sql] = columns_of(cursor), cursor.fetchall()
        return self._answers[sql]

    def _saved_tally(self) -> Tally | None:
        """The tally of the saved tables, if they are whole and derive from today's records."""
        try:
            stamp = json.loads(self.folder.read(STAMP))
            current = stamp["fingerprint"] == self._fingerprint and stamp["files"] == self._tables
            return Tally(**stamp["tally"]) if current else None
        except (OSError, ValueError, KeyError, TypeError):
            return None

    def _count(self, damaged: list[str]) -> Tally:
        ((cells,),) = self.rows("SELECT count(*) FROM pooling.cells")
        statuses = self.rows("SELECT status, count(*) FROM results GROUP BY ALL ORDER BY ALL")
        return Tally(cells, dict(statuses), damaged)

    def report_setting(self, name: str) -> Any:
        """A `report.*` key, as the latest study that sets it has it."""
        values = (study["config"].get(f"report.{name}") for study in reversed(self.studies))
        return next((value for value in values if value is not None), None)

    @property
    def input_warnings(self) -> list[str]:
        return list(dict.fromkeys(text for study in self.studies for text in study.get("warnings", ())))

    @cached_property
    def doubt(self) -> str | None:
        """What to tell a reader, if release 22141e8 may have stored another fleet's plans for some cells."""
        return doubt_of(self.database) if is_at_risk(self.format, self.studies) else None

    def searches_wanted(self) -> Any:
        """The sorted ids of the searches for cells and baselines that their pool's trace leaves in doubt."""
        wanted = "SELECT 0::UBIGINT LIMIT 0" if self.is_saved else "FROM pooling.in_doubt ORDER BY ALL"
        return next(iter(self.database.sql(wanted).fetchnumpy().values()))

    def save_tables(self) -> None:
        if self.is_saved:
            return
        self.folder.delete(STAMP)
        with tempfile.TemporaryDirectory(prefix="greentpp-") as scratch:
            for table in TABLES:
                file = Path(scratch, f"{table}.parquet")
                if table == "plans":
                    self._write_plans(file)
                else:
                    self.database.execute(f"COPY {table} TO {literal(file)} (FORMAT parquet, COMPRESSION zstd)")
                with file.open("rb") as data:
                    self.folder.write(f"tables/{file.name}", data)
                file.unlink()
        stamp = {"fingerprint": self._fingerprint, "files": self.folder.listing("tables"), "tally": asdict(self.tally)}
        self.folder.write(STAMP, json.dumps(stamp).encode())

    def _write_plans(self, file: Path) -> None:
        """The view `plans`, copied by Arrow. DuckDB would hold 2,048 of them at a time, whatever their size."""
        used = self.database.sql("FROM pooling.plans_used ORDER BY search_id").fetchnumpy()
        ids, is_written = used["search_id"], np.zeros(len(used["search_id"]), bool)
        schema = pa.schema({"plan_id": pa.string(), "stops": SCHEMAS["searches"].field("stops").type})

        def tables() -> Iterator[pa.Table]:
            for name in self._intact["searches"] if len(ids) else ():
                for batch in batches_of(self.folder, name, ["search_id", "finished_at", "stops"]):
                    own = batch["search_id"].to_numpy()
                    at = ids.searchsorted(own).clip(max=len(ids) - 1)
                    rows = np.flatnonzero(
                        (ids[at] == own) & (used["finished_at"][at] == batch["finished_at"].to_numpy())
                    )
                    rows = rows[np.unique(at[rows], return_index=True)[1]]
                    rows = rows[~is_written[at[rows]]]
                    is_written[at[rows]] = True
                    names = pa.array([f"{each:016x}" for each in own[rows].tolist()], pa.string())
                    yield pa.table([names, batch["stops"].take(rows)], schema.names).cast(schema)

        with pq.ParquetWriter(file, schema, **PARQUET_OPTIONS) as writer:
            for group in row_groups(table for table in tables() if len(table)):
                writer.write_table(group)

    def warn_once(self, text: str) -> None:
        if text not in self._warned:
            self._warned.add(text)
            log.warning("%s", text)

    def warn_if_unfinished(self) -> None:
        for name in self.tally.damaged:
            log.warning("%s is damaged and was left out. Run the sweep again to mend it.", self.folder.shown(name))
        if not self.tally.finished:
            log.warning("The run in %s is %s.", self.folder, self.tally)
        if self.doubt:
            log.warning("%s", self.doubt)


def open_run(folder: str | os.PathLike[str]) -> duckdb.DuckDBPyConnection:
    """A DuckDB connection with the views `results`, `solves`, `stops`, `purchases`, `places` and `offers`.

    It holds no lock. Of a sweep that is still running it shows what was solved at the time of the call.
    """
    return load_run(folder).database


def load_run(location: str | os.PathLike[str], warn: bool = True, **settings: Any) -> Run:
    try:
        with explaining_shortages():
            run = Run(Folder(location), **settings)
    except OSError as error:
        raise InputError(f"{os.fspath(location)} cannot be read: {error}") from None
    if warn:
        run.warn_if_unfinished()
    return run


def _read_studies(folder: Folder) -> tuple[list[dict[str, Any]], list[str]]:
    """The studies, oldest first, and the names of those that are damaged."""
    studies, damaged = [], []
    for name in folder.listing("studies", ".json"):
        try:
            studies.append(json.loads(folder.read(name)))
        except ValueError:
            damaged.append(name)
    return sorted(studies, key=lambda study: study["started"]), damaged


def _key_columns(studies: list[dict[str, Any]]) -> list[tuple[str, str, str]]:
    """(config key, column, type) for keys that a study set and that have no column of their own."""
    kinds: dict[str, str] = {}
    for study in studies:
        for key, kind in study["columns"].items():
            kinds[key] = max(kind, kinds.get(key, kind), key=("BIGINT", "DOUBLE", "VARCHAR").index)
    columns: dict[str, tuple[str, str, str]] = {}
    for key, kind in kinds.items():
        column = re.sub(r"\W", "_", key)
        while column.lower() in columns:
            column += "_"
        columns[column.lower()] = (key, column, kind)
    return list(columns.values())
