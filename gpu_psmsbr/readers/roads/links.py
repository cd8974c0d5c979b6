"""Segments joined into links, which run between junctions and stops. Most nodes only draw a bend."""

from collections.abc import Sequence

import numpy as np

from gpu_psmsbr.model.geometry import great_circle_metres
from gpu_psmsbr.readers.roads.osm import Segments
from gpu_psmsbr.readers.roads.restrictions import Restriction
from gpu_psmsbr.readers.roads.spots import Spots


class RoadLinks:
    """An arc is a link in one direction: 2k is link k in the order of its nodes, and 2k + 1 against it.

    `tail`, `head`, `metres` and `is_open` are by arc. `restrictions` holds runs of arcs, and `stops` each spot's node.
    """

    def __init__(self, segments: Segments, restrictions: Sequence[Restriction], spots: Spots) -> None:
        owner, nodes, shares, self.stops = _cut_at(segments, spots)
        start, end = segments.lat_lon[owner, :1], segments.lat_lon[owner, 1:]
        self._lat_lon = start + shares[..., None] * (end - start)
        lengths = np.diff(shares)[:, 0] * great_circle_metres(start[:, 0], end[:, 0])
        is_open = segments.is_open[owner]

        is_bend = np.bincount(nodes.ravel()) == 2
        is_bend[self.stops] = False
        is_bend[segments.nodes.ravel()[[directed for each in restrictions for directed in each.run[1:]]]] = False
        goes_on = (nodes[1:, 0] == nodes[:-1, 1]) & is_bend[nodes[1:, 0]] & (is_open[1:] == is_open[:-1]).all(axis=1)
        self._bounds = np.flatnonzero(np.r_[True, ~goes_on, True])
        firsts, lasts = self._bounds[:-1], self._bounds[1:] - 1
        ends = np.c_[nodes[firsts, 0], nodes[lasts, 1]]
        self.tail, self.head = ends.ravel(), ends[:, ::-1].ravel()
        self.metres = np.add.reduceat(lengths, firsts).repeat(2)
        self.is_open = is_open[firsts].ravel()

        link_of = np.r_[0, np.cumsum(~goes_on)]
        is_first = np.r_[True, owner[1:] != owner[:-1]]
        self.of_segment = np.c_[link_of[is_first], link_of[np.roll(is_first, -1)]]  # its first link, and its last
        self.restrictions = [each._replace(run=self._arcs_of(each.run)) for each in restrictions]

    def points(self, arc: int) -> np.ndarray:
        """The (lat, lon) along it, both ends included."""
        pieces = self._lat_lon[self._bounds[arc // 2] : self._bounds[arc // 2 + 1]]
        return np.vstack([pieces[:, 0], pieces[-1, 1]])[:: -1 if arc % 2 else 1]

    def _arcs_of(self, run: tuple[int, ...]) -> tuple[int, ...]:
        """Stops cut a segment into several arcs. Of the run's two outer segments, only the innermost arc counts."""
        arcs = []
        for directed in run:
            first, last = self.of_segment[directed // 2].tolist()
            arcs.append(range(2 * last + 1, 2 * first, -2) if directed % 2 else range(2 * first, 2 * last + 1, 2))
        return (arcs[0][-1], *(arc for via in arcs[1:-1] for arc in via), arcs[-1][0])


def _cut_at(segments: Segments, spots: Spots) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
    """The segments cut at the spots: each piece's segment, its ends as nodes and as shares; and each spot's node."""
    count = len(segments.nodes)
    is_inside = (spots.share > 0) & (spots.share < 1)
    cuts, cut_of = np.unique(np.c_[spots.segment, spots.share][is_inside], axis=0, return_inverse=True)
    new_nodes = segments.nodes.max() + 1 + np.arange(len(cuts))
    stops = segments.nodes[spots.segment, spots.share.astype(np.int64)]
    stops[is_inside] = new_nodes[cut_of.ravel()]

    owner, begins = np.r_[np.arange(count), cuts[:, 0].astype(np.int64)], np.r_[np.zeros(count), cuts[:, 1]]
    order = np.lexsort((begins, owner))
    owner, begins, starts = owner[order], begins[order], np.r_[segments.nodes[:, 0], new_nodes][order]
    is_last = np.r_[owner[1:] != owner[:-1], True]
    ends = np.where(is_last, segments.nodes[owner, 1], np.roll(starts, -1))
    return owner, np.c_[starts, ends], np.c_[begins, np.where(is_last, 1, np.roll(begins, -1))], stops
