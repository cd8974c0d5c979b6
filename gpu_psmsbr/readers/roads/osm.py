"""The drivable segments and the turn restrictions of an OpenStreetMap extract."""

import mmap
import os
import re
from array import array
from collections.abc import Iterator
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from gpu_psmsbr.readers.raw import read_bytes
from gpu_psmsbr.readers.roads.rules import blocks, directions, stopping, turn_rule
from gpu_psmsbr.support import extras
from gpu_psmsbr.support.errors import InputError
from gpu_psmsbr.support.limits import MAX_ROAD_POINTS

_UNITS_PER_DEGREE = 1e7
_DELETED = re.compile(rb"""action=["']delete""")
_ELEMENT = re.compile(rb"""<(node|way|relation)[^>]*?\sid=["'](-?\d{1,19})""")


class Segments(NamedTuple):
    """Straight pieces of road, in the order of their ways. A second axis is the start, then the end."""

    nodes: np.ndarray  # numbered from 0
    node_ids: np.ndarray
    lat_lon: np.ndarray
    is_open: np.ndarray  # for driving from that end to the other
    way_id: np.ndarray
    stopping: np.ndarray

    def where(self, chosen: np.ndarray) -> "Segments":
        return Segments(*(values[chosen] for values in self))


class TurnRelation(NamedTuple):
    """A turn restriction that binds the truck, by its members' IDs. `is_only` makes the turn compulsory."""

    id: int
    is_only: bool
    from_ways: list[int]
    via_nodes: list[int]
    via_ways: list[int]
    to_ways: list[int]


def read_extract(path: Path) -> tuple[Segments, list[TurnRelation]]:
    extract = _Extract(path)
    try:
        barriers = extract.barriers()
        points, onward = extract.road_points()
        relations = extract.turn_relations()
    except InputError:
        raise
    except (RuntimeError, ValueError, IndexError, extract.osmium.InvalidLocationError) as error:
        raise InputError(f"the OpenStreetMap file is damaged: {str(error)[:200]!r}") from error
    starts = np.flatnonzero(onward[:, :2].any(axis=1))
    if not len(starts):
        raise InputError("it holds no road that a truck may use (an extract needs the ways and their nodes)")
    ends = points[np.c_[starts, starts + 1]]
    ids, lat_lon = ends[..., 0].copy(), ends[..., 1:3] / _UNITS_PER_DEGREE
    nodes = np.unique(ids, return_inverse=True)[1].reshape(ids.shape)
    # Each side of a barrier gets a node of its own, so a truck can drive up to it but not through.
    is_barrier = np.isin(ids, barriers)
    nodes[is_barrier] = nodes.max() + 1 + np.arange(is_barrier.sum())
    return Segments(nodes, ids, lat_lon, onward[starts, :2] > 0, points[starts, 3], onward[starts, 2]), relations


class _Extract:
    """Each method is a pass over the file. The nodes come first, though some exports list them after the ways."""

    def __init__(self, path: Path) -> None:
        self.osmium = osmium = extras.require("osmium", extra="roads", purpose="reading an OpenStreetMap extract")
        file_format = _format(read_bytes(path, 4096))
        # The path is made absolute because osmium downloads a name that begins like a URL.
        self._file = osmium.io.File(os.path.abspath(path), file_format)
        self._deleted = _deleted_in_editor(path) if file_format == "osm" else set()
        self._locations = osmium.NodeLocationsForWays(osmium.index.create_map("flex_mem"))
        self._locations.ignore_errors()

    def barriers(self) -> list[int]:
        return [node.id for node in self._tagged(self.osmium.osm.NODE, "barrier") if blocks(dict(node.tags))]

    def road_points(self) -> tuple[np.ndarray, np.ndarray]:
        """Rows of (node ID, lat, lon, way ID); and of (forward, backward, stopping) for the road to the next row."""
        points, onward = array("q"), array("b")
        for way in self._tagged(self.osmium.osm.WAY, "highway"):
            if not any(ways_open := directions(tags := dict(way.tags))):
                continue
            rules, way_id, previous = array("b", (*ways_open, stopping(tags))), way.id, None
            for node in way.nodes:
                if (node_id := node.ref) == previous:
                    continue
                if position := self._position(node):  # an extract cuts ways at its edge
                    if previous is not None:
                        onward[-3:] = rules
                    points.extend((node_id, *position, way_id))
                    onward.extend((0, 0, 0))
                previous = node_id if position else None
            if len(points) > 4 * MAX_ROAD_POINTS:
                raise InputError(f"the extract is too large; the limit is {MAX_ROAD_POINTS:,} points of road")
        return np.array(points, np.int64).reshape(-1, 4), np.array(onward, np.int8).reshape(-1, 3)

    def turn_relations(self) -> list[TurnRelation]:
        roles = (("from", "w"), ("via", "n"), ("via", "w"), ("to", "w"))
        found = []
        for relation in self._tagged(self.osmium.osm.RELATION, "type"):
            if rule := turn_rule(dict(relation.tags)):
                members = [[each.ref for each in relation.members if (each.role, each.type) == role] for role in roles]
                found.append(TurnRelation(relation.id, rule == "only", *members))
        return found

    def _tagged(self, kind: Any, key: str) -> Iterator[Any]:
        items = self.osmium.FileProcessor(self._file, kind).with_filter(self._locations)
        for item in items.with_filter(self.osmium.filter.KeyFilter(key)):
            if item.visible and (item.type_str(), item.id) not in self._deleted:
                yield item

    def _position(self, node: Any) -> tuple[int, int] | None:
        location = node.location
        if location.valid():
            return location.y, location.x
        return self._new_nodes.get(node.ref) if node.ref < 0 else None

    @cached_property
    def _new_nodes(self) -> dict[int, tuple[int, int]]:
        """An editor gives negative IDs to the nodes that it adds, and osmium's index does not hold those."""
        nodes = self.osmium.FileProcessor(self._file, self.osmium.osm.NODE)
        return {node.id: (node.location.y, node.location.x) for node in nodes if node.id < 0 and node.location.valid()}


def _format(head: bytes) -> str:
    if b"OSMHeader" in head[:32]:
        return "pbf"
    if b"<osm" in head:
        return "osm"
    raise InputError("--roads needs an OpenStreetMap extract, as .osm.pbf or .osm XML")


def _deleted_in_editor(path: Path) -> set[tuple[str, int]]:
    """JOSM keeps what was deleted in the file, with an attribute that osmium passes over."""
    with path.open("rb") as file, mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as text:
        marks = [found.start() for found in _DELETED.finditer(text)]
        elements = [_ELEMENT.match(text[text.rfind(b"<", 0, mark) : mark + 1000]) for mark in marks]
    return {(element[1].decode()[0], int(element[2])) for element in elements if element}
