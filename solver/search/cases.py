"""What every search reads off a case in the same way."""

import math

import numpy as np

from solver.model.case import Case, Floats, Item, Vehicle
from solver.model.setting import Goal

NO_POLICY = Goal(0.0, 0.0, 0.0, 0.0, math.inf)
LEAST_WEIGHT = 1e-13
"""As a share of the total load."""
SAMPLED_PLACES = 16
CLEARLY_DEARER = 1.01


def smallest_case() -> Case:
    """A case to take the types of a kernel's arguments from."""
    ones = np.ones((2, 1), np.int64)
    return Case("", ("depot", "market"), np.ones((2, 2)), (Item("", 1),), np.ones((2, 1)), ones, (Vehicle(""),))


def unit_weights(case: Case) -> Floats:
    """Weightless goods still need a vehicle, so they get a trace of a weight."""
    return np.where(case.weight > 0, case.weight, LEAST_WEIGHT * max(case.total_load, 1.0))


def share_of_short_cuts(legs: Floats) -> float:
    """The share of some legs that are clearly dearer than a way through one other place."""
    sample = np.arange(0, len(legs), 1 + len(legs) // SAMPLED_PLACES)
    through = (legs[sample, None, :] + legs.T[None, sample, :]).min(axis=2)
    return float((legs[np.ix_(sample, sample)] > CLEARLY_DEARER * through).mean())
