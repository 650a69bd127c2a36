"""The quantum-inspired genetic algorithm: steady state, with local search on every child, and restarts."""

import numpy as np

from solver.genetic.operators import breed
from solver.genetic.parameters import BREEDING, LONG_TOUR_PLACES, LONG_TOURS, PopulationParams
from solver.genetic.population import PROGRESS, Operators, Population, admit, rotate
from solver.genetic.register import rescaled_register
from solver.jit.decorators import entry, kernel
from solver.jit.reference import by_reference
from solver.model.case import Case
from solver.model.setting import Goal
from solver.options import OPERATORS, Options
from solver.single_tour.annealing import adapt_price, begin_run, begin_true_run, improve, score_record, take_step
from solver.single_tour.covering.bill import count_cover
from solver.single_tour.covering.moves import add_drop
from solver.single_tour.freight.empty_stops import close_empty_stops
from solver.single_tour.freight.repair import restock
from solver.single_tour.route import clear_tabu, copy, priced_value, reload_all
from solver.single_tour.setup import new_search
from solver.single_tour.state import BEST, CHILD, INFEASIBLE, WORKING, Search
from solver.single_tour.trips import set_price
from solver.single_tour.vehicles import choose_vehicles


def prepare(case: Case, goal: Goal, shipping: str, options: Options) -> tuple[Search, Population]:
    places, is_bent = len(case.places), any(v.cost.is_bent or v.emission.is_bent for v in case.goods_vehicles)
    has_choice = bool((case.stock.sum(axis=0) > case.demand).any())
    is_long = shipping == "along" and bool(case.goods_vehicles) and has_choice and not is_bent
    breeding = LONG_TOURS if is_long and places > LONG_TOUR_PLACES else BREEDING
    search = new_search(case, goal, shipping, options.seed, breeding.members)
    return search, new_population(search, breeding, options)


def new_population(search: Search, breeding: PopulationParams, options: Options) -> Population:
    places = len(search.route.position)
    return Population(
        register=rescaled_register(search.problem),
        learnt=np.zeros((places, places), np.float32),
        mean_beta=np.zeros(breeding.members),
        progress=np.zeros(1, PROGRESS)[0],
        steps_per_child=20 + int(breeding.steps_per_place * places * min(40 + places, 240) / 240),
        restart_after=breeding.restart_after,
        operators=Operators(*(name not in options.without for name in OPERATORS)),
    )


@kernel
def _make_child(search: Search, population: Population) -> None:
    """Make the next child, and complete it to meet the demand."""
    problem, tariff, route, rng = search.problem, search.tariff, search.route, search.rng
    breed(search, population)
    clear_tabu(route)
    reload_all(problem, tariff, route)
    if problem.covering:
        count_cover(route, search.cover)
        add_drop(problem, tariff, route, search.cover, rng, 0.0, 0.0)
    else:
        restock(problem, tariff, route, search.buyer, rng, 0, True, 0)


@kernel
def _next_run(search: Search, population: Population) -> None:
    """Close a run and open the next: on the true objective if the child needs one, else with a new child."""
    problem = search.problem
    searching = population.operators.local_search
    set_price(problem, search.tariff, search.annealing.shadow)
    if population.progress.born:
        score_record(search)
        if (
            searching
            and not (problem.flat or search.annealing.true_objective)
            and begin_true_run(search, 60 + population.steps_per_child // 4)
        ):
            return
        copy(search.store, CHILD, WORKING)
        admit(problem, search.route, search.store, population)
        if population.operators.rotation:
            rotate(search.store, population)
    _make_child(search, population)
    if searching:
        improve(problem, search.tariff, search.route, search.cover, search.rng)
    close_empty_stops(problem, search.tariff, search.route)
    begin_run(search, population.steps_per_child if searching else 0)


@entry
def evolve(arrays: Search, population: Population, until: int, last: bool) -> None:
    """Search until the work clock reads `until`. The `last` call also scores the unfinished child."""
    search, breeding = by_reference(arrays), by_reference(population)
    while search.clock.work < until:
        if search.annealing.steps_left:
            take_step(search)
        else:
            _next_run(search, breeding)
            search.clock.work += 50
    if last:
        score_record(search)
        copy(search.store, CHILD, WORKING)
        for _ in range(BREEDING.price_rises):
            if (
                min(search.route.totals.score, search.store.totals[BEST].score) < INFEASIBLE
                or not population.operators.local_search
            ):
                break
            reload_all(search.problem, search.tariff, search.route)
            adapt_price(search)
            priced_value(search.problem, search.tariff, search.route)
            choose_vehicles(search.problem, search.tariff, search.route, search.knapsack, 0.0)
        if search.route.totals.score < search.store.totals[BEST].score:
            copy(search.store, WORKING, BEST)
