"""How many bikes each station should end with."""

from statistics import median_high

import numpy as np

from gpu_psmsbr.model import validation
from gpu_psmsbr.model.generator import proportional_targets
from gpu_psmsbr.readers.draft import Draft, Station
from gpu_psmsbr.readers.options import Options
from gpu_psmsbr.readers.phrases import counted, quoted
from gpu_psmsbr.support.errors import InputError


def set_targets(draft: Draft, options: Options) -> None:
    """Give every station its room, and a target unless it has a range or a curve."""
    unknown = [station for station in draft.stations if station.room is None and station.penalty is None]
    typical = _typical_room(draft.stations)
    is_shared = not any(station.has_goal for station in draft.stations)
    if is_shared:
        bikes = _share_out(draft.stations, draft.bikes_on_board)
        rule = "equally" if len(unknown) == len(draft.stations) else "in proportion to usable room"
        where = "present or on board" if draft.bikes_on_board else "present"
        if options.trips is None:
            draft.notes.append(
                f"no targets are given: the {counted(bikes, 'bike')} {where} are shared out {rule} (--targets)"
            )
    else:
        _fit_goals(draft)
    if options.tolerance is not None:
        _tolerate(draft, validation.whole_number(options.tolerance, "tolerance"), is_shared)
    if draft.has_stocks:
        _warn_of_unknown_room(draft, unknown, is_shared)
    for station in unknown:
        wanted = max(station.target or 0, station.target_min or 0, station.target_max or 0)
        station.room = max(station.bikes, wanted)
        if draft.has_stocks and (options.weigh_by_need or options.trips is not None):
            station.room = max(station.room + 1, typical or 2 * wanted)  # or it would count as full already


def _warn_of_unknown_room(draft: Draft, unknown: list[Station], is_shared: bool) -> None:
    if len(unknown) == len(draft.stations):
        outcome = "a station may be sent more bikes than it can hold" if is_shared else "targets cannot be checked"
        draft.warn(f"the stations' room is unknown, so {outcome} (--column capacity=HEADER, or free=HEADER)")
    else:
        remark = "taken to be of the median size" if is_shared else "taken to hold its target"
        draft.warn_stations([station.id for station in unknown], f"whose room is unknown, {remark}")


def _typical_room(stations: list[Station]) -> int | None:
    known = [station.working_docks for station in stations if station.working_docks]
    return median_high(known) if known else None


def _share_out(stations: list[Station], on_board: int) -> int:
    """Return the bikes shared out. Those that no station has room for stay for the depot."""
    stations = sorted(stations, key=lambda station: station.id)  # so that ties do not depend on the rows' order
    typical = _typical_room(stations)
    weights = [
        station.working_docks or 0 if station.room is not None else max(typical, station.bikes) if typical else 1
        for station in stations
    ]
    bikes = sum(station.bikes for station in stations) + on_board
    if typical and bikes > sum(weights):  # the docks cannot hold them all, so overfull stations keep a share
        weights = [max(weight, station.bikes) for weight, station in zip(weights, stations, strict=True)]
    if all(station.room is not None for station in stations):
        bikes = min(bikes, sum(weights))
    targets = proportional_targets(bikes, np.array(weights)).tolist() if bikes else [0] * len(stations)
    for station, target in zip(stations, targets, strict=True):
        station.target = min(target, target if station.room is None else station.room)
    return bikes


def _fit_goals(draft: Draft) -> None:
    """A target above the docks is a mistake. One above the docks that work today is not."""
    untargeted, lowered = [], []
    for station in draft.stations:
        if not station.has_goal:
            station.target = station.bikes
            untargeted.append(station.id)
        if station.penalty is not None:
            _fit_curve(station)
        if station.room is None:
            continue
        docks = station.room if draft.is_exact else station.docks
        for field in ("target", "target_min"):
            if (stock := getattr(station, field) or 0) > station.room:
                if docks is not None and stock > docks:
                    raise InputError(f"station {quoted(station.id)}: {field} {stock} is above its capacity {docks}")
                setattr(station, field, station.room)
                lowered.append(station.id)
        if station.target_max is not None:
            station.target_max = min(station.target_max, station.room)
    draft.note_stations(untargeted, "with no target, left as found")
    draft.note_stations(list(dict.fromkeys(lowered)), "with a target above the usable room, lowered to it")


def _fit_curve(station: Station) -> None:
    """A curve over all the docks is cut to those that work, or carried on to the bikes of an overfull station."""
    curve = list(station.penalty or ())
    if station.room is None:
        station.room = max(station.bikes, len(curve) - 1)
    elif len(curve) - 1 != station.docks:
        return
    while len(curve) <= station.room:
        curve.append(2 * curve[-1] - curve[-2])
    station.penalty = curve[: station.room + 1]


def _tolerate(draft: Draft, tolerance: int, is_shared: bool) -> None:
    far, spared, others = [], 0, []
    for station in draft.stations:
        if station.target is None or (station.target_min, station.target_max, station.penalty) != (None,) * 3:
            others.append(station.id)
        elif abs(station.bikes - station.target) > tolerance:
            far.append(station)
        elif station.bikes != station.target:
            station.target = station.bikes
            spared += 1
    if is_shared and spared and far:
        _share_out(far, draft.bikes_on_board)  # or the depot would have to make up the difference
    draft.notes.append(f"left alone {counted(spared, 'station')} within {counted(tolerance, 'bike')} of the target")
    draft.note_stations(others, "with a range or a penalty curve, on which --tolerance has no effect")
