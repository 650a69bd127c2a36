"""Simple arguments that a case has no plan. Each gives its reason, or None where it does not apply."""

import math
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from solver.model.bounds import least_emission
from solver.model.case import ROUNDING, Case, Floats, Item, Vehicle
from solver.model.setting import Goal

LENIENCE = 1 + 2 * ROUNDING
"""More than the evaluator allows past a limit, so that no argument rests on rounding."""


def obstacle(case: Case, goal: Goal, shipping: str) -> str | None:
    """Why no plan exists, where a simple argument shows it."""
    for item, stock in zip(case.items, case.stock.sum(axis=0), strict=True):
        if stock < item.demand:
            return f"{item.name} is short: the demand is {item.demand} and the markets stock {stock}"
    if shipping == "rounds":
        reason = _against_rounds(case, range(case.depots)) or _against_one_depot(case)
    elif not case.travel_vehicles:
        reason = "the fleet has no travel vehicle, so it can only ship in rounds"
    else:
        reason = _against_one_tour(case, shipping) if case.goods_vehicles else None
    if not reason and goal.limit < math.inf and not goal.allows(least := least_emission(case, shipping)):
        return f"every plan emits at least {least:g}, above max_emission {goal.limit:g}"
    return reason


def _largest(vehicles: tuple[Vehicle, ...]) -> tuple[Vehicle, str]:
    largest = max(vehicles, key=lambda vehicle: vehicle.capacity)
    return largest, f"the largest, {largest.name}, carries {largest.capacity:g}"


def _too_heavy(case: Case, vehicles: tuple[Vehicle, ...]) -> str | None:
    largest, limit = _largest(vehicles)
    for item in case.items:
        if item.demand and not largest.carries(item.weight):
            return f"one unit of {item.name} weighs {item.weight:g} and fits no vehicle: {limit}"
    return None


