"""The best quantities for given rounds, by linear programming.

A step of annealing loads two or three rounds again. Where trucks are full and cheap stock is scarce, a saving may need
a chain of shifts through many rounds, and only a programme over all of them finds it. It cannot price power terms.
"""

import math
from typing import NamedTuple

import numpy as np

from solver.model.case import Floats, Ints
from solver.rounds.members import Member
from solver.rounds.parameters import QUANTITIES
from solver.rounds.state import RoundsSearch
from solver.search.fleet import COST, EMISSION, FIXED, PER_DISTANCE, PER_LOAD_DISTANCE
from solver.search.programme import Programme

NEARLY_WHOLE = 1e-6


class Purchases(NamedTuple):
    """Every offer at every stop of a plan."""

    number: Ints  # of the round
    at: Ints
    offer: Ints
    market: Ints
    need: Ints
    weight: Floats
    shelf: Ints  # the same for all purchases of one offer at one market


def with_best_quantities(search: RoundsSearch, member: Member) -> Member:
    """The same rounds, less the stops that then buy nothing. They may fall a little short of the demand."""
    purchases = _purchases(search, member)
    programme, units = _programme(search, member, purchases)
    bought, values = np.zeros(len(units)), None
    for weight in np.unique(purchases.weight)[::-1]:  # Lighter items then fill the room that rounding leaves.
        if values is None:
            values = programme.relax(math.inf).values
            search.rounds.totals["work"] += QUANTITIES.work + QUANTITIES.work_per_purchase * len(units)
        if values is None:
            return member
        alike = np.flatnonzero(purchases.weight == weight)
        _round_off(search, member, purchases, bought, alike, values[units])
        programme.fix(units[alike], bought[alike])
        if not np.allclose(bought[alike], values[units[alike]], rtol=0, atol=NEARLY_WHOLE):
            values = None
    loaded = np.zeros(member.units.shape)
    loaded[purchases.number, purchases.at, purchases.offer] = bought
    return _without_empty_stops(member._replace(units=loaded))


def _purchases(search: RoundsSearch, member: Member) -> Purchases:
    supply = search.supply
    number, at, offer = np.nonzero(supply.stock[member.stop])
    market = member.stop[number, at]
    need = supply.needs.number[member.stop[number, 0], supply.item[market, offer]]
    _, shelf = np.unique(market * supply.stock.shape[1] + offer, return_inverse=True)
    return Purchases(number, at, offer, market, need, supply.needs.weight[need], shelf)


def _programme(search: RoundsSearch, member: Member, purchases: Purchases) -> tuple[Programme, Ints]:
    """And the column of each purchase."""
    supply, objective, fleet = search.supply, search.objective, search.trucks.fleet
    number, at, offer, market, need, weight, shelf = purchases
    terms, legs = fleet.terms[member.vehicle], supply.distance[member.stop[:, :-1], member.stop[:, 1:]]
    moment = weight * legs[:, ::-1].cumsum(axis=1)[:, ::-1][number, at]
    cost = supply.price[market, offer] + moment * terms[number, COST, PER_LOAD_DISTANCE]
    emission = supply.embodied[market, offer] + moment * terms[number, EMISSION, PER_LOAD_DISTANCE]

    programme, stock, demand = Programme(), supply.stock[market, offer], supply.needs.units
    units = programme.columns(stock, cost + (objective.credit + objective.least_price) * emission)
    short = programme.columns(demand, supply.shortage_cost / np.maximum(demand, 1))
    programme.rows(len(demand), [(need, units, 1), (np.arange(len(demand)), short, 1)], low=demand, high=demand)
    programme.rows(len(member.size), [(number, units, weight)], high=_capacity(search, member))
    programme.rows(shelf.max() + 1, [(shelf, units, 1)], high=stock[np.unique(shelf, return_index=True)[1]])

    if_empty = terms[:, EMISSION, FIXED] @ (member.size + 1) + terms[:, EMISSION, PER_DISTANCE] @ legs.sum(axis=1)
    limit, fine = objective.limit * (1 - QUANTITIES.margin), QUANTITIES.fine * objective.least_price
    for level, rate in ((objective.cap, objective.penalty - objective.credit), (limit, fine)):
        if rate > 0 and level < math.inf:
            excess = programme.columns([math.inf], rate)
            programme.row([(units, emission), (excess, -1)], high=level - if_empty)
    return programme, units


def _capacity(search: RoundsSearch, member: Member) -> Floats:
    """Of each round, less what no load of whole units can fill."""
    capacity, weight = search.trucks.fleet.capacity[member.vehicle], search.supply.weight
    grain = weight.min()
    if np.all(weight % grain == 0):
        return grain * np.floor(capacity / grain)
    return capacity


def _round_off(
    search: RoundsSearch, member: Member, purchases: Purchases, bought: Floats, alike: Ints, wanted: Floats
) -> None:
    """Set `bought` for the purchases that are `alike` in weight: round down, and then the largest remainders up."""
    supply, (number, _, offer, market, need, weight, shelf) = search.supply, purchases
    bought[alike] = np.floor(wanted[alike] + NEARLY_WHOLE)
    remainder, capacity = wanted[alike] - bought[alike], _capacity(search, member)
    for one in alike[np.argsort(-remainder, kind="stable")[: np.count_nonzero(remainder > NEARLY_WHOLE)]]:
        is_needed = bought[need == need[one]].sum() < supply.needs.units[need[one]]
        is_in_stock = bought[shelf == shelf[one]].sum() < supply.stock[market[one], offer[one]]
        load = (bought * weight)[number == number[one]].sum()
        if is_needed and is_in_stock and load + weight[one] <= capacity[number[one]]:
            bought[one] += 1


def _without_empty_stops(member: Member) -> Member:
    buys = member.units.sum(axis=2) > 0
    is_kept = buys | (np.arange(buys.shape[1]) == 0)
    order, rows = np.argsort(~is_kept, axis=1, kind="stable"), np.arange(len(buys))[:, None]
    stop = np.where(is_kept, member.stop, member.stop[:, :1])[rows, order]
    return Member(member.vehicle, buys.sum(axis=1), stop, member.units[rows, order], math.inf)
