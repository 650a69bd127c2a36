"""The one evaluator: plain Python that prices a plan and checks every rule of the model."""

import math
import operator
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from typing import TypeVar

from solver.model.case import ROUNDING, Case, Vehicle
from solver.model.fuzzy import at_stance
from solver.model.instruments import BANNED, Instruments
from solver.model.plan import Figures, Plan, Stop, StopFigures
from solver.model.setting import Setting, goal_of

T = TypeVar("T")
Trip = tuple[float, float, float, float, float]
"""Low, likeliest and high cost, and the covered and the whole emission."""
NO_TRIP: Trip = (0.0, 0.0, 0.0, 0.0, 0.0)
DEPOT = 0
"""The place where a single tour starts and ends."""


class InvalidPlan(ValueError):
    """The plan breaks a rule of the model."""


def evaluate(case: Case, setting: Setting, plan: Plan) -> Figures:
    """Price `plan`, or raise `InvalidPlan` with the rule that it breaks."""
    if plan.shipping not in (("direct", "along") if setting.shipping == "best" else (setting.shipping,)):
        raise InvalidPlan(f"the plan ships {plan.shipping}, but the setting asks for {setting.shipping}")
    if plan.shipping != "rounds" and case.depots > 1:
        raise InvalidPlan("a case with several depots ships only in rounds")
    pricing = _Pricing(case)
    stops = tuple(pricing.rounds(plan) if plan.shipping == "rounds" else pricing.single_tour(plan))
    if not case.empty_stops and (place := first_empty_stop(case, plan)) is not None:
        raise InvalidPlan(f"the plan calls at {place} and buys nothing, but the case has empty_stops: false")
    _check_demand(case, plan)
    columns = list(zip(*stops, strict=True)) if stops else [()] * len(StopFigures._fields)
    _, purchase, travel, transport, low, mode, high, emission, total, _ = map(math.fsum, columns[:-1])
    goal = goal_of(setting)
    if not goal.allows(emission):
        raise InvalidPlan(f"the plan emits {emission:g}, above the limit of {goal.limit:g}")
    cost, carbon = at_stance(low, mode, high, goal.stance), goal.carbon_cost(emission)
    charges = _charges(case, setting.instruments, pricing.driven)
    costs = purchase, travel, transport, low, mode, high, cost
    return Figures(*costs, emission, carbon, cost + carbon + charges, stops, total, charges, pricing.driven)


def _check_demand(case: Case, plan: Plan) -> None:
    depots = case.places[: case.depots]
    brought, depot = {name: Counter[str]() for name in depots}, depots[0]
    for stop in reversed(plan.stops):
        if stop.place in brought:
            depot = stop.place
        brought[depot].update(stop.bought)
    for item in case.items:
        each = [brought[name][item.name] for name in depots]
        if sum(each) != item.demand:
            raise InvalidPlan(f"the plan buys {sum(each)} of {item.name}, but the demand is {item.demand}")
        for name, units, wanted in zip(depots, each, item.depot_demand or each, strict=True):
            if units != wanted:
                raise InvalidPlan(f"the plan brings {units} of {item.name} to {name}, whose demand is {wanted}")


def _charges(case: Case, instruments: Instruments, driven: Mapping[int, float]) -> float:
    charges = 0.0
    for number, distance in driven.items() if any(instruments) else ():
        rate = instruments.rate(vehicle := case.vehicles[number])
        if rate == BANNED:
            raise InvalidPlan(f"the plan uses {vehicle.name}, which is banned")
        charges += rate * distance
    return charges


def first_empty_stop(case: Case, plan: Plan) -> str | None:
    """The first market at which the plan calls without buying."""
    calls = (stop for stop in plan.stops if stop.place not in case.places[: case.depots])
    return next((stop.place for stop in calls if not any(stop.bought.values())), None)


def why_not_driven(case: Case, truck: Vehicle, tour: Sequence[int], length: float) -> str | None:
    """The rule that keeps a truck from a round, whatever it loads. The exact solver asks too.

    `tour` has the round's markets, and then its depot.
    """
    if not truck.works_from(depot := case.places[tour[-1]]):
        return f"{truck.name} works from {truck.depot}, and not from {depot}"
    if length > truck.range * (1 + ROUNDING):
        return f"a round of {length:g} is beyond the range of {truck.name}, {truck.range:g}"
    hours = truck.hours(length, math.fsum(map(case.service.item, tour)))
    if hours > truck.shift * (1 + ROUNDING):
        return f"a round of {hours:g} hours is longer than the shift of {truck.name}, {truck.shift:g}"
    return None


