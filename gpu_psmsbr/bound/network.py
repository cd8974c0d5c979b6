"""The costs as the linear models see them: rescaled, and read a block at a time."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from gpu_psmsbr.bound.deadline import Deadline
from gpu_psmsbr.bound.demand import Demand
from gpu_psmsbr.model.instance import Instance

_BLOCK_CELLS = 100_000
_MOST_NODES_CACHED = 3_000
_NEIGHBOURS = 5
BOTTLENECK_COST = 1024  # roughly, in a network's units, the leg that no route can avoid
_HIGHEST_COST = 1e4 * BOTTLENECK_COST  # lowering a cost keeps a bound valid, and huge ones upset the solver


class Links(NamedTuple):
    """Legs from `tails` to `heads`. With symmetric costs a link stands for both directions, and tail < head."""

    tails: np.ndarray
    heads: np.ndarray

    def take(self, chosen: np.ndarray) -> "Links":
        return Links(self.tails[chosen], self.heads[chosen])


class Network:
    """Costs here are in multiples of `unit`, so that the solver's absolute tolerances mean the same in every city.

    `first_links` holds near neighbours, and a way from the depot to every required node and back.
    """

    def __init__(self, instance: Instance, demand: Demand, deadline: Deadline) -> None:
        self._instance, self._deadline = instance, deadline
        self.size = len(demand.surplus)
        self._cache: dict[int, np.ndarray] = {}
        matrix = instance.matrix
        self.symmetric = matrix is None or all(
            np.array_equal(matrix[rows], matrix[:, rows].T) for rows in row_blocks(self.size, deadline)
        )
        trees = [self._tree(demand, outward=True)]
        if not self.symmetric:
            trees.append(self._tree(demand, outward=False))
        # Every route has a leg at least this long, since Prim's paths have the shortest longest leg.
        bottleneck = max(float(instance.travel_cost(*tree).max()) for tree in trees)
        self.unit = 2.0 ** math.floor(math.log2(max(bottleneck, 1e-200) / BOTTLENECK_COST))
        near = [cheapest_in_rows(rows, costs, _NEIGHBOURS, np.inf) for rows, costs in self.cost_blocks()]
        self.first_links = self.distinct(trees + near)

    def costs(self, links: Links) -> np.ndarray:
        costs = self._instance.travel_cost(*links)
        return np.where(costs == np.inf, np.inf, np.minimum(costs / self.unit, _HIGHEST_COST))

    def cost_blocks(self) -> Iterator[tuple[slice, np.ndarray]]:
        """The matrix by blocks of rows, with inf on the diagonal."""
        nodes = np.arange(self.size)
        for rows in row_blocks(self.size, self._deadline):
            if (costs := self._cache.get(rows.start)) is None:
                costs = self.costs(Links(nodes[rows, None], nodes))
                np.fill_diagonal(costs[:, rows], np.inf)
                if self.size <= _MOST_NODES_CACHED:
                    self._cache[rows.start] = costs
            yield rows, costs

    def distinct(self, groups: list[Links], known: Links | None = None) -> Links:
        """The links of `groups`, once each, without those `known`."""
        tails, heads = (np.concatenate(ends) for ends in zip(*groups, strict=True))
        if self.symmetric:
            tails, heads = np.minimum(tails, heads), np.maximum(tails, heads)
        keys = np.setdiff1d(tails * self.size + heads, [] if known is None else known.tails * self.size + known.heads)
        return Links(*np.divmod(keys, self.size))

    def _tree(self, demand: Demand, *, outward: bool) -> Links:
        """Prim's tree from the depot, or into it, grown until it holds every required node."""
        outside = np.arange(1, self.size)
        nearest, parents = np.full(len(outside), np.inf), np.zeros_like(outside)
        legs, node, missing = [], 0, demand.required_count - 1
        while missing:
            self._deadline.check()
            costs = self._instance.travel_cost(*((node, outside) if outward else (outside, node)))
            parents[costs < nearest] = node
            best = np.minimum(nearest, costs, out=nearest).argmin()
            node = int(outside[best])
            legs.append((parents[best], node) if outward else (node, parents[best]))
            missing -= int(demand.required[node])
            outside[best], nearest[best], parents[best] = outside[-1], nearest[-1], parents[-1]
            outside, nearest, parents = outside[:-1], nearest[:-1], parents[:-1]
        return Links(*np.array(legs).T)


def row_blocks(size: int, deadline: Deadline) -> Iterator[slice]:
    """Slices of a square table's rows, each quick to work through."""
    step = max(1, _BLOCK_CELLS // size)
    for start in range(0, size, step):
        deadline.check()
        yield slice(start, start + step)


def cheapest_in_rows(rows: slice, values: np.ndarray, count: int, below: float) -> Links:
    """The links with the `count` least values in each row of a block, as far as these are `below` a limit."""
    wanting = np.flatnonzero(values.min(axis=1) < below)
    heads = np.argpartition(values[wanting], min(count, values.shape[1] - 1), axis=1)[:, :count]
    tails = np.broadcast_to(wanting[:, None], heads.shape)
    return Links(tails + rows.start, heads).take(values[tails, heads] < below)
