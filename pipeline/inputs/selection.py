"""From a price list to one case: the prices of some goods on one date, and a depot."""

from collections import Counter
from collections.abc import Iterable, Sequence
from difflib import get_close_matches
from functools import lru_cache
from statistics import median
from typing import NamedTuple

import numpy as np

from conf import InputError, limits
from pipeline.hashing import digest
from pipeline.inputs.notices import some, warn
from pipeline.inputs.places import located
from pipeline.inputs.price_list import PriceList, Quote
from pipeline.inputs.source import Offers, Source, Stated, Weight
from pipeline.inputs.units import KG, MASS, any_currency, scaled
from solver import Item

OUTLIER = 4
"""A price is doubted if it is this many times above or below its item's median."""


class NoDepotError(InputError):
    """Its message may go on to what else is lacking."""


class Selection(NamedTuple):
    """The `instance.*` keys that only a price list takes."""

    date: str | None = None
    items: tuple[str, ...] | None = None
    depot: str | None = None
    price_type: str | None = None
    currency: str | None = None


@lru_cache(16)
def selected(prices: PriceList, name: str, wanted: Selection, weight: float) -> Source:
    """Its offers have no stock and no demand yet. `weight` is that of a unit which is no mass."""
    where = prices.sheet.where()
    items = [_chosen("instance.items", each, prices.quotes, where) for each in wanted.items or ()]
    if len(set(items)) < len(items):
        raise InputError("instance.items names an item twice. Give each name once.")
    depot = _depot(prices, wanted.depot)
    date, quotes = _on_date(prices, items, wanted)
    quotes, currency = _in_one_currency(quotes, wanted.currency, where)
    offered = {item: _offers(prices, item, each, date) for item, each in quotes.items()}
    sellers = sorted({market for offers in offered.values() for market in offers} - {depot})
    if len(sellers) + 2 > limits.PLACES or len(offered) > limits.ITEMS:
        raise InputError(f"{where}: past the limit of {limits.PLACES:,} places or {limits.ITEMS:,} items. Name fewer.")
    markets = [depot, *sellers]
    site = located([prices.markets[at] for at in markets], prices.positions, (), prices.roads, prices.reading)
    sells = any(depot in offers for offers in offered.values())
    order = np.array([0] * sells + list(range(len(site.kept))))
    kept = [markets[at] for at in site.kept[order]]
    price = np.array([[offers[at].price if at in offers else 0.0 for offers in offered.values()] for at in kept])
    price[0] = 0
    places = (f"{site.names[0]} (depot)", *(site.names[at] for at in order[1:]))
    units = [next(iter(offers.values())).unit for offers in offered.values()]
    is_mass = [bool(unit and unit.kind == MASS) for unit in units]
    if counted := [item for item, by_mass in zip(offered, is_mass, strict=True) if not by_mass]:
        warn(
            f"{where}: {some(counted)} is not sold by mass. A litre or a piece is taken to weigh "
            f"instance.weight={weight:g}."
        )
    _say_what_is_left_out(prices, date, list(offered))
    keys = tuple(np.array([digest(each) for each in names], np.uint64) for names in (places, list(offered)))
    goods = tuple(Item(item, 0, 1.0 if by_mass else weight) for item, by_mass in zip(offered, is_mass, strict=True))
    offers = Offers(goods, price, np.zeros(price.shape, np.int64), price > 0, keys=(keys[0], keys[1]))
    weights = tuple(Weight(where, False, KG if by_mass else None, None) for by_mass in is_mass)
    stated = Stated(
        where, site.unit, any_currency(currency) if currency else None, weights, prices.positions.unit, site.roads
    )
    points = None if site.points is None else site.points[order]
    return Source(name, places, site.distance[np.ix_(order, order)], "freight", points, offers, site.geographic, stated)


def choices(names: Iterable[str]) -> str:
    return some([repr(name) for name in sorted(names)], 150)


def _chosen(key: str, name: str, known: Iterable[str], where: str) -> str:
    names = {each.casefold(): each for each in known}
    if name.casefold() not in names:
        near = [each for each in names if name.casefold() in each] or get_close_matches(name.casefold(), names, 1)
        hint = f"Did you mean {names[near[0]]}? " if near else ""
        raise InputError(f"{key}: {where} has no {name}. {hint}The choices are {choices(names.values())}.")
    return names[name.casefold()]


def _depot(prices: PriceList, name: str | None) -> int:
    where, every = prices.sheet.where(), {place.name: at for at, place in enumerate(prices.markets)}
    usable = [each for each, at in every.items() if prices.markets[at].position or prices.roads]
    if not usable:
        raise InputError(f"{where}: no market has a position. Add columns lat and lon, or pass --distances.")
    if name is None:
        raise NoDepotError(
            f"{where} is a price list, and has no depot. Name the market where it stands, as in "
            f'"instance.depot={min(usable)!r}". The choices are {choices(usable)}.'
        )
    if name.casefold() in {each.casefold() for each in every.keys() - usable}:
        raise InputError(f"instance.depot: {name} has no position in {where}. The choices are {choices(usable)}.")
    return every[_chosen("instance.depot", name, usable, where)]


