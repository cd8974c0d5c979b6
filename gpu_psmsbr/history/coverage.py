"""Which days the trips cover. A day that the files lack must not count as a day on which nobody failed."""

import numpy as np

from gpu_psmsbr.history.period import Period, as_date, weekday
from gpu_psmsbr.history.trips import DAY_MS, HOUR_MS, NO_TIME, Trips
from gpu_psmsbr.readers.phrases import counted
from gpu_psmsbr.support.errors import InputError

_STRAY_SHARE = 0.02  # of the busiest day within three days: fewer trips than this are strays from another file
_CUT_SHARE = 0.05  # of an hour's usual trips
_BUSY_HOUR_TRIPS = 20  # an hour with fewer than this may be empty by chance
_MOST_RUNS_LISTED = 6


def covered_days(trips: Trips, period: Period, notes: list[str]) -> np.ndarray:
    """The period's days, in order, whose hours are all in the trips."""
    first_day, starts = _starts_by_hour(trips)
    is_covered = _covered_hours(starts, first_day).ravel()
    days = first_day + np.arange(len(starts) - 1)
    hours = np.arange(period.start_ms // HOUR_MS, -(-(period.start_ms + period.length_ms) // HOUR_MS))
    is_whole = is_covered[24 * (days - first_day)[:, None] + hours].all(axis=1)
    is_wanted = period.includes(days)
    if not (is_wanted & is_whole).any():
        raise InputError(
            f"the trips, from {as_date(days[0])} to {as_date(days[-1])}, cover no day of {period}; "
            "see --days and --hours"
        )
    if runs := _runs(days[is_wanted], ~is_whole[is_wanted]):
        more = ", and others" * (len(runs) > _MOST_RUNS_LISTED)
        notes.append(
            f"left out {counted(int((is_wanted & ~is_whole).sum()), 'day')} missing from the trips, wholly or in part: "
            + ", ".join(runs[:_MOST_RUNS_LISTED])
            + more
        )
    return days[is_wanted & is_whole]


def _starts_by_hour(trips: Trips) -> tuple[int, np.ndarray]:
    """The first day, and a row of 24 counts for each day from it to one past the last."""
    day = trips.start_time // DAY_MS
    first_day, rows = int(day.min()), int(day.max() - day.min()) + 2
    # A file of the trips that ended in a month also holds those that began the night before, which make no day.
    is_day_trip = (trips.end_time // DAY_MS <= day) | (trips.end_time == NO_TIME)
    has_day_trips = np.bincount(day[is_day_trip] - first_day, minlength=rows) > 0
    starts = np.bincount(trips.start_time // HOUR_MS - 24 * first_day, minlength=24 * rows).reshape(rows, 24)
    if has_day_trips.any():
        starts[~has_day_trips & ~np.r_[False, has_day_trips[:-1]]] = 0
    return first_day, starts


def _covered_hours(starts: np.ndarray, first_day: int) -> np.ndarray:
    daily = starts.sum(axis=1)
    busiest_nearby = np.lib.stride_tricks.sliding_window_view(np.pad(daily, 3), 7).max(axis=1)
    is_present = daily > _STRAY_SHARE * busiest_nearby
    is_covered = np.repeat(is_present[:, None], 24, axis=1)
    is_weekend = weekday(first_day + np.arange(len(starts))) >= 5
    usual = {
        kind: starts[days].mean(axis=0) for kind in (False, True) if (days := is_present & (is_weekend == kind)).any()
    }
    padded = np.pad(is_present, 1)
    # Next to a missing day, a file may begin or end at any hour: one cut in UTC does so in the local evening.
    for neighbour, direction in ((padded[:-2], 1), (padded[2:], -1)):
        for row in np.flatnonzero(is_present & ~neighbour):
            seen, expected = starts[row, ::direction], usual[is_weekend[row]][::direction]
            is_empty = (seen.cumsum() < _CUT_SHARE * expected.cumsum()) & (expected >= _BUSY_HOUR_TRIPS)
            if is_empty.any():
                is_covered[row, ::direction][: np.flatnonzero(is_empty)[-1] + 1] = False
    return is_covered


def _runs(days: np.ndarray, is_missing: np.ndarray) -> list[str]:
    edges = np.flatnonzero(np.diff(np.pad(is_missing, 1))).reshape(-1, 2)
    return [" to ".join(dict.fromkeys(str(as_date(days[k])) for k in (first, stop - 1))) for first, stop in edges]
