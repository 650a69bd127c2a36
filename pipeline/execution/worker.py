"""What runs inside an actor: a batch of searches in, one Parquet file out."""

import hashlib
import time
from collections.abc import Callable
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

import solver
from analysis.folder import Folder
from pipeline.cells.grid import WAYS
from pipeline.cells.setups import Setup
from pipeline.inputs.recipe import build_case, with_substitution
from pipeline.inputs.source import Source
from pipeline.storage.parquet import encode, table_of
from pipeline.storage.searches import failed_row, search_row
from solver.model.setting import Goal, setting_of
from solver.solving import load_solver

PATIENCE = 5.0
"""Seconds after which a worker saves what it has and hands the rest of its batch back."""


class Batch(NamedTuple):
    """`SEARCH` rows, and the setups that they index."""

    searches: np.ndarray
    setups: dict[int, Setup]


class Receipt(NamedTuple):
    """`done` counts from the start of the batch. `unsaved` is their Parquet, if the worker could not write it."""

    done: int
    errors: int
    seconds: float
    searching: float
    unsaved: bytes


@cache
def code_version() -> str:
    """A hash of all code that a worker runs, whatever its line endings."""
    root, state = Path(__file__).parents[2], hashlib.sha256()
    for package in ("solver", "pipeline", "analysis", "conf"):
        for path in sorted((root / package).rglob("*.py"), key=Path.as_posix):
            state.update(path.read_bytes().replace(b"\r\n", b"\n"))
    return state.hexdigest()[:12]


class Worker:
    """`fetch(index)` gives the source of an input file; `token` is the sweep's own file."""

    def __init__(self, folder: Folder, token: str, solvers: list[str], fetch: Callable[[int], Source]) -> None:
        self.folder, self.token, self.fetch = folder, token, fetch
        self._base: tuple[Any, Any] = (None, None)
        self._case: tuple[Any, Any] = (None, None)
        try:
            self.shares_folder = folder.has(token)
        except OSError:
            self.shares_folder = False
        for name in solvers:
            load_solver(name)

    def run(self, batch: Batch) -> Receipt:
        started, rows = time.perf_counter(), []
        for search_id, index, way, seed, own, cross, *goal in batch.searches.tolist():
            setup = batch.setups[index]
            try:
                case = self._case_of(setup, own, cross)
                result = solver.solve(case, setting_of(Goal(*goal), WAYS[way]), replace(setup.options, seed=seed))
                rows.append(search_row(search_id, case, result))
            except Exception as error:  # One bad cell must not take the others with it.
                rows.append(failed_row(search_id, f"{type(error).__name__}: {error}"[:1000]))
            if time.perf_counter() - started > PATIENCE:
                break
        unsaved = self._save(encode("searches", [table_of("searches", rows)]))
        errors, searching = sum(row["status"] == "error" for row in rows), sum(row["seconds"] for row in rows)
        return Receipt(len(rows), errors, time.perf_counter() - started, searching, unsaved)

    def _save(self, data: bytes) -> bytes:
        if self.shares_folder:
            try:
                self.folder.add_record("searches", data)
            except OSError:
                return data
            return b""
        return data

    def _case_of(self, setup: Setup, own: float, cross: float) -> solver.Case:
        """Searches come sorted by case, so remembering the last one is enough."""
        if self._case[0] != (setup.setup_id, own, cross):
            recipe = setup.recipe
            source = None if recipe.source is None else self.fetch(recipe.source)
            if self._base[0] != setup.case_id:
                self._base = self._case = (None, None)  # Let a large case go before building the next.
                self._base = (setup.case_id, build_case(recipe, source))
            self._case = ((setup.setup_id, own, cross), with_substitution(self._base[1], recipe, source, own, cross))
        return self._case[1]
