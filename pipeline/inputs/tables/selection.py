"""From a price list to one case: the prices of some goods on one date, and its depots."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from difflib import get_close_matches
from functools import lru_cache
from statistics import median
from typing import NamedTuple

import numpy as np

from conf import InputError, limits
from conf.errors import counted
from pipeline.hashing import digest
from pipeline.inputs.geography.places import located
from pipeline.inputs.notices import some, warn
from pipeline.inputs.source import Offers, Source, Stated, Weight, for_depots
from pipeline.inputs.tables.price_list import PriceList, Quote
from pipeline.inputs.units import KG, MASS, PIECE, VOLUME, Unit, any_currency, scaled, single
from solver import Item

OUTLIER = 4
"""A price is doubted if it is this many times above or below its item's median."""
THIN, MONTHS_COMPARED = 0.75, 12
"""A month is thin if an item has under this share of the markets that it has in one of the months before."""


class NoDepotError(InputError):
    """Its message may go on to what else is lacking."""


class Selection(NamedTuple):
    """The `instance.*` keys that only a price list takes."""

    date: str | None = None
    items: tuple[str, ...] | None = None
    depot: str | None = None
    price_type: str | None = None
    currency: str | None = None
    depots: tuple[str, ...] | None = None


class Terms(NamedTuple):
    """The prices that a selection picks, by item, and what they are counted in."""

    date: str
    quotes: dict[str, list[Quote]]
    currency: str
    units: dict[str, Unit | None]

    @property
    def has_dollars(self) -> bool:
        return all(any(_is_in(quote, "USD") for quote in quotes) for quotes in self.quotes.values())

    def counted(self, item: str) -> str:
        unit = self.units[item]
        return f"the {unit.name}" if unit else "a unit that the list does not name"


@lru_cache(16)
def terms_of(prices: PriceList, wanted: Selection) -> Terms:
    where = prices.sheet.where()
    items = [_chosen("instance.items", each, prices.quotes, where) for each in wanted.items or ()]
    if len(set(items)) < len(items):
        raise InputError("instance.items names an item twice. Give each name once.")
    if wanted.price_type:
        kinds = {quote.kind for quote in _every_quote(prices)} - {""}
        wanted = wanted._replace(price_type=_chosen("instance.price_type", wanted.price_type, kinds, where))
    if wanted.currency:
        known = _currencies(_every_quote(prices))
        wanted = wanted._replace(currency=_chosen("instance.currency", wanted.currency, known, where))
    date, quotes = _on_date(prices, items, wanted)
    quotes, currency = _in_one_currency(quotes, wanted.currency, where)
    return Terms(date, quotes, currency, {item: _usual_unit(each) for item, each in quotes.items()})


@lru_cache(16)
def selected(prices: PriceList, name: str, wanted: Selection, weight: float) -> Source:
    """Its offers have no stock and no demand yet. `weight` is that of a unit which is no mass."""
    where, depots = prices.sheet.where(), _depots(prices, wanted)
    terms = terms_of(prices, wanted)
    offered = {item: _offers(prices, item, terms) for item in terms.quotes}
    sellers = {market for offers in offered.values() for market in offers}
    markets = [*depots, *sorted(sellers - set(depots))]
    if len(markets) + len(depots) > limits.PLACES or len(offered) > limits.ITEMS:
        raise InputError(f"{where}: past the limit of {limits.PLACES:,} places or {limits.ITEMS:,} items. Name fewer.")
    site = located(
        [prices.markets[at] for at in markets], prices.positions, (), prices.by_road or prices.roads, prices.reading
    )
    site.check_depots([prices.markets[at].name for at in depots])
    # A market that sells where a depot stands is a place of its own, beside the depot.
    selling = [row for row, at in enumerate(site.kept) if markets[at] in sellers]
    if not selling:
        raise InputError(f"{site.roads}: no road leads from a depot to a market and back. Add one.")
    order = np.array([*range(len(depots)), *selling])
    kept = [markets[at] for at in site.kept[order]]
    price = np.array([[offers[at].price if at in offers else 0.0 for offers in offered.values()] for at in kept])
    price[: len(depots)] = 0
    places = (*map(depot_at, site.names[: len(depots)]), *(site.names[at] for at in selling))
    is_mass = [unit == KG for unit in terms.units.values()]
    _say_the_units(where, terms, weight)
    _say_what_is_left_out(prices, terms)
    keys = tuple(np.array([digest(each) for each in names], np.uint64) for names in (places, list(offered)))
    goods = tuple(
        for_depots(Item(item, 0, 1.0 if by_mass else weight), [0] * len(depots), where)
        for item, by_mass in zip(offered, is_mass, strict=True)
    )
    offers = Offers(goods, price, np.zeros(price.shape, np.int64), price > 0, keys=(keys[0], keys[1]))
    weights = tuple(Weight(where, False, KG if by_mass else None, None) for by_mass in is_mass)
    currency = any_currency(terms.currency) if terms.currency else None
    stated = Stated(where, site.unit, currency, weights, prices.positions.unit, site.roads)
    points = None if site.points is None else site.points[order]
    distance = site.distance[np.ix_(order, order)]
    return Source(name, places, distance, "freight", points, offers, site.geographic, stated, depots=len(depots))


