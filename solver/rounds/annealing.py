"""Simulated annealing on rounds that meet the demand, by ruin and recreate."""

import math

from solver.jit.decorators import entry, kernel
from solver.jit.reference import by_reference
from solver.jit.rng import chance
from solver.rounds.adoption import adopt
from solver.rounds.empty_stops import add_short_cut, drop_empty_stops
from solver.rounds.parameters import FINE, SHORT_CUTS
from solver.rounds.recreate import recreate
from solver.rounds.ruin import ruin
from solver.rounds.scoring import adapt_fine, add_up, draw_shadow_price, fined_cost, keep_if_best, settle
from solver.rounds.state import NO_MARKET, Rounds, RoundsSearch, Supply
from solver.rounds.vehicles import choose_vehicle, exchange_vehicles
from solver.search.annealing import linear_temperature
from solver.search.objective import TRACE, Objective


@kernel
def _value(supply: Supply, objective: Objective, rounds: Rounds) -> float:
    """The paid cost with its fines, for emission and for what is short. The second rises with the first."""
    keep_if_best(objective, rounds)
    dearer = 1 + rounds.totals.fine / objective.least_price * TRACE
    return fined_cost(objective, rounds) + supply.shortage_cost * rounds.totals.short * dearer


@kernel
def step(search: RoundsSearch, temperature: float, ruining: bool) -> None:
    supply, trucks, rounds, rng, totals = search.supply, search.trucks, search.rounds, search.rng, search.rounds.totals
    draw_shadow_price(search.objective, rounds, rng)
    recreate(search, ruin(search) if ruining else NO_MARKET)
    if not supply.empty_stops:
        drop_empty_stops(supply, trucks, rounds)
    is_sound = True
    for number in rounds.touched[: totals.touched]:
        if supply.short_cuts and chance(rng, SHORT_CUTS.share):
            add_short_cut(supply, trucks, rounds, number)
        is_sound &= choose_vehicle(trucks, rounds, number)
    value = math.inf
    if is_sound:
        if trucks.compete:
            exchange_vehicles(trucks, rounds)
        add_up(supply, rounds)
        value = _value(supply, search.objective, rounds)
    settle(search, value, temperature)
    totals.steps += 1
    is_valid = supply.empty_stops or totals.value < math.inf
    if search.objective.limit < math.inf and totals.steps % FINE.steps_per_update == 0 and is_valid:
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
        adopt(supply, search.trucks, rounds)
    if totals.value == math.inf:
        step(search, temperature=0.0, ruining=False)
    start = totals.work
    while totals.work < start + work:
        step(search, linear_temperature(hot, cold, totals.work - start, work), ruining=True)
    add_up(supply, rounds)
