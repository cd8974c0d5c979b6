"""The depot's position, the area to keep, and clusters far from the rest."""

from collections import defaultdict
from collections.abc import Iterable
from itertools import product
from typing import Any

import numpy as np

from gpu_psmsbr.model import validation
from gpu_psmsbr.model.geometry import earth_centred_metres, great_circle_metres, median_lat_lon
from gpu_psmsbr.readers.cells import as_text
from gpu_psmsbr.readers.draft import Draft
from gpu_psmsbr.readers.matching import match_ids
from gpu_psmsbr.readers.phrases import counted, listing, quoted
from gpu_psmsbr.support.errors import InputError

_FAR_M = 15_000
_MOST_CLUSTERS_LISTED = 5


def place_depot(draft: Draft, depot: Any) -> None:
    """`depot` is a station's ID, or a position in the stations' own coordinates."""
    if isinstance(depot, str | int | np.integer):
        rows = match_ids([as_text(depot)], [station.id for station in draft.stations])
        if not rows:
            raise InputError(f"--depot must be LAT,LON or the ID of a station that is kept, not {quoted(depot)}")
        draft.put_depot_at(draft.stations[rows[as_text(depot)]])
        return
    first = draft.stations[0]
    axes = ("x", "y") if first.lat_lon is None and first.x_y is not None else ("lat", "lon")
    draft.depot |= dict(zip(axes, validation.position(depot, "the depot", axes), strict=True))


def keep_area(draft: Draft, area: Any) -> None:
    """`area` is (lat, lon, km) or (south, west, north, east)."""
    values = list(area) if isinstance(area, Iterable) and not isinstance(area, str) else []
    if len(values) not in (3, 4):
        raise InputError("--area must be a circle LAT,LON,KM or a box SOUTH,WEST,NORTH,EAST")
    if (points := draft.positions("lat_lon")) is None:
        raise InputError("--area needs each station's lat and lon")
    corner = validation.position(values[:2], "--area", ("lat", "lon"))
    if len(values) == 3:
        radius = 1000 * validation.positive_number(values[2], "--area: the radius")
        inside = great_circle_metres(points, np.array(corner)) <= radius
    else:
        (south, west), (north, east) = corner, validation.position(values[2:], "--area", ("lat", "lon"))
        lat, lon = points.T
        if south > north or 0 < west - east < 180:  # a wider gap is a box across the date line
            raise InputError("--area: a box is SOUTH,WEST,NORTH,EAST, in that order")
        is_between = (west <= lon) & (lon <= east) if west <= east else (west <= lon) | (lon <= east)
        inside = (south <= lat) & (lat <= north) & is_between
    if not inside.any():
        raise InputError(f"--area holds no station; they lie around {_place(median_lat_lon(points))}")
    draft.leave_out([draft.stations[k].id for k in np.flatnonzero(~inside)], "outside the area", on_request=True)


def note_depot(draft: Draft, *, sets_costs: bool) -> None:
    points = draft.positions("lat_lon")
    if points is not None and draft.depot.get("lat") is not None:
        away = great_circle_metres(points, np.array([draft.depot["lat"], draft.depot["lon"]])).min()
        if away > _FAR_M:
            draft.notes.append(f"the depot is {away / 1000:,.0f} km from the nearest station; --depot is LAT,LON")
    elif draft.depot.get("x") is None and not draft.is_exact:
        plane = draft.positions("x_y")
        median = median_lat_lon(points) if points is not None else None if plane is None else np.median(plane, axis=0)
        if median is not None:
            verb = "is put" if sets_costs else "is drawn"
            draft.notes.append(f"the depot {verb} at the stations' median, {_place(median)} (--depot)")


def require_near_stations(position: tuple[float, float], what: str, draft: Draft) -> None:
    if (points := draft.positions("lat_lon")) is not None:
        away, swapped = (great_circle_metres(points, np.array(pair)).min() for pair in (position, position[::-1]))
        if away > _FAR_M and swapped < away / 10:
            raise InputError(f"{what} is {away / 1000:,.0f} km from the stations: give the latitude first")
        if away > _FAR_M:
            draft.warn(f"{what} is {away / 1000:,.0f} km from the nearest station")


def note_far_clusters(draft: Draft) -> None:
    if (points := draft.positions("lat_lon")) is None:
        return
    main, *others = sorted(_clusters(points), key=lambda members: (-len(members), members[0]))
    centre = median_lat_lon(points[main])
    reach = great_circle_metres(points[main], centre).max() // 1000 + 1
    for members in others[:_MOST_CLUSTERS_LISTED]:
        away = great_circle_metres(points[members], centre).min() / 1000
        named = listing((draft.stations[k].id for k in members), 3)
        draft.notes.append(
            f"a far-off cluster of {counted(len(members), 'station')} lies {away:,.0f} km from the centre: {named} "
            f"(--area {_place(centre)},{reach:.0f} keeps the main one)"
        )
    if rest := others[_MOST_CLUSTERS_LISTED:]:
        draft.note_stations([draft.stations[k].id for members in rest for k in members], "in further far-off clusters")


def _clusters(points: np.ndarray) -> list[list[int]]:
    """Stations in cubes that touch belong together, so clusters are at least a cube's side apart."""
    cubes = defaultdict(list)
    for k, cube in enumerate((earth_centred_metres(points) // _FAR_M).astype(int).tolist()):
        cubes[tuple(cube)].append(k)
    clusters = []
    while cubes:
        first, members = cubes.popitem()
        frontier = [first]
        while frontier:
            for cube in product(*((k - 1, k, k + 1) for k in frontier.pop())):
                if cube in cubes:
                    members += cubes.pop(cube)
                    frontier.append(cube)
        clusters.append(sorted(members))
    return clusters


def _place(point: np.ndarray) -> str:
    return f"{point[0]:.5f},{point[1]:.5f}"
