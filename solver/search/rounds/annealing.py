"""Simulated annealing on rounds.

Plans are compared on the true objective, with a fine for emission over the limit that adapts. Each step builds at a
shadow price of its own, drawn between the objective's slopes.
"""

import math

from solver.jit.decorators import entry, kernel
from solver.jit.reference import by_reference
from solver.jit.rng import Rng, chance, uniform
from solver.search.rounds.books import choose_vehicle, copy_round, end_step, restore_round
from solver.search.rounds.recreate import recreate
from solver.search.rounds.ruin import add_short_cut, ruin
from solver.search.rounds.state import BEST, WORKING, Objective, Rounds, RoundsSearch, Supply
from solver.search.state import COST, EMISSION, INFEASIBLE


@kernel
def _add_up(supply: Supply, rounds: Rounds) -> None:
    totals = rounds.totals
    logistics = bill = emission = short = 0.0
    for number in range(totals.rounds):
        if rounds.size[WORKING, number]:
            figures, vehicle = rounds.figures[number], rounds.vehicle[WORKING, number]
            logistics, bill = logistics + figures[vehicle, COST], bill + figures[-1, COST]
            emission += figures[vehicle, EMISSION] + figures[-1, EMISSION]
    for item in range(len(rounds.missing)):
        if rounds.missing[item] > 0:
            short += 1 + rounds.missing[item] / supply.demand[item]
    totals.cost, totals.emission, totals.short, totals.logistics = logistics + bill, emission, short, logistics
    totals.work += 30 + totals.rounds + len(rounds.missing) // 3


@kernel
def _value(supply: Supply, objective: Objective, rounds: Rounds) -> float:
    """The paid cost with its fines. The best plan so far is kept in the BEST slot."""
    totals = rounds.totals
    rate, over = (
        objective.penalty if totals.emission > objective.cap else objective.credit,
        totals.emission - objective.limit,
    )
    paid = totals.cost + rate * (totals.emission - objective.cap) + objective.least_price * totals.emission
    score = (
        INFEASIBLE * (3 + totals.short)
        if totals.short
        else INFEASIBLE * (1 + over / totals.emission)
        if over > 0
        else paid
    )
    if score < totals.best - 1e-13 * abs(score):
        totals.best = score
        for number in range(rounds.size.shape[1]):
            copy_round(rounds, number, WORKING, BEST)
    dearer = 1 + totals.fine / objective.least_price * 1e-7
    return paid + totals.fine * max(over, 0.0) + supply.shortage_cost * totals.short * dearer


@kernel
def _draw_price(objective: Objective, rounds: Rounds, rng: Rng) -> None:
    high, draw = objective.penalty + 1.5 * rounds.totals.fine, uniform(rng)
    share = 0.0 if draw < 0.15 else 1.0 if draw > 0.8 else uniform(rng)
    rounds.totals.price = objective.credit + share * (high - objective.credit) + objective.least_price


@kernel
def _step(search: RoundsSearch, temperature: float, ruining: bool) -> None:
    supply, trucks, rounds, rng, totals = search.supply, search.trucks, search.rounds, search.rng, search.rounds.totals
    _draw_price(search.objective, rounds, rng)
    recreate(supply, trucks, rounds, rng, ruin(supply, trucks, rounds, rng) if ruining else 0)
    is_sound = True
    for number in rounds.touched[: totals.touched]:
        if supply.short_cuts and chance(rng, 0.7):
            add_short_cut(supply, trucks, rounds, number)
        is_sound &= choose_vehicle(trucks, rounds, number)
    value = math.inf
    if is_sound:
        _add_up(supply, rounds)
        value = _value(supply, search.objective, rounds)
    keep = value < totals.value - temperature * math.log(1 - uniform(rng))
    end_step(supply, trucks, rounds, keep)
    totals.value, totals.steps = value if keep else totals.value, totals.steps + 1
    if search.objective.limit < math.inf and totals.steps % 30 == 0:
        _add_up(supply, rounds)
        fine = totals.fine * (1.2 if totals.emission > search.objective.limit else 0.9)
        totals.fine = min(max(fine, 1e3 * search.objective.least_price), 1e14 * search.objective.least_price)
        totals.value = _value(supply, search.objective, rounds)


@entry
def anneal(arrays: RoundsSearch, restart: bool, work: int, hot: float, cold: float) -> None:
    """Take steps for so much work, cooling from `hot` to `cold`.

    With `restart`, begin from the plan in the BEST slot, which need not meet the demand, and forget its score.
    """
    search = by_reference(arrays)
    supply, rounds, totals = search.supply, search.rounds, search.rounds.totals
    if restart:
        totals.rounds, totals.best, totals.value = rounds.size.shape[1], math.inf, math.inf
        for number in range(totals.rounds):
            restore_round(supply, search.trucks, rounds, number, BEST)
        end_step(supply, search.trucks, rounds, True)
        _step(search, 0.0, False)
    start = totals.work
    while totals.work < start + work:
        _step(search, hot + (cold - hot) * (totals.work - start) / work, True)
    _add_up(supply, rounds)
