"""The instance JSON."""

import difflib
import os
from collections.abc import Sequence
from dataclasses import asdict, fields
from pathlib import Path
from typing import Any

from gpu_psmsbr.model import validation
from gpu_psmsbr.model.instance import FORMAT_2_SETTINGS, STATION_GOALS, Depot
from gpu_psmsbr.model.notes import StoredNote
from gpu_psmsbr.model.penalty import checked_goals
from gpu_psmsbr.model.truck import Truck, checked_fleet
from gpu_psmsbr.model.waypoints import checked_waypoints, waypoint_label
from gpu_psmsbr.readers.cells import as_text, printable
from gpu_psmsbr.readers.draft import Draft, Station, TravelTable
from gpu_psmsbr.readers.matrices import json_matrix, read_legs
from gpu_psmsbr.readers.options import Options
from gpu_psmsbr.readers.phrases import listing, quoted
from gpu_psmsbr.support.errors import InputError
from gpu_psmsbr.support.limits import MAX_BIKES, MAX_STATIONS

INSTANCE_FORMATS = (1, 2)
SETTINGS = ("truck_capacity", "trucks", "shift_seconds", "stop_seconds", "bike_seconds", "speed_kmh")
_TABLES = ("matrix", "durations")
_COUNTS = ("bikes", "target", "capacity")
_KEYS = (
    *("format", "name", "notes", "stations", "depot", *SETTINGS, *_TABLES, "matrix_in_metres"),
    *(*FORMAT_2_SETTINGS, "fleet", "waypoints", "time_zone"),
)
_STATION_KEYS = ("id", "name", "lat", "lon", "x", "y", *_COUNTS, *STATION_GOALS, "aliases")
_INERT_KEYS = ("time_zone", "aliases")  # no plan depends on them
_TRUCK_KEYS = tuple(field.name for field in fields(Truck))
_DEPOT_KEYS = tuple(field.name for field in fields(Depot))


def is_instance(document: Any) -> bool:
    """Other JSON has lists named "stations" too, but neither our settings nor exactly our counts."""
    if not isinstance(document, dict):
        return False
    if any(key in document for key in ("depot", *SETTINGS, "matrix")):
        return True
    stations = document.get("stations")
    if stations is not None and (isinstance(document.get("format"), int) or isinstance(document.get("fleet"), list)):
        return True
    first = stations[0] if isinstance(stations, list) and stations else None
    return isinstance(first, dict) and {"id", *_COUNTS} <= first.keys() <= set(_STATION_KEYS)


def sidecars(document: dict[str, Any], folder: Path) -> dict[str, Path]:
    """The matrix files that the instance names. A file from someone else must not reach outside its folder."""
    paths = {field: folder / document[field] for field in _TABLES if isinstance(document.get(field), str)}
    for field, path in paths.items():
        if not Path(os.path.abspath(path)).is_relative_to(os.path.abspath(folder)):
            raise InputError(f"{field} must name a file beside the instance; for one elsewhere, use --{field}")
    return paths


def read_instance(document: dict[str, Any], folder: Path, options: Options) -> Draft:
    if (version := document.get("format", 1)) not in INSTANCE_FORMATS:
        raise InputError(f"the instance has format {quoted(version)}; this release reads formats 1 and 2")
    draft = Draft(notes=_notes(document.get("notes")), is_exact=True)
    _check_keys([document], _KEYS, "the instance", draft)
    draft.settings = {key: document[key] for key in (*SETTINGS, *FORMAT_2_SETTINGS) if document.get(key) is not None}
    draft.time_zone = _name(document.get("time_zone")) or None
    if document.get("fleet") is not None:
        _read_fleet(document["fleet"], draft)
    if document.get("name") is not None:
        draft.settings["name"] = _name(document["name"])
    if (depot := document.get("depot")) is not None:
        if not isinstance(depot, dict):
            raise InputError(f"depot must be an object with keys among {', '.join(_DEPOT_KEYS)}")
        _check_keys([depot], _DEPOT_KEYS, "the depot", draft)
        draft.depot = asdict(Depot(**{key: depot[key] for key in _DEPOT_KEYS if key in depot}))
    _read_stations(document.get("stations"), draft, needs_positions=not (document.get("matrix") or options.matrix))

    replaced = {"matrix": options.matrix or options.roads, "durations": options.durations or options.speed_kmh}
    wanted = {field: document[field] for field in _TABLES if document.get(field) is not None and not replaced[field]}
    files = sidecars(wanted, folder)
    waypoints = checked_waypoints(document.get("waypoints"))
    for field, value in wanted.items():
        if field in files:
            legs = read_legs(files[field], field, options, draft.notes)[field]
        else:
            legs = TravelTable(json_matrix(value, field), field)
        if legs.labels is None:
            validation.require_leg_shape(legs.values, field, len(draft.stations), len(waypoints))
            labels = [None, *draft.listed, *map(waypoint_label, waypoints)]
            legs = TravelTable(legs.values, legs.where, labels, in_metres=legs.in_metres)
        if field == "matrix" and document.get("matrix_in_metres") is not None:
            legs = legs._replace(in_metres=validation.true_or_false(document["matrix_in_metres"], "matrix_in_metres"))
        draft.legs[field] = legs
    return draft


