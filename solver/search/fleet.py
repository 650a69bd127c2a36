"""Vehicles as arrays, and the trip formula in each form that the searches use:

    fixed + per_distance * distance + per_load_distance * load * distance + per_load * load ** exponent

The forms differ in how they group the terms, and so in their last digits. Seeded plans depend on those.
"""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from solver.jit.decorators import inline, kernel
from solver.model.case import ROUNDING, Floats, Formula, Vehicle
from solver.model.fuzzy import at_stance

COST, EMISSION = 0, 1
FIXED, PER_DISTANCE, PER_LOAD_DISTANCE, PER_LOAD, EXPONENT = range(5)

TABULATED_LOADS = 2**15
OVERLOAD = 1.5
"""The power term is tabulated up to this multiple of the total load, which a route under repair may exceed."""


class Fleet(NamedTuple):
    """V is the number of vehicles, and N of places."""

    terms: Floats  # (V, COST or EMISSION, term), costs read at the goal's stance
    capacity: Floats  # (V,), infinite where the whole demand fits
    surcharge: Floats  # (V, N, N) leg costs, or (0, 0, 0)
    bend: Floats  # (COST or EMISSION, whole load, V): the power term, tabulated


def capacities(vehicles: Sequence[Vehicle], total_load: float) -> Floats:
    return np.array([math.inf if v.carries(total_load) else v.capacity * (1 + ROUNDING / 2) for v in vehicles])


def fleet_of(vehicles: Sequence[Vehicle], stance: float, total_load: float) -> Fleet:
    def row(formula: Formula, factor: float) -> list[float]:
        linear = (formula.fixed, formula.per_distance, formula.per_load_distance, formula.per_load)
        return [*(factor * term for term in linear), formula.load_exponent]

    terms = np.array(
        [[row(v.cost, at_stance(v.cost_range[0], 1, v.cost_range[1], stance)), row(v.emission, 1)] for v in vehicles],
        dtype=np.float64,
    )
    surcharge = np.zeros((0, 0, 0))
    for index, vehicle in enumerate(vehicles):
        if (legs := vehicle.leg_cost) is not None:
            if not surcharge.size:
                surcharge = np.zeros((len(vehicles), *legs.shape[:2]))
            surcharge[index] = at_stance(legs[..., 0], legs[..., 1], legs[..., 2], stance)
    tabulated = int(min(OVERLOAD * total_load, TABULATED_LOADS)) + 1 if terms[:, :, PER_LOAD].any() else 0
    loads = np.arange(tabulated)[:, None]
    bend = [terms[:, kind, PER_LOAD] * loads ** terms[:, kind, EXPONENT] for kind in (COST, EMISSION)]
    return Fleet(terms, capacities(vehicles, total_load), surcharge, np.array(bend, order="C"))


@kernel
def bend(fleet: Fleet, vehicle: int, kind: int, load: float) -> float:
    """The power term of a vehicle's cost or emission."""
    factor, exponent = fleet.terms[vehicle, kind, PER_LOAD], fleet.terms[vehicle, kind, EXPONENT]
    if factor == 0 or load <= 0:
        return 0.0
    whole = int(load)
    if whole == load and whole < fleet.bend.shape[1]:
        return fleet.bend[kind, whole, vehicle]
    if exponent == 1 or exponent == 2:
        return factor * load * (load if exponent == 2 else 1.0)
    if exponent == 1.5 or exponent == 2.5:
        return factor * load * math.sqrt(load) * (load if exponent == 2.5 else 1.0)
    return factor * load**exponent


@inline
def trip_figures(fleet: Fleet, vehicle: int, distance: float, load: float) -> tuple[float, float]:
    """Cost and emission of one trip, without its surcharge."""
    terms = fleet.terms
    cost = terms[vehicle, COST, FIXED] + distance * terms[vehicle, COST, PER_DISTANCE]
    emission = terms[vehicle, EMISSION, FIXED] + distance * terms[vehicle, EMISSION, PER_DISTANCE]
    if load > 0:
        cost += distance * load * terms[vehicle, COST, PER_LOAD_DISTANCE] + bend(fleet, vehicle, COST, load)
        emission += distance * load * terms[vehicle, EMISSION, PER_LOAD_DISTANCE]
        emission += bend(fleet, vehicle, EMISSION, load)
    return cost, emission


@inline
def linear_total(fleet: Fleet, vehicle: int, kind: int, legs: int, length: float, moment: float) -> float:
    """Cost or emission of several legs, without the power term. `moment` is their sum of load times distance."""
    terms = fleet.terms[vehicle, kind]
    return terms[FIXED] * legs + terms[PER_DISTANCE] * length + terms[PER_LOAD_DISTANCE] * moment


@inline
def priced_term(fleet: Fleet, vehicle: int, term: int, shadow_price: float) -> float:
    """A linear term's cost, plus its emission at the shadow price."""
    return fleet.terms[vehicle, COST, term] + shadow_price * fleet.terms[vehicle, EMISSION, term]


@inline
def priced_bend(fleet: Fleet, vehicle: int, load: float, shadow_price: float) -> float:
    """The power term's cost, plus its emission at the shadow price."""
    return bend(fleet, vehicle, COST, load) + shadow_price * bend(fleet, vehicle, EMISSION, load)


@inline
def distance_rate(rates: Floats, vehicle: int, load: float) -> float:
    """The fare for each unit of distance with this load, from a table (V, term) of `priced_term`."""
    return rates[vehicle, PER_DISTANCE] + rates[vehicle, PER_LOAD_DISTANCE] * load


@inline
def linear_fare(rates: Floats, vehicle: int, distance: float, load: float) -> float:
    """The fare of a trip without its power term and surcharge, from the same table."""
    return rates[vehicle, FIXED] + distance * distance_rate(rates, vehicle, load)


def empty_fare(fleet: Fleet, vehicle: int | slice, distance: Floats, shadow_price: float, base: Any = 0.0) -> Floats:
    """`base` plus the fares of empty trips without their surcharge, for whole arrays and outside kernels."""
    rates = fleet.terms[vehicle, COST] + shadow_price * fleet.terms[vehicle, EMISSION]
    return base + rates[..., FIXED] + rates[..., PER_DISTANCE] * distance
