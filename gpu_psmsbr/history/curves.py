"""Expected failures by starting stock: the user dissatisfaction function of Raviv and Kolka (2013)."""

from typing import NamedTuple

import numpy as np

from gpu_psmsbr.history.failures import StationDays, day_positions, station_days, summed_curves
from gpu_psmsbr.history.period import Period
from gpu_psmsbr.history.trips import NO_STATION, Trips
from gpu_psmsbr.support.errors import InputError

_FEW_EVENTS = 10
_FEW_DAYS = 5
_CLOSED_EVENTS = 20  # a silence in which this many were due is no chance
_MOST_SAMPLED_DAYS = 2000


class FailureCurves(NamedTuple):
    """A curve for each station, and masks of the stations whose own history is not the whole story."""

    curves: list[np.ndarray]
    has_none: np.ndarray
    has_little: np.ndarray
    was_closed: np.ndarray


def failure_curves(trips: Trips, period: Period, days: np.ndarray, capacity: np.ndarray) -> FailureCurves:
    """The mean over the days on which the station was open. Little history is eked out with one typical quiet day."""
    entries = station_days(trips, period, days)
    if not len(entries.station):
        raise InputError(f"no trip starts or ends at these stations from {period}; see --hours and --days")
    activity = _daily_activity(trips, days, len(capacity))
    is_closed = _closed_days(activity)
    events = np.bincount(entries.station, entries.length, len(capacity))
    has_none = ~activity.any(axis=1) & (events == 0)
    open_days = np.where(has_none, 0, len(days) - is_closed.sum(axis=1))
    is_thin = (events < _FEW_EVENTS) | (open_days < min(_FEW_DAYS, len(days)))
    sums = summed_curves(entries, capacity)
    quiet_day = _quiet_day_curves(entries, events, open_days, np.unique(capacity[is_thin]))
    curves = [
        (total + quiet_day[docks]) / (count + 1) if thin else total / count
        for total, count, thin, docks in zip(sums, open_days, is_thin, capacity, strict=True)
    ]
    return FailureCurves(curves, has_none, is_thin & ~has_none, is_closed.any(axis=1) & ~is_thin)


def best_stocks(curves: list[np.ndarray], bikes: np.ndarray, least: int, most: int) -> np.ndarray:
    """The stocks with the fewest failures that total from `least` to `most`. Ties leave `bikes` where they are."""
    sizes = np.array([len(curve) - 1 for curve in curves])
    station = np.repeat(np.arange(len(curves)), sizes)
    slope = np.concatenate([np.diff(curve) for curve in curves]).round(9)
    is_vacant = np.concatenate([np.arange(size) >= stock for size, stock in zip(sizes, bikes, strict=True)])
    wanted = np.count_nonzero((slope < 0) | ((slope == 0) & ~is_vacant))
    filled = np.lexsort((is_vacant, slope))[: min(max(int(wanted), least), most)]
    return np.bincount(station[filled], minlength=len(curves))


def _daily_activity(trips: Trips, days: np.ndarray, stations: int) -> np.ndarray:
    """Rentals and returns at any hour, by station and day."""
    counts = np.zeros(stations * len(days), np.int64)
    for times, station in ((trips.start_time, trips.start_station), (trips.end_time, trips.end_station)):
        day = day_positions(times, days)
        kept = (day >= 0) & (station != NO_STATION)
        counts += np.bincount(station[kept].astype(np.int64) * len(days) + day[kept], minlength=len(counts))
    return counts.reshape(stations, len(days))


def _closed_days(activity: np.ndarray) -> np.ndarray:
    """Marks the long silences of stations that are otherwise in use: before they opened, or during road works."""
    system = activity.sum(axis=0)
    share = activity.sum(axis=1) / np.maximum((activity > 0) @ system, 1)
    system_before = np.r_[0, system.cumsum()]
    station, edge = np.nonzero(np.diff(np.pad(activity == 0, ((0, 0), (1, 1)))))
    station, first, stop = station[::2], edge[::2], edge[1::2]
    due = share[station] * (system_before[stop] - system_before[first])
    is_closed = np.zeros(activity.shape, bool)
    for k in np.flatnonzero((stop - first >= _FEW_DAYS) & (due >= _CLOSED_EVENTS)):
        is_closed[station[k], first[k] : stop[k]] = True
    return is_closed


def _quiet_day_curves(
    entries: StationDays, events: np.ndarray, open_days: np.ndarray, capacities: np.ndarray
) -> dict[int, np.ndarray]:
    """By capacity: the mean day of the quieter half of the stations, as likely to drain as to fill."""
    rate = events / np.maximum(open_days, 1)
    is_quiet = (events > 0) & (rate <= np.median(rate[events > 0]))
    quiet = np.flatnonzero(is_quiet[entries.station])
    sample = entries.only(quiet[:: -(-len(quiet) // _MOST_SAMPLED_DAYS)])
    sample = sample._replace(station=np.zeros_like(sample.station))
    sampled_days = open_days[is_quiet].sum() * len(sample.station) / len(quiet)
    curves = {docks: summed_curves(sample, np.array([docks]))[0] / sampled_days for docks in capacities}
    return {docks: (curve + curve[::-1]) / 2 for docks, curve in curves.items()}
