"""The price of a round, and of a change to it. Moves compare `cost + shadow_price * emission`."""

import math

from solver.jit.decorators import inline, kernel
from solver.jit.rng import Rng, chance
from solver.rounds.parameters import RECREATE, WORK
from solver.rounds.rules import course_of, depot_of, extra_length, has_room_for_stop, is_new_stop, need_of
from solver.rounds.state import GOODS, NO_POSITION, NO_VEHICLE, WORKING, Rounds, Supply, Trucks, Visit
from solver.search.fleet import (
    COST,
    EMISSION,
    FIXED,
    PER_DISTANCE,
    PER_LOAD_DISTANCE,
    bend,
    linear_total,
    priced_bend,
    priced_term,
)

LEAST_CHANGE = 1e-9
"""Another vehicle counts as dearer by at least this share, so that a round keeps its own in a tie."""


@kernel
def refresh(supply: Supply, trucks: Trucks, rounds: Rounds, number: int) -> None:
    """Work out a round's loads and distances, and its figures by every vehicle."""
    size, stop, units = rounds.size[WORKING, number], rounds.stop[WORKING, number], rounds.units[WORKING, number]
    aboard, driven, figures = rounds.aboard[number], rounds.driven[number], rounds.figures[number]
    load = length = moment = service = bill = embodied = 0.0
    stop[size + 1] = depot_of(rounds, number)
    for at in range(1, size + 2):
        place = stop[at]
        leg = supply.distance[stop[at - 1], place]
        length, moment, service = length + leg, moment + leg * load, service + supply.service[place]
        for offer in range(supply.offers[place]):
            load += units[at, offer] * supply.weight[supply.item[place, offer]]
            bill += units[at, offer] * supply.price[place, offer]
            embodied += units[at, offer] * supply.embodied[place, offer]
        aboard[at], driven[at], rounds.round_of[place] = load, length, number
    figures[GOODS, COST], figures[GOODS, EMISSION], rounds.service[number] = bill, embodied, service
    for vehicle in range(len(trucks.most_rounds)):
        figures[vehicle, COST], figures[vehicle, EMISSION] = _driven_by(trucks, rounds, number, vehicle, moment)
    rounds.totals.work += WORK.refresh + size + WORK.vehicle * len(trucks.most_rounds)


@inline
def _driven_by(trucks: Trucks, rounds: Rounds, number: int, vehicle: int, moment: float) -> tuple[float, float]:
    """Cost and emission of a round, without its goods. `moment` is its legs' sum of load times distance."""
    fleet, course = trucks.fleet, course_of(rounds, number)
    cost = linear_total(fleet, vehicle, COST, course.stops + 1, course.length, moment)
    emission = linear_total(fleet, vehicle, EMISSION, course.stops + 1, course.length, moment)
    if trucks.bent:
        for at in range(1, course.stops + 1):
            cost += bend(fleet, vehicle, COST, rounds.aboard[number, at])
            emission += bend(fleet, vehicle, EMISSION, rounds.aboard[number, at])
    cost += trucks.per_round[vehicle] + trucks.per_hour[vehicle] * course.service
    if course.stops and len(fleet.surcharge):
        for at in range(course.stops + 1):
            cost += fleet.surcharge[vehicle, rounds.stop[WORKING, number, at], rounds.stop[WORKING, number, at + 1]]
    return cost, emission


@inline
def round_cost(rounds: Rounds, number: int, vehicle: int) -> float:
    figures = rounds.figures
    return figures[number, vehicle, COST] + rounds.totals.shadow_price * figures[number, vehicle, EMISSION]


@inline
def vehicle_change_cost(rounds: Rounds, number: int, vehicle: int) -> float:
    """Never a gain. For a round that has no vehicle yet, it is the cost of opening it."""
    own = rounds.vehicle[WORKING, number]
    if vehicle == own:
        return 0.0
    now = 0.0 if own == NO_VEHICLE else round_cost(rounds, number, own)
    return max(round_cost(rounds, number, vehicle) - now, LEAST_CHANGE * now)


@inline
def rate(trucks: Trucks, rounds: Rounds, vehicle: int, term: int) -> float:
    """A term of the trip formula. The first vehicle stands in where a round has none yet."""
    return priced_term(trucks.fleet, 0 if vehicle == NO_VEHICLE else vehicle, term, rounds.totals.shadow_price)


@kernel
def _power(trucks: Trucks, rounds: Rounds, vehicle: int, load: float) -> float:
    return priced_bend(trucks.fleet, vehicle, load, rounds.totals.shadow_price)


