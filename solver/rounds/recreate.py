"""Greedy insertion with blinks: buying what is missing, each time where a unit of load costs least."""

import math

import numpy as np

from solver.jit.decorators import inline, kernel
from solver.jit.rng import Rng, below, chance, mostly_small, uniform
from solver.rounds.books import (
    add_stop,
    assign,
    buy,
    is_free,
    offer_of,
    priced,
    priced_rate,
    refresh,
    spare_round,
    touch,
)
from solver.rounds.state import NONE, WORKING, Rounds, Supply, Trucks
from solver.single_tour.parameters import ROUNDS
from solver.single_tour.state import COST, EMISSION, FIXED, PER_DISTANCE, PER_LOAD_DISTANCE
from solver.single_tour.trips import bend

Insertion = tuple[float, int, int, int, float]
"""Its cost for each unit of load, the round, the vehicle, the position, and the room for the basket."""


@inline
def _premium(supply: Supply, rounds: Rounds, market: int, offer: int) -> float:
    """What a unit costs above the usual, with its emission at the shadow price."""
    usual = supply.usual[supply.item[market, offer]]
    return (
        supply.price[market, offer]
        - usual[COST]
        + rounds.totals.price * (supply.embodied[market, offer] - usual[EMISSION])
    )


@inline
def _basket(
    supply: Supply, rounds: Rounds, market: int, first: int, room: float, number: int, at: int
) -> tuple[float, float]:
    """The load of what a market has of the missing items, and its cost above the usual.

    The offer `first` comes first, and must fit. The basket is bought if `at` is a position of the round `number`.
    """
    load = premium = 0.0
    for turn in range(supply.offers[market]):
        offer = first if turn == 0 else turn - (turn <= first)
        item = supply.item[market, offer]
        units = min(rounds.left[market, offer], rounds.missing[item])
        if units * supply.weight[item] > room - load:
            units = np.floor((room - load) / supply.weight[item])
        dearer = _premium(supply, rounds, market, offer)
        if units > 0 and (turn == 0 or dearer <= rounds.totals.tolerated * supply.weight[item]):
            load, premium = load + units * supply.weight[item], premium + units * dearer
            if at:
                buy(supply, rounds, number, at, offer, units)
        elif turn == 0:
            break
    return load, premium


@kernel
def _power(trucks: Trucks, rounds: Rounds, vehicle: int, load: float) -> float:
    return bend(trucks.fleet, vehicle, COST, load) + rounds.totals.price * bend(trucks.fleet, vehicle, EMISSION, load)


@kernel
def _extra_cost(
    supply: Supply, trucks: Trucks, rounds: Rounds, number: int, vehicle: int, market: int, at: int, load: float
) -> tuple[float, float]:
    """Extra cost and distance of fetching `load` at position `at`: a new stop, unless the market is there."""
    stop, aboard, driven = rounds.stop[WORKING, number], rounds.aboard[number], rounds.driven[number]
    end, per_load = rounds.size[WORKING, number] + 1, priced_rate(trucks, rounds, vehicle, PER_LOAD_DISTANCE)
    cost, further = per_load * load * (driven[end] - driven[at]), 0.0
    if stop[at] != market:
        before, after, surcharge = stop[at - 1], stop[at], trucks.fleet.surcharge
        further = supply.into[market, before] + supply.distance[market, after] - driven[at] + driven[at - 1]
        cost += (priced_rate(trucks, rounds, vehicle, PER_DISTANCE) + per_load * aboard[at - 1]) * further
        cost += priced_rate(trucks, rounds, vehicle, FIXED) + per_load * load * supply.distance[market, after]
        if len(surcharge):
            cost += surcharge[vehicle, before, market] + surcharge[vehicle, market, after]
            cost -= surcharge[vehicle, before, after] * (end > 1)
        if trucks.bent:
            cost += _power(trucks, rounds, vehicle, aboard[at - 1] + load)
    for later in range(at, end if trucks.bent else 0):
        cost += _power(trucks, rounds, vehicle, aboard[later] + load) - _power(trucks, rounds, vehicle, aboard[later])
    return cost, further


