"""The tuning numbers of the local search. They are compiled into the kernels."""

from typing import NamedTuple


class AnnealingParams(NamedTuple):
    least_start: float = 0.35
    """Of a run's first temperature, as a multiple of a small loss. Small cases draw theirs from a wide range."""
    small_loss: float = 0.15
    """A small loss is the one that this share of losing steps stay under."""
    reordering_reach: float = 0.15
    """A step that has lost more than this share of a stop's usual cost is not worth reordering."""
    price_fitting: float = 100.0
    """Over the square of the number of places: how often a promising route gets a shadow price of its own."""


class NeighbourhoodParams(NamedTuple):
    neighbours: int = 5
    """The nearest stops that a move of the order tries."""
    item_pairs: int = 12
    """The most pairs of items that one look for a trade tries."""
    exchanges: int = 200
    """The most exchanges of units that one pass at the cap looks at."""
    quotes: int = 3
    """The most baskets that are priced exactly before one is bought."""
    vehicle_swaps: int = 20
    """The most other vehicles that the knapsack tries."""
    knapsack_nodes: int = 300


class ReroutingParams(NamedTuple):
    longest: int = 20
    """The most stops that are replaced at once."""
    noise: float = 0.6
    """How far prizes are blurred at most, as a share of a leg's mean fare."""
    tries: int = 5


ANNEALING, NEIGHBOURHOOD, REROUTING = AnnealingParams(), NeighbourhoodParams(), ReroutingParams()
