"""The tuning numbers of the search for rounds. They are compiled into the kernels."""

from enum import IntEnum, auto
from typing import NamedTuple

from solver.search.move_table import move_table


class PopulationParams(NamedTuple):
    members: int = 6
    growth: float = 0.4
    """At the usual effort. Their number grows with this power of the effort."""
    least_members: int = 4
    trial_share: float = 0.03
    """Where quantities are open, a founder of each local search with this share decides between the two."""
    head_start: float = 0.12
    least_work_for_head_start: float = 1e7
    """The relaxed search gains more from longer runs. So it may lose that trial by this share of the logistics cost."""
    open_rounds: int = 40
    """Where quantities are open, the members have at most so many rounds together, times the effort."""
    open_founding_share: float = 0.46
    founding_share: float = 0.3
    last_share: float = 0.08
    """Of the effort. The rest goes to the children."""
    children_per_member: int = 30
    least_work: float = 8e5
    least_children: int = 20
    """A child gets that much work, unless the whole effort would then make fewer children than these."""
    relaxed_child: float = 0.06
    """The relaxed search needs longer runs. Each gets this share, divided by the number of members."""
    tournament: int = 2
    spacing: float = 0.15
    mutation_rate: float = 0.2
    """The least distance between members, and the share of children that get a drawn round. Both fall to 0."""
    first_beta: float = 0.05
    observed_rounds: int = 3
    observed_stops: int = 3
    observed_neighbours: int = 6
    """The most drawn rounds that a founder starts with, their most stops, and the markets that a next is drawn from."""


class RunParams(NamedTuple):
    """How one run of annealing cools. Temperatures are shares of the cost of a usual leg."""

    hot: float
    relaxed_hot: float
    tighten_from: float
    load_penalty: tuple[float, ...]
    item_penalty: tuple[float, ...]
    """At the start, at `tighten_from` and at the end. At 1, a missing truckload is fined half the cost of a round."""
    learns_multipliers: bool = False


FOUNDER = RunParams(0.9, 0.33, 0.8, (0.3, 3.0, 500.0), (0.07, 1.0, 500.0), learns_multipliers=True)
CHILD = RunParams(0.27, 0.11, 0.5, (2.0, 10.0, 500.0), (0.7, 3.0, 500.0))


class ScheduleParams(NamedTuple):
    cold: float = 0.02
    """A run's last temperature."""
    least_leg: float = 0.1
    least_open_leg: float = 0.5
    """A usual leg costs at least this share of the mean one. The second holds where quantities are open."""
    least_slices: int = 6
    work_per_pair: float = 3e4
    """Times the square of the markets or the truckloads, but at least of `least_size`."""
    least_size: int = 9
    most_work: float = 1.6e8
    """About a second. It grows with the truckloads beyond `many_loads`."""
    many_loads: int = 50
    if_capped: float = 3.0
    most_if_capped: float = 8e7
    """Under a cap or a limit, a small case gets this multiple of the work, up to so much."""
    per_depot: float = 0.6
    most_depots: int = 4
    """Each further depot adds this share to the work, up to so many."""
    work_per_slice: int = 4_000_000


class RelaxedScheduleParams(NamedTuple):
    share: float = 0.85
    """Of a run. The rest polishes the plan by ruin and recreate."""
    polish: float = 0.08
    """The first temperature of that."""
    settled_from: float = 0.3
    """From this share of a run until it tightens, the multipliers are near their right values."""
    least_slices: int = 20


class QuantityParams(NamedTuple):
    promising: float = 0.02
    """A run that ends within this share of the logistics cost from the best plan gets its best quantities."""
    least_run: float = 5e5
    """A run with less work gets none, unless it is the last."""
    fine: float = 1e9
    """For emission over the limit, as a multiple of the least shadow price."""
    margin: float = 1e-5
    """The share of the limit that is kept free for rounding."""
    work: int = 150_000
    work_per_purchase: int = 1000
    """What solving one programme adds to the work clock."""


class RuinParams(NamedTuple):
    removed: float = 10.0
    removed_if_open: float = 6.0
    """The mean number of stops that a ruin removes. The second holds where quantities are open."""
    longest_string: float = 10.0
    least_strings: float = 2.0
    """The number of strings is drawn from a range at least this wide."""
    keep_stop: float = 0.5
    keep_another: float = 0.9
    """How often a stop inside a string stays, and then each further one."""
    trim: float = 0.15
    """How often one purchase is cut, in place of a string."""
    most_sharing: int = 4
    """Of the rounds that share a market, up to so many lose a string together."""
    reversal: float = 0.04
    best_vehicles: float = 0.5
    """How often the ruined rounds get their best vehicles before they are filled again."""
    any_vehicle: float = 0.2
    only_vehicle: float = 0.02
    """How often a round gets a drawn vehicle. The second holds for a fleet of one kind."""
    new_round: float = 0.4
    """How often that is a new round."""
    any_depot: float = 0.3
    """How often a vehicle without a home takes its round to a drawn depot."""
    centre_draws: int = 12
    """The most stops that are drawn to find one in the focus."""


