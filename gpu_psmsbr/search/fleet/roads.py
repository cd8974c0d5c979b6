"""The legs that the fleet may drive, in the user's units and the instance's nodes."""

from itertools import pairwise

import numpy as np

from gpu_psmsbr.model.assemble import Tour
from gpu_psmsbr.model.depot import Depot
from gpu_psmsbr.model.instance import Instance
from gpu_psmsbr.model.truck import ResolvedTruck
from gpu_psmsbr.search.common.city import City, Legs, build_city
from gpu_psmsbr.search.common.shortcuts import find_shortcuts
from gpu_psmsbr.search.common.thread_pool import ThreadPool
from gpu_psmsbr.support.limits import MAX_COST

_BLOCK_ROWS = 64
_SAMPLED_ROWS = 32
_FEWEST_NODES_SAMPLED = 200  # in a smaller table every path is looked at anyway
_HUGE_IN_USUAL_LEGS = 2**14
_MISSING_IN_LONGEST_LEGS = 1000


class Roads:
    """A leg may stand for a path, whose stations are stops that handle nothing. `timetable` then includes them.

    It does so where the leg is missing or closed, or where the path is both cheaper and no slower. Any other detour is
    left to the search. So are all, where visits are limited, since passing through a station counts as one.
    """

    def __init__(self, instance: Instance, pool: ThreadPool) -> None:
        self._instance = instance
        self._costs, self.timetable = instance.matrix, instance.durations
        self._paths: tuple[np.ndarray, np.ndarray] | None = None
        if instance.matrix is not None and instance.max_visits is None and instance.depot.reloads:
            self._take_paths(instance.matrix)
        self.has_missing_legs = instance.has_missing_legs and self._costs is not None and self._costs.max() == np.inf
        if self.has_missing_legs:
            nodes = np.arange(instance.node_count)
            is_present = np.isfinite(self.costs(nodes[:, None], nodes))
            self.timetable = np.where(is_present, self.seconds(nodes[:, None], nodes), np.inf)
        self.city: City = build_city(self._geography(), pool, take_shortcuts=False)

    def costs(self, origins: np.ndarray, destinations: np.ndarray) -> np.ndarray:
        if self._costs is None:
            return self._instance.travel_cost(origins, destinations)
        return self._costs[origins, destinations]

    def seconds(self, origins: np.ndarray, destinations: np.ndarray) -> np.ndarray:
        if self.timetable is None:
            return self.costs(origins, destinations) / (self._instance.speed_kmh / 3.6)
        return self.timetable[origins, destinations]

    def spelled_out(self, truck: ResolvedTruck, tour: Tour) -> Tour:
        """`tour` with a stop at each station that it passes through."""
        if self._paths is None:
            return tour
        (is_path, before), stops = self._paths, []
        legs = pairwise(truck.path(tour.nodes).tolist())
        for (origin, node), take in zip(legs, [*tour.takes.tolist(), 0], strict=True):
            way = [(node, take)]
            if max(origin, node) < len(is_path) and is_path[origin, node]:
                while (node := int(before[origin, node])) != origin:
                    way.append((node, 0))
            stops += reversed(way)
        return Tour(*np.array(stops[:-1], np.int64).reshape(-1, 2).T)

    def _take_paths(self, matrix: np.ndarray) -> None:
        """Among the depot and the stations only: no truck can stop at a waypoint."""
        instance, count = self._instance, len(self._instance.ids) + 1
        costs, stop = matrix[:count, :count], instance.stop_seconds
        closed = _closed_legs(costs)
        if instance.durations is not None:
            closed = closed | _closed_legs(instance.durations[:count, :count])
        shortcuts = find_shortcuts(np.where(closed, np.inf, costs) if closed.any() else costs, only_missing=False)
        if shortcuts is None:
            return
        nodes = np.arange(len(matrix))
        timetable = instance.travel_seconds(nodes[:, None], nodes).astype(np.float64)
        seconds = timetable[:count, :count]
        path_costs = _summed_along(shortcuts.before, costs)
        path_seconds = _summed_along(shortcuts.before, seconds + stop) - stop
        is_cheaper, is_quicker = path_costs < costs, path_seconds <= seconds
        is_better = np.where(closed | np.isinf(costs), is_cheaper | is_quicker, is_cheaper & is_quicker)
        is_path = is_better & np.isfinite(shortcuts.costs) & (nodes[:count, None] != nodes[:count])
        if not is_path.any():
            return
        self._paths, self._costs = (is_path, shortcuts.before), matrix.copy()
        np.copyto(self._costs[:count, :count], path_costs, where=is_path)
        if stop or instance.durations is not None:
            np.copyto(seconds, path_seconds, where=is_path)
            self.timetable = timetable

    def _geography(self) -> Instance:
        """An instance with a station at every node, and with no leg missing."""
        instance, costs = self._instance, self._costs
        if costs is instance.matrix and not instance.waypoints and not self.has_missing_legs:
            return instance
        none = np.zeros(instance.node_count - 1, np.int64)
        if costs is None:
            assert instance.node_positions is not None
            (lat, lon), others = instance.node_positions[0], instance.node_positions[1:]
            return Instance(none, none, none, 1, lat_lon=others, depot=Depot(lat=lat, lon=lon))
        if self.has_missing_legs:
            longest = costs[np.isfinite(costs)].max()
            costs = np.minimum(costs, min(_MISSING_IN_LONGEST_LEGS * (longest or 1), MAX_COST))
        return Instance(none, none, none, 1, costs)


def scaled_legs(table: np.ndarray, order: np.ndarray, scale: float, longest: int) -> Legs:
    """`table` as the kernels read it, with its nodes in `order`."""
    matrix = np.empty(table.shape, np.int32)
    for first in range(0, len(order), _BLOCK_ROWS):
        block = table[order[first : first + _BLOCK_ROWS]].take(order, axis=1)
        matrix[first : first + _BLOCK_ROWS] = np.minimum(np.rint(block * float(scale)), longest)
    return Legs(len(order), 1, 0, matrix.ravel(), np.zeros(3, np.int32))


def _closed_legs(table: np.ndarray) -> np.ndarray:
    """Legs that a large number marks as closed: it dwarfs the usual leg, or a way round undercuts it by far."""
    sample = table[:: max(1, len(table) // _SAMPLED_ROWS)]
    least_closed = _HUGE_IN_USUAL_LEGS * np.median(np.where(sample > 0, sample, np.inf).min(axis=1))
    if len(table) > _FEWEST_NODES_SAMPLED:
        present = np.where(np.isfinite(sample), sample, 0)
        longest, ways_round = present.max(axis=1), (sample + table[:, present.argmax(axis=1)].T).min(axis=1)
        least_closed = min(least_closed, longest[4 * ways_round < longest].astype(float).min(initial=np.inf))
    return table >= least_closed if table.max() >= least_closed else np.zeros((1, 1), bool)


def _summed_along(before: np.ndarray, legs: np.ndarray) -> np.ndarray:
    """The sum of `legs` along each path of `before`, by doubling how far back each sum goes."""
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
