"""Along an axis, a price list may change its currency or an item's unit. One number cannot then serve for both."""

import json
from collections.abc import Mapping
from typing import Any

from conf import InputError
from pipeline.config.study import Study
from pipeline.inputs.notices import warn
from pipeline.inputs.tables.price_list import PriceList
from pipeline.inputs.tables.selection import Selection, Terms, terms_of
from pipeline.inputs.units import any_currency

SCALE, DEMAND = "instance.price_scale", "instance.demand"


class ListTerms:
    """Remembers the currency that each price scale has met, and the units that each demand has."""

    def __init__(self, study: Study) -> None:
        self._zipped = study.run_setting("design.zip")
        self._currencies: dict[str, dict[PriceList, tuple[Selection, Terms]]] = {}
        self._units: dict[tuple[PriceList, str, str], tuple[Selection, Terms]] = {}

    def check(self, prices: PriceList, selection: Selection, values: Mapping[str, Any]) -> None:
        """`values` are the settings of one setup."""
        terms = terms_of(prices, selection)
        if terms.currency:
            self._check_currency(prices, selection, terms, self._value_of(SCALE, values))
        demand = self._value_of(DEMAND, values)
        for item in terms.units:
            first_selection, first = self._units.setdefault((prices, demand, item), (selection, terms))
            if _kind(first, item) != _kind(terms, item):
                key = _axis(first_selection, selection)
                raise InputError(
                    f"{prices.sheet.where()} counts {item} by {first.counted(item)} in {first.date}, and by "
                    f"{terms.counted(item)} in {terms.date}. One {DEMAND} cannot serve both. Leave out a value of "
                    f"{key}, or give a demand for each and add design.zip=[{key},{DEMAND}]."
                )

    def _check_currency(self, prices: PriceList, selection: Selection, terms: Terms, scale: str) -> None:
        met, where = self._currencies.setdefault(scale, {}), prices.sheet.where()
        met.setdefault(prices, (selection, terms))
        for other, (first_selection, first) in met.items():
            if any_currency(first.currency).codes & any_currency(terms.currency).codes:
                continue
            if other is not prices:
                one, another = sorted([f"{other.sheet.where()} ({first.currency})", f"{where} ({terms.currency})"])
                warn(f"{one} and {another} are in two currencies, but share one {SCALE}. Their costs do not compare.")
                continue
            key = _axis(first_selection, selection)
            remedy = "Set instance.currency=USD, or give" if first.has_dollars and terms.has_dollars else "Give"
            raise InputError(
                f"{where} has prices in {first.currency} for {first.date}, and in {terms.currency} for {terms.date}. "
                f"One {SCALE} cannot serve both. {remedy} a scale for each value of {key} and add "
                f"design.zip=[{key},{SCALE}]."
            )

    def _value_of(self, key: str, values: Mapping[str, Any]) -> str:
        """With the values that are zipped to it: the user has then given it for each of those."""
        keys = next((keys for keys in self._zipped if key in keys), (key,))
        return json.dumps([values.get(each) for each in keys])


def _kind(terms: Terms, item: str) -> str | None:
    unit = terms.units[item]
    return unit.kind if unit else None


def _axis(one: Selection, other: Selection) -> str:
    names = ("date", "currency", "price_type", "items")
    return next(f"instance.{name}" for name in names if getattr(one, name) != getattr(other, name))
