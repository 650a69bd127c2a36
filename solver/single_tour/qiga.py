"""The quantum-inspired genetic algorithm: steady state, with local search on every child, and restarts."""

import math
from typing import NamedTuple

from solver.genetic.parameters import BREEDING, LONG_ORDERS, LONG_TOURS, MOST_MEMBERS, PopulationParams
from solver.genetic.register import rescaled_register
from solver.jit.decorators import entry, kernel
from solver.jit.reference import by_reference
from solver.model.case import Case
from solver.model.setting import Goal
from solver.options import Options
from solver.search.cases import is_bent
from solver.search.violation import Violation, is_feasible, violation_of
from solver.single_tour.annealing import begin_run, begin_true_run, score_record, take_step
from solver.single_tour.breeding.operators import breed
from solver.single_tour.breeding.population import Population, admit, is_breakthrough, new_population
from solver.single_tour.covering.bill import count_cover
from solver.single_tour.covering.moves import add_drop
from solver.single_tour.freight.empty_stops import close_empty_stops
from solver.single_tour.freight.repair import restock
from solver.single_tour.route import clear_tabu, copy, priced_value, reload_all
from solver.single_tour.setup import new_search, register_inputs
from solver.single_tour.shadow_price import adapt_shadow_price, improve
from solver.single_tour.state import BEST, CHILD, WORKING, Search
from solver.single_tour.trips import set_shadow_price
from solver.single_tour.vehicles import choose_vehicles
from solver.single_tour.work import LONG_TOUR_PLACES, STOPPING, has_plan


class EducationParams(NamedTuple):
    """The local search that each child gets."""

    least_steps: int = 20
    steps_per_place: float = 6.0  # besides
    full_places: int = 200  # smaller cases take fewer for each place, down to none at minus `ramp` places
    ramp: int = 40
    least_true_steps: int = 60  # of the run on the true objective
    steps_per_true_step: int = 4
    price_rises: int = 12  # of the shadow price, at the end of a search that was cut short before it met the limit
    work_per_run: int = 50


EDUCATION = EducationParams()


def _breeding(case: Case, shipping: str, effort: float) -> PopulationParams:
    """The population that suits a case. That for long tours is as large as the work can bring to agree."""
    places = len(case.places)
    if shipping != "along" or not case.goods_vehicles or is_bent(case) or places <= LONG_TOUR_PLACES:
        return BREEDING
    if (case.stock.sum(axis=0) == case.demand).all():
        return LONG_ORDERS if len(case.goods_vehicles) == 1 else BREEDING
    scale = math.sqrt(effort * min(1.0, EDUCATION.full_places / places))
    members = min(max(round(scale * LONG_TOURS.members), BREEDING.members), MOST_MEMBERS)
    return LONG_TOURS._replace(members=members, restart_after=LONG_TOURS.restart_after * members // LONG_TOURS.members)


def _steps_per_child(places: int, breeding: PopulationParams, options: Options) -> int:
    """Short runs pay only where children inherit, so independent restarts always get the usual length."""
    if breeding.founder_steps and "population" not in options.without:
        return int(breeding.founder_steps * places)
    size, full_size = EDUCATION.ramp + min(places, EDUCATION.full_places), EDUCATION.ramp + EDUCATION.full_places
    return EDUCATION.least_steps + int(EDUCATION.steps_per_place * places * size / full_size)


def prepare(case: Case, goal: Goal, shipping: str, options: Options) -> tuple[Search, Population]:
    breeding = _breeding(case, shipping, options.effort)
    search = new_search(case, goal, shipping, options.seed, breeding.members)
    search.annealing["steps_per_child"] = _steps_per_child(len(case.places), breeding, options)
    register = rescaled_register(*register_inputs(search.problem))
    return search, new_population(register, breeding, options)


def work_factor(search: Search, population: Population, effort: float) -> float:
    """The multiple of the usual work: less once children keep arriving at the best plan, more while none has."""
    if violation_of(search.store.totals[BEST]["score"]) in (Violation.NEAR_LIMIT, Violation.PURCHASES):
        return max(STOPPING.without_plan * min(effort, 1.0), STOPPING.unconfirmed)  # A brief search stays brief.
    matches, independent = population.progress["matches"], population.progress["independent_matches"]
    is_deceptive = search.problem.tiered and has_plan(search)  # Capacities lure many children to one wrong plan.
    enough = STOPPING.matches if is_deceptive else STOPPING.independent_matches
    if matches >= STOPPING.matches and independent >= enough:
        return STOPPING.least_share
    return 1.0 if independent else STOPPING.unconfirmed


@kernel
def _make_child(search: Search, population: Population) -> None:
    """Make the next child, and complete it to meet the demand."""
    problem, tariff, route, rng = search.problem, search.tariff, search.route, search.rng
    breed(search, population)
    clear_tabu(route)
    reload_all(problem, tariff, route)
    if problem.covering:
        count_cover(route, search.cover)
        add_drop(problem, tariff, route, search.cover, rng, shortage_penalty=0.0, blink=0.0)
    else:
        restock(problem, tariff, route, search.buyer, rng, centre=0, top_up=True, spared=0)


@kernel
def _share_of(search: Search, population: Population, steps: int) -> int:
    """How many of a founder's steps this child gets."""
    return int(population.params.bred_share * steps) if search.annealing.is_bred else steps


@kernel
def _next_run(search: Search, population: Population) -> None:
    """Close a run and open the next: on the true objective if the child needs one, else with a new child."""
    problem, run, searching = search.problem, search.annealing, population.operators.local_search
    set_shadow_price(problem, search.tariff, run.shadow_price)
    if population.progress.born:
        score_record(search)
        true_steps = EDUCATION.least_true_steps + run.steps_per_child // EDUCATION.steps_per_true_step
        true_steps = _share_of(search, population, true_steps)
        if searching and not (problem.flat or run.true_objective) and begin_true_run(search, true_steps):
            return
        copy(search.store, CHILD, WORKING)
        if is_breakthrough(search):
            search.clock.improved_at = search.clock.work
        admit(search, population)
    _make_child(search, population)
    if searching:
        improve(search)
    close_empty_stops(problem, search.tariff, search.route)
    begin_run(search, _share_of(search, population, run.steps_per_child) if searching else 0)


@kernel
def _finish(search: Search, population: Population) -> None:
    """Score the unfinished child. While there is no plan at all, raise its shadow price."""
    problem, tariff, route, store = search.problem, search.tariff, search.route, search.store
    score_record(search)
    copy(store, CHILD, WORKING)
    for _ in range(EDUCATION.price_rises):
        if is_feasible(min(route.totals.score, store.totals[BEST].score)) or not population.operators.local_search:
            break
        reload_all(problem, tariff, route)
        adapt_shadow_price(search)
        priced_value(problem, tariff, route)
        choose_vehicles(problem, tariff, route, search.knapsack, leeway=0.0)
    if route.totals.score < store.totals[BEST].score:
        copy(store, WORKING, BEST)


@entry
def evolve(arrays: Search, members: Population, until: int, last: bool) -> None:
    """Search until the work clock reads `until`. The `last` call also scores the unfinished child."""
    search, population = by_reference(arrays), by_reference(members)
    while search.clock.work < until:
        if search.annealing.steps_left:
            take_step(search)
        else:
            _next_run(search, population)
            search.clock.work += EDUCATION.work_per_run
    if last:
        _finish(search, population)
