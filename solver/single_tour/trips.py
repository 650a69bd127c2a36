"""What a trip costs: truly, and at the shadow price."""

import math

import numpy as np

from solver.jit.decorators import inline, kernel
from solver.search.fleet import (
    COST,
    EMISSION,
    FIXED,
    PER_DISTANCE,
    PER_LOAD_DISTANCE,
    Fleet,
    linear_fare,
    priced_bend,
    priced_term,
    trip_figures,
)
from solver.single_tour.state import CEILING, FLOOR, RATE, Problem, Route, Tariff


@kernel
def figures(problem: Problem, fleet: Fleet, vehicle: int, origin: int, end: int, load: float) -> tuple[float, float]:
    """Cost and emission of one trip; an infinite cost if the load is too large."""
    if load > fleet.capacity[vehicle]:
        return math.inf, 0.0
    cost, emission = trip_figures(fleet, vehicle, problem.distance[origin, end], load)
    if len(fleet.surcharge):
        cost += fleet.surcharge[vehicle, origin, end]
    return cost, emission


@inline
def best_vehicle(problem: Problem, tariff: Tariff, origin: int, end: int, load: float) -> tuple[float, int]:
    """The least fare for a goods trip at the shadow price, and by which vehicle."""
    goods, rates, table = problem.goods, tariff.rates, tariff.bend
    distance, best, chosen, whole = problem.distance[origin, end], math.inf, 0, int(load)
    tabulated = whole == load and 0 <= whole < len(table)
    for vehicle in range(len(rates)):
        if load <= goods.capacity[vehicle]:
            fare = linear_fare(rates, vehicle, distance, load)
            if tabulated:
                fare += table[whole, vehicle]
            elif len(table):
                fare += priced_bend(goods, vehicle, load, tariff.setting.shadow_price)
            if len(goods.surcharge):
                fare += goods.surcharge[vehicle, origin, end]
            if fare < best:
                best, chosen = fare, vehicle
    tariff.clock.work += 1
    return best, chosen


@inline
def goods_fare(problem: Problem, tariff: Tariff, origin: int, end: int, load: float) -> float:
    return best_vehicle(problem, tariff, origin, end, load)[0]


@inline
def extra_fare(problem: Problem, tariff: Tariff, route: Route, place: int, extra: float) -> float:
    """What the route's goods trip from `place` costs more with `extra` load, which may be negative."""
    load = route.aboard[place] + extra
    if route.tangent[place, FLOOR] < load <= route.tangent[place, CEILING]:
        return route.tangent[place, RATE] * extra
    if problem.along:
        end = route.tour[route.position[place] + 1]
        return goods_fare(problem, tariff, place, end, max(load, 0.0)) - route.fare[place]
    return shipment(problem, tariff, place, load) - route.fare[place]


@inline
def shipment(problem: Problem, tariff: Tariff, market: int, load: float) -> float:
    """Sending `load` straight to the depot."""
    return goods_fare(problem, tariff, market, 0, load) if load > problem.empty else 0.0


@inline
def tier(problem: Problem, load: float) -> float:
    """The smallest capacity that holds `load`."""
    least = math.inf
    for capacity in problem.goods.capacity:
        if load <= capacity < least:
            least = capacity
    return least


@kernel
def set_shadow_price(problem: Problem, tariff: Tariff, shadow_price: float) -> None:
    """Fill the tariff for a shadow price."""
    if shadow_price == tariff.setting.shadow_price:
        return
    tariff.setting.shadow_price = shadow_price
    places = len(problem.distance)
    goods, travel = problem.goods, problem.travel
    for vehicle in range(len(goods.terms)):
        for term in (FIXED, PER_DISTANCE, PER_LOAD_DISTANCE):
            tariff.rates[vehicle, term] = priced_term(goods, vehicle, term, shadow_price)
        for load in range(len(tariff.bend)):
            cost, emission = goods.bend[COST, load, vehicle], goods.bend[EMISSION, load, vehicle]
            tariff.bend[load, vehicle] = cost + shadow_price * emission
    for vehicle in range(len(travel.terms)):
        fixed = priced_term(travel, vehicle, FIXED, shadow_price)
        rate = priced_term(travel, vehicle, PER_DISTANCE, shadow_price)
        for origin in range(places):
            legs, distance = tariff.legs[origin], problem.distance[origin]
            for end in range(places):
                leg = fixed + rate * distance[end]
                if len(travel.surcharge):
                    leg += travel.surcharge[vehicle, origin, end]
                legs[end] = leg if vehicle == 0 else min(legs[end], leg)
    for item in range(problem.embodied.shape[1]):
        for market in range(places):
            bare, emission = problem.embodied[COST, item, market], problem.embodied[EMISSION, item, market]
            problem.price[item, market] = bare + shadow_price * emission
    half_load = 0.0
    for item in range(len(problem.demand)):
        half_load += problem.demand[item] * problem.weight[item] / 2
    for origin in range(places):
        tariff.legs[origin, origin] = 0.0
        if problem.along:
            for end in range(places):
                fare = goods_fare(problem, tariff, origin, end, np.floor(half_load))
                tariff.tour_legs[origin, end] = tariff.legs[origin, end] + fare
        elif problem.covering and not problem.symmetric:
            for end in range(places):
                tariff.into[end, origin] = tariff.legs[origin, end]
    tariff.clock.work += (places * places + len(tariff.bend)) // 4
