"""Choosing every trip's vehicle on the true objective: a multiple-choice knapsack.

Vehicles change in order of cost per unit of emission until the cap or the limit is reached. A bounded
enumeration then tries the changes that are nearly as good, which on small cases is exact.
"""

import math

from solver.jit.decorators import inline, kernel
from solver.search.objective import offset, score, slope
from solver.search.state import COST, EMISSION, WALL, Search
from solver.search.trips import figures

LOSS, TRIP, VEHICLE, EXTRA_COST, EXTRA_EMISSION = range(5)
NODES = 300


@inline
def trip_count(s: Search) -> int:
    """Travel legs come first, by position, and then goods trips."""
    return (s.route.totals.size + 1) * (1 if s.problem.covering else 2)


@kernel
def list_choices(s: Search, price: float) -> None:
    """Price every trip with every vehicle, and choose the best at `price`."""
    problem, route, choices, legs = s.problem, s.route, s.scratch.choices, s.route.totals.size + 1
    route.totals.cost, route.totals.emission = route.totals.bill, 0.0
    for trip in range(trip_count(s)):
        goods = trip >= legs
        position = trip - legs if goods else trip
        origin, end = route.tour[position], route.tour[position + 1] if problem.along or not goods else 0
        fleet, load = (problem.goods, route.aboard[origin]) if goods else (problem.travel, 0.0)
        idle = goods and not problem.along and load == 0
        best, chosen = math.inf, 0
        for vehicle in range(choices.shape[1]):
            cost, emission = math.inf if vehicle else 0.0, 0.0
            if not idle and vehicle < len(fleet.capacity):
                cost, emission = figures(s, fleet, vehicle, origin, end, load)
            choices[trip, vehicle, COST], choices[trip, vehicle, EMISSION] = cost, emission
            if cost + price * emission < best:
                best, chosen = cost + price * emission, vehicle
        s.scratch.chosen[trip] = chosen
        route.totals.cost += choices[trip, chosen, COST]
        route.totals.emission += choices[trip, chosen, EMISSION]
    s.walk.work += 3 * trip_count(s)


@inline
def switch_effect(s: Search, trip: int, vehicle: int) -> tuple[float, float]:
    choices, now = s.scratch.choices, s.scratch.chosen[trip]
    return (
        choices[trip, vehicle, COST] - choices[trip, now, COST],
        choices[trip, vehicle, EMISSION] - choices[trip, now, EMISSION],
    )


@kernel
def _switch(s: Search, trip: int, vehicle: int) -> None:
    cost, emission = switch_effect(s, trip, vehicle)
    s.route.totals.cost += cost
    s.route.totals.emission += emission
    s.scratch.chosen[trip] = vehicle


@kernel
def _follow_hull(s: Search, price: float, leeway: float) -> float:
    """Switch vehicles, best rate first, while the objective's slope rewards it. Returns the last rate."""
    totals = s.route.totals
    way = 1.0 if slope(s.problem, totals.emission - leeway) > price else -1.0
    while True:
        bar = slope(s.problem, totals.emission - leeway)
        best, best_trip, best_vehicle = way * bar, -1, 0
        for trip in range(trip_count(s)):
            for vehicle in range(s.scratch.choices.shape[1]):
                cost, emission = switch_effect(s, trip, vehicle)
                if way * emission < 0 and cost < best * abs(emission):
                    best, best_trip, best_vehicle = cost / abs(emission), trip, vehicle
        s.walk.work += trip_count(s) // 2
        if best_trip < 0:
            return price
        _switch(s, best_trip, best_vehicle)
        price = way * best


@kernel
def _list_swaps(s: Search, price: float, gap: float) -> int:
    """List the switches that lose least at `price`, and less than `gap`. Returns how many."""
    swaps, count = s.scratch.swaps, 0
    for trip in range(trip_count(s)):
        for vehicle in range(s.scratch.choices.shape[1]):
            cost, emission = switch_effect(s, trip, vehicle)
            loss = cost + price * emission
            if emission != 0 and loss < gap:
                row = count
                while row and swaps[row - 1, LOSS] > loss:
                    for column in range(5):
                        swaps[row, column] = swaps[row - 1, column]
                    row -= 1
                for column, value in enumerate((loss, float(trip), float(vehicle), cost, emission)):
                    swaps[row, column] = value
                count = min(count + 1, len(swaps) - 1)
    return count


@kernel
def _enumerate(s: Search, price: float, leeway: float) -> None:
    """Try sets of switches, depth first, while their loss at `price` leaves room for a better score."""
    problem, swaps, path, kept = s.problem, s.scratch.swaps, s.scratch.trail[0], s.scratch.trail[1]
    cost, emission = s.route.totals.cost, s.route.totals.emission - leeway
    best, base = score(problem, cost, emission), offset(problem, price)
    count = _list_swaps(s, price, best - (cost + price * emission + base))
    depth = row = length = 0
    for _ in range(NODES):
        if row < count and cost + price * emission + base + swaps[row, LOSS] < best:
            free = True
            for earlier in path[:depth]:
                free &= swaps[earlier, TRIP] != swaps[row, TRIP]
            if free:
                cost, emission = cost + swaps[row, EXTRA_COST], emission + swaps[row, EXTRA_EMISSION]
                path[depth] = row
                depth += 1
                if score(problem, cost, emission) < best:
                    best, length = score(problem, cost, emission), depth
                    for index in range(depth):
                        kept[index] = path[index]
        elif depth:
            depth -= 1
            row = path[depth]
            cost, emission = cost - swaps[row, EXTRA_COST], emission - swaps[row, EXTRA_EMISSION]
        else:
            break
        row += 1
        s.walk.work += 1
    for row in kept[:length]:
        _switch(s, int(swaps[row, TRIP]), int(swaps[row, VEHICLE]))


@kernel
def emission_at_price(s: Search) -> float:
    """The route's emission if each trip takes its best vehicle at the shadow price."""
    list_choices(s, s.walk.price)
    return s.route.totals.emission


@kernel
def write_vehicles(s: Search) -> None:
    """Give the route the vehicles that are chosen."""
    route, legs = s.route, s.route.totals.size + 1
    for position in range(legs):
        route.travel_by[route.tour[position]] = s.scratch.chosen[position]
        if not s.problem.covering:
            route.goods_by[route.tour[position]] = s.scratch.chosen[legs + position]


@kernel
def settle(s: Search, leeway: float) -> float:
    """Choose the vehicles, aiming `leeway` above the cap and the limit, and score the route."""
    route = s.route
    list_choices(s, s.walk.price)
    if not s.problem.flat:
        _enumerate(s, _follow_hull(s, s.walk.price, leeway), leeway)
    write_vehicles(s)
    route.totals.score = score(s.problem, route.totals.cost, route.totals.emission)
    if route.totals.short > 0:
        route.totals.score = WALL * (3 + route.totals.short)
    return route.totals.score
