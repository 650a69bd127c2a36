"""Greedy insertion with blinks: buying what is missing, each time where a unit of load costs least."""

import math
from typing import NamedTuple

import numpy as np

from solver.jit.decorators import inline, kernel
from solver.jit.rng import Rng, below, chance, heads, mostly_small, uniform
from solver.model.case import ROUNDING
from solver.rounds.books import add_stop, assign, buy, offer_of, spare_round, touch
from solver.rounds.parameters import ORDERS, RECREATE, SOURCES, WORK, Order, Source
from solver.rounds.pricing import cheapest_position, premium, refresh, vehicle_change_cost, visit_cost
from solver.rounds.rules import course_with, depot_of, is_free, is_new_stop, load_of, may_drive, may_drive_any_course
from solver.rounds.state import (
    NO_MARKET,
    NO_OFFER,
    NO_POSITION,
    NO_ROUND,
    NO_VEHICLE,
    UNDO,
    WORKING,
    Rounds,
    RoundsSearch,
    Supply,
    Visit,
)
from solver.search.move_table import pick


class Seller(NamedTuple):
    market: int
    offer: int


class Insertion(NamedTuple):
    cost: float  # above the usual, for each unit of load
    visit: Visit
    offer: int
    vehicle: int
    room: float  # for the basket


NO_SELLER, NO_VISIT = Seller(NO_MARKET, NO_OFFER), Visit(NO_ROUND, NO_POSITION, NO_MARKET)
NO_INSERTION = Insertion(math.inf, NO_VISIT, NO_OFFER, NO_VEHICLE, 0.0)


@inline
def _basket(supply: Supply, rounds: Rounds, seller: Seller, room: float, buy_at: Visit) -> tuple[float, float]:
    """The load of what a market has of the missing items, and its premium. The seller's own offer must fit."""
    market, first = seller
    load = total = 0.0
    for turn in range(supply.offers[market]):
        offer = first
        if turn > 0:  # The others, in their order.
            offer = turn - 1 if turn <= first else turn
        item = supply.item[market, offer]
        units = min(rounds.left[market, offer], rounds.missing[item])
        if units * supply.weight[item] > room - load:
            units = np.floor((room - load) / supply.weight[item])
        dearer = premium(supply, rounds, market, offer)
        if units > 0 and (turn == 0 or dearer <= rounds.totals.tolerated * supply.weight[item]):
            load, total = load + units * supply.weight[item], total + units * dearer
            if buy_at.number != NO_ROUND:
                buy(supply, rounds, buy_at.number, buy_at.at, offer, units)
        elif turn == 0:
            break
    return load, total


@kernel
def best_insertion(search: RoundsSearch, seller: Seller, most: float) -> Insertion:
    """The best round for a basket from this seller, of a load up to `most`. It may need another vehicle."""
    supply, trucks, rounds, rng = search.supply, search.trucks, search.rounds, search.rng
    best, capacity = NO_INSERTION, trucks.fleet.capacity
    unit, spare = supply.weight[supply.item[seller.market, seller.offer]], spare_round(rounds)
    whole, whole_premium = _basket(supply, rounds, seller, most, buy_at=NO_VISIT)
    for number in range(max(rounds.totals.rounds, spare + 1)):
        own, aboard = rounds.vehicle[WORKING, number], load_of(rounds, number)
        if aboard + unit > trucks.largest or (own == NO_VEHICLE and number != spare):
            continue
        own_will_do = False
        if supply.splits and own != NO_VEHICLE:
            if aboard + unit <= capacity[own]:
                own_will_do = whole <= capacity[own] - aboard and may_drive_any_course(trucks, own)
            elif chance(rng, RECREATE.skip_full_touched if rounds.is_touched[number] else RECREATE.skip_full):
                continue
        at = cheapest_position(
            supply, trucks, rounds, rng, (number, seller.market), min(whole, trucks.largest - aboard)
        )
        if at == NO_POSITION:
            continue
        visit = Visit(number, at, seller.market)
        for vehicle in range(len(capacity)):
            room = min(most, capacity[vehicle] - aboard)
            if (own_will_do and vehicle != own) or room < unit or not is_free(trucks, rounds, number, vehicle):
                continue
            load, cost = whole, whole_premium
            if room < whole:
                load, cost = _basket(supply, rounds, seller, room, buy_at=NO_VISIT)
            cost += vehicle_change_cost(rounds, number, vehicle)
            cost += visit_cost(supply, trucks, rounds, visit, vehicle, load)
            if cost < best.cost * load and may_drive(trucks, vehicle, course_with(supply, rounds, visit)):
                best = Insertion(cost / load, visit, seller.offer, vehicle, room)
            rounds.totals.work += WORK.quote
    rounds.totals.work += WORK.insertion + rounds.totals.rounds
    return best


@inline
def insert(search: RoundsSearch, insertion: Insertion) -> None:
    supply, rounds, visit = search.supply, search.rounds, insertion.visit
    touch(rounds, visit.number)
    assign(rounds, visit.number, insertion.vehicle)
    if is_new_stop(rounds, visit):
        add_stop(rounds, visit.number, visit.at, visit.market)
    _basket(supply, rounds, Seller(visit.market, insertion.offer), insertion.room, buy_at=visit)
    refresh(supply, search.trucks, rounds, visit.number)


