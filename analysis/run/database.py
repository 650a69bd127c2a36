"""An in-memory DuckDB that reaches for nothing, and the SQL files that it runs."""

import atexit
import glob
import shutil
import tempfile
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import Any, TypeVar

import duckdb
import jinja2

from analysis.run.columns import (
    FIRM,
    POLICY,
    expression,
    expressions,
    hashed,
    identifier,
    literal,
    names_of,
    ordering,
    selected,
    values_of,
)
from analysis.run_format.folder import Folder
from analysis.run_format.schema import SCHEMAS
from conf import RunError

T = TypeVar("T")
SQL = Path(__file__).parents[1] / "sql"
FETCHED_ROWS = 10_000
FULL_DISK = 2**26
"""A disk with fewer free bytes than this counts as full."""


class OutOfMemory(RunError):
    pass


@cache
def _templates() -> jinja2.Environment:
    templates = jinja2.Environment(
        loader=jinja2.FileSystemLoader(SQL), undefined=jinja2.StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    templates.filters |= {"name": identifier, "value": literal, "column": expression}
    writers = (expression, expressions, hashed, names_of, ordering, selected, values_of)
    templates.globals |= {"POLICY": POLICY, "FIRM": FIRM} | {writer.__name__: writer for writer in writers}
    return templates


def sql_text(file: str, **parameters: Any) -> str:
    return _templates().get_template(file).render(**parameters)


@cache
def _spill_folder() -> Path:
    folder = tempfile.mkdtemp(prefix="greentpp-")
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    return Path(folder)


def connect(**settings: Any) -> duckdb.DuckDBPyConnection:
    config: dict[str, Any] = {"autoinstall_known_extensions": False, "autoload_known_extensions": False, **settings}
    database = duckdb.connect(config=config | {"temp_directory": tempfile.mkdtemp(dir=_spill_folder())})
    database.execute("SET enable_progress_bar = false")
    database.execute(sql_text("views/macros.sql"))
    return database


def columns_of(cursor: duckdb.DuckDBPyConnection) -> list[str]:
    return [column[0] for column in cursor.description or ()]


def rows_of(cursor: duckdb.DuckDBPyConnection) -> Iterator[tuple[Any, ...]]:
    while rows := cursor.fetchmany(FETCHED_ROWS):
        yield from rows


@contextmanager
def explaining_shortages() -> Iterator[None]:
    """Say so where the temporary folder is full, or memory is short."""
    try:
        yield
    except (OSError, duckdb.IOException, duckdb.OutOfMemoryException) as error:
        text, scratch = str(error).splitlines()[0], tempfile.gettempdir()
        is_full = "No space" in text and (f"{scratch}/greentpp-" in text or shutil.disk_usage(scratch).free < FULL_DISK)
        if is_full or "offload" in text or "max_temp_directory_size" in str(error):
            raise RunError(f"The temporary folder {scratch} is full. Free space there, or set TMPDIR.") from error
        if isinstance(error, duckdb.OutOfMemoryException):
            raise OutOfMemory(f"DuckDB ran out of memory: {text}") from error
        raise


def within_memory(action: Callable[[dict[str, Any]], T], limit: str) -> T:
    """Call `action` with DuckDB's settings. Beyond `limit` it works on disk, or else starts again with no limit."""
    try:
        with explaining_shortages():
            return action({"memory_limit": limit, "threads": 2})
    except OutOfMemory:
        pass
    with explaining_shortages():
        return action({"threads": 1})


def attach_files(database: duckdb.DuckDBPyConnection, view: str, folder: Folder, names: Sequence[str]) -> None:
    """Make a view of Parquet files. One of records has all columns of their schema, whatever the files' format."""
    paths, schema = [folder.path(name) for name in names], SCHEMAS.get(view.removeprefix("stored_"))
    if folder.is_local and paths:
        escaped = ", ".join(literal(glob.escape(path)) for path in paths)
        files = f"FROM read_parquet([{escaped}], hive_partitioning = false, union_by_name = true)"
        if schema:
            found, declared = database.sql(files), database.from_arrow(schema.empty_table())
            if (found.columns, found.types) != (declared.columns, declared.types):
                database.register(f"{view}_schema", schema.empty_table())
                files = f"FROM {view}_schema UNION ALL BY NAME {files}"
        database.execute(f"CREATE VIEW {view} AS {files}")
    elif paths:
        from pyarrow import dataset

        database.register(view, dataset.dataset(paths, schema, filesystem=folder.files, format="parquet"))
    elif schema:
        database.register(view, schema.empty_table())
