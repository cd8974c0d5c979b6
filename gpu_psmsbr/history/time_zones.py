"""The stations' time zone, which only trips in another zone need."""

from functools import cached_property
from typing import Any
from zoneinfo import ZoneInfo

import numpy as np

from gpu_psmsbr.model.geometry import median_lat_lon
from gpu_psmsbr.readers.phrases import quoted
from gpu_psmsbr.support.errors import InputError
from gpu_psmsbr.support.extras import require


class TimeZones:
    """`of_trips` is the zone of the times that state none; None means that they are local."""

    def __init__(self, local: Any, of_trips: Any, lat_lon: np.ndarray | None, notes: list[str]) -> None:
        self._stated, self._lat_lon, self._notes = local, lat_lon, notes
        self.of_trips = None if of_trips is None else zone_name(of_trips, "--trips-time-zone")

    @cached_property
    def local(self) -> str:
        if self._stated is not None:
            name, origin = zone_name(self._stated, "--time-zone"), ""
        elif self._lat_lon is not None:
            lat, lon = median_lat_lon(self._lat_lon)
            name = require("tzfpy", extra="trips", purpose="finding the stations' time zone").get_tz(lon, lat)
            origin = ", going by the stations' position"
        else:
            raise InputError("its times are not local, and the stations' time zone is unknown: give --time-zone")
        self._notes.append(f"the trips' times were converted to {name}{origin} (--time-zone)")
        return name


def zone_name(zone: Any, option: str) -> str:
    name = "UTC" if str(zone).upper() == "UTC" else str(zone)
    try:
        return ZoneInfo(name).key
    except (KeyError, ValueError, OSError):
        raise InputError(f"{option}: there is no time zone {quoted(name)}; name one such as Europe/Oslo") from None