def depot_at(market: str) -> str:
    return f"{market} (depot)"


def choices(names: Iterable[str]) -> str:
    return some([repr(name) for name in sorted(names)], 150)


def _chosen(key: str, name: str, known: Iterable[str], where: str) -> str:
    names = {each.casefold(): each for each in known}
    if name.casefold() not in names:
        near = [each for each in names if name.casefold() in each] or get_close_matches(name.casefold(), names, 1)
        hint = f"Did you mean {names[near[0]]}? " if near else ""
        raise InputError(f"{key}: {where} has no {name}. {hint}The choices are {choices(names.values())}.")
    return names[name.casefold()]


def _depots(prices: PriceList, wanted: Selection) -> list[int]:
    """The markets at which they stand."""
    if wanted.depots is None:
        return [_depot(prices, wanted.depot, "instance.depot")]
    if wanted.depot is not None:
        raise InputError(
            "instance.depot and instance.depots are both set. Keep one. To take the first out of a study, "
            "write '~instance.depot'."
        )
    depots = [_depot(prices, name, "instance.depots") for name in wanted.depots]
    if len(set(depots)) < len(depots):
        raise InputError("instance.depots names a market twice. Give each name once.")
    return depots


def _depot(prices: PriceList, name: str | None, key: str) -> int:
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
        raise InputError(f"{key}: {name} has no position in {where}. The choices are {choices(usable)}.")
    return every[_chosen(key, name, usable, where)]


def _every_quote(prices: PriceList) -> Iterable[Quote]:
    return (quote for months in prices.quotes.values() for quotes in months.values() for quote in quotes)


def _currencies(quotes: Iterable[Quote]) -> set[str]:
    return {name for quote in quotes for name in (quote.currency, "USD" if quote.dollars else "") if name}


def _is_in(quote: Quote, currency: str | None) -> bool:
    return currency in (None, quote.currency) or (currency == "USD" and bool(quote.dollars))


def _on_date(prices: PriceList, items: Sequence[str], wanted: Selection) -> tuple[str, dict[str, list[Quote]]]:
    """By default the latest month that has all the items. Without `items`, all that have a price then."""
    where, months = prices.sheet.where(), sorted({month for each in prices.quotes.values() for month in each})
    kind, in_currency = wanted.price_type, f" in {wanted.currency}" if wanted.currency else ""

    def usable(item: str, date: str) -> list[Quote]:
        found = (quote for quote in prices.quotes[item].get(date[:7], ()) if quote.date.startswith(date))
        return [q for q in found if kind in (None, q.kind) and (prices.markets[q.market].position or prices.roads)]

    def sellers(item: str, date: str) -> int:
        return len({quote.market for quote in usable(item, date) if _is_in(quote, wanted.currency)})

    def has_all(date: str) -> bool:
        return (all if items else any)(sellers(item, date) for item in items or prices.quotes)

    date = wanted.date or next(filter(has_all, reversed(months)), months[-1])
    if not has_all(date):
        lacking = some([item for item in items if not sellers(item, date)]) or "any item"
        good = list(filter(has_all, months))
        remedy = f"The choices are {_months(good)}." if good else "No month has them all. Name other items."
        what = f"{f'{kind} ' if kind else ''}price of {lacking}{in_currency}"
        raise InputError(f"instance.date: {where} has no {what} for {date}. {remedy}")
    chosen = [item for item in items or sorted(prices.quotes) if sellers(item, date)]
    if not wanted.date:
        if date != months[-1]:
            warn(
                f"{where} goes on to {months[-1]}, but the latest month with prices of all the items{in_currency} "
                f"is {date}."
            )
        recent = [month for month in reversed(months) if month <= date and all(sellers(i, month) for i in chosen)]
        _warn_of_thin_month(where, {m: {i: sellers(i, m) for i in chosen} for m in recent[: MONTHS_COMPARED + 1]})
    return date, {item: usable(item, date) for item in chosen}


