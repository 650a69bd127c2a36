"""From a road table with gaps to a distance between every two places that can be reached."""

import re
from collections.abc import Sequence

import numpy as np

from conf import InputError
from pipeline.inputs.notices import some, warn
from solver.model.case import Floats, Ints

EXACT_WORK = 10**9
"""Origins times roads. Past it, ways around a gap use only each place's shortest roads."""
SHORTEST_ROADS = 32


def complete_roads(given: Floats, places: Sequence[str], apart: np.ndarray | None, where: str) -> tuple[Floats, Ints]:
    """The distances among the places that the depot reaches, and which those are.

    `given` is as in `RoadTable`. `apart` says which places are known to be at different spots.
    """
    from scipy.sparse import csgraph, csr_array

    distance = _mirrored(_without_stand_ins(given))
    zero = (distance == 0) & ~np.eye(len(places), dtype=bool)
    if apart is not None:
        distance[zero & apart] = np.inf
    for origin, end in np.argwhere(zero)[:1000].tolist() if apart is None else ():
        if not np.allclose(distance[origin], distance[end], rtol=0.1):
            warn(f"{where}: {places[origin]} to {places[end]} is 0, so it costs nothing. For no road, write null.")
            break
    if np.isfinite(distance).all():
        return distance, np.arange(len(places))
    parts = csgraph.connected_components(csr_array(np.isfinite(distance)), connection="strong")[1]
    kept = np.flatnonzero(parts == parts[0])
    if len(kept) == 1:
        raise InputError(f"{where}: no road leads from the depot {places[0]} to a market and back. Add one.")
    if islands := [places[at] for at in np.flatnonzero(parts != parts[0]).tolist()]:
        warn(f"{where}: no road leads from the depot to {some(islands)} and back, so no plan goes there.")
    distance = distance[np.ix_(kept, kept)]
    if (gaps := np.isinf(distance)).any():
        origins = np.flatnonzero(gaps.any(axis=1))
        graph = csgraph.csgraph_from_dense(_thinned(distance, len(origins)), null_value=np.inf)
        around = csgraph.dijkstra(graph, indices=origins).round(9)
        distance[origins] = np.where(gaps[origins], around, distance[origins])
        (origin, end), pairs = kept[np.argwhere(gaps)[0]], int((gaps | gaps.T).sum()) // 2
        warn(
            f"{where}: {pairs:,} pair{'s of places have' if pairs > 1 else ' of places has'} no direct road, such as "
            f"{places[origin]} to {places[end]}. The shortest way through other places was used."
        )
    return distance, kept


def _without_stand_ins(distance: Floats) -> Floats:
    """A number such as 99999 or 1e9, far above all others, stands for no road."""
    finite = distance[np.isfinite(distance)]
    largest = float(finite.max())
    others = float(finite[finite < largest].max(initial=0))
    is_round = re.fullmatch(r"9{4,}|10{4,}|2147483647|4294967295", f"{largest:.15g}")
    return np.where(distance == largest, np.inf, distance) if is_round and largest > 20 * others > 0 else distance


def _mirrored(distance: Floats) -> Floats:
    """A distance given one way holds both ways. So does a triangle, however the other is padded."""
    is_road = (distance > 0) & (distance < np.inf)
    if not (is_road & is_road.T).any() and is_road.sum() * 4 >= len(distance) * (len(distance) - 1):
        distance = np.where(is_road.T, np.nan, distance)
    distance = np.where(np.isnan(distance), distance.T, distance)
    return np.where(np.isnan(distance), np.inf, distance)


def _thinned(distance: Floats, origins: int) -> Floats:
    """Each place's shortest roads, and those of the depot's trees out and back, which keep all connected."""
    from scipy.sparse import csgraph

    if origins * np.isfinite(distance).sum() <= EXACT_WORK:
        return distance
    kept, places = distance <= np.partition(distance, SHORTEST_ROADS, axis=1)[:, [SHORTEST_ROADS]], len(distance)
    kept |= kept.T
    for roads, marks in ((distance, kept), (distance.T, kept.T)):
        graph = csgraph.csgraph_from_dense(np.ascontiguousarray(roads), null_value=np.inf)
        marks[csgraph.dijkstra(graph, indices=0, return_predecessors=True)[1][1:], np.arange(1, places)] = True
    return np.where(kept, distance, np.inf)
