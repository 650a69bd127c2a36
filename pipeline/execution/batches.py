"""What the driver sends a worker, and what comes back."""

from typing import Any, NamedTuple

import numpy as np

from pipeline.cells.pools import Subject
from pipeline.cells.setups import Setup
from solver.tracing.probes import Finding, Probe
from solver.tracing.trace import Request

BATCH_SECONDS = 3.0
BATCH_SEARCHES = 20_000
STRIKES = 2
"""Deaths of a worker that had only this search, before it is recorded as an error."""


class Kernels(NamedTuple):
    """What a worker loads before its first batch. `explores` adds the Pareto local search."""

    solver: str
    way: str
    explores: bool


class SearchBatch(NamedTuple):
    """`SEARCH` rows, and the setups that they index."""

    searches: np.ndarray
    setups: dict[int, Setup]


class ProbeBatch(NamedTuple):
    """Searches of traces that the driver steers. Each is answered by its `Finding`, or by the text of an error."""

    probes: list[tuple[Subject, Probe]]


class TraceBatch(NamedTuple):
    """Traces for the worker to steer. Each is answered by its `Outcome`, or by the text of an error.

    They come with their stored findings, or with None for the one that this worker had to leave unfinished.
    """

    traces: list[tuple[Subject, Request, list[Finding] | None]]


Batch = SearchBatch | ProbeBatch | TraceBatch


class Receipt(NamedTuple):
    """`done` counts from the start of the batch. `unsaved` is their Parquet, if the worker could not write it."""

    done: int
    answers: list[Any]
    searches: int
    errors: int
    seconds: float
    searching: float
    unsaved: bytes


def next_batch_size(size: int, receipt: Receipt) -> int:
    """As much as a worker can do in `BATCH_SECONDS`, approached in steps."""
    fitting = int(receipt.done * BATCH_SECONDS / max(receipt.seconds, 1e-3))
    return max(1, min(fitting, 8 * size, BATCH_SEARCHES))
