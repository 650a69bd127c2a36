"""The tuning numbers of the local search. They are compiled into the kernels."""

from typing import NamedTuple


class AnnealingParams(NamedTuple):
    least_start: float = 0.35
    """Of a run's first temperature, as a multiple of a small loss. Small cases draw theirs from a wide range."""
    small_loss: float = 0.15
    """A small loss is the one that this share of losing steps stay under."""
    reordering_reach: float = 0.15
    """A step that has lost more than this share of a stop's usual cost is not worth reordering."""
    long_tour_heat: float = 0.4
    long_tour_reach: float = 2.7
    """Multiples of those two where a load grows along a long tour, whose last legs cost far more than its usual one."""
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
    short_tour: int = 30
    """With fewer stops, every step looks for short cuts, and none is given up early."""


class ReroutingParams(NamedTuple):
    longest: int = 20
    """The most stops that are replaced at once."""
    noise: float = 0.6
    """How far prizes are blurred at most, as a share of a leg's mean fare."""
    tries: int = 5
    share: float = 0.3
    """Of the steps."""
    balancing_reach: float = 1.0
    """A step on a long tour is given up if it has lost this share of a stop's usual cost too much."""


class ReloadingParams(NamedTuple):
    share: float = 0.3
    """Of the steps, on tours of up to `stops`. It falls with the cube of their length."""
    stops: float = 10.0
    changes: int = 5
    """The most markets whose vehicle changes at once."""
    draws: int = 60
    """The most sets of changes that are estimated before one is made."""


class ChainParams(NamedTuple):
    least_short_cuts: float = 0.3
    """Chains are used where at least this share of the legs has a short cut."""
    share: float = 0.8
    """Of the steps."""
    steps: int = 2000
    """The most moves that one chain tries."""
    neighbours: int = 8
    least_heat: float = 0.27
    """The temperature at the end of a run, as a share of the mean leg."""
    more_heat: float = 0.45


class SequencingParams(NamedTuple):
    heat: float = 0.15
    """The first temperature of a run, as a share of the mean leg's cost."""
    steps_per_stop: float = 0.024
    neighbours: int = 8
    reach: float = 1.5
    """A new leg may be this many times as long as the longer one that a place has."""


class RoundsParams(NamedTuple):
    removed: float = 10.0
    """The mean number of stops that a ruin removes. It is half that where quantities are open."""
    longest_string: float = 10.0
    blink: float = 0.01
    """How often a better position is overlooked."""
    seller_blink: float = 0.1
    sellers: int = 4
    """About so many are tried for each basket."""
    vehicle_change: float = 0.2
    neighbours: int = 80


class RelaxationParams(NamedTuple):
    candidates: int = 4
    """The most markets of which the most promising is added."""
    neighbours: int = 14
    anywhere: float = 0.2
    """The share of candidates that are drawn from all markets."""
    least_gain: float = 0.35
    """An offer adds to a market's promise by what it gains above this share of the mean carriage."""
    noise: float = 0.2
    """On an item's worth, as a share of the mean carriage."""
    vehicle_change: float = 0.25
    multiplier_step: float = 0.01
    """Of the slope of the penalty, by which the multipliers move."""
    steps_per_update: int = 50


ROUNDS, RELAXATION = RoundsParams(), RelaxationParams()
RELOADING, CHAINS, SEQUENCING = ReloadingParams(), ChainParams(), SequencingParams()
ANNEALING, NEIGHBOURHOOD, REROUTING = AnnealingParams(), NeighbourhoodParams(), ReroutingParams()
