"""Which vehicle drives which round, at the shadow price."""

import math

from solver.jit.decorators import inline, kernel
from solver.rounds.books import assign, touch
from solver.rounds.parameters import WORK
from solver.rounds.pricing import LEAST_CHANGE, round_cost
from solver.rounds.rules import is_free, suits
from solver.rounds.state import NO_ROUND, NO_VEHICLE, WORKING, Rounds, Trucks


@kernel
def _best_vehicle(trucks: Trucks, rounds: Rounds, number: int, gained: int, lost: int) -> tuple[float, int]:
    """And its cost first. Another round has given up the vehicle `gained`, and taken the one `lost`."""
    best, chosen = math.inf, NO_VEHICLE
    for vehicle in range(len(trucks.most_rounds)):
        is_at_hand = vehicle == gained or (vehicle != lost and is_free(trucks, rounds, number, vehicle))
        if is_at_hand and round_cost(rounds, number, vehicle) < best and suits(trucks, rounds, number, vehicle):
            best, chosen = round_cost(rounds, number, vehicle), vehicle
    return best, chosen


@kernel
def choose_vehicle(trucks: Trucks, rounds: Rounds, number: int) -> bool:
    """Give a round the best of the free vehicles. Returns False if none suits it."""
    if rounds.size[WORKING, number] == 0:
        assign(rounds, number, NO_VEHICLE)
        return True
    _, chosen = _best_vehicle(trucks, rounds, number, gained=NO_VEHICLE, lost=NO_VEHICLE)
    if chosen != NO_VEHICLE:
        assign(rounds, number, chosen)
    return chosen != NO_VEHICLE


@inline
def _own_cost(rounds: Rounds, number: int) -> float:
    return round_cost(rounds, number, rounds.vehicle[WORKING, number])


@inline
def _take_better_vehicle(trucks: Trucks, rounds: Rounds, number: int, vehicle: int) -> None:
    """Take it if it is free, or else from the round that loses least by that, if that is less than this one gains."""
    own, gain = rounds.vehicle[WORKING, number], _own_cost(rounds, number) - round_cost(rounds, number, vehicle)
    if gain <= LEAST_CHANGE * _own_cost(rounds, number) or not suits(trucks, rounds, number, vehicle):
        return
    if not is_free(trucks, rounds, number, vehicle):
        giver, substitute = NO_ROUND, NO_VEHICLE
        for other in range(rounds.totals.rounds):
            if rounds.vehicle[WORKING, other] == vehicle and (rounds.is_touched[number] or rounds.is_touched[other]):
                cost, chosen = _best_vehicle(trucks, rounds, other, gained=own, lost=vehicle)
                if cost - _own_cost(rounds, other) < gain:
                    gain, giver, substitute = cost - _own_cost(rounds, other), other, chosen
                rounds.totals.work += WORK.vehicle * len(trucks.most_rounds)
        rounds.totals.work += rounds.totals.rounds // 2
        if giver == NO_ROUND:
            return
        touch(rounds, giver)
        assign(rounds, giver, substitute)
    touch(rounds, number)
    assign(rounds, number, vehicle)


@kernel
def exchange_vehicles(trucks: Trucks, rounds: Rounds) -> None:
    """Where counts bind, what a step has changed may call for other vehicles in rounds that it has not."""
    for number in range(rounds.totals.rounds):
        if rounds.size[WORKING, number]:
            for vehicle in range(len(trucks.most_rounds)):
                _take_better_vehicle(trucks, rounds, number, vehicle)
    rounds.totals.work += rounds.totals.rounds * len(trucks.most_rounds)
