"""Where the variables of a tree stand: in a row, and in the plane. Edges are pairs of positions."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from betatail._base.checks import FloatArray

Edge = tuple[int, int, float]

_MOST_RELAXED = 600


def in_a_row(edges: Sequence[Edge], distances: FloatArray) -> list[int]:
    """An order that keeps together each group left by cutting the heaviest `edges`, which come last."""
    group_of = {j: [j] for j in range(len(distances))}
    for i, j, _ in edges:
        ways = [(a, b) for a in (group_of[i], group_of[i][::-1]) for b in (group_of[j], group_of[j][::-1])]
        left, right = min(ways, key=lambda way: distances[way[0][-1], way[1][0]])
        group_of.update(dict.fromkeys(left + right, left + right))
    return group_of[0]


def in_the_plane(edges: Sequence[Edge]) -> FloatArray:
    """The d x 2 places of the variables, with edges of about unit length and the longest extent across."""
    from scipy.sparse import csr_matrix
    from scipy.sparse.csgraph import breadth_first_order, shortest_path

    d, ends = len(edges) + 1, np.array([edge[:2] for edge in edges], dtype=np.int32)
    graph = csr_matrix((np.ones(d - 1), (ends[:, 0], ends[:, 1])), shape=(d, d))
    steps = np.asarray(shortest_path(graph, directed=False, unweighted=True))
    order, parents = breadth_first_order(graph, int(steps.sum(axis=1).argmin()), directed=False)
    places = _fanned_out(order.tolist(), parents.tolist())
    if d <= _MOST_RELAXED:
        places = _relaxed(places, steps)
    flat = np.column_stack([places.real, places.imag])
    flat -= flat.mean(axis=0)
    return np.asarray(flat @ np.linalg.svd(flat, full_matrices=False)[2].T)


def _fanned_out(order: list[int], parents: list[int]) -> np.typing.NDArray[np.complex128]:
    """Each branch gets a wedge in proportion to its leaves, so that no edges cross."""
    leaves = np.zeros(len(order))
    for node in order[:0:-1]:
        leaves[node] = max(leaves[node], 1)
        leaves[parents[node]] += leaves[node]
    places, unused = np.zeros(len(order), dtype=complex), np.zeros(len(order))
    for node in order[1:]:
        parent, wedge = parents[node], 2 * np.pi * leaves[node] / leaves[order[0]]
        unused[node] = unused[parent]
        unused[parent] += wedge
        places[node] = places[parent] + np.exp(1j * (unused[node] + wedge / 2))
    return places


def _relaxed(places: np.typing.NDArray[np.complex128], steps: FloatArray) -> np.typing.NDArray[np.complex128]:
    """Stress majorisation: distances on the page approach those along the tree, which parts the labels."""
    weights = np.where(steps > 0, 1 / np.maximum(steps, 1) ** 2, 0)
    for _ in range(100):
        apart = places[:, None] - places
        wanted = places + apart * (steps / np.maximum(np.abs(apart), 1e-9))
        places = (places + (weights * wanted).sum(axis=1) / weights.sum(axis=1)) / 2
    return places
