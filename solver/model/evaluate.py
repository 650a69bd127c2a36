"""The one evaluator: plain Python that prices a plan and checks every rule of the model."""

import math
import operator
from collections import Counter
from collections.abc import Mapping, Sequence
from typing import TypeVar

from solver.model.case import ROUNDING, Case, Vehicle
from solver.model.plan import Figures, Plan, Stop, StopFigures
from solver.model.setting import Setting, at_stance, goal_of

T = TypeVar("T")
Trip = tuple[float, float, float, float, float]
NO_TRIP: Trip = (0.0, 0.0, 0.0, 0.0, 0.0)


class InvalidPlan(ValueError):
    """The plan breaks a rule of the model."""


def evaluate(case: Case, setting: Setting, plan: Plan) -> Figures:
    """Price `plan`, or raise `InvalidPlan` with the rule that it breaks."""
    if plan.shipping not in (("direct", "along") if setting.shipping == "best" else (setting.shipping,)):
        raise InvalidPlan(f"the plan ships {plan.shipping}, but the setting asks for {setting.shipping}")
    stops = (_price_rounds if plan.shipping == "rounds" else _price_stops)(case, plan)
    if not case.empty_stops and (place := first_empty_stop(case, plan)) is not None:
        raise InvalidPlan(f"the plan calls at {place} and buys nothing, but the case has empty_stops: false")
    totals: Counter[str] = Counter()
    for stop in plan.stops:
        totals.update(stop.bought)
    for item in case.items:
        bought = totals[item.name]
        if bought != item.demand:
            raise InvalidPlan(f"the plan buys {bought} of {item.name}, but the demand is {item.demand}")
    columns = zip(*stops, strict=True) if stops else [()] * len(StopFigures._fields)
    _, purchase, travel, transport, low, mode, high, emission, total, _ = map(math.fsum, columns)
    goal = goal_of(setting)
    if not goal.allows(emission):
        raise InvalidPlan(f"the plan emits {emission:g}, above the limit of {goal.limit:g}")
    cost, carbon = at_stance(low, mode, high, goal.stance), goal.carbon_cost(emission)
    return Figures(purchase, travel, transport, low, mode, high, cost, emission, carbon, cost + carbon, stops, total)


def first_empty_stop(case: Case, plan: Plan) -> str | None:
    """The first market at which the plan calls without buying."""
    calls = (stop for stop in plan.stops if stop.place != case.places[0])
    return next((stop.place for stop in calls if not any(stop.bought.values())), None)


def _price_stops(case: Case, plan: Plan) -> tuple[StopFigures, ...]:
    places = {name: index for index, name in enumerate(case.places)}
    items = {item.name: index for index, item in enumerate(case.items)}
    travel = {vehicle.name: vehicle for vehicle in case.travel_vehicles}
    goods = {vehicle.name: vehicle for vehicle in case.goods_vehicles}
    tour = [_known(places, stop.place, "place") for stop in plan.stops]
    _check_tour(tour)
    figures, origin, aboard = [], 0, 0.0
    for place, stop in zip(tour, plan.stops, strict=True):
        bill, picked_up, embodied = _purchase(case, items, place, stop)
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
        figures.append(_stop_figures(case, (origin, place), load, bill, embodied, leg, haul))
        origin, aboard = place, aboard + picked_up
    return tuple(figures)


