"""Drawing one of several choices by weight."""

from collections.abc import Mapping

import numpy as np

from solver.jit.decorators import inline
from solver.jit.rng import Rng, below
from solver.model.case import Ints


def weighted(weights: Mapping[int, int]) -> Ints:
    """A table for `draw`, which holds each choice as often as its weight says."""
    return np.repeat(np.array(list(weights), np.int64), list(weights.values()))


@inline
def draw(rng: Rng, table: Ints) -> int:
    return table[below(rng, len(table))]


@inline
def heads(rng: Rng) -> bool:
    """Toss a coin."""
    return below(rng, 2) == 0
