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
    return np.floor(6378.388 * np.arccos(np.clip(0.5 * ((1 + q1) * q2 - (1 - q1) * q3), -1, 1)) + 1.0)


def _nearest(values: Floats) -> Floats:
    return np.floor(values + 0.5)


_BY_NORM: dict[str, Metric] = {
    "EUC": lambda a, b: _nearest(straight(a, b)),
    "MAN": lambda a, b: _nearest(np.abs(a - b).sum(axis=2)),
    "MAX": lambda a, b: _nearest(np.abs(a - b).max(axis=2)),
}
TSPLIB_METRICS: dict[str, Metric] = {
    **{f"{norm}_{axes}D": metric for norm, metric in _BY_NORM.items() for axes in (2, 3)},
    "CEIL_2D": lambda a, b: np.ceil(straight(a, b)),
    "ATT": lambda a, b: np.ceil(np.sqrt(((a - b) ** 2).sum(axis=2) / 10.0)),
    "GEO": _geo,
}
TPPLIB_METRICS: dict[str, Metric] = TSPLIB_METRICS | {"EUC_2D": lambda a, b: np.floor(straight(a, b))}


def layout(distance: Floats) -> Floats:
    """Positions in the plane that roughly keep the distances (pivot scaling), for a picture."""
    pivots = np.unique(np.linspace(0, len(distance) - 1, 100).astype(int))
    near = (distance[:, pivots] + distance[pivots].T) / 2
    squares = np.minimum(near, 3 * np.quantile(near, 0.9)) ** 2  # A huge distance marks a closed road.
    centred = squares - squares.mean(axis=0) - squares.mean(axis=1, keepdims=True) + squares.mean()
    vectors, sizes, _ = np.linalg.svd(centred / 2, full_matrices=False)
    return vectors[:, :2] * np.sqrt(sizes[:2])
