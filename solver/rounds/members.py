"""Plans of rounds as members of a population: how they are kept, and how alike they are."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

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


def member_in(search: RoundsSearch, slot: int) -> Member:
    """A copy of the slot's plan. Only that in the BEST slot has a score."""
    rounds = search.rounds
    driven = np.flatnonzero(rounds.size[slot])
    size = rounds.size[slot, driven]
    positions = np.arange(size.max(initial=0) + 2)
    is_stop = (positions > 0) & (positions <= size[:, None])
    stop = np.where(is_stop, rounds.stop[slot, driven, : len(positions)], rounds.stop[slot, driven, :1])
    units = rounds.units[slot, driven, : len(positions)] * is_stop[..., None]
    score = float(rounds.totals["best"]) if slot == BEST else np.inf
    return Member(rounds.vehicle[slot, driven], size, stop, units, score)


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


def keep_better(search: RoundsSearch, member: Member) -> None:
    """Put a member in the BEST slot, unless the plan there is as good."""
    if member.score < search.rounds.totals["best"]:
        put(search, member)
        search.rounds.totals["best"] = member.score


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


def visited(search: RoundsSearch, member: Member) -> NDArray[np.bool_]:
    """(N,): whether the plan calls at a market."""
    is_visited = np.zeros(len(search.supply.distance), bool)
    is_visited[member.stop] = True
    is_visited[: search.supply.depots] = False
    return is_visited
