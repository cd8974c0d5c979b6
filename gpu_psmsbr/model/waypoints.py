"""Waypoints: positions that are no station, at which a truck starts or ends. Their nodes follow the stations'."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from gpu_psmsbr.model import validation
from gpu_psmsbr.model.geometry import great_circle_metres
from gpu_psmsbr.model.truck import Truck, truck_label, waypoints_of
from gpu_psmsbr.support.errors import InputError


def waypoint_label(position: Sequence[float]) -> str:
    """What stands for a waypoint among the labels of a matrix's rows."""
    return f"{float(position[0])!r},{float(position[1])!r}"


def checked_waypoints(given: Any) -> list[tuple[float, float]]:
    """From pairs (lat, lon), or mappings with those keys."""
    pairs = [] if given is None else validation.per_station(given, "waypoints")
    return [validation.lat_lon(pair, f"waypoint {k}") for k, pair in enumerate(pairs, 1)]


def checked_travel(
    tables: dict[str, Any], given: Any, fleet: Sequence[Truck], ids: Sequence[str], lat_lon: np.ndarray | None
) -> dict[str, Any]:
    """The fields `matrix`, `durations` and `waypoints`, cut down to the waypoints that the fleet uses."""
    known = checked_waypoints(given)
    checked = {name: validation.leg_table(table, name, ids, len(known)) for name, table in tables.items()}
    present = {name: table for name, table in checked.items() if table is not None}
    for number, truck in enumerate(fleet, 1):
        for position in waypoints_of([truck]):
            where = f"{truck_label(truck, number)} {'starts' if position == truck.start else 'ends'} at {position}"
            if lat_lon is None:
                raise InputError(f"{where}, but the stations have no lat and lon: give a station's ID instead")
            if present and position not in known:
                metres = great_circle_metres(lat_lon, np.array(position))
                raise InputError(
                    f"{where}, for which the {next(iter(present))} has no row: give a station's ID instead "
                    f"(the nearest is {ids[int(metres.argmin())]!r}, {metres.min():,.0f} m away), or use --roads"
                )
    used = waypoints_of(fleet)
    if present and used != known:
        rows = np.r_[: len(ids) + 1, [len(ids) + 1 + known.index(position) for position in used]].astype(np.intp)
        checked |= {name: validation.read_only(table[np.ix_(rows, rows)]) for name, table in present.items()}
    return checked | {"waypoints": tuple(used)}
