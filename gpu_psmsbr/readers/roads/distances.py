"""Travel costs along the roads of an OpenStreetMap extract."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from gpu_psmsbr.model.geometry import great_circle_metres, median_lat_lon
from gpu_psmsbr.model.truck import checked_fleet, truck_label, waypoints_of
from gpu_psmsbr.model.waypoints import waypoint_label
from gpu_psmsbr.readers.draft import Draft, TravelTable
from gpu_psmsbr.readers.phrases import counted, listing
from gpu_psmsbr.readers.raw import blaming
from gpu_psmsbr.readers.roads.graph import Position, RoadGraph, networks
from gpu_psmsbr.readers.roads.osm import Segments, read_extract
from gpu_psmsbr.readers.roads.restrictions import Restriction, restrictions_on
from gpu_psmsbr.readers.roads.rules import Stopping
from gpu_psmsbr.readers.roads.spots import KERBSIDE_M, stopping_spots
from gpu_psmsbr.support.errors import InputError
from gpu_psmsbr.support.limits import MAX_MATRIX_STATIONS

_CARRY_M = 200  # the farthest that bikes are carried from the truck
_DETOUR_M = 30_000
_WRONG_AREA = (
    f"no station is within {_CARRY_M} m of a road that a truck can enter, stop on and leave; is it the right area?"
)


def add_road_distances(draft: Draft, path: Path) -> None:
    """Set the draft's matrix and streets, and leave out the stations that no truck can reach."""
    if (stations := draft.positions("lat_lon")) is None:
        raise InputError("--roads needs each station's lat and lon")
    if len(stations) > MAX_MATRIX_STATIONS:
        raise InputError(f"--roads may cover at most {MAX_MATRIX_STATIONS:,} stations; keep fewer with --area")
    depot = [] if draft.depot.get("lat") is None else [(draft.depot["lat"], draft.depot["lon"])]
    waypoints = _waypoints(draft)
    with blaming(path):
        segments, relations = read_extract(path)
        segments = _around(segments, np.vstack([stations, *depot, *waypoints]))
        restrictions, unclear = restrictions_on(segments, relations)
        usable = _main_network(segments, restrictions, stations)
        stations = stations[_keep_reachable(draft, stopping_spots(segments, usable, stations).metres, path.name)]
        positions = np.vstack([depot or median_lat_lon(stations), stations, *waypoints])
        spots = stopping_spots(segments, usable, positions)
        owners = dict(enumerate(waypoints.values(), 1 + len(stations))) | ({0: "the depot"} if depot else {})
        for node, owner in owners.items():
            if (metres := spots.metres[node]) > _CARRY_M:
                raise InputError(f"{owner} cannot be reached: it is {metres:,.0f} m from the connected roads")
    if unclear:
        ignored = f"{counted(len(unclear), 'turn restriction')} naming no single turn that is open to a truck"
        draft.notes.append(f"{path.name}: ignored {ignored}: {listing([str(id_) for id_ in unclear], 5)}")
    graph = RoadGraph(segments, restrictions, positions, spots)
    labels = [None, *(station.id for station in draft.stations), *map(waypoint_label, waypoints)]
    draft.depot_station = None  # the depot has a row of its own
    draft.legs["matrix"] = TravelTable(graph.metres(), str(path), labels, in_metres=True)
    draft.settings["streets"] = graph


def _waypoints(draft: Draft) -> dict[Position, str]:
    """The positions at which trucks start or end, and what a message calls each."""
    fleet = () if draft.settings.get("fleet") is None else checked_fleet(draft.settings["fleet"])
    return {
        position: f"the {'start' if position == truck.start else 'end'} of {truck_label(truck, number)}"
        for number, truck in enumerate(fleet, 1)
        for position in waypoints_of([truck])
    }


def _around(segments: Segments, points: np.ndarray) -> Segments:
    """An extract may hold a whole region."""
    centre = median_lat_lon(points)
    radius = great_circle_metres(points, centre).max() + _DETOUR_M
    if not (is_near := (great_circle_metres(segments.lat_lon, centre) <= radius).any(axis=1)).any():
        raise InputError(_WRONG_AREA)
    return segments.where(is_near)


def _main_network(segments: Segments, restrictions: Sequence[Restriction], stations: np.ndarray) -> np.ndarray:
    """The segments to stop on. Of the parts within which a truck can get anywhere, the one nearest to most stations."""
    labels = networks(segments, restrictions)
    if (usable := (labels >= 0) & (segments.stopping != Stopping.NEVER)).any():
        spots = stopping_spots(segments, usable, stations)
        sizes = np.bincount(labels[usable])
        votes = np.bincount(labels[spots.segment[spots.metres <= _CARRY_M]], minlength=len(sizes))
        if votes.any():
            return usable & (labels == np.lexsort((sizes, votes))[-1])
    raise InputError(_WRONG_AREA)


def _keep_reachable(draft: Draft, metres: np.ndarray, file_name: str) -> np.ndarray:
    """Which stations stay, given how far each is from its stop."""
    ids, is_near = np.array([station.id for station in draft.stations], object), metres <= _CARRY_M
    reason = (
        f"that a truck cannot reach, over {_CARRY_M} m from where it may stop on the connected roads of {file_name}"
    )
    draft.leave_out(ids[~is_near].tolist(), reason)
    draft.note_stations(ids[is_near & (metres > KERBSIDE_M)].tolist(), f"over {KERBSIDE_M} m from where a truck stops")
    return is_near
