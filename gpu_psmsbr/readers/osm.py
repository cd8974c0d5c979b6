"""The drivable segments of an OpenStreetMap extract."""

import os
from array import array
from pathlib import Path
from types import ModuleType
from typing import Any, NamedTuple

import numpy as np

from gpu_psmsbr.readers.raw import read_bytes
from gpu_psmsbr.readers.road_rules import blocks, directions
from gpu_psmsbr.support import extras
from gpu_psmsbr.support.errors import InputError
from gpu_psmsbr.support.limits import MAX_ROAD_POINTS

_UNITS_PER_DEGREE = 1e7


class Segments(NamedTuple):
    """Straight pieces of road, in the order of their ways. The second axis is the start, then the end."""

    nodes: np.ndarray  # numbered from 0
    lat_lon: np.ndarray
    is_open: np.ndarray  # for driving from that end to the other

    def where(self, chosen: np.ndarray) -> "Segments":
        return Segments(*(values[chosen] for values in self))


def read_segments(path: Path) -> Segments:
    osmium = extras.require("osmium", extra="roads", purpose="reading an OpenStreetMap extract")
    # The path is made absolute because osmium downloads a name that begins like a URL.
    file = osmium.io.File(os.path.abspath(path), _format(read_bytes(path, 4096)))
    try:
        barriers, points, is_open = _scan(osmium, file)
    except InputError:
        raise
    except (RuntimeError, ValueError, IndexError, osmium.InvalidLocationError) as error:
        raise InputError(f"the OpenStreetMap file is damaged: {str(error)[:200]!r}") from error
    starts = np.flatnonzero(is_open.any(axis=1))
    if not len(starts):
        raise InputError("it holds no road that a truck may use (an extract needs the ways and their nodes)")
    ends = points[np.c_[starts, starts + 1]]
    ids = ends[..., 0]
    nodes = np.unique(ids, return_inverse=True)[1].reshape(ids.shape)
    # Each side of a barrier gets a node of its own, so a truck can drive up to it but not through.
    is_barrier = np.isin(ids, barriers)
    nodes[is_barrier] = nodes.max() + 1 + np.arange(is_barrier.sum())
    return Segments(nodes, ends[..., 1:] / _UNITS_PER_DEGREE, is_open[starts])


def _format(head: bytes) -> str:
    if b"OSMHeader" in head[:32]:
        return "pbf"
    if b"<osm" in head:
        return "osm"
    raise InputError("--roads needs an OpenStreetMap extract, as .osm.pbf or .osm XML")


def _scan(osmium: ModuleType, file: Any) -> tuple[list[int], np.ndarray, np.ndarray]:
    """The barriers; the roads' points as (id, lat, lon); and which way the road on to the next point is open."""
    locations = osmium.NodeLocationsForWays(osmium.index.create_map("flex_mem"))
    locations.ignore_errors()

    # Two passes, since some exports list the ways before their nodes.
    def tagged(kind: Any, key: str) -> Any:
        return osmium.FileProcessor(file, kind).with_filter(locations).with_filter(osmium.filter.KeyFilter(key))

    barriers = [node.id for node in tagged(osmium.osm.NODE, "barrier") if blocks(dict(node.tags))]
    points, is_open = array("q"), array("b")
    for way in tagged(osmium.osm.WAY, "highway"):
        if not any(ways_open := directions(dict(way.tags))):
            continue
        is_joined = False
        for node in way.nodes:
            place = node.location
            if is_valid := place.valid():  # an extract cuts ways at its edge
                if is_joined:
                    is_open[-2], is_open[-1] = ways_open
                points.extend((node.ref, place.y, place.x))
                is_open.extend((False, False))
            is_joined = is_valid
        if len(points) > 3 * MAX_ROAD_POINTS:
            raise InputError(f"the extract is too large; the limit is {MAX_ROAD_POINTS:,} points of road")
    return barriers, np.array(points, np.int64).reshape(-1, 3), np.array(is_open, bool).reshape(-1, 2)
