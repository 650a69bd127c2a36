"""Random numbers (SplitMix64), the same on every machine and version."""

import numpy as np
from numpy.typing import NDArray

from solver.jit.decorators import inline

Dice = NDArray[np.uint64]


def new_dice(seed: int) -> Dice:
    return np.array([(seed * 0xD1342543DE82EF95 + 1) % 2**64], dtype=np.uint64)


@inline
def uniform(dice: Dice) -> float:
    """A number in [0, 1)."""
    dice[0] += np.uint64(0x9E3779B97F4A7C15)
    bits = dice[0]
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return float(np.int64((bits ^ (bits >> np.uint64(31))) >> np.uint64(11))) * 2.0**-53


@inline
def below(dice: Dice, count: int) -> int:
    """A whole number in [0, count)."""
    return int(uniform(dice) * count)


@inline
def chance(dice: Dice, probability: float) -> bool:
    return uniform(dice) < probability


@inline
def mostly_small(dice: Dice, count: int) -> int:
    """A whole number in [0, count), small ones far more often."""
    draw = uniform(dice)
    return int(draw * draw * draw * count)
