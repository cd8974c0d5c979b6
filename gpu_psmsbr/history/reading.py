"""Reads the trips at an instance's stations."""

import numpy as np

from gpu_psmsbr.history.matching import StationMatcher
from gpu_psmsbr.history.time_zones import TimeZones, zone_name
from gpu_psmsbr.history.trips import HOUR_MS, NO_TIME, Trips
from gpu_psmsbr.model.instance import Instance
from gpu_psmsbr.readers.options import Options
from gpu_psmsbr.readers.phrases import counted
from gpu_psmsbr.support.extras import require

_LEAST_TRIPS_TO_JUDGE_CLOCK = 1000


def read_trips(instance: Instance, options: Options, notes: list[str]) -> Trips:
    require("polars", extra="trips", purpose="reading trips")
    from gpu_psmsbr.history.files.loading import load_trips

    local = instance.time_zone if options.time_zone is None else zone_name(options.time_zone, "--time-zone")
    zones = TimeZones(local, options.trips_time_zone, instance.lat_lon, notes)
    trips = load_trips(options, StationMatcher(instance), zones, notes)
    if endless := np.count_nonzero(trips.end_time == NO_TIME):
        prefix = "warning: " * bool(2 * endless > len(trips.end_time))
        notes.append(f"{prefix}{counted(int(endless), 'trip')} with no end, or one before the start: only rentals")
    by_hour = np.bincount(trips.start_time // HOUR_MS % 24, minlength=24)
    if by_hour.sum() >= _LEAST_TRIPS_TO_JUDGE_CLOCK and by_hour[1:5].sum() > by_hour[7:11].sum():
        notes.append(
            "warning: more trips start from 01:00 to 05:00 than from 07:00 to 11:00; "
            "if the files' times are not local, give --trips-time-zone, such as UTC"
        )
    return trips
