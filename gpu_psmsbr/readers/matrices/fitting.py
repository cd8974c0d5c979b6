"""The draft's travel costs and times: read, put in order, and held against the stations' coordinates."""

from pathlib import Path

import numpy as np

from gpu_psmsbr.model import plausibility
from gpu_psmsbr.model.truck import waypoints_of
from gpu_psmsbr.model.waypoints import waypoint_label
from gpu_psmsbr.readers.draft import Draft, TravelTable
from gpu_psmsbr.readers.matrices.files import read_legs
from gpu_psmsbr.readers.matrices.leg_faults import APART_M, LegFaults, with_both_halves
from gpu_psmsbr.readers.matrices.node_order import in_node_order
from gpu_psmsbr.readers.options import Options
from gpu_psmsbr.readers.raw import blaming
from gpu_psmsbr.readers.units import METRES, SECONDS, in_base_unit
from gpu_psmsbr.support.errors import InputError

_BELIEVABLE_KMH = (2, 160)  # along the straight line
_WALKING_KMH = 3.7  # metres taken for seconds give 3.6 at most
_MOST_SHORT_LEGS = 0.1  # as a share, in a table whose order nothing confirms


def set_travel(draft: Draft, options: Options) -> None:
    """Set the draft's "matrix" and "durations": the depot first, then its stations in order."""
    if options.roads is not None:
        from gpu_psmsbr.readers.roads import add_road_distances

        add_road_distances(draft, Path(options.roads))
    for field, path in options.given("matrix", "durations").items():
        draft.legs |= read_legs(Path(path), field, options, draft.notes)
    if "matrix" not in draft.legs and draft.stations[0].lat_lon is None and draft.stations[0].x_y is None:
        raise InputError(
            "the stations have no coordinates, so there are no travel costs: give --matrix, "
            "or name the columns with --column lat=HEADER --column lon=HEADER"
        )
    _settle_kinds(draft, options)
    _choose_waypoints(draft)
    closed = {}
    for field, legs in sorted(draft.legs.items(), reverse=True):
        with blaming(legs.where):
            if field == "matrix" and (options.roads is not None or draft.is_benchmark):
                draft.settings[field] = in_node_order(legs, field, draft)
            else:
                draft.settings[field], closed[field] = _fitted(legs, field, options, draft)
    if "matrix" in draft.legs:
        draft.settings["matrix_in_metres"] = draft.legs["matrix"].in_metres
        if "durations" in closed and closed["durations"].any():
            draft.settings["matrix"] = np.where(closed["durations"], np.inf, draft.settings["matrix"])
        if options.depot is not None and options.roads is None and draft.depot_station is None:
            draft.notes.append("the matrix has its own row for the depot, so --depot moves it only on the map")


def _settle_kinds(draft: Draft, options: Options) -> None:
    """Whether the costs are distances or times, and where the times come from."""
    tables = draft.legs
    if (costs := tables.get("matrix")) is not None and options.matrix_unit is not None and options.roads is None:
        is_time = options.matrix_unit in SECONDS
        if costs.in_metres if is_time else costs.in_seconds:
            raise InputError(
                f"--matrix-unit {options.matrix_unit}: {costs.where} holds {'distances' if is_time else 'times'}"
            )
        has_own_times = tables.get("durations", costs) is not costs
        tables["matrix"] = costs._replace(in_metres=options.matrix_unit in METRES, in_seconds=is_time)
        if is_time and not has_own_times:
            tables["durations"] = tables["matrix"]
    if options.speed_kmh is not None and "durations" in tables:
        if tables["durations"] is tables.get("matrix"):
            raise InputError("--speed needs distances, but the matrix has only durations")
        del tables["durations"]


def _choose_waypoints(draft: Draft) -> None:
    """Those of the trucks' positions that have a row in every table. `Instance` refuses the others by name."""
    if draft.legs and draft.trucks:
        draft.settings["waypoints"] = [
            position
            for position in waypoints_of(draft.trucks)
            if all(waypoint_label(position) in (legs.labels or ()) for legs in draft.legs.values())
        ]


