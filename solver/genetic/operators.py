"""The paper's four operators, as `qiga` uses them. The child that they leave need not meet the demand."""

import math

from solver.genetic.parameters import VARIATION
from solver.genetic.population import (
    Population,
    beta_squared,
    member_bought,
    member_position,
    member_score,
    member_stop,
)
from solver.jit.decorators import inline, kernel
from solver.jit.rng import Rng, below, chance, uniform
from solver.single_tour.freight.repair import basket, largest_load, some_load_limit
from solver.single_tour.route import activate, book, clear, copy, least_detour, link, unlink
from solver.single_tour.state import POPULATION, WORKING, Problem, Route, Search, Store
from solver.single_tour.tour.neighbours import any_stop, any_unvisited, nearby
from solver.single_tour.tour.three_opt import perturb_order


@inline
def _append(route: Route, market: int) -> None:
    link(route, market, route.totals.size)


@kernel
def _lack(search: Search, market: int, limit: float) -> bool:
    """Buy what `market` has of the missing items, up to a load of `limit`. Returns whether any is still missing."""
    route = search.route
    lacking = False
    if search.problem.covering:
        for entry in range(search.cover.start[market], search.cover.start[market + 1]):
            route.unmet[search.cover.rows[entry]] -= search.cover.amounts[entry]
        missing = total = 0.0
        for row in range(len(search.cover.step)):
            if search.cover.step[row] == 0:
                missing, total = (
                    missing + max(search.cover.need[row] + route.unmet[row], 0.0),
                    total + search.cover.need[row],
                )
        return missing > 0.1 * total  # Rare items are better fetched than waited for.
    basket(search.problem, route, search.buyer, market, limit, False, True)
    for missing in route.missing:
        lacking |= missing > 0
    return lacking


@kernel
def quantum_initialisation(search: Search, population: Population) -> None:
    """Lay a tour by observing qubits: each leg is drawn by its β², until the stock meets the demand.

    The first market is drawn from the whole map, which spreads the population over its regions.
    """
    problem, route, rng = search.problem, search.route, search.rng
    clear(problem, route, search.store)
    markets, quantum = len(route.position) - 1, population.operators.initialisation
    market, limit = 1 + below(rng, markets), largest_load(problem)
    if chance(rng, 0.6) and not problem.along:  # Many small loads make quite another plan than few large.
        total = 0.0
        for item in range(len(problem.demand)):
            total += problem.demand[item] * problem.weight[item]
        limit = (
            min(limit, total / markets * (1 + 2 * uniform(rng)))
            if problem.bent
            else some_load_limit(problem, route, rng)
        )
    while market:
        _append(route, market)
        activate(route, market)
        if not _lack(search, market, limit if chance(rng, 0.8) else largest_load(problem)):
            break
        here, total = market, 0.0
        market = 0 if quantum else nearby(problem, route, here, False, below(rng, markets - route.totals.size))
        for rank in range(VARIATION.observed if quantum else 0):
            other = nearby(problem, route, here, False, rank)
            odds = 1e-9 + beta_squared(population, here, other) ** 8
            total += odds
            if chance(rng, odds / total):
                market = other


@kernel
def quantum_selection(store: Store, rng: Rng, population: Population) -> int:
    """The cheaper of two members; but the other is observed now and then if its mean β² is higher."""
    one, other = below(rng, population.progress.members), below(rng, population.progress.members)
    if not population.operators.selection:
        return one
    if member_score(store, other) < member_score(store, one):
        one, other = other, one
    return other if population.mean_beta[other] > population.mean_beta[one] and chance(rng, 0.25) else one


@kernel
def _follower(problem: Problem, route: Route, store: Store, parent: int, place: int) -> int:
    """The market that `parent` visits after `place` (or else before it) and the child lacks, or 0."""
    at = member_position(route, store, parent, place)
    if at >= 0:
        for position in (at + 1, at + 1 if problem.along or at == 0 else at - 1):
            if route.position[member_stop(store, parent, position)] < 0:
                return member_stop(store, parent, position)
    return 0


