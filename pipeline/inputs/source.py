"""What an input file holds, before any setting is applied."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from pipeline.hashing import digest
from pipeline.inputs.fleet import Fleet
from solver import Item
from solver.model.case import Floats, Ints


@dataclass(frozen=True, eq=False)
class Offers:
    """The arrays are (place, item). A market may list an item that it has run out of."""

    items: tuple[Item, ...]
    price: Floats
    available: Ints
    listed: NDArray[np.bool_]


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

    @property
    def nbytes(self) -> int:
        """Roughly what it takes in Ray's object store."""
        legs = (
            [] if isinstance(self.fleet, str) else [v.leg_cost for v in self.fleet.vehicles if v.leg_cost is not None]
        )
        offers = [self.offers.price] * 3 if self.offers else []
        return sum(array.nbytes for array in (self.distance, *legs, *offers))

    @cached_property
    def map_id(self) -> int:
        return digest(self.places, self.distance, self.coordinates)
