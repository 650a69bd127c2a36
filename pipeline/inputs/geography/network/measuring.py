"""The distances by road between positions. They are small, and stand in for the network from then on."""

from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np

from analysis.run_format.road_sketch import RoadSketch
from conf import InputError, limits
from pipeline.inputs.geography.network.geojson import read_geojson
from pipeline.inputs.geography.network.graph import MM_PER_KM, Graph, main_network
from pipeline.inputs.geography.network.joining import joined_arcs, nearest_points
from pipeline.inputs.geography.network.osm import read_extract
from pipeline.inputs.geography.network.paths import path_lengths
from pipeline.inputs.geography.network.thinning import thinned
from solver.model.case import Floats, Ints

REACH = 20.0
"""In km. A place that lies farther from the main network is not reached."""


@dataclass(frozen=True, eq=False)
class RoadDistances:
    """In km, with the `gap` from each of the `points` to the network. They are infinite for one that is not reached."""

    points: Floats
    gap: Floats
    km: Floats
    sketch: RoadSketch

    def rows_of(self, points: Floats) -> Ints:
        rows = {tuple(point): row for row, point in enumerate(self.points.tolist())}
        try:
            return np.array([rows[tuple(point)] for point in points.tolist()], np.int64)
        except KeyError:
            raise InputError(f"The distances kept from {self.sketch.name} are those of other places.") from None


class Network:
    """A file of roads, read once when it is first needed. If it is gone, distances that were `kept` from it serve."""

    def __init__(self, path: Path, kept: tuple[RoadDistances, ...] = ()) -> None:
        self.path, self.kept = path, kept

    @cached_property
    def _roads(self) -> tuple[Graph, str]:
        lines = read_extract(self.path) if self.path.suffix.lower() == ".pbf" else read_geojson(self.path)
        return main_network(lines), lines.credit

    def between(self, positions: Floats) -> RoadDistances:
        points = np.unique(positions, axis=0)
        if len(points) > limits.PLACES:
            raise InputError(f"--roads takes up to {limits.PLACES:,} places, not {len(points):,}. Cut the list.")
        for kept in self.kept:
            if np.array_equal(kept.points, points):
                return kept
        graph, credit = self._roads
        joins = nearest_points(graph, points)
        reached = np.flatnonzero(joins.gap <= REACH)
        km, segments = np.full((len(points), len(points)), np.inf), []
        if len(reached):
            arcs, nodes = joined_arcs(graph, joins.segment[reached], joins.along[reached])
            gap = joins.gap[reached]
            km[np.ix_(reached, reached)] = (path_lengths(*arcs, nodes) / MM_PER_KM + gap[:, None] + gap).round(6)
            segments = thinned(graph, points[reached])
        np.fill_diagonal(km, 0)
        return RoadDistances(points, joins.gap, km, RoadSketch(name_of(self.path), credit, segments))


def name_of(path: Path) -> str:
    return path.name.encode("utf-8", "replace").decode()
