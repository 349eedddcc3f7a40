"""The order in which to eliminate nodes, so that the factors stay small."""

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from fsi_sail.plugin import Floats, Ints

_NARROW = 120  # Guessed: the RMS bandwidth, in equations, below which a band beats dissection.
_LEAF = 32  # Guessed: a piece of this many nodes fills a dozen tile rows, too few to cut.
_LEAN = 1e-6 * np.array([1, 0.6, 0.3])  # Exact: any small oblique direction breaks ties.
_HUB = 12  # Guessed: a node of a mast or stay that has more neighbours on a sail is a contact's.


def node_graph(count: int, elements: list[Ints]) -> sparse.csr_array:
    """Return the adjacency matrix that joins the nodes of each element, and each to itself."""
    rows = [np.repeat(nodes, nodes.shape[1], axis=1).ravel() for nodes in elements]
    columns = [np.tile(nodes, nodes.shape[1]).ravel() for nodes in elements]
    pairs = [np.concatenate([np.arange(count), *ends]) for ends in (rows, columns)]
    return sparse.csr_array((np.ones(len(pairs[0]), bool), tuple(pairs)), (count, count))


def elimination_order(
    graph: sparse.csr_array, points: Floats, on_cloth: int, node_dofs: int
) -> list[Ints]:
    """Return groups of nodes in order: one narrow band if there is one, or a nested dissection.

    The first `on_cloth` nodes are the cloth's, whose own numbering is tried as well. Each node has
    up to `node_dofs` DOFs.
    """
    count = len(points)
    if count == 0:
        return [np.arange(0)]
    given = np.arange(count, dtype=float)
    beside = np.where(graph.indices < on_cloth, graph.indices, count)
    given[on_cloth:] = np.minimum.reduceat(beside, graph.indptr[:-1])[on_cloth:] - 0.5
    bands = [np.argsort(given, kind="stable"), csgraph.reverse_cuthill_mckee(graph, True)]
    widths = [_width(graph, order) for order in bands]
    if node_dofs * min(widths) <= _NARROW:
        return [bands[int(np.argmin(widths))]]
    return _dissected(graph, points)


def order_by_sail(
    graph: sparse.csr_array, points: Floats, surfaces: Ints, on_cloth: int, node_dofs: int
) -> list[Ints]:
    """Return groups of nodes in order, for sails that share a rig: each sail, and then the rest.

    `surfaces` numbers each node's surface, and is negative on the shared rig. A mast or stay is
    ordered with the sail that it carries, but for the few nodes that reach further.
    """
    a, b = graph.nonzero()
    links = (surfaces[a] < 0) & (surfaces[b] >= 0)
    owners = surfaces.copy()
    owners[a[links]] = surfaces[b[links]]
    owners[np.bincount(a[links], minlength=len(owners)) > _HUB] = -1
    between = (owners[a] != owners[b]) & (owners[a] >= 0) & (owners[b] >= 0)
    owners[a[between & (surfaces[a] < 0) & ((surfaces[b] >= 0) | (a < b))]] = -1
    groups = []
    for owner in np.unique(owners[owners >= 0]):
        own = np.flatnonzero(owners == owner)
        cloth = int(np.count_nonzero(own < on_cloth))
        order = elimination_order(graph[own][:, own], points[own], cloth, node_dofs)
        groups += [own[group] for group in order]
    return [*groups, np.flatnonzero(owners < 0)]


def _width(graph: sparse.csr_array, order: Ints) -> float:
    """Return the RMS height of the skyline's columns, which sets the work of factorising."""
    rank = np.empty(len(order), dtype=int)
    rank[order] = np.arange(len(order))
    first = np.minimum.reduceat(rank[graph.indices], graph.indptr[:-1])
    heights = np.cumsum(np.bincount(first, minlength=len(order)) - 1)
    return float(np.sqrt(np.mean(heights**2)))


def _dissected(graph: sparse.csr_array, points: Floats) -> list[Ints]:
    """Halve every piece by the plane that cuts fewest nodes, and put the cut after the halves."""
    count = len(points)
    a, b = sparse.triu(graph, 1).nonzero()
    centred = points - points.mean(axis=0)
    along = centred @ np.linalg.eigh(centred.T @ centred)[1]
    # Each direction leans a little, so that a row of nodes is cut in one place only.
    leaning = np.column_stack([points, along[:, 1:]]) + (centred @ _LEAN)[:, None]
    rankings = [np.arange(count), *np.argsort(leaning.T)]
    path = np.zeros(count, dtype=np.int64)  # in base 3: first half, second half, cut
    piece = np.zeros(count, dtype=np.int64)
    active = np.ones(count, dtype=bool)
    while True:
        sizes = np.bincount(piece[active], minlength=piece.max() + 1)
        active &= sizes[piece] > _LEAF
        if not active.any():
            break
        inside = active[a] & active[b]
        a, b = a[inside], b[inside]
        sizes[sizes <= _LEAF] = 0
        middles = np.cumsum(sizes) - sizes // 2
        digits, fewest = np.zeros(count, dtype=np.int64), np.full(len(sizes), count + 1)
        for ranking in rankings:
            nodes = ranking[active[ranking]]
            nodes = nodes[np.argsort(piece[nodes].astype(np.uint16), kind="stable")]
            side = np.zeros(count, dtype=np.int8)
            side[nodes] = np.arange(len(nodes)) >= middles[piece[nodes]]
            crossing = np.flatnonzero(side[a] != side[b])
            side[np.where(side[a[crossing]], b[crossing], a[crossing])] = 2
            cut = np.bincount(piece[side == 2], minlength=len(sizes))
            digits = np.where((cut < fewest)[piece], side, digits)
            fewest = np.minimum(cut, fewest)
        path = 3 * path + digits
        active &= digits < 2
        piece = np.where(active, 2 * piece + digits, 0)
    order = np.argsort(path, kind="stable")
    return np.split(order, np.flatnonzero(np.diff(path[order])) + 1)