class _Pricing:
    """The figures of a plan's stops, one by one."""

    def __init__(self, case: Case) -> None:
        self.case = case
        self.places = {name: index for index, name in enumerate(case.places)}
        self.items = {item.name: index for index, item in enumerate(case.items)}
        self.cars = {vehicle.name: vehicle for vehicle in case.travel_vehicles}
        self.trucks = {vehicle.name: vehicle for vehicle in case.goods_vehicles}
        self.numbers = {vehicle: number for number, vehicle in enumerate(case.vehicles)}
        self.driven: dict[int, float] = {}

    def single_tour(self, plan: Plan) -> Iterator[StopFigures]:
        tour = [_known(self.places, stop.place, "place") for stop in plan.stops]
        self._check_tour(tour)
        origin, aboard, along = DEPOT, 0.0, plan.shipping == "along"
        for place, stop in zip(tour, plan.stops, strict=True):
            bill, picked_up, embodied = self._purchase(place, stop)
            leg = self._trip(_known(self.cars, stop.travel_vehicle, "travel vehicle"), origin, place, load=0.0)
            load, haul = aboard if along else picked_up, NO_TRIP
            if self.trucks and (along or any(stop.bought.values())):
                truck = _known(self.trucks, stop.goods_vehicle, "goods vehicle")
                if not truck.carries(load):
                    raise InvalidPlan(f"{truck.name} cannot carry a load of {load:g} at {stop.place}")
                haul = self._trip(truck, origin, place, load) if along else self._trip(truck, place, DEPOT, load)
            elif stop.goods_vehicle is not None:
                raise InvalidPlan(f"{stop.place} has a goods vehicle but nothing for it to do")
            yield self._figures((origin, place), load, (bill, embodied), leg, haul)
            origin, aboard = place, aboard + picked_up

    def rounds(self, plan: Plan) -> Iterator[StopFigures]:
        places = [_known(self.places, stop.place, "place") for stop in plan.stops]
        first, driven, taken = 0, Counter[str](), Counter[tuple[int, str]]()
        for end in (at + 1 for at, place in enumerate(places) if place < self.case.depots):
            truck = _known(self.trucks, plan.stops[first].goods_vehicle, "goods vehicle")
            yield from self._round(truck, places[first:end], plan.stops[first:end])
            driven[truck.name] += 1
            if truck.count is not None and driven[truck.name] > truck.count:
                raise InvalidPlan(f"the plan has more than {truck.count} rounds by {truck.name}")
            first = end
        self._check_tour(places[first:])
        for place, stop in zip(places, plan.stops, strict=True):
            taken.update({(place, name): units for name, units in stop.bought.items()})
        for (place, name), units in taken.items():
            if units > self.case.available.item(place, self.items[name]):
                market = self.case.places[place]
                raise InvalidPlan(f"the rounds together take {units} of {name} from {market}, past its stock")

    def _round(self, truck: Vehicle, tour: Sequence[int], stops: Sequence[Stop]) -> list[StopFigures]:
        """A round starts where it ends. Its first leg bears the cost of the round itself."""
        figures, origin, aboard, extra_cost = [], tour[-1], 0.0, truck.cost_per_round
        is_timed = truck.speed < math.inf or self.case.service_time is not None
        for place, stop in zip(tour, stops, strict=True):
            if stop.travel_vehicle is not None or _known(self.trucks, stop.goods_vehicle, "goods vehicle") is not truck:
                raise InvalidPlan(f"at {stop.place}: a round has one goods vehicle, and no travel vehicle")
            if not truck.carries(aboard):
                raise InvalidPlan(f"{truck.name} cannot carry a load of {aboard:g} to {stop.place}")
            bill, picked_up, embodied = self._purchase(place, stop)
            hours = truck.hours(self.case.distance.item(origin, place), self.case.service.item(place))
            haul = self._trip(truck, origin, place, aboard, extra_cost + truck.cost_per_hour * hours)
            share = self._figures((origin, place), aboard, (bill, embodied), NO_TRIP, haul)
            figures.append(share._replace(hours=hours) if is_timed else share)
            origin, aboard, extra_cost = place, aboard + picked_up, 0.0
        self._check_tour(tour)
        if rule := why_not_driven(self.case, truck, tour, length=math.fsum(leg.distance for leg in figures)):
            raise InvalidPlan(rule)
        return figures

    def _purchase(self, place: int, stop: Stop) -> tuple[float, float, float]:
        """The bill, the load and the emission of what is bought at a stop."""
        case, bill, load, emission = self.case, 0.0, 0.0, 0.0
        for name, units in stop.bought.items():
            item = _known(self.items, name, "item")
            stock = 0 if place < case.depots else case.available.item(place, item)
            if not 0 <= units <= stock or units != int(units):
                raise InvalidPlan(f"{stop.place} sells up to {stock} whole units of {name}, not {units}")
            bill += units * case.price.item(place, item)
            load += units * case.items[item].weight
            if case.goods_emission is not None:
                emission += units * case.goods_emission.item(place, item)
        return bill, load, emission

    def _trip(self, vehicle: Vehicle, origin: int, end: int, load: float, extra_cost: float = 0.0) -> Trip:
        distance = self.case.distance.item(origin, end)
        number = self.numbers[vehicle]
        self.driven[number] = self.driven.get(number, 0.0) + distance
        cost, emission = vehicle.cost(distance, load) + extra_cost, vehicle.emission(distance, load)
        low, mode, high = (0.0, 0.0, 0.0) if vehicle.leg_cost is None else vehicle.leg_cost[origin, end].tolist()
        cheap, dear = vehicle.cost_range
        covered = emission if vehicle.energy in self.case.coverage else 0.0
        return cheap * cost + low, cost + mode, dear * cost + high, covered, emission

    def _figures(
        self, ends: tuple[int, int], load: float, goods: tuple[float, float], leg: Trip, haul: Trip
    ) -> StopFigures:
        """`goods` is the bill and the emission of what is bought."""
        (bill, embodied), (low, mode, high, emission, total) = goods, map(operator.add, leg, haul)
        if "goods" in self.case.coverage:
            emission += embodied
        costs = bill, leg[1], haul[1], bill + low, bill + mode, bill + high
        return StopFigures(load, *costs, emission, total + embodied, self.case.distance.item(ends))

    def _check_tour(self, tour: Sequence[int]) -> None:
        if len(set(tour)) < len(tour):
            raise InvalidPlan("the plan visits a place twice")
        if tour and (tour[-1] >= self.case.depots or len(tour) == 1):
            raise InvalidPlan("the plan must visit a market and end at the depot")


def _known(named: Mapping[str, T], name: str | None, kind: str) -> T:
    if name is None or name not in named:
        raise InvalidPlan(f"the case has no {kind} {name!r}")
    return named[name]
