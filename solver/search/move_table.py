"""Drawing one of several named moves by their weights."""

import itertools
from collections.abc import Mapping

from solver.jit.decorators import inline
from solver.jit.rng import Rng, uniform

MoveTable = tuple[tuple[int, float], ...]
"""Each move, with the probability of drawing it or an earlier one."""


def move_table(weights: Mapping[int, float]) -> MoveTable:
    total = sum(weights.values())
    sums = itertools.accumulate(weights.values())
    return tuple((int(move), so_far / total) for move, so_far in zip(weights, sums, strict=True))


@inline
def pick(rng: Rng, table: MoveTable) -> int:
    draw = uniform(rng)
    for move, threshold in table:
        if draw < threshold:
            return move
    return table[-1][0]
