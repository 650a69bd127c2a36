"""Operators of the algorithms without local search. A chromosome is an order of all markets."""

import math
from typing import Any, NamedTuple

from solver.genetic.register import Register
from solver.jit.decorators import kernel
from solver.jit.rng import Rng, below, uniform
from solver.model.case import Floats, Ints
from solver.single_tour.freight.repair import basket, largest_load
from solver.single_tour.route import clear, link, priced_value, reload_all
from solver.single_tour.state import INFEASIBLE, Search, Tariff
from solver.single_tour.vehicles import choose_vehicles

QUBIT_THRESHOLD, SELECTION_THRESHOLD = 0.63, 0.68
"""The middles of the paper's ranges."""


class Chromosomes(NamedTuple):
    kind: int
    crossover_rate: float
    mutation_rate: float
    register: Register
    orders: Ints  # (member, market)
    pool: Ints  # (member, market) the mating pool
    used: Ints  # (member,) how much of its order a member's plan takes
    pool_used: Ints
    scores: Floats  # (member,)
    odds: Floats  # (member,) cumulative
    marks: Ints  # (place,) scratch
    children: Ints  # (2, market) scratch
    progress: Any  # a record with the `generation`


@kernel
def decode(search: Search, order: Ints) -> int:
    """Visit markets in order, buying all that is missing, until nothing is. Returns how many it took.

    Markets that add nothing are skipped. Where goods move for nothing, each item is bought where it is cheapest.
    """
    problem, tariff = search.problem, search.tariff
    route, cover, taken = search.route, search.cover, 0
    clear(problem, search.route, search.store)
    missing = 0.0
    for demand in problem.demand:
        missing += demand
    for row in range(len(route.unmet)):
        route.unmet[row] = cover.need[row]
    while missing > 0 and taken < len(order):
        market, before = order[taken], missing
        taken += 1
        if problem.covering:
            for entry in range(cover.start[market], cover.start[market + 1]):
                row = cover.rows[entry]
                supplied = min(route.unmet[row], cover.amounts[entry])
                route.unmet[row] -= supplied
                missing -= supplied * (cover.step[row] == 0)
            search.clock.work += (cover.start[market + 1] - cover.start[market]) // 6
        else:
            basket(problem, search.route, search.buyer, market, largest_load(problem), False, True)
            missing = 0.0
            for lack in route.missing:
                missing += lack
        if missing < before or problem.covering:
            link(search.route, market, route.totals.size)
    for row in range(len(route.unmet)):
        route.totals.bill += cover.step[row] * route.unmet[row]
    route.totals.short = missing
    reload_all(problem, tariff, search.route)
    priced_value(problem, tariff, search.route)
    choose_vehicles(problem, tariff, search.route, search.knapsack, 0.0)
    search.clock.work += (len(order) + search.store.numbers.shape[1]) // 8
    return taken


@kernel
def shuffle(rng: Rng, chromosomes: Chromosomes, order: Ints, quantum: bool) -> None:
    """A random order. If `quantum`, a leg whose β² is under the threshold is drawn again."""
    for index in range(len(order)):
        order[index] = index + 1
    for index in range(len(order)):
        for _ in range(len(order) - index):
            pick = index + below(rng, len(order) - index)
            if not quantum or chromosomes.register[order[index - 1] if index else 0, order[pick]] >= QUBIT_THRESHOLD:
                break
        order[index], order[pick] = order[pick], order[index]


@kernel
def threshold_selection(chromosomes: Chromosomes, member: int) -> int:
    """§3.2.2: a member stays if its mean β² is above the threshold, and else the highest takes its place."""
    if _mean_beta(chromosomes, member) > SELECTION_THRESHOLD:
        return member
    best = 0
    for other in range(len(chromosomes.orders)):
        if _mean_beta(chromosomes, other) > _mean_beta(chromosomes, best):
            best = other
    return best


@kernel
def _mean_beta(chromosomes: Chromosomes, member: int) -> float:
    total, here = 0.0, 0
    for market in chromosomes.orders[member, : chromosomes.used[member]]:
        total, here = total + chromosomes.register[here, market], market
    return total / chromosomes.used[member]


@kernel
def weigh(chromosomes: Chromosomes, boltzmann: bool) -> None:
    """Set the odds: the lead over the worst member (roulette), or Boltzmann's at a temperature set by the mean."""
    best = worst = math.inf
    for score in chromosomes.scores:
        best = min(best, score)
    worst, mean, count = best, 0.0, 0
    for score in chromosomes.scores:
        if score < INFEASIBLE or best >= INFEASIBLE:
            worst, mean, count = max(worst, score), mean + score, count + 1
    total, temperature = 0.0, 0.5 * (mean / count - best)
    for member, score in enumerate(chromosomes.scores):
        if score <= worst:
            lead = math.exp((best - score) / temperature) if boltzmann and temperature > 0 else worst - score
            total += lead if worst > best else 1.0
        chromosomes.odds[member] = total


@kernel
def spin(rng: Rng, chromosomes: Chromosomes) -> int:
    """Draw a member by the odds."""
    ball, low, high = uniform(rng) * chromosomes.odds[-1], 0, len(chromosomes.odds) - 1
    while low < high:
        middle = (low + high) // 2
        low, high = (middle + 1, high) if chromosomes.odds[middle] <= ball else (low, middle)
    return low


@kernel
def cycle_crossover(chromosomes: Chromosomes, mother: Ints, father: Ints, child: Ints) -> None:
    """Each market keeps the position that it has in one parent, cycle by cycle in turn."""
    for position in range(len(child)):
        child[position], chromosomes.marks[mother[position]] = 0, position
    from_mother = True
    for start in range(len(child)):
        if child[start] == 0:
            position = start
            while child[position] == 0:
                child[position] = mother[position] if from_mother else father[position]
                position = chromosomes.marks[father[position]]
            from_mother = not from_mother


@kernel
def greedy_crossover(
    tariff: Tariff, chromosomes: Chromosomes, parents: tuple[int, int, int], child: Ints, first: int, quantum: bool
) -> None:
    """From `first`, go each time to the best of the parents' next unused markets.

    By highest β² this is the paper's IVF crossover; by cheapest leg, with one parent twice, comparison crossover.
    """
    marks, pool = chromosomes.marks, chromosomes.pool
    for place in range(len(marks)):
        marks[place] = 0
    here, a, b, c = first, 0, 0, 0
    for position in range(len(child) - 1):
        child[position], marks[here] = here, 1
        while marks[pool[parents[0], a]]:
            a += 1
        while marks[pool[parents[1], b]]:
            b += 1
        while marks[pool[parents[2], c]]:
            c += 1
        best, chosen = -math.inf, 0
        for market in (pool[parents[0], a], pool[parents[1], b], pool[parents[2], c]):
            merit = chromosomes.register[here, market] if quantum else -tariff.legs[here, market]
            if merit > best:
                best, chosen = merit, market
        here = chosen
    child[len(child) - 1] = here
    tariff.clock.work += len(child)


@kernel
def swap_mutation(rng: Rng, order: Ints, visited: int, reach: int) -> None:
    """Swap a visited market with one of the first `reach`."""
    one, other = below(rng, visited), below(rng, reach)
    order[one], order[other] = order[other], order[one]
