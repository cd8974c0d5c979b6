"""Places on a road network, and the shortest drives between them."""

from typing import NamedTuple

import numpy as np
from scipy.sparse import csgraph, csr_array
from scipy.spatial import KDTree

from gpu_psmsbr.model.geometry import earth_centred_metres, great_circle_metres
from gpu_psmsbr.readers.osm import Segments
from gpu_psmsbr.support.limits import MAX_ROAD_POINTS

_SAMPLE_M = 25
_CANDIDATES = 16
_AT_NODE_M = 1
_CELLS_PER_BATCH = 2**24


class Spots(NamedTuple):
    """For each place: the nearest segment, how far along it (0 to 1), and how far off it."""

    segment: np.ndarray
    share: np.ndarray
    metres: np.ndarray


def networks(segments: Segments) -> np.ndarray:
    """A label for each segment, shared by those that can all be reached from each other; -1 for no way back."""
    graph = _graph(segments.nodes, np.ones(len(segments.nodes)), segments.is_open, segments.nodes.max() + 1)
    start, end = csgraph.connected_components(graph, connection="strong")[1][segments.nodes].T
    return np.where(start == end, start, -1)


def nearest_spots(segments: Segments, lat_lon: np.ndarray) -> Spots:
    start, end = earth_centred_metres(segments.lat_lon).transpose(1, 0, 2)
    lengths = np.linalg.norm(end - start, axis=1)
    # A tree of points along the roads finds candidates; the exact foot on each then decides.
    counts = (lengths // max(_SAMPLE_M, lengths.sum() / MAX_ROAD_POINTS)).astype(np.int64) + 1
    owner = np.repeat(np.arange(len(counts)), counts)
    along = (np.arange(len(owner)) - (counts.cumsum() - counts)[owner] + 0.5) / counts[owner]
    tree = KDTree(start[owner] + along[:, None] * (end - start)[owner], balanced_tree=False)
    places = earth_centred_metres(lat_lon)
    near = owner[tree.query(places, k=list(range(1, min(_CANDIDATES, len(owner)) + 1)))[1]]
    offset, span = places[:, None] - start[near], end[near] - start[near]
    share = ((offset * span).sum(axis=2) / np.maximum(lengths[near] ** 2, 1e-12)).clip(0, 1)
    metres = np.linalg.norm(offset - share[..., None] * span, axis=2)
    best = np.arange(len(places)), metres.argmin(axis=1)
    segment, share = near[best], share[best]
    # A place at a junction must be free to leave by any of its roads.
    is_at_node = np.minimum(share, 1 - share) * lengths[segment] < _AT_NODE_M
    return Spots(segment, np.where(is_at_node, share.round(), share), metres[best])


def driving_metres(segments: Segments, spots: Spots) -> np.ndarray:
    """The matrix of shortest drives between spots on one network."""
    nodes, lengths, is_open, stops = _split(segments, spots)
    graph, stops = _contracted(nodes, lengths, is_open, stops)
    metres = np.empty((len(stops), len(stops)), np.int64)
    batch = max(1, _CELLS_PER_BATCH // graph.shape[0])
    for first in range(0, len(stops), batch):
        metres[first : first + batch] = np.rint(csgraph.dijkstra(graph, indices=stops[first : first + batch])[:, stops])
    return metres


def _split(segments: Segments, spots: Spots) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
    """The segments cut at the spots: the pieces' nodes, lengths and directions, and each spot's node."""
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
    whole = great_circle_metres(segments.lat_lon[:, 0], segments.lat_lon[:, 1])
    lengths = (np.where(is_last, 1, np.roll(begins, -1)) - begins) * whole[owner]
    return np.c_[starts, ends], lengths, segments.is_open[owner], stops


def _contracted(
    nodes: np.ndarray, lengths: np.ndarray, is_open: np.ndarray, stops: np.ndarray
) -> tuple[csr_array, np.ndarray]:
    """Most nodes only draw a bend. The graph without them is several times quicker to search."""
    is_bend = np.bincount(nodes.ravel()) == 2
    is_bend[stops] = False
    goes_on = (nodes[1:, 0] == nodes[:-1, 1]) & is_bend[nodes[1:, 0]] & (is_open[1:] == is_open[:-1]).all(axis=1)
    firsts, lasts = np.flatnonzero(np.r_[True, ~goes_on]), np.flatnonzero(np.r_[~goes_on, True])
    links = np.c_[nodes[firsts, 0], nodes[lasts, 1]]
    kept, renumbered = np.unique(links, return_inverse=True)
    graph = _graph(renumbered.reshape(-1, 2), np.add.reduceat(lengths, firsts), is_open[firsts], len(kept))
    return graph, kept.searchsorted(stops)


def _graph(nodes: np.ndarray, lengths: np.ndarray, is_open: np.ndarray, size: int) -> csr_array:
    arcs = np.vstack([nodes[is_open[:, 0]], nodes[is_open[:, 1], ::-1]])
    weights = np.r_[lengths[is_open[:, 0]], lengths[is_open[:, 1]]]
    # A sparse matrix would add up parallel roads, and may drop a length of zero.
    by_length = weights.argsort()
    shortest = by_length[np.unique((arcs[:, 0] * size + arcs[:, 1])[by_length], return_index=True)[1]]
    tails, heads = arcs[shortest].astype(np.int32).T
    return csr_array((np.maximum(weights[shortest], 1e-9), (tails, heads)), shape=(size, size))
