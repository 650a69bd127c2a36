"""Drawn data. Each number depends only on the seed and on what it is for, never on other settings."""

from dataclasses import replace
from enum import IntEnum
from typing import Any

import numpy as np

from pipeline.hashing import digest, mix
from solver import Item, Vehicle
from solver.model.case import Floats, Ints

DEMAND_PER_MARKET = (17.3, 14.6)
"""The paper's 173 and 146 units for 10 markets."""
PRICES = (99.0, 149.0)
NAMES = ("rice", "wheat")
STOCK_RANGE = (40, 100)


class Use(IntEnum):
    POSITION, PRICE, STOCK, LEG, LEG_LOW, LEG_HIGH = range(6)


def _uniform(seed: int, use: Use, *indices: Any) -> Floats:
    return (mix(seed, int(use), *indices) >> np.uint64(11)) * 2.0**-53


def _by_place(seed: int, use: Use, places: int, columns: int) -> Floats:
    return _uniform(seed, use, np.arange(places)[:, None], np.arange(columns))


def draw_positions(seed: int, places: int, width: float) -> Floats:
    return np.round(_by_place(seed, Use.POSITION, places, 2), 4) * width


def draw_items(markets: int, demand: tuple[int, ...] | None, weight: float) -> tuple[Item, ...]:
    demand = demand or tuple(round(share * markets) for share in DEMAND_PER_MARKET)
    names = [*NAMES, *(f"item{number + 1}" for number in range(len(NAMES), len(demand)))]
    return tuple(Item(name, units, weight) for name, units in zip(names, demand, strict=False))


def draw_prices(seed: int, places: int, items: int, spread: float) -> Floats:
    price = np.round(np.resize(PRICES, items) * (1 + spread * (2 * _by_place(seed, Use.PRICE, places, items) - 1)), 2)
    price[0] = 0
    return price


def draw_stock(seed: int, places: Any, items: Any, ends: tuple[int, ...]) -> Ints:
    low, high = ends
    return low + np.floor(_uniform(seed, Use.STOCK, places[:, None], items) * (high - low + 1)).astype(np.int64)


def with_leg_costs(vehicle: Vehicle, kind: str, seed: int, distance: Floats, spread: float) -> Vehicle:
    """Give each leg a fuzzy surcharge, the same both ways, of up to `spread` times its distance cost.

    The draw follows the vehicle's kind and name, so it is the same in every fleet that has the vehicle.
    """
    index = np.arange(len(distance))
    ends = (np.uint64(digest(kind, vehicle.name)), np.minimum(index[:, None], index), np.maximum(index[:, None], index))
    legs = np.empty((*distance.shape, 3))
    legs[..., 1] = spread * vehicle.cost.per_distance * distance * _uniform(seed, Use.LEG, *ends)
    legs[..., 0] = legs[..., 1] * (1 - 0.5 * _uniform(seed, Use.LEG_LOW, *ends))
    legs[..., 2] = legs[..., 1] * (1 + _uniform(seed, Use.LEG_HIGH, *ends))
    return replace(vehicle, leg_cost=np.round(legs, 3, out=legs))