def _against_one_tour(case: Case, shipping: str) -> str | None:
    largest, limit = _largest(case.goods_vehicles)
    if largest.carries(case.total_load):
        return None
    if reason := _too_heavy(case, case.goods_vehicles):
        return reason
    if shipping == "along":
        return f"the whole load of {case.total_load:g} fits no vehicle: {limit}"
    room = largest.capacity * LENIENCE
    for item, stock in zip(case.items, case.stock.T, strict=True):
        most = np.minimum(stock, room // item.weight).sum() if item.weight else item.demand
        if most < item.demand:
            return f"one vehicle from each market brings {most:g} of {item.demand} {item.name}: {limit}"
    most = np.minimum(case.stock @ case.weight, room).sum()
    if most < case.total_load:
        return f"one vehicle from each market brings {most:g} of a load of {case.total_load:g}: {limit}"
    return None


def _against_one_depot(case: Case) -> str | None:
    """The same arguments, for what each depot needs by itself."""
    for depot, name in enumerate(case.places[: case.depots] if case.depots > 1 else ()):
        items = (
            Item(each.name, each.depot_demand[depot] if each.depot_demand else 0, each.weight) for each in case.items
        )
        trucks = tuple(truck for truck in case.goods_vehicles if truck.works_from(name))
        alone = replace(case, items=tuple(items), goods_vehicles=trucks)
        if alone.demand.any() and not trucks:
            return f"{name} has a demand, and no truck works from there"
        if alone.demand.any() and (reason := _against_rounds(alone, range(depot, depot + 1))):
            return f"for the depot {name}, {reason}"
    return None


def _against_rounds(case: Case, depots: range) -> str | None:
    trucks = tuple(truck for truck in case.goods_vehicles if truck.count != 0)
    if not trucks:
        return "the fleet may drive no round: every truck has a count of 0"
    if reason := _too_heavy(case, trucks):
        return reason
    if (most := _capacity(trucks)) * LENIENCE < case.total_load:
        return f"all rounds that the fleet may drive bring {most:g} of a load of {case.total_load:g}"
    trips = np.min([_shortest_trips(case, trucks, depot) for depot in depots], axis=0)
    carries = case.weight <= np.array([[truck.capacity * LENIENCE] for truck in trucks])
    return (
        _out_of_range(case, trucks, trips, carries)
        or _out_of_hours(case, trucks, trips)
        or _too_few_for_the_far(case, trucks, trips)
        or _too_few_for_the_heavy(case, trucks)
    )


def _rounds(truck: Vehicle) -> float:
    return math.inf if truck.count is None else truck.count


def _capacity(trucks: tuple[Vehicle, ...]) -> float:
    """Of all the rounds that they may drive."""
    return sum(truck.capacity * _rounds(truck) for truck in trucks if truck.capacity)


def _shortest_trips(case: Case, trucks: tuple[Vehicle, ...], depot: int) -> Floats:
    """For each place, the least length of a round that calls there. 0 throughout, if every truck reaches all."""
    farthest, slowest = (case.distance[depot] + case.distance[:, depot]).max(), case.service.max()
    if all(farthest <= truck.range and truck.hours(farthest, slowest) <= truck.shift for truck in trucks):
        return np.zeros(len(case.places))
    passable = (case.stock.sum(axis=1) > 0) | case.empty_stops
    passable[: case.depots] = False
    return _from_depot(case.distance, depot, passable) + _from_depot(case.distance.T, depot, passable)


def _from_depot(distance: Floats, depot: int, passable: NDArray[np.bool_]) -> Floats:
    """The shortest ways through passable places, by Dijkstra's method."""
    length, waiting = distance[depot].astype(np.float64), passable.copy()
    length[depot] = 0.0
    for _ in range(int(waiting.sum())):
        nearest = int(np.where(waiting, length, np.inf).argmin())
        if not waiting[nearest]:  # No road leads to the rest.
            break
        waiting[nearest] = False
        np.minimum(length, length[nearest] + distance[nearest], out=length)
    return length


def _out_of_range(case: Case, trucks: tuple[Vehicle, ...], trips: Floats, carries: NDArray[np.bool_]) -> str | None:
    """`carries` is (truck, item)."""
    reach = np.where(carries, [[truck.range] for truck in trucks], 0.0).max(axis=0)
    is_near = trips[:, None] <= reach * LENIENCE
    near_stock = (case.stock * is_near).sum(axis=0)
    for column in np.flatnonzero(near_stock < case.demand)[:1]:
        item, far = case.items[column], np.flatnonzero((case.stock[:, column] > 0) & ~is_near[:, column])
        place = far[trips[far].argmin()]
        able = "truck" if carries[:, column].all() else "truck that can carry its load"
        way = f"is {trips[place]:g} there and back by the shortest ways, "
        way += f"and no {able} has a range above {reach[column]:g}"
        if item.name == case.places[place]:
            return f"customer {item.name} {way}"
        return (
            f"{item.name} is short within range: the demand is {item.demand} and the markets in range stock "
            f"{near_stock[column]}. The next, {case.places[place]}, {way}"
        )
    return None


def _out_of_hours(case: Case, trucks: tuple[Vehicle, ...], trips: Floats) -> str | None:
    is_near = np.any([truck.hours(trips, case.service) <= truck.shift * LENIENCE for truck in trucks], axis=0)
    for column, (item, near_stock) in enumerate(zip(case.items, case.stock[is_near].sum(axis=0), strict=True)):
        if near_stock < item.demand:
            far = case.places[np.flatnonzero((case.stock[:, column] > 0) & ~is_near)[0]]
            return (
                f"{item.name} is short within a shift: the demand is {item.demand} and the markets within it stock "
                f"{near_stock}. No truck can drive to {far}, load and return within its shift"
            )
    return None


def _too_few_for_the_far(case: Case, trucks: tuple[Vehicle, ...], trips: Floats) -> str | None:
    """What the markets within one range lack must come by the trucks that go further."""
    for reach in sorted({truck.range for truck in trucks})[:-1]:
        lacking = np.maximum(case.demand - case.stock[trips <= reach * LENIENCE].sum(axis=0), 0)
        load, most = float(lacking @ case.weight), _capacity(tuple(truck for truck in trucks if truck.range > reach))
        if most * LENIENCE < load:
            return (
                f"a load of {load:g} must come from markets that are more than {reach:g} there and back, "
                f"and all rounds of the trucks with such a range bring {most:g}"
            )
    return None


def _too_few_for_the_heavy(case: Case, trucks: tuple[Vehicle, ...]) -> str | None:
    """Units are not divided, so the heavy ones need trucks that are large enough, and room for each whole unit."""
    if _largest(trucks)[0].count is None:
        return None
    for weight in np.unique(case.weight[(case.demand > 0) & (case.weight > 0)])[::-1].tolist():
        able = tuple(truck for truck in trucks if weight <= truck.capacity * LENIENCE)
        heavy = case.demand * (case.weight >= weight)
        room = sum(np.floor(truck.capacity * LENIENCE / weight) * _rounds(truck) for truck in able)
        if room < heavy.sum():
            return (
                f"{heavy.sum()} units weigh {weight:g} or more, "
                f"and all rounds that the fleet may drive hold {room:g} of them"
            )
        if (most := _capacity(able)) * LENIENCE < (load := float(heavy @ case.weight)):
            return (
                f"the units that weigh {weight:g} or more make a load of {load:g}, "
                f"and all rounds of the trucks that can carry one bring {most:g}"
            )
    return None
