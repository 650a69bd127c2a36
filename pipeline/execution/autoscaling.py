"""Asking Ray's autoscaler for the processors that the backlog can use.

The request is a queue of empty tasks, one for each processor that is lacking. The autoscaler meets as many as its
limits allow, adds up those of all sweeps, and forgets them when their driver dies. None of that holds for Ray's
`request_resources`, which is one value for the whole cluster, met in full or not at all.
"""

import contextlib
import math
from typing import Any

import ray

from pipeline.execution.progress import Effort

FIRST_REQUEST, LARGEST_REQUEST = 64, 10_000
"""Before any search has been timed, unless `cluster.workers` says more; and after."""
LONGEST_QUEUE = 1_000
"""A cluster that lacks more processors than this grows in steps."""
WORTH_A_WORKER = 15.0
"""Seconds of work. A node takes longer than that to start."""


def processors_wanted(useful: int, effort: Effort, most: int | None) -> int:
    """`useful` is how many searches could run at once."""
    wanted = most or FIRST_REQUEST
    if effort.searches:
        work = effort.left * effort.searching / effort.searches
        wanted = min(most or LARGEST_REQUEST, max(1, math.ceil(work / WORTH_A_WORKER)))
    return min(wanted, useful)


class NodeRequest:
    def __init__(self) -> None:
        self._task = ray.remote(num_cpus=1, max_retries=0)(lambda: None)
        self._queued: list[Any] = []
        self._avoided: list[str] = []

    def update(self, lacking: int, avoided: list[str]) -> None:
        """Keep `lacking` tasks queued. One free processor runs them all, so they avoid those that we cannot use."""
        if avoided != self._avoided:
            self._shorten(0)
            self._avoided = avoided
        if self._queued:
            self._queued = ray.wait(self._queued, num_returns=len(self._queued), timeout=0, fetch_local=False)[1]
        length = min(max(lacking, 0), LONGEST_QUEUE)
        self._shorten(length)
        task = self._task
        if avoided:
            task = task.options(label_selector={"ray.io/node-id": f"!in({','.join(avoided)})"})
        self._queued += [task.remote() for _ in range(length - len(self._queued))]

    def release(self) -> None:
        with contextlib.suppress(Exception):  # The cluster may be what has failed.
            self._shorten(0)

    def _shorten(self, length: int) -> None:
        while len(self._queued) > length:
            ray.cancel(self._queued.pop())
