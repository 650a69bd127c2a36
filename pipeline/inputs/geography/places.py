"""A table's places on the map: their positions, and the distances between them."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from conf import InputError
from pipeline.inputs.geography import distances
from pipeline.inputs.geography.network.measuring import Network, RoadDistances
from pipeline.inputs.geography.network.reach import reached
from pipeline.inputs.geography.positions import Positions, warn_of_strays
from pipeline.inputs.geography.road_table import RoadTable, is_road_sheet
from pipeline.inputs.geography.road_table_gaps import complete_roads
from pipeline.inputs.reading import Reading
from pipeline.inputs.sheets.sheet import Sheet
from pipeline.inputs.units import KM, Unit
from solver.model.case import Floats, Ints

Roads = Sequence[Sheet] | Network | RoadDistances
"""The sheets of a road table, if there is one; a network; or the distances that a network gave."""


@dataclass
class Place:
    name: str
    line: int
    position: tuple[float, ...] | None = None


class Site(NamedTuple):
    """`kept` indexes the places that can be reached. `roads` says where their distances were read, if anywhere."""

    kept: Ints
    names: tuple[str, ...]
    points: Floats | None
    geographic: bool
    distance: Floats
    unit: Unit | None
    roads: str | None
    by_road: RoadDistances | None = None

    def check_depots(self, depots: Sequence[str]) -> None:
        """They were the first places. A market that cannot be reached is left out, but a depot must not be."""
        for at, depot in enumerate(depots):
            if at not in self.kept:
                raise InputError(
                    f"{self.roads}: no road leads from the depot {depots[0]} to the depot {depot} and back. "
                    "Add one, or plan them as separate cases."
                )


def located(
    places: Sequence[Place], positions: Positions, sheets: Sequence[Sheet], roads: Roads, reading: Reading
) -> Site:
    """The depot comes first. Without `roads`, the other `sheets` of the workbook may hold the distances."""
    if isinstance(roads, Network | RoadDistances):
        return _on_network(places, positions, roads)
    table, names = positions.table, tuple(place.name for place in places)
    roads = [sheet for sheet in roads or sheets if sheet is not table.sheet and is_road_sheet(sheet, names)] or roads[
        :1
    ]
    if len(roads) > 1:
        raise InputError(f"{roads[0].where()} and sheet {roads[1].title} may both be road distances. Hide one.")
    if not positions.axes and not roads:
        raise InputError(f"{table.sheet.where(table.line)}: add columns lat and lon, or x and y; or pass --distances.")
    unplaced = [place for place in places if place.position is None]
    points = None if unplaced else np.array([place.position for place in places])
    geographic = points is not None and positions.geographic
    if points is not None:
        warn_of_strays(points, geographic, [(place.name, place.line) for place in places], table.sheet)
    if not roads:
        if points is None:
            where, axes = table.sheet.where(unplaced[0].line), " and ".join(positions.axes)
            raise InputError(f"{where}: {unplaced[0].name} has no position. Give {axes}.")
        if reading.distance_unit:
            raise InputError("--distance-unit goes with road distances. For x and y, name it as in x (m).")
        return Site(np.arange(len(names)), names, points, geographic, positions.distances(points), positions.unit, None)
    given = RoadTable(roads[0], names, reading.decimal, reading.road_unit)
    apart = distances.matrix(points, distances.great_circle) > 1 if geographic and points is not None else None
    distance, kept = complete_roads(given.distance, names, apart, roads[0].where())
    names, points = tuple(names[at] for at in kept), None if points is None else points[kept]
    return Site(kept, names, points, geographic, distance, given.unit, roads[0].where())


def check_degrees(positions: Positions) -> None:
    if not positions.geographic:
        where = positions.table.sheet.where(positions.table.line)
        raise InputError(f"{where}: a road network needs each place in degrees. Add columns lat and lon.")


def _on_network(places: Sequence[Place], positions: Positions, roads: Network | RoadDistances) -> Site:
    check_degrees(positions)
    sheet, names = positions.table.sheet, [place.name for place in places]
    for place in places:
        if place.position is None:
            raise InputError(f"{sheet.where(place.line)}: {place.name} has no position. Give lon and lat.")
    points = np.array([place.position for place in places])
    warn_of_strays(points, True, [(place.name, place.line) for place in places], sheet)
    by_road = roads.between(points) if isinstance(roads, Network) else roads
    distance, kept = reached(by_road, points, names)
    return Site(kept, tuple(names[at] for at in kept), points[kept], True, distance, KM, by_road.sketch.name, by_road)
