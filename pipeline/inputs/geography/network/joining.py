"""Joining places to the nearest point of a network."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from pipeline.inputs.geography.distances import EARTH_RADIUS, great_circle
from pipeline.inputs.geography.network.graph import MM_PER_KM, Graph, wrapped
from solver.model.case import Floats, Ints


class Joins(NamedTuple):
    """For each place: its nearest `segment`, the mm `along` it to the nearest point, and the `gap` to that in km."""

    segment: Ints
    along: Ints
    gap: Floats


def nearest_points(graph: Graph, places: Floats) -> Joins:
    """Segments are marked at short steps. Only those with a mark about as near as the nearest mark are measured."""
    from scipy.spatial import KDTree

    starts = graph.nodes[graph.start]
    spans = wrapped(graph.nodes[graph.end] - starts)
    step = float(graph.mm.mean())
    marks = np.ceil(graph.mm / step).astype(np.int64)
    owner = np.repeat(np.arange(len(marks)), marks)
    shares = (np.arange(len(owner)) - (np.cumsum(marks) - marks)[owner] + 0.5) / marks[owner]
    tree = KDTree(_in_space(starts[owner] + shares[:, None] * spans[owner]), balanced_tree=False, compact_nodes=False)
    joins = Joins(np.zeros(len(places), np.int64), np.zeros(len(places), np.int64), np.zeros(len(places)))
    for at, (place, spot) in enumerate(zip(places, _in_space(places), strict=True)):
        near = np.unique(owner[tree.query_ball_point(spot, tree.query(spot)[0] + step / MM_PER_KM)])
        flat = np.array([np.cos(np.radians(place[1])), 1.0])
        offset, span = wrapped(place - starts[near]) * flat, spans[near] * flat
        share = np.clip((offset * span).sum(axis=1) / np.maximum((span**2).sum(axis=1), 1e-30), 0, 1)
        gaps = great_circle(starts[near] + share[:, None] * spans[near], place)
        best = gaps.argmin()
        joins.segment[at], joins.gap[at] = near[best], gaps[best]
        joins.along[at] = round(share[best] * graph.mm[near[best]])
    return joins


def joined_arcs(graph: Graph, segments: Ints, alongs: Ints) -> tuple[tuple[Ints, Ints, Ints], Ints]:
    """The graph's arcs, with more that lead through these points of its segments; and the node of each point."""
    points = list(zip(segments.tolist(), alongs.tolist(), strict=True))
    stations: dict[int, dict[int, int]] = {}
    """The nodes on a segment, by how far along it they are."""
    for number, (segment, along) in enumerate(points):
        ends = {0: int(graph.start[segment]), int(graph.mm[segment]): int(graph.end[segment])}
        stations.setdefault(segment, ends).setdefault(along, len(graph.nodes) + number)
    added = []
    for segment, nodes in stations.items():
        for before, after in pairwise(sorted(nodes)) if len(nodes) > 2 else ():
            if graph.forward[segment]:
                added.append((nodes[before], nodes[after], after - before))
            if graph.backward[segment]:
                added.append((nodes[after], nodes[before], after - before))
    tails, heads, mm = np.concatenate([graph.arcs(), np.array(added, np.int64).reshape(-1, 3).T], axis=1)
    return (tails, heads, mm), np.array([stations[segment][along] for segment, along in points], np.int64)


def _in_space(points: Floats) -> Floats:
    """In km from the Earth's centre."""
    lon, lat = np.radians(points).T
    return EARTH_RADIUS * np.column_stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])
