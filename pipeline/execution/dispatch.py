"""The driver's loop: hand batches to actors until every search is stored."""

import time
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass
from typing import Any

import numpy as np
import ray

from analysis.folder import Folder
from conf import RunError
from pipeline.cells.grid import Grid
from pipeline.execution.backlog import STRIKES, Backlog
from pipeline.execution.crew import Crew, Hand
from pipeline.execution.worker import Batch, Receipt
from pipeline.storage.parquet import add_tables, table_of
from pipeline.storage.searches import failed_row, merge_searches

BATCH_SECONDS = 3.0
BATCH_SEARCHES = 20_000
ROUNDS_SECONDS = 1.0
"""Between looks for new nodes and for files to merge."""


@dataclass
class Effort:
    """What a dispatch did. `searching` is summed over workers; `driver` is its processor time."""

    searches: int = 0
    errors: int = 0
    batches: int = 0
    workers: int = 0
    searching: float = 0.0
    driver: float = 0.0


class Dispatcher:
    def __init__(self, grid: Grid, pending: np.ndarray, folder: Folder, token: str, most: int | None) -> None:
        self.grid, self.folder, self.backlog, self.effort = grid, folder, Backlog(pending), Effort()
        self.total = len(pending)
        solvers = sorted({grid.setups[index].options.name for index in np.unique(pending["setup"])})
        self.crew = Crew(folder, token, solvers, [ray.put(source) for source in grid.study.sources], most)
        self.calls: dict[Any, tuple[Hand, np.ndarray | None]] = {}
        self.idle: list[Hand] = []

    def run(self, on_progress: Callable[[Effort], None]) -> Effort:
        merger, next_round, started = ThreadPoolExecutor(1), 0.0, time.process_time()
        merging: Future[None] | None = None
        try:
            while self.effort.searches < self.total:
                if time.monotonic() >= next_round:
                    next_round = time.monotonic() + ROUNDS_SECONDS
                    starts = self.crew.hire(self.total - self.effort.searches)
                    self.calls |= {start: (hand, None) for start, hand in starts.items()}
                    if merging is None or merging.done():
                        if merging:
                            merging.result()
                        merging = merger.submit(merge_searches, self.folder, False)
                self._hand_out()
                for call in self._finished_calls():
                    self._collect(call)
                self.effort.workers = sum(hand.ready for hand in self.crew.hands)
                on_progress(self.effort)
        except ray.exceptions.RayError as error:
            raise RunError(f"Ray has failed: {error}") from error
        finally:
            for hand in list(self.crew.hands):
                self.crew.dismiss(hand)
            merger.shutdown()
        self.effort.driver = time.process_time() - started
        return self.effort

    def _finished_calls(self) -> list[Any]:
        if not self.calls:
            time.sleep(0.2)
        elif ray.wait(list(self.calls), timeout=0.2)[0]:
            return list(ray.wait(list(self.calls), num_returns=len(self.calls), timeout=0)[0])
        return []

    def _hand_out(self) -> None:
        while self.idle and self.backlog.waiting:
            hand = self.idle.pop()
            fair_share = 1 + self.backlog.waiting // (2 * len(self.crew.hands))
            searches = self.backlog.take(min(hand.appetite, fair_share))
            setups = {index: self.grid.setups[index] for index in np.unique(searches["setup"]).tolist()}
            self.calls[hand.actor.run.remote(Batch(searches, setups))] = (hand, searches)

    def _collect(self, call: Any) -> None:
        hand, searches = self.calls.pop(call)
        if searches is None:
            self.crew.welcome(hand, call)
            self.idle += [hand] * hand.ready
            return
        try:
            receipt: Receipt = ray.get(call)
        except ray.exceptions.RayError as error:
            self._after_death(hand, searches, error)
            return
        if receipt.unsaved:
            self.folder.add_record("searches", receipt.unsaved)
        self.backlog.put_back(searches[receipt.done :])
        fitting = int(receipt.done * BATCH_SECONDS / max(receipt.seconds, 1e-3))
        hand.appetite = max(1, min(fitting, 8 * hand.appetite, BATCH_SEARCHES))
        self.idle.append(hand)
        self.effort.searches += receipt.done
        self.effort.errors += receipt.errors
        self.effort.searching += receipt.searching
        self.effort.batches += 1

    def _after_death(self, hand: Hand, searches: np.ndarray, error: Exception) -> None:
        self.crew.dismiss(hand)
        if not self.crew.node_is_alive(hand):
            self.backlog.put_back(searches)
        elif not self.backlog.after_crash(searches):
            reason = f"it crashed its worker {STRIKES + 1} times ({type(error).__name__})"
            add_tables(
                self.folder, "searches", [table_of("searches", [failed_row(int(searches["search_id"][0]), reason)])]
            )
            self.effort.searches += 1
            self.effort.errors += 1
