"""How long a search goes on. Kernels run in slices, between which Python reads the time and sees Ctrl-C."""

import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple


class Pace(NamedTuple):
    """How fast a search's work clock runs."""

    per_slice: int  # the most work between returns to Python: about 25 ms
    per_second: float


class Slice(NamedTuple):
    """One call of a kernel."""

    work: int
    before: float  # the share of the run that is done before it
    after: float


@dataclass(frozen=True)
class Budget:
    """A search's work or, under a time limit, its seconds."""

    clock: Any  # a record whose `work` the kernels count up
    pace: Pace
    allowance: Callable[[], float]  # the work without a time limit, at the search's effort. It may change meanwhile
    seconds: float | None = None
    started: float = 0.0  # by `time.perf_counter`

    @property
    def work(self) -> float:
        """Of the whole search: under a time limit, an estimate."""
        return self.seconds * self.pace.per_second if self.seconds else self.allowance()

    @property
    def spent(self) -> float:
        """As a share of the whole."""
        if self.seconds:
            return (time.perf_counter() - self.started) / self.seconds
        return float(self.clock["work"]) / self.work

    def slices(self, until: float, at_least: int = 1) -> Iterator[Slice]:
        """Cut a run that lasts until this share is spent into `at_least` so many slices."""
        start = self.spent
        while (now := self.spent) < until:
            work = 1 + int(min(self.pace.per_slice, self.work * (until - start) / at_least, self.work * (until - now)))
            yield Slice(work, (now - start) / (until - start), (now + work / self.work - start) / (until - start))

    def checkpoints(self, stride: Callable[[int], int] | None = None) -> Iterator[int]:
        """Readings of the clock to search until, one after another, until all is spent. There is at least one.

        `stride` gives the most work to do from a reading on, before the allowance is looked at again.
        """
        if self.seconds:
            yield 1
            for part in self.slices(until=1.0):  # Half of each, so that a slow machine does not overrun the limit.
                yield int(self.clock["work"]) + 1 + part.work // 2
            return
        done = 0
        while (left := max(1, int(self.work)) - done) > 0:
            done += min(left, self.pace.per_slice, stride(done) if stride else left)
            yield done
