"""GBFS 1.x to 3.0. It goes by the fields present, since feeds often declare the wrong version."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from gpu_psmsbr.readers.cells import as_text, says_open
from gpu_psmsbr.readers.draft import Draft
from gpu_psmsbr.readers.feeds.vehicle_types import bicycles_among, docks_for_others, other_vehicle_types
from gpu_psmsbr.readers.headers import STATION_HEADERS
from gpu_psmsbr.readers.phrases import counted, listing, quoted
from gpu_psmsbr.readers.raw import blaming
from gpu_psmsbr.readers.records import translated
from gpu_psmsbr.readers.stations.moments import as_moment
from gpu_psmsbr.readers.stations.rows import read_stations
from gpu_psmsbr.readers.table import Table, check_size
from gpu_psmsbr.support.errors import InputError

INFORMATION, STATUS = "station_information", "station_status"
_INFORMATION_KEYS = {
    "name": ("name",),
    "lat": ("lat",),
    "lon": ("lon",),
    "capacity": ("capacity",),
    "virtual": ("is_virtual_station",),
}
_STATUS_KEYS = {
    "bikes": ("num_vehicles_available", "num_bikes_available", "numBikesAvailable"),
    "free": ("num_docks_available", "numDocksAvailable"),
    "disabled_bikes": ("num_vehicles_disabled", "num_bikes_disabled"),
    "disabled_docks": ("num_docks_disabled",),
    "installed": ("is_installed",),
    "renting": ("is_renting",),
    "returning": ("is_returning",),
    "time": ("last_reported",),
}
_ALIAS_KEYS = ("short_name", "legacy_id", "external_id", "stationCode", "obcn")
# Counts by type of vehicle, which stand in for a total that is absent.
_BY_TYPE = {
    "bikes": ("vehicle_types_available",),
    "free": ("vehicle_docks_available",),
    "capacity": ("vehicle_docks_capacity", "vehicle_types_capacity", "vehicle_type_capacity", "vehicle_capacity"),
}


class Part(NamedTuple):
    """One of the two station files."""

    document: Any
    where: str


def part_kind(document: Any) -> str | None:
    """INFORMATION or STATUS for one of the two station files. A file that holds both is a plain table."""
    records = [record for record in _stations(document) or () if isinstance(record, dict)]
    keys = set().union(*records[:100])
    has_counts = not keys.isdisjoint((*_STATUS_KEYS["bikes"], *_BY_TYPE["bikes"]))
    if "station_id" not in keys or has_counts == ("lat" in keys) or keys & {"bikes", "surplus", "latitude"}:
        return None
    return STATUS if has_counts else INFORMATION


def feed_urls(document: Any) -> dict[str, str] | None:
    """The feeds that a gbfs.json lists, in the first language that has both station files; None for other JSON."""
    data = document.get("data") if isinstance(document, dict) else None
    if not isinstance(data, dict):
        return None
    lists = [each["feeds"] for each in (data, *data.values()) if isinstance(each, dict) and "feeds" in each]
    languages = [
        {
            str(feed.get("name")): feed["url"]
            for feed in feeds
            if isinstance(feed, dict) and isinstance(feed.get("url"), str)
        }
        for feeds in lists
        if isinstance(feeds, list)
    ]
    return max(languages, key=lambda urls: INFORMATION in urls and STATUS in urls, default=None)


def lists_vehicle_types(status: Part) -> bool:
    return any(
        isinstance(each, dict) and each.get("vehicle_types_available") for each in _stations(status.document) or ()
    )


def read_feed(
    information: Part, status: Part, vehicle_types: Any, mapped: Mapping[str, str], notes: list[str]
) -> Draft:
    """`mapped` takes a field from another key of the stations' records, or from none."""
    places, counts = _by_id(information, notes), _by_id(status, notes)
    draft = Draft(notes=notes, heeded={"columns", "encoding"})
    draft.leave_out([id_ for id_ in counts if id_ not in places], f"missing from {INFORMATION}")
    draft.leave_out([id_ for id_ in places if id_ not in counts], f"missing from {STATUS}")
    ids = [id_ for id_ in places if id_ in counts]
    if not ids:
        raise InputError(f"{information.where} and {status.where} have no station_id in common")
    if mapped.get("id"):
        raise InputError("--column id: a feed's stations go by their station_id")
    others = set() if "bikes" in mapped else other_vehicle_types([counts[id_] for id_ in ids], vehicle_types, draft)
    records = [{"id": id_} | _cells(places[id_], _INFORMATION_KEYS) | _status_cells(counts[id_], others) for id_ in ids]
    headers = {field: field for field in records[0]}
    for key in dict.fromkeys(part.strip() for header in mapped.values() if header for part in header.split("+")):
        if not any(key in places[id_] or key in counts[id_] for id_ in ids):
            known = listing(places[ids[0]] | counts[ids[0]], 30)
            raise InputError(f"--column: the feed's stations have no key {quoted(key)}; they have {known}")
        for id_, record in zip(ids, records, strict=True):
            record[key] = translated((counts[id_] | places[id_]).get(key))
    table = Table(list(records[0]), [(number, list(record.values())) for number, record in enumerate(records, 1)])
    updated = as_moment(status.document.get("last_updated"))
    read_stations(table, dict.fromkeys(STATION_HEADERS.fields, "") | headers | dict(mapped), ".", draft, updated)
    for station in draft.stations:
        record = counts[station.id] | places[station.id]
        aliases = {key: as_text(translated(record.get(key))) for key in _ALIAS_KEYS}
        station.aliases = {key: alias for key, alias in aliases.items() if alias}
    kept = set(draft.listed)
    draft.listed = [id_ if id_ in kept or id_ not in counts else None for id_ in places]  # None: the depot's row
    return draft


