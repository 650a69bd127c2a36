"""Loading a round whose stops are given: the offers that gain most for their weight, until the truck is full."""

import math

import numpy as np

from solver.jit.decorators import inline, kernel
from solver.jit.rng import Rng, below, chance
from solver.rounds.books import buy, enlist, is_empty_stop, remove_stops
from solver.rounds.parameters import RELAXATION, WORK, Loading
from solver.rounds.pricing import gain, rate, refresh
from solver.rounds.rules import course_of, depot_of, is_free, may_drive, need_of
from solver.rounds.state import (
    ANY_DEPOT,
    NO_VEHICLE,
    WORKING,
    Rounds,
    RoundsSearch,
    Supply,
    Trucks,
)
from solver.search.fleet import PER_LOAD_DISTANCE


@inline
def count_lack(supply: Supply, rounds: Rounds) -> None:
    for depot in range(len(rounds.lack)):
        rounds.lack[depot] = 0.0
    for need in range(len(rounds.missing)):
        rounds.lack[supply.needs.depot[need]] += supply.needs.weight[need] * rounds.missing[need]


@kernel
def _vehicle_to_fill(trucks: Trucks, rounds: Rounds, rng: Rng, number: int) -> int:
    """Mostly the round's own. Else the largest of a few that may drive it, or NO_VEHICLE."""
    own, chosen, capacity = rounds.vehicle[WORKING, number], NO_VEHICLE, trucks.fleet.capacity
    course = course_of(rounds, number)
    if own != NO_VEHICLE and may_drive(trucks, own, course) and not chance(rng, RELAXATION.vehicle_change):
        return own
    for _ in range(1 + below(rng, RELAXATION.vehicle_draws)):
        vehicle = below(rng, len(capacity))
        is_larger = chosen == NO_VEHICLE or capacity[vehicle] > capacity[chosen]
        if is_larger and may_drive(trucks, vehicle, course) and is_free(trucks, rounds, number, vehicle):
            chosen = vehicle
    return chosen


@kernel
def _rank_offers(supply: Supply, rounds: Rounds, number: int, per_load: float, least: float) -> int:
    """List the round's offers that gain more than `least` for a unit of weight, the best first. Returns how many."""
    size, driven, depot = rounds.size[WORKING, number], rounds.driven[number], depot_of(rounds, number)
    count, shifts = 0, 0
    for at in range(1, size + 1):
        market, carriage = rounds.stop[WORKING, number, at], per_load * (driven[size + 1] - driven[at])
        for offer in range(supply.offers[market]):
            net = gain(supply, rounds, depot, market, offer) / supply.weight[supply.item[market, offer]] - carriage
            if net > least and rounds.left[market, offer] > 0:
                shifts += enlist(rounds, count, at * supply.item.shape[1] + offer, key=-net)
                count += 1
        rounds.totals.work += 1 + supply.offers[market]
    rounds.totals.work += WORK.purchase * count + shifts // WORK.shifts_per_unit
    return count


@kernel
def load(search: RoundsSearch, number: int, rule: int) -> None:
    """Fill an unloaded round, and drop the stops at which it buys nothing."""
    supply, trucks, rounds = search.supply, search.trucks, search.rounds
    size, stop, driven = rounds.size[WORKING, number], rounds.stop[WORKING, number], rounds.driven[number]
    stop[size + 1] = depot = depot_of(rounds, number)
    rounds.service[number] = 0.0
    for at in range(1, size + 2):
        rounds.service[number] += supply.service[stop[at]]
        driven[at] = driven[at - 1] + supply.distance[stop[at - 1], stop[at]]
    vehicle = _vehicle_to_fill(trucks, rounds, search.rng, number)
    room = 0.0 if vehicle == NO_VEHICLE else trucks.fleet.capacity[vehicle]
    if rule == Loading.MISSING_LOAD:
        count_lack(supply, rounds)
        room = min(room, rounds.lack[depot] + rounds.lack[ANY_DEPOT])
    per_load = rate(trucks, rounds, vehicle, PER_LOAD_DISTANCE)
    least = 0.0 if rule == Loading.WHILE_IT_GAINS else -math.inf
    for entry in rounds.listed[: _rank_offers(supply, rounds, number, per_load, least)]:
        at, offer = divmod(entry, supply.item.shape[1])
        need = need_of(supply, depot, stop[at], offer)
        units = min(rounds.left[stop[at], offer], np.floor(room / supply.needs.weight[need]))
        if rule == Loading.MISSING_UNITS:
            units = min(units, rounds.missing[need])
        if units > 0:
            buy(supply, rounds, number, at, offer, units)
            room -= units * supply.needs.weight[need]
    for at in range(size, 0, -1):
        if is_empty_stop(supply, rounds, number, at):
            remove_stops(supply, rounds, number, at, count=1)
    refresh(supply, trucks, rounds, number)
