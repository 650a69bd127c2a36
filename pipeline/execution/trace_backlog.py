"""The traces that wait or run.

While there are enough of them, each worker steers whole traces, and the driver hears only their outcomes. The last
few are steered by the driver, which spreads each wave of searches over all workers. The searches are the same.
"""

import itertools
from collections import Counter, deque
from typing import Any

from analysis.run_format.folder import Folder
from pipeline.cells.pools import Traces, Tracing
from pipeline.execution.batches import STRIKES, ProbeBatch, Receipt, TraceBatch, next_batch_size
from pipeline.hashing import Hashes
from pipeline.storage.parquet import add_tables, table_of
from pipeline.storage.traces import StoredFindings, outcome_rows
from solver.tracing.probes import Finding, Probe
from solver.tracing.trace import Outcome, Trace

READ_AHEAD = 32
"""Traces whose stored findings are read together."""
PROBES_IN_BATCH = 64


class TraceBacklog:
    def __init__(self, traces: Traces, trace_ids: Hashes, folder: Folder) -> None:
        self.folder, self.total = folder, len(trace_ids)
        self.left, self.errors = self.total, 0
        self.searches_of_finished = 0
        self.budget = int(traces.budgets.max(initial=0))
        self._unread, self._stored = traces.each(trace_ids), StoredFindings(folder)
        self._waiting: deque[tuple[Tracing, list[Finding]]] = deque()
        self._running: dict[int, Tracing] = {}
        self._paused: dict[Any, Tracing] = {}
        self._steered: dict[int, Trace] = {}
        self._probes: deque[tuple[int, Probe]] = deque()
        self._strikes: Counter[int] = Counter()
        self._batch_sizes: dict[Any, int] = {}
        self._rows: list[dict[str, Any]] = []

    def is_paused_on(self, worker: Any) -> bool:
        return worker in self._paused

    def take(self, worker: Any, workers: int) -> ProbeBatch | TraceBatch | None:
        are_enough = 2 * self.left > workers
        if tracing := self._paused.pop(worker, None):
            if are_enough:
                return TraceBatch([(tracing.subject, tracing.request, None)])
            self._steer(tracing, self._findings(tracing))
        while not (are_enough or self._probes) and (new := self._next(1)):
            self._steer(*new[0])
        if self._probes:
            return self._some_probes(workers)
        new = self._next(min(self._batch_sizes.get(worker, 1), 1 + self.left // (4 * workers)))
        return TraceBatch([(tracing.subject, tracing.request, stored) for tracing, stored in new]) if new else None

    def finish(self, worker: Any, batch: ProbeBatch | TraceBatch, receipt: Receipt) -> None:
        if isinstance(batch, ProbeBatch):
            for (subject, _), answer in zip(batch.probes, receipt.answers, strict=False):
                self._add(subject.trace_id, answer)
            self._put_back(batch.probes[receipt.done :])
            return
        for (subject, _, _), outcome in zip(batch.traces, receipt.answers, strict=False):
            self._end(subject.trace_id, outcome)
        rest = [(self._running[subject.trace_id], stored or []) for subject, _, stored in batch.traces[receipt.done :]]
        if rest:
            self._paused[worker] = rest[0][0]
            self._waiting.extendleft(reversed(rest[1:]))
        self._batch_sizes[worker] = next_batch_size(self._batch_sizes.get(worker, 1), receipt)

    def after_death(self, worker: Any, batch: ProbeBatch | TraceBatch, crash: str | None) -> None:
        """After a `crash` the driver takes over the worker's traces, and finds out if one search is the cause."""
        if isinstance(batch, TraceBatch):
            for subject, _, _ in batch.traces:
                tracing = self._running[subject.trace_id]
                if crash:
                    self._steer(tracing, self._findings(tracing))
                else:
                    self._waiting.appendleft((tracing, self._findings(tracing)))
            return
        for subject, probe in batch.probes if crash else ():
            self._strikes[probe.search_id] += 1
            if self._strikes[probe.search_id] > STRIKES:
                self._add(subject.trace_id, crash)
        self._put_back(batch.probes)

    def save(self) -> None:
        """Store the outcomes so far. One that is lost follows again from the stored searches."""
        rows, self._rows = self._rows, []
        add_tables(self.folder, "traces", [table_of("traces", rows)])

    def _next(self, count: int) -> list[tuple[Tracing, list[Finding]]]:
        if len(self._waiting) < count and (more := list(itertools.islice(self._unread, max(count, READ_AHEAD)))):
            stored = self._stored.of([tracing.subject.trace_id for tracing in more])
            self._waiting += [(tracing, stored.get(tracing.subject.trace_id, [])) for tracing in more]
            self._running |= {tracing.subject.trace_id: tracing for tracing in more}
        return [self._waiting.popleft() for _ in range(min(count, len(self._waiting)))]

    def _findings(self, tracing: Tracing) -> list[Finding]:
        return self._stored.of([tracing.subject.trace_id]).get(tracing.subject.trace_id, [])

    def _steer(self, tracing: Tracing, stored: list[Finding]) -> None:
        self._steered[tracing.subject.trace_id] = Trace(tracing.request, stored)
        self._begin_wave(tracing.subject.trace_id)

    def _begin_wave(self, trace_id: int) -> None:
        trace = self._steered[trace_id]
        self._probes += [(trace_id, probe) for probe in trace.waiting.values()]
        if not trace.waiting:
            self._end(trace_id, trace.outcome())

    def _some_probes(self, workers: int) -> ProbeBatch:
        """Searches that were with a worker when it crashed go one at a time."""
        taken, most = [self._probes.popleft()], min(1 + len(self._probes) // (workers + 1), PROBES_IN_BATCH)
        while len(taken) < most and not any(p.search_id in self._strikes for _, p in (taken[0], self._probes[0])):
            taken.append(self._probes.popleft())
        return ProbeBatch([(self._running[trace_id].subject, probe) for trace_id, probe in taken])

    def _put_back(self, probes: list[tuple[Any, Probe]]) -> None:
        self._probes.extendleft((s.trace_id, probe) for s, probe in reversed(probes) if s.trace_id in self._steered)

    def _add(self, trace_id: int, answer: Finding | str | None) -> None:
        if trace_id not in self._steered:  # Another of its searches has failed.
            return
        if not isinstance(answer, Finding):
            self._probes = deque(pair for pair in self._probes if pair[0] != trace_id)
            self._end(trace_id, str(answer))
            return
        is_last = len(self._steered[trace_id].waiting) == 1
        self._steered[trace_id].add(answer)
        if is_last:
            self._begin_wave(trace_id)

    def _end(self, trace_id: int, outcome: Outcome | str) -> None:
        self._steered.pop(trace_id, None)
        self._rows += outcome_rows(self._running.pop(trace_id), outcome)
        self.left -= 1
        if isinstance(outcome, str):
            self.errors += 1
        else:
            self.searches_of_finished += outcome.searches
