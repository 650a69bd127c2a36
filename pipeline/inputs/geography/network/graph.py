"""The main network: the longest part in which a truck can drive from anywhere to anywhere."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from conf import InputError
from pipeline.inputs.geography.distances import great_circle
from pipeline.inputs.geography.network.lines import Lines
from pipeline.inputs.geography.network.tags import Direction
from pipeline.inputs.notices import warn
from solver.model.case import Floats, Ints

MM_PER_KM = 1e6
STEPS_PER_DEGREE = 1e7
"""Points that agree this far, about a centimetre, are one node. It is OpenStreetMap's own precision."""
USUAL_MAIN_SHARE = 0.5


class Graph(NamedTuple):
    """`nodes` are longitude and latitude, and all else is by segment. Whole millimetres add up alike anywhere."""

    nodes: Floats
    start: Ints
    end: Ints
    forward: NDArray[np.bool_]
    backward: NDArray[np.bool_]
    mm: Ints

    def arcs(self) -> tuple[Ints, Ints, Ints]:
        """From, to and length of each way to drive a segment."""
        tails = np.r_[self.start[self.forward], self.end[self.backward]]
        heads = np.r_[self.end[self.forward], self.start[self.backward]]
        return tails, heads, np.r_[self.mm[self.forward], self.mm[self.backward]]


def main_network(lines: Lines) -> Graph:
    from scipy.sparse import csgraph, csr_array

    graph = _graph(lines)
    tails, heads, _ = graph.arcs()
    links = csr_array((np.ones(len(tails), bool), (tails, heads)), shape=(len(graph.nodes),) * 2)
    part = csgraph.connected_components(links, connection="strong")[1]
    inside = part[graph.start] == part[graph.end]
    if not inside.any():
        raise InputError(f"{lines.path} is no road network: none of its lines leads anywhere and back.")
    lengths = np.bincount(part[graph.start[inside]], graph.mm[inside])
    if lengths.max() < USUAL_MAIN_SHARE * graph.mm.sum():
        warn(
            f"{lines.path}: only {lengths.max() / graph.mm.sum():.0%} of its roads, by length, hang together, and only "
            "those are used. Lines meet only where they share a point."
        )
    kept = inside & (part[graph.start] == lengths.argmax())
    return Graph(graph.nodes, *(column[kept] for column in graph[1:]))


def wrapped(offsets: Floats) -> Floats:
    """Differences of degrees, the short way round the Earth."""
    return (offsets + 180) % 360 - 180


def _graph(lines: Lines) -> Graph:
    """Lines that run between the same two nodes become one segment."""
    points, starts, directions = lines.segments()
    steps = np.rint((points + np.array([180, 90])) * STEPS_PER_DEGREE).astype(np.int64) % int(360 * STEPS_PER_DEGREE)
    _, first, node_of = np.unique(_z_order(steps), return_index=True, return_inverse=True)
    nodes = steps[first] / STEPS_PER_DEGREE - np.array([180, 90])
    tails, heads = node_of[starts], node_of[starts + 1]
    is_long = tails != heads
    tails, heads, directions = tails[is_long], heads[is_long], directions[is_long]
    pairs, segment_of = np.unique(np.minimum(tails, heads) * len(nodes) + np.maximum(tails, heads), return_inverse=True)
    start, end = np.divmod(pairs, len(nodes))
    along, against = (directions & int(Direction.FORWARD)) > 0, (directions & int(Direction.BACKWARD)) > 0
    forward, backward = np.zeros((2, len(pairs)), bool)
    forward[segment_of[np.where(tails < heads, along, against)]] = True
    backward[segment_of[np.where(tails < heads, against, along)]] = True
    mm = np.rint(great_circle(nodes[start], nodes[end]) * MM_PER_KM).astype(np.int64)
    return Graph(nodes, start, end, forward, backward, np.maximum(mm, 1))


def _z_order(steps: Ints) -> NDArray[np.uint64]:
    """The bits of both coordinates in turn. In this order, near nodes lie near in memory, and searches run faster."""
    bits = steps.astype(np.uint64)
    for shift in (16, 8, 4, 2, 1):
        bits = (bits | (bits << np.uint64(shift))) & np.uint64((2**64 - 1) // (2**shift + 1))
    return bits[:, 0] | (bits[:, 1] << np.uint64(1))