def _on_date(prices: PriceList, items: Sequence[str], wanted: Selection) -> tuple[str, dict[str, list[Quote]]]:
    """By default the latest month that has all the items. Without `items`, all that have a price then."""
    where, months = prices.sheet.where(), sorted({month for each in prices.quotes.values() for month in each})
    kind = wanted.price_type
    if kind:
        kinds = {quote.kind for each in prices.quotes.values() for quotes in each.values() for quote in quotes}
        kind = _chosen("instance.price_type", kind, kinds - {""}, where)

    def usable(item: str, date: str) -> list[Quote]:
        found = (quote for quote in prices.quotes[item].get(date[:7], ()) if quote.date.startswith(date))
        return [q for q in found if kind in (None, q.kind) and (prices.markets[q.market].position or prices.roads)]

    def has_all(date: str) -> bool:
        return (all if items else any)(usable(item, date) for item in items or prices.quotes)

    date = wanted.date or next(filter(has_all, reversed(months)), months[-1])
    if not has_all(date):
        lacking = some([item for item in items if not usable(item, date)]) or "any item"
        good = list(filter(has_all, months))
        remedy = f"The choices are {_months(good)}." if good else "No month has them all. Name other items."
        raise InputError(
            f"instance.date: {where} has no {f'{kind} ' if kind else ''}price of {lacking} for {date}. {remedy}"
        )
    if not wanted.date and date != months[-1]:
        warn(f"{where} goes on to {months[-1]}, but the latest month with prices of all the items is {date}.")
    return date, {item: quotes for item in items or sorted(prices.quotes) if (quotes := usable(item, date))}


def _months(months: Sequence[str]) -> str:
    """With each unbroken run of more than three shown by its ends."""
    runs: dict[int, list[str]] = {}
    for index, month in enumerate(months):
        runs.setdefault(int(month[:4]) * 12 + int(month[5:]) - index, []).append(month)
    return ", ".join(f"{run[0]} to {run[-1]}" if len(run) > 3 else ", ".join(run) for run in runs.values())


def _in_one_currency(
    quotes: dict[str, list[Quote]], wanted: str | None, where: str
) -> tuple[dict[str, list[Quote]], str]:
    every = [quote for each in quotes.values() for quote in each]
    found = {quote.currency for quote in every}
    known = (found | {"USD"} if any(quote.dollars for quote in every) else found) - {""}
    if wanted is None:
        if len(found) > 1:
            raise InputError(
                f"{where} has these prices in several currencies. Set instance.currency to one of {choices(known)}."
            )
        return quotes, found.pop()
    currency, kept = _chosen("instance.currency", wanted, known, where), {}
    for item, each in quotes.items():
        kept[item] = [quote for quote in each if quote.currency == currency]
        if currency == "USD":
            kept[item] += [q._replace(price=q.dollars) for q in each if q.dollars and q.currency != currency]
        if not kept[item]:
            raise InputError(f"instance.currency: {where} has no price of {item} in {currency}.")
        if len(kept[item]) < len(each):
            warn(f"{where}: prices of {item} that are not given in {currency} are left out.")
    return kept, currency


def _offers(prices: PriceList, item: str, quotes: list[Quote], date: str) -> dict[int, Quote]:
    """Each market's price for a kg, a litre or a piece: its wholesale one if it has several, and then its latest."""
    sheet, kinds = prices.sheet, Counter(quote.unit and quote.unit.kind for quote in quotes)
    measure = MASS if MASS in kinds else kinds.most_common(1)[0][0]
    if others := sorted({q.unit.name if q.unit else "no unit" for q in quotes if (q.unit and q.unit.kind) != measure}):
        warn(
            f"{sheet.where()}: prices of {item} for {some(others)} cannot be converted to its other units, and "
            f"are left out."
        )
    alike = [
        quote._replace(price=float(f"{scaled(quote.price, 1 / quote.unit.size):.14g}")) if quote.unit else quote
        for quote in quotes
        if (quote.unit and quote.unit.kind) == measure
    ]
    offers = {quote.market: quote for quote in sorted(alike, key=lambda q: (q.kind == "wholesale", q.date, -q.price))}
    if len(types := sorted({quote.kind for quote in alike})) > 1:
        warn(
            f"{sheet.where()}: {item} has {' and '.join(types)} prices. A market with several sells at its wholesale "
            "price, and the others at what they list. To keep one kind, set instance.price_type."
        )
    usual = median(quote.price for quote in offers.values())
    if odd := [q for q in offers.values() if not usual / OUTLIER <= q.price <= usual * OUTLIER]:
        rows = some([f"{prices.markets[quote.market].name} ({sheet.row(quote.line)})" for quote in odd])
        warn(
            f"{sheet.where()}: in {date}, the price of {item} at {rows} is under a quarter or over four times the "
            "median. It was used as it stands. Check its unit."
        )
    return offers


def _say_what_is_left_out(prices: PriceList, date: str, items: list[str]) -> None:
    where = prices.sheet.where()
    quoted = {q.market for item in items for q in prices.quotes[item][date[:7]] if q.date.startswith(date)}
    unplaced = [prices.markets[at].name for at in sorted(quoted) if not (prices.markets[at].position or prices.roads)]
    if unplaced:
        warn(f"{where}: markets without coordinates are left out: {some(unplaced)}.")
    left = [f"{len(prices.quotes) - len(items):,} of its {len(prices.quotes):,} items"] * (
        len(prices.quotes) > len(items)
    )
    if idle := len(prices.markets) - len(quoted):
        left.append(f"{idle:,} of its {len(prices.markets):,} markets, which list none of the chosen items then")
    warn(f"{where}: the case has the prices of {date}." + f" It leaves out {' and '.join(left)}." * bool(left))
    warn(f"{where} lists no stock. It is drawn from instance.availability, and was not observed.")