def _fitted(legs: TravelTable, field: str, options: Options, draft: Draft) -> tuple[np.ndarray, np.ndarray]:
    """The values in metres or seconds where their unit is known, and the legs that had to be closed."""
    is_both = draft.legs.get("durations") is draft.legs.get("matrix")
    unit = options.matrix_unit if field == "matrix" else options.durations_unit
    if is_both:
        unit = options.matrix_unit or options.durations_unit
    whole = legs._replace(values=with_both_halves(legs.values, legs.where, draft))
    faults = LegFaults(in_node_order(whole, field, draft), legs.where, draft)
    faults.repair()
    values = faults.values if unit is None else in_base_unit(faults.values, unit)
    if (points := draft.positions("lat_lon")) is not None:
        if field == "durations" or is_both:
            is_stated = unit is not None or legs.in_seconds or (draft.is_exact and options.durations is None)
            _check_speed(values, points, is_stated, legs.where, draft)
        else:
            _check_metres(values, points, legs, draft)
        _check_order(faults, values, points, legs, draft)
    return values, faults.closed


def _check_metres(costs: np.ndarray, points: np.ndarray, legs: TravelTable, draft: Draft) -> None:
    if plausibility.can_be_metres(costs, points, legs.in_metres):
        return
    if "durations" in draft.legs:
        if legs.in_metres:
            draft.warn_of_file(legs.where, f"{plausibility.why_not_metres(costs, points)} (--matrix-unit)")
        return
    # `Instance` refuses them where the plan depends on times.
    draft.warn_of_file(legs.where, f"{plausibility.why_not_metres(costs, points)}; --matrix-unit states their unit")


def _check_speed(seconds: np.ndarray, points: np.ndarray, is_stated: bool, where: str, draft: Draft) -> None:
    paces = plausibility.per_straight_metre(seconds, points)
    slowest, fastest = _BELIEVABLE_KMH
    if not len(paces) or _WALKING_KMH <= (kmh := 3.6 / np.median(paces)) <= fastest:
        return
    doubt = f"these times imply a speed of {kmh:,.4g} km/h along the straight line"
    if not is_stated and not slowest <= kmh <= fastest and _times_matter(draft):
        raise InputError(f"as seconds, {doubt}; state their unit with --durations-unit s|min|h")
    draft.warn_of_file(where, f"{doubt}; check their unit (--durations-unit)")


def _check_order(faults: LegFaults, values: np.ndarray, points: np.ndarray, legs: TravelTable, draft: Draft) -> None:
    """Legs that beat the straight line, or the table's own usual pace by far, belong to other stations."""
    ratios = plausibility.per_straight_metre(values, points)
    if not len(ratios):
        return
    is_metres = not legs.in_seconds and plausibility.can_be_metres(values, points, legs.in_metres)
    least_per_metre = 0.9 if is_metres else 0.3 * np.median(ratios)
    short = np.zeros(values.shape, bool)
    is_depot_a_shortcut = False
    for node, metres in faults.straight_lines():
        least = least_per_metre * (metres - APART_M)
        short[node] = (values[node] > 0) & (values[node] < least)
        by_depot = values[0] + float(values[node, 0])
        is_depot_a_shortcut |= bool(((by_depot > 0) & (by_depot < least / 2)).any())
    if is_depot_a_shortcut:
        doubt = "the depot's legs are so short that the way through it beats the straight line; check their unit"
        draft.warn_of_file(legs.where, doubt)
    if not short.any():
        return
    doubt = f"{faults.describe(short)} too short for the straight line between the stations"
    is_unconfirmed = not legs.labels and legs.snapped is None
    if is_metres and is_unconfirmed and short.sum() > _MOST_SHORT_LEGS * len(points) * (len(points) - 1):
        raise InputError(
            f"it has {doubt}, so its unit is wrong (--matrix-unit), or its rows are "
            "not in the source's order: label them with IDs"
        )
    draft.warn_of_file(legs.where, f"{doubt}; check its order and the stations' positions")


def _times_matter(draft: Draft) -> bool:
    is_timed = any(draft.settings.get(key) is not None for key in ("shift_seconds", "start_time"))
    is_timed |= any(truck.shift_seconds or truck.break_seconds for truck in draft.trucks)
    return is_timed or draft.settings.get("objective") == "makespan"
