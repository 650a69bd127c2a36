"""Simulated annealing on rounds with the demand relaxed, as an augmented Lagrangian.

When trucks are full, buying more in one round means buying less in another, and few steps manage both. Here a plan may
buy too much or too little. Each missing unit costs its need's multiplier, and the imbalance costs a quadratic penalty.
A step then changes a stop or two and loads those rounds again, which is far quicker than ruin and recreate.
"""

import math

from solver.jit.decorators import entry, inline, kernel
from solver.jit.reference import by_reference
from solver.jit.rng import below, chance, uniform
from solver.rounds.books import (
    add_stop,
    buy,
    offer_of,
    open_at,
    position_of,
    remove_stops,
    reverse,
    touch,
    unload,
)
from solver.rounds.loading import count_lack, load
from solver.rounds.parameters import LOADINGS, RELAXATION, STOPS_ADDED, STOPS_DROPPED, WORK
from solver.rounds.pricing import gain, least_detour, rate, refresh
from solver.rounds.rules import depot_of, has_room_for_stop, need_of
from solver.rounds.scoring import adapt_fine, add_up, draw_shadow_price, fined_cost, keep_if_best, settle
from solver.rounds.state import (
    NO_MARKET,
    NO_OFFER,
    NO_POSITION,
    NO_ROUND,
    WORKING,
    Rounds,
    RoundsSearch,
    Stage,
    Supply,
    Trucks,
)
from solver.rounds.vehicles import choose_vehicle
from solver.search.fleet import PER_DISTANCE
from solver.search.move_table import pick


@kernel
def _insert(supply: Supply, rounds: Rounds, number: int, market: int) -> None:
    if market != NO_MARKET and has_room_for_stop(rounds, number) and position_of(rounds, number, market) == NO_POSITION:
        _, at = least_detour(supply, rounds, number, market)
        add_stop(rounds, number, at, market)


@kernel
def _draw_market(search: RoundsSearch, number: int, carriage: float) -> int:
    """Of a few markets, the one whose stock gains most beyond the detour. NO_MARKET if all are in the round."""
    supply, rounds, rng = search.supply, search.rounds, search.rng
    size, best, chosen = rounds.size[WORKING, number], -math.inf, NO_MARKET
    per_distance = rate(search.trucks, rounds, rounds.vehicle[WORKING, number], PER_DISTANCE) if size else 0.0
    for _ in range(1 + below(rng, RELAXATION.candidates)):
        market = supply.markets[below(rng, len(supply.markets))]
        if (size or supply.depots > 1) and supply.near.shape[1] > 1 and not chance(rng, RELAXATION.anywhere):
            rank = int(uniform(rng) ** 2 * min(RELAXATION.neighbours, supply.near.shape[1] - 1))
            market = supply.near[rounds.stop[WORKING, number, 1 + below(rng, size)], rank + 1]
        if position_of(rounds, number, market) == NO_POSITION:
            promise = -per_distance * least_detour(supply, rounds, number, market)[0]
            for offer in range(supply.offers[market]):
                least = RELAXATION.least_gain * carriage * supply.weight[supply.item[market, offer]]
                worth = gain(supply, rounds, depot_of(rounds, number), market, offer)
                promise += max(0.0, worth - least) * supply.stock[market, offer]
            if promise > best:
                best, chosen = promise, market
    return chosen


@inline
def _drop_stops(search: RoundsSearch, number: int) -> int:
    """Returns the last market that was dropped, if any."""
    rounds, dropped = search.rounds, NO_MARKET
    for _ in range(min(rounds.size[WORKING, number], pick(search.rng, STOPS_DROPPED))):
        at = 1 + below(search.rng, rounds.size[WORKING, number])
        dropped = rounds.stop[WORKING, number, at]
        remove_stops(search.supply, rounds, number, at, count=1)
    return dropped


@kernel
def change_stops(search: RoundsSearch, number: int, carriage: float) -> None:
    """Drop some stops of a round, and add some. A rival round that calls at an added market may give way."""
    supply, rounds, rng = search.supply, search.rounds, search.rng
    touch(rounds, number)
    if chance(rng, RELAXATION.reversal):
        reverse(supply, search.trucks, rounds, number)
    dropped = _drop_stops(search, number)
    added = pick(rng, STOPS_ADDED)
    if rounds.size[WORKING, number] == 0:
        added = below(rng, RELAXATION.new_round_stops + 1)
        open_at(rounds, number, below(rng, supply.depots))
    for _ in range(added):
        market = _draw_market(search, number, carriage)
        if market == NO_MARKET:
            continue
        rival = rounds.round_of[market]
        at = position_of(rounds, rival, market)
        _insert(supply, rounds, number, market)
        if at != NO_POSITION and chance(rng, RELAXATION.reload_rival):
            touch(rounds, rival)
            if chance(rng, RELAXATION.rival_leaves):
                remove_stops(supply, rounds, rival, at, count=1)
            if dropped != NO_MARKET and chance(rng, RELAXATION.rival_swaps):
                _insert(supply, rounds, rival, dropped)
                dropped = NO_MARKET
            elif chance(rng, RELAXATION.rival_adds):
                _insert(supply, rounds, rival, _draw_market(search, rival, carriage))
    if dropped != NO_MARKET and chance(rng, RELAXATION.put_back):
        _insert(supply, rounds, number, dropped)


