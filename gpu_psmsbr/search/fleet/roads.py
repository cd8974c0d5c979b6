"""The legs that the fleet may drive, in the user's units and the instance's nodes."""

from itertools import pairwise

import numpy as np

from gpu_psmsbr.model.assemble import Tour
from gpu_psmsbr.model.instance import Instance
from gpu_psmsbr.search.common.city import LONGEST_LEG, City, Legs, build_city
from gpu_psmsbr.search.common.shortcuts import Shortcuts
from gpu_psmsbr.search.common.thread_pool import ThreadPool

_BLOCK_ROWS = 64


class Roads:
    """A leg may stand for a path, whose stations are stops that handle nothing.

    If such stops take no time and time follows cost, the cheapest path is always best. Otherwise only a missing leg
    stands for one, and `timetable` includes its stops.
    """

    def __init__(self, instance: Instance, pool: ThreadPool) -> None:
        self._instance = instance
        self._passes_freely = instance.stop_seconds == 0 and instance.durations is None
        self.city: City = build_city(instance, pool, take_shortcuts=self._passes_freely)
        self.timetable: np.ndarray | None = instance.durations
        self._shortcuts = self.city.shortcuts
        self._costs = None if self._shortcuts is None else self._shortcuts.costs
        if self._shortcuts is not None and not self._passes_freely:
            self._keep_direct_legs(self._shortcuts)

    def costs(self, origins: np.ndarray, destinations: np.ndarray) -> np.ndarray:
        if self._costs is None:
            return self._instance.travel_cost(origins, destinations)
        return self._costs[origins, destinations]

    def seconds(self, origins: np.ndarray, destinations: np.ndarray) -> np.ndarray:
        if self.timetable is None:
            return self.costs(origins, destinations) / (self._instance.speed_kmh / 3.6)
        return self.timetable[origins, destinations]

    def spelled_out(self, tour: Tour) -> Tour:
        """`tour` with a stop at each station that it passes through."""
        if self._shortcuts is None:
            return tour
        if self._passes_freely:
            return self._shortcuts.spelled_out(tour)
        stops = []
        for (origin, node), take in zip(pairwise([0, *tour.nodes.tolist(), 0]), [*tour.takes.tolist(), 0], strict=True):
            way = [(node, take)]
            if self._instance.travel_cost(origin, node) == np.inf:
                while (node := int(self._shortcuts.before[origin, node])) != origin:
                    way.append((node, 0))
            stops += reversed(way)
        return Tour(*np.array(stops[:-1], np.int64).reshape(-1, 2).T)

    def _keep_direct_legs(self, shortcuts: Shortcuts) -> None:
        instance, city = self._instance, self.city
        assert instance.matrix is not None
        nodes = np.arange(len(instance.matrix))
        present = np.isfinite(instance.matrix)
        seconds = instance.travel_seconds(nodes[:, None], nodes).astype(np.float64)
        paths = _summed_along(shortcuts.before, seconds + instance.stop_seconds) - instance.stop_seconds
        self.timetable = np.where(present, seconds, np.where(np.isfinite(shortcuts.costs), paths, np.inf))
        self._costs = np.where(present, instance.matrix, shortcuts.costs)
        self.city = city._replace(legs=scaled_legs(self._costs, city.original, city.scale, LONGEST_LEG))


def scaled_legs(table: np.ndarray, order: np.ndarray, scale: float, longest: int) -> Legs:
    """`table` as the kernels read it, with its nodes in `order`."""
    matrix = np.empty(table.shape, np.int32)
    for first in range(0, len(order), _BLOCK_ROWS):
        block = table[order[first : first + _BLOCK_ROWS]].take(order, axis=1)
        matrix[first : first + _BLOCK_ROWS] = np.minimum(np.rint(block * float(scale)), longest)
    return Legs(len(order), 1, 0, matrix.ravel(), np.zeros(3, np.int32))


def _summed_along(before: np.ndarray, legs: np.ndarray) -> np.ndarray:
    """The sum of `legs` along each path of `before`, by doubling how far back each sum reaches."""
    origins = np.arange(len(legs))[:, None]
    before = np.where((before < 0) | (origins == origins.T), origins, before)
    total = np.take_along_axis(legs, before, axis=0)
    np.fill_diagonal(total, 0)
    for _ in range(len(legs).bit_length()):
        if (before == origins).all():
            break
        total = total + np.take_along_axis(total, before, axis=1)
        before = np.take_along_axis(before, before, axis=1)
    return total