@kernel
def _best_position(
    supply: Supply, trucks: Trucks, rounds: Rounds, rng: Rng, number: int, market: int, load: float
) -> int:
    """Where the market is in a round, or else where it is best put. 0 if the round has no room for a stop."""
    stop, aboard, driven = rounds.stop[WORKING, number], rounds.aboard[number], rounds.driven[number]
    end, vehicle = rounds.size[WORKING, number] + 1, max(rounds.vehicle[WORKING, number], 0)
    per_distance, per_load = (
        priced_rate(trucks, rounds, vehicle, PER_DISTANCE),
        priced_rate(trucks, rounds, vehicle, PER_LOAD_DISTANCE),
    )
    into, out, best, where = supply.into[market], supply.distance[market], math.inf, 0
    is_plain = per_load == 0 and not trucks.bent
    for at in range(1, end + 1):
        if stop[at] == market:
            return at
        cost = into[stop[at - 1]] + out[stop[at]] - driven[at] + driven[at - 1]
        if not is_plain:
            cost *= per_distance + per_load * aboard[at - 1]
            cost += per_load * load * (out[stop[at]] + driven[end] - driven[at])
            if trucks.bent:
                cost = _extra_cost(supply, trucks, rounds, number, vehicle, market, at, load)[0]
        if cost < best and not (where and chance(rng, ROUNDS.blink)):
            best, where = cost, at
    rounds.totals.work += 4 + end * (1 + 3 * end * trucks.bent) // 2
    return where if end + 1 < len(stop) else 0


@kernel
def _best_insertion(
    supply: Supply, trucks: Trucks, rounds: Rounds, rng: Rng, market: int, offer: int, most: float
) -> Insertion:
    """The best round for a basket from this market, of a load up to `most`. It may need another vehicle."""
    best = (math.inf, 0, 0, 0, 0.0)
    unit, spare = supply.weight[supply.item[market, offer]], spare_round(rounds)
    whole, whole_premium = _basket(supply, rounds, market, offer, most, 0, 0)
    for number in range(max(rounds.totals.rounds, spare + 1)):
        own, end = rounds.vehicle[WORKING, number], rounds.size[WORKING, number] + 1
        aboard = rounds.aboard[number, end]
        if aboard + unit > trucks.largest or (own == NONE and number != spare):
            continue
        is_full = own != NONE and aboard + unit > trucks.fleet.capacity[own]
        if is_full and supply.splits and chance(rng, 0.5 if rounds.is_touched[number] else 0.95):
            continue
        at = _best_position(supply, trucks, rounds, rng, number, market, min(whole, trucks.largest - aboard))
        now = 0.0 if own == NONE else priced(rounds, number, own)
        for vehicle in range(len(trucks.most_rounds) if at else 0):
            room = min(most, trucks.fleet.capacity[vehicle] - aboard)
            is_other = supply.splits and not is_full and own != NONE and own != vehicle
            if is_other and whole <= trucks.fleet.capacity[own] - aboard and trucks.range[own] == math.inf:
                continue
            if room < unit or not is_free(trucks, rounds, number, vehicle):
                continue
            load, premium = whole, whole_premium
            if room < whole:
                load, premium = _basket(supply, rounds, market, offer, room, 0, 0)
            premium += 0.0 if vehicle == own else max(priced(rounds, number, vehicle) - now, 1e-9 * now)
            cost, further = _extra_cost(supply, trucks, rounds, number, vehicle, market, at, load)
            if cost + premium < best[0] * load and rounds.driven[number, end] + further <= trucks.range[vehicle]:
                best = ((cost + premium) / load, number, vehicle, at, room)
            rounds.totals.work += 12
    rounds.totals.work += 10 + rounds.totals.rounds
    return best


@kernel
def _draw_seller(supply: Supply, rounds: Rounds, rng: Rng, item: int, centre: int) -> tuple[int, int]:
    """A market and its offer: near the ruin, or on a round that it touched, or with a low price."""
    draw, first = uniform(rng), supply.first_seller[item]
    if draw < 0.3 or not rounds.totals.touched:
        entry = first + int(uniform(rng) ** 2 * (supply.first_seller[item + 1] - first))
        return supply.sellers[entry, 0], supply.sellers[entry, 1]
    if draw < 0.7:
        number = rounds.touched[below(rng, rounds.totals.touched)]
        slot = WORKING + below(rng, 2)  # As it is, or as it was.
        centre = (
            rounds.stop[slot, number, 1 + below(rng, rounds.size[slot, number])] if rounds.size[slot, number] else 0
        )
    rank = 0 if draw < 0.6 and centre else mostly_small(rng, min(25, supply.near.shape[1]))
    return supply.near[centre, rank], offer_of(supply, supply.near[centre, rank], item)


