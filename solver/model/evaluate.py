"""The one evaluator: plain Python that prices a plan and checks every rule of the model."""

import math
import operator
from collections.abc import Mapping, Sequence
from typing import TypeVar

from solver.model.case import Case, Vehicle
from solver.model.plan import Figures, Plan, Stop, StopFigures
from solver.model.setting import Setting, at_stance, goal_of

T = TypeVar("T")
Trip = tuple[float, float, float, float]
NO_TRIP: Trip = (0.0, 0.0, 0.0, 0.0)


class InvalidPlan(ValueError):
    """The plan breaks a rule of the model."""


def evaluate(case: Case, setting: Setting, plan: Plan) -> Figures:
    """Price `plan`, or raise `InvalidPlan` with the rule that it breaks."""
    if plan.shipping not in ("direct", "along") or setting.shipping not in ("best", plan.shipping):
        raise InvalidPlan(f"the plan ships {plan.shipping}, but the setting asks for {setting.shipping}")
    stops = _price_stops(case, plan)
    for item in case.items:
        bought = sum(stop.bought.get(item.name, 0) for stop in plan.stops)
        if bought != item.demand:
            raise InvalidPlan(f"the plan buys {bought} of {item.name}, but the demand is {item.demand}")
    columns = zip(*stops, strict=True) if stops else [()] * len(StopFigures._fields)
    _, purchase, travel, transport, low, mode, high, emission = map(math.fsum, columns)
    goal = goal_of(setting)
    if not goal.allows(emission):
        raise InvalidPlan(f"the plan emits {emission:g}, above the limit of {goal.limit:g}")
    cost, carbon = at_stance(low, mode, high, goal.stance), goal.carbon_cost(emission)
    return Figures(purchase, travel, transport, low, mode, high, cost, emission, carbon, cost + carbon, stops)


def _price_stops(case: Case, plan: Plan) -> tuple[StopFigures, ...]:
    places = {name: index for index, name in enumerate(case.places)}
    items = {item.name: index for index, item in enumerate(case.items)}
    travel = {vehicle.name: vehicle for vehicle in case.travel_vehicles}
    goods = {vehicle.name: vehicle for vehicle in case.goods_vehicles}
    tour = [_known(places, stop.place, "place") for stop in plan.stops]
    _check_tour(tour)
    figures, origin, aboard = [], 0, 0.0
    for place, stop in zip(tour, plan.stops, strict=True):
        bill, picked_up = _purchase(case, items, place, stop)
        leg = _trip(case, _known(travel, stop.travel_vehicle, "travel vehicle"), origin, place, 0.0)
        along = plan.shipping == "along"
        load = aboard if along else picked_up
        haul = NO_TRIP
        if goods and (along or any(stop.bought.values())):
            vehicle = _known(goods, stop.goods_vehicle, "goods vehicle")
            if not vehicle.carries(load):
                raise InvalidPlan(f"{vehicle.name} cannot carry a load of {load:g} at {stop.place}")
            haul = _trip(case, vehicle, origin, place, load) if along else _trip(case, vehicle, place, 0, load)
        elif stop.goods_vehicle is not None:
            raise InvalidPlan(f"{stop.place} has a goods vehicle but nothing for it to do")
        low, mode, high, emission = map(operator.add, leg, haul)
        figures.append(StopFigures(load, bill, leg[1], haul[1], bill + low, bill + mode, bill + high, emission))
        origin, aboard = place, aboard + picked_up
    return tuple(figures)


def _check_tour(tour: Sequence[int]) -> None:
    if len(set(tour)) < len(tour):
        raise InvalidPlan("the plan visits a place twice")
    if tour and (tour[-1] != 0 or len(tour) == 1):
        raise InvalidPlan("the plan must visit a market and end at the depot")


def _purchase(case: Case, items: Mapping[str, int], place: int, stop: Stop) -> tuple[float, float]:
    """The bill and the load of what is bought at a stop."""
    bill = load = 0.0
    for name, units in stop.bought.items():
        item = _known(items, name, "item")
        stock = case.available.item(place, item) if place else 0
        if not 0 <= units <= stock or units != int(units):
            raise InvalidPlan(f"{stop.place} sells up to {stock} whole units of {name}, not {units}")
        bill += units * case.price.item(place, item)
        load += units * case.items[item].weight
    return bill, load


def _trip(case: Case, vehicle: Vehicle, origin: int, end: int, load: float) -> Trip:
    """Low, likeliest and high cost, and emission."""
    distance = case.distance.item(origin, end)
    cost = vehicle.cost(distance, load)
    low, mode, high = (0.0, 0.0, 0.0) if vehicle.leg_cost is None else vehicle.leg_cost[origin, end].tolist()
    cheap, dear = vehicle.cost_range
    return cheap * cost + low, cost + mode, dear * cost + high, vehicle.emission(distance, load)


def _known(named: Mapping[str, T], name: str | None, kind: str) -> T:
    if name is None or name not in named:
        raise InvalidPlan(f"the case has no {kind} {name!r}")
    return named[name]
