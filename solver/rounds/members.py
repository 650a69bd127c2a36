"""Plans of rounds as members of a population: how they are kept, how alike they are, and how two make a child."""

from typing import NamedTuple

import numpy as np

from solver.model.case import Floats, Ints
from solver.rounds.state import BEST, NO_VEHICLE, RoundsSearch


class Member(NamedTuple):
    """The driven rounds of a plan, as in `Rounds`. The positions after a round's last stop hold its depot."""

    vehicle: Ints  # (round,)
    size: Ints  # (round,)
    stop: Ints  # (round, position)
    units: Floats  # (round, position, J)
    score: float

    def rounds(self, numbers: Ints) -> "Member":
        return Member(self.vehicle[numbers], self.size[numbers], self.stop[numbers], self.units[numbers], np.inf)


def best_member(search: RoundsSearch) -> Member:
    """A copy of the BEST slot."""
    rounds = search.rounds
    driven = np.flatnonzero(rounds.size[BEST])
    size = rounds.size[BEST, driven]
    positions = np.arange(size.max(initial=0) + 2)
    is_stop = (positions > 0) & (positions <= size[:, None])
    stop = np.where(is_stop, rounds.stop[BEST, driven, : len(positions)], rounds.stop[BEST, driven, :1])
    units = rounds.units[BEST, driven, : len(positions)] * is_stop[..., None]
    return Member(rounds.vehicle[BEST, driven], size, stop, units, float(rounds.totals["best"]))


def put(search: RoundsSearch, *parts: Member) -> None:
    """Fill the BEST slot with the rounds of these parts in turn, as far as there is room."""
    rounds, first = search.rounds, 0
    rounds.size[BEST], rounds.vehicle[BEST] = 0, NO_VEHICLE
    for part in parts:
        count, length = min(len(part.size), rounds.size.shape[1] - first), part.stop.shape[1]
        slots = slice(first, first + count)
        rounds.vehicle[BEST, slots], rounds.size[BEST, slots] = part.vehicle[:count], part.size[:count]
        rounds.stop[BEST, slots, :length], rounds.units[BEST, slots, :length] = part.stop[:count], part.units[:count]
        first += count


def traits_of(member: Member, places: int) -> frozenset[int]:
    """A number for each of its legs, whichever way it is driven, and one for each call with its vehicle."""
    here, there = member.stop[:, :-1], member.stop[:, 1:]
    legs = np.minimum(here, there) * places + np.maximum(here, there)
    calls = (places + member.vehicle[:, None]) * places + there
    return frozenset(legs[here != there].tolist() + calls[here != there].tolist())


def distance(one: frozenset[int], other: frozenset[int]) -> float:
    """The share of their traits that two plans do not have in common."""
    return len(one ^ other) / max(len(one) + len(other), 1)


def loads_of(search: RoundsSearch, member: Member) -> Floats:
    """Of each round."""
    return (member.units * search.supply.weight[search.supply.item[member.stop]]).sum(axis=(1, 2))


def visited(search: RoundsSearch, member: Member) -> np.ndarray:
    """(N,): whether the plan calls at a market."""
    is_visited = np.zeros(len(search.supply.distance), bool)
    is_visited[member.stop] = True
    is_visited[: search.supply.depots] = False
    return is_visited


def exchange_rounds(search: RoundsSearch, mother: Member, father: Member, draw: np.random.Generator) -> None:
    """Put a child in the BEST slot: the father's rounds around one market, and the mother's elsewhere.

    This is the selective route exchange of Nagata and Kobayashi (2010). The mother gives up about as much load as
    the father brings, first in the rounds that share his markets. The focus is on the markets that only one had.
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
    put(search, given, mother.rounds(leaving[dropped:][::-1]))
    search.rounds.in_focus[:] = is_given ^ visited(search, mother.rounds(leaving[:dropped]))
