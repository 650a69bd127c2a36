"""Cutting a giant tour into rounds by a shortest path (Prins 2004): from a chromosome to a plan, and back."""

import numpy as np

from solver.rounds.state import BEST, NONE, RoundsSearch
from solver.single_tour.state import COST, EMISSION, FIXED, PER_DISTANCE, Route


def split(route: Route, search: RoundsSearch) -> None:
    """Put the route's purchases in the BEST slot as rounds. What does not fit is left for the repair."""
    supply, trucks, rounds = search.supply, search.trucks, search.rounds
    tour = route.tour[1 : route.totals["size"] + 1]
    bought = route.bought[:, tour].T
    bought = np.clip(supply.demand - (bought.cumsum(axis=0) - bought), 0, bought)
    bought *= (bought @ supply.weight <= trucks.largest)[:, None]
    tour, bought = tour[bought.any(axis=1)], bought[bought.any(axis=1)]
    loads, driven = np.r_[0, np.cumsum(bought @ supply.weight)], np.r_[0, supply.distance[tour[:-1], tour[1:]].cumsum()]
    rates = trucks.fleet.terms[:, COST] + search.objective.penalty * trucks.fleet.terms[:, EMISSION]
    value, last = np.zeros(len(tour) + 1), [(0, NONE)]
    for end in range(len(tour)):
        starts = np.arange(
            max(loads.searchsorted(loads[end + 1] - trucks.largest), end + 3 - rounds.stop.shape[2]), end + 1
        )
        length = (supply.into[tour[starts], 0] + driven[end] - driven[starts] + supply.distance[tour[end], 0])[:, None]
        cost = value[starts, None] + trucks.per_round + rates[:, FIXED] + rates[:, PER_DISTANCE] * length
        cost[(loads[end + 1] - loads[starts, None] > trucks.fleet.capacity) | (length > trucks.range)] = np.inf
        start, vehicle = divmod(int(cost.argmin()), cost.shape[1]) if np.isfinite(cost).any() else (0, NONE)
        value[end + 1] = value[end] if vehicle == NONE else cost[start, vehicle]
        last.append((end if vehicle == NONE else int(starts[start]), vehicle))
    rounds.size[BEST], rounds.vehicle[BEST], free, number, end = 0, NONE, trucks.most_rounds.copy(), 0, len(tour)
    while end and number < rounds.size.shape[1]:
        start, vehicle = last[end]
        if vehicle != NONE and free[vehicle]:
            markets, stops = tour[start:end], slice(1, end - start + 1)
            rounds.size[BEST, number], rounds.vehicle[BEST, number] = len(markets), vehicle
            rounds.stop[BEST, number, stops] = markets
            rounds.units[BEST, number, stops] = np.take_along_axis(bought[start:end], supply.item[markets], 1)
            free[vehicle], number = free[vehicle] - 1, number + 1
        end = start


def join(search: RoundsSearch, route: Route) -> None:
    """Make the rounds in the BEST slot the route: each market at its first visit, with all that is bought there."""
    rounds = search.rounds
    is_stop = np.arange(1, rounds.stop.shape[2]) <= rounds.size[BEST][:, None]
    markets = rounds.stop[BEST, :, 1:][is_stop]
    route.bought[:] = 0
    np.add.at(route.bought, (search.supply.item[markets], markets[:, None]), rounds.units[BEST, :, 1:][is_stop])
    tour = [0, *dict.fromkeys(markets.tolist())]
    route.tour[: len(tour) + 1], route.position[:] = [*tour, 0], -1
    route.position[tour] = np.arange(len(tour))
    route.totals["size"], route.totals["score"] = len(tour) - 1, rounds.totals["best"]
    route.totals["logistics"] = rounds.totals["logistics"]
