"""Trips as plain arrays."""

from typing import NamedTuple

import numpy as np

MINUTE_MS = 60_000
HOUR_MS = 60 * MINUTE_MS
DAY_MS = 24 * HOUR_MS
NO_TIME = -1
NO_STATION = -1


class Trips(NamedTuple):
    """Times are milliseconds since 1970 on the local clock, so every day has 24 hours. Stations are indices.

    A trip that never ended has NO_TIME. An end away from the stations that are planned for has NO_STATION.
    """

    start_time: np.ndarray
    end_time: np.ndarray
    start_station: np.ndarray
    end_station: np.ndarray
