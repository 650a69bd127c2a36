"""Asking Ray's autoscaler for the processors that the backlog can use."""

import contextlib
import math

from pipeline.execution.progress import Effort

FIRST_REQUEST, LARGEST_REQUEST = 64, 10_000
"""Before any search has been timed, unless `cluster.workers` says more; and after."""
WORTH_A_WORKER = 15.0
"""Seconds of work. A node takes longer than that to start."""


class NodeRequest:
    def __init__(self, may_grow: bool, most: int | None) -> None:
        self._may_grow, self._most = may_grow, most
        self.processors = 0

    def update(self, useful: int, effort: Effort) -> None:
        """`useful` is how many searches could run at once."""
        wanted = self._most or FIRST_REQUEST
        if effort.searches:
            work = effort.left * effort.searching / effort.searches
            wanted = min(self._most or LARGEST_REQUEST, max(1, math.ceil(work / WORTH_A_WORKER)))
        wanted = min(wanted, useful)
        if self._may_grow and abs(wanted - self.processors) > self.processors / 10:
            self._ask(wanted)

    def release(self) -> None:
        if self.processors:
            with contextlib.suppress(Exception):  # The cluster may be what has failed.
                self._ask(0)

    def _ask(self, processors: int) -> None:
        from ray.autoscaler.sdk import request_resources

        self.processors = processors
        request_resources(num_cpus=processors)
