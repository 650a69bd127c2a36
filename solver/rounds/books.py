"""Bookkeeping of the working rounds: stops, stock, vehicles, and undoing a step."""

from solver.jit.decorators import inline, kernel
from solver.rounds.pricing import refresh
from solver.rounds.rules import depot_of, need_of
from solver.rounds.state import NO_OFFER, NO_POSITION, NO_ROUND, NO_VEHICLE, UNDO, WORKING, Rounds, Supply, Trucks


@inline
def assign(rounds: Rounds, number: int, vehicle: int) -> None:
    if rounds.vehicle[WORKING, number] != NO_VEHICLE:
        rounds.used[rounds.vehicle[WORKING, number]] -= 1
    if vehicle != NO_VEHICLE:
        rounds.used[vehicle] += 1
    rounds.vehicle[WORKING, number] = vehicle


@inline
def position_of(rounds: Rounds, number: int, market: int) -> int:
    for at in range(1, rounds.size[WORKING, number] + 1):
        if rounds.stop[WORKING, number, at] == market:
            return at
    return NO_POSITION


@kernel
def offer_of(supply: Supply, market: int, item: int) -> int:
    for offer in range(supply.offers[market]):
        if supply.item[market, offer] == item:
            return offer
    return NO_OFFER


@inline
def buy(supply: Supply, rounds: Rounds, number: int, at: int, offer: int, units: float) -> None:
    """Buy more at a stop, or fewer."""
    market = rounds.stop[WORKING, number, at]
    rounds.units[WORKING, number, at, offer] += units
    rounds.left[market, offer] -= units
    rounds.missing[need_of(supply, depot_of(rounds, number), market, offer)] -= units


@inline
def copy_stop(rounds: Rounds, number: int, source: int, at: int, target: int, to: int) -> None:
    """From position `at` of the round in slot `source` to position `to` in slot `target`."""
    rounds.stop[target, number, to] = rounds.stop[source, number, at]
    for offer in range(rounds.units.shape[3]):
        rounds.units[target, number, to, offer] = rounds.units[source, number, at, offer]


@kernel
def add_stop(rounds: Rounds, number: int, at: int, market: int) -> None:
    for position in range(rounds.size[WORKING, number], at - 1, -1):
        copy_stop(rounds, number, WORKING, position, WORKING, position + 1)
    rounds.stop[WORKING, number, at] = market
    for offer in range(rounds.units.shape[3]):
        rounds.units[WORKING, number, at, offer] = 0.0
    rounds.size[WORKING, number] += 1


@kernel
def unload(supply: Supply, rounds: Rounds, number: int, first: int, count: int) -> None:
    """Cancel all that is bought at these stops."""
    for at in range(first, first + count):
        for offer in range(supply.offers[rounds.stop[WORKING, number, at]]):
            buy(supply, rounds, number, at, offer, -rounds.units[WORKING, number, at, offer])


@kernel
def remove_stops(supply: Supply, rounds: Rounds, number: int, first: int, count: int) -> None:
    unload(supply, rounds, number, first, count)
    rounds.size[WORKING, number] -= count
    for at in range(first, rounds.size[WORKING, number] + 1):
        copy_stop(rounds, number, WORKING, at + count, WORKING, at)


@inline
def is_empty_stop(supply: Supply, rounds: Rounds, number: int, at: int) -> bool:
    bought = 0.0
    for offer in range(supply.offers[rounds.stop[WORKING, number, at]]):
        bought += rounds.units[WORKING, number, at, offer]
    return bought == 0


@kernel
def copy_round(rounds: Rounds, number: int, source: int, target: int) -> None:
    rounds.size[target, number] = rounds.size[source, number]
    rounds.vehicle[target, number] = rounds.vehicle[source, number]
    rounds.stop[target, number, 0] = rounds.stop[source, number, 0]
    for at in range(1, rounds.size[source, number] + 1):
        copy_stop(rounds, number, source, at, target, at)


@inline
def touch(rounds: Rounds, number: int) -> None:
    """Call it before changing a round."""
    if not rounds.is_touched[number]:
        rounds.is_touched[number], rounds.touched[rounds.totals.touched] = 1, number
        rounds.totals.touched += 1
        rounds.totals.rounds = max(rounds.totals.rounds, number + 1)
        copy_round(rounds, number, WORKING, UNDO)


@kernel
def reverse(supply: Supply, trucks: Trucks, rounds: Rounds, number: int) -> None:
    """Only as the first change to a round in a step."""
    touch(rounds, number)
    size = rounds.size[WORKING, number]
    for at in range(1, size + 1):
        copy_stop(rounds, number, UNDO, at, WORKING, size + 1 - at)
    refresh(supply, trucks, rounds, number)


@inline
def _undo_round(supply: Supply, trucks: Trucks, rounds: Rounds, number: int) -> None:
    remove_stops(supply, rounds, number, first=1, count=rounds.size[WORKING, number])
    assign(rounds, number, rounds.vehicle[UNDO, number])
    copy_round(rounds, number, UNDO, WORKING)
    for at in range(1, rounds.size[WORKING, number] + 1):
        market = rounds.stop[WORKING, number, at]
        for offer in range(supply.offers[market]):
            rounds.left[market, offer] -= rounds.units[WORKING, number, at, offer]
            rounds.missing[need_of(supply, depot_of(rounds, number), market, offer)] -= rounds.units[
                WORKING, number, at, offer
            ]
    refresh(supply, trucks, rounds, number)


@kernel
def end_step(supply: Supply, trucks: Trucks, rounds: Rounds, keep: bool) -> None:
    for number in rounds.touched[: rounds.totals.touched]:
        rounds.is_touched[number] = 0
        if not keep:
            _undo_round(supply, trucks, rounds, number)
    rounds.totals.touched = 0
    while rounds.totals.rounds and rounds.size[WORKING, rounds.totals.rounds - 1] == 0:
        rounds.totals.rounds -= 1


@inline
def open_at(rounds: Rounds, number: int, depot: int) -> None:
    """Put a round that has no stops at a depot."""
    rounds.stop[WORKING, number, 0] = rounds.stop[WORKING, number, 1] = depot


@kernel
def spare_round(rounds: Rounds) -> int:
    """A round that is not driven, or NO_ROUND."""
    for number in range(rounds.size.shape[1]):
        if rounds.vehicle[WORKING, number] == NO_VEHICLE:
            return number
    return NO_ROUND


@inline
def enlist(rounds: Rounds, count: int, entry: int, key: float) -> int:
    """Add to the `count` entries that are listed, by rising key. Returns how many had to move."""
    at = count
    while at and rounds.keys[at - 1] > key:
        rounds.keys[at], rounds.listed[at], at = rounds.keys[at - 1], rounds.listed[at - 1], at - 1
    rounds.keys[at], rounds.listed[at] = key, entry
    return count - at
