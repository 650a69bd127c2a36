"""Ruin: strings of stops leave neighbouring rounds, and a round may change its vehicle or its direction."""

import numpy as np

from solver.jit.decorators import kernel
from solver.jit.rng import Rng, below, chance, uniform
from solver.rounds.books import (
    add_stop,
    assign,
    buy,
    choose_vehicle,
    fits,
    position_of,
    refresh,
    remove_stops,
    reverse,
    spare_round,
    touch,
)
from solver.rounds.state import WORKING, Rounds, Supply, Trucks
from solver.single_tour.parameters import ROUNDS


@kernel
def _remove_string(
    supply: Supply, trucks: Trucks, rounds: Rounds, rng: Rng, number: int, at: int, longest: float
) -> None:
    """Remove a string around position `at`, as often as not with a stretch kept inside it."""
    size, kept = rounds.size[WORKING, number], 0
    count = min(size, 1 + int(uniform(rng) * min(size, longest)))
    touch(rounds, number)
    if supply.splits and chance(rng, 0.15):  # Only cut one purchase.
        offer = below(rng, supply.offers[rounds.stop[WORKING, number, at]])
        buy(supply, rounds, number, at, offer, -np.ceil(uniform(rng) * rounds.units[WORKING, number, at, offer]))
    else:
        while 1 < count < size - kept and chance(rng, 0.9 if kept else 0.5):
            kept += 1
        lowest = max(1, at - count - kept + 1)
        first = lowest + below(rng, min(at, size - count - kept + 1) - lowest + 1)
        head = 1 + below(rng, count - 1) if kept else count
        remove_stops(supply, rounds, number, first + head + kept, count - head)
        remove_stops(supply, rounds, number, first, head)
    refresh(supply, trucks, rounds, number)


@kernel
def _change_vehicle(supply: Supply, trucks: Trucks, rounds: Rounds, rng: Rng, number: int) -> None:
    """Give a round any vehicle, and cut it to fit. The vehicle's cost then counts as spent."""
    vehicle = below(rng, len(trucks.most_rounds))
    if number >= 0 and rounds.used[vehicle] < trucks.most_rounds[vehicle]:
        touch(rounds, number)
        while rounds.size[WORKING, number] and not fits(trucks, rounds, number, vehicle):
            remove_stops(supply, rounds, number, 1 if chance(rng, 0.5) else rounds.size[WORKING, number], 1)
            refresh(supply, trucks, rounds, number)
        assign(rounds, number, vehicle)


@kernel
def ruin(supply: Supply, trucks: Trucks, rounds: Rounds, rng: Rng) -> int:
    """Returns the market at its centre."""
    stops = driven = 0
    for size in rounds.size[WORKING, : rounds.totals.rounds]:
        stops, driven = stops + size, driven + (size > 0)
    if stops == 0:
        return 0
    number, at = 0, 1 + below(rng, stops)
    while at > rounds.size[WORKING, number]:
        number, at = number + 1, at - rounds.size[WORKING, number]
    if chance(rng, 0.04):
        reverse(supply, trucks, rounds, number)
    centre, longest = rounds.stop[WORKING, number, at], min(ROUNDS.longest_string, stops / driven + 1)
    removed = min(ROUNDS.removed * (0.5 if supply.splits else 1.0), 1 + stops / 2)
    strings = 1 + int(uniform(rng) * max(4 * removed / (1 + longest) - 1, 2.0))
    _remove_string(supply, trucks, rounds, rng, number, at, longest)
    for market in supply.near[centre]:
        if rounds.totals.touched >= strings:
            break
        other = below(rng, rounds.totals.rounds) if supply.splits and chance(rng, 0.2) else rounds.home[market]
        for position in range(1, 0 if rounds.is_touched[other] else rounds.size[WORKING, other] + 1):
            if rounds.stop[WORKING, other, position] == market or other != rounds.home[market]:
                _remove_string(supply, trucks, rounds, rng, other, position, longest)
                break
    if len(trucks.most_rounds) > 1 and chance(rng, 0.5):
        for other in rounds.touched[: rounds.totals.touched]:
            choose_vehicle(trucks, rounds, other)
    if chance(rng, ROUNDS.vehicle_change if len(trucks.most_rounds) > 1 else 0.02):
        _change_vehicle(supply, trucks, rounds, rng, spare_round(rounds) if chance(rng, 0.4) else number)
    return centre


@kernel
def add_short_cut(supply: Supply, trucks: Trucks, rounds: Rounds, number: int) -> None:
    """Call at the market that shortens the round most, without buying."""
    stop, size, distance = rounds.stop[WORKING, number], rounds.size[WORKING, number], supply.distance
    best, chosen, where = 0.0, 0, 0
    for at in range(1, size + 2 if 0 < size < len(stop) - 2 else 0):
        for market in supply.near[stop[at], :10]:
            extra = distance[stop[at - 1], market] + distance[market, stop[at]] - distance[stop[at - 1], stop[at]]
            if extra < best and not position_of(rounds, number, market):
                best, chosen, where = extra, market, at
    if chosen:
        add_stop(rounds, number, where, chosen)
        refresh(supply, trucks, rounds, number)
