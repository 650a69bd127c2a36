"""What the working rounds cost on the true objective, with a fine for emission over the limit that adapts."""

from solver.jit.decorators import inline, kernel
from solver.jit.rng import Rng, uniform
from solver.rounds.books import copy_round, end_step
from solver.rounds.parameters import FINE, SHADOW_PRICES, WORK, ShadowPrice
from solver.rounds.state import BEST, GOODS, WORKING, Rounds, RoundsSearch, Supply
from solver.search.annealing import tolerated_loss
from solver.search.fleet import COST, EMISSION
from solver.search.move_table import pick
from solver.search.objective import Objective, paid_cost
from solver.search.violation import excess_score, shortage_score

LEAST_GAIN = 1e-13
"""The share by which a plan must beat the best to replace it."""


@kernel
def add_up(supply: Supply, rounds: Rounds) -> None:
    totals = rounds.totals
    logistics = bill = emission = short = 0.0
    for number in range(totals.rounds):
        if rounds.size[WORKING, number]:
            figures, vehicle = rounds.figures[number], rounds.vehicle[WORKING, number]
            logistics, bill = logistics + figures[vehicle, COST], bill + figures[GOODS, COST]
            emission += figures[vehicle, EMISSION] + figures[GOODS, EMISSION]
    for need in range(len(rounds.missing)):
        if rounds.missing[need] > 0:
            short += 1 + rounds.missing[need] / supply.needs.units[need]
    totals.cost, totals.emission, totals.short, totals.logistics = logistics + bill, emission, short, logistics
    totals.work += WORK.add_up + totals.rounds + len(rounds.missing) // WORK.items_per_unit


@inline
def fined_cost(objective: Objective, rounds: Rounds) -> float:
    totals = rounds.totals
    return paid_cost(objective, totals.cost, totals.emission) + totals.fine * max(
        totals.emission - objective.limit, 0.0
    )


@kernel
def keep_if_best(objective: Objective, rounds: Rounds) -> None:
    """Copy the working plan to the BEST slot, if it is the best so far. It must buy no more than the demand."""
    totals = rounds.totals
    if totals.short:
        score = shortage_score(totals.short)
    elif totals.emission > objective.limit:
        score = excess_score((totals.emission - objective.limit) / totals.emission)
    else:
        score = paid_cost(objective, totals.cost, totals.emission)
    if score < totals.best - LEAST_GAIN * abs(score):
        totals.best = score
        for number in range(rounds.size.shape[1]):
            copy_round(rounds, number, WORKING, BEST)


@inline
def settle(search: RoundsSearch, value: float, temperature: float) -> None:
    """Keep a step that leaves the plan at this value, or undo it."""
    keep = value < search.rounds.totals.value + tolerated_loss(search.rng, temperature)
    end_step(search.supply, search.trucks, search.rounds, keep)
    if keep:
        search.rounds.totals.value = value


@kernel
def adapt_fine(objective: Objective, rounds: Rounds) -> None:
    fine = rounds.totals.fine * (FINE.rise if rounds.totals.emission > objective.limit else FINE.fall)
    rounds.totals.fine = min(max(fine, FINE.least * objective.least_price), FINE.most * objective.least_price)


@kernel
def draw_shadow_price(objective: Objective, rounds: Rounds, rng: Rng) -> None:
    """The one at which a step builds, between the objective's slopes."""
    highest, level = objective.penalty + FINE.in_shadow_price * rounds.totals.fine, pick(rng, SHADOW_PRICES)
    if level == ShadowPrice.LOWEST:
        share = 0.0
    elif level == ShadowPrice.HIGHEST:
        share = 1.0
    else:
        share = uniform(rng)
    rounds.totals.shadow_price = objective.credit + share * (highest - objective.credit) + objective.least_price
