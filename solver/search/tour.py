"""An order of some of the markets, as both a single tour and a chromosome keep it."""

from typing import Any, Protocol

from solver.jit.decorators import inline, kernel
from solver.jit.rng import Rng, below, chance, mostly_small
from solver.model.case import Ints
from solver.search.cases import Nearest

NEAR_SHARE, NEAR_MARKETS = 0.5, 24
"""This share of the markets that are drawn come from so many of the nearest."""
BLIND_DRAWS = 8


class Tour(Protocol):
    @property
    def totals(self) -> Any: ...  # a record whose `size` counts the markets visited
    @property
    def tour(self) -> Ints: ...  # (N + 1,) depot, markets, depot
    @property
    def position(self) -> Ints: ...  # (N,) in the tour, or -1


class Places(Protocol):
    @property
    def near(self) -> Nearest: ...


@kernel
def link(route: Tour, market: int, after: int) -> None:
    """Put `market` in the tour after position `after`."""
    tour, position = route.tour, route.position
    for index in range(route.totals.size + 1, after, -1):
        tour[index + 1] = tour[index]
        position[tour[index]] = index + 1
    tour[after + 1], position[market], position[0] = market, after + 1, 0
    route.totals.size += 1


@kernel
def unlink(route: Tour, market: int) -> None:
    tour, position = route.tour, route.position
    for index in range(position[market], route.totals.size + 1):
        tour[index] = tour[index + 1]
        position[tour[index]] = index
    position[market], position[0] = -1, 0
    route.totals.size -= 1


@inline
def any_stop(route: Tour, rng: Rng) -> int:
    """A visited market, or the depot if there is none."""
    return route.tour[1 + below(rng, route.totals.size)]


@kernel
def nearby(places: Places, route: Tour, place: int, visited: bool, skip: int) -> int:
    """The visited or unvisited market nearest to `place`, after skipping up to `skip`; 0 if none."""
    found, position = 0, route.position
    for other in places.near[place]:
        if other != 0 and (position[other] > 0) == visited:
            found = int(other)
            skip -= 1
            if skip < 0:
                break
    return found


@kernel
def any_unvisited(places: Places, route: Tour, rng: Rng, place: int) -> int:
    """An unvisited market, as often as not near `place`; 0 if none."""
    markets = len(route.position) - 1
    unvisited = markets - route.totals.size
    if unvisited == 0:
        return 0
    if chance(rng, NEAR_SHARE):
        return nearby(places, route, place, visited=False, skip=mostly_small(rng, min(unvisited, NEAR_MARKETS)))
    for _ in range(BLIND_DRAWS):
        market = 1 + below(rng, markets)
        if route.position[market] < 0:
            return market
    return nearby(places, route, market, visited=False, skip=0)
