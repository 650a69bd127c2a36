"""The searches of a trace, and what they find."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from solver.model.case import Floats
from solver.model.fuzzy import at_stance
from solver.model.plan import Figures, Plan
from solver.model.setting import Goal


class Aim(NamedTuple):
    """A search for the best plan at a flat `price` within a `limit`.

    It also looks for undominated plans that emit from `low` to `high`, if that stretch is not empty.
    Stored ids hash its `repr`, so its names must stay.
    """

    way: str
    stance: float
    price: float = 0.0
    limit: float = math.inf
    low: float = 0.0
    high: float = 0.0

    @property
    def goal(self) -> Goal:
        return Goal(self.stance, 0.0, self.price, self.price, self.limit)


class Wave(NamedTuple):
    """Searches that were chosen together. `parent` is the id of the wave before, or else of the trace."""

    id: int
    parent: int
    size: int


class Candidate(NamedTuple):
    """A plan with the figures that decide its worth, charges included. `logistics` is its travel and transport cost."""

    plan: Plan
    cost_low: float
    cost_mode: float
    cost_high: float
    emission: float
    logistics: float

    def cost(self, stance: float) -> float:
        return float(at_stance(self.cost_low, self.cost_mode, self.cost_high, stance))


def candidate_of(plan: Plan, figures: Figures) -> Candidate:
    low, mode, high = (cost + figures.charges for cost in (figures.cost_low, figures.cost_mode, figures.cost_high))
    return Candidate(plan, low, mode, high, figures.emission, figures.travel_cost + figures.transport_cost)


class Probe(NamedTuple):
    """An aim, with what its search needs to know of the trace so far."""

    search_id: int
    wave: Wave
    aim: Aim
    starts: Sequence[Candidate] = ()
    known: tuple[Floats, Floats] = (np.zeros(0), np.zeros(0))
    """The frontier's emission and cost around the stretch."""
    margin: float = 0.0
    spacing: float = 0.0
    """A new plan must cost `margin` less than every cleaner one, or emit `spacing` more."""


class Finding(NamedTuple):
    """`gain` bounds what the search saved in its stretch, and `reason` says why it found no plan.

    `bound` is proven, on paid cost under the aim's goal. So is `least_emission`, for any plan of the case.
    """

    search_id: int
    wave: Wave
    aim: Aim
    candidates: Sequence[Candidate]
    bound: float
    gain: float
    least_emission: float = 0.0
    reason: str | None = None
