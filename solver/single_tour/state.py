"""The arrays that a search works on. N is the number of places, K of items, V of vehicles.

Local search minimises `cost + shadow_price * emission` at one shadow price at a time, so that each trip
picks its vehicle alone. `vehicles.choose_vehicles` then scores a route on the true objective.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from solver.jit.rng import Rng
from solver.model.case import Floats, Ints
from solver.search.cases import Nearest
from solver.search.fleet import Fleet
from solver.search.objective import Objective

RATE, FLOOR, CEILING = range(3)

WORKING, ACCEPTED, RECORD, CHILD, BEST, POPULATION = range(6)
"""Slots of the `Store`: the route being changed, the run's place, its best at the shadow price and its
truly best, the best of all, and from there on the parents."""

TOTALS = np.dtype(
    [
        ("size", "i8"),  # markets visited
        ("bill", "f8"),
        ("embodied", "f8"),  # the goods' emission, whose price the bill includes
        ("short", "f8"),  # units of demand not met
        ("freight", "f8"),  # of all goods trips, at `shadow_price`
        ("shadow_price", "f8"),
        ("logistics", "f8"),  # travel and freight, at `shadow_price`
        ("cost", "f8"),  # cost and emission with the vehicles that `choose_vehicles` chose
        ("emission", "f8"),
        ("score", "f8"),
    ]
)
CLOCK = np.dtype([("work", "i8"), ("improved_at", "i8")])
"""Roughly, the trips priced so far: a clock that repeats exactly. And its reading when the BEST last improved."""
RUN = np.dtype(
    [
        ("shadow_price", "f8"),  # the estimate of the right one
        ("stride", "f8"),  # the last relative change of that estimate
        ("small_loss", "f8"),  # a typical small loss of one step
        ("start", "f8"),  # this run's first temperature, as a multiple of that
        ("is_bred", "i8"),  # whether this child has parents
        ("steps_per_child", "i8"),
        ("steps", "i8"),
        ("steps_left", "i8"),
        ("true_objective", "i8"),  # whether this run compares true scores, not priced ones
    ]
)
"""One run of simulated annealing."""


class Problem(NamedTuple):
    along: bool
    bent: bool  # some goods trip grows faster than its load
    tiered: bool  # not every goods vehicle holds everything
    covering: bool  # goods move for nothing, and `Cover` is filled
    symmetric: bool
    empty_stops: bool  # whether a plan may call at a market without buying
    short_cuts: float  # the share of legs that are dearer than a way through another place
    takes_all: bool  # the demand is the whole stock, so only the order is open
    flat: bool  # one rate and no limit: the priced objective is the true one
    objective: Objective
    tolerance: float  # smaller gains are rounding
    empty: float  # smaller loads are no load
    distance: Floats  # (N, N)
    near: Nearest
    price: Floats  # (K, N) with the goods' emission at the shadow price: `set_shadow_price` keeps it so
    embodied: Floats  # (COST or EMISSION, K, N) the bare price and that emission, or (0, 0, 0)
    stock: Floats  # (K, N)
    demand: Floats  # (K,)
    weight: Floats  # (K,), above 0
    bargains: Ints  # (N, K): each market's items, best value for their weight first
    travel: Fleet
    goods: Fleet


class Cover(NamedTuple):
    """The bill as a sum over R rows, one for each item and price level: `step * unmet demand`."""

    step: Floats  # (R,) to the item's next price; 0 marks its last row, where unmet demand is a shortage
    need: Floats  # (R,)
    reach: Floats  # (R,) the most that one market supplies
    supply: NDArray[np.float32]  # (R, N) stock at or below the row's price
    start: Ints  # (N + 1,) where each market's entries start in `rows` and `amounts`
    rows: NDArray[np.uint32]
    amounts: NDArray[np.float32]
    inside: NDArray[np.float32]  # (N,) 1 where the working route visits
    detour: Floats  # (N,) the least extra travel for visiting each of the others
    chain: Ints  # (PATH, WHERE or BEST_PATH, N) an open path, each place's position on it, and the best one closed


class Tariff(NamedTuple):
    """Cost plus emission at the shadow price."""

    legs: Floats  # (N, N) by the best travel vehicle
    into: Floats  # (N, N) its transpose
    tour_legs: Floats  # (N, N) what tour moves go by: `legs`, with a half-loaded goods trip if along
    rates: Floats  # (V, 3) of goods vehicles: FIXED, PER_DISTANCE, PER_LOAD_DISTANCE
    bend: Floats  # (whole load, V)
    setting: Any  # a record of the `shadow_price` that the rest is set to
    clock: Any


class Marks(NamedTuple):
    """Where the moves should look next (the don't-look bits of Bentley 1992), and what they may not undo."""

    queue: Ints  # (N,) places whose surroundings changed
    waiting: Ints  # (N,) whether in the queue
    tabu: Ints  # (N,) equals the stamp while a step may not undo its own change here
    counts: Any  # a record of the places `queued`, and the `stamp`


class Route(NamedTuple):
    """A plan in the making: views of the store's WORKING slot. Trips are indexed by where they start."""

    totals: Any  # a TOTALS record
    tour: Ints  # (N + 1,) depot, markets, depot
    position: Ints  # (N,) in the tour, or -1
    stale: Ints  # (N,) whether `more` and `less` are out of date
    travel_by: Ints  # (N,)
    goods_by: Ints  # (N,)
    bought: Floats  # (K, N)
    missing: Floats  # (K,) demand less purchases
    load: Floats  # (N,) bought here
    aboard: Floats  # (N,) on the goods trip from here
    fare: Floats  # (N,) of that trip
    tangent: Floats  # (N, 3) that trip's RATE per unit of load, which holds from its FLOOR to its CEILING
    more: Floats  # (K, N) cost of one more unit, delivered
    less: Floats  # (K, N) saving of one unit less
    unmet: Floats  # (R,) covering only, like the next two
    worth: Floats  # (N,) what visiting a market takes off the bill
    relief: Floats  # (N,) and off the shortage
    order: Ints  # (N + 1,) room for another order of the tour. From here on nothing is stored
    sums: Floats  # (N + 1, 2) running sums of tangents along the tour
    marks: Marks
    clock: Any


class Store(NamedTuple):
    words: Ints  # (slot, all whole numbers of a route)
    numbers: Floats  # (slot, all its other numbers), with `bought` first
    totals: Any  # (slot,) TOTALS
    tour: Ints  # (slot, N + 1) a view of the words, like the next
    position: Ints  # (slot, N)
    clock: Any


class Loading(NamedTuple):
    """A vehicle for each market, and the transportation problem of filling them. Amounts are weights."""

    capacity: Floats  # (N,) 0 where there is no stop
    changes: Floats  # (TRIED or KEPT, change, 2) markets and their new capacities
    supply: Floats  # (2, K + 1) what the vehicles could bring of each item, and in all: now, and after the changes
    flow: Floats  # (K, N)
    cost: Floats  # (K, N) of a unit of weight, delivered
    spare: Floats  # (N,)
    lack: Floats  # (K,)
    label: Floats  # (K + N,) of the shortest paths: items, and then markets
    before: Ints  # (K + N,)
    heaviest_first: Ints  # (K,)


class Sequence(NamedTuple):
    """The order of the stops, with a leg's cost taken as linear in its load."""

    rates: Floats  # (2,) for each distance, and for each distance and unit of load
    sums: Floats  # (5, N + 1) running sums along the tour, both ways
    accepted: Ints  # (N + 1,) a tour


class Buyer(NamedTuple):
    """What the freight engine takes for a good price."""

    going_rate: Floats  # (K,) about the price of the dearest unit bought of each item
    delivered: Floats  # (K,) the same with its ride to the depot
    setting: Any  # a record of the multiple of the going rate that is `tolerated` in this step
    candidates: Floats  # (rows, 5) markets that a stretch of the tour could pass
    loading: Loading


class Knapsack(NamedTuple):
    """The choice of a vehicle for each trip."""

    choices: Floats  # (2N, V, COST or EMISSION)
    chosen: Ints  # (2N,)
    swaps: Floats  # (swap, 5) other vehicles worth trying
    trail: Ints  # (2, swap) the swaps being tried, and the best set


class Search(NamedTuple):
    """All groups. Only the annealing and the genetic algorithms take it whole."""

    problem: Problem
    tariff: Tariff
    route: Route
    cover: Cover
    buyer: Buyer
    sequence: Sequence
    knapsack: Knapsack
    store: Store
    annealing: Any  # a RUN record
    seen: Floats  # priced values of routes already scored, hashed
    clock: Any
    rng: Rng
