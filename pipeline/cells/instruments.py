"""The tolls, subsidies and bans of a study's cells, as rates for each setup's vehicles."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from conf import InputError
from conf.errors import suggestion
from pipeline.cells.columns import Rates
from pipeline.cells.setups import Setup
from pipeline.hashing import mix
from solver.model.case import Ints
from solver.model.instruments import Instruments, matches


def rates_of(setups: Sequence[Setup], setup: Ints, toll: Any, subsidy: Any, ban: Ints) -> Rates:
    _, first, row = np.unique(mix(setup, toll, subsidy, ban), return_index=True, return_inverse=True)
    distinct: list[list[float] | None] = []
    for at in first.tolist():
        one = setups[setup[at]]
        instruments = Instruments(float(toll[at]), float(subsidy[at]), one.bans[ban[at]])
        rates = [instruments.rate(vehicle) for vehicle in one.outline.vehicles]
        distinct.append(rates if any(rates) else None)
    return Rates(distinct, row)


def check_bans(setups: Sequence[Setup]) -> None:
    names = {vehicle.name: None for setup in setups for vehicle in setup.outline.vehicles}
    for pattern in (pattern for ban in setups[0].bans for pattern in ban):
        if not any(matches(name, pattern) for name in names):
            raise InputError(f"policy.ban names {pattern}, which matches no vehicle. {suggestion(pattern, names)}")
