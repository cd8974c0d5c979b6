"""Finding the stations among the points of a router's table."""

import numpy as np

from gpu_psmsbr.model.geometry import earth_centred_metres, great_circle_metres
from gpu_psmsbr.readers.draft import Draft, SnappedPoints
from gpu_psmsbr.readers.phrases import listing
from gpu_psmsbr.support.errors import InputError

SAME_PLACE_M = 300  # a router moves each point to the nearest road
_FARTHEST_MOVED_M = 2000
_TWINS_M = 50
Rows = dict[str | None, int]


def rows_by_place(snapped: SnappedPoints, source_orders: list[Rows], where: str, draft: Draft) -> Rows:
    """Each station's row, and the depot's (None) if it has one. The source's order counts only where it fits best."""
    from scipy.optimize import linear_sum_assignment
    from scipy.spatial.distance import cdist

    ids = [station.id for station in draft.stations]
    points = draft.positions("lat_lon")
    assert points is not None
    metres = cdist(earth_centred_metres(points), earth_centred_metres(snapped.lat_lon))
    moved, every = np.nan_to_num(snapped.moved_metres), np.arange(len(ids))
    # The root favours exact fits, so that one stray station does not shift its neighbours along.
    misfit = np.sqrt(abs(metres - moved).clip(1, _FARTHEST_MOVED_M))
    misfit[:, 0] += 1e-6  # a depot on a station's spot keeps the first row
    rows = metres.argmin(axis=1)
    matched, partners = linear_sum_assignment(misfit)
    fits = metres[matched, partners] <= SAME_PLACE_M + moved[partners]
    rows[matched[fits]] = partners[fits]
    is_found = metres[every, rows] <= _TWINS_M  # twins may have been asked for as one point
    is_found[matched[fits]] = True

    found = next(
        (
            order
            for order in source_orders
            if misfit[every, [order[id_] for id_ in ids]].sum() <= misfit[matched, partners].sum() + 1e-3
        ),
        None,
    )
    if found is not None:
        rows, is_found = np.array([found[id_] for id_ in ids]), np.ones(len(ids), bool)
    away = metres[every, rows]
    if (lost := ~is_found | (away > _FARTHEST_MOVED_M)).any():
        raise InputError(
            f"it has no waypoint at these stations: {listing(np.array(ids, object)[lost])}; the nearest is "
            f"{metres[lost].min():,.0f} m away. Is it the table of these stations, from a map that covers them? "
            "--skip leaves stations out"
        )
    far = [id_ for id_, each in zip(ids, away, strict=True) if each > SAME_PLACE_M]
    draft.warn_stations(far, f"over {SAME_PLACE_M} m from the waypoint in {where}")
    return found or dict(zip(ids, rows.tolist(), strict=True)) | _depot_row(snapped, rows, draft)


def _depot_row(snapped: SnappedPoints, taken: np.ndarray, draft: Draft) -> Rows:
    """The spare point at the depot's position, or else the first or the only one."""
    spare = np.setdiff1d(np.arange(len(snapped.lat_lon)), taken)
    if len(spare) and draft.depot.get("lat") is not None:
        away = great_circle_metres(snapped.lat_lon[spare], np.array([draft.depot["lat"], draft.depot["lon"]]))
        if away.min() <= SAME_PLACE_M:
            return {None: int(spare[away.argmin()])}
    has_one_more = len(snapped.lat_lon) == len({None, *draft.listed})
    if has_one_more and (0 in spare or len(spare) == 1):
        return {None: int(spare[0])}
    return {None: 0} if spare.tolist() == [0] else {}