def _warn_of_thin_month(where: str, sellers: dict[str, dict[str, int]]) -> None:
    """`sellers` counts markets by month and item. The case's month comes first, and then those before it."""
    date, counts = next(iter(sellers.items()))
    most = {item: max(each[item] for each in sellers.values()) for item in counts}
    item = min(counts, key=lambda each: counts[each] / most[each])
    if counts[item] < THIN * most[item]:
        fuller = next(month for month, each in sellers.items() if each[item] >= THIN * most[item])
        warn(
            f"{where}: {date} has a price of {item} from only {counted(counts[item], 'market')}, and {fuller} from "
            f"{sellers[fuller][item]:,}. For that fuller month, set instance.date={fuller}."
        )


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
    if wanted is None:
        if len(found) > 1:
            known = choices(_currencies(every))
            raise InputError(
                f"{where} has these prices in several currencies. Set instance.currency to one of {known}."
            )
        return quotes, found.pop()
    kept = {}
    for item, each in quotes.items():
        kept[item] = [quote for quote in each if quote.currency == wanted]
        if wanted == "USD":
            kept[item] += [q._replace(price=q.dollars) for q in each if q.dollars and q.currency != wanted]
        if len(kept[item]) < len(each):
            warn(f"{where}: prices of {item} that are not given in {wanted} are left out.")
    return kept, wanted


def _kind(unit: Unit | None) -> str | None:
    return unit.kind if unit else None


def _usual_unit(quotes: list[Quote]) -> Unit | None:
    """One of the kind that most markets use. Mass wins a tie, and then the kind with more prices."""
    by_kind: dict[str | None, list[Quote]] = defaultdict(list)
    for quote in quotes:
        by_kind[_kind(quote.unit)].append(quote)
    usual = max(by_kind, key=lambda k: (len({quote.market for quote in by_kind[k]}), k == MASS, len(by_kind[k])))
    unit = by_kind[usual][0].unit
    return single(unit) if unit else None


def _offers(prices: PriceList, item: str, terms: Terms) -> dict[int, Quote]:
    """Each market's price for one unit: its wholesale one if it has several, and then its latest."""
    sheet, date, unit = prices.sheet, terms.date, terms.units[item]
    alike = [
        q._replace(price=float(f"{scaled(q.price, unit.size / q.unit.size):.14g}")) if unit and q.unit else q
        for q in terms.quotes[item]
        if _kind(q.unit) == _kind(unit)
    ]
    if others := [quote for quote in terms.quotes[item] if _kind(quote.unit) != _kind(unit)]:
        names = sorted({quote.unit.name if quote.unit else "no unit" for quote in others})
        lost = [prices.markets[at].name for at in sorted({q.market for q in others} - {q.market for q in alike})]
        warn(
            f"{sheet.where()}: in {date}, most markets sell {item} by {terms.counted(item)}. Prices for {some(names)} "
            f"cannot be converted to that, which leaves out {counted(len(others), 'price')}"
            + (f" and {counted(len(lost), 'market')}: {some(lost)}." if lost else ".")
        )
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


def _say_the_units(where: str, terms: Terms, weight: float) -> None:
    alike: dict[str, list[str]] = defaultdict(list)
    for item in terms.units:
        alike[terms.counted(item)].append(item)
    for measure, items in alike.items():
        unit = terms.units[items[0]]
        text = f"{where}: the price, demand and stock of {some(items, len(items))} are counted by {measure}"
        if unit and unit.kind not in (MASS, VOLUME, PIECE):
            text += ", which has no sure mass or volume"
        warn(f"{text}." if unit == KG else f"{text}. One is taken to weigh instance.weight={weight:g}.")


def _say_what_is_left_out(prices: PriceList, terms: Terms) -> None:
    where, date, items = prices.sheet.where(), terms.date, list(terms.quotes)
    quoted = {q.market for item in items for q in prices.quotes[item][date[:7]] if q.date.startswith(date)}
    unplaced = [prices.markets[at].name for at in sorted(quoted) if not (prices.markets[at].position or prices.roads)]
    if unplaced:
        warn(f"{where}: markets without coordinates are left out: {some(unplaced)}.")
    left = []
    if others := len(prices.quotes) - len(items):
        left.append(f"{others:,} of its {len(prices.quotes):,} items")
    if idle := len(prices.markets) - len(quoted):
        left.append(f"{idle:,} of its {len(prices.markets):,} markets, which list none of the chosen items then")
    which = f"{date}, in {terms.currency}" if terms.currency else date
    text = f"{where}: the case has the prices of {which}."
    warn(f"{text} It leaves out {' and '.join(left)}." if left else text)
    warn(f"{where} lists no stock. It is drawn from instance.availability, and was not observed.")
