"""Ruin: strings of stops leave neighbouring rounds, and a round may change its vehicle, depot or direction.

The strings are those of Christiaens and Vanden Berghe (2020).
"""

import math

import numpy as np

from solver.jit.decorators import inline, kernel
from solver.jit.rng import below, chance, heads, uniform
from solver.rounds.books import assign, buy, copy_stop, position_of, remove_stops, reverse, spare_round, touch
from solver.rounds.parameters import RUIN
from solver.rounds.pricing import detour, refresh
from solver.rounds.rules import depot_of, is_free, need_of, suits
from solver.rounds.state import (
    ANY_DEPOT,
    NO_MARKET,
    NO_POSITION,
    NO_ROUND,
    NO_VEHICLE,
    WORKING,
    Rounds,
    RoundsSearch,
    Supply,
)
from solver.rounds.vehicles import choose_vehicle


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
def _is_bought_from(supply: Supply, rounds: Rounds, market: int) -> bool:
    for offer in range(supply.offers[market]):  # noqa: SIM110  Numba has no `any` for generators.
        if rounds.left[market, offer] < supply.stock[market, offer]:
            return True
    return False


@kernel
def _remove_call(search: RoundsSearch, number: int, market: int, longest: float) -> None:
    """Remove a string around a round's call at a market, if it has one and this step has not changed it."""
    if not search.rounds.is_touched[number]:
        at = position_of(search.rounds, number, market)
        if at != NO_POSITION:
            remove_string(search, number, at, longest)


@inline
def _remove_calls(search: RoundsSearch, market: int, longest: float) -> None:
    """From the rounds that share a market, up to RUIN.most_sharing of them."""
    totals = search.rounds.totals
    start, most = below(search.rng, totals.rounds), totals.touched + RUIN.most_sharing
    for turn in range(totals.rounds):
        if totals.touched < most:
            _remove_call(search, (start + turn) % totals.rounds, market, longest)
    totals.work += totals.rounds


@inline
def _remove_neighbouring_strings(search: RoundsSearch, centre: int, strings: int, longest: float) -> None:
    """One from each round near the centre, until so many are changed."""
    supply, rounds = search.supply, search.rounds
    for market in supply.near[centre]:
        if rounds.totals.touched >= strings:
            break
        if not supply.splits:
            _remove_call(search, rounds.round_of[market], market, longest)
        elif _is_bought_from(supply, rounds, market):
            _remove_calls(search, market, longest)


@kernel
def move_to_depot(search: RoundsSearch, number: int, depot: int) -> None:
    """Cancel what only the old depot needs, and open the ring of stops where the new one fits best."""
    supply, rounds = search.supply, search.rounds
    size, stop = rounds.size[WORKING, number], rounds.stop[WORKING, number]
    touch(rounds, number)
    least, first = math.inf, 1
    for at in range(1, size + 1):
        for offer in range(supply.offers[stop[at]]):
            if supply.needs.depot[need_of(supply, depot, stop[at], offer)] != ANY_DEPOT:
                buy(supply, rounds, number, at, offer, -rounds.units[WORKING, number, at, offer])
        extra = detour(supply, stop[at - 1 if at > 1 else size], depot, stop[at])
        if extra < least:
            least, first = extra, at
    for _ in range(first - 1):
        copy_stop(rounds, number, WORKING, 1, WORKING, size + 1)
        for at in range(1, size + 1):
            copy_stop(rounds, number, WORKING, at + 1, WORKING, at)
    stop[0] = depot
    refresh(supply, search.trucks, rounds, number)


@kernel
def _give_vehicle(search: RoundsSearch, number: int, vehicle: int) -> None:
    """Cut the round to fit it. The round goes to the vehicle's home, or now and then to any depot."""
    supply, trucks, rounds, rng = search.supply, search.trucks, search.rounds, search.rng
    touch(rounds, number)
    depot = trucks.home[vehicle]
    if depot == ANY_DEPOT:
        may_move = supply.depots > 1 and (rounds.size[WORKING, number] == 0 or chance(rng, RUIN.any_depot))
        depot = below(rng, supply.depots) if may_move else depot_of(rounds, number)
    if depot != depot_of(rounds, number):
        move_to_depot(search, number, depot)
    while rounds.size[WORKING, number] and not suits(trucks, rounds, number, vehicle):
        remove_stops(supply, rounds, number, first=1 if heads(rng) else rounds.size[WORKING, number], count=1)
        refresh(supply, trucks, rounds, number)
    assign(rounds, number, vehicle)


@inline
def _round_driven_by(search: RoundsSearch, vehicle: int) -> int:
    """One that this step has changed, or else any."""
    rounds = search.rounds
    for number in rounds.touched[: rounds.totals.touched]:
        if rounds.vehicle[WORKING, number] == vehicle:
            return number
    start = below(search.rng, rounds.totals.rounds)
    for turn in range(rounds.totals.rounds):
        if rounds.vehicle[WORKING, (start + turn) % rounds.totals.rounds] == vehicle:
            return (start + turn) % rounds.totals.rounds
    return NO_ROUND


@kernel
def change_vehicle(search: RoundsSearch, number: int) -> None:
    """Give a round any vehicle, whose cost then counts as spent. If none of that kind is free, two rounds swap."""
    trucks, rounds = search.trucks, search.rounds
    own, vehicle = rounds.vehicle[WORKING, number], below(search.rng, len(trucks.most_rounds))
    if not is_free(trucks, rounds, number, vehicle):
        other = _round_driven_by(search, vehicle)
        if own == NO_VEHICLE or other == NO_ROUND:
            return
        _give_vehicle(search, other, own)
    _give_vehicle(search, number, vehicle)


@inline
def _draw_centre(search: RoundsSearch, stops: int) -> tuple[int, int]:
    """The round and the position of one of the plan's stops, if possible in the focus."""
    rounds, number, at = search.rounds, 0, 0
    for _ in range(RUIN.centre_draws):
        number, at = 0, 1 + below(search.rng, stops)
        while at > rounds.size[WORKING, number]:
            number, at = number + 1, at - rounds.size[WORKING, number]
        if rounds.in_focus[rounds.stop[WORKING, number, at]]:
            break
    return number, at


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
    number, at = _draw_centre(search, stops)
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
    if chance(rng, RUIN.any_vehicle if is_mixed or supply.depots > 1 else RUIN.only_vehicle):
        changed = spare_round(rounds) if chance(rng, RUIN.new_round) else number
        if changed != NO_ROUND:
            change_vehicle(search, changed)
    return centre
