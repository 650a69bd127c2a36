"""The demands of many cells at once, and what a price on the goods costs their consumers."""

from collections.abc import Callable, Iterable, Sequence
from typing import Any

import numpy as np

from conf import InputError
from conf.errors import counted
from pipeline.cells.columns import Cells, Variation
from pipeline.cells.setups import Setup
from pipeline.hashing import Hashes, mix
from pipeline.inputs.building.demand import ELASTICITIES, SLOPES
from pipeline.inputs.notices import warn
from solver.model.case import Floats, Ints
from solver.model.substitutes import Demand

MOST_NUMBERS = 2**22
"""That are worked on at once."""


def demand_ids(setups: Sequence[Setup], setup: Ints, variation: Variation) -> tuple[Hashes, Ints]:
    """A hash of each cell's demand, and its total."""

    def answers(demand: Demand, *terms: Any) -> tuple[Hashes, Ints]:
        units = demand.units(*terms)
        return mix(np.arange(len(demand.given)), units).sum(axis=1), units.sum(axis=1)

    return _by_demand(setups, setup, variation, answers)


def losses_of(setups: Sequence[Setup], cells: Cells) -> tuple[Floats, Floats]:
    """Each cell's consumer loss and deadweight loss."""
    if cells.without_instruments is cells.without_policy:
        return np.zeros(len(cells.cell)), np.zeros(len(cells.cell))
    return _by_demand(setups, cells.setup, cells.problems.variation, Demand.losses)


def check_slopes(setups: Sequence[Setup], key: str) -> None:
    """`key` is a slope that is not always 0."""
    for setup in setups:
        if setup.demand.elasticities:
            raise InputError(
                f"{key} is one of the paper's slopes, and cannot be mixed with {' or '.join(ELASTICITIES)}. "
                f"Keep one form. To take the slopes out of a study, set {'=0 and '.join(SLOPES)}=0."
            )
        if not setup.demand.pairs:
            raise InputError(
                f"{key} needs a pair of substitutes, but {setup.name} has "
                f"{counted(len(setup.demand.given), 'item')}. Name two, as in substitution.pairs='[[rice,wheat]]'."
            )


def warn_of_moved_demand(setups: Sequence[Setup], chunks: Iterable[Cells]) -> None:
    """Name the item that the slopes move furthest with no policy, as a share of its given demand."""

    def furthest(demand: Demand, *terms: Any) -> tuple[Floats, Ints]:
        shares = np.abs(demand.units(*terms) - demand.given) / np.maximum(demand.given, 1)
        return shares.max(axis=1), shares.argmax(axis=1)

    moves = []
    for cells in chunks:
        variation = cells.without_policy.variation
        shares, items = _by_demand(setups, cells.setup, variation, furthest)
        row = shares.argmax()
        moves.append((shares[row], cells.setup[row], items[row], variation.own[row], variation.cross[row]))
    share, index, at, own, cross = max(moves)
    item, units = setups[index].outline.items[at], setups[index].demand.units(own, cross, 0.0)[at]
    if share:
        warn(
            f"The slopes substitution.own={own:g} and substitution.cross={cross:g} move the demand even with no "
            f"policy: {item.demand:,} units of {item.name} become {units:,}. To keep the demand that you gave, "
            "use the elasticities substitution.own_price and substitution.cross_price."
        )


def _by_demand(
    setups: Sequence[Setup], setup: Ints, variation: Variation, answers: Callable[..., tuple[Any, Any]]
) -> tuple[Any, Any]:
    """Two columns. `answers` takes a setup's demand, and distinct rows of slopes and of prices passed through."""
    terms = variation.own, variation.cross, variation.passed
    _, first, inverse = np.unique(mix(setup, *terms), return_index=True, return_inverse=True)
    order, parts = np.argsort(setup[first], kind="stable"), []
    for rows in np.split(first[order], np.flatnonzero(np.diff(setup[first][order])) + 1):
        demand = setups[setup[rows[0]]].demand
        for part in np.array_split(rows, min(len(rows), 1 + len(rows) * len(demand.given) ** 2 // MOST_NUMBERS)):
            parts.append(answers(demand, *(column[part] for column in terms)))
    place = np.argsort(order)[inverse]
    one, other = (np.concatenate(columns)[place] for columns in zip(*parts, strict=True))
    return one, other
