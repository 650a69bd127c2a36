"""What runs inside an actor: a batch of searches in, one Parquet file out."""

import gc
import hashlib
import time
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import Any

import solver
from analysis.run_format.folder import Folder
from conf.keys import SHIPPING
from pipeline.cells.columns import Variation
from pipeline.cells.pools import Subject
from pipeline.cells.repeats import options_of
from pipeline.cells.setups import Setup
from pipeline.execution.batches import Batch, Kernels, ProbeBatch, Receipt, SearchBatch, TraceBatch
from pipeline.inputs.building.recipe import build_case
from pipeline.inputs.source import Source
from pipeline.storage.parquet import encode, table_of
from pipeline.storage.searches import failed_row, search_row
from pipeline.storage.traces import probe_rows
from solver.model.setting import Goal, setting_of
from solver.solvers import load_solver
from solver.tracing.probes import Finding, Probe
from solver.tracing.searching import run_probe
from solver.tracing.trace import Outcome, Trace
from solver.ways import WAYS

PATIENCE = 5.0
"""Seconds after which a worker saves what it has and hands the rest of its batch back."""


def _describe(error: Exception) -> str:
    return f"{type(error).__name__}: {error}"[:1000]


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

    def __init__(self, folder: Folder, token: str, kernels: list[Kernels], fetch: Callable[[int], Source]) -> None:
        self.folder, self.token, self.fetch = folder, token, fetch
        self._base: tuple[Any, Any] = (None, None)
        self._case: tuple[Any, Any] = (None, None)
        self._trace: Any = None
        self._rows: list[dict[str, Any]] = []
        self._deadline = 0.0
        folder.stop_retrying()  # What a worker cannot save goes to the driver.
        try:
            self.shares_folder = folder.has(token)
        except OSError:
            self.shares_folder = False
        for name, way, explores in kernels:
            load_solver(name, way)
            if explores:
                WAYS[way].load_explorer()
        gc.freeze()  # Else every full collection walks through all of Numba's objects.

    def run(self, batch: Batch) -> Receipt:
        started, rows, answers = time.perf_counter(), [], []  # type: float, list[dict[str, Any]], list[Any]
        self._rows, self._deadline = rows, started + PATIENCE
        work: Any = {SearchBatch: self._searches, ProbeBatch: self._probes, TraceBatch: self._traces}[type(batch)]
        for answer in work(batch):
            answers.append(answer)
            if time.perf_counter() > self._deadline and not isinstance(batch, TraceBatch):
                break
        unsaved = self._save(encode("searches", [table_of("searches", rows)])) if rows else b""
        searches, errors = sum("passed_by" not in row for row in rows), sum(row["status"] == "error" for row in rows)
        seconds, searching = time.perf_counter() - started, sum(row["seconds"] for row in rows)
        return Receipt(len(answers), answers, searches, errors, seconds, searching, unsaved)

    def _searches(self, batch: SearchBatch) -> Iterator[None]:
        for search_id, index, way, seed, repeat, *terms in batch.searches.tolist():
            setup, count = batch.setups[index], len(Variation._fields)
            variation, goal = Variation(*terms[:count]), Goal(*terms[count:])
            try:
                case = self._case_of(setup, variation)
                result = solver.solve(
                    case,
                    setting_of(goal, SHIPPING[way], setup.instruments(variation)),
                    options_of(setup.options, seed, repeat),
                )
                self._rows.append(search_row(search_id, case, result))
            except Exception as error:  # One bad cell must not take the others with it.
                self._rows.append(failed_row(search_id, _describe(error)))
            yield

    def _probes(self, batch: ProbeBatch) -> Iterator[Finding | str]:
        for subject, probe in batch.probes:
            try:
                yield self._probe(subject, probe)
            except Exception as error:
                yield _describe(error)

    def _traces(self, batch: TraceBatch) -> Iterator[Outcome | str]:
        """Stops in the middle of a trace when its time is up, and keeps that one."""
        for subject, request, stored in batch.traces:
            try:
                trace = self._trace = self._trace if stored is None else Trace(request, stored)
                while trace.waiting:
                    if self._rows and time.perf_counter() > self._deadline:
                        return
                    trace.add(self._probe(subject, next(iter(trace.waiting.values()))))
                yield trace.outcome()
            except Exception as error:
                yield _describe(error)

    def _probe(self, subject: Subject, probe: Probe) -> Finding:
        case = self._case_of(subject.setup, subject.variation)
        options = replace(subject.setup.options, seed=subject.seed)
        probed = run_probe(case, probe, options, subject.setup.instruments(subject.variation))
        self._rows += probe_rows(subject, case, probed)
        return probed.finding

    def _save(self, data: bytes) -> bytes:
        if self.shares_folder:
            try:
                self.folder.add_record("searches", data)
            except OSError:
                return data
            return b""
        return data

    def _case_of(self, setup: Setup, variation: Variation) -> solver.Case:
        """Searches come sorted by case, so remembering the last one is enough."""
        whole, recipe = setup.identity.whole, setup.recipe
        if self._base[0] != whole:
            self._base = self._case = (None, None)  # Let a large case go before building the next.
            self._base = (whole, build_case(recipe, None if recipe.source is None else self.fetch(recipe.source)))
        if self._case[0] != (setup.settings_id, variation):
            self._case = ((setup.settings_id, variation), setup.varied(self._base[1], variation))
        return self._case[1]
