"""The tuning numbers of the local search. They are compiled into the kernels.

A `blink` is how often a better choice is overlooked. `least_x` and `more_x` give the range that x is drawn from.
The weights of moves that exclude each other stand beside those moves.
"""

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
    exchanges: int = 200
    """The most exchanges of units that one pass at the cap looks at."""
    vehicle_swaps: int = 20
    """The most other vehicles that the knapsack tries."""
    knapsack_nodes: int = 300
    short_tour: int = 30
    """With fewer stops, every step looks for short cuts, and none is given up early."""
    short_cut_markets: int = 12  # the nearest that are tried as a short cut


class OrderParams(NamedTuple):
    share: float = 0.2  # of the freight steps, which disturb the order
    share_if_easy: float = 0.07  # on a direct tour with no more stops and short cuts than these
    easy_stops: int = 12
    easy_short_cuts: float = 0.1
    least_span: int = 4  # the stops that a double bridge spans
    more_span: int = 60
    least_bridge: int = 8  # a shorter span gets any 3-opt move instead
    any_move: float = 0.6  # and so does this share of the others, on a short tour or along
    three_opt_along: float = 0.3  # how often 3-opt follows where Or-opt finds nothing
    whole_tour_stops: int = 8  # over the number of stops: how often a move that scans the whole tour is tried


class FreightParams(NamedTuple):
    descent_turns: int = 8  # of improving quantities and then the order
    short_cut_turns: int = 3
    trading_places: int = 20  # along, trades on tours with more places get rarer with the square of their number
    draws: int = 3  # the most markets that are drawn, for the best to be taken
    draws_per_stop: float = 0.7  # and so many more for a weak stop
    rate_learning: float = 0.3  # how far the going rate moves towards the dearest price paid
    thrifty: float = 0.5  # the share of steps that tolerate no price above the going rate
    pass_through: float = 0.2  # the share of changes of the order that add an idle stop
    add_short_cuts: float = 0.7  # after such a change
    drop_idle: float = 0.5  # where the order stays. An idle stop splits a leg, so that two vehicles can share it
    ruin: float = 0.4  # how often stops are dropped, and not exchanged
    most_removed: int = 5
    companion: float = 0.25  # how often a newcomer brings one of its `near_companions`
    near_companions: int = 3
    leaver_is_near: float = 0.5  # how often one of its `near_leavers` goes, and not a weak stop
    near_leavers: int = 4
    unload_any: float = 0.5  # how often any purchase is cancelled first, and not the worst
    top_up: float = 0.5  # how often the lack is first bought at the stops already made
    top_up_if_spared: float = 0.8


class ResizingParams(NamedTuple):
    share_direct: float = 0.5  # of the changes of purchases, which lighten or fill a stop
    share_along: float = 0.2
    share_untiered: float = 0.1  # where every vehicle holds everything
    after_exchange_direct: float = 0.35  # how often a stop is lightened after these other moves
    after_exchange_along: float = 0.15
    after_reordering: float = 0.3
    smaller_vehicle: float = 0.9  # how often each is considered for the lighter load
    parts: int = 3  # with none, a load is cut to some of this many parts
    postpone: float = 0.8  # along, how often lightening postpones the purchases of up to `postponed_stops`
    postponed_stops: int = 4
    postpone_last: float = 0.5  # how often that is the last stop before the leg, and not any earlier one
    fill_largest: float = 0.7  # how often a stop is filled up to the largest vehicle
    spare_lightened: float = 0.5  # how often the repair leaves the lightened stop alone, and not the filled one


class RepairParams(NamedTuple):
    quotes: int = 3  # the most baskets that are priced exactly before one is bought
    generous_quotes: int = 4
    at_a_stop: float = 0.25  # the share of quotes that are for a stop already made
    candidates: float = 0.4  # the largest share of the unvisited markets that is estimated for one quote
    usual_load: float = 0.8  # where large loads are dear, how often a basket is held to a multiple of some stop's load
    least_load: float = 0.7
    more_load: float = 0.6
    portions: int = 3  # there, a gap is closed by this fraction at a time
    portions_per_stop: int = 20  # but by no less than this fraction of a stop's mean purchase
    draws_per_item: int = 8  # to find goods that can make room
    evictions_per_item: int = 4