def _price_rounds(case: Case, plan: Plan) -> tuple[StopFigures, ...]:
    places = {name: index for index, name in enumerate(case.places)}
    items = {item.name: index for index, item in enumerate(case.items)}
    trucks = {vehicle.name: vehicle for vehicle in case.goods_vehicles}
    figures: list[StopFigures] = []
    tour: list[int] = []
    taken, rounds, aboard = Counter[tuple[int, str]](), Counter[str](), 0.0
    for at, stop in enumerate(plan.stops):
        origin, place = tour[-1] if tour else 0, _known(places, stop.place, "place")
        truck = _known(trucks, stop.goods_vehicle, "goods vehicle")
        if stop.travel_vehicle is not None or (tour and stop.goods_vehicle != plan.stops[at - 1].goods_vehicle):
            raise InvalidPlan(f"at {stop.place}: a round has one goods vehicle, and no travel vehicle")
        if not truck.carries(aboard):
            raise InvalidPlan(f"{truck.name} cannot carry a load of {aboard:g} to {stop.place}")
        bill, picked_up, embodied = _purchase(case, items, place, stop)
        haul = _trip(case, truck, origin, place, aboard, 0.0 if tour else truck.cost_per_round)
        figures.append(_stop_figures(case, (origin, place), aboard, bill, embodied, NO_TRIP, haul))
        taken.update({(place, name): units for name, units in stop.bought.items()})
        tour, aboard = [*tour, place], aboard + picked_up
        if place == 0:
            _check_tour(tour)
            rounds[truck.name] += 1
            if (length := math.fsum(leg.distance for leg in figures[-len(tour) :])) > truck.range * (1 + ROUNDING):
                raise InvalidPlan(f"a round of {length:g} is beyond the range of {truck.name}, {truck.range:g}")
            if truck.count is not None and rounds[truck.name] > truck.count:
                raise InvalidPlan(f"the plan has more than {truck.count} rounds by {truck.name}")
            tour, aboard = [], 0.0
    _check_tour(tour)
    for (place, name), units in taken.items():
        if units > case.available.item(place, items[name]):
            raise InvalidPlan(f"the rounds together take {units} of {name} from {case.places[place]}, past its stock")
    return tuple(figures)


def _stop_figures(
    case: Case, ends: tuple[int, int], load: float, bill: float, embodied: float, leg: Trip, haul: Trip
) -> StopFigures:
    """`embodied` is the emission of the goods that are bought."""
    low, mode, high, emission, total = map(operator.add, leg, haul)
    emissions = emission + embodied * ("goods" in case.coverage), total + embodied
    costs = bill, leg[1], haul[1], bill + low, bill + mode, bill + high
    return StopFigures(load, *costs, *emissions, case.distance.item(ends))


def _check_tour(tour: Sequence[int]) -> None:
    if len(set(tour)) < len(tour):
        raise InvalidPlan("the plan visits a place twice")
    if tour and (tour[-1] != 0 or len(tour) == 1):
        raise InvalidPlan("the plan must visit a market and end at the depot")


def _purchase(case: Case, items: Mapping[str, int], place: int, stop: Stop) -> tuple[float, float, float]:
    """The bill, the load and the emission of what is bought at a stop."""
    bill = load = emission = 0.0
    for name, units in stop.bought.items():
        item = _known(items, name, "item")
        stock = case.available.item(place, item) if place else 0
        if not 0 <= units <= stock or units != int(units):
            raise InvalidPlan(f"{stop.place} sells up to {stock} whole units of {name}, not {units}")
        bill += units * case.price.item(place, item)
        load += units * case.items[item].weight
        if case.goods_emission is not None:
            emission += units * case.goods_emission.item(place, item)
    return bill, load, emission


def _trip(case: Case, vehicle: Vehicle, origin: int, end: int, load: float, extra_cost: float = 0.0) -> Trip:
    """Low, likeliest and high cost, and the covered and the whole emission."""
    distance = case.distance.item(origin, end)
    cost, emission = vehicle.cost(distance, load) + extra_cost, vehicle.emission(distance, load)
    low, mode, high = (0.0, 0.0, 0.0) if vehicle.leg_cost is None else vehicle.leg_cost[origin, end].tolist()
    cheap, dear = vehicle.cost_range
    return cheap * cost + low, cost + mode, dear * cost + high, emission * (vehicle.energy in case.coverage), emission


def _known(named: Mapping[str, T], name: str | None, kind: str) -> T:
    if name is None or name not in named:
        raise InvalidPlan(f"the case has no {kind} {name!r}")
    return named[name]
