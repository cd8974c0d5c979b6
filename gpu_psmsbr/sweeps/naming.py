"""The name of a run's plan file, which alone tells whether the run is finished.

This is a stored format: any change here makes every existing sweep folder start again.
"""

import hashlib
import json
import re
from dataclasses import astuple
from typing import Any

import numpy as np

from gpu_psmsbr.model.instance import FORMAT_2_SETTINGS, STATION_GOALS, Instance
from gpu_psmsbr.model.truck import Truck
from gpu_psmsbr.sweeps.grid import Setting

# With the fleet's settings, these are all of an instance but what no plan depends on.
CITY_FIELDS = (
    "bikes", "target", "capacity", "matrix", "ids", "names", "lat_lon", "x_y", "depot",
    "stop_seconds", "bike_seconds", "durations", "speed_kmh",
)  # fmt: skip
# These count only where they are set, so that an instance of format 1 keeps its key.
FORMAT_2_FIELDS = (*STATION_GOALS, *FORMAT_2_SETTINGS, "fleet")
_LONGEST_STEM = 40


def city_fingerprint(city: Instance) -> str:
    """Of the instance as it was read, so that it covers every file, option and live feed behind it."""
    digest = hashlib.sha256()
    for name in CITY_FIELDS:
        value = getattr(city, name)
        if isinstance(value, np.ndarray):
            digest.update(_canonical([name, value.dtype.kind, *value.shape]))
            digest.update(np.ascontiguousarray(value, value.dtype.newbyteorder("<")).data)
        elif name == "depot":
            *place_and_stock, reloads = astuple(value)
            digest.update(_canonical([name, *place_and_stock, *([] if reloads else ["no reloads"])]))
        else:
            digest.update(_canonical([name, value]))
    for name in FORMAT_2_FIELDS:
        if (value := getattr(city, name)) is not None:
            digest.update(_canonical([name, _plain(value)]))
    return digest.hexdigest()


def file_stem(city: Instance) -> str:
    """Plain lower-case ASCII, which every file system keeps as it is."""
    return re.sub(r"[^a-z0-9_]+", "-", city.name.lower())[:_LONGEST_STEM].strip("-") or "city"


def plan_name(stem: str, fingerprint: str, setting: Setting, backend: str, seed: int) -> str:
    key = hashlib.sha256(_canonical([fingerprint, *setting, backend])).hexdigest()[:16]
    return f"{stem}-t{setting.trucks}-q{setting.truck_capacity}-{key}-s{seed}.json"


def _plain(value: Any) -> Any:
    """As lists, texts and floats."""
    if isinstance(value, Truck):
        value = astuple(value)
    if isinstance(value, np.ndarray):
        return value.astype(float).tolist()
    if isinstance(value, tuple):
        return [_plain(entry) for entry in value]
    return float(value) if isinstance(value, int) else value


def _canonical(values: list[Any]) -> bytes:
    """120 and 120.0 are the same setting."""
    return json.dumps([float(value) if isinstance(value, int) else value for value in values]).encode()