def _status_cells(record: dict[str, Any], other_types: set[str]) -> dict[str, Any]:
    row = _cells(record, _STATUS_KEYS)
    if any(says_open(record.get(key)) is False for key in ("status", "station_status")):
        row["renting"] = False
    if other_types and type(total := row["bikes"]) is int:
        row["bikes"] = bicycles_among(total, record, other_types)
        if type(row["free"]) is int:
            row["free"] -= docks_for_others(record, other_types)
        if type(blocked := row["disabled_docks"] or 0) is int:
            row["disabled_docks"] = blocked + total - row["bikes"]
    return row


def _stations(document: Any) -> list[Any] | None:
    data = document.get("data") if isinstance(document, dict) else None
    stations = data.get("stations") if isinstance(data, dict) else None
    return stations if isinstance(stations, list) else None


def _by_id(part: Part, notes: list[str]) -> dict[str, dict[str, Any]]:
    with blaming(part.where):
        records = _stations(part.document)
        if not records:
            raise InputError("it lists no stations under data.stations")
        check_size(len(records), 1)
        by_id: dict[str, dict[str, Any]] = {}
        for number, record in enumerate(records, 1):
            id_ = record.get("station_id") if isinstance(record, dict) else None
            if isinstance(id_, bool) or not isinstance(id_, str | int | float) or not as_text(id_):
                raise InputError(f"station number {number} needs a station_id, not {quoted(id_)}")
            if by_id.setdefault(as_text(id_), record) is not record and by_id[as_text(id_)] != record:
                raise InputError(f"station {quoted(as_text(id_))}: duplicate id, in records that differ")
    if repeats := len(records) - len(by_id):
        notes.append(f"{part.where}: merged {counted(repeats, 'record')} that only repeated an earlier one")
    return by_id


def _cells(record: dict[str, Any], keys: dict[str, Any]) -> dict[str, Any]:
    row = {}
    for field, names in keys.items():
        cell = next((record[name] for name in names if record.get(name) is not None), None)
        for name in _BY_TYPE.get(field, ()):
            if cell is None:
                cell = _total(record.get(name))
        row[field] = translated(cell)
    return row


def _total(by_type: Any) -> int | None:
    """Of a list of {count}, or of the object from type to count in which 2.x gives capacities."""
    if not isinstance(by_type, list | dict) or not by_type:
        return None
    if isinstance(by_type, dict):
        counts = list(by_type.values())
    else:
        counts = [entry.get("count") if isinstance(entry, dict) else None for entry in by_type]
    return sum(filter(None, counts)) if all(type(count) is int for count in counts) else None
