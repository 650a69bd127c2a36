"""Distances from coordinates."""

from collections.abc import Callable

import numpy as np

from solver.model.case import Floats

EARTH_RADIUS = 6371.0088
"""The mean radius, in km."""
Metric = Callable[[Floats, Floats], Floats]
"""From points (n, 1, axes) and (m, axes) to their distances (n, m)."""


def matrix(points: Floats, metric: Metric) -> Floats:
    """All distances, a block of rows at a time so that only the answer is large."""
    distance = np.empty((len(points), len(points)))
    for start in range(0, len(points), 256):
        distance[start : start + 256] = metric(points[start : start + 256, None], points)
    np.fill_diagonal(distance, 0)
    return distance


def straight(here: Floats, there: Floats) -> Floats:
    return np.sqrt(((here - there) ** 2).sum(axis=2))


def great_circle(here: Floats, there: Floats) -> Floats:
    """Kilometres between (longitude, latitude) points, to the millimetre so that machines agree."""
    a, b = np.radians(here), np.radians(there)
    half = np.sin((a - b) / 2) ** 2
    chord = half[..., 1] + np.cos(a[..., 1]) * np.cos(b[..., 1]) * half[..., 0]
    return np.round(2 * EARTH_RADIUS * np.arcsin(np.sqrt(np.clip(chord, 0, 1))), 6)


def geo_degrees(points: Floats) -> Floats:
    """TSPLIB's DDD.MM as degrees. The published optima need the degrees truncated, not rounded."""
    return np.trunc(points) + 5.0 * (points - np.trunc(points)) / 3.0


def _geo(here: Floats, there: Floats) -> Floats:
    a, b = (3.141592 * geo_degrees(points) / 180.0 for points in (here, there))
    q1, q2, q3 = np.cos(a[..., 1] - b[..., 1]), np.cos(a[..., 0] - b[..., 0]), np.cos(a[..., 0] + b[..., 0])
    return 6378.388 * np.arccos(np.clip(0.5 * ((1 + q1) * q2 - (1 - q1) * q3), -1, 1))


def _unrounded(values: Floats) -> Floats:
    return values


def _nearest(values: Floats) -> Floats:
    return np.floor(values + 0.5)


Rounding = Callable[[Floats], Floats]
ROUNDINGS: dict[str, Rounding] = {"nearest": _nearest, "none": _unrounded}
_NORMS: dict[str, tuple[Metric, Rounding]] = {
    "EUC": (straight, _nearest),
    "MAN": (lambda a, b: np.abs(a - b).sum(axis=2), _nearest),
    "MAX": (lambda a, b: np.abs(a - b).max(axis=2), _nearest),
    "CEIL": (straight, np.ceil),
    "FLOOR": (straight, np.floor),
    "EXACT": (straight, _unrounded),
}
EDGE_WEIGHT_TYPES: dict[str, tuple[Metric, Rounding]] = {
    **{f"{norm}_{axes}D": rule for norm, rule in _NORMS.items() for axes in (2, 3)},
    "ATT": (lambda a, b: np.sqrt(((a - b) ** 2).sum(axis=2) / 10.0), np.ceil),
    "GEO": (_geo, lambda lengths: np.floor(lengths + 1.0)),
}
"""Those of TSPLIB and of LKH: how a length is measured, and how it is then rounded."""


def layout(distance: Floats) -> Floats:
    """Positions in the plane that roughly keep the distances (pivot scaling), for a picture."""
    pivots = np.unique(np.linspace(0, len(distance) - 1, 100).astype(int))
    near = (distance[:, pivots] + distance[pivots].T) / 2
    squares = np.minimum(near, 3 * np.quantile(near, 0.9)) ** 2  # A huge distance marks a closed road.
    centred = squares - squares.mean(axis=0) - squares.mean(axis=1, keepdims=True) + squares.mean()
    vectors, sizes, _ = np.linalg.svd(centred / 2, full_matrices=False)
    return vectors[:, :2] * np.sqrt(sizes[:2])
