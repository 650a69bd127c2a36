"""The tuning numbers of the QiGA."""

from typing import NamedTuple


class PopulationParams(NamedTuple):
    members: int = 5
    restart_after: int = 12
    """Children without a better one, after which the population starts afresh."""
    twin_similarity: float = 0.9
    """A child that shares more of its markets and legs with a member must beat that one to enter."""
    sharpness: int = 8
    """The power of β² by which a new tour draws its legs."""
    same_parent: float = 4.0
    """How much crossover favours the parent that gave the last stop."""
    load_slack: float = 0.0
    """If set, crossover ends within about this share of the demand's load, and not at the first parent's length."""
    backwards: bool = False
    """Whether children grow from the last stop to the first. Their qubits are then read and turned that way too."""
    forward_founders: float = 0.0
    """The share of children without parents that grow forwards all the same. They bring in other ends of a tour."""
    founder_steps: float = 0.0
    """If set, the steps of local search for each place that a child without parents gets, in place of the usual."""
    bred_share: float = 1.0
    """The share of those that a child with parents gets."""


class AdmissionParams(NamedTuple):
    equal_logistics: float = 1e-6
    equal_score: float = 1e-12
    """A child equals the elite if it is within the larger of these shares of its logistics and its score."""
    least_improvement: float = 1e3
    """As a multiple of the search's tolerance."""


class InitialisationParams(NamedTuple):
    observed: int = 6
    """How many of the nearest unvisited markets are observed for the next stop."""
    least_odds: float = 1e-9
    limited_children: float = 0.6
    limited_stops: float = 0.8
    """The share of children that draw a limit on a stop's load, and of their stops that keep to it."""
    load_spread: float = 2.0
    """Where large loads are dear, the limit is a market's even share of the load, and up to so many more."""
    left_to_repair: float = 0.1
    """The share of the demand that a new child of the covering search may lack: rare items are better fetched."""


class VariationParams(NamedTuple):
    selection_by_beta: float = 0.25
    """How often the dearer of two members is chosen, if its mean β² is higher."""
    least_odds: float = 0.01
    rotation: float = 0.1
    """The share of the way to certainty by which each child turns the qubits of the best plan's legs."""
    mutation_rate: float = 0.8
    mutation_midpoint: float = 30.0
    """The generation at which that rate has halved."""
    mutation_width: float = 10.0
    adding: float = 0.5
    dropping: float = 0.5
    """The shares of mutations that add and that drop a market. One that does neither reorders."""


BREEDING = PopulationParams()
_GROWING_LOAD = PopulationParams(sharpness=30, same_parent=20.0, backwards=True, bred_share=0.4)
LONG_TOURS = _GROWING_LOAD._replace(
    members=25, restart_after=300, load_slack=0.12, forward_founders=0.5, founder_steps=0.5
)
"""Where goods ride along among many markets. Quite different tours compete, and one run of local search rarely gets
from one to another. So many children get a short run each."""
LONG_ORDERS = _GROWING_LOAD._replace(members=6, restart_after=60, twin_similarity=0.97, founder_steps=0.35)
"""The same where the whole stock is needed, and only the order is open."""
MOST_MEMBERS = 100
"""At any effort."""
ADMISSION, INITIALISATION, VARIATION = AdmissionParams(), InitialisationParams(), VariationParams()
