"""The lengths of the shortest paths between some nodes of a network."""

from collections.abc import Callable
from functools import cache

import numpy as np

from solver.model.case import Ints

WORTH_COMPILING = 30_000_000
"""Origins times arcs. Below it, SciPy's search is done before ours is compiled. Both give the same lengths."""
BUCKETS_PER_ARC = 4
"""In an arc of the mean length."""
UNREACHED = 2**62


def path_lengths(tails: Ints, heads: Ints, lengths: Ints, nodes: Ints) -> Ints:
    """From each of `nodes` to each. All must reach each other, and no two arcs may have the same tail and head."""
    from scipy.sparse import csgraph, csr_array

    size = int(max(tails.max(), heads.max())) + 1
    arcs = csr_array((lengths, (tails.astype(np.int32), heads.astype(np.int32))), shape=(size, size))
    if len(nodes) * len(tails) < WORTH_COMPILING:
        return np.array([csgraph.dijkstra(arcs, indices=node)[nodes] for node in nodes], np.int64)
    width_bits = max(int(lengths.mean() / BUCKETS_PER_ARC).bit_length() - 1, 0)
    buckets = 1 << ((int(lengths.max()) >> width_bits) + 2).bit_length()
    links, distance = np.empty((size + buckets, 2), np.uint32), np.empty(size, np.int64)
    first, ends = arcs.indptr.astype(np.uint32), arcs.indices.astype(np.uint32)
    found = np.empty((len(nodes), len(nodes)), np.int64)
    for row, origin in enumerate(nodes.tolist()):
        distance.fill(UNREACHED)
        links[:, 0] = links[:, 1] = np.arange(len(links), dtype=np.uint32)
        _compiled()(first, ends, arcs.data, origin, nodes, width_bits, links, distance)
        found[row] = distance[nodes]
    return found


@cache
def _compiled() -> Callable[..., None]:
    import numba

    return numba.njit(_bucket_search)


def _bucket_search(
    first: Ints, heads: Ints, lengths: Ints, origin: int, targets: Ints, width_bits: int, links: Ints, distance: Ints
) -> None:
    """Dijkstra's search with buckets in the place of a heap. A node that improves after its turn gets another.

    A bucket is a ring of nodes: `links` has the one before and the one after, for each node and then for each bucket.
    A node in no bucket is linked to itself. The buckets, a power of two, are used round and round.
    """
    size = len(distance)
    last_bucket = len(links) - size - 1
    distance[origin] = 0
    links[origin, 0] = links[origin, 1] = size
    links[size, 0] = links[size, 1] = origin
    turn = settled = 0
    while settled < len(targets):
        bucket = size + (turn & last_bucket)
        while links[bucket, 1] != bucket:
            node = links[bucket, 1]
            links[bucket, 1] = links[node, 1]
            links[links[node, 1], 0] = bucket
            links[node, 0] = links[node, 1] = node
            for arc in range(first[node], first[node + 1]):
                head, through = heads[arc], distance[node] + lengths[arc]
                if through < distance[head]:
                    distance[head] = through
                    before, after = links[head, 0], links[head, 1]
                    links[before, 1], links[after, 0] = after, before
                    later = size + ((through >> width_bits) & last_bucket)
                    before = links[later, 0]
                    links[head, 0], links[head, 1] = before, later
                    links[before, 1] = links[later, 0] = head
        turn += 1
        while settled < len(targets) and distance[targets[settled]] >> width_bits < turn:
            settled += 1