def _read_fleet(records: Any, draft: Draft) -> None:
    if not isinstance(records, list) or not all(isinstance(record, dict) for record in records):
        raise InputError(f"fleet must be a list of objects, with keys among {', '.join(_TRUCK_KEYS)}")
    if draft.settings.pop("trucks", len(records)) != len(records):
        raise InputError(f"the fleet lists {len(records)} trucks, but trucks gives another number: leave it out")
    _check_keys(records, _TRUCK_KEYS, "the fleet", draft)
    trucks = [{key: record.get(key) for key in _TRUCK_KEYS} | {"name": _name(record.get("name"))} for record in records]
    fleet = checked_fleet(trucks)
    draft.settings["fleet"] = trucks
    if "truck_capacity" not in draft.settings and all(truck.capacity for truck in fleet):
        draft.settings["truck_capacity"] = max(truck.capacity or 0 for truck in fleet)


def _read_stations(records: Any, draft: Draft, *, needs_positions: bool) -> None:
    if not isinstance(records, list) or not all(isinstance(record, dict) for record in records):
        raise InputError("the instance needs stations: a list of objects, each with id, bikes, target and capacity")
    validation.whole_number(len(records), "the number of stations", least=1, most=MAX_STATIONS)
    _check_keys(records, _STATION_KEYS, "the stations", draft)
    given_ids = [record.get("id") for record in records]
    ids = [printable(id_) for id_ in validation.station_ids(given_ids, len(records))]
    draft.listed = list(ids)
    draft.stations = _stations(records, ids)
    for axes in (("lat", "lon"), ("x", "y")):
        pairs = [(record.get(axes[0]), record.get(axes[1])) for record in records]
        lacking = [id_ for id_, pair in zip(ids, pairs, strict=True) if pair == (None, None)]
        if not lacking:
            for station, pair in zip(draft.stations, pairs, strict=True):
                setattr(station, "_".join(axes), validation.position(pair, f"station {quoted(station.id)}", axes))
        elif len(lacking) < len(ids):
            if needs_positions:
                raise InputError(f"these stations have no {' and '.join(axes)}, but the others do: {listing(lacking)}")
            draft.note_stations(lacking, f"without {' and '.join(axes)}, so no station's are used")


def _stations(records: list[dict[str, Any]], ids: list[str]) -> list[Station]:
    for id_, record in zip(ids, records, strict=True):
        has_goal = any(record.get(key) is not None for key in ("target_min", "target_max", "penalty"))
        for key in _COUNTS:
            if key not in record and not (key == "target" and has_goal):
                raise InputError(f"station {quoted(id_)} has no {key}")
    bikes, capacity = (validation.counts([each[key] for each in records], key, ids) for key in ("bikes", "capacity"))
    given = {key: [record.get(key) for record in records] for key in ("target", *STATION_GOALS)}
    goals = checked_goals(given, bikes, capacity, ids)
    stations = [
        Station(id_, stock, target, room, name=_name(record.get("name")))
        for record, id_, stock, target, room in zip(
            records, ids, bikes.tolist(), goals.pop("target").tolist(), capacity.tolist(), strict=True
        )
    ]
    goals["aliases"] = validation.aliases([record.get("aliases") for record in records], ids) or None
    for key, values in goals.items():
        for station, value in zip(stations, () if values is None else values, strict=False):
            setattr(station, key, value.tolist() if hasattr(value, "tolist") else value)
    for station in stations:
        low, high = station.target_min or 0, MAX_BIKES if station.target_max is None else station.target_max
        if not low <= (station.target or 0) <= high:
            raise InputError(
                f"station {quoted(station.id)}: target {station.target} is outside target_min to target_max"
            )
    return stations


def _check_keys(records: Sequence[dict[str, Any]], known: Sequence[str], owner: str, draft: Draft) -> None:
    """A key that looks like a slip for an absent one is refused; any other unknown key gets a note."""
    unknown = list(dict.fromkeys(key for record in records for key in record if key not in known))
    for key in unknown[:100]:
        record = next(record for record in records if key in record)
        absent = [each for each in known if each not in record and each not in _INERT_KEYS]
        for meant in difflib.get_close_matches(str(key)[:50].lower(), absent, n=1, cutoff=0.8):
            raise InputError(f"{owner}: unknown key {quoted(key)}; did you mean {meant!r}?")
    if unknown:
        draft.notes.append(f"ignored unknown keys of {owner}: {listing(unknown)} (known: {', '.join(known)})")


def _name(name: Any) -> str:
    return printable(name) if isinstance(name, str) else as_text(name)


def _notes(notes: Any) -> list[str]:
    lines = [notes] if isinstance(notes, str) else notes or []
    if not isinstance(lines, list) or not all(isinstance(line, str) for line in lines):
        raise InputError("notes must be a list of texts")
    return [StoredNote(line if line.isprintable() else repr(line)[1:-1]) for line in lines]
