"""What can be proven about a case without a search."""

import numpy as np

from solver.model.case import ROUNDING, Case, Floats, Ints
from solver.model.setting import Goal

MOST_TRUCKLOADS = 500
"""Of the largest vehicle, that rounds are planned for."""
PROVEN_GAP = 1e-7
"""A plan is optimal when a bound comes this close, as a share of its cost."""


def cheapest_purchase(price: Floats, stock: Ints, demand: Ints) -> Ints:
    """Units bought, as (place, item), when each item goes to its cheapest offers first."""
    order = np.argsort(price, axis=0, kind="stable")
    offered = np.take_along_axis(stock, order, axis=0)
    bought = np.zeros_like(stock)
    np.put_along_axis(bought, order, np.clip(demand - (offered.cumsum(axis=0) - offered), 0, offered), axis=0)
    return bought


def least_paid_cost(case: Case, goal: Goal, shipping: str = "best") -> float:
    """A lower bound: the cheapest purchase, with the least emission and free travel."""
    bill = float((cheapest_purchase(case.price, case.stock, case.demand) * case.price).sum())
    return bill + goal.carbon_cost(least_emission(case, shipping))


def least_emission(case: Case, shipping: str) -> float:
    """A lower bound: out of the depot and back, the whole load on the shortest last leg, and the cleanest goods."""
    case = case.covered
    out, back = float(case.distance[0, 1:].min()), float(case.distance[1:, 0].min())
    travelling = () if shipping == "rounds" else case.travel_vehicles
    least = sum(min((vehicle.emission(leg, 0) for vehicle in travelling), default=0.0) for leg in (out, back))
    goods = [vehicle.emission for vehicle in case.goods_vehicles]
    least += min((formula(back, 0) for formula in goods), default=0)
    if case.goods_emission is not None:
        least += float((cheapest_purchase(case.goods_emission, case.stock, case.demand) * case.goods_emission).sum())
    return least + min((f.per_load_distance for f in goods), default=0) * back * case.total_load


def truckloads(case: Case) -> float:
    """How often the demand fills the largest goods vehicle."""
    return case.total_load / (max(vehicle.capacity for vehicle in case.goods_vehicles) or np.inf)


def obstacle(case: Case, goal: Goal, shipping: str) -> str | None:
    """Why no plan exists, where a simple argument shows it."""
    for item, stock in zip(case.items, case.stock.sum(axis=0), strict=True):
        if stock < item.demand:
            return f"{item.name} is short: the demand is {item.demand} and the markets stock {stock}"
    if shipping != "rounds" and not case.travel_vehicles:
        return "the fleet has no travel vehicle, so it can only ship in rounds"
    if case.goods_vehicles and (reason := _overload(case, shipping)):
        return reason
    if goal.limit < np.inf and not goal.allows(least := least_emission(case, shipping)):
        return f"every plan emits at least {least:g}, above max_emission {goal.limit:g}"
    return None


def _overload(case: Case, shipping: str) -> str | None:
    largest = max(case.goods_vehicles, key=lambda vehicle: vehicle.capacity)
    limit = f"the largest, {largest.name}, carries {largest.capacity:g}"
    if shipping == "rounds":
        most = sum(
            v.capacity * (np.inf if v.count is None else v.count)
            for v in case.goods_vehicles
            if v.count != 0 and v.capacity
        )
        if most * (1 + ROUNDING) < case.total_load or all(v.count == 0 for v in case.goods_vehicles):
            return f"all rounds that the fleet may drive bring {most:g} of a load of {case.total_load:g}"
    if largest.carries(case.total_load):
        return None
    for item in case.items:
        if item.demand and not largest.carries(item.weight):
            return f"one unit of {item.name} weighs {item.weight:g} and fits no vehicle: {limit}"
    if shipping == "rounds":
        return None
    if shipping == "along":
        return f"the whole load of {case.total_load:g} fits no vehicle: {limit}"
    room = largest.capacity * (1 + ROUNDING)
    for item, stock in zip(case.items, case.stock.T, strict=True):
        most = np.minimum(stock, room // item.weight).sum() if item.weight else item.demand
        if most < item.demand:
            return f"one vehicle from each market brings {most:g} of {item.demand} {item.name}: {limit}"
    most = np.minimum(case.stock @ case.weight, room).sum()
    if most * (1 + ROUNDING) < case.total_load:
        return f"one vehicle from each market brings {most:g} of a load of {case.total_load:g}: {limit}"
    return None
