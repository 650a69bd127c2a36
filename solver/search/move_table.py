"""Drawing one of several named moves by their weights."""

import itertools
import math

from solver.jit.decorators import inline
from solver.jit.rng import Rng, uniform

MoveTable = tuple[float, ...]
"""For each move in turn, the probability of drawing it or an earlier one."""


def move_table(weights: dict[int, float]) -> MoveTable:
    """The moves are numbered from 0, and their weights add up to 1."""
    assert math.isclose(sum(weights.values()), 1)
    return tuple(itertools.accumulate(weights[move] for move in range(len(weights))))


@inline
def pick(rng: Rng, table: MoveTable) -> int:
    draw = uniform(rng)
    for move in range(len(table) - 1):
        if draw < table[move]:
            return move
    return len(table) - 1
