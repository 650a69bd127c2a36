"""Drawing markets at random, mostly near a given place."""

from solver.jit.decorators import inline, kernel
from solver.jit.dice import below, chance, mostly_small
from solver.search.state import Search


@inline
def any_stop(s: Search) -> int:
    """A visited market, or the depot if there is none."""
    return s.route.tour[1 + below(s.dice, s.route.totals.size)]


@kernel
def nearby(s: Search, place: int, visited: bool, skip: int) -> int:
    """The visited or unvisited market nearest to `place`, after skipping up to `skip`; 0 if none."""
    found, position = 0, s.route.position
    for other in s.problem.near[place]:
        if other != 0 and (position[other] > 0) == visited:
            found = int(other)
            skip -= 1
            if skip < 0:
                break
    return found


@kernel
def outsider(s: Search, place: int) -> int:
    """An unvisited market, as often as not near `place`; 0 if none."""
    markets = len(s.route.position) - 1
    unvisited = markets - s.route.totals.size
    if unvisited == 0:
        return 0
    if chance(s.dice, 0.5):
        return nearby(s, place, False, mostly_small(s.dice, min(unvisited, 24)))
    for _ in range(8):
        market = 1 + below(s.dice, markets)
        if s.route.position[market] < 0:
            return market
    return nearby(s, market, False, 0)


@kernel
def next_victim(s: Search, last: int, successor: int, pattern: int) -> int:
    """The market to remove after `last`: the next on the tour, a near one, or any, by `pattern`."""
    if pattern == 0 and successor != 0:
        return successor
    return nearby(s, last, True, 0) if pattern <= 1 else any_stop(s)
