"""From a route in a search's store to a plan, and back."""

import itertools
from typing import Any

import numpy as np

from solver.model.bounds import cheapest_purchase
from solver.model.case import Case
from solver.model.plan import Plan, Stop
from solver.single_tour.state import BEST, WORKING, Search
from solver.single_tour.work import has_plan


def best_plan(case: Case, search: Search, shipping: str) -> Plan | None:
    """The plan in the BEST slot, unless it breaks a rule."""
    return plan_in(case, search, BEST, shipping) if has_plan(search) else None


def plan_in(case: Case, search: Search, slot: int, shipping: str) -> Plan:
    route = search.route
    for part in (search.store.words, search.store.numbers, search.store.totals):
        part[WORKING] = part[slot]
    tour = route.tour[: route.totals["size"] + 2].tolist()
    bought: Any = route.bought.T
    if search.problem.covering:
        bought = cheapest_purchase(case.price, case.stock * (route.position > 0)[:, None], case.demand)
    stops = []
    for origin, place in itertools.pairwise(tour):
        basket = {item.name: int(n) for item, n in zip(case.items, bought[place].tolist(), strict=True) if n}
        goods = None
        if case.goods_vehicles and (basket or shipping == "along"):
            goods = case.goods_vehicles[route.goods_by[origin if shipping == "along" else place]].name
        stops.append(Stop(case.places[place], case.travel_vehicles[route.travel_by[origin]].name, goods, basket))
    return Plan(shipping, tuple(stops))


def load_plan(case: Case, search: Search, plan: Plan, slot: int) -> None:
    """Store a plan's tour, purchases and vehicles. A kernel must then price its trips with `reload_all`."""
    route, problem = search.route, search.problem
    places = {name: index for index, name in enumerate(case.places)}
    items, travel, goods = map(_numbered, (case.items, case.travel_vehicles, case.goods_vehicles))
    search.store.words[WORKING], search.store.numbers[WORKING] = 0, 0.0
    tour = [0, *(places[stop.place] for stop in plan.stops)]
    route.tour[: len(tour)], route.position[:] = tour, -1
    route.position[tour[:-1]] = np.arange(len(tour) - 1)
    route.totals["size"] = len(tour) - 2
    for origin, place, stop in zip(tour, tour[1:], plan.stops, strict=False):
        route.travel_by[origin] = travel[stop.travel_vehicle or ""]
        if not problem.covering:
            if stop.goods_vehicle is not None:
                route.goods_by[origin if problem.along else place] = goods[stop.goods_vehicle]
            for name, units in stop.bought.items():
                route.bought[items[name], place] = units
    if not problem.covering:
        route.load[:] = (route.bought * problem.weight[:, None]).sum(axis=0)
        route.totals["bill"] = (route.bought * problem.price).sum()
    for part in (search.store.words, search.store.numbers, search.store.totals):
        part[slot] = part[WORKING]


def _numbered(things: Any) -> dict[str, int]:
    return {thing.name: index for index, thing in enumerate(things)}


def bill_offset(case: Case, search: Search) -> float:
    """What the search leaves out of every bill: the covering search counts from each item's lowest price."""
    if not search.problem.covering:
        return 0.0
    lowest = np.where(case.stock > 0, case.price, np.inf).min(axis=0)
    return float(np.where(case.demand > 0, lowest, 0.0) @ case.demand)
