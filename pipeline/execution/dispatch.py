"""The driver's loop: send batches to actors until all work is stored."""

import contextlib
import time
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from typing import Any

import numpy as np
import ray

from analysis.run_format.folder import Folder
from conf import RunError
from conf.keys import SHIPPING
from pipeline.cells.grid import Grid
from pipeline.execution.autoscaling import NodeRequest, processors_wanted
from pipeline.execution.backlog import Backlog
from pipeline.execution.batches import Batch, Kernels, Receipt, SearchBatch
from pipeline.execution.progress import Effort
from pipeline.execution.trace_backlog import TraceBacklog
from pipeline.execution.worker_pool import WorkerHandle, WorkerPool
from pipeline.storage.cells import Work
from pipeline.storage.merging import merge_records
from solver.tracing.searching import explores
from solver.tracing.trace import WAVE_SEARCHES
from solver.ways import ways_of

UPKEEP_SECONDS = 1.0
"""Between looks for new nodes, for outcomes to save and for files to merge."""


def _kernels_for(grid: Grid, work: Work) -> list[Kernels]:
    traced = work.traces.pools[np.isin(work.traces.pools["trace_id"], work.untraced)]
    needed = set()
    for setups, ways, is_traced in (
        (work.pending["setup"], work.pending["way"], False),
        (traced["setup"], traced["ways"], True),
    ):
        for code in np.unique(ways).tolist():
            for options in {grid.setups[index].options for index in np.unique(setups[ways == code]).tolist()}:
                for way in ways_of(SHIPPING[code], has_goods_vehicles=True):
                    needed.add(Kernels(options.name, way.name, is_traced and explores(options)))
    return sorted(needed)


class Dispatcher:
    def __init__(self, grid: Grid, work: Work, folder: Folder, token: str, may_grow: bool) -> None:
        """`may_grow`: whether the cluster may have an autoscaler."""
        self.folder, self.effort = folder, Effort()
        self.searches = Backlog(grid, work.pending, folder)
        self.traces = TraceBacklog(work.traces, work.untraced, folder)
        sources = [ray.put(source) for source in grid.study.sources]
        self.most_workers, self.may_grow = grid.study.run_setting("cluster.workers"), may_grow
        self.pool = WorkerPool(folder, token, _kernels_for(grid, work), sources, self.most_workers)
        self.request = NodeRequest()
        self.calls: dict[Any, tuple[WorkerHandle, Batch | None]] = {}
        self.idle: list[WorkerHandle] = []

    def run(self, on_progress: Callable[[Effort], None]) -> Effort:
        merger, next_upkeep, started = ThreadPoolExecutor(1), 0.0, time.process_time()
        merging: Future[None] | None = None
        try:
            while self.searches.left or self.traces.left:
                if time.monotonic() >= next_upkeep:
                    next_upkeep = time.monotonic() + UPKEEP_SECONDS
                    self._grow()
                    self.traces.save()
                    if merging is None or merging.done():
                        if merging:
                            merging.result()
                        merging = merger.submit(merge_records, self.folder, False)
                for call in self._finished_calls():
                    self._collect(call)
                self._send_batches()
                self._count()
                on_progress(self.effort)
            self.traces.save()
        except ray.exceptions.RayError as error:
            raise RunError(f"Ray has failed: {error}") from error
        except KeyboardInterrupt:
            self.folder.stop_retrying()
            raise
        finally:
            self.request.release()
            with contextlib.suppress(OSError):
                self.traces.save()
            for worker in list(self.pool.workers):
                self.pool.remove(worker)
            merger.shutdown()
        self.effort.driver = time.process_time() - started
        return self.effort

    def _grow(self) -> None:
        """Start workers on the nodes that there are, and ask for the processors that are then still lacking."""
        useful = self.searches.left + self.traces.left * min(4 * WAVE_SEARCHES, self.traces.budget)
        wanted = processors_wanted(useful, self.effort, self.most_workers)
        self.calls |= {start: (worker, None) for start, worker in self.pool.grow(useful, wanted).items()}
        if any(worker.is_arriving() for worker in self.pool.workers):
            self.request.release()  # Its placeholders would take their processors.
        elif self.may_grow:
            self.request.update(wanted - self.pool.processors(), self.pool.restricted_nodes())

    def _count(self) -> None:
        effort, traces = self.effort, self.traces
        effort.workers = sum(worker.ready for worker in self.pool.workers)
        effort.errors, effort.traces, effort.traced = (
            self.searches.errors + traces.errors,
            traces.total,
            traces.total - traces.left,
        )
        each = traces.searches_of_finished / effort.traced if effort.traced else traces.budget
        begun = max(effort.trace_searches - traces.searches_of_finished, 0)
        effort.left = self.searches.left + max(round(each * traces.left) - begun, traces.left)

    def _finished_calls(self) -> list[Any]:
        if not self.calls:
            time.sleep(0.2)
        elif ray.wait(list(self.calls), timeout=0.2)[0]:
            return list(ray.wait(list(self.calls), num_returns=len(self.calls), timeout=0)[0])
        return []

    def _send_batches(self) -> None:
        """A worker that holds an unfinished trace goes on with it. Else the cells' own searches come first."""
        count, still_idle = len(self.pool.workers), []
        for worker in reversed(self.idle):
            own = None if self.traces.is_paused_on(worker) else self.searches.take(worker, count)
            if batch := own or self.traces.take(worker, count):
                self.calls[worker.actor.run.remote(batch)] = (worker, batch)
            else:
                still_idle.append(worker)
        self.idle = still_idle

    def _collect(self, call: Any) -> None:
        worker, batch = self.calls.pop(call)
        if batch is None:
            self.pool.finish_start(worker, call)
            if worker.ready:
                self.idle.append(worker)
            return
        backlog: Any = self.searches if isinstance(batch, SearchBatch) else self.traces
        try:
            receipt: Receipt = ray.get(call)
        except ray.exceptions.RayError as error:
            backlog.after_death(worker, batch, self.pool.bury(worker, error))
            return
        if receipt.unsaved:
            self.folder.add_record("searches", receipt.unsaved)
        backlog.finish(worker, batch, receipt)
        self.idle.append(worker)
        self.effort.searches += receipt.searches
        if backlog is self.traces:
            self.effort.trace_searches += receipt.searches
        self.effort.searching += receipt.searching
        self.effort.batches += 1