@kernel
def _resume(problem: Problem, route: Route, store: Store, parents: tuple[int, int, int], place: int) -> tuple[int, int]:
    """At a dead end: the nearest market that a parent has and the child lacks, and that parent."""
    for other in problem.near[place]:
        if route.position[other] < 0:
            for parent in parents:
                if member_position(route, store, parent, other) > 0:
                    return int(other), parent
    return 0, 0


@kernel
def ivf_crossover(search: Search, population: Population, parents: tuple[int, int, int]) -> None:
    """Build a child from two parents and a surrogate: each next stop is one of theirs, drawn by β².

    A stop comes with its parent's purchases. The child ends when it is as long as the first parent.
    """
    problem, route, store = search.problem, search.route, search.store
    clear(problem, route, store)
    here, donor = 0, parents[0]
    for _ in range(store.totals[POPULATION + donor].size):
        market, giver, total = 0, donor, 0.0
        for parent in parents:
            other = _follower(problem, route, store, parent, here)
            if other:
                odds = (0.01 + beta_squared(population, here, other)) * (
                    VARIATION.same_parent if parent == donor else 1.0
                )
                total += odds
                if uniform(search.rng) * total < odds:
                    market, giver = other, parent
        if market == 0:
            market, giver = _resume(problem, route, store, parents, here)
            if market == 0:
                break
        if giver != donor or _follower(problem, route, store, donor, here) != market:
            activate(route, here)
            activate(route, market)
        _append(route, market)
        for item in range(len(route.missing)):
            if member_bought(route, store, giver, item, market):
                book(problem, route, market, item, member_bought(route, store, giver, item, market))
        here, donor = market, giver
    activate(route, here)
    activate(route, 0)


@inline
def mutation_probability(generation: int) -> float:
    """A falling sigmoid: a young population explores, an old one refines."""
    return VARIATION.mutation_rate / (
        1 + math.exp(min((generation - VARIATION.mutation_midpoint) / VARIATION.mutation_width, 50.0))
    )


@kernel
def sigmoid_mutation(search: Search, generation: int) -> bool:
    """Perhaps reorder the child, or add, drop or exchange a market. Returns whether it did."""
    problem, route, rng = search.problem, search.route, search.rng
    if not chance(rng, mutation_probability(generation)):
        return False
    adding, dropping, victim = chance(rng, 0.5), chance(rng, 0.5), any_stop(route, rng)
    newcomer = any_unvisited(problem, route, rng, victim)
    if not (adding or dropping):
        perturb_order(problem, search.tariff, route, rng)
    if adding and newcomer:
        link(route, newcomer, least_detour(search.tariff, route, newcomer)[1])
        activate(route, newcomer)
        if not problem.covering:
            basket(problem, route, search.buyer, newcomer, largest_load(problem), True, True)
    if dropping and victim:
        for item in range(len(route.missing)):
            book(problem, route, victim, item, -route.bought[item, victim])
        activate(route, route.tour[route.position[victim] - 1])
        unlink(route, victim)
    return True


@kernel
def breed(search: Search, population: Population) -> None:
    """Make the next child in the working route. A young population has no parents yet."""
    store, rng, progress, operators = search.store, search.rng, population.progress, population.operators
    if progress.since_improvement >= population.restart_after:
        progress.members = progress.generation = progress.since_improvement = 0
    if progress.generation < len(population.mean_beta):
        quantum_initialisation(search, population)
    else:
        mother = quantum_selection(store, rng, population)
        if operators.crossover:
            father, surrogate = quantum_selection(store, rng, population), quantum_selection(store, rng, population)
            ivf_crossover(search, population, (mother, father, surrogate))
        else:
            copy(store, POPULATION + mother, WORKING)
        if operators.mutation:
            sigmoid_mutation(search, progress.generation)
    progress.generation += 1
    progress.born += 1
