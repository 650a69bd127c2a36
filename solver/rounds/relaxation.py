"""Simulated annealing on rounds with the demand relaxed, as an augmented Lagrangian.

When trucks are full, buying more in one round means buying less in another, and few steps manage both. Here a plan may
buy too much or too little. Each missing unit costs its item's multiplier, and the imbalance costs a quadratic penalty.
A step then changes a stop or two and loads those rounds again, which is far quicker than ruin and recreate.
"""

import math

from solver.jit.decorators import entry, inline, kernel
from solver.jit.reference import by_reference
from solver.jit.rng import Rng, below, chance, uniform
from solver.rounds.books import (
    add_stop,
    buy,
    choose_vehicle,
    end_step,
    offer_of,
    position_of,
    priced_rate,
    refresh,
    remove_stops,
    reverse,
    touch,
    unload,
)
from solver.rounds.loading import MISSING_LOAD, MISSING_UNITS, WHILE_IT_GAINS, gain, load, missing_load
from solver.rounds.scoring import adapt_fine, add_up, draw_price, fined_cost, keep_if_best
from solver.rounds.state import WORKING, Rounds, RoundsSearch, Stage, Supply, Trucks
from solver.single_tour.parameters import RELAXATION
from solver.single_tour.state import PER_DISTANCE


@kernel
def _least_detour(supply: Supply, rounds: Rounds, number: int, market: int) -> tuple[float, int]:
    size, stop, distance = rounds.size[WORKING, number], rounds.stop[WORKING, number], supply.distance
    best, where = math.inf, 0
    for at in range(1, size + 2):
        before, after = stop[at - 1], stop[at] if at <= size else 0
        detour = supply.into[market, before] + distance[market, after] - distance[before, after]
        if detour < best:
            best, where = detour, at
    rounds.totals.work += 6 + size
    return best, where


@kernel
def _insert(supply: Supply, rounds: Rounds, number: int, market: int) -> None:
    if market and rounds.size[WORKING, number] + 2 < rounds.stop.shape[2] and not position_of(rounds, number, market):
        add_stop(rounds, number, _least_detour(supply, rounds, number, market)[1], market)


@kernel
def _draw_market(supply: Supply, trucks: Trucks, rounds: Rounds, rng: Rng, number: int, carriage: float) -> int:
    """Of a few markets, the one whose stock gains most beyond the detour. 0 if all are in the round."""
    size, best, chosen = rounds.size[WORKING, number], -math.inf, 0
    rate = priced_rate(trucks, rounds, max(rounds.vehicle[WORKING, number], 0), PER_DISTANCE) if size else 0.0
    for _ in range(1 + below(rng, RELAXATION.candidates)):
        market = 1 + below(rng, len(supply.offers) - 1)
        if size and supply.near.shape[1] > 1 and not chance(rng, RELAXATION.anywhere):
            rank = int(uniform(rng) ** 2 * min(RELAXATION.neighbours, supply.near.shape[1] - 1))
            market = supply.near[rounds.stop[WORKING, number, 1 + below(rng, size)], rank + 1]
        if not position_of(rounds, number, market):
            promise = -rate * _least_detour(supply, rounds, number, market)[0]
            for offer in range(supply.offers[market]):
                least = RELAXATION.least_gain * carriage * supply.weight[supply.item[market, offer]]
                promise += max(0.0, gain(supply, rounds, market, offer) - least) * supply.stock[market, offer]
            if promise > best:
                best, chosen = promise, market
    return chosen


@kernel
def _change_stops(supply: Supply, trucks: Trucks, rounds: Rounds, rng: Rng, number: int, carriage: float) -> None:
    """Drop up to two stops of a round, or all, and add some. A round that loses a market may get another."""
    touch(rounds, number)
    if chance(rng, 0.05):
        reverse(supply, trucks, rounds, number)
    size, draw, dropped = rounds.size[WORKING, number], uniform(rng), 0
    for _ in range(size if draw < 0.03 else min(size, 0 if draw < 0.35 else 1 if draw < 0.85 else 2)):
        at = 1 + below(rng, rounds.size[WORKING, number])
        dropped = rounds.stop[WORKING, number, at]
        remove_stops(supply, rounds, number, at, 1)
    draw = uniform(rng)
    for _ in range(below(rng, 4) if rounds.size[WORKING, number] == 0 else 0 if draw < 0.15 else 1 + (draw > 0.85)):
        market = _draw_market(supply, trucks, rounds, rng, number, carriage)
        other = rounds.home[market]
        at = position_of(rounds, other, market) if other != number else 0
        _insert(supply, rounds, number, market)
        if at and chance(rng, 0.9):
            touch(rounds, other)
            if chance(rng, 0.7):
                remove_stops(supply, rounds, other, at, 1)
            if dropped and chance(rng, 0.5):
                _insert(supply, rounds, other, dropped)
                dropped = 0
            elif chance(rng, 0.6):
                _insert(supply, rounds, other, _draw_market(supply, trucks, rounds, rng, other, carriage))
    if dropped and chance(rng, 0.05):
        _insert(supply, rounds, number, dropped)


