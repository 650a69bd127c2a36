"""The paper's four operators, as `qiga` uses them. The child that they leave need not meet the demand."""

import math

from solver.genetic.parameters import INITIALISATION, VARIATION
from solver.jit.decorators import inline, kernel
from solver.jit.rng import below, chance, uniform
from solver.model.case import Floats
from solver.search.tour import any_stop, any_unvisited, link, nearby, unlink
from solver.single_tour.breeding.population import Population, beta_squared
from solver.single_tour.freight.repair import basket, is_short, largest_load
from solver.single_tour.route import activate, book_exactly, clear, copy, least_detour
from solver.single_tour.state import POPULATION, WORKING, Problem, Search
from solver.single_tour.tour.three_opt import perturb_order

LARGEST_EXPONENT = 50.0


@kernel
def _weight_of(problem: Problem, units: Floats) -> float:
    total = 0.0
    for item in range(len(units)):
        total += units[item] * problem.weight[item]
    return total


@kernel
def _draw_load_limit(search: Search) -> float:
    """For the stops of one child. Many small loads make quite another plan than few large."""
    problem, rng, largest = search.problem, search.rng, largest_load(search.problem)
    if not chance(rng, INITIALISATION.limited_children) or problem.along:
        return largest
    if not problem.bent:
        return problem.goods.capacity[below(rng, len(problem.goods.capacity))]
    even_share = _weight_of(problem, problem.demand) / (len(problem.near) - 1)
    return min(largest, even_share * (1 + INITIALISATION.load_spread * uniform(rng)))


@kernel
def _buy_missing(search: Search, market: int, limit: float) -> bool:
    """Buy what a new stop has of the missing items, up to a load of `limit`. Returns whether more stops are needed."""
    route, cover = search.route, search.cover
    if not search.problem.covering:
        basket(search.problem, route, search.buyer, market, limit, generous=False, take=True)
        return is_short(route)
    for entry in range(cover.start[market], cover.start[market + 1]):
        route.unmet[cover.rows[entry]] -= cover.amounts[entry]
    missing = total = 0.0
    for row in range(len(cover.step)):
        if cover.step[row] == 0:
            missing += max(cover.need[row] + route.unmet[row], 0.0)
            total += cover.need[row]
    return missing > INITIALISATION.left_to_repair * total


@inline
def _extend(search: Search, market: int, backwards: bool) -> None:
    """Add a stop at the end of the child at which it grows."""
    link(search.route, market, after=0 if backwards else search.route.totals.size)


@kernel
def _observe(search: Search, population: Population, here: int) -> int:
    """Draw the next stop from the nearest unvisited markets, by their qubits. 0 if there is none."""
    chosen, total = 0, 0.0
    for rank in range(INITIALISATION.observed):
        other = nearby(search.problem, search.route, here, visited=False, skip=rank)
        odds = INITIALISATION.least_odds + beta_squared(population, here, other) ** population.params.sharpness
        total += odds
        if chance(search.rng, odds / total):
            chosen = other
    return chosen


@kernel
def quantum_initialisation(search: Search, population: Population) -> None:
    """Lay a tour by observing qubits: each leg is drawn by its β², until the stock meets the demand.

    The first market is drawn from the whole map, which spreads the population over its regions. A tour that
    grows backwards starts at the depot instead, so that its dearest legs are chosen while all markets are free.
    """
    problem, child, rng, markets = search.problem, search.route, search.rng, len(search.problem.near) - 1
    clear(problem, child, search.store)
    backwards, forward_share = population.params.backwards, population.params.forward_founders
    if forward_share and chance(rng, forward_share):
        backwards = False
    market = _observe(search, population, 0) if backwards else 1 + below(rng, markets)
    limit = _draw_load_limit(search)
    while market:
        _extend(search, market, backwards)
        activate(child, market)
        is_limited = chance(rng, INITIALISATION.limited_stops)
        if not _buy_missing(search, market, limit if is_limited else largest_load(problem)):
            break
        if population.operators.initialisation:
            market = _observe(search, population, market)
        else:
            market = nearby(problem, child, market, visited=False, skip=below(rng, markets - child.totals.size))


@kernel
def quantum_selection(search: Search, population: Population) -> int:
    """The slot of the cheaper of two members; but the other is observed now and then if its mean β² is higher."""
    rng, totals, members = search.rng, search.store.totals, population.progress.members
    one, other = POPULATION + below(rng, members), POPULATION + below(rng, members)
    if not population.operators.selection:
        return one
    if totals[other].score < totals[one].score:
        one, other = other, one
    if population.mean_beta[other] > population.mean_beta[one] and chance(rng, VARIATION.selection_by_beta):
        return other
    return one


