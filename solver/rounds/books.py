"""Bookkeeping of the working rounds: stops, stock, figures, and undoing a step."""

import math

from solver.jit.decorators import inline, kernel
from solver.rounds.state import NONE, UNDO, WORKING, Rounds, Supply, Trucks
from solver.single_tour.state import COST, EMISSION, FIXED, PER_DISTANCE, PER_LOAD_DISTANCE
from solver.single_tour.trips import bend


@kernel
def refresh(supply: Supply, trucks: Trucks, rounds: Rounds, number: int) -> None:
    """Work out a round's loads and distances, and its figures by every vehicle."""
    size, stop, units = rounds.size[WORKING, number], rounds.stop[WORKING, number], rounds.units[WORKING, number]
    aboard, driven, figures, fleet = rounds.aboard[number], rounds.driven[number], rounds.figures[number], trucks.fleet
    load = length = moment = bill = embodied = 0.0
    stop[size + 1] = 0
    for at in range(1, size + 2):
        market = stop[at]
        leg = supply.distance[stop[at - 1], market]
        length, moment = length + leg, moment + leg * load
        for offer in range(supply.offers[market]):
            load += units[at, offer] * supply.weight[supply.item[market, offer]]
            bill += units[at, offer] * supply.price[market, offer]
            embodied += units[at, offer] * supply.embodied[market, offer]
        aboard[at], driven[at], rounds.home[market] = load, length, number
    figures[-1, COST], figures[-1, EMISSION] = bill, embodied
    for vehicle in range(len(trucks.most_rounds)):
        for kind in range(2):
            terms = fleet.terms[vehicle, kind]
            total = terms[FIXED] * (size + 1) + terms[PER_DISTANCE] * length + terms[PER_LOAD_DISTANCE] * moment
            for at in range(1, size + 1 if trucks.bent else 0):
                total += bend(fleet, vehicle, kind, aboard[at])
            figures[vehicle, kind] = total
        figures[vehicle, COST] += trucks.per_round[vehicle]
        for at in range(size + 1 if size and len(fleet.surcharge) else 0):
            figures[vehicle, COST] += fleet.surcharge[vehicle, stop[at], stop[at + 1]]
    rounds.totals.work += 6 + size + 2 * len(trucks.most_rounds)


@inline
def priced(rounds: Rounds, number: int, vehicle: int) -> float:
    return rounds.figures[number, vehicle, COST] + rounds.totals.price * rounds.figures[number, vehicle, EMISSION]


@inline
def priced_rate(trucks: Trucks, rounds: Rounds, vehicle: int, term: int) -> float:
    return trucks.fleet.terms[vehicle, COST, term] + rounds.totals.price * trucks.fleet.terms[vehicle, EMISSION, term]


@inline
def assign(rounds: Rounds, number: int, vehicle: int) -> None:
    if rounds.vehicle[WORKING, number] != NONE:
        rounds.used[rounds.vehicle[WORKING, number]] -= 1
    if vehicle != NONE:
        rounds.used[vehicle] += 1
    rounds.vehicle[WORKING, number] = vehicle


@inline
def is_free(trucks: Trucks, rounds: Rounds, number: int, vehicle: int) -> bool:
    return vehicle == rounds.vehicle[WORKING, number] or rounds.used[vehicle] < trucks.most_rounds[vehicle]


@inline
def fits(trucks: Trucks, rounds: Rounds, number: int, vehicle: int) -> bool:
    end = rounds.size[WORKING, number] + 1
    holds = rounds.aboard[number, end] <= trucks.fleet.capacity[vehicle]
    return holds and rounds.driven[number, end] <= trucks.range[vehicle] and is_free(trucks, rounds, number, vehicle)


@kernel
def choose_vehicle(trucks: Trucks, rounds: Rounds, number: int) -> bool:
    """Give a round its best vehicle at the shadow price. Returns False if none fits."""
    best, chosen = math.inf, NONE
    for vehicle in range(len(trucks.most_rounds) if rounds.size[WORKING, number] else 0):
        if fits(trucks, rounds, number, vehicle) and priced(rounds, number, vehicle) < best:
            best, chosen = priced(rounds, number, vehicle), vehicle
    if chosen != NONE or rounds.size[WORKING, number] == 0:
        assign(rounds, number, chosen)
        return True
    return False


@inline
def position_of(rounds: Rounds, number: int, market: int) -> int:
    """0 if the round does not call there."""
    for at in range(1, rounds.size[WORKING, number] + 1):
        if rounds.stop[WORKING, number, at] == market:
            return at
    return 0


@kernel
def offer_of(supply: Supply, market: int, item: int) -> int:
    """-1 if the market has none of the item."""
    for offer in range(supply.offers[market]):
        if supply.item[market, offer] == item:
            return offer
    return -1


@inline
def buy(supply: Supply, rounds: Rounds, number: int, at: int, offer: int, units: float) -> None:
    """Buy more at a stop, or fewer."""
    market = rounds.stop[WORKING, number, at]
    rounds.units[WORKING, number, at, offer] += units
    rounds.left[market, offer] -= units
    rounds.missing[supply.item[market, offer]] -= units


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
    rounds.size[target, number], rounds.vehicle[target, number] = (
        rounds.size[source, number],
        rounds.vehicle[source, number],
    )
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


@kernel
def restore_round(supply: Supply, trucks: Trucks, rounds: Rounds, number: int, slot: int) -> None:
    remove_stops(supply, rounds, number, 1, rounds.size[WORKING, number])
    assign(rounds, number, rounds.vehicle[slot, number])
    copy_round(rounds, number, slot, WORKING)
    for at in range(1, rounds.size[WORKING, number] + 1):
        market = rounds.stop[WORKING, number, at]
        for offer in range(supply.offers[market]):
            rounds.left[market, offer] -= rounds.units[WORKING, number, at, offer]
            rounds.missing[supply.item[market, offer]] -= rounds.units[WORKING, number, at, offer]
    refresh(supply, trucks, rounds, number)


@kernel
def end_step(supply: Supply, trucks: Trucks, rounds: Rounds, keep: bool) -> None:
    for number in rounds.touched[: rounds.totals.touched]:
        rounds.is_touched[number] = 0
        if not keep:
            restore_round(supply, trucks, rounds, number, UNDO)
    rounds.totals.touched = 0
    while rounds.totals.rounds and rounds.size[WORKING, rounds.totals.rounds - 1] == 0:
        rounds.totals.rounds -= 1


@kernel
def spare_round(rounds: Rounds) -> int:
    """A round that is not driven, or -1."""
    for number in range(rounds.size.shape[1]):
        if rounds.vehicle[WORKING, number] == NONE:
            return number
    return -1
