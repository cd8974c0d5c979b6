"""Which row of a table of costs or times belongs to which station."""

import re
from collections.abc import Sequence

import numpy as np

from gpu_psmsbr.model.geometry import great_circle_metres, planar_distance
from gpu_psmsbr.model.waypoints import waypoint_label
from gpu_psmsbr.readers.cells import simplified
from gpu_psmsbr.readers.draft import Draft, TravelTable
from gpu_psmsbr.readers.matching import match_ids
from gpu_psmsbr.readers.matrices.snapping import Rows, rows_by_place
from gpu_psmsbr.readers.phrases import listing, quoted
from gpu_psmsbr.support.errors import InputError

_WAYPOINT = re.compile(r"-?\d+\.[\de-]+,-?\d+\.[\de-]+")


def in_node_order(legs: TravelTable, field: str, draft: Draft) -> np.ndarray:
    """The values with the depot first, then the draft's stations in order, then its waypoints."""
    rows = _rows_by_label(legs.labels, legs.where, draft) if legs.labels else _rows_without_labels(legs, draft)
    if missing := [station.id for station in draft.stations if station.id not in rows]:
        raise InputError(f"the {field} has no row for these stations: {listing(missing)} (--skip leaves them out)")
    order = [rows[station.id] for station in draft.stations]
    order.insert(0, _depot_row(legs, rows, order, draft))
    order += [(legs.labels or []).index(waypoint_label(each)) for each in draft.settings.get("waypoints", ())]
    if order == list(range(len(legs.values))):
        return legs.values
    values = legs.values[np.ix_(order, order)]
    values[np.equal.outer(order, order)] = 0  # nodes that share a row; its own cell may be blank or huge
    return values


def _rows_by_label(labels: Sequence[str | None], where: str, draft: Draft) -> Rows:
    rows = match_ids(list(dict.fromkeys([None, *draft.listed])), labels)
    spare = sorted(set(range(len(labels))) - set(rows.values()))
    spare = [row for row in spare if not _WAYPOINT.fullmatch(labels[row] or "")]
    if None not in rows:
        named = [row for row in spare if simplified(labels[row]) == "depot"]
        if named or spare == [0]:
            rows[None] = (named or spare)[0]
            spare.remove(rows[None])
        if None in rows and not named:
            draft.notes.append(f"{where}: the first row, {quoted(labels[0])}, is no station and is taken as the depot")
    draft.note_stations([str(labels[row]) for row in spare], f"in {where} but not in the source")
    return rows


def _rows_without_labels(legs: TravelTable, draft: Draft) -> Rows:
    size = len(legs.values)
    kept: list[str | None] = [station.id for station in draft.stations]
    listed = [draft.listed] if None in draft.listed else [[None, *draft.listed], draft.listed]
    fitting = list(dict.fromkeys(tuple(ids) for ids in (*listed, [None, *kept], kept) if len(ids) == size))
    readings = [{id_: row for row, id_ in enumerate(ids)} for ids in fitting]
    if legs.snapped is not None and draft.stations[0].lat_lon is not None:
        return rows_by_place(legs.snapped, readings, legs.where, draft)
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
    order = f"its rows are taken as {start}the stations in the source's order"
    if legs.snapped is None:
        draft.notes.append(f"{legs.where} has no labels: {order}")
    else:
        draft.warn(f"{legs.where} cannot be matched to stations that have no lat and lon: {order}")
    return readings[0]


def _depot_row(legs: TravelTable, rows: Rows, order: list[int], draft: Draft) -> int:
    if draft.depot_station is None and None in rows:
        if legs.snapped is not None and draft.depot.get("lat") is None and draft.stations[0].lat_lon:
            draft.depot["lat"], draft.depot["lon"] = legs.snapped.lat_lon[rows[None]].tolist()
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