class RecreateParams(NamedTuple):
    blink: float = 0.01
    seller_blink: float = 0.1
    """How often a better position, or a better seller, is overlooked."""
    skip_full: float = 0.95
    skip_full_touched: float = 0.5
    """How often a full round is not tried with a larger vehicle. The second holds if this step has changed it."""
    sellers: int = 4
    """About so many are tried for each basket. Each is the cheapest of up to `rivals`, found in `seller_draws`."""
    rivals: int = 3
    seller_draws: int = 8
    neighbours: int = 25
    sparing: float = 0.15
    sparing_if_bent: float = 0.8
    small_basket: float = 0.7
    """The share of steps that keep baskets small, and the share of their baskets that are."""
    any_price: float = 0.25
    """The share of steps that fill baskets at any price."""
    least_premium: float = -0.2
    premium_spread: float = 1.5
    """The others draw the premium that they tolerate from this range, as a share of the mean carriage."""


class ShortCutParams(NamedTuple):
    least_legs: float = 0.02
    """Short cuts are tried where more than this share of the legs has one."""
    share: float = 0.7
    """Of the changed rounds."""
    neighbours: int = 10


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
    vehicle_draws: int = 5
    new_round: float = 0.2
    """How often a new round is among those that a step may change."""
    new_round_stops: int = 3
    reversal: float = 0.05
    put_back: float = 0.05
    """How often a dropped stop returns to its round."""
    reload_rival: float = 0.9
    """How often another round that calls at an added market is loaded again."""
    rival_leaves: float = 0.7
    rival_swaps: float = 0.5
    rival_adds: float = 0.6
    """How often it then leaves that market, takes the dropped one, or else takes a new one."""
    load_backwards: float = 0.3
    """How often the last round changed is the first to be loaded."""
    multiplier_step: float = 0.01
    """Of the slope of the penalty, by which the multipliers move."""
    steps_per_update: int = 50


class FineParams(NamedTuple):
    rise: float = 1.2
    fall: float = 0.9
    """Factors on the fine, while the plan is over the limit and while it is within."""
    least: float = 1e3
    most: float = 1e14
    """As multiples of the least shadow price."""
    steps_per_update: int = 30
    in_shadow_price: float = 1.5
    """The highest shadow price is the penalty plus so many fines."""
    shortage: float = 100.0
    """For each item that is short, in rounds to the farthest market."""


class WorkParams(NamedTuple):
    """What each job adds to the work clock, beside the length of its loops."""

    refresh: int = 6
    vehicle: int = 2
    add_up: int = 30
    items_per_unit: int = 3
    position: int = 4
    power_terms: int = 3
    quote: int = 12
    insertion: int = 10
    seller: int = 5
    detour: int = 6
    purchase: int = 2
    shifts_per_unit: int = 4
    relaxed_step: int = 40
    relaxed_item: int = 2


SCHEDULE, RELAXED, FINE, WORK = ScheduleParams(), RelaxedScheduleParams(), FineParams(), WorkParams()
RUIN, RECREATE, SHORT_CUTS, RELAXATION = RuinParams(), RecreateParams(), ShortCutParams(), RelaxationParams()
POPULATION, QUANTITIES = PopulationParams(), QuantityParams()
NEIGHBOURS = 80
"""The nearest markets that are listed for each place."""


class Order(IntEnum):
    """In which missing items are bought."""

    RANDOM = auto()
    HEAVIEST = auto()
    FARTHEST = auto()
    NEAREST = auto()


class Source(IntEnum):
    """Where a seller is looked for. The rounds are those that this step has changed."""

    CHEAP = auto()
    ON_ROUND = auto()
    NEAR_ROUND = auto()
    NEAR_RUIN = auto()


class Loading(IntEnum):
    """How much is loaded: as much weight as is missing, what is missing of each item, or all that gains."""

    MISSING_LOAD = auto()
    MISSING_UNITS = auto()
    WHILE_IT_GAINS = auto()


class ShadowPrice(IntEnum):
    LOWEST = auto()
    BETWEEN = auto()
    HIGHEST = auto()


ALL_STOPS = 2**31
ORDERS = move_table({Order.RANDOM: 4, Order.HEAVIEST: 4, Order.FARTHEST: 2, Order.NEAREST: 1})
SOURCES = move_table({Source.CHEAP: 3, Source.ON_ROUND: 3, Source.NEAR_ROUND: 1, Source.NEAR_RUIN: 3})
LOADINGS = move_table({Loading.MISSING_LOAD: 15, Loading.MISSING_UNITS: 15, Loading.WHILE_IT_GAINS: 70})
SHADOW_PRICES = move_table({ShadowPrice.LOWEST: 15, ShadowPrice.BETWEEN: 65, ShadowPrice.HIGHEST: 20})
STOPS_DROPPED = move_table({ALL_STOPS: 3, 0: 32, 1: 50, 2: 15})
STOPS_ADDED = move_table({0: 15, 1: 70, 2: 15})
