"""Loading a round whose stops are given: the offers that gain most for their weight, until the truck is full."""

import math

import numpy as np

from solver.jit.decorators import inline, kernel
from solver.jit.rng import Rng, below, chance
from solver.rounds.books import buy, is_empty_stop, is_free, priced_rate, refresh, remove_stops
from solver.rounds.state import NONE, WORKING, Rounds, Supply, Trucks
from solver.single_tour.parameters import RELAXATION
from solver.single_tour.state import PER_LOAD_DISTANCE

WHILE_IT_GAINS, MISSING_LOAD, MISSING_UNITS = range(3)
"""How much is loaded: all that gains, as much weight as is missing, or what is missing of each item."""


@inline
def gain(supply: Supply, rounds: Rounds, market: int, offer: int) -> float:
    """What a unit is worth, less its price and its emission at the shadow price."""
    cost = supply.price[market, offer] + rounds.totals.price * supply.embodied[market, offer]
    return rounds.worth[supply.item[market, offer]] - cost


@inline
def missing_load(supply: Supply, rounds: Rounds) -> float:
    load = 0.0
    for item in range(len(rounds.missing)):
        load += supply.weight[item] * rounds.missing[item]
    return load


@kernel
def _vehicle_to_fill(trucks: Trucks, rounds: Rounds, rng: Rng, number: int, length: float) -> int:
    """Mostly the round's own. Else the largest of a few that have the range, or NONE."""
    own, chosen, capacity = rounds.vehicle[WORKING, number], NONE, trucks.fleet.capacity
    if own != NONE and length <= trucks.range[own] and not chance(rng, RELAXATION.vehicle_change):
        return own
    for _ in range(1 + below(rng, 5)):
        vehicle = below(rng, len(trucks.range))
        is_larger = chosen == NONE or capacity[vehicle] > capacity[chosen]
        if is_larger and length <= trucks.range[vehicle] and is_free(trucks, rounds, number, vehicle):
            chosen = vehicle
    return chosen


@kernel
def _best_offer(
    supply: Supply, rounds: Rounds, number: int, room: float, per_load: float, rule: int
) -> tuple[int, int]:
    """The position and the offer to buy from next. The position is 0 if there is none."""
    size, driven = rounds.size[WORKING, number], rounds.driven[number]
    best, chosen = 0.0 if rule == WHILE_IT_GAINS else -math.inf, (0, 0)
    for at in range(1, size + 1):
        market, carriage = rounds.stop[WORKING, number, at], per_load * (driven[size + 1] - driven[at])
        for offer in range(supply.offers[market]):
            item = supply.item[market, offer]
            is_wanted = rule != MISSING_UNITS or rounds.missing[item] > 0
            if is_wanted and rounds.left[market, offer] > 0 and supply.weight[item] <= room:
                net = gain(supply, rounds, market, offer) / supply.weight[item] - carriage
                if net > best:
                    best, chosen = net, (at, offer)
        rounds.totals.work += 1 + supply.offers[market] // 2
    return chosen


@kernel
def load(supply: Supply, trucks: Trucks, rounds: Rounds, rng: Rng, number: int, rule: int) -> None:
    """Fill an unloaded round, and drop the stops at which it buys nothing."""
    size, stop, driven = rounds.size[WORKING, number], rounds.stop[WORKING, number], rounds.driven[number]
    stop[size + 1] = 0
    for at in range(1, size + 2):
        driven[at] = driven[at - 1] + supply.distance[stop[at - 1], stop[at]]
    vehicle = _vehicle_to_fill(trucks, rounds, rng, number, driven[size + 1])
    room = 0.0 if vehicle == NONE else trucks.fleet.capacity[vehicle]
    room = min(room, missing_load(supply, rounds)) if rule == MISSING_LOAD else room
    per_load = priced_rate(trucks, rounds, max(vehicle, 0), PER_LOAD_DISTANCE)
    while True:
        at, offer = _best_offer(supply, rounds, number, room, per_load, rule)
        if at == 0:
            break
        item = supply.item[stop[at], offer]
        units = min(rounds.left[stop[at], offer], np.floor(room / supply.weight[item]))
        units = min(units, rounds.missing[item]) if rule == MISSING_UNITS else units
        buy(supply, rounds, number, at, offer, units)
        room -= units * supply.weight[item]
    for at in range(size, 0, -1):
        if is_empty_stop(supply, rounds, number, at):
            remove_stops(supply, rounds, number, at, 1)
    refresh(supply, trucks, rounds, number)
