"""Travel costs along the roads of an OpenStreetMap extract."""

from pathlib import Path

import numpy as np

from gpu_psmsbr.model.geometry import great_circle_metres, median_lat_lon
from gpu_psmsbr.readers.draft import Draft, TravelTable
from gpu_psmsbr.readers.osm import Segments, read_segments
from gpu_psmsbr.readers.raw import blaming
from gpu_psmsbr.readers.road_graph import driving_metres, nearest_spots, networks
from gpu_psmsbr.support.errors import InputError
from gpu_psmsbr.support.limits import MAX_MATRIX_STATIONS

_CARRY_M = 200  # the farthest that bikes are carried from the truck
_NOTED_M = 50
_DETOUR_M = 30_000


def add_road_distances(draft: Draft, path: Path) -> None:
    """Set the draft's matrix, and leave out the stations that no truck can reach."""
    if (points := draft.positions("lat_lon")) is None:
        raise InputError("--roads needs each station's lat and lon")
    if len(points) > MAX_MATRIX_STATIONS:
        raise InputError(f"--roads may cover at most {MAX_MATRIX_STATIONS:,} stations; keep fewer with --area")
    home = None if draft.depot.get("lat") is None else np.array([[draft.depot["lat"], draft.depot["lon"]]])
    with blaming(path):
        roads = _main_network(_around(read_segments(path), points if home is None else np.r_[points, home]), points)
        metres = nearest_spots(roads, points).metres
        ids, is_near = np.array([station.id for station in draft.stations], object), metres <= _CARRY_M
        reason = f"that a truck cannot reach, over {_CARRY_M} m from the connected roads of {path.name}"
        draft.leave_out(ids[~is_near].tolist(), reason)
        draft.note_stations(ids[is_near & (metres > _NOTED_M)].tolist(), f"over {_NOTED_M} m from where a truck stops")
        spots = nearest_spots(
            roads, np.vstack([median_lat_lon(points[is_near]) if home is None else home, points[is_near]])
        )
        if home is not None and spots.metres[0] > _CARRY_M:
            raise InputError(f"the depot cannot be reached: it is {spots.metres[0]:,.0f} m from the connected roads")
    draft.depot_station = None  # the depot has a row of its own
    draft.legs["matrix"] = TravelTable(driving_metres(roads, spots), str(path), [None, *ids[is_near]], in_metres=True)


def _around(segments: Segments, points: np.ndarray) -> Segments:
    """An extract may hold a whole region."""
    centre = median_lat_lon(points)
    reach = great_circle_metres(points, centre).max() + _DETOUR_M
    return segments.where((great_circle_metres(segments.lat_lon, centre) <= reach).any(axis=1))


def _main_network(segments: Segments, points: np.ndarray) -> Segments:
    """Of the parts within which a truck can get anywhere and back, the one nearest to most stations."""
    labels = networks(segments) if len(segments.nodes) else np.zeros(0, np.int64)
    segments, labels = segments.where(labels >= 0), labels[labels >= 0]
    if len(labels):
        spots = nearest_spots(segments, points)
        sizes = np.bincount(labels)
        votes = np.bincount(labels[spots.segment[spots.metres <= _CARRY_M]], minlength=len(sizes))
        if votes.any():
            return segments.where(labels == np.lexsort((sizes, votes))[-1])
    raise InputError(
        f"no station is within {_CARRY_M} m of a road that a truck can enter and leave; is it the right area?"
    )
