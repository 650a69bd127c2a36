"""Fitting quantities to the cap or the limit, with the vehicles fixed.

At a kink the best plan often moves only part of what any one shadow price would move.
"""

import math

import numpy as np

from solver.jit.decorators import kernel
from solver.jit.rng import Rng, below
from solver.search.fleet import COST, EMISSION
from solver.search.objective import score
from solver.single_tour.freight.quantities import movable, move
from solver.single_tour.parameters import NEIGHBOURHOOD, QUANTITIES
from solver.single_tour.state import Problem, Route, Tariff
from solver.single_tour.trips import figures


@kernel
def exchange_effect(
    problem: Problem, route: Route, item: int, source: int, target: int, units: float
) -> tuple[float, float]:
    """Extra cost and emission of moving `units`."""
    a, b, load = route.position[source], route.position[target], units * problem.weight[item]
    cost, emission = units * (problem.price[item, target] - problem.price[item, source]), 0.0
    if len(problem.embodied):
        cost = units * (problem.embodied[COST, item, target] - problem.embodied[COST, item, source])
        emission = units * (problem.embodied[EMISSION, item, target] - problem.embodied[EMISSION, item, source])
    # Along, the legs between the two stops change. Direct, only their own two trips do.
    beyond, stride = (max(a, b), 1) if problem.along else (max(a, b) + 1, abs(a - b))
    for position in range(min(a, b), beyond, stride):
        place, end = route.tour[position], route.tour[position + 1] if problem.along else 0
        heavier = b < a if problem.along else position == b
        for sign, aboard in ((-1.0, route.aboard[place]), (1.0, route.aboard[place] + (load if heavier else -load))):
            if problem.along or aboard > problem.empty:
                trip_cost, trip_emission = figures(problem, problem.goods, route.goods_by[place], place, end, aboard)
                cost, emission = cost + sign * trip_cost, emission + sign * trip_emission
        route.clock.work += 2
    return cost, emission


@kernel
def _exchange_once(problem: Problem, tariff: Tariff, route: Route, rng: Rng) -> bool:
    objective, totals, tour = problem.objective, route.totals, route.tour
    size, items = totals.size, len(problem.weight)
    to_cap, to_limit = objective.cap - totals.emission, objective.limit - totals.emission
    slack = to_cap if objective.credit < objective.penalty and abs(to_cap) < to_limit else to_limit
    best, found = totals.score - problem.tolerance, (0, 0, 0, 0.0, 0.0, 0.0)
    everything = size * size * items
    for turn in range(min(everything, NEIGHBOURHOOD.exchanges)):
        draw = turn if everything <= NEIGHBOURHOOD.exchanges else below(rng, everything)
        item, source, target = draw % items, tour[1 + draw // items % size], tour[1 + draw // items // size]
        most = movable(problem, route, item, source, target)
        if not problem.empty_stops and most > 0 and route.load[source] - most * problem.weight[item] < problem.empty:
            most -= 1
        if source == target or most == 0:
            continue
        units = 1.0
        for attempt in range(3):  # One unit, and then as many as reach the kink, rounded both ways.
            cost, emission = exchange_effect(problem, route, item, source, target, units)
            value = score(objective, totals.cost + cost, totals.emission + emission)
            if cost < math.inf and value < best:
                best, found = value, (item, source, target, units, cost, emission)
            if units >= most or cost == math.inf or (attempt == 0 and (value >= totals.score or emission == 0)):
                break
            units = units + 1 if attempt else min(most, max(2.0, np.floor(slack / emission)))
    item, source, target, units, cost, emission = found
    if units:
        move(problem, tariff, route, item, source, target, units)
        totals.cost, totals.emission, totals.score = totals.cost + cost, totals.emission + emission, best
    return units > 0


@kernel
def fit_to_cap(problem: Problem, tariff: Tariff, route: Route, rng: Rng) -> float:
    """Exchange units while the true score of a settled route falls. Returns that score."""
    if not problem.covering and route.totals.short == 0:
        for _ in range(QUANTITIES.cap_passes):
            if not _exchange_once(problem, tariff, route, rng):
                break
    return route.totals.score