@inline
def _listed_seller(supply: Supply, item: int, rank: int) -> Seller:
    entry = supply.first_seller[item] + rank
    return Seller(supply.sellers[entry, 0], supply.sellers[entry, 1])


@inline
def _count_sellers(supply: Supply, item: int) -> int:
    return supply.first_seller[item + 1] - supply.first_seller[item]


@inline
def _has_stock(rounds: Rounds, seller: Seller) -> bool:
    return seller.offer != NO_OFFER and rounds.left[seller.market, seller.offer] > 0


@kernel
def _draw_seller(supply: Supply, rounds: Rounds, rng: Rng, item: int, centre: int) -> Seller:
    """It may have no offer of the item. Where there is no market to look around, the depot serves."""
    source = pick(rng, SOURCES)
    if source == Source.CHEAP or not rounds.totals.touched:
        return _listed_seller(supply, item, int(uniform(rng) ** 2 * _count_sellers(supply, item)))
    number = rounds.touched[0]
    if source != Source.NEAR_RUIN:
        number = rounds.touched[below(rng, rounds.totals.touched)]
        slot = WORKING if heads(rng) else UNDO
        size = rounds.size[slot, number]
        centre = rounds.stop[slot, number, 1 + below(rng, size)] if size else NO_MARKET
    rank = 0
    if source != Source.ON_ROUND or centre == NO_MARKET:
        rank = mostly_small(rng, min(RECREATE.neighbours, supply.near.shape[1]))
    market = supply.near[depot_of(rounds, number) if centre == NO_MARKET else centre, rank]
    return Seller(market, offer_of(supply, market, item))


@kernel
def _good_seller(supply: Supply, rounds: Rounds, rng: Rng, item: int, centre: int) -> Seller:
    """The cheapest of a few drawn sellers that have stock left, or NO_SELLER."""
    best, chosen, wanted = math.inf, NO_SELLER, 1 + below(rng, RECREATE.rivals)
    for _ in range(RECREATE.seller_draws):
        seller = _draw_seller(supply, rounds, rng, item, centre)
        if _has_stock(rounds, seller):
            dearer = premium(supply, rounds, seller.market, seller.offer)
            if dearer < best:
                best, chosen = dearer, seller
            wanted -= 1
            if wanted == 0:
                break
        rounds.totals.work += WORK.seller
    return chosen


@kernel
def _fetch(search: RoundsSearch, item: int, centre: int, most: float) -> bool:
    """Buy the best basket with this item from a few of its sellers. Returns False if no seller can be served."""
    supply, rounds, rng = search.supply, search.rounds, search.rng
    best, count = NO_INSERTION, _count_sellers(supply, item)
    start = below(rng, count)
    drawn = 0 if count <= RECREATE.sellers else 2 + below(rng, 2 * RECREATE.sellers)
    for turn in range(drawn + count):
        if turn < drawn:
            seller = _good_seller(supply, rounds, rng, item, centre)
        elif drawn and best.cost < math.inf:
            break
        else:
            seller = _listed_seller(supply, item, (start + turn) % count)
        if _has_stock(rounds, seller) and seller.market != best.visit.market:
            insertion = best_insertion(search, seller, most)
            if insertion.cost < best.cost and (best.cost == math.inf or not chance(rng, RECREATE.seller_blink)):
                best = insertion
    if best.cost < math.inf:
        insert(search, best)
    return best.cost < math.inf


@kernel
def _sort_wanted(supply: Supply, rounds: Rounds, rng: Rng) -> int:
    """List the missing items in a drawn order. Returns how many."""
    count, order = 0, pick(rng, ORDERS)
    for item in range(len(rounds.missing)):
        if rounds.missing[item] > 0:
            if order == Order.RANDOM:
                key = uniform(rng)
            elif order == Order.HEAVIEST:
                key = -supply.weight[item]
            else:
                away = supply.from_depot[_listed_seller(supply, item, rank=0).market]
                key = -away if order == Order.FARTHEST else away
            at, count = count, count + 1
            while at and rounds.keys[at - 1] > key:
                rounds.keys[at], rounds.wanted[at], at = rounds.keys[at - 1], rounds.wanted[at - 1], at - 1
            rounds.keys[at], rounds.wanted[at] = key, item
    return count


@kernel
def recreate(search: RoundsSearch, centre: int) -> None:
    """`centre` is that of the ruin. Now and then baskets are kept small: a power of the load or a cap may want that."""
    supply, rounds, rng = search.supply, search.rounds, search.rng
    sparing = supply.splits and chance(rng, RECREATE.sparing_if_bent if search.trucks.bent else RECREATE.sparing)
    rounds.totals.tolerated = math.inf
    if not chance(rng, RECREATE.any_price):
        carriage = rounds.totals.logistics / supply.total_load
        rounds.totals.tolerated = carriage * (RECREATE.least_premium + RECREATE.premium_spread * uniform(rng))
    for item in rounds.wanted[: _sort_wanted(supply, rounds, rng)]:
        while rounds.missing[item] > 0:
            most = math.inf
            if sparing and chance(rng, RECREATE.small_basket):
                most = supply.weight[item] * (1 + ROUNDING) * (1 + below(rng, int(rounds.missing[item])))
            if not _fetch(search, item, centre, most):
                break
