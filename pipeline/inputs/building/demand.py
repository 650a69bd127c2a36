"""From a case's offers and the `substitution.*` settings to its demand."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from conf import InputError
from conf.errors import suggestion
from pipeline.inputs.source import Offers
from solver.model.substitutes import Demand, mean_prices


def demand_of(offers: Offers, settings: Mapping[str, Any]) -> Demand:
    embodied = np.zeros(len(offers.items))
    if offers.emission is not None and "goods" in settings["coverage"]:
        embodied = mean_prices(offers.emission, offers.listed)
    given = np.array([item.demand for item in offers.items], np.int64)
    pairs = _pairs([item.name for item in offers.items], settings["substitution.pairs"])
    return Demand(given, mean_prices(offers.price, offers.listed), embodied, pairs)


def _pairs(items: Sequence[str], named: Sequence[Sequence[str]] | None) -> list[tuple[int, int]]:
    """The pairs of substitutes, as columns."""
    if named is None:
        return [(0, 1)] if len(items) == 2 else []
    for name in (name for pair in named for name in pair):
        if name not in items:
            raise InputError(f"substitution.pairs names {name}, which is not an item. {suggestion(name, items)}")
    return [(items.index(first), items.index(second)) for first, second in named]
