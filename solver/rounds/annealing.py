"""Simulated annealing on rounds that meet the demand, by ruin and recreate."""

import math

from solver.jit.decorators import entry, kernel
from solver.jit.reference import by_reference
from solver.jit.rng import chance, uniform
from solver.rounds.books import (
    choose_vehicle,
    end_step,
    is_empty_stop,
    refresh,
    remove_stops,
    restore_round,
    touch,
)
from solver.rounds.recreate import recreate
from solver.rounds.ruin import add_short_cut, ruin
from solver.rounds.scoring import adapt_fine, add_up, draw_price, fined_cost, keep_if_best
from solver.rounds.state import BEST, WORKING, Objective, Rounds, RoundsSearch, Supply, Trucks


@kernel
def _value(supply: Supply, objective: Objective, rounds: Rounds) -> float:
    """The paid cost with its fines, for emission and for what is short."""
    keep_if_best(objective, rounds)
    dearer = 1 + rounds.totals.fine / objective.least_price * 1e-7
    return fined_cost(objective, rounds) + supply.shortage_cost * rounds.totals.short * dearer


@kernel
def _drop_empty_stops(supply: Supply, trucks: Trucks, rounds: Rounds) -> None:
    """From the rounds that this step has changed, or from all if the plan has not been valued yet."""
    for number in range(rounds.totals.rounds):
        if rounds.is_touched[number] or rounds.totals.value == math.inf:
            for at in range(rounds.size[WORKING, number], 0, -1):
                if is_empty_stop(supply, rounds, number, at):
                    touch(rounds, number)
                    remove_stops(supply, rounds, number, at, 1)
                    refresh(supply, trucks, rounds, number)


@kernel
def _step(search: RoundsSearch, temperature: float, ruining: bool) -> None:
    supply, trucks, rounds, rng, totals = search.supply, search.trucks, search.rounds, search.rng, search.rounds.totals
    draw_price(search.objective, rounds, rng)
    recreate(supply, trucks, rounds, rng, ruin(supply, trucks, rounds, rng) if ruining else 0)
    if not supply.empty_stops:
        _drop_empty_stops(supply, trucks, rounds)
    is_sound = True
    for number in rounds.touched[: totals.touched]:
        if supply.short_cuts and chance(rng, 0.7):
            add_short_cut(supply, trucks, rounds, number)
        is_sound &= choose_vehicle(trucks, rounds, number)
    value = math.inf
    if is_sound:
        add_up(supply, rounds)
        value = _value(supply, search.objective, rounds)
    keep = value < totals.value - temperature * math.log(1 - uniform(rng))
    end_step(supply, trucks, rounds, keep)
    totals.value, totals.steps = value if keep else totals.value, totals.steps + 1
    is_valid = supply.empty_stops or totals.value < math.inf
    if search.objective.limit < math.inf and totals.steps % 30 == 0 and is_valid:
        add_up(supply, rounds)
        adapt_fine(search.objective, rounds)
        totals.value = _value(supply, search.objective, rounds)


@entry
def anneal(arrays: RoundsSearch, restart: bool, work: int, hot: float, cold: float) -> None:
    """Take steps for so much work, cooling from `hot` to `cold`.

    With `restart`, begin from the plan in the BEST slot, which need not meet the demand, and forget its score.
    Without it, a working plan that has no value yet is first completed.
    """
    search = by_reference(arrays)
    supply, rounds, totals = search.supply, search.rounds, search.rounds.totals
    if restart:
        totals.rounds, totals.best, totals.value = rounds.size.shape[1], math.inf, math.inf
        for number in range(totals.rounds):
            restore_round(supply, search.trucks, rounds, number, BEST)
        end_step(supply, search.trucks, rounds, True)
    if totals.value == math.inf:
        _step(search, 0.0, False)
    start = totals.work
    while totals.work < start + work:
        _step(search, hot + (cold - hot) * (totals.work - start) / work, True)
    add_up(supply, rounds)
