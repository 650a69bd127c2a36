"""Calls at a market that buy nothing: added where they shorten a round, and dropped where the case forbids them."""

import math

from solver.jit.decorators import kernel
from solver.rounds.books import add_stop, is_empty_stop, position_of, remove_stops, touch
from solver.rounds.parameters import SHORT_CUTS
from solver.rounds.pricing import detour, refresh
from solver.rounds.rules import has_room_for_stop
from solver.rounds.state import NO_MARKET, NO_POSITION, WORKING, Rounds, Supply, Trucks


@kernel
def add_short_cut(supply: Supply, trucks: Trucks, rounds: Rounds, number: int) -> float:
    """Call at the market that shortens the round most. Returns the change in length."""
    stop, size = rounds.stop[WORKING, number], rounds.size[WORKING, number]
    if size == 0 or not has_room_for_stop(rounds, number):
        return 0.0
    best, chosen, where = 0.0, NO_MARKET, NO_POSITION
    for at in range(1, size + 2):
        for market in supply.near[stop[at], : SHORT_CUTS.neighbours]:
            extra = detour(supply, stop[at - 1], market, stop[at])
            if extra < best and position_of(rounds, number, market) == NO_POSITION:
                best, chosen, where = extra, market, at
    if chosen != NO_MARKET:
        add_stop(rounds, number, where, chosen)
        refresh(supply, trucks, rounds, number)
    return best


@kernel
def drop_empty_stops(supply: Supply, trucks: Trucks, rounds: Rounds) -> None:
    """From the rounds that this step has changed, or from all if the plan has not been valued yet."""
    for number in range(rounds.totals.rounds):
        if rounds.is_touched[number] or rounds.totals.value == math.inf:
            for at in range(rounds.size[WORKING, number], 0, -1):
                if is_empty_stop(supply, rounds, number, at):
                    touch(rounds, number)
                    remove_stops(supply, rounds, number, at, count=1)
                    refresh(supply, trucks, rounds, number)
