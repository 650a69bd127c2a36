"""Asking Ray's autoscaler for the processors that the backlog can use.

The request is a queue of empty actors, one for each processor that is lacking. The autoscaler meets as many as its
limits allow, adds up those of all sweeps, and forgets them when their driver dies. None of that holds for Ray's
`request_resources`, which is one value for the whole cluster, met in full or not at all. Tasks would not do either:
`ray.cancel` on one that is just ending can abort the driver.
"""

import contextlib
import math
import time
from typing import Any

import ray

from pipeline.execution.progress import Effort

FIRST_REQUEST, LARGEST_REQUEST = 64, 10_000
"""Before any search has been timed, unless `cluster.workers` says more; and after."""
LONGEST_QUEUE = 500
"""A cluster that lacks more processors than this grows in steps."""
PAUSE = 10.0
"""Seconds without placeholders after one has got a processor, so that a waiting worker can have it."""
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
        self._class = ray.remote(num_cpus=1)(type("GreentppPlaceholder", (), {}))
        self._queued: dict[Any, Any] = {}
        """The placeholders, each under a call that ends when it has a processor."""
        self._avoided: list[str] = []
        self._paused_until = 0.0

    def update(self, lacking: int, avoided: list[str]) -> None:
        """Keep `lacking` placeholders queued, for any node but the `avoided` ones."""
        if self._queued and ray.wait(list(self._queued), timeout=0)[0]:
            self._paused_until = time.monotonic() + PAUSE
        if time.monotonic() < self._paused_until or avoided != self._avoided:
            lacking, self._avoided = 0, avoided
        length = min(max(lacking, 0), LONGEST_QUEUE)
        self._shorten(length)
        selector = {"ray.io/node-id": f"!in({','.join(avoided)})"} if avoided else None
        while len(self._queued) < length:
            placeholder = self._class.options(label_selector=selector).remote()
            self._queued[placeholder.__ray_ready__.remote()] = placeholder

    def release(self) -> None:
        with contextlib.suppress(Exception):  # The cluster may be what has failed.
            self._shorten(0)

    def _shorten(self, length: int) -> None:
        while len(self._queued) > length:
            ray.kill(self._queued.popitem()[1])
