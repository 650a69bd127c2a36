"""Greedy insertion with blinks: buying what is missing, each time where a unit of load costs least."""

import math
from typing import NamedTuple

import numpy as np

from solver.jit.decorators import inline, kernel
from solver.jit.rng import Rng, below, chance, heads, mostly_small, uniform
from solver.model.case import ROUNDING
from solver.rounds.books import add_stop, assign, buy, enlist, offer_of, open_at, spare_round, touch
from solver.rounds.parameters import ORDERS, RECREATE, SOURCES, WORK, Order, Source
from solver.rounds.pricing import cheapest_position, premium, refresh, vehicle_change_cost, visit_cost
from solver.rounds.rules import course_with, depot_of, is_free, is_new_stop, load_of, may_drive, need_of, works_from
from solver.rounds.state import (
    ANY_DEPOT,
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


class Haul(NamedTuple):
    """A basket on its way to a depot. It has the seller's offer in it, and a load of at most `room`."""

    seller: Seller
    depot: int
    room: float


class Insertion(NamedTuple):
    cost: float  # above the usual, for each unit of load
    visit: Visit
    haul: Haul
    vehicle: int


NO_SELLER, NO_VISIT = Seller(NO_MARKET, NO_OFFER), Visit(NO_ROUND, NO_POSITION, NO_MARKET)
NO_INSERTION = Insertion(math.inf, NO_VISIT, Haul(NO_SELLER, ANY_DEPOT, 0.0), NO_VEHICLE)


@inline
def _basket(supply: Supply, rounds: Rounds, haul: Haul, buy_at: Visit) -> tuple[float, float]:
    """The load of what a market has of the missing items, and its premium. The seller's own offer must fit."""
    (market, first), depot, room = haul
    load = total = 0.0
    for turn in range(supply.offers[market]):
        offer = first
        if turn > 0:  # The others, in their order.
            offer = turn - 1 if turn <= first else turn
        need = need_of(supply, depot, market, offer)
        units, weight = min(rounds.left[market, offer], rounds.missing[need]), supply.needs.weight[need]
        if units * weight > room - load:
            units = np.floor((room - load) / weight)
        dearer = premium(supply, rounds, market, offer)
        if units > 0 and (turn == 0 or dearer <= rounds.totals.tolerated * weight):
            load, total = load + units * weight, total + units * dearer
            if buy_at.number != NO_ROUND:
                buy(supply, rounds, buy_at.number, buy_at.at, offer, units)
        elif turn == 0:
            break
    return load, total


@inline
def _better_in_round(
    search: RoundsSearch, haul: Haul, number: int, whole: tuple[float, float], best: Insertion
) -> Insertion:
    """Try the round's own vehicle and, unless that can fetch the `whole` basket (load and premium), the others."""
    supply, trucks, rounds, rng = search.supply, search.trucks, search.rounds, search.rng
    own, aboard, market = rounds.vehicle[WORKING, number], load_of(rounds, number), haul.seller.market
    unit, capacity, at = supply.weight[supply.item[market, haul.seller.offer]], trucks.fleet.capacity, NO_POSITION
    for turn in range(-1, len(capacity)):
        vehicle = own if turn < 0 else turn
        if vehicle == NO_VEHICLE or turn == own:
            continue
        room = min(haul.room, capacity[vehicle] - aboard)
        if room < unit:
            skipping = RECREATE.skip_full_touched if rounds.is_touched[number] else RECREATE.skip_full
            if turn < 0 and supply.splits and chance(rng, skipping):
                break
            continue
        if not (is_free(trucks, rounds, number, vehicle) and works_from(trucks, vehicle, haul.depot)):
            continue
        fitted = Haul(haul.seller, haul.depot, room)
        load, cost = whole if whole[0] <= room else _basket(supply, rounds, fitted, buy_at=NO_VISIT)
        cost += vehicle_change_cost(rounds, number, vehicle) + rounds.totals.per_basket
        rounds.totals.work += WORK.vehicle
        if cost >= best.cost * load:  # A visit hardly ever lowers the cost.
            continue
        if at == NO_POSITION:
            at = cheapest_position(
                supply, trucks, rounds, rng, (number, market), min(whole[0], trucks.largest - aboard)
            )
            if at == NO_POSITION:
                break
        visit = Visit(number, at, market)
        rounds.totals.work += WORK.quote
        if may_drive(trucks, vehicle, course_with(supply, rounds, visit)):
            cost += visit_cost(supply, trucks, rounds, visit, vehicle, load)
            if cost < best.cost * load:
                best = Insertion(cost / load, visit, fitted, vehicle)
            if vehicle == own and load == whole[0]:
                break
    return best


@kernel
def best_insertion(search: RoundsSearch, haul: Haul, best: Insertion) -> Insertion:
    """The best round for a haul, if it beats the `best` so far. It may need another vehicle."""
    supply, trucks, rounds = search.supply, search.trucks, search.rounds
    market, spare = haul.seller.market, spare_round(rounds)
    unit, whole = supply.weight[supply.item[market, haul.seller.offer]], _basket(supply, rounds, haul, buy_at=NO_VISIT)
    count = max(rounds.totals.rounds, spare + 1)
    if spare != NO_ROUND:
        open_at(rounds, spare, haul.depot)
    number = min(rounds.round_of[market], count - 1)  # A good round first spares the quotes of many others.
    for _ in range(count):
        is_open = rounds.vehicle[WORKING, number] != NO_VEHICLE or number == spare
        if is_open and load_of(rounds, number) + unit <= trucks.largest and depot_of(rounds, number) == haul.depot:
            best = _better_in_round(search, haul, number, whole, best)
        number = number + 1 if number + 1 < count else 0
    rounds.totals.work += WORK.insertion + count
    return best


@inline
def insert(search: RoundsSearch, insertion: Insertion) -> None:
    supply, rounds, visit = search.supply, search.rounds, insertion.visit
    touch(rounds, visit.number)
    if rounds.vehicle[WORKING, visit.number] == NO_VEHICLE:
        open_at(rounds, visit.number, insertion.haul.depot)
    assign(rounds, visit.number, insertion.vehicle)
    if is_new_stop(rounds, visit):
        add_stop(rounds, visit.number, visit.at, visit.market)
    _basket(supply, rounds, insertion.haul, buy_at=visit)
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


@inline
def _best_for_need(search: RoundsSearch, seller: Seller, need: int, most: float, best: Insertion) -> Insertion:
    own = search.supply.needs.depot[need]
    for depot in range(search.supply.depots):
        if own in (ANY_DEPOT, depot):
            best = best_insertion(search, Haul(seller, depot, most), best)
    return best


@kernel
def _fetch(search: RoundsSearch, need: int, centre: int, most: float) -> bool:
    """Buy the best basket for this need from a few of its sellers. Returns False if no seller can be served."""
    supply, rounds, rng, item = search.supply, search.rounds, search.rng, search.supply.needs.item[need]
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
        is_new = _has_stock(rounds, seller) and seller.market != best.visit.market
        if is_new and (best.cost == math.inf or not chance(rng, RECREATE.seller_blink)):
            best = _best_for_need(search, seller, need, most, best)
    if best.cost < math.inf:
        insert(search, best)
    return best.cost < math.inf


@kernel
def _sort_wanted(supply: Supply, rounds: Rounds, rng: Rng) -> int:
    """List the open needs in a drawn order. Returns how many."""
    count, order = 0, pick(rng, ORDERS)
    for need in range(len(rounds.missing)):
        if rounds.missing[need] > 0:
            if order == Order.RANDOM:
                key = uniform(rng)
            elif order == Order.HEAVIEST:
                key = -supply.needs.weight[need] * rounds.missing[need]
            else:
                key = -supply.needs.away[need] if order == Order.FARTHEST else supply.needs.away[need]
            enlist(rounds, count, need, key)
            count += 1
    return count


@kernel
def recreate(search: RoundsSearch, centre: int) -> None:
    """`centre` is that of the ruin. Now and then baskets are kept small: a power of the load or a cap may want that."""
    supply, rounds, rng = search.supply, search.rounds, search.rng
    sparing = supply.splits and chance(rng, RECREATE.sparing_if_bent if search.trucks.bent else RECREATE.sparing)
    rounds.totals.tolerated = math.inf
    if supply.splits:
        rounds.totals.per_basket = uniform(rng) ** 2 * rounds.totals.logistics / max(rounds.totals.rounds, 1)
    if not chance(rng, RECREATE.any_price):
        carriage = rounds.totals.logistics / supply.total_load
        rounds.totals.tolerated = carriage * (RECREATE.least_premium + RECREATE.premium_spread * uniform(rng))
    for need in rounds.listed[: _sort_wanted(supply, rounds, rng)]:
        while rounds.missing[need] > 0:
            most = math.inf
            if sparing and chance(rng, RECREATE.small_basket):
                most = supply.needs.weight[need] * (1 + ROUNDING) * (1 + below(rng, int(rounds.missing[need])))
            if not _fetch(search, need, centre, most):
                break
