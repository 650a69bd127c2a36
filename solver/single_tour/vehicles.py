"""Choosing every trip's vehicle on the true objective: a multiple-choice knapsack.

Vehicles change in order of cost per unit of emission until the cap or the limit is reached. A bounded
enumeration then tries the changes that are nearly as good, which on small cases is exact.
"""

import math

from solver.jit.decorators import inline, kernel
from solver.search.fleet import COST, EMISSION
from solver.search.objective import offset, score, slope
from solver.search.violation import shortage_score
from solver.single_tour.parameters import NEIGHBOURHOOD
from solver.single_tour.route import count_goods
from solver.single_tour.state import Knapsack, Problem, Route, Search, Tariff
from solver.single_tour.trips import figures

LOSS, TRIP, VEHICLE, EXTRA_COST, EXTRA_EMISSION = range(5)


@inline
def trip_count(problem: Problem, route: Route) -> int:
    """Travel legs come first, by position, and then goods trips."""
    return (route.totals.size + 1) * (1 if problem.covering else 2)


@kernel
def list_choices(problem: Problem, route: Route, knapsack: Knapsack, shadow_price: float) -> None:
    """Price every trip with every vehicle, and choose the best at `shadow_price`."""
    choices, legs = knapsack.choices, route.totals.size + 1
    count_goods(problem, route)
    for trip in range(trip_count(problem, route)):
        goods = trip >= legs
        position = trip - legs if goods else trip
        origin, end = route.tour[position], route.tour[position + 1] if problem.along or not goods else 0
        fleet, load = (problem.goods, route.aboard[origin]) if goods else (problem.travel, 0.0)
        idle = goods and not problem.along and load == 0
        best, chosen = math.inf, 0
        for vehicle in range(choices.shape[1]):
            cost, emission = math.inf if vehicle else 0.0, 0.0
            if not idle and vehicle < len(fleet.capacity):
                cost, emission = figures(problem, fleet, vehicle, origin, end, load)
            choices[trip, vehicle, COST], choices[trip, vehicle, EMISSION] = cost, emission
            if cost + shadow_price * emission < best:
                best, chosen = cost + shadow_price * emission, vehicle
        knapsack.chosen[trip] = chosen
        route.totals.cost += choices[trip, chosen, COST]
        route.totals.emission += choices[trip, chosen, EMISSION]
    route.clock.work += 3 * trip_count(problem, route)


@inline
def switch_effect(knapsack: Knapsack, trip: int, vehicle: int) -> tuple[float, float]:
    choices, now = knapsack.choices, knapsack.chosen[trip]
    return (
        choices[trip, vehicle, COST] - choices[trip, now, COST],
        choices[trip, vehicle, EMISSION] - choices[trip, now, EMISSION],
    )


@kernel
def _switch(route: Route, knapsack: Knapsack, trip: int, vehicle: int) -> None:
    cost, emission = switch_effect(knapsack, trip, vehicle)
    route.totals.cost += cost
    route.totals.emission += emission
    knapsack.chosen[trip] = vehicle


@kernel
def _follow_hull(problem: Problem, route: Route, knapsack: Knapsack, shadow_price: float, leeway: float) -> float:
    """Switch vehicles, best rate first, while the objective's slope rewards it. Returns the last rate."""
    totals = route.totals
    way = 1.0 if slope(problem.objective, totals.emission - leeway) > shadow_price else -1.0
    while True:
        bar = slope(problem.objective, totals.emission - leeway)
        best, best_trip, best_vehicle = way * bar, -1, 0
        for trip in range(trip_count(problem, route)):
            for vehicle in range(knapsack.choices.shape[1]):
                cost, emission = switch_effect(knapsack, trip, vehicle)
                if way * emission < 0 and cost < best * abs(emission):
                    best, best_trip, best_vehicle = cost / abs(emission), trip, vehicle
        route.clock.work += trip_count(problem, route) // 2
        if best_trip < 0:
            return shadow_price
        _switch(route, knapsack, best_trip, best_vehicle)
        shadow_price = way * best


