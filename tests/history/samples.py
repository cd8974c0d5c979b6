"""A small town, and ways to write its trips."""

from datetime import datetime, timedelta

import numpy as np

from gpu_psmsbr import Instance
from gpu_psmsbr.history.reading import read_trips
from gpu_psmsbr.history.trips import NO_STATION, NO_TIME, Trips
from gpu_psmsbr.readers.options import Options

NAMES = ["Frith Street, Soho", "Töölöntori", "Métro Laurier"]
HEADER = "started_at,ended_at,start_station_id,end_station_id"
EPOCH = datetime(1970, 1, 1)


def town(**changes):
    aliases = [{"short_name": f"610{k}.10", "legacy_id": f"3{k}"} for k in (1, 2, 3)]
    lat_lon = [(59.91, 10.75), (59.92, 10.75), (59.91, 10.77)]
    fields = {"ids": ["1", "2", "3"], "names": NAMES, "aliases": aliases, "lat_lon": lat_lon} | changes
    return Instance([1, 4, 2], [1, 4, 2], [4, 4, 4], 5, **fields)


def write_lines(path, *lines):
    path.write_text("\n".join(lines) + "\n", encoding="utf-8")
    return path


def ride(start, origin="1", destination="2", spelling="%Y-%m-%d %H:%M:%S"):
    """A line under HEADER, for a ride of ten minutes."""
    start = datetime.fromisoformat(start)
    return f"{start:{spelling}},{start + timedelta(minutes=10):{spelling}},{origin},{destination}"


def loaded(source, instance=None, **options):
    """The trips as (start, end, origin, destination) with times as text, and the notes as one text."""
    notes = []
    trips = read_trips(instance or town(), Options(trips=source, **options), notes)

    def text(ms):
        return None if ms == NO_TIME else f"{EPOCH + timedelta(milliseconds=ms):%Y-%m-%d %H:%M}"

    rows = zip(*(column.tolist() for column in trips), strict=True)
    return [(text(start), text(end), *stations) for start, end, *stations in rows], "\n".join(notes)


def trips_of(rides):
    """From (start as text, origin, destination); each lasts a minute."""
    start = np.array([row[0] for row in rides], "datetime64[ms]").astype(np.int64)
    stations = (np.array([NO_STATION if row[k] is None else row[k] for row in rides]) for k in (1, 2))
    return Trips(start, start + 60_000, *stations)