@kernel
def _follower(search: Search, parent: int, place: int, backwards: bool) -> int:
    """The market that the child lacks and `parent` has next to `place`, first in the way of growth; or 0."""
    tour, at = search.store.tour[parent], search.store.position[parent, place]
    if at < 0:
        return 0
    ahead, behind = tour[at + 1], tour[at - 1 if at else search.store.totals[parent].size]
    if backwards:
        ahead, behind = behind, ahead
    if search.route.position[ahead] < 0:
        return ahead
    may_turn = at > 0 and (backwards or not search.problem.along)
    return behind if may_turn and search.route.position[behind] < 0 else 0


@kernel
def _resume(search: Search, parents: tuple[int, int, int], place: int) -> tuple[int, int]:
    """At a dead end: the nearest market that a parent has and the child lacks, and that parent."""
    for other in search.problem.near[place]:
        if search.route.position[other] < 0:
            for parent in parents:
                if search.store.position[parent, other] > 0:
                    return int(other), parent
    return 0, 0


@kernel
def _is_complete(search: Search, population: Population, mother: int, donor: int, here: int) -> bool:
    """Whether the child is as long as its mother or, with a `load_slack`, has about the load that is needed.

    Within the slack it ends where its donor leaves the depot, so that it inherits a short first leg.
    """
    problem, child, store = search.problem, search.route, search.store
    if not population.params.load_slack:
        return child.totals.size >= store.totals[mother].size
    lack = _weight_of(problem, child.missing) / _weight_of(problem, problem.demand) / population.params.load_slack
    return lack < -1 or (lack < 1 and store.position[donor, here] == 1)


@kernel
def ivf_crossover(search: Search, population: Population, parents: tuple[int, int, int]) -> None:
    """Build a child from two parents and a surrogate: each next stop is one of theirs, drawn by β².

    A stop comes with its parent's purchases.
    """
    child, backwards, places = search.route, population.params.backwards, len(search.route.position)
    clear(search.problem, child, search.store)
    here, donor = 0, parents[0]
    while not _is_complete(search, population, parents[0], donor, here):
        market, giver, total = 0, donor, 0.0
        for parent in parents:
            other = _follower(search, parent, here, backwards)
            if other:
                odds = VARIATION.least_odds + beta_squared(population, here, other)
                if parent == donor:
                    odds *= population.params.same_parent
                total += odds
                if uniform(search.rng) * total < odds:
                    market, giver = other, parent
        if market == 0:
            market, giver = _resume(search, parents, here)
            if market == 0:
                break
        if giver != donor or _follower(search, donor, here, backwards) != market:
            activate(child, here)
            activate(child, market)
        _extend(search, market, backwards)
        for item in range(len(child.missing)):
            book_exactly(search.problem, child, market, item, search.store.numbers[giver, item * places + market])
        here, donor = market, giver
    activate(child, here)
    activate(child, 0)


@inline
def mutation_probability(generation: int) -> float:
    """A falling sigmoid: a young population explores, an old one refines."""
    age = (generation - VARIATION.mutation_midpoint) / VARIATION.mutation_width
    return VARIATION.mutation_rate / (1 + math.exp(min(age, LARGEST_EXPONENT)))


@kernel
def sigmoid_mutation(search: Search, generation: int) -> bool:
    """Perhaps reorder the child, or add, drop or exchange a market. Returns whether it did."""
    problem, child, rng = search.problem, search.route, search.rng
    if not chance(rng, mutation_probability(generation)):
        return False
    adding, dropping = chance(rng, VARIATION.adding), chance(rng, VARIATION.dropping)
    victim = any_stop(child, rng)
    newcomer = any_unvisited(problem, child, rng, victim)
    if not (adding or dropping):
        perturb_order(problem, search.tariff, child, rng)
    if adding and newcomer:
        link(child, newcomer, after=least_detour(search.tariff, child, newcomer)[1])
        activate(child, newcomer)
        if not problem.covering:
            basket(problem, child, search.buyer, newcomer, largest_load(problem), generous=True, take=True)
    if dropping and victim:
        for item in range(len(child.missing)):
            book_exactly(problem, child, victim, item, 0.0)
        activate(child, child.tour[child.position[victim] - 1])
        unlink(child, victim)
    return True


@kernel
def breed(search: Search, population: Population) -> None:
    """Make the next child. A young population has no parents yet."""
    progress, operators = population.progress, population.operators
    if progress.since_improvement >= population.params.restart_after:
        progress.members = progress.generation = progress.since_improvement = 0
    search.annealing.is_bred = operators.population and progress.generation >= population.params.members
    if not search.annealing.is_bred:
        quantum_initialisation(search, population)
    else:
        mother = quantum_selection(search, population)
        if operators.crossover:
            father, surrogate = quantum_selection(search, population), quantum_selection(search, population)
            ivf_crossover(search, population, (mother, father, surrogate))
        else:
            copy(search.store, mother, WORKING)
        if operators.mutation:
            sigmoid_mutation(search, progress.generation)
    progress.generation += 1
    progress.born += 1
