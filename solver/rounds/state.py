"""The arrays of a search for rounds.

N is the number of places, D of depots, K of items, Q of needs and V of vehicles. R is the most rounds, L the most
positions in one, and J the most items that a market offers. A round's stops are at the positions from 1 on, with its
depot before and after them.
"""

from typing import Any, NamedTuple

import numpy as np

from solver.jit.rng import Rng
from solver.model.case import Floats, Ints
from solver.search.fleet import Fleet
from solver.search.objective import Objective

SLOTS = 3
WORKING, UNDO, BEST = range(SLOTS)
"""Slots of the `Rounds`."""
NO_MARKET = NO_OFFER = NO_POSITION = NO_ROUND = NO_VEHICLE = -1
"""A round that is not driven has NO_VEHICLE."""
ANY_DEPOT = -1
GOODS = -1
"""The last row of a round's figures."""

TOTALS = np.dtype(
    [(name, "i8") for name in ("rounds", "touched", "work", "steps")]  # `rounds` may count some that are empty
    + [(name, "f8") for name in ("shadow_price", "fine")]  # the fine is for each unit over the limit
    + [("per_basket", "f8")]  # what any basket counts as costing in this step, which favours large ones
    + [("tolerated", "f8")]  # what a unit of load may cost above the usual, to be added to a basket in this step
    + [(name, "f8") for name in ("cost", "emission", "short", "logistics", "value", "best")]
)


class Needs(NamedTuple):
    """The demand. An item has one need that any depot may take, or one for each depot."""

    number: Ints  # (D, K) the need that an item meets at a depot
    item: Ints  # (Q,)
    depot: Ints  # (Q,) or ANY_DEPOT
    units: Floats  # (Q,)
    weight: Floats  # (Q,) of a unit
    away: Floats  # (Q,) how far its cheapest seller is


class Supply(NamedTuple):
    """The case, by market and offer. A market's offers are its items in stock, the best value first."""

    distance: Floats  # (N, N)
    into: Floats  # (N, N) its transpose
    depots: int
    service: Floats  # (N,) the hours of a call
    markets: Ints  # the places that are no depot
    near: Ints  # (N, neighbour) markets, nearest first and itself included
    offers: Ints  # (N,) how many
    item: Ints  # (N, J)
    price: Floats  # (N, J)
    embodied: Floats  # (N, J) emission of a unit
    stock: Floats  # (N, J)
    needs: Needs
    weight: Floats  # (K,)
    usual: Floats  # (K, COST or EMISSION) of the last unit, if each were bought where it is cheapest
    first_seller: Ints  # (K + 1,) where each item starts in `sellers`
    sellers: Ints  # (entry, 2) market and offer
    splits: bool  # some demand is above one unit, so that quantities are open
    empty_stops: bool  # whether a round may call at a market without loading
    short_cuts: bool  # whether such calls are worth trying
    total_load: float
    shortage_cost: float  # of each item that is short


class Trucks(NamedTuple):
    fleet: Fleet  # with the cost of the driving hours in that for distance
    per_round: Floats  # (V,)
    per_hour: Floats  # (V,)
    range: Floats  # (V,)
    pace: Floats  # (V,) hours for a unit of distance
    shift: Floats  # (V,)
    home: Ints  # (V,) or ANY_DEPOT
    most_rounds: Ints  # (V,)
    largest: float  # capacity
    compete: bool  # rounds may compete for a kind of vehicle
    bent: bool  # some term is a power of the load


class Visit(NamedTuple):
    """A call of a round at a market: a new stop before position `at`, unless the market is there."""

    number: int
    at: int
    market: int


class Rounds(NamedTuple):
    """A plan in each slot. The arrays from `aboard` on describe the working one."""

    size: Ints  # (slot, R) stops
    vehicle: Ints  # (slot, R)
    stop: Ints  # (slot, R, L)
    units: Floats  # (slot, R, L, J)
    aboard: Floats  # (R, L) on leaving a position
    driven: Floats  # (R, L) on arriving there
    service: Floats  # (R,) the hours of all calls
    figures: Floats  # (R, V + 1, COST or EMISSION) by each vehicle, whether it is allowed or not, and of the GOODS
    left: Floats  # (N, J) stock
    missing: Floats  # (Q,)
    lack: Floats  # (D + 1,) the missing load of each depot, and that for ANY_DEPOT, while the demand is relaxed
    used: Ints  # (V,) rounds
    round_of: Ints  # (N,) a round that visits the market, or did
    touched: Ints  # (R,) the rounds that this step has changed
    is_touched: Ints  # (R,)
    listed: Ints  # the needs to meet, or the offers to load, in order
    keys: Floats  # by which they are sorted
    multiplier: Floats  # (Q,) what a missing unit costs while the demand is relaxed
    worth: Floats  # (Q,) of a unit, in this step of the relaxed search
    in_focus: Ints  # (N,) whether a ruin may have its centre there
    totals: Any  # a TOTALS record


class Stage(NamedTuple):
    """A point in the schedule of the relaxed search."""

    temperature: float = 0.0
    load_penalty: float = 0.0  # for half the square of the missing load
    item_penalty: float = 0.0  # the same, for each need by itself
    carriage: float = 0.0  # the mean cost of fetching a unit of load


class RoundsSearch(NamedTuple):
    supply: Supply
    trucks: Trucks
    objective: Objective
    rounds: Rounds
    rng: Rng
