"""The trip formula as a programme's coefficients: for the empty trip, for a unit of load, and for its powers."""

from typing import NamedTuple

from solver.model.case import Floats, Formula, Vehicle
from solver.model.fuzzy import at_stance


class PowerRate(NamedTuple):
    """What each unit of `load ** exponent` costs and emits."""

    exponent: float
    cost: float
    emission: float


def cost_factor(vehicle: Vehicle, stance: float) -> float:
    return float(at_stance(vehicle.cost_range[0], 1, vehicle.cost_range[1], stance))


def when_empty(formula: Formula, distance: Floats, legs: int = 1) -> Floats:
    return formula.fixed * legs + formula.per_distance * distance


def per_unit_of_load(formula: Formula, distance: Floats) -> Floats:
    """Without a term that grows faster than the load."""
    return formula.per_load_distance * distance + (0.0 if formula.is_bent else formula.per_load)


def power_rates(vehicle: Vehicle, stance: float) -> list[PowerRate]:
    formulas, rates = (vehicle.cost, vehicle.emission), []
    for exponent in sorted({formula.load_exponent for formula in formulas if formula.is_bent}):
        cost, emission = (formula.per_load if formula.load_exponent == exponent else 0.0 for formula in formulas)
        rates.append(PowerRate(exponent, cost_factor(vehicle, stance) * cost, emission))
    return rates
