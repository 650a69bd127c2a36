"""Drawing markets at random, mostly near a given place."""

from solver.jit.decorators import inline, kernel
from solver.jit.rng import Rng, below, chance, mostly_small
from solver.single_tour.parameters import NEIGHBOURHOOD
from solver.single_tour.state import Problem, Route

NEXT_ON_TOUR, NEAREST, ANYWHERE = range(3)
"""The patterns in which a ruin removes stops."""


@inline
def any_stop(route: Route, rng: Rng) -> int:
    """A visited market, or the depot if there is none."""
    return route.tour[1 + below(rng, route.totals.size)]


@kernel
def nearby(problem: Problem, route: Route, place: int, visited: bool, skip: int) -> int:
    """The visited or unvisited market nearest to `place`, after skipping up to `skip`; 0 if none."""
    found, position = 0, route.position
    for other in problem.near[place]:
        if other != 0 and (position[other] > 0) == visited:
            found = int(other)
            skip -= 1
            if skip < 0:
                break
    return found


@kernel
def any_unvisited(problem: Problem, route: Route, rng: Rng, place: int) -> int:
    """An unvisited market, often near `place`; 0 if none."""
    markets = len(route.position) - 1
    unvisited = markets - route.totals.size
    if unvisited == 0:
        return 0
    if chance(rng, NEIGHBOURHOOD.near_share):
        return nearby(
            problem, route, place, visited=False, skip=mostly_small(rng, min(unvisited, NEIGHBOURHOOD.near_markets))
        )
    for _ in range(NEIGHBOURHOOD.blind_draws):
        market = 1 + below(rng, markets)
        if route.position[market] < 0:
            return market
    return nearby(problem, route, market, visited=False, skip=0)


@kernel
def next_to_remove(problem: Problem, route: Route, rng: Rng, last: int, successor: int, pattern: int) -> int:
    """The market to remove after `last`, whose `successor` on the tour it may be; 0 if none."""
    if pattern == ANYWHERE:
        return any_stop(route, rng)
    if pattern == NEXT_ON_TOUR and successor != 0:
        return successor
    return nearby(problem, route, last, visited=True, skip=0)
