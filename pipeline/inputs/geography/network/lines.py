"""The lines of a network's file, gathered as it is read."""

from array import array
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from conf import InputError, limits
from pipeline.inputs.geography.network.tags import Direction
from solver.model.case import Floats, Ints

OSM_CREDIT = "© OpenStreetMap contributors"


class Lines:
    """`credit` says whose work they are, if the file tells."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.credit = ""
        self._degrees = array("d")
        self._onward = bytearray()
        """For each point, the `Direction` of the segment to the next one."""
        self._segments = 0

    def add(self, degrees: list[float], direction: Direction) -> None:
        """`degrees` are the longitude and the latitude of each point in turn."""
        segments = len(degrees) // 2 - 1
        if segments < 1 or not direction:
            return
        self._check(degrees[0], degrees[1])
        self._degrees.extend(degrees)
        self._onward += bytes([direction] * segments + [Direction.CLOSED])
        self._segments += segments
        if self._segments > limits.ROAD_SEGMENTS:
            raise too_many_segments(self.path)

    def segments(self) -> tuple[Floats, Ints, NDArray[np.uint8]]:
        """All points, the point at which each segment starts, and its `Direction`. It ends at the next point."""
        if not self._segments:
            raise InputError(f"{self.path} is no road network: it has no lines that a truck may use.")
        points, onward = np.frombuffer(self._degrees).reshape(-1, 2), np.frombuffer(self._onward, np.uint8)
        for corner in (points.min(axis=0), points.max(axis=0)):
            self._check(*corner)
        starts = np.flatnonzero(onward)
        return points, starts, onward[starts]

    def _check(self, lon: float, lat: float) -> None:
        if not (-180 <= lon <= 360 and -90 <= lat <= 90):
            raise InputError(
                f"{self.path} has coordinates that are not degrees: it reaches {lon:.9g}, {lat:.9g}. "
                "Save it in WGS 84 (EPSG:4326), with the longitude first."
            )


def too_many_segments(path: Path) -> InputError:
    return InputError(
        f"{path} is past the limit of {limits.ROAD_SEGMENTS:,} road segments. Cut it to your region, or keep only "
        "the larger roads."
    )
