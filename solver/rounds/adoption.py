"""Making the rounds in the BEST slot the working plan. They may come from two plans, and so need not fit together."""

import math

import numpy as np

from solver.jit.decorators import inline, kernel
from solver.rounds.books import add_stop, assign, buy, end_step, is_empty_stop, open_at, remove_stops
from solver.rounds.pricing import refresh
from solver.rounds.rules import is_free, need_of, suits
from solver.rounds.state import BEST, NO_VEHICLE, WORKING, Rounds, Supply, Trucks
from solver.rounds.vehicles import choose_vehicle


@inline
def _clear(supply: Supply, trucks: Trucks, rounds: Rounds, number: int) -> None:
    remove_stops(supply, rounds, number, first=1, count=rounds.size[WORKING, number])
    assign(rounds, number, NO_VEHICLE)
    refresh(supply, trucks, rounds, number)


@inline
def _adopt_stops(supply: Supply, rounds: Rounds, number: int, room: float) -> None:
    """Buy what is still in stock and missing, up to a load of `room`. A stop that loses all its purchases goes."""
    depot = rounds.stop[BEST, number, 0]
    open_at(rounds, number, depot)
    for given in range(1, rounds.size[BEST, number] + 1):
        market, at, lost = rounds.stop[BEST, number, given], rounds.size[WORKING, number] + 1, 0.0
        add_stop(rounds, number, at, market)
        for offer in range(supply.offers[market]):
            wanted, need = rounds.units[BEST, number, given, offer], need_of(supply, depot, market, offer)
            units = min(wanted, rounds.left[market, offer], rounds.missing[need])
            if units * supply.needs.weight[need] > room:
                units = np.floor(room / supply.needs.weight[need])
            buy(supply, rounds, number, at, offer, units)
            lost, room = lost + wanted - units, max(room - units * supply.needs.weight[need], 0.0)
        if lost and is_empty_stop(supply, rounds, number, at):
            remove_stops(supply, rounds, number, at, count=1)


@kernel
def adopt(supply: Supply, trucks: Trucks, rounds: Rounds) -> None:
    """Earlier rounds have the first claim on stock, demand and vehicles. The plan need not meet the demand."""
    totals = rounds.totals
    totals.rounds, totals.best, totals.value = rounds.size.shape[1], math.inf, math.inf
    for number in range(totals.rounds):
        _clear(supply, trucks, rounds, number)
    for number in range(totals.rounds):
        if rounds.size[BEST, number]:
            own = rounds.vehicle[BEST, number]
            _adopt_stops(supply, rounds, number, room=trucks.fleet.capacity[own])
            refresh(supply, trucks, rounds, number)
            if (
                rounds.size[WORKING, number]
                and is_free(trucks, rounds, number, own)
                and suits(trucks, rounds, number, own)
            ):
                assign(rounds, number, own)
            elif not choose_vehicle(trucks, rounds, number):
                _clear(supply, trucks, rounds, number)
    end_step(supply, trucks, rounds, keep=True)