@kernel
def visit_cost(supply: Supply, trucks: Trucks, rounds: Rounds, visit: Visit, vehicle: int, load: float) -> float:
    """What fetching `load` adds to the `round_cost`."""
    number, at, market = visit
    stop, aboard, driven = rounds.stop[WORKING, number], rounds.aboard[number], rounds.driven[number]
    end, per_load = rounds.size[WORKING, number] + 1, rate(trucks, rounds, vehicle, PER_LOAD_DISTANCE)
    cost = per_load * load * (driven[end] - driven[at])
    if is_new_stop(rounds, visit):
        before, after, surcharge = stop[at - 1], stop[at], trucks.fleet.surcharge
        per_distance = rate(trucks, rounds, vehicle, PER_DISTANCE) + per_load * aboard[at - 1]
        cost += per_distance * extra_length(supply, rounds, visit)
        cost += rate(trucks, rounds, vehicle, FIXED) + per_load * load * supply.distance[market, after]
        cost += trucks.per_hour[vehicle] * supply.service[market]
        if len(surcharge):
            cost += surcharge[vehicle, before, market] + surcharge[vehicle, market, after]
            if end > 1:
                cost -= surcharge[vehicle, before, after]
        if trucks.bent:
            cost += _power(trucks, rounds, vehicle, aboard[at - 1] + load)
    if trucks.bent:
        for later in range(at, end):
            laden = _power(trucks, rounds, vehicle, aboard[later] + load)
            cost += laden - _power(trucks, rounds, vehicle, aboard[later])
    return cost


@kernel
def cheapest_position(
    supply: Supply, trucks: Trucks, rounds: Rounds, rng: Rng, call: tuple[int, int], load: float
) -> int:
    """For a `call` of a round at a market: where that is in the round, or else where it is best put, if anywhere.

    This is the search's hottest loop, so it leaves out the parts of `visit_cost` that hardly depend on the position.
    """
    number, market = call
    stop, aboard, driven = rounds.stop[WORKING, number], rounds.aboard[number], rounds.driven[number]
    end, vehicle = rounds.size[WORKING, number] + 1, rounds.vehicle[WORKING, number]
    vehicle = 0 if vehicle == NO_VEHICLE else vehicle
    per_distance = rate(trucks, rounds, vehicle, PER_DISTANCE)
    per_load = rate(trucks, rounds, vehicle, PER_LOAD_DISTANCE)
    into, out, best, where = supply.into[market], supply.distance[market], math.inf, NO_POSITION
    load_matters = per_load != 0 or trucks.bent
    for at in range(1, end + 1):
        if stop[at] == market:
            return at
        cost = into[stop[at - 1]] + out[stop[at]] - driven[at] + driven[at - 1]
        if load_matters:
            cost *= per_distance + per_load * aboard[at - 1]
            cost += per_load * load * (out[stop[at]] + driven[end] - driven[at])
            if trucks.bent:
                cost = visit_cost(supply, trucks, rounds, Visit(number, at, market), vehicle, load)
        if cost < best and (where == NO_POSITION or not chance(rng, RECREATE.blink)):
            best, where = cost, at
    per_position = 1 + WORK.power_terms * end if trucks.bent else 1
    rounds.totals.work += WORK.position + end * per_position // 2
    return where if has_room_for_stop(rounds, number) else NO_POSITION


@inline
def detour(supply: Supply, before: int, market: int, after: int) -> float:
    """How much longer a leg is by way of a market."""
    return supply.into[market, before] + supply.distance[market, after] - supply.distance[before, after]


@kernel
def least_detour(supply: Supply, rounds: Rounds, number: int, market: int) -> tuple[float, int]:
    """And its position. The round need not be refreshed."""
    size, stop = rounds.size[WORKING, number], rounds.stop[WORKING, number]
    best, where = math.inf, NO_POSITION
    for at in range(1, size + 2):
        length = detour(supply, stop[at - 1], market, stop[at] if at <= size else depot_of(rounds, number))
        if length < best:
            best, where = length, at
    rounds.totals.work += WORK.detour + size
    return best, where


@inline
def premium(supply: Supply, rounds: Rounds, market: int, offer: int) -> float:
    """What a unit of goods costs above the usual."""
    usual = supply.usual[supply.item[market, offer]]
    dirtier = supply.embodied[market, offer] - usual[EMISSION]
    return supply.price[market, offer] - usual[COST] + rounds.totals.shadow_price * dirtier


@inline
def gain(supply: Supply, rounds: Rounds, depot: int, market: int, offer: int) -> float:
    """What a unit of goods is worth while the demand is relaxed, less what it costs."""
    cost = supply.price[market, offer] + rounds.totals.shadow_price * supply.embodied[market, offer]
    return rounds.worth[need_of(supply, depot, market, offer)] - cost
