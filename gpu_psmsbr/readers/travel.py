"""Fitting tables of costs and times to the stations that are kept."""

from collections.abc import Sequence

import numpy as np

from gpu_psmsbr.model.geometry import earth_centred_metres, great_circle_metres, planar_distance
from gpu_psmsbr.readers.cells import simplified
from gpu_psmsbr.readers.draft import Draft, TravelTable
from gpu_psmsbr.readers.matching import match_ids
from gpu_psmsbr.readers.phrases import listing, quoted
from gpu_psmsbr.readers.raw import blaming
from gpu_psmsbr.support.errors import InputError

_SAME_PLACE_M = 300  # a router moves each point to the nearest road


def fit_legs(draft: Draft) -> None:
    """Set the draft's "matrix" and "durations": the depot first, then its stations in order."""
    for field, legs in sorted(draft.legs.items(), reverse=True):
        with blaming(legs.where):
            rows = _rows_by_label(legs.labels, legs.where, draft) if legs.labels else _rows_by_order(legs, draft)
            if missing := [station.id for station in draft.stations if station.id not in rows]:
                raise InputError(f"the {field} has no row for these stations: {listing(missing)}")
            order = [rows[station.id] for station in draft.stations]
            order.insert(0, _depot_row(legs, rows, order, draft))
        is_in_order = order == list(range(len(legs.values)))
        draft.settings[field] = legs.values if is_in_order else legs.values[np.ix_(order, order)]
        if field == "matrix":
            draft.settings["matrix_in_metres"] = legs.in_metres


def _rows_by_label(labels: Sequence[str | None], where: str, draft: Draft) -> dict[str | None, int]:
    rows = match_ids(list(dict.fromkeys([None, *draft.listed])), labels)
    spare = sorted(set(range(len(labels))) - set(rows.values()))
    if None not in rows:
        named = [row for row in spare if simplified(labels[row]) == "depot"]
        if named or spare == [0]:
            rows[None] = (named or spare)[0]
            spare.remove(rows[None])
        if None in rows and not named:
            draft.notes.append(f"{where}: the first row, {quoted(labels[0])}, is no station and is taken as the depot")
    draft.note_stations([str(labels[row]) for row in spare], f"in {where} but not in the source")
    return rows


def _rows_by_order(legs: TravelTable, draft: Draft) -> dict[str | None, int]:
    size = len(legs.values)
    kept: list[str | None] = [station.id for station in draft.stations]
    listed = [draft.listed] if None in draft.listed else [[None, *draft.listed], draft.listed]
    fitting = list(dict.fromkeys(tuple(ids) for ids in (*listed, [None, *kept], kept) if len(ids) == size))
    readings = [{id_: row for row, id_ in enumerate(ids)} for ids in fitting]
    points = draft.positions("lat_lon")
    if legs.lat_lon is not None and points is not None:
        for rows in readings:
            if great_circle_metres(points, legs.lat_lon[[rows[id_] for id_ in kept]]).max() <= _SAME_PLACE_M:
                nearest = _nearest_waypoints(legs.lat_lon, points)
                return rows if nearest is None else _rows_by_place(nearest, kept, size)
        if (nearest := _nearest_waypoints(legs.lat_lon, points)) is not None:
            return _rows_by_place(nearest, kept, size)
        draft.notes.append(
            f"{legs.where}: its waypoints are not where the stations are; check that it is the right file"
        )
    if not readings:
        raise InputError(
            f"the matrix is {size} x {size}, but {len(kept)} stations need {len(kept) + 1} x {len(kept) + 1} "
            "(the depot first), or IDs as labels"
        )
    if len(readings) > 1:
        raise InputError(
            f"{size} rows could be the depot and the stations kept, or all those listed: label the rows with IDs"
        )
    start = "the depot, then " if fitting[0][0] is None else ""
    draft.notes.append(f"{legs.where} has no labels: its rows are taken as {start}the stations in the source's order")
    return readings[0]


def _nearest_waypoints(waypoints: np.ndarray, points: np.ndarray) -> list[int] | None:
    """A waypoint of its own for each station, if there is one."""
    from scipy.spatial import KDTree

    metres, nearest = KDTree(earth_centred_metres(waypoints)).query(earth_centred_metres(points))
    return nearest.tolist() if metres.max() <= _SAME_PLACE_M and len(set(nearest)) == len(points) else None


def _rows_by_place(nearest: list[int], ids: list[str | None], size: int) -> dict[str | None, int]:
    rows = dict(zip(ids, nearest, strict=True))
    return rows | {None: 0} if size == len(ids) + 1 and 0 not in nearest else rows


def _depot_row(legs: TravelTable, rows: dict[str | None, int], order: list[int], draft: Draft) -> int:
    if draft.depot_station is None and None in rows:
        if legs.lat_lon is not None and draft.depot.get("lat") is None and draft.stations[0].lat_lon:
            draft.depot["lat"], draft.depot["lon"] = legs.lat_lon[rows[None]].tolist()
        return rows[None]
    if draft.depot_station is None:
        nearest, reason = _stand_in_for_depot(legs.values[np.ix_(order, order)], draft)
        draft.put_depot_at(draft.stations[nearest])
        draft.notes.append(
            f"{legs.where} has no row for the depot, which is put at station {quoted(draft.stations[nearest].id)}, "
            f"{reason} (--depot)"
        )
    assert draft.depot_station is not None
    if draft.depot_station.id not in rows:
        raise InputError(f"there is no row for the depot's station {quoted(draft.depot_station.id)}")
    return rows[draft.depot_station.id]


def _stand_in_for_depot(costs: np.ndarray, draft: Draft) -> tuple[int, str]:
    for axes, distance in (("lat_lon", great_circle_metres), ("x_y", planar_distance)):
        points, home = draft.positions(axes), [draft.depot.get(axis) for axis in axes.split("_")]
        if points is not None and home[0] is not None:
            away = distance(points, np.array(home))
            return int(away.argmin()), f"the nearest ({away.min():,.0f}{' m' * (axes == 'lat_lon')} away)"
    usable = np.isfinite(costs) & ~np.eye(len(costs), dtype=bool)
    known = np.where(usable, costs, 0).astype(np.float64).clip(0, 1e18)
    most_legs_then_shortest = np.lexsort((known.sum(0) + known.sum(1), -(usable.sum(0) + usable.sum(1))))
    return int(most_legs_then_shortest[0]), "the most central"
