"""Random numbers (SplitMix64), the same on every machine and version."""

import numpy as np
from numpy.typing import NDArray

from solver.jit.decorators import inline

Rng = NDArray[np.uint64]


def new_rng(seed: int) -> Rng:
    return np.array([(seed * 0xD1342543DE82EF95 + 1) % 2**64], dtype=np.uint64)


@inline
def uniform(rng: Rng) -> float:
    """A number in [0, 1)."""
    rng[0] += np.uint64(0x9E3779B97F4A7C15)
    bits = rng[0]
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return float(np.int64((bits ^ (bits >> np.uint64(31))) >> np.uint64(11))) * 2.0**-53


@inline
def below(rng: Rng, count: int) -> int:
    """A whole number in [0, count)."""
    return int(uniform(rng) * count)


@inline
def chance(rng: Rng, probability: float) -> bool:
    return uniform(rng) < probability


@inline
def heads(rng: Rng) -> bool:
    """Toss a coin."""
    return chance(rng, 0.5)


@inline
def mostly_small(rng: Rng, count: int) -> int:
    """A whole number in [0, count), small ones far more often."""
    draw = uniform(rng)
    return int(draw * draw * draw * count)
