"""The searches that wait, and the hunt for one that kills its worker."""

from collections import Counter, deque

import numpy as np

STRIKES = 2
"""Deaths of a worker that had only this search, before it is recorded as an error."""


class Backlog:
    def __init__(self, searches: np.ndarray) -> None:
        self._parts = deque([searches] if len(searches) else [])
        self._strikes: Counter[int] = Counter()
        self.waiting = len(searches)

    def take(self, most: int) -> np.ndarray:
        """Up to `most` searches. Those that were put back stay apart from the others."""
        part = self._parts.popleft()
        if len(part) > most:
            self._parts.appendleft(part[most:])
        self.waiting -= len(part[:most])
        return part[:most]

    def put_back(self, searches: np.ndarray) -> None:
        if len(searches):
            self._parts.appendleft(searches)
            self.waiting += len(searches)

    def after_crash(self, searches: np.ndarray) -> bool:
        """Put back a dead worker's batch in small parts. False if it is one search that has had its chances."""
        if len(searches) == 1:
            self._strikes[search_id := int(searches["search_id"][0])] += 1
            if self._strikes[search_id] > STRIKES:
                return False
        for part in reversed(np.array_split(searches, min(len(searches), 64))):
            self.put_back(part)
        return True
