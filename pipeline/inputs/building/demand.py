"""From a case's offers and the `substitution.*` settings to its demand."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from conf import InputError
from conf.errors import counted, suggestion
from pipeline.inputs.notices import some
from pipeline.inputs.source import Offers
from solver.model.substitutes import Demand, Elasticities, mean_prices

SLOPES = ("substitution.own", "substitution.cross")
ELASTICITIES = ("substitution.own_price", "substitution.cross_price")


def demand_of(offers: Offers, settings: Mapping[str, Any]) -> Demand:
    embodied = np.zeros(len(offers.items))
    if offers.emission is not None and "goods" in settings["coverage"]:
        embodied = mean_prices(offers.emission, offers.listed)
    given = np.array([item.demand for item in offers.items], np.int64)
    items, prices = [item.name for item in offers.items], mean_prices(offers.price, offers.listed)
    elasticities = _elasticities(items, settings)
    for at in np.flatnonzero((prices == 0) & (embodied > 0)) if elasticities else ():
        raise InputError(f"{items[at]} costs 0, so an elasticity cannot say what a rise of its price does. Price it.")
    return Demand(given, prices, embodied, _pairs(items, settings["substitution.pairs"]), elasticities)


def _elasticities(items: Sequence[str], settings: Mapping[str, Any]) -> Elasticities | None:
    if all(settings[key] is None for key in ELASTICITIES):
        return None
    for key in ELASTICITIES:
        if isinstance(settings[key], tuple) and len(settings[key]) != len(items):
            raise InputError(
                f"{key} is for {counted(len(settings[key]), 'item')}, but there are {len(items)}: {some(items)}. "
                "Give one number for all, or an entry for each."
            )
    own, cross = (np.array(settings[key] or 0.0) for key in ELASTICITIES)
    return Elasticities(np.broadcast_to(own, len(items)), cross)


def _pairs(items: Sequence[str], named: Sequence[Sequence[str]] | None) -> list[tuple[int, int]]:
    """The pairs of substitutes, as columns."""
    if named is None:
        return [(0, 1)] if len(items) == 2 else []
    for name in (name for pair in named for name in pair):
        if name not in items:
            raise InputError(f"substitution.pairs names {name}, which is not an item. {suggestion(name, items)}")
    return [(items.index(first), items.index(second)) for first, second in named]