@kernel
def _list_swaps(problem: Problem, route: Route, knapsack: Knapsack, shadow_price: float, gap: float) -> int:
    """List the switches that lose least at `shadow_price`, and less than `gap`. Returns how many."""
    swaps, count = knapsack.swaps, 0
    for trip in range(trip_count(problem, route)):
        for vehicle in range(knapsack.choices.shape[1]):
            cost, emission = switch_effect(knapsack, trip, vehicle)
            loss = cost + shadow_price * emission
            if emission != 0 and loss < gap:
                row = count
                while row and swaps[row - 1, LOSS] > loss:
                    for column in range(swaps.shape[1]):
                        swaps[row, column] = swaps[row - 1, column]
                    row -= 1
                for column, value in enumerate((loss, float(trip), float(vehicle), cost, emission)):
                    swaps[row, column] = value
                count = min(count + 1, len(swaps) - 1)
    return count


@kernel
def _enumerate(problem: Problem, route: Route, knapsack: Knapsack, shadow_price: float, leeway: float) -> None:
    """Try sets of switches, depth first, while their loss at `shadow_price` leaves room for a better score."""
    swaps, path, kept = knapsack.swaps, knapsack.trail[0], knapsack.trail[1]
    cost, emission = route.totals.cost, route.totals.emission - leeway
    best, base = score(problem.objective, cost, emission), offset(problem.objective, shadow_price)
    count = _list_swaps(problem, route, knapsack, shadow_price, gap=best - (cost + shadow_price * emission + base))
    depth = row = length = 0
    for _ in range(NEIGHBOURHOOD.knapsack_nodes):
        if row < count and cost + shadow_price * emission + base + swaps[row, LOSS] < best:
            free = True
            for earlier in path[:depth]:
                free &= swaps[earlier, TRIP] != swaps[row, TRIP]
            if free:
                cost, emission = cost + swaps[row, EXTRA_COST], emission + swaps[row, EXTRA_EMISSION]
                path[depth] = row
                depth += 1
                if score(problem.objective, cost, emission) < best:
                    best, length = score(problem.objective, cost, emission), depth
                    for index in range(depth):
                        kept[index] = path[index]
        elif depth:
            depth -= 1
            row = path[depth]
            cost, emission = cost - swaps[row, EXTRA_COST], emission - swaps[row, EXTRA_EMISSION]
        else:
            break
        row += 1
        route.clock.work += 1
    for row in kept[:length]:
        _switch(route, knapsack, int(swaps[row, TRIP]), int(swaps[row, VEHICLE]))


@kernel
def emission_at_shadow_price(search: Search) -> float:
    """The working route's emission if each trip takes its best vehicle at the shadow price."""
    list_choices(search.problem, search.route, search.knapsack, search.tariff.setting.shadow_price)
    return search.route.totals.emission


@kernel
def write_vehicles(problem: Problem, route: Route, knapsack: Knapsack) -> None:
    """Give the route the vehicles that are chosen."""
    legs = route.totals.size + 1
    for position in range(legs):
        route.travel_by[route.tour[position]] = knapsack.chosen[position]
        if not problem.covering:
            route.goods_by[route.tour[position]] = knapsack.chosen[legs + position]


@kernel
def choose_vehicles(problem: Problem, tariff: Tariff, route: Route, knapsack: Knapsack, leeway: float) -> float:
    """Choose the vehicles, aiming `leeway` above the cap and the limit, and score the route."""
    list_choices(problem, route, knapsack, tariff.setting.shadow_price)
    if not problem.flat:
        last_rate = _follow_hull(problem, route, knapsack, tariff.setting.shadow_price, leeway)
        _enumerate(problem, route, knapsack, last_rate, leeway)
    write_vehicles(problem, route, knapsack)
    route.totals.score = score(problem.objective, route.totals.cost, route.totals.emission)
    if route.totals.short > 0:
        route.totals.score = shortage_score(route.totals.short)
    elif not problem.empty_stops:
        for market in route.tour[1 : route.totals.size + 1]:
            if route.load[market] == 0:
                route.totals.score = shortage_score(0.0)
    return route.totals.score
