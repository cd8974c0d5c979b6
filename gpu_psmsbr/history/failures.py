"""Replays each station alone through each day's rentals and returns."""

from typing import NamedTuple

import numpy as np

from gpu_psmsbr.history.period import Period
from gpu_psmsbr.history.trips import DAY_MS, NO_STATION, NO_TIME, Trips


class StationDays(NamedTuple):
    """An entry for each station and day with any events, the longest first.

    Its events are `changes[first : first + length]`, in the order of time: -1 for a rental, +1 for a return.
    """

    station: np.ndarray
    day: np.ndarray
    first: np.ndarray
    length: np.ndarray
    changes: np.ndarray

    def only(self, entries: np.ndarray) -> "StationDays":
        return StationDays(*(column[entries] for column in self[:-1]), self.changes)  # type: ignore[call-arg]


def day_positions(times: np.ndarray, days: np.ndarray) -> np.ndarray:
    """The index in `days` of each time's day, or -1."""
    table = np.full(days[-1] - days[0] + 3, -1, np.int32)
    table[days - days[0] + 1] = np.arange(len(days))
    return table.take(times // DAY_MS - (days[0] - 1), mode="clip")


def station_days(trips: Trips, period: Period, days: np.ndarray) -> StationDays:
    """`day` indexes `days`. At the same instant, returns come before rentals."""
    # An event is packed into one integer, (station, day, time, is_rental), so that a plain sort orders them all.
    packed = []
    for is_rental, times, stations in (
        (0, trips.end_time, trips.end_station),
        (1, trips.start_time, trips.start_station),
    ):
        since_opening = times - period.start_ms
        day = day_positions(since_opening, days)
        since_opening %= DAY_MS
        kept = (day >= 0) & (since_opening < period.length_ms) & (stations != NO_STATION) & (times != NO_TIME)
        entry = stations[kept].astype(np.int64) * len(days) + day[kept]
        packed.append((entry * DAY_MS + since_opening[kept]) * 2 + is_rental)
    events = np.concatenate(packed)
    del packed
    events.sort()
    changes = 1 - 2 * (events.astype(np.int8) & 1)
    events //= 2 * DAY_MS
    first = np.flatnonzero(np.r_[True, events[1:] != events[:-1]][: len(events)])
    length = np.diff(first, append=len(events))
    station, day = np.divmod(events[first], len(days))
    return StationDays(station, day, first, length, changes).only(np.argsort(-length, kind="stable"))


def count_failures(entries: StationDays, stock: np.ndarray, capacity: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Failed rentals and failed returns. Every array, given or returned, has a value for each entry."""
    stock = stock.astype(np.int64)
    rentals, returns = np.zeros((2, len(stock)), np.int64)
    steps = np.arange(entries.length.max(initial=0))
    for step, active in enumerate(np.searchsorted(-entries.length, -steps)):
        wanted = stock[:active] + entries.changes[entries.first[:active] + step]
        rentals[:active] += wanted < 0
        returns[:active] += wanted > capacity[:active]
        stock[:active] = wanted.clip(0, capacity[:active])
    return rentals, returns


def summed_curves(entries: StationDays, capacity: np.ndarray) -> list[np.ndarray]:
    """For each station, the failures over all its entries from a starting stock of 0, 1, ... `capacity`.

    Two replays give the whole curve. Runs that start one bike apart stay so until the lower fails a rental or the
    upper fails a return, and are the same from then on. So each further bike saves one rental, changes nothing, or
    costs one return, in that order. The replays from empty and from full tell how many bikes do the first and the last.
    """
    docks = capacity[entries.station]
    rentals_from_empty, returns_from_empty = count_failures(entries, np.zeros_like(docks), docks)
    rentals_from_full, returns_from_full = count_failures(entries, docks, docks)
    # A day's slope starts at -1, and rises by one at each of two stocks.
    offsets = np.r_[0, np.cumsum(capacity + 1)]
    bends = np.r_[rentals_from_empty - rentals_from_full, docks - (returns_from_full - returns_from_empty)]
    rises = np.bincount(np.tile(offsets[entries.station], 2) + bends, minlength=offsets[-1])
    from_empty = np.bincount(entries.station, rentals_from_empty + returns_from_empty, len(capacity))
    entry_counts = np.bincount(entries.station, minlength=len(capacity))
    return [
        np.r_[failures, rise[:-1].cumsum() - count].cumsum()
        for failures, count, rise in zip(from_empty, entry_counts, np.split(rises, offsets[1:-1]), strict=True)
    ]
