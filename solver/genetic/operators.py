"""The paper's four operators, as `qiga` uses them. The child that they leave need not meet the demand."""

import math
from typing import Any

from solver.genetic import chromosome
from solver.genetic.chromosome import FIRST_MEMBER
from solver.genetic.parameters import INITIALISATION, VARIATION
from solver.genetic.population import Genome, Population, beta_squared
from solver.jit.decorators import inline, kernel
from solver.jit.rng import below, chance, uniform
from solver.search.tour import any_stop, any_unvisited, link, nearby, unlink

LARGEST_EXPONENT = 50.0


@kernel
def _draw_load_limit(genome: Genome) -> float:
    """For the stops of one child. Many small loads make quite another plan than few large."""
    loads, rng, markets = genome.loads, genome.rng, len(genome.near) - 1
    if not chance(rng, INITIALISATION.limited_children) or loads.along:
        return loads.largest
    if loads.bent:
        return min(loads.largest, loads.total / markets * (1 + INITIALISATION.load_spread * uniform(rng)))
    return loads.capacity[below(rng, len(loads.capacity))]


@kernel
def _observe(population: Population, here: int) -> int:
    """Draw the next stop from the nearest unvisited markets, by their qubits. 0 if there is none."""
    genome, chosen, total = population.genome, 0, 0.0
    for rank in range(INITIALISATION.observed):
        other = nearby(genome, genome.child, here, visited=False, skip=rank)
        odds = INITIALISATION.least_odds + beta_squared(population, here, other) ** 8  # High qubits count far more.
        total += odds
        if chance(genome.rng, odds / total):
            chosen = other
    return chosen


@kernel
def quantum_initialisation(search: Any, population: Population) -> None:
    """Lay a tour by observing qubits: each leg is drawn by its β², until the stock meets the demand.

    The first market is drawn from the whole map, which spreads the population over its regions.
    """
    genome = population.genome
    child, rng, markets = genome.child, genome.rng, len(genome.near) - 1
    chromosome.clear(search)
    market = 1 + below(rng, markets)
    limit = _draw_load_limit(genome)
    while market:
        link(child, market, after=child.totals.size)
        chromosome.mark_changed(search, market)
        is_limited = chance(rng, INITIALISATION.limited_stops)
        if not chromosome.buy_missing(search, market, limit if is_limited else genome.loads.largest):
            break
        if population.operators.initialisation:
            market = _observe(population, market)
        else:
            market = nearby(genome, child, market, visited=False, skip=below(rng, markets - child.totals.size))


@kernel
def quantum_selection(population: Population) -> int:
    """The slot of the cheaper of two members; but the other is observed now and then if its mean β² is higher."""
    rng, totals, members = population.genome.rng, population.genome.stored.totals, population.progress.members
    one, other = FIRST_MEMBER + below(rng, members), FIRST_MEMBER + below(rng, members)
    if not population.operators.selection:
        return one
    if totals[other].score < totals[one].score:
        one, other = other, one
    if population.mean_beta[other] > population.mean_beta[one] and chance(rng, VARIATION.selection_by_beta):
        return other
    return one


@kernel
def _follower(genome: Genome, parent: int, place: int) -> int:
    """The market that `parent` visits after `place` (or else before it) and the child lacks, or 0."""
    tour, at = genome.stored.tour[parent], genome.stored.position[parent, place]
    if at < 0:
        return 0
    if genome.child.position[tour[at + 1]] < 0:
        return tour[at + 1]
    may_turn = at > 0 and not genome.loads.along
    return tour[at - 1] if may_turn and genome.child.position[tour[at - 1]] < 0 else 0


@kernel
def _resume(genome: Genome, parents: tuple[int, int, int], place: int) -> tuple[int, int]:
    """At a dead end: the nearest market that a parent has and the child lacks, and that parent."""
    for other in genome.near[place]:
        if genome.child.position[other] < 0:
            for parent in parents:
                if genome.stored.position[parent, other] > 0:
                    return int(other), parent
    return 0, 0


@kernel
def ivf_crossover(search: Any, population: Population, parents: tuple[int, int, int]) -> None:
    """Build a child from two parents and a surrogate: each next stop is one of theirs, drawn by β².

    A stop comes with its parent's purchases. The child ends when it is as long as the first parent.
    """
    genome = population.genome
    chromosome.clear(search)
    here, donor = 0, parents[0]
    for _ in range(genome.stored.totals[donor].size):
        market, giver, total = 0, donor, 0.0
        for parent in parents:
            other = _follower(genome, parent, here)
            if other:
                odds = VARIATION.least_odds + beta_squared(population, here, other)
                if parent == donor:
                    odds *= VARIATION.same_parent
                total += odds
                if uniform(genome.rng) * total < odds:
                    market, giver = other, parent
        if market == 0:
            market, giver = _resume(genome, parents, here)
            if market == 0:
                break
        if giver != donor or _follower(genome, donor, here) != market:
            chromosome.mark_changed(search, here)
            chromosome.mark_changed(search, market)
        link(genome.child, market, after=genome.child.totals.size)
        chromosome.inherit(search, giver, market)
        here, donor = market, giver
    chromosome.mark_changed(search, here)
    chromosome.mark_changed(search, 0)


@inline
def mutation_probability(generation: int) -> float:
    """A falling sigmoid: a young population explores, an old one refines."""
    age = (generation - VARIATION.mutation_midpoint) / VARIATION.mutation_width
    return VARIATION.mutation_rate / (1 + math.exp(min(age, LARGEST_EXPONENT)))


@kernel
def sigmoid_mutation(search: Any, genome: Genome, generation: int) -> bool:
    """Perhaps reorder the child, or add, drop or exchange a market. Returns whether it did."""
    child, rng = genome.child, genome.rng
    if not chance(rng, mutation_probability(generation)):
        return False
    adding, dropping = chance(rng, VARIATION.adding), chance(rng, VARIATION.dropping)
    victim = any_stop(child, rng)
    newcomer = any_unvisited(genome, child, rng, victim)
    if not (adding or dropping):
        chromosome.reorder(search)
    if adding and newcomer:
        chromosome.add_market(search, newcomer)
    if dropping and victim:
        chromosome.unload(search, victim)
        chromosome.mark_changed(search, child.tour[child.position[victim] - 1])
        unlink(child, victim)
    return True


@kernel
def breed(search: Any, population: Population) -> None:
    """Make the next child. A young population has no parents yet."""
    progress, operators = population.progress, population.operators
    if progress.since_improvement >= population.params.restart_after:
        progress.members = progress.generation = progress.since_improvement = 0
    if progress.generation < population.params.members:
        quantum_initialisation(search, population)
    else:
        mother = quantum_selection(population)
        if operators.crossover:
            father, surrogate = quantum_selection(population), quantum_selection(population)
            ivf_crossover(search, population, (mother, father, surrogate))
        else:
            chromosome.recall(search, mother)
        if operators.mutation:
            sigmoid_mutation(search, population.genome, progress.generation)
    progress.generation += 1
    progress.born += 1
