"""A few lines that look like a network, to draw under a map."""

import numpy as np

from pipeline.inputs.geography.network.graph import Graph, wrapped
from solver.model.case import Floats

MOST_SEGMENTS = 5_000
FINEST = 600
"""Squares across the places' extent: about one for each pixel of a map."""
MARGIN = 0.25
SMALLEST_EXTENT = 0.001


def thinned(graph: Graph, places: Floats) -> list[list[float]]:
    """Segments around the places, each as lon, lat, lon, lat. The nodes in a square of a grid merge, until few stay."""
    squeeze = np.array([np.cos(np.radians(places[:, 1].mean())), 1.0])
    middle = (places.min(axis=0) + places.max(axis=0)) / 2
    extent = max(float((np.ptp(places, axis=0) * squeeze).max()), SMALLEST_EXTENT)
    reach = (np.ptp(places, axis=0) * squeeze / 2 + MARGIN * extent) / squeeze
    nodes = wrapped(graph.nodes - middle)
    here, there = nodes[graph.start], nodes[graph.end]
    is_near = ((np.minimum(here, there) <= reach) & (np.maximum(here, there) >= -reach)).all(axis=1)
    is_near &= np.abs(here - there)[:, 0] < 180
    ends, side = np.column_stack([graph.start, graph.end])[is_near], extent / FINEST
    while True:
        used, ends = np.unique(ends, return_inverse=True)
        nodes = nodes[used]
        squares = np.floor(nodes * squeeze / side).astype(np.int64)
        square_of = np.unique(squares[:, 0] * 2**32 + squares[:, 1], return_inverse=True)[1]
        nodes = np.column_stack([np.bincount(square_of, axis) / np.bincount(square_of) for axis in nodes.T])
        low, high = np.sort(square_of[ends.reshape(-1, 2)], axis=1).T
        ends = np.column_stack(np.divmod(np.unique((low * len(nodes) + high)[low != high]), max(len(nodes), 1)))
        if len(ends) <= MOST_SEGMENTS:
            return (nodes[ends] + middle).reshape(-1, 4).round(5).tolist()
        side *= 1.5
