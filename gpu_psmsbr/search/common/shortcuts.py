"""Where driving by way of other stations beats the direct leg, or there is none."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from gpu_psmsbr.model.assemble import Tour

_MOST_NODES_CLOSED = 200  # the closure takes cubic time; a larger city leaves its shortcuts to the search
_MOST_LEGS_FOLLOWED = 16
_HUGE_IN_USUAL_LEGS = 2**14


class Shortcuts(NamedTuple):
    """The cost from i to j, and the node `before` j on that way."""

    costs: np.ndarray
    before: np.ndarray

    def spelled_out(self, tour: Tour) -> Tour:
        """`tour`, with a stop that handles nothing at each node that it passes through."""
        stops = []
        for (origin, node), take in zip(pairwise([0, *tour.nodes.tolist(), 0]), [*tour.takes.tolist(), 0], strict=True):
            way = [(node, take)]
            while node != origin and (node := int(self.before[origin, node])) != origin:
                way.append((node, 0))
            stops += reversed(way)
        nodes, takes = np.array(stops[:-1], np.int64).reshape(-1, 2).T
        return Tour(nodes, takes)


def find_shortcuts(matrix: np.ndarray, *, only_missing: bool) -> Shortcuts | None:
    """None if every leg is driven directly."""
    complete = matrix.dtype.kind == "i" or matrix.max() < np.inf
    if len(matrix) <= _MOST_NODES_CLOSED and not (only_missing and complete):
        return _closure(matrix)
    return None if complete and (only_missing or not _closes_many_legs(matrix)) else _paths_for_missing(matrix)


def _closes_many_legs(matrix: np.ndarray) -> bool:
    """By a huge cost, such as 1e9, in place of null."""
    sample = matrix[:: max(1, len(matrix) // 32)]
    usual = np.median(np.where(sample > 0, sample, np.inf).min(axis=1))
    return bool((sample > _HUGE_IN_USUAL_LEGS * usual).mean() > 0.25)


def _closure(matrix: np.ndarray) -> Shortcuts | None:
    costs = matrix.copy()
    before = np.repeat(np.arange(len(matrix))[:, None], len(matrix), axis=1)
    for node in range(len(matrix)):
        through = costs[:, node, None] + costs[node]
        # A gain that is only rounding is not worth a stop.
        shorter = through < costs if costs.dtype.kind == "i" else through * (1 + 1e-12) < costs
        np.copyto(costs, through, where=shorter)
        np.copyto(before, before[node].copy(), where=shorter)
    return None if np.array_equal(costs, matrix) else Shortcuts(costs, before)


def _paths_for_missing(matrix: np.ndarray) -> Shortcuts:
    """Paths over each node's shortest legs and the best ways to and from the depot: few, and they join all."""
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import dijkstra

    def graph(legs: np.ndarray) -> csr_array:
        origins, destinations = (index.astype(np.int32) for index in np.nonzero(legs))
        return csr_array((matrix[origins, destinations], (origins, destinations)), matrix.shape)

    present = np.isfinite(matrix)
    followed = np.zeros_like(present)
    np.put_along_axis(followed, np.argsort(matrix, axis=1, kind="stable")[:, :_MOST_LEGS_FOLLOWED], True, axis=1)
    whole = graph(present)
    for legs, direction in ((followed, whole), (followed.T, whole.T)):
        parents = dijkstra(direction, indices=0, return_predecessors=True)[1]
        legs[parents[parents >= 0], np.flatnonzero(parents >= 0)] = True
    costs, before = dijkstra(graph(followed & present), return_predecessors=True)
    # A direct leg may only shorten the paths that `before` spells out, so `costs` never understates them.
    direct = present & (matrix <= costs * (1 + 1e-12))
    return Shortcuts(np.where(direct, matrix, costs), np.where(direct, np.arange(len(matrix))[:, None], before))
