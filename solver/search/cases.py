"""What every search reads off a case in the same way."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from solver.model.case import Case, Floats, Ints, Item, Vehicle
from solver.model.setting import Goal

NO_POLICY = Goal(0.0, 0.0, 0.0, 0.0, math.inf)
LEAST_WEIGHT = 1e-13
"""As a share of the total load."""
SAMPLED_PLACES = 16
CLEARLY_DEARER = 1.01
LEG_ROUNDING, BILL_ROUNDING = 1e-11, 1e-14

Nearest = NDArray[np.uint16]
"""(N, N - 1): for each place the others, nearest first."""


class Offers(NamedTuple):
    """K is the number of items, and N of places."""

    price: Floats  # (K, N) with the goods' emission at the credit
    stock: Floats  # (K, N)
    demand: Floats  # (K,)
    weight: Floats  # (K,), above 0
    bargains: Ints  # (N, K): each market's items, best value for their weight first
    usual_bill: float


def offers_of(case: Case, goal: Goal) -> Offers:
    price = case.price if case.goods_emission is None else case.price + goal.credit * case.goods_emission
    usual, weight = usual_price(case, price), unit_weights(case)
    return Offers(
        price=np.array(price.T, np.float64, order="C"),
        stock=np.array(case.stock.T, np.float64, order="C"),
        demand=case.demand.astype(np.float64),
        weight=weight,
        bargains=np.argsort((price - usual) / weight, axis=1, kind="stable").astype(np.int64, order="C"),
        usual_bill=float(usual @ case.demand),
    )


def usual_price(case: Case, price: Floats) -> Floats:
    """Each item's mean over all its stock, from a `price` of shape (N, K)."""
    return (price * case.stock).sum(axis=0) / np.maximum(case.stock.sum(axis=0), 1)


def tolerance_of(legs: Floats, offers: Offers) -> float:
    """Smaller gains are rounding."""
    return LEG_ROUNDING * (float(legs.mean()) or 1.0) + BILL_ROUNDING * offers.usual_bill


def nearest_first(legs: Floats) -> Nearest:
    others = legs.copy()
    np.fill_diagonal(others, np.inf)
    return np.argsort(others, axis=1, kind="stable")[:, :-1].astype(np.uint16, order="C")


def is_bent(case: Case) -> bool:
    """Whether some goods trip grows faster than its load."""
    return any(vehicle.cost.is_bent or vehicle.emission.is_bent for vehicle in case.goods_vehicles)


def smallest_case() -> Case:
    """A case to take the types of a kernel's arguments from."""
    ones = np.ones((2, 1), np.int64)
    return Case("", ("depot", "market"), np.ones((2, 2)), (Item("", 1),), np.ones((2, 1)), ones, (Vehicle(""),))


def unit_weights(case: Case) -> Floats:
    """Weightless goods still need a vehicle, so they get a trace of a weight."""
    return np.where(case.weight > 0, case.weight, LEAST_WEIGHT * max(case.total_load, 1.0))


def share_of_short_cuts(legs: Floats) -> float:
    """The share of some legs that are clearly dearer than a way through one other place."""
    sample = np.arange(0, len(legs), 1 + len(legs) // SAMPLED_PLACES)
    through = (legs[sample, None, :] + legs.T[None, sample, :]).min(axis=2)
    return float((legs[np.ix_(sample, sample)] > CLEARLY_DEARER * through).mean())
