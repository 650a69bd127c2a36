"""The searches that wait, and the hunt for one that kills its worker."""

from collections import Counter, deque
from typing import Any

import numpy as np

from analysis.run_format.folder import Folder
from pipeline.cells.grid import Grid
from pipeline.execution.batches import STRIKES, Receipt, SearchBatch, next_batch_size
from pipeline.storage.parquet import add_tables, table_of
from pipeline.storage.searches import failed_row


class Backlog:
    """The searches of cells and baselines. `left` counts those that are with a worker too."""

    def __init__(self, grid: Grid, searches: np.ndarray, folder: Folder) -> None:
        self.grid, self.folder = grid, folder
        self._parts = deque([searches] if len(searches) else [])
        self._strikes: Counter[int] = Counter()
        self._batch_sizes: dict[Any, int] = {}
        self.left = self._waiting = len(searches)
        self.errors = 0

    def take(self, worker: Any, workers: int) -> SearchBatch | None:
        """The next batch for one of so many workers. Searches that were put back stay apart from the others."""
        if not self._waiting:
            return None
        part, most = self._parts.popleft(), min(self._batch_sizes.get(worker, 1), 1 + self._waiting // (2 * workers))
        if len(part) > most:
            self._parts.appendleft(part[most:])
        searches = part[:most]
        self._waiting -= len(searches)
        return SearchBatch(
            searches, {index: self.grid.setups[index] for index in np.unique(searches["setup"]).tolist()}
        )

    def finish(self, worker: Any, batch: SearchBatch, receipt: Receipt) -> None:
        self._put_back(batch.searches[receipt.done :])
        self._batch_sizes[worker] = next_batch_size(self._batch_sizes.get(worker, 1), receipt)
        self.left -= receipt.done
        self.errors += receipt.errors

    def after_death(self, worker: Any, batch: SearchBatch, crash: str | None) -> None:
        """Put back a dead worker's batch. After a `crash`, which it may have caused, in small parts."""
        searches = batch.searches
        if crash and len(searches) == 1:
            self._strikes[search_id := int(searches["search_id"][0])] += 1
            if self._strikes[search_id] > STRIKES:
                add_tables(self.folder, "searches", [table_of("searches", [failed_row(search_id, crash)])])
                self.left -= 1
                self.errors += 1
                return
        for part in reversed(np.array_split(searches, min(len(searches), 64) if crash else 1)):
            self._put_back(part)

    def _put_back(self, searches: np.ndarray) -> None:
        if len(searches):
            self._parts.appendleft(searches)
            self._waiting += len(searches)
