"""Where on the roads a truck stops to serve a position."""

from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree

from gpu_psmsbr.model.geometry import earth_centred_metres
from gpu_psmsbr.readers.roads.osm import Segments
from gpu_psmsbr.readers.roads.rules import Stopping
from gpu_psmsbr.support.limits import MAX_ROAD_POINTS

KERBSIDE_M = 50
_SAMPLE_M = 25
_CANDIDATES = 16
_AT_NODE_M = 1


class Spots(NamedTuple):
    """For each position: a segment, how far along it (0 to 1), and how far off it."""

    segment: np.ndarray
    share: np.ndarray
    metres: np.ndarray


def stopping_spots(segments: Segments, usable: np.ndarray, lat_lon: np.ndarray) -> Spots:
    """The nearest point of a `usable` segment; of a doubtful one only if no other is at the kerbside."""
    nearest = _nearest_spots(segments, usable, lat_lon)
    allowed = usable & (segments.stopping == Stopping.ALLOWED)
    if allowed[nearest.segment].all() or not allowed.any():
        return nearest
    safer = _nearest_spots(segments, allowed, lat_lon)
    return Spots(*(np.where(safer.metres <= KERBSIDE_M, *pair) for pair in zip(safer, nearest, strict=True)))


def _nearest_spots(segments: Segments, chosen: np.ndarray, lat_lon: np.ndarray) -> Spots:
    start, end = earth_centred_metres(segments.lat_lon[chosen]).transpose(1, 0, 2)
    lengths = np.linalg.norm(end - start, axis=1)
    # A tree of points along the roads finds candidates; the exact foot on each then decides.
    counts = (lengths // max(_SAMPLE_M, lengths.sum() / MAX_ROAD_POINTS)).astype(np.int64) + 1
    owner = np.repeat(np.arange(len(counts)), counts)
    along = (np.arange(len(owner)) - (counts.cumsum() - counts)[owner] + 0.5) / counts[owner]
    tree = KDTree(start[owner] + along[:, None] * (end - start)[owner], balanced_tree=False)
    points = earth_centred_metres(lat_lon)
    near = owner[tree.query(points, k=list(range(1, min(_CANDIDATES, len(owner)) + 1)))[1]]
    offset, span = points[:, None] - start[near], end[near] - start[near]
    share = ((offset * span).sum(axis=2) / np.maximum(lengths[near] ** 2, 1e-12)).clip(0, 1)
    metres = np.linalg.norm(offset - share[..., None] * span, axis=2)
    best = np.arange(len(points)), metres.argmin(axis=1)
    segment, share = near[best], share[best]
    # A stop at a junction must be free to leave by any of its roads.
    is_at_node = np.minimum(share, 1 - share) * lengths[segment] < _AT_NODE_M
    return Spots(np.flatnonzero(chosen)[segment], np.where(is_at_node, share.round(), share), metres[best])
