"""Running the algorithms without local search: from their orders of all markets to scored routes."""

from solver.genetic.baselines import Generation, breed, new_generation, shuffle
from solver.genetic.register import printed_register
from solver.jit.decorators import entry, kernel
from solver.jit.reference import by_reference
from solver.model.case import Case, Ints
from solver.model.setting import Goal
from solver.options import Options
from solver.search.tour import link
from solver.single_tour.freight.repair import basket, largest_load
from solver.single_tour.route import clear, copy, priced_value, reload_all
from solver.single_tour.setup import new_search, register_inputs
from solver.single_tour.state import BEST, WORKING, Search
from solver.single_tour.trips import set_shadow_price
from solver.single_tour.vehicles import choose_vehicles

GENERATIONS = 1000
"""Before a fresh start: the top of the paper's range."""


def prepare(case: Case, goal: Goal, shipping: str, options: Options) -> tuple[Search, Generation]:
    search = new_search(case, goal, shipping, options.seed, parents=0)
    register = printed_register(*register_inputs(search.problem))
    return search, new_generation(options.name, register, search.tariff.legs, search.clock, search.rng)


def work_factor(search: Search, generation: Generation, effort: float) -> float:
    """They always get the usual work."""
    return 1.0


@kernel
def decode(search: Search, order: Ints) -> int:
    """Visit markets in order, buying all that is missing, until nothing is. Returns how many it took.

    Markets that add nothing are skipped. Where goods move for nothing, each item is bought where it is cheapest.
    """
    problem, tariff = search.problem, search.tariff
    route, cover, taken = search.route, search.cover, 0
    clear(problem, route, search.store)
    missing = 0.0
    for demand in problem.demand:
        missing += demand
    for row in range(len(route.unmet)):
        route.unmet[row] = cover.need[row]
    while missing > 0 and taken < len(order):
        market, before = order[taken], missing
        taken += 1
        if problem.covering:
            for offer in range(cover.start[market], cover.start[market + 1]):
                row = cover.rows[offer]
                supplied = min(route.unmet[row], cover.amounts[offer])
                route.unmet[row] -= supplied
                if cover.step[row] == 0:
                    missing -= supplied
            search.clock.work += (cover.start[market + 1] - cover.start[market]) // 6
        else:
            basket(problem, route, search.buyer, market, largest_load(problem), generous=False, take=True)
            missing = 0.0
            for lack in route.missing:
                missing += lack
        if missing < before or problem.covering:
            link(route, market, after=route.totals.size)
    for row in range(len(route.unmet)):
        route.totals.bill += cover.step[row] * route.unmet[row]
    route.totals.short = missing
    reload_all(problem, tariff, route)
    priced_value(problem, tariff, route)
    choose_vehicles(problem, tariff, route, search.knapsack, leeway=0.0)
    search.clock.work += (len(order) + search.store.numbers.shape[1]) // 8
    return taken


@entry
def evolve(arrays: Search, members: Generation, until: int, last: bool) -> None:
    """Breed whole generations until the work clock reads `until`."""
    search, generation = by_reference(arrays), by_reference(members)
    set_shadow_price(search.problem, search.tariff, search.annealing.shadow_price)
    while search.clock.work < until or generation.progress.number == 0:
        age = generation.progress.number % GENERATIONS
        if age:
            breed(generation, age)
        for member in range(len(generation.orders)):
            if age == 0:
                shuffle(generation, generation.orders[member])
            generation.used[member] = decode(search, generation.orders[member])
            generation.scores[member] = search.route.totals.score
            if search.route.totals.score < search.store.totals[BEST].score:
                copy(search.store, WORKING, BEST)
                search.clock.improved_at = search.clock.work
        generation.progress.number += 1
