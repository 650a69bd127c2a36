"""Cutting a giant tour into rounds by a shortest path (Prins 2004): from a chromosome to a plan, and back."""

import numpy as np

from solver.model.case import Floats, Ints
from solver.model.evaluate import DEPOT
from solver.rounds.giant_tour import CHILD, GiantTours
from solver.rounds.rules import Course, may_drive
from solver.rounds.state import BEST, NO_VEHICLE, RoundsSearch
from solver.search.fleet import empty_fare


def split(tours: GiantTours, search: RoundsSearch) -> None:
    """Put the child's purchases in the BEST slot as rounds. What does not fit is left for the repair."""
    rounds, free = search.rounds, search.trucks.most_rounds.copy()
    tour, bought = _useful_stops(tours, search)
    last_round = _shortest_path(search, tour, bought)
    rounds.size[BEST], rounds.vehicle[BEST] = 0, NO_VEHICLE
    number, end = 0, len(tour)
    while end and number < rounds.size.shape[1]:
        start, vehicle = last_round[end]
        if vehicle != NO_VEHICLE and free[vehicle]:
            markets, stops = tour[start:end], slice(1, end - start + 1)
            rounds.size[BEST, number], rounds.vehicle[BEST, number] = len(markets), vehicle
            rounds.stop[BEST, number, stops] = markets
            rounds.units[BEST, number, stops] = np.take_along_axis(bought[start:end], search.supply.item[markets], 1)
            free[vehicle] -= 1
            number += 1
        end = start


def _useful_stops(tours: GiantTours, search: RoundsSearch) -> tuple[Ints, Floats]:
    """The child's markets and their purchases (stop, item), less any surplus and any load that fits no truck."""
    tour = tours.child.tour[1 : tours.child.totals["size"] + 1]
    bought = tours.bought[CHILD][:, tour].T
    bought = np.clip(search.supply.demand - (bought.cumsum(axis=0) - bought), 0, bought)
    bought[bought @ search.supply.weight > search.trucks.largest] = 0
    buys = bought.any(axis=1)
    return tour[buys], bought[buys]


def _shortest_path(search: RoundsSearch, tour: Ints, bought: Floats) -> list[tuple[int, int]]:
    """For each number of first stops, where the last of their cheapest rounds starts, and its vehicle."""
    supply, trucks, most_stops = search.supply, search.trucks, search.rounds.stop.shape[2] - 2
    loads = np.r_[0, np.cumsum(bought @ supply.weight)]
    driven = np.r_[0, supply.distance[tour[:-1], tour[1:]].cumsum()]
    value, last_round = np.zeros(len(tour) + 1), [(0, NO_VEHICLE)]
    for end in range(len(tour)):
        starts = np.arange(max(loads.searchsorted(loads[end + 1] - trucks.largest), end + 1 - most_stops), end + 1)
        out, back = supply.from_depot[tour[starts]], supply.distance[tour[end], DEPOT]
        course = Course(stops=(end + 1 - starts)[:, None], length=(out + driven[end] - driven[starts] + back)[:, None])
        before = value[starts, None] + trucks.per_round
        cost = empty_fare(trucks.fleet, slice(None), course.length, search.objective.penalty, base=before)
        holds = loads[end + 1] - loads[starts, None] <= trucks.fleet.capacity
        cost[~(holds & may_drive(trucks, slice(None), course))] = np.inf
        if np.isfinite(cost).any():
            start, vehicle = divmod(int(cost.argmin()), cost.shape[1])
            value[end + 1] = cost[start, vehicle]
            last_round.append((int(starts[start]), vehicle))
        else:
            value[end + 1] = value[end]
            last_round.append((end, NO_VEHICLE))
    return last_round


def join(search: RoundsSearch, tours: GiantTours) -> None:
    """Make the rounds in the BEST slot the child: each market at its first visit, with all that is bought there."""
    rounds, child = search.rounds, tours.child
    is_stop = np.arange(1, rounds.stop.shape[2]) <= rounds.size[BEST][:, None]
    markets = rounds.stop[BEST, :, 1:][is_stop]
    tours.bought[CHILD] = 0
    np.add.at(tours.bought[CHILD], (search.supply.item[markets], markets[:, None]), rounds.units[BEST, :, 1:][is_stop])
    tour = [0, *dict.fromkeys(markets.tolist())]
    child.tour[: len(tour) + 1], child.position[:] = [*tour, 0], -1
    child.position[tour] = np.arange(len(tour))
    child.totals["size"], child.totals["score"] = len(tour) - 1, rounds.totals["best"]
    child.totals["logistics"] = rounds.totals["logistics"]
