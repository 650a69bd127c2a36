"""What can be proven about a case without a search."""

import numpy as np

from solver.model.case import Case, Floats, Ints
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
    depots, markets = slice(case.depots), slice(case.depots, None)
    out, back = float(case.distance[depots, markets].min()), float(case.distance[markets, depots].min())
    travelling = () if shipping == "rounds" else case.travel_vehicles
    least = sum(min((vehicle.emission(leg, load=0) for vehicle in travelling), default=0.0) for leg in (out, back))
    goods = [vehicle.emission for vehicle in case.goods_vehicles]
    least += min((formula(back, load=0) for formula in goods), default=0)
    if case.goods_emission is not None:
        least += float((cheapest_purchase(case.goods_emission, case.stock, case.demand) * case.goods_emission).sum())
    return least + min((f.per_load_distance for f in goods), default=0) * back * case.total_load


def truckloads(case: Case) -> float:
    """How often the demand fills the largest goods vehicle."""
    return case.total_load / (max(vehicle.capacity for vehicle in case.goods_vehicles) or np.inf)