@inline
def reload(search: RoundsSearch) -> bool:
    """Load the changed rounds anew, and choose their vehicles. Returns False if one has none."""
    rounds, touched = search.rounds, search.rounds.totals.touched
    for number in rounds.touched[:touched]:
        unload(search.supply, rounds, number, first=1, count=rounds.size[WORKING, number])
    rule, is_backwards, is_sound = pick(search.rng, LOADINGS), chance(search.rng, RELAXATION.load_backwards), True
    for turn in range(touched):
        number = rounds.touched[touched - 1 - turn if is_backwards else turn]
        load(search, number, rule)
        is_sound &= choose_vehicle(search.trucks, rounds, number)
    return is_sound


@inline
def _slope(supply: Supply, rounds: Rounds, stage: Stage, need: int) -> float:
    """Of the penalty, for each missing unit. The lack must have been counted."""
    weight, lack = supply.needs.weight[need], rounds.lack[supply.needs.depot[need]]
    return weight * (stage.load_penalty * lack + stage.item_penalty * weight * rounds.missing[need])


@kernel
def _value(search: RoundsSearch, stage: Stage) -> float:
    supply, rounds = search.supply, search.rounds
    add_up(supply, rounds)
    count_lack(supply, rounds)
    value, is_balanced = fined_cost(search.objective, rounds), True
    for need in range(len(rounds.missing)):
        value += rounds.missing[need] * (rounds.multiplier[need] + _slope(supply, rounds, stage, need) / 2)
        is_balanced &= rounds.missing[need] == 0
    if is_balanced:
        keep_if_best(search.objective, rounds)
    return value


@kernel
def _step(search: RoundsSearch, stage: Stage) -> None:
    supply, rounds, rng, totals = search.supply, search.rounds, search.rng, search.rounds.totals
    draw_shadow_price(search.objective, rounds, rng)
    count_lack(supply, rounds)
    for need in range(len(rounds.missing)):
        noise = RELAXATION.noise * stage.carriage * supply.needs.weight[need] * (2 * uniform(rng) - 1)
        rounds.worth[need] = rounds.multiplier[need] + _slope(supply, rounds, stage, need) + noise
    choices = totals.rounds
    if choices < rounds.size.shape[1] and chance(rng, RELAXATION.new_round):
        choices += 1
    change_stops(search, below(rng, choices), stage.carriage)
    settle(search, _value(search, stage) if reload(search) else math.inf, stage.temperature)
    totals.work += WORK.relaxed_step + WORK.relaxed_item * len(rounds.missing)


@kernel
def _dearest_purchase(supply: Supply, rounds: Rounds, need: int) -> tuple[int, int, int]:
    """Its round, position and offer."""
    dearest, chosen = -math.inf, (NO_ROUND, NO_POSITION, NO_OFFER)
    for number in range(rounds.totals.rounds):
        for at in range(1, rounds.size[WORKING, number] + 1):
            market = rounds.stop[WORKING, number, at]
            offer = offer_of(supply, market, supply.needs.item[need])
            if offer == NO_OFFER or need_of(supply, depot_of(rounds, number), market, offer) != need:
                continue
            if rounds.units[WORKING, number, at, offer] > 0 and supply.price[market, offer] > dearest:
                dearest, chosen = supply.price[market, offer], (number, at, offer)
    return chosen


@kernel
def drop_surplus(supply: Supply, trucks: Trucks, rounds: Rounds) -> None:
    """Give back what is beyond the demand, the dearest units first."""
    for need in range(len(rounds.missing)):
        while rounds.missing[need] < 0:
            number, at, offer = _dearest_purchase(supply, rounds, need)
            buy(supply, rounds, number, at, offer, max(rounds.missing[need], -rounds.units[WORKING, number, at, offer]))
            refresh(supply, trucks, rounds, number)


@entry
def anneal_relaxed(arrays: RoundsSearch, stage: Stage, work: int, last: bool) -> None:
    """Take steps for so much work. The `last` call leaves a working plan for `anneal` to complete."""
    search = by_reference(arrays)
    supply, rounds, totals = search.supply, search.rounds, search.rounds.totals
    end = totals.work + work
    while totals.work < end:
        count_lack(supply, rounds)
        for need in range(len(rounds.missing)):
            rounds.multiplier[need] += RELAXATION.multiplier_step * _slope(supply, rounds, stage, need)
        if search.objective.limit < math.inf:
            add_up(supply, rounds)
            adapt_fine(search.objective, rounds)
        totals.value = _value(search, stage)
        for _ in range(RELAXATION.steps_per_update):
            _step(search, stage)
    if last:
        drop_surplus(supply, search.trucks, rounds)
        totals.value = math.inf
    add_up(supply, rounds)