@inline
def _slope(supply: Supply, rounds: Rounds, stage: Stage, item: int, whole: float) -> float:
    """Of the penalty, for each missing unit of the item. `whole` is the missing load."""
    weight = supply.weight[item]
    return weight * (stage.load_penalty * whole + stage.item_penalty * weight * rounds.missing[item])


@kernel
def _value(search: RoundsSearch, stage: Stage) -> float:
    supply, rounds = search.supply, search.rounds
    add_up(supply, rounds)
    value, whole, is_balanced = fined_cost(search.objective, rounds), missing_load(supply, rounds), True
    for item in range(len(rounds.missing)):
        value += rounds.missing[item] * (rounds.multiplier[item] + _slope(supply, rounds, stage, item, whole) / 2)
        is_balanced &= rounds.missing[item] == 0
    if is_balanced:
        keep_if_best(search.objective, rounds)
    return value


@kernel
def _step(search: RoundsSearch, stage: Stage) -> None:
    supply, trucks, rounds, rng, totals = search.supply, search.trucks, search.rounds, search.rng, search.rounds.totals
    draw_price(search.objective, rounds, rng)
    whole = missing_load(supply, rounds)
    for item in range(len(rounds.missing)):
        noise = RELAXATION.noise * stage.carriage * supply.weight[item] * (2 * uniform(rng) - 1)
        rounds.worth[item] = rounds.multiplier[item] + _slope(supply, rounds, stage, item, whole) + noise
    may_open = totals.rounds < rounds.size.shape[1] and chance(rng, 0.2)
    _change_stops(supply, trucks, rounds, rng, below(rng, totals.rounds + may_open), stage.carriage)
    for number in rounds.touched[: totals.touched]:
        unload(supply, rounds, number, 1, rounds.size[WORKING, number])
    draw, is_backwards, is_sound = uniform(rng), chance(rng, 0.3), True
    rule = MISSING_LOAD if draw < 0.15 else MISSING_UNITS if draw < 0.3 else WHILE_IT_GAINS
    for turn in range(totals.touched):
        number = rounds.touched[totals.touched - 1 - turn if is_backwards else turn]
        load(supply, trucks, rounds, rng, number, rule)
        is_sound &= choose_vehicle(trucks, rounds, number)
    value = _value(search, stage) if is_sound else math.inf
    keep = value < totals.value - stage.temperature * math.log(1 - uniform(rng))
    end_step(supply, trucks, rounds, keep)
    totals.value, totals.work = value if keep else totals.value, totals.work + 40 + 2 * len(rounds.missing)


@kernel
def _dearest_purchase(supply: Supply, rounds: Rounds, item: int) -> tuple[int, int, int]:
    """Its round, position and offer."""
    dearest, chosen = -math.inf, (0, 0, 0)
    for number in range(rounds.totals.rounds):
        for at in range(1, rounds.size[WORKING, number] + 1):
            market = rounds.stop[WORKING, number, at]
            offer = offer_of(supply, market, item)
            if offer >= 0 and rounds.units[WORKING, number, at, offer] > 0 and supply.price[market, offer] > dearest:
                dearest, chosen = supply.price[market, offer], (number, at, offer)
    return chosen


@kernel
def _drop_surplus(supply: Supply, trucks: Trucks, rounds: Rounds) -> None:
    """Give back what is beyond the demand, the dearest units first."""
    for item in range(len(rounds.missing)):
        while rounds.missing[item] < 0:
            number, at, offer = _dearest_purchase(supply, rounds, item)
            buy(supply, rounds, number, at, offer, max(rounds.missing[item], -rounds.units[WORKING, number, at, offer]))
            refresh(supply, trucks, rounds, number)


@entry
def anneal_relaxed(arrays: RoundsSearch, stage: Stage, work: int, last: bool) -> None:
    """Take steps for so much work. The `last` call leaves a working plan for `anneal` to complete."""
    search = by_reference(arrays)
    supply, rounds, totals = search.supply, search.rounds, search.rounds.totals
    end = totals.work + work
    while totals.work < end:
        whole = missing_load(supply, rounds)
        for item in range(len(rounds.missing)):
            rounds.multiplier[item] += RELAXATION.multiplier_step * _slope(supply, rounds, stage, item, whole)
        if search.objective.limit < math.inf:
            add_up(supply, rounds)
            adapt_fine(search.objective, rounds)
        totals.value = _value(search, stage)
        for _ in range(RELAXATION.steps_per_update):
            _step(search, stage)
    if last:
        _drop_surplus(supply, search.trucks, rounds)
        totals.value = math.inf
    add_up(supply, rounds)