@kernel
def _good_seller(supply: Supply, rounds: Rounds, rng: Rng, item: int, centre: int) -> tuple[int, int]:
    """The cheapest of a few drawn sellers that have stock left. Its offer is -1 if none has."""
    best, chosen, wanted = math.inf, (0, -1), 1 + below(rng, 3)
    for _ in range(8):
        market, offer = _draw_seller(supply, rounds, rng, item, centre)
        if offer >= 0 and rounds.left[market, offer] > 0:
            if _premium(supply, rounds, market, offer) < best:
                best, chosen = _premium(supply, rounds, market, offer), (market, offer)
            wanted -= 1
            if wanted == 0:
                break
        rounds.totals.work += 5
    return chosen


@kernel
def _fetch(supply: Supply, trucks: Trucks, rounds: Rounds, rng: Rng, item: int, centre: int, most: float) -> bool:
    """Buy the best basket with this item from a few of its sellers. Returns False if no seller can be served."""
    first, count = supply.first_seller[item], supply.first_seller[item + 1] - supply.first_seller[item]
    best, chosen, start = (math.inf, 0, 0, 0, 0.0), (0, 0), below(rng, count)
    drawn = 0 if count <= ROUNDS.sellers else 2 + below(rng, 2 * ROUNDS.sellers)
    for turn in range(drawn + count):
        if drawn and turn >= drawn and best[0] < math.inf:
            break
        entry = first + (start + turn) % count
        market, offer = supply.sellers[entry, 0], supply.sellers[entry, 1]
        if turn < drawn:
            market, offer = _good_seller(supply, rounds, rng, item, centre)
        if offer >= 0 and rounds.left[market, offer] > 0 and market != chosen[0]:
            insertion = _best_insertion(supply, trucks, rounds, rng, market, offer, most)
            if insertion[0] < best[0] and not (best[0] < math.inf and chance(rng, ROUNDS.seller_blink)):
                best, chosen = insertion, (market, offer)
    if best[0] == math.inf:
        return False
    _, number, vehicle, at, room = best
    touch(rounds, number)
    assign(rounds, number, vehicle)
    if rounds.stop[WORKING, number, at] != chosen[0]:
        add_stop(rounds, number, at, chosen[0])
    _basket(supply, rounds, chosen[0], chosen[1], room, number, at)
    refresh(supply, trucks, rounds, number)
    return True


@kernel
def _sort_wanted(supply: Supply, rounds: Rounds, rng: Rng) -> int:
    """List the missing items: at random, the heaviest, the farthest or the nearest first. Returns how many."""
    count, draw = 0, below(rng, 11)
    for item in range(len(rounds.missing)):
        if rounds.missing[item] > 0:
            away = supply.distance[0, supply.sellers[supply.first_seller[item], 0]]
            key = uniform(rng) if draw < 4 else -supply.weight[item] if draw < 8 else -away if draw < 10 else away
            at, count = count, count + 1
            while at and rounds.keys[at - 1] > key:
                rounds.keys[at], rounds.wanted[at], at = rounds.keys[at - 1], rounds.wanted[at - 1], at - 1
            rounds.keys[at], rounds.wanted[at] = key, item
    return count


@kernel
def recreate(supply: Supply, trucks: Trucks, rounds: Rounds, rng: Rng, centre: int) -> None:
    """Now and then a basket is kept small, since a power of the load or a cap may call for that."""
    sparing = supply.splits and chance(rng, 0.8 if trucks.bent else 0.15)
    carriage = rounds.totals.logistics / supply.total_load
    rounds.totals.tolerated = math.inf if chance(rng, 0.25) else carriage * (1.5 * uniform(rng) - 0.2)
    for item in rounds.wanted[: _sort_wanted(supply, rounds, rng)]:
        while rounds.missing[item] > 0:
            most = math.inf
            if sparing and chance(rng, 0.7):
                most = supply.weight[item] * (1 + 1e-9) * (1 + below(rng, int(rounds.missing[item])))
            if not _fetch(supply, trucks, rounds, rng, item, centre, most):
                break
