"""The genetic operators for rounds. The parts of a child need not fit together, nor meet the demand.

The register has a qubit for each market and vehicle. Its β² weighs the chance that a drawn round has the two.
"""

import numpy as np
from numpy.random import Generator

from solver.genetic.parameters import VARIATION
from solver.model.case import Floats
from solver.rounds.members import Member, loads_of, visited
from solver.rounds.parameters import POPULATION
from solver.rounds.state import ANY_DEPOT, RoundsSearch


def new_register(search: RoundsSearch) -> Floats:
    """(N, V): even odds, wherever there is stock and a vehicle to fetch it."""
    return np.where(np.outer(search.supply.offers > 0, search.trucks.most_rounds > 0), POPULATION.first_beta, 0.0)


def rotate(register: Floats, elite: Member) -> None:
    """The rotation gate (Han and Kim 2002): turn the qubits of the best plan's calls towards being taken."""
    calls = elite.stop, elite.vehicle[:, None]
    register[calls] += VARIATION.rotation * (1 - register[calls]) * (register[calls] > 0)


def observe_round(search: RoundsSearch, register: Floats, draw: Generator) -> Member:
    """A round that starts with a drawn market and vehicle, and may go on to markets nearby. It buys all that it can."""
    supply = search.supply
    first, vehicle = divmod(_drawn(register.ravel(), draw), register.shape[1])
    markets, most_stops = [first], min(POPULATION.observed_stops, search.rounds.stop.shape[2] - 2)
    for _ in range(draw.integers(most_stops)):
        near = supply.near[markets[-1], : POPULATION.observed_neighbours]
        odds = register[near, vehicle] * ~np.isin(near, markets)
        if odds.any():
            markets.append(near[_drawn(odds, draw)])
    depot = search.trucks.home[vehicle]
    if depot == ANY_DEPOT:
        depot = supply.distance[: supply.depots, first].argmin()
    stop = np.array([[depot, *markets, depot]])
    return Member(np.array([vehicle]), np.array([len(markets)]), stop, supply.stock[stop], np.inf)


def _drawn(odds: Floats, draw: Generator) -> int:
    sums = odds.cumsum()
    return int(sums.searchsorted(draw.random() * sums[-1], side="right"))


def exchange_rounds(search: RoundsSearch, mother: Member, father: Member, draw: Generator) -> list[Member]:
    """The father's rounds around one market, and the mother's elsewhere, each with its truck.

    This is the selective route exchange of Nagata and Kobayashi (2010). The mother gives up about as much load as
    the father brings, first in the rounds that share his markets. The focus is set on the markets that only one had.
    """
    supply = search.supply
    centre = draw.choice(np.flatnonzero(visited(search, father)))
    away = np.where(np.arange(len(supply.distance)) < supply.depots, np.inf, supply.distance[centre])
    count = 1 + draw.integers(max(len(father.size) // 2, 1))
    given = father.rounds(np.argsort(away[father.stop].min(axis=1), kind="stable")[:count])
    is_given = visited(search, given)
    shared = is_given[mother.stop].sum(axis=1) / mother.size
    leaving = np.lexsort((away[mother.stop].min(axis=1), -shared))
    freed = np.r_[0, loads_of(search, mother)[leaving].cumsum()]
    dropped = int(np.abs(freed - loads_of(search, given).sum()).argmin())
    search.rounds.in_focus[:] = is_given ^ visited(search, mother.rounds(leaving[:dropped]))
    return [given, mother.rounds(leaving[dropped:][::-1])]
