"""The shortest legal drives between spots on the roads."""

from collections.abc import Sequence

import numpy as np
from scipy.sparse import csgraph, csr_array

from gpu_psmsbr.model.geometry import great_circle_metres
from gpu_psmsbr.readers.roads.links import RoadLinks
from gpu_psmsbr.readers.roads.osm import Segments
from gpu_psmsbr.readers.roads.restrictions import Restriction
from gpu_psmsbr.readers.roads.spots import Spots
from gpu_psmsbr.readers.roads.turns import Turns, allowed_turns, equal_pairs

_CELLS_PER_BATCH = 2**24
# Longer than any drive, so that a U-turn is the last resort, and the remainder of a path's weight is its length.
_U_TURN_M = 2**26

Position = tuple[float, float]


def networks(segments: Segments, restrictions: Sequence[Restriction]) -> np.ndarray:
    """A label for each segment, shared by those that can all be reached from each other; -1 for no way back."""
    links = RoadLinks(segments, restrictions, Spots(*np.zeros((3, 0), np.int64)))
    turns = allowed_turns(links)
    component = _strong_components(turns)
    on_cycle = turns.before[component[turns.before] == component[turns.after]]
    # Restrictions can put a link's two directions into different components. The larger one counts.
    size_rank = np.bincount(component).argsort().argsort()
    labels = np.full(len(links.tail) // 2, -1)
    np.maximum.at(labels, turns.arc[on_cycle] // 2, size_rank[component[on_cycle]])
    return labels[links.of_segment[:, 0]]


class RoadGraph:
    """The drives between `positions`, whose `spots` lie on one network. A truck may turn round where it stops.

    The vertices are the turns' states, then a departure from each stop, then an arrival at each.
    """

    def __init__(
        self, segments: Segments, restrictions: Sequence[Restriction], positions: np.ndarray, spots: Spots
    ) -> None:
        self._links = links = RoadLinks(segments, restrictions, spots)
        turns = _without_needless_u_turns(allowed_turns(links))
        self._arc = turns.arc
        self._stop_of = {(lat, lon): stop for stop, (lat, lon) in enumerate(positions.tolist())}
        self._departures, self._arrivals = len(turns.arc) + np.arange(2 * len(positions)).reshape(2, -1)
        self._polylines: dict[tuple[int, int], np.ndarray] = {}

        arcs = np.flatnonzero(links.is_open)
        leaving, first = equal_pairs(links.stops, links.tail[arcs])
        last, reached = equal_pairs(links.head[turns.arc], links.stops)
        here, also_here = equal_pairs(links.stops, links.stops)
        edges = (
            (turns.before, turns.after, links.metres[turns.arc[turns.after]] + _U_TURN_M * turns.is_avoidable_u_turn),
            (self._departures[leaving], arcs[first], links.metres[arcs[first]]),
            (last, self._arrivals[reached], np.zeros(len(last))),
            (self._departures[here], self._arrivals[also_here], np.zeros(len(here))),
        )
        tails, heads, weights = map(np.concatenate, zip(*edges, strict=True))
        self._graph = _graph(tails, heads, weights, self._arrivals[-1] + 1)

    def metres(self) -> np.ndarray:
        count = len(self._departures)
        metres = np.empty((count, count), np.int64)
        batch = max(1, _CELLS_PER_BATCH // self._graph.shape[0])
        for first in range(0, count, batch):
            weights = csgraph.dijkstra(self._graph, indices=self._departures[first : first + batch])
            metres[first : first + batch] = np.rint(weights[:, self._arrivals] % _U_TURN_M)
        return metres

    def polyline(self, origin: Position, destination: Position) -> np.ndarray | None:
        """The (lat, lon) points of a drive, and none if there is nothing to drive; None for other positions."""
        if origin not in self._stop_of or destination not in self._stop_of:
            return None
        leg = self._stop_of[origin], self._stop_of[destination]
        if leg not in self._polylines:
            arcs = self._arcs_driven(*leg, float(great_circle_metres(np.array(origin), np.array(destination))))
            parts = [self._links.points(arc)[bool(k) :] for k, arc in enumerate(arcs)]
            self._polylines[leg] = np.vstack([np.zeros((0, 2)), *parts])
        return self._polylines[leg]

    def _arcs_driven(self, origin: int, destination: int, straight_metres: float) -> list[int]:
        start, end = self._departures[origin], self._arrivals[destination]
        for limit in (2 * straight_metres + 1000, np.inf):  # most legs are short, and need no search of the whole city
            previous = csgraph.dijkstra(self._graph, indices=start, limit=limit, return_predecessors=True)[1]
            if previous[end] >= 0:
                break
        states = [end]
        while states[-1] != start:
            states.append(previous[states[-1]])
        return self._arc[states[-2:0:-1]].tolist()


def _without_needless_u_turns(turns: Turns) -> Turns:
    """One that other turns can replace is never made, and would only fill the search's queue."""
    component = _strong_components(turns.where(~turns.is_avoidable_u_turn))
    return turns.where(~turns.is_avoidable_u_turn | (component[turns.before] != component[turns.after]))


def _strong_components(turns: Turns) -> np.ndarray:
    graph = _graph(turns.before, turns.after, np.ones(len(turns.before)), len(turns.arc))
    return csgraph.connected_components(graph, connection="strong")[1]


def _graph(tails: np.ndarray, heads: np.ndarray, weights: np.ndarray, size: int) -> csr_array:
    """A sparse matrix may drop a weight of zero."""
    return csr_array((np.maximum(weights, 1e-9), (tails.astype(np.int32), heads.astype(np.int32))), shape=(size, size))