class QuantityParams(NamedTuple):
    passes: int = 20  # the most passes over all items, with two more for each stop
    shifts: int = 4  # the most shifts of one item in a pass, with one more for each stop
    least_gain: float = 1e-6  # as a share of the mean fare
    item_pairs: int = 12  # the most that one look for a trade tries
    blink: float = 0.1
    cap_passes: int = 6  # the most exchanges that fit a route to the cap


class CoveringParams(NamedTuple):
    descent_turns: int = 6  # of adding and dropping markets, and then improving the order
    reordering_stops: int = 300  # the number of stops over this is the share of steps that disturb the order
    most_reordering: float = 0.3
    reordering_if_all: float = 0.8  # that share where all markets are visited
    draws: int = 4  # the most markets that are drawn, for the best to be inserted
    most_inserted: int = 4  # each among the `near_markets` nearest to the last
    near_markets: int = 10
    most_removed: int = 12
    all_tabu: float = 0.5  # how often no removed market may return, and not just the first
    penalised: float = 0.5  # how often a unit short is then charged a multiple of what its removal saved
    least_penalty: float = 0.5
    more_penalty: float = 2.0
    most_blink: float = 0.3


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
    few_stops: int = 8  # a tour with no more is not rerouted
    markets: int = 8  # the unvisited ones that are listed, and more for each leg of the stretch
    markets_per_leg: int = 3
    blink: float = 0.1


class ReloadingParams(NamedTuple):
    share: float = 0.3
    """Of the steps, on tours of up to `stops`. It falls with the cube of their length."""
    stops: float = 10.0
    changes: int = 5
    """The most markets whose vehicle changes at once."""
    draws: int = 60
    """The most sets of changes that are estimated before one is made."""
    at_a_stop: float = 0.55  # the share of further changes that are at a stop already made
    no_vehicle: float = 0.5  # and the share of those that drop it
    reach: float = 1.5  # changes that lose more than this multiple of the noise are made only `beyond_reach` often
    beyond_reach: float = 0.1
    changes_along: int = 3  # the most stops that are added, dropped or moved at once
    as_last_stop: float = 0.3  # how often one goes to the end of the tour


class ChainParams(NamedTuple):
    least_short_cuts: float = 0.3
    """Chains are used where at least this share of the legs has a short cut."""
    share: float = 0.8
    """Of the steps."""
    few_stops: int = 3  # a tour with no more gets no chain
    cut_draws: int = 4  # the most legs that are drawn, for the dearest to be cut
    least_steps: int = 20  # the moves that one chain tries
    more_steps: int = 2000
    warm_up: float = 0.25  # the share of them before any tour is kept
    neighbours: int = 8
    least_heat: float = 0.27
    """The temperature at the end of a run, as a share of the mean leg."""
    more_heat: float = 0.45


class SequencingParams(NamedTuple):
    heat: float = 0.5
    bred_heat: float = 0.2
    """The first temperature of a run, as a share of the mean leg's cost: for a child without parents, and with."""
    steps_per_stop: float = 0.024
    neighbours: int = 8
    reach: float = 1.5
    """A new leg may be this many times as long as the longer one that a place has."""
    least_neighbours: int = 2  # these are tried even beyond that reach
    short_stretch: int = 3  # the most further stops in a short stretch
    far_neighbours: int = 4  # the nearest stops at which a long stretch may end
    cut_span: int = 10  # how far apart in the order a disturbance cuts
    cuts_on_map: float = 0.7  # how often it cuts among the `cut_neighbours` nearest stops instead
    cut_neighbours: int = 50
    cut_anywhere: float = 0.2  # how often its third cut is then anywhere, or else next to the depot
    cut_at_depot: float = 0.1


RELOADING, CHAINS, SEQUENCING = ReloadingParams(), ChainParams(), SequencingParams()
ANNEALING, NEIGHBOURHOOD, REROUTING = AnnealingParams(), NeighbourhoodParams(), ReroutingParams()
ORDER, FREIGHT, RESIZING = OrderParams(), FreightParams(), ResizingParams()
REPAIR, QUANTITIES, COVERING = RepairParams(), QuantityParams(), CoveringParams()
