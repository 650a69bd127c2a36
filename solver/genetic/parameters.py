"""The tuning numbers of the QiGA."""

from typing import NamedTuple


class PopulationParams(NamedTuple):
    members: int = 5
    restart_after: int = 12
    """Children without a better one, after which the population starts afresh."""
    steps_per_place: float = 6.0
    """Of local search for each child, from 200 places on. Smaller cases take fewer."""
    price_rises: int = 12
    """Of the shadow price, at the end of a search that was cut short before it met the limit."""


class OperatorParams(NamedTuple):
    observed: int = 6
    """How many of the nearest unvisited markets are observed for the next stop."""
    same_parent: float = 4.0
    """How much crossover favours the parent that gave the last stop."""
    rotation: float = 0.1
    """The share of the way to certainty by which each child turns the qubits of the best plan's legs."""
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
    without_plan: float = 24.0
    """The multiple of its usual work that a search does while it has no plan, but nearly."""
    least_share: float = 0.3
    """Of its usual work, that a search does even so."""


BREEDING, VARIATION, STOPPING = PopulationParams(), OperatorParams(), StoppingParams()
LONG_TOURS = PopulationParams(members=8, restart_after=40, steps_per_place=5.0)
LONG_TOUR_PLACES, LONG_TOUR_WORK = 60, 2.5
"""Where goods ride along among more places, quite different tours compete. They get more members, and more work."""


class RoundsScheduleParams(NamedTuple):
    children: int = 9
    trials: int = 4
    """So many children decide between the two local searches."""
    breeding_share: float = 0.3
    """Of the effort. The rest goes to one long run from the best child."""
    hot: float = 0.9
    cold: float = 0.02
    """A run's first and last temperature, as shares of the cost of a usual leg."""
    work_per_pair: float = 3e4
    """Times the square of the markets, or of the truckloads."""
    most_work: float = 1.6e8
    """About a second."""


class RelaxedScheduleParams(NamedTuple):
    share: float = 0.85
    """Of a run. The rest polishes the plan by ruin and recreate."""
    hot: float = 0.6
    polish: float = 0.08
    """The first temperatures of the two parts, as shares of the cost of a usual leg."""
    tighten_from: float = 0.8
    load_penalty: tuple[float, ...] = (0.7, 8.0, 500.0)
    item_penalty: tuple[float, ...] = (0.15, 3.0, 500.0)
    """At the start, at `tighten_from` and at the end. At 1, a missing truckload is fined half the cost of a round."""


SCHEDULE, RELAXED = RoundsScheduleParams(), RelaxedScheduleParams()
