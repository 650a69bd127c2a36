"""Simulated annealing (Kirkpatrick, Gelatt and Vecchi 1983): which steps are accepted, and how a run cools."""

import math

from solver.jit.decorators import inline
from solver.jit.rng import Rng, uniform


@inline
def tolerated_loss(rng: Rng, temperature: float) -> float:
    """Draw how much worse a step may leave the plan, and still be accepted: the Metropolis rule."""
    return -temperature * math.log(1 - uniform(rng))


@inline
def linear_temperature(first: float, last: float, done: int, length: int) -> float:
    """After `done` of a run's `length`, in steps or in work."""
    return first + (last - first) * done / length


def geometric_temperature(first: float, last: float, share: float) -> float:
    """After this share of a run. It is for use between the calls of a kernel."""
    return float(first ** (1 - share) * last**share)
