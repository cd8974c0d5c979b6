"""The cheap bound: moats round the clusters of a minimum spanning tree, in memory linear in the stations."""

import math
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from gpu_psmsbr.bound.deadline import Deadline
from gpu_psmsbr.bound.demand import Demand
from gpu_psmsbr.model.geometry import earth_centred_metres
from gpu_psmsbr.model.instance import Instance


class _Cluster(NamedTuple):
    surplus: int
    required: int
    joined_at: float  # the longest leg of its own spanning tree
    gap_before: float  # the leg by which the whole tree entered it


def moat_bounds(instance: Instance, demand: Demand, deadline: Deadline) -> Iterator[float]:
    """Rising bounds, one for each node that the tree reaches.

    Prim's algorithm exhausts a cluster before it takes a longer leg, so the clusters still open form a stack.
    """
    surplus, required = demand.surplus.tolist(), demand.required.tolist()
    bound = 0.0
    stack = [_Cluster(surplus[0], 1, 0, math.inf)]

    def moat(cluster: _Cluster, gap: float) -> float:
        return demand.crossings(cluster.surplus, cluster.required) * (gap - cluster.joined_at) / 2

    def merge_within(gap: float) -> Iterator[float]:
        while len(stack) > 1 and stack[-1].gap_before <= gap:
            last, first = stack.pop(), stack.pop()
            counts = first.surplus + last.surplus, first.required + last.required
            stack.append(_Cluster(*counts, last.gap_before, first.gap_before))
            yield moat(first, last.gap_before) + moat(last, last.gap_before)

    for node, gap in _shortest_ways_in(instance, deadline):
        bound += sum(merge_within(gap))
        stack.append(_Cluster(surplus[node], required[node], 0, gap))
        yield bound
    yield bound + sum(merge_within(math.inf))


def _prim(
    points: np.ndarray, lengths: Callable[[np.ndarray, np.ndarray], np.ndarray], deadline: Deadline
) -> Iterator[tuple[int, float]]:
    """Each node that a tree grown from the depot reaches, in order, with the length of the leg that it takes.

    `points` has a column a node, and `lengths` measures from one column to several.
    """
    points = np.array(points, order="C")
    nodes = np.arange(points.shape[1])
    nearest = np.full(len(nodes), np.inf)
    for reached in range(1, len(nodes)):  # the columns before `reached` are in the tree
        deadline.check()
        outside = nearest[reached:]
        np.minimum(outside, lengths(points[:, reached - 1], points[:, reached:]), out=outside)
        best = reached + int(outside.argmin())
        if nearest[best] == np.inf:
            return
        for values in (nodes, nearest, *points):
            values[reached], values[best] = values[best], values[reached]
        yield int(nodes[reached]), float(nearest[reached])


def _shortest_ways_in(instance: Instance, deadline: Deadline) -> Iterator[tuple[int, float]]:
    """`_prim` on symmetric lengths that never exceed the cost either way."""
    matrix, positions = instance.matrix, instance.node_positions
    if matrix is not None:
        nodes = np.arange(len(matrix))[None]
        return _prim(nodes, lambda one, rest: np.minimum(matrix[one[0]][rest[0]], matrix[:, one[0]][rest[0]]), deadline)
    assert positions is not None
    if instance.lat_lon is None:
        return ((node, math.sqrt(square)) for node, square in _prim(positions.T, _squared_distances, deadline))
    chords = _prim(earth_centred_metres(positions).T, _squared_distances, deadline)
    # Costs are rounded to metres; the micrometre keeps a chord's own error from rounding it the other way.
    return ((node, round(math.sqrt(square) - 1e-6)) for node, square in chords)


def _squared_distances(point: np.ndarray, others: np.ndarray) -> np.ndarray:
    offsets = others - point[:, None]
    return np.einsum("ij,ij->j", offsets, offsets)
