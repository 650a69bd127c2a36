"""A plan round by round, and depot by depot."""

import math
from collections.abc import Iterator
from typing import NamedTuple

from solver import Case, Figures, Plan, Setting, Stop
from solver.model.fuzzy import at_stance
from solver.model.plan import StopFigures
from solver.model.setting import goal_of


class Round(NamedTuple):
    """It starts at the depot where it ends. A purchaser's tour is one round."""

    stops: tuple[Stop, ...]
    shares: tuple[StopFigures, ...]

    @property
    def depot(self) -> str:
        return self.stops[-1].place

    @property
    def distance(self) -> float:
        return math.fsum(share.distance for share in self.shares)

    @property
    def hours(self) -> float | None:
        return None if self.shares[0].hours is None else math.fsum(share.hours or 0.0 for share in self.shares)


class Account(NamedTuple):
    """What a depot's rounds cost and emit. A cap belongs to no one depot, so under one the carbon bill is None."""

    depot: str
    rounds: int
    units: int
    cost: float
    charges: float
    emission: float
    total_emission: float
    carbon_cost: float | None
    paid_cost: float | None


def rounds_of(case: Case, plan: Plan, figures: Figures) -> Iterator[Round]:
    depots, first = case.places[: case.depots], 0
    for end, stop in enumerate(plan.stops, 1):
        if stop.place in depots:
            yield Round(plan.stops[first:end], figures.stops[first:end])
            first = end


def markets_visited(case: Case, plan: Plan) -> int:
    return len({stop.place for stop in plan.stops}.difference(case.places[: case.depots]))


def accounts_of(case: Case, setting: Setting, plan: Plan, figures: Figures) -> Iterator[Account]:
    """Of a plan by rounds: one for each depot, used or not."""
    rounds, stance = list(rounds_of(case, plan, figures)), goal_of(setting).stance
    rates = {truck.name: setting.instruments.rate(truck) for truck in case.goods_vehicles}
    is_shared_out = setting.cap == 0 or not (setting.penalty or setting.credit)
    for depot in case.places[: case.depots]:
        own = [each for each in rounds if each.depot == depot]
        shares = [share for each in own for share in each.shares]
        units = sum(sum(stop.bought.values()) for each in own for stop in each.stops)
        cost = math.fsum(at_stance(share.cost_low, share.cost_mode, share.cost_high, stance) for share in shares)
        charges = math.fsum(rates[str(each.stops[0].goods_vehicle)] * each.distance for each in own)
        emission = math.fsum(share.emission for share in shares)
        total = math.fsum(share.total_emission for share in shares)
        bill = setting.penalty * emission if is_shared_out else None
        paid = None if bill is None else cost + charges + bill
        yield Account(depot, len(own), units, cost, charges, emission, total, bill, paid)
