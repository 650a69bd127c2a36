"""The arrays of a search for rounds.

R is the most rounds, L the most stops in one with the depot at both ends, and J the most items that a market offers.
"""

from typing import Any, NamedTuple

import numpy as np

from solver.jit.rng import Rng
from solver.model.case import Floats, Ints
from solver.single_tour.state import Fleet

WORKING, UNDO, BEST = range(3)
"""Slots of the `Rounds`."""
NONE = -1
"""The vehicle of a round that is not driven."""

TOTALS = np.dtype(
    [(name, "i8") for name in ("rounds", "touched", "work", "steps")]  # `rounds` may count some that are empty
    + [(name, "f8") for name in ("price", "fine")]  # this step's shadow price; the fine for each unit over the limit
    + [("tolerated", "f8")]  # what a unit of load may cost above the usual, to be added to a basket in this step
    + [(name, "f8") for name in ("cost", "emission", "short", "logistics", "value", "best")]
)


class Supply(NamedTuple):
    """The case, by market and offer. A market's offers are its items in stock, the best value first."""

    distance: Floats  # (N, N)
    into: Floats  # (N, N) its transpose
    near: Ints  # (N, neighbour) markets, nearest first and itself included
    offers: Ints  # (N,) how many
    item: Ints  # (N, J)
    price: Floats  # (N, J)
    embodied: Floats  # (N, J) emission of a unit
    stock: Floats  # (N, J)
    demand: Floats  # (K,)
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
    fleet: Fleet
    per_round: Floats  # (V,)
    range: Floats  # (V,)
    most_rounds: Ints  # (V,)
    largest: float  # capacity
    bent: bool  # some term is a power of the load


class Objective(NamedTuple):
    cap: float
    penalty: float
    credit: float
    limit: float
    least_price: float


class Rounds(NamedTuple):
    """A plan in each slot. The arrays from `aboard` on describe the working one."""

    size: Ints  # (slot, R) stops
    vehicle: Ints  # (slot, R)
    stop: Ints  # (slot, R, L)
    units: Floats  # (slot, R, L, J)
    aboard: Floats  # (R, L) on leaving a position
    driven: Floats  # (R, L) on arriving there
    figures: Floats  # (R, V + 1, COST or EMISSION) by each vehicle, whether it would fit or not; last, of the goods
    left: Floats  # (N, J) stock
    missing: Floats  # (K,)
    used: Ints  # (V,) rounds
    home: Ints  # (N,) a round that visits the market, or did
    touched: Ints  # (R,) the rounds that this step has changed
    is_touched: Ints  # (R,)
    wanted: Ints  # (K,) the items to buy, in order
    keys: Floats  # (K,) by which they are sorted
    multiplier: Floats  # (K,) what a missing unit costs while the demand is relaxed
    worth: Floats  # (K,) of a unit, in this step of the relaxed search
    totals: Any  # a TOTALS record


class Stage(NamedTuple):
    """A point in the schedule of the relaxed search."""

    temperature: float
    load_penalty: float  # for half the square of the missing load
    item_penalty: float  # the same, for each item by itself
    carriage: float  # the mean cost of fetching a unit of load


class RoundsSearch(NamedTuple):
    supply: Supply
    trucks: Trucks
    objective: Objective
    rounds: Rounds
    rng: Rng
