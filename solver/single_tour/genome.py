"""A route as a chromosome: the child is the working route, and the others are the store's slots from BEST on."""

from solver.genetic import chromosome
from solver.genetic.chromosome import Chromosomes, loads_of
from solver.genetic.population import Genome
from solver.jit.interface import implements
from solver.model.case import Floats
from solver.search.fleet import COST, PER_DISTANCE
from solver.search.tour import link
from solver.single_tour.freight.repair import basket, largest_load
from solver.single_tour.route import activate, book, clear, copy, least_detour
from solver.single_tour.state import BEST, WORKING, Problem, Search
from solver.single_tour.tour.three_opt import perturb_order

LEFT_TO_REPAIR = 0.1
"""The share of the demand that a new child of the covering search may lack: rare items are better fetched."""


def genome_of(search: Search) -> Genome:
    problem, route, store = search.problem, search.route, search.store
    return Genome(
        child=Chromosomes(route.totals, route.tour, route.position),
        stored=Chromosomes(store.totals[BEST:], store.tour[BEST:], store.position[BEST:]),
        near=problem.near,
        loads=loads_of(problem.goods.capacity, problem.demand * problem.weight, bent=problem.bent, along=problem.along),
        tolerance=problem.tolerance,
        rng=search.rng,
    )


def register_inputs(problem: Problem) -> tuple[Floats, Floats]:
    """Each leg's cost by the mean travel vehicle, and each place's stock."""
    travel = problem.travel
    leg_cost = problem.distance * travel.terms[:, COST, PER_DISTANCE].mean()
    if travel.surcharge.size:
        leg_cost += travel.surcharge.mean(axis=0)
    return leg_cost, problem.stock.sum(axis=0)


@implements(chromosome.clear, Search)
def _clear(search: Search) -> None:
    clear(search.problem, search.route, search.store)


@implements(chromosome.mark_changed, Search)
def _mark_changed(search: Search, place: int) -> None:
    activate(search.route, place)


@implements(chromosome.buy_missing, Search)
def _buy_missing(search: Search, market: int, limit: float) -> bool:
    route, cover = search.route, search.cover
    if search.problem.covering:
        for entry in range(cover.start[market], cover.start[market + 1]):
            route.unmet[cover.rows[entry]] -= cover.amounts[entry]
        missing = total = 0.0
        for row in range(len(cover.step)):
            if cover.step[row] == 0:
                missing += max(cover.need[row] + route.unmet[row], 0.0)
                total += cover.need[row]
        return missing > LEFT_TO_REPAIR * total
    basket(search.problem, route, search.buyer, market, limit, generous=False, take=True)
    is_lacking = False
    for missing in route.missing:
        is_lacking |= missing > 0
    return is_lacking


@implements(chromosome.inherit, Search)
def _inherit(search: Search, parent: int, market: int) -> None:
    bought, places = search.store.numbers[BEST + parent], len(search.route.position)
    for item in range(len(search.route.missing)):
        units = bought[item * places + market]
        if units:
            book(search.problem, search.route, market, item, units)


@implements(chromosome.add_market, Search)
def _add_market(search: Search, market: int) -> None:
    problem, route = search.problem, search.route
    link(route, market, after=least_detour(search.tariff, route, market)[1])
    activate(route, market)
    if not problem.covering:
        basket(problem, route, search.buyer, market, largest_load(problem), generous=True, take=True)


@implements(chromosome.unload, Search)
def _unload(search: Search, market: int) -> None:
    for item in range(len(search.route.missing)):
        book(search.problem, search.route, market, item, -search.route.bought[item, market])


@implements(chromosome.reorder, Search)
def _reorder(search: Search) -> None:
    perturb_order(search.problem, search.tariff, search.route, search.rng)


@implements(chromosome.save, Search)
def _save(search: Search, slot: int) -> None:
    copy(search.store, WORKING, BEST + slot)


@implements(chromosome.recall, Search)
def _recall(search: Search, slot: int) -> None:
    copy(search.store, BEST + slot, WORKING)
