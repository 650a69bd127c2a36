"""The tuning numbers of the QiGA."""

from typing import NamedTuple


class PopulationParams(NamedTuple):
    members: int = 5
    restart_after: int = 12
    """Children without a better one, after which the population starts afresh."""


class AdmissionParams(NamedTuple):
    equal_logistics: float = 1e-6
    equal_score: float = 1e-12
    """A child equals the elite if it is within the larger of these shares of its logistics and its score."""
    twin_similarity: float = 0.9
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


class VariationParams(NamedTuple):
    selection_by_beta: float = 0.25
    """How often the dearer of two members is chosen, if its mean β² is higher."""
    least_odds: float = 0.01
    same_parent: float = 4.0
    """How much crossover favours the parent that gave the last stop."""
    rotation: float = 0.1
    """The share of the way to certainty by which each child turns the qubits of the best plan's legs."""
    mutation_rate: float = 0.8
    mutation_midpoint: float = 30.0
    """The generation at which that rate has halved."""
    mutation_width: float = 10.0
    adding: float = 0.5
    dropping: float = 0.5
    """The shares of mutations that add and that drop a market. One that does neither reorders."""


BREEDING, LONG_TOURS = PopulationParams(), PopulationParams(members=8, restart_after=40)
ADMISSION, INITIALISATION, VARIATION = AdmissionParams(), InitialisationParams(), VariationParams()
