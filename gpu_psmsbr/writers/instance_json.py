"""An instance as the JSON that `read` takes back."""

import math
import os
from collections.abc import Iterable, Sequence
from dataclasses import fields
from pathlib import Path
from typing import Any

import numpy as np

from gpu_psmsbr.model.instance import DEFAULT_SPEED_KMH, FORMAT_2_SETTINGS, Instance, require_instance
from gpu_psmsbr.model.truck import Truck
from gpu_psmsbr.support.errors import InputError
from gpu_psmsbr.support.files import write_atomically
from gpu_psmsbr.support.limits import MAX_TEXT_VALUES
from gpu_psmsbr.writers.json_text import json_text


def write_instance(instance: Instance, path: str | os.PathLike[str]) -> None:
    """Write the instance as it was understood, with a line for each station and each row of a matrix."""
    require_instance(instance)
    if Path(path).suffix.lower() != ".json":
        raise InputError(f"cannot write {path}: an instance's name must end in .json")
    tables = {key: table for key in ("matrix", "durations") if (table := getattr(instance, key)) is not None}
    if (legs := sum(table.size for table in tables.values())) > MAX_TEXT_VALUES:
        raise InputError(f"cannot write {path}: {legs:,} legs are too many to read back; keep them in a .npy file")
    members = [f'"{key}": {json_text(value)}' for key, value in _settings(instance).items()]
    if instance.notes:
        members.append(_list("notes", instance.notes))
    if instance.fleet:
        members.append(_list("fleet", map(_truck, instance.fleet)))
    members.append(_list("stations", _stations(instance)))
    if tables and instance.waypoints:
        members.append(_list("waypoints", map(_position, instance.waypoints)))
    members += [_list(key, map(_numbers, table)) for key, table in tables.items()]
    write_atomically(path, "{\n " + ",\n ".join(members) + "\n}\n")


def _settings(instance: Instance) -> dict[str, Any]:
    optional = {
        "name": instance.name,
        "trucks": instance.trucks if instance.trucks > 1 and not instance.fleet else None,
        "shift_seconds": instance.shift_seconds,
        "stop_seconds": instance.stop_seconds,
        "bike_seconds": instance.bike_seconds,
        "speed_kmh": None if instance.speed_kmh == DEFAULT_SPEED_KMH else instance.speed_kmh,
        "depot": _depot(instance),
        "matrix_in_metres": instance.matrix_in_metres and instance.matrix is not None,
        "time_zone": instance.format > 1 and instance.time_zone,
    } | {key: getattr(instance, key) for key in FORMAT_2_SETTINGS}
    required = {"format": instance.format, "truck_capacity": instance.truck_capacity}
    return required | {key: value for key, value in optional.items() if value}


def _depot(instance: Instance) -> dict[str, Any]:
    depot = dict(vars(instance.depot))
    if instance.node_positions is not None:
        axes = ("x", "y") if instance.lat_lon is None else ("lat", "lon")
        depot.update(zip(axes, instance.node_positions[0].tolist(), strict=True))
    if instance.depot.reloads:
        del depot["reloads"]
    return {key: value for key, value in depot.items() if value is not None}


def _truck(truck: Truck) -> dict[str, Any]:
    given = {each.name: value for each in fields(truck) if (value := getattr(truck, each.name)) != each.default}
    return {key: _position(value) if isinstance(value, tuple) else value for key, value in given.items()}


def _position(lat_lon: tuple[float, ...]) -> dict[str, float]:
    return dict(zip(("lat", "lon"), lat_lon, strict=True))


def _stations(instance: Instance) -> list[dict[str, Any]]:
    stations = [_station(instance, k) for k in range(len(instance.ids))]
    for key, (values, default) in _optional_columns(instance).items():
        for station, value in zip(stations, values, strict=False):
            if value != default:
                station[key] = value
    for station, surplus in zip(stations, instance.on_target.surplus(np.r_[0, instance.target])[1:], strict=True):
        if surplus:
            del station["target"]  # its range outranks it, and a file may not contradict itself
    return stations


def _optional_columns(instance: Instance) -> dict[str, tuple[Sequence[Any], Any]]:
    """Each with the value that goes without saying. Aliases alone are no reason to leave format 1."""
    return {
        "target_min": (instance.target_min or (), None),
        "target_max": (instance.target_max or (), None),
        "priority": (() if instance.priority is None else _numbers(instance.priority), 1),
        "must_visit": (instance.required_visits[1:].tolist(), False),
        "aliases": (instance.aliases if instance.format > 1 else (), {}),
        "penalty": ([None if table is None else _numbers(table) for table in instance.penalty or ()], None),
    }


def _station(instance: Instance, k: int) -> dict[str, Any]:
    station: dict[str, Any] = {"id": instance.ids[k]}
    if instance.names[k]:
        station["name"] = instance.names[k]
    station |= {key: int(getattr(instance, key)[k]) for key in ("bikes", "target", "capacity")}
    for axes, positions in ((("lat", "lon"), instance.lat_lon), (("x", "y"), instance.x_y)):
        if positions is not None:
            station.update(zip(axes, positions[k].tolist(), strict=True))
    return station


def _numbers(row: np.ndarray) -> list[float | None]:
    if row.dtype.kind == "i":
        return row.tolist()
    return [None if leg == math.inf else int(leg) if leg.is_integer() else leg for leg in row.tolist()]


def _list(key: str, entries: Iterable[Any]) -> str:
    return f'"{key}": [\n  ' + ",\n  ".join(map(json_text, entries)) + "\n ]"
