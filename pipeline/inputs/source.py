"""What an input file holds, before any setting is applied."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from conf import InputError, limits
from pipeline.hashing import digest
from pipeline.inputs.fleet import Fleet
from pipeline.inputs.geography.network.measuring import RoadDistances
from pipeline.inputs.units import Currency, Unit
from solver import Item
from solver.model.case import Floats, Ints


@dataclass(frozen=True, eq=False)
class Offers:
    """The arrays are (place, item). A market may list an item that it has run out of."""

    items: tuple[Item, ...]
    price: Floats
    available: Ints
    listed: NDArray[np.bool_]
    emission: Floats | None = None
    keys: tuple[NDArray[np.uint64], NDArray[np.uint64]] | None = None
    """Numbers for the places and the items, where their order may change. Drawn stock follows them."""


def for_depots(item: Item, units: Sequence[int], where: str) -> Item:
    """The item with this demand at each depot."""
    if sum(units) > limits.UNITS:
        raise InputError(f"{where}: the demand for {item.name} adds up to more than the limit of {limits.UNITS:g}.")
    return replace(item, demand=sum(units), depot_demand=tuple(units) if len(units) > 1 else None)


class Weight(NamedTuple):
    """What a file says of an item's weight: its `unit`, and the `item_unit` in which the item is counted."""

    where: str
    is_given: bool
    unit: Unit | None
    item_unit: Unit | None


class Stated(NamedTuple):
    """The units that a file names. `roads` says where its road distances stand, if it has any."""

    where: str
    distance: Unit | None = None
    currency: Currency | None = None
    weights: tuple[Weight, ...] = ()
    coordinates: Unit | None = None
    roads: str | None = None


@dataclass(frozen=True, eq=False)
class Source:
    """`fleet` is the file's own, or the name of the one that suits its kind."""

    name: str
    places: tuple[str, ...]
    distance: Floats
    fleet: Fleet | str
    coordinates: Floats | None = None
    offers: Offers | None = None
    geographic: bool = False
    """Whether the coordinates are longitude and latitude."""
    stated: Stated | None = None
    converted: dict[tuple[str | None, ...], "Source"] = field(default_factory=dict)
    """Its forms in the units of each fleet."""
    empty_stops: bool = True
    has_customers: bool = False
    """Whether each item is a customer's whole load, as in a .vrp file."""
    depots: int = 1
    """How many of the first places are depots."""
    service_time: Floats | None = None
    """The hours of a call at each place."""
    has_matrix: bool = False
    """Whether the file states its distances, as case JSON does."""
    by_road: RoadDistances | None = None
    """What a road network gave for its places."""

    @property
    def measured(self) -> str:
        """Where its distances come from: network, table, matrix or straight. Ask before its units are converted."""
        if self.by_road:
            return "network"
        if self.stated and self.stated.roads:
            return "table"
        return "matrix" if self.has_matrix else "straight"

    @property
    def has_offers(self) -> bool:
        return self.offers is not None

    @property
    def needs_rounds(self) -> bool:
        return self.has_customers or self.depots > 1

    @property
    def nbytes(self) -> int:
        """Roughly what it takes in Ray's object store."""
        legs = (
            [] if isinstance(self.fleet, str) else [v.leg_cost for v in self.fleet.vehicles if v.leg_cost is not None]
        )
        offers = [self.offers.price] * 3 if self.offers else []
        roads = [self.by_road.km] if self.by_road else []
        return sum(array.nbytes for array in (self.distance, *legs, *offers, *roads))

    @cached_property
    def map_id(self) -> int:
        return digest(self.places, self.distance, self.coordinates)
