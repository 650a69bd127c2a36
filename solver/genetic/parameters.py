"""The tuning numbers of the QiGA."""

from typing import NamedTuple


class PopulationParams(NamedTuple):
    members: int = 5
    restart_after: int = 12
    """Children without a better one, after which the population starts afresh."""
    price_rises: int = 12
    """Of the shadow price, at the end of a search that was cut short before it met the limit."""


class OperatorParams(NamedTuple):
    observed: int = 6
    """How many of the nearest unvisited markets are observed for the next stop."""
    same_parent: float = 4.0
    """How much crossover favours the parent that gave the last stop."""
    mutation_rate: float = 0.8
    mutation_midpoint: float = 30.0
    """The generation at which that rate has halved."""
    mutation_width: float = 10.0


class StoppingParams(NamedTuple):
    persistence: int = 3
    """A search goes on until it has done this many times the work that its best plan took."""
    matches: int = 8
    """It ends early once so many children have equalled its best plan."""
    independent_matches: int = 3
    """So many of those must have had no parents."""
    least_share: float = 0.3
    """Of its usual work, that a search does even so."""


BREEDING, VARIATION, STOPPING = PopulationParams(), OperatorParams(), StoppingParams()
