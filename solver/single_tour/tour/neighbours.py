"""Which stop a ruin removes next."""

from solver.jit.decorators import kernel
from solver.jit.rng import Rng
from solver.search.tour import any_stop, nearby
from solver.single_tour.state import Problem, Route

NEXT_ON_TOUR, NEAREST, ANYWHERE = range(3)
"""The patterns in which a ruin removes stops."""


@kernel
def next_to_remove(problem: Problem, route: Route, rng: Rng, last: int, successor: int, pattern: int) -> int:
    """The market to remove after `last`, whose `successor` on the tour it may be; 0 if none."""
    if pattern == ANYWHERE:
        return any_stop(route, rng)
    if pattern == NEXT_ON_TOUR and successor != 0:
        return successor
    return nearby(problem, route, last, visited=True, skip=0)
