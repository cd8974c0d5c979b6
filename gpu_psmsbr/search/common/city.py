"""An instance's geography as the kernels see it: integer costs, and each node's nearest."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from gpu_psmsbr.model.geometry import earth_centred_metres
from gpu_psmsbr.model.instance import Instance
from gpu_psmsbr.search.common.backend import Int32s
from gpu_psmsbr.search.common.shortcuts import Shortcuts, find_shortcuts
from gpu_psmsbr.search.common.thread_pool import ThreadPool

NEIGHBOURS = 32
LONGEST_LEG = 2**27  # so that the legs of one move add up within 32 bits
_WIDEST_MAP = 2**22  # so that a GPU's single-precision square root is off by at most 1, and can be put right
_MOST_NODES_TABULATED = 500  # beyond this, a square root is cheaper than filling a table and missing the cache
_NODES_PER_CELL = 16
_BLOCK_CELLS = 2**17
_FARTHEST = np.finfo(np.float64).max  # stands for inf in a difference


class Legs(NamedTuple):
    """Costs between `nodes` nodes: `matrix` by rows if `tabulated`, else distances between `points` in space."""

    nodes: int
    tabulated: int
    symmetric: int
    matrix: Int32s
    points: Int32s


class City(NamedTuple):
    """The search numbers nodes so that near ones lie together in memory; `original` gives the instance's number.

    `nearest` has a row of NEIGHBOURS per node, repeating itself in a tiny city. A leg costs `scale` times
    the user's cost, and may stand for a path through other nodes: `shortcuts` knows which.
    """

    legs: Legs
    nearest: np.ndarray
    original: np.ndarray
    renumbered: np.ndarray
    scale: float
    shortcuts: Shortcuts | None

    @property
    def depot(self) -> int:
        return int(self.renumbered[0])

    def leg_costs(self, origins: np.ndarray, destinations: np.ndarray) -> np.ndarray:
        if self.legs.tabulated:
            return self.legs.matrix.reshape(self.legs.nodes, -1)[origins, destinations].astype(np.int64)
        points = self.legs.points.reshape(-1, 3)
        return np.sqrt(np.square(points[origins] - points[destinations], dtype=np.int64).sum(-1)).astype(np.int64)


def build_city(instance: Instance, pool: ThreadPool, *, take_shortcuts: bool = True) -> City:
    """Without `take_shortcuts`, only a leg that is missing stands for a path."""
    nodes = np.arange(len(instance.ids) + 1)
    if instance.matrix is None and len(nodes) > _MOST_NODES_TABULATED:
        return _city_of_points(instance, pool)
    if instance.matrix is None:
        return _city_of_matrix(instance.travel_cost(nodes[:, None], nodes), None, pool)
    shortcuts = find_shortcuts(instance.matrix, only_missing=not take_shortcuts)
    return _city_of_matrix(instance.matrix if shortcuts is None else shortcuts.costs, shortcuts, pool)


def _city_of_points(instance: Instance, pool: ThreadPool) -> City:
    from scipy.spatial import KDTree

    positions = instance.node_positions
    assert positions is not None
    space = np.c_[positions, np.zeros(len(positions))] if instance.lat_lon is None else earth_centred_metres(positions)
    space = space - space.min(axis=0)
    scale = _WIDEST_MAP / max(float(np.linalg.norm(space.max(axis=0))), 1e-9)
    points = np.rint(space * scale)
    original = KDTree(points, _NODES_PER_CELL).indices
    points = points[original]
    # Parting twins by less than a unit keeps the tree quick when thousands of stations share one position.
    parted = points + np.random.RandomState(0).uniform(0, 0.01, points.shape)
    nearest = KDTree(parted).query(parted, NEIGHBOURS + 1, workers=pool.size)[1][:, 1:]
    legs = Legs(len(points), 0, 1, np.zeros(1, np.int32), points.astype(np.int32).ravel())
    return City(legs, nearest.astype(np.int32, order="C"), original, np.argsort(original), scale, None)


def _city_of_matrix(costs: np.ndarray, shortcuts: Shortcuts | None, pool: ThreadPool) -> City:
    count = len(costs)
    original = np.array(list(_bisected(costs, np.arange(count)))) if count > _MOST_NODES_TABULATED else np.arange(count)
    scale, blocks = _scale(costs, pool), _blocks(count)
    matrix = np.empty((count, count), np.int32)

    def fill(rows: slice) -> None:
        block = costs[original[rows]]
        block = block if scale == 1 and block.dtype.kind == "i" else np.rint(block * scale)
        # With a mode other than "raise", numpy writes straight to `out`.
        np.minimum(block, LONGEST_LEG).astype(np.int32).take(original, axis=1, out=matrix[rows], mode="clip")

    def is_mirrored(rows: slice) -> bool:
        """The copy is small enough to be read crosswise within the cache."""
        return np.array_equal(matrix[rows, rows.start :], matrix[rows.start :, rows].copy().T)

    pool.map(fill, blocks)
    symmetric = is_mirrored(blocks[0]) and all(pool.map(is_mirrored, blocks[1:]))
    nearest = np.vstack(pool.map(lambda rows: _nearest(matrix, rows, symmetric), blocks))
    legs = Legs(count, 1, int(symmetric), matrix.ravel(), np.zeros(3, np.int32))
    return City(legs, nearest, original, np.argsort(original), scale, shortcuts)


def _scale(costs: np.ndarray, pool: ThreadPool) -> float:
    """Legs that dwarf the usual ones, such as 1e9 for "closed", are cut to LONGEST_LEG rather than blur the rest."""
    longest = max(pool.map(_longest_finite, [costs[rows] for rows in _blocks(len(costs))]))
    if costs.dtype.kind == "i" and longest <= LONGEST_LEG:
        return 1
    sample = costs[:: max(1, len(costs) // 200)]
    # Twins that differ by rounding alone are no guide to the usual leg.
    shortest = np.where(sample > 1e-12 * longest, sample, np.inf)
    shortest = np.sort(shortest, axis=1)[:, min(4, len(costs) - 2)]
    usual = np.median(shortest[np.isfinite(shortest)]) if np.isfinite(shortest).any() else longest
    return LONGEST_LEG / max(min(2.0 * longest, 2.0**16 * usual), 1e-200)


def _longest_finite(costs: np.ndarray) -> float:
    longest = costs.max()
    return longest if longest < np.inf else costs[np.isfinite(costs)].max()


def _blocks(count: int) -> list[slice]:
    step = max(32, _BLOCK_CELLS // count)
    return [slice(first, min(first + step, count)) for first in range(0, count, step)]


def _bisected(costs: np.ndarray, nodes: np.ndarray) -> Iterator[int]:
    """Halve the nodes again and again, across the line between two that lie far apart."""
    if len(nodes) <= _NODES_PER_CELL:
        yield from nodes.tolist()
        return
    from_one = costs[nodes[costs[nodes[0], nodes].argmax()], nodes]
    from_other = costs[nodes[from_one.argmax()], nodes]
    nodes = nodes[np.argsort(np.minimum(from_one, _FARTHEST) - np.minimum(from_other, _FARTHEST), kind="stable")]
    yield from _bisected(costs, nodes[: len(nodes) // 2])
    yield from _bisected(costs, nodes[len(nodes) // 2 :])


def _nearest(matrix: np.ndarray, rows: slice, symmetric: bool) -> np.ndarray:
    count = len(matrix)
    bits = count.bit_length()
    keys = (matrix[rows] if symmetric else matrix[rows] + matrix[:, rows].T).astype(np.int64)
    keys <<= bits
    keys |= np.arange(count)  # no ties, so every machine's sort agrees
    np.fill_diagonal(keys[:, rows], np.iinfo(np.int64).max)
    known = min(NEIGHBOURS, count - 1)
    keys.partition(known - 1, axis=1)
    nearest = np.sort(keys[:, :known], axis=1) & (2**bits - 1)
    return nearest[:, np.arange(NEIGHBOURS) % known].astype(np.int32, order="C")
