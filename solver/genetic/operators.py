"""The paper's four operators, as `qiga` uses them. Each leaves a child that `complete` makes a plan."""

import math

from solver.genetic.population import Population, member_bought, member_position, member_score, member_stop
from solver.jit.decorators import inline, kernel
from solver.jit.dice import below, chance, uniform
from solver.search.neighbours import any_stop, nearby, outsider
from solver.search.restock import basket, largest_load, some_load_limit
from solver.search.route import book, clear, least_detour, link, unlink, wake
from solver.search.state import POPULATION, Search
from solver.search.tour import kick

OBSERVED = 6
"""How many of the nearest unvisited markets are observed for the next stop."""
LOYALTY = 4.0
"""How much crossover favours the parent that gave the last stop."""
MUTATION_RATE, MUTATION_MIDPOINT, MUTATION_WIDTH = 0.8, 30.0, 10.0


@inline
def _append(s: Search, market: int) -> None:
    link(s, market, s.route.totals.size)


@kernel
def _lack(s: Search, market: int, limit: float) -> bool:
    """Buy what `market` has of the missing items, up to a load of `limit`. Returns whether any is still missing."""
    lacking = False
    if s.problem.covering:
        for entry in range(s.cover.start[market], s.cover.start[market + 1]):
            s.route.unmet[s.cover.rows[entry]] -= s.cover.amounts[entry]
        missing = total = 0.0
        for row in range(len(s.cover.step)):
            if s.cover.step[row] == 0:
                missing, total = (missing + max(s.cover.need[row] + s.route.unmet[row], 0.0), total + s.cover.need[row])
        return missing > 0.1 * total  # Rare items are better fetched than waited for.
    basket(s, market, limit, False, True)
    for missing in s.route.missing:
        lacking |= missing > 0
    return lacking


@kernel
def quantum_initialisation(s: Search, population: Population) -> None:
    """Lay a tour by observing qubits: each leg is drawn by its β², until the stock meets the demand.

    The first market is drawn from the whole map, which spreads the population over its regions.
    """
    clear(s)
    markets, quantum = len(s.route.position) - 1, population.operators.initialisation
    market, limit = 1 + below(s.dice, markets), largest_load(s)
    if chance(s.dice, 0.6) and not s.problem.along:  # Many small loads make quite another plan than few large.
        total = 0.0
        for item in range(len(s.problem.demand)):
            total += s.problem.demand[item] * s.problem.weight[item]
        limit = min(limit, total / markets * (1 + 2 * uniform(s.dice))) if s.problem.bent else some_load_limit(s)
    while market:
        _append(s, market)
        wake(s, market)
        if not _lack(s, market, limit if chance(s.dice, 0.8) else largest_load(s)):
            break
        here, total = market, 0.0
        market = 0 if quantum else nearby(s, here, False, below(s.dice, markets - s.route.totals.size))
        for rank in range(OBSERVED if quantum else 0):
            other = nearby(s, here, False, rank)
            odds = 1e-9 + population.register[here, other] ** 8
            total += odds
            if chance(s.dice, odds / total):
                market = other


@kernel
def quantum_selection(s: Search, population: Population) -> int:
    """The cheaper of two members; but the other is observed now and then if its mean β² is higher."""
    one, other = below(s.dice, population.progress.members), below(s.dice, population.progress.members)
    if not population.operators.selection:
        return one
    if member_score(s, other) < member_score(s, one):
        one, other = other, one
    return other if population.appeal[other] > population.appeal[one] and chance(s.dice, 0.25) else one


@kernel
def _follower(s: Search, parent: int, place: int) -> int:
    """The market that `parent` visits after `place` (or else before it) and the child lacks, or 0."""
    at = member_position(s, parent, place)
    if at >= 0:
        for position in (at + 1, at + 1 if s.problem.along or at == 0 else at - 1):
            if s.route.position[member_stop(s, parent, position)] < 0:
                return member_stop(s, parent, position)
    return 0


@kernel
def _resume(s: Search, parents: tuple[int, int, int], place: int) -> tuple[int, int]:
    """At a dead end: the nearest market that a parent has and the child lacks, and that parent."""
    for other in s.problem.near[place]:
        if s.route.position[other] < 0:
            for parent in parents:
                if member_position(s, parent, other) > 0:
                    return int(other), parent
    return 0, 0


@kernel
def ivf_crossover(s: Search, population: Population, parents: tuple[int, int, int]) -> None:
    """Build a child from two parents and a surrogate: each next stop is one of theirs, drawn by β².

    A stop comes with its parent's purchases. The child ends when it is as long as the first parent.
    """
    clear(s)
    here, donor = 0, parents[0]
    for _ in range(s.store.totals[POPULATION + donor].size):
        market, giver, total = 0, donor, 0.0
        for parent in parents:
            other = _follower(s, parent, here)
            if other:
                odds = (0.01 + population.register[here, other]) * (LOYALTY if parent == donor else 1.0)
                total += odds
                if uniform(s.dice) * total < odds:
                    market, giver = other, parent
        if market == 0:
            market, giver = _resume(s, parents, here)
            if market == 0:
                break
        if giver != donor or _follower(s, donor, here) != market:
            wake(s, here)
            wake(s, market)
        _append(s, market)
        for item in range(len(s.route.missing)):
            book(s, market, item, member_bought(s, giver, item, market))
        here, donor = market, giver
    wake(s, here)
    wake(s, 0)


@inline
def mutation_probability(generation: int) -> float:
    """A falling sigmoid: a young population explores, an old one refines."""
    return MUTATION_RATE / (1 + math.exp(min((generation - MUTATION_MIDPOINT) / MUTATION_WIDTH, 50.0)))


@kernel
def sigmoid_mutation(s: Search, generation: int) -> bool:
    """Perhaps reorder the child, or add, drop or exchange a market. Returns whether it did."""
    if not chance(s.dice, mutation_probability(generation)):
        return False
    adding, dropping, victim = chance(s.dice, 0.5), chance(s.dice, 0.5), any_stop(s)
    newcomer = outsider(s, victim)
    if not (adding or dropping):
        kick(s)
    if adding and newcomer:
        link(s, newcomer, least_detour(s, newcomer)[1])
        wake(s, newcomer)
        if not s.problem.covering:
            basket(s, newcomer, largest_load(s), True, True)
    if dropping and victim:
        for item in range(len(s.route.missing)):
            book(s, victim, item, -s.route.bought[item, victim])
        wake(s, s.route.tour[s.route.position[victim] - 1])
        unlink(s, victim)
    return True
