"""Ruin: strings of stops leave neighbouring rounds, and a round may change its vehicle or its direction.

The strings are those of Christiaens and Vanden Berghe (2020).
"""

import numpy as np

from solver.jit.decorators import inline, kernel
from solver.jit.rng import below, chance, heads, uniform
from solver.rounds.books import assign, buy, choose_vehicle, position_of, remove_stops, reverse, spare_round, touch
from solver.rounds.parameters import RUIN
from solver.rounds.pricing import refresh
from solver.rounds.rules import is_allowed
from solver.rounds.state import NO_MARKET, NO_POSITION, NO_ROUND, WORKING, RoundsSearch


@kernel
def remove_string(search: RoundsSearch, number: int, at: int, longest: float) -> None:
    """Remove a string around position `at`, often with a stretch kept inside it. Or only trim one purchase there."""
    supply, rounds, rng = search.supply, search.rounds, search.rng
    size, kept = rounds.size[WORKING, number], 0
    count = min(size, 1 + int(uniform(rng) * min(size, longest)))
    touch(rounds, number)
    if supply.splits and chance(rng, RUIN.trim):
        offer = below(rng, supply.offers[rounds.stop[WORKING, number, at]])
        buy(supply, rounds, number, at, offer, -np.ceil(uniform(rng) * rounds.units[WORKING, number, at, offer]))
    else:
        while 1 < count < size - kept and chance(rng, RUIN.keep_another if kept else RUIN.keep_stop):
            kept += 1
        lowest = max(1, at - count - kept + 1)
        first = lowest + below(rng, min(at, size - count - kept + 1) - lowest + 1)
        head = 1 + below(rng, count - 1) if kept else count
        remove_stops(supply, rounds, number, first + head + kept, count - head)
        remove_stops(supply, rounds, number, first, head)
    refresh(supply, search.trucks, rounds, number)


@inline
def _remove_neighbouring_strings(search: RoundsSearch, centre: int, strings: int, longest: float) -> None:
    """One from each round near the centre, until so many rounds are changed."""
    supply, rounds, rng = search.supply, search.rounds, search.rng
    for market in supply.near[centre]:
        if rounds.totals.touched >= strings:
            break
        number = rounds.round_of[market]
        if supply.splits and chance(rng, RUIN.any_round):
            number = below(rng, rounds.totals.rounds)
        if rounds.size[WORKING, number] and not rounds.is_touched[number]:
            at = position_of(rounds, number, market) if number == rounds.round_of[market] else 1
            if at != NO_POSITION:
                remove_string(search, number, at, longest)


@kernel
def change_vehicle(search: RoundsSearch, number: int) -> None:
    """Give a round any vehicle, and cut it to fit. The vehicle's cost then counts as spent."""
    supply, trucks, rounds, rng = search.supply, search.trucks, search.rounds, search.rng
    vehicle = below(rng, len(trucks.most_rounds))
    if number != NO_ROUND and rounds.used[vehicle] < trucks.most_rounds[vehicle]:
        touch(rounds, number)
        while rounds.size[WORKING, number] and not is_allowed(trucks, rounds, number, vehicle):
            remove_stops(supply, rounds, number, first=1 if heads(rng) else rounds.size[WORKING, number], count=1)
            refresh(supply, trucks, rounds, number)
        assign(rounds, number, vehicle)


@kernel
def ruin(search: RoundsSearch) -> int:
    """Returns the market at its centre, if the plan has any."""
    supply, trucks, rounds, rng = search.supply, search.trucks, search.rounds, search.rng
    stops = driven = 0
    for size in rounds.size[WORKING, : rounds.totals.rounds]:
        if size:
            stops, driven = stops + size, driven + 1
    if stops == 0:
        return NO_MARKET
    number, at = 0, 1 + below(rng, stops)
    while at > rounds.size[WORKING, number]:
        number, at = number + 1, at - rounds.size[WORKING, number]
    if chance(rng, RUIN.reversal):
        reverse(supply, trucks, rounds, number)

    centre, longest = rounds.stop[WORKING, number, at], min(RUIN.longest_string, stops / driven + 1)
    removed = min(RUIN.removed_if_open if supply.splits else RUIN.removed, 1 + stops / 2)
    most_strings = 4 * removed / (1 + longest) - 1  # Their mean number times their mean length is then `removed`.
    strings = 1 + int(uniform(rng) * max(most_strings, RUIN.least_strings))
    remove_string(search, number, at, longest)
    _remove_neighbouring_strings(search, centre, strings, longest)

    is_mixed = len(trucks.most_rounds) > 1
    if is_mixed and chance(rng, RUIN.best_vehicles):
        for other in rounds.touched[: rounds.totals.touched]:
            choose_vehicle(trucks, rounds, other)
    if chance(rng, RUIN.any_vehicle if is_mixed else RUIN.only_vehicle):
        change_vehicle(search, spare_round(rounds) if chance(rng, RUIN.new_round) else number)
    return centre
