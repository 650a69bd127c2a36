"""How much work a search for a single tour is given, on its own clock."""

import math
from typing import NamedTuple

from solver.search.budget import Pace
from solver.search.violation import is_feasible
from solver.single_tour.state import BEST, Search

PACE = Pace(per_slice=1_000_000, per_second=40_000_000)
LONG_TOUR_PLACES = 60
"""Where goods ride along among more places, quite different tours compete. They are bred in their own way."""


class UsualWorkParams(NamedTuple):
    per_pair: int = 1200  # times the square of the markets
    cubic_from: int = 10  # from so many markets on, it grows with their cube
    least_markets: int = 8
    least_markets_if_loaded: int = 10  # where goods ride along, or capacities bind
    covering_items: int = 10  # so many items double it
    loaded_flat: float = 2.2  # from here on, multiples for the harder kinds of case
    loaded_capped: float = 1.3
    tiered: float = 1.6
    cap: float = 2.5
    limit: float = 4.5
    tiered_capped: float = 2


class MostWorkParams(NamedTuple):
    work: float = 4e7  # about a second
    markets: int = 200  # beyond so many, it grows with their root
    tiered: float = 1.3
    long_tour: float = 2.5
    capped: float = 1.15


class StoppingParams(NamedTuple):
    persistence: int = 3  # a search goes on until it has done this many times the work that its best plan took
    most_persistence: int = 4  # but for that alone, no longer than this multiple of its usual work
    matches: int = 8  # it ends early once so many children have equalled its best plan
    independent_matches: int = 3  # so many of those must have had no parents
    least_share: float = 0.3  # of its usual work, that it does even so
    unconfirmed: float = 2.0  # the multiple of its usual work while no such child has
    without_plan: float = 24.0  # and while it has no plan, but nearly


USUAL, MOST, STOPPING = UsualWorkParams(), MostWorkParams(), StoppingParams()


def has_plan(search: Search) -> bool:
    return bool(is_feasible(search.store.totals[BEST]["score"]))


def usual_work(search: Search) -> tuple[float, float]:
    """The usual and the most work for a search: more on harder kinds of case."""
    problem = search.problem
    is_loaded = problem.along or problem.tiered
    markets = max(len(problem.distance) - 1, USUAL.least_markets_if_loaded if is_loaded else USUAL.least_markets)
    usual = USUAL.per_pair * markets**2 * max(1, markets / USUAL.cubic_from)
    if problem.covering:
        usual *= 1 + len(problem.demand) / USUAL.covering_items
    elif is_loaded:
        usual *= (USUAL.loaded_flat if problem.flat else USUAL.loaded_capped) * (USUAL.tiered if problem.tiered else 1)
    most = MOST.work * math.sqrt(max(markets, MOST.markets) / MOST.markets)
    if problem.tiered:
        most *= MOST.tiered
    if problem.along and not (problem.covering or problem.bent or problem.takes_all) and markets >= LONG_TOUR_PLACES:
        most *= MOST.long_tour
    if not problem.flat and has_plan(search):
        usual *= USUAL.limit if problem.objective.limit < math.inf else USUAL.cap
        if problem.tiered:
            usual *= USUAL.tiered_capped
        most *= MOST.capped
    return usual, min(STOPPING.without_plan * usual, most)


def allowance(search: Search, effort: float, factor: float) -> float:
    """All the work that the search should do, as things stand: `factor` times the usual, or more while it improves."""
    usual, most = (effort * work for work in usual_work(search))
    improving = min(STOPPING.persistence * int(search.clock["improved_at"]), STOPPING.most_persistence * usual)
    return min(max(factor * usual, improving), most)


def stride(search: Search, effort: float, done: int) -> int:
    """How much work to do before asking again whether to stop."""
    usual = effort * usual_work(search)[0]
    return 1 + int(usual * (STOPPING.least_share / 2 if done else STOPPING.least_share))
