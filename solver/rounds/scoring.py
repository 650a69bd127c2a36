"""What the working rounds cost on the true objective, with a fine for emission over the limit that adapts."""

from solver.jit.decorators import inline, kernel
from solver.jit.rng import Rng, uniform
from solver.rounds.books import copy_round
from solver.rounds.state import BEST, WORKING, Objective, Rounds, Supply
from solver.single_tour.state import COST, EMISSION, INFEASIBLE


@kernel
def add_up(supply: Supply, rounds: Rounds) -> None:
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


@inline
def paid_cost(objective: Objective, rounds: Rounds) -> float:
    totals = rounds.totals
    rate = objective.penalty if totals.emission > objective.cap else objective.credit
    return totals.cost + rate * (totals.emission - objective.cap) + objective.least_price * totals.emission


@inline
def fined_cost(objective: Objective, rounds: Rounds) -> float:
    return paid_cost(objective, rounds) + rounds.totals.fine * max(rounds.totals.emission - objective.limit, 0.0)


@kernel
def keep_if_best(objective: Objective, rounds: Rounds) -> None:
    """Copy the working plan to the BEST slot, if it is the best so far. It must buy no more than the demand."""
    totals, score = rounds.totals, paid_cost(objective, rounds)
    if totals.short:
        score = INFEASIBLE * (3 + totals.short)
    elif totals.emission > objective.limit:
        score = INFEASIBLE * (1 + (totals.emission - objective.limit) / totals.emission)
    if score < totals.best - 1e-13 * abs(score):
        totals.best = score
        for number in range(rounds.size.shape[1]):
            copy_round(rounds, number, WORKING, BEST)


@kernel
def adapt_fine(objective: Objective, rounds: Rounds) -> None:
    fine = rounds.totals.fine * (1.2 if rounds.totals.emission > objective.limit else 0.9)
    rounds.totals.fine = min(max(fine, 1e3 * objective.least_price), 1e14 * objective.least_price)


@kernel
def draw_price(objective: Objective, rounds: Rounds, rng: Rng) -> None:
    """The shadow price of emission at which a step builds, between the objective's slopes."""
    high, draw = objective.penalty + 1.5 * rounds.totals.fine, uniform(rng)
    share = 0.0 if draw < 0.15 else 1.0 if draw > 0.8 else uniform(rng)
    rounds.totals.price = objective.credit + share * (high - objective.credit) + objective.least_price
