"""Tables from JSON (records, GeoJSON, the layouts of pandas) and from DataFrames."""

import re
from collections.abc import Iterator
from itertools import islice
from typing import Any

from gpu_psmsbr.readers.cells import as_text, is_blank
from gpu_psmsbr.readers.headers import STATION_HEADERS
from gpu_psmsbr.readers.phrases import quoted
from gpu_psmsbr.readers.table import Expected, Table, check_size, choose_sheet, grid_table
from gpu_psmsbr.support.errors import InputError

_MOST_CANDIDATES = 100
_SAMPLE_RECORDS = 20


def json_table(document: Any, expected: Expected, notes: list[str]) -> Table:
    if isinstance(document, dict) and isinstance(document.get("columns"), list):
        rows = document.get("data")
        document = [document["columns"], *rows] if isinstance(rows, list) else document
    if isinstance(document, list) and document and all(isinstance(row, list) for row in document):
        return grid_table(enumerate(document, 1), expected, ".", "text")
    lists = dict(islice(_record_lists(document, "", expected), _MOST_CANDIDATES))
    if not lists:
        raise InputError("the JSON holds no list of stations")
    headers: dict[str, Any] = {name: _records_table(found[:_SAMPLE_RECORDS]).headers for name, found in lists.items()}
    return _records_table(lists[choose_sheet(headers, expected, notes)])


def is_frame(source: Any) -> bool:
    return hasattr(source, "columns") and hasattr(source, "itertuples")


def frame_table(frame: Any) -> Table:
    check_size(*frame.shape)
    if (any(frame.index.names) or frame.index.dtype.kind == "O") and not set(frame.index.names) & set(frame.columns):
        frame = frame.reset_index(allow_duplicates=True)
    headers = [as_text(header) for header in frame.columns]
    if len(set(headers)) < len(headers):
        raise InputError(f"the DataFrame has two columns named {quoted(max(headers, key=headers.count))}")
    rows = frame.astype(object).where(frame.notna(), None).itertuples(index=False, name=None)
    return _records_table([dict(zip(headers, row, strict=True)) for row in rows])


def translated(name: Any) -> Any:
    """The first text of a name that GBFS 3.0 gives as a list of {text, language}."""
    if isinstance(name, list) and all(isinstance(entry, dict) and "text" in entry for entry in name):
        return name[0]["text"] if name else None
    return name


def _record_lists(node: Any, path: str, expected: Expected) -> Iterator[tuple[str, list[Any]]]:
    """Whatever could be the stations, by its path. A list of one may be a mere wrapper, so it is entered too.

    Lists of countries or cities give way to the stations within them, all together.
    """
    if isinstance(node, list) and (sample := [item for item in node[:_SAMPLE_RECORDS] if isinstance(item, dict)]):
        inner = [
            found
            for key, child in (sample[0] if len(node) == 1 else _joined_lists(node, sample)).items()
            for found in islice(_record_lists(child, f"{path}.{key}".lstrip("."), expected), _MOST_CANDIDATES)
        ]
        placed = [found for found in inner if _are_placed(found[1], expected)]
        if not placed or expected.sheet is not None:
            yield path or "top", node
        yield from inner if len(node) == 1 else placed
    elif isinstance(node, dict):
        _check_crs(node.get("crs"))
        if records := _keyed_records(node, expected):
            yield path or "top", records
        else:
            for key, child in node.items():
                yield from _record_lists(child, f"{path}.{key}".lstrip("."), expected)


def _joined_lists(records: list[Any], sample: list[dict[Any, Any]]) -> dict[Any, list[Any]]:
    keys = dict.fromkeys(key for record in sample for key, value in record.items() if isinstance(value, list))
    members = [record for record in records if isinstance(record, dict)]
    return {key: [item for each in members if isinstance(each.get(key), list) for item in each[key]] for key in keys}


def _are_placed(records: list[Any], expected: Expected) -> bool:
    sample = [record for record in records[:_SAMPLE_RECORDS] if isinstance(record, dict)]
    fields = expected.fields_named(_records_table(sample).headers)
    return bool(fields & expected.wanted and fields & {"lat", "position"})


def _keyed_records(node: dict[Any, Any], expected: Expected) -> list[Any] | None:
    """Records from {column: [cells]}, {column: {row: cell}} or {ID: record}."""
    kinds = set(map(type, node.values()))
    if len(node) < 2 or kinds not in ({list}, {dict}):
        return None
    first = next(iter(node.values()))
    if len(expected.fields_named(list(node))) > 1 and len(set(map(len, node.values()))) == 1:
        check_size(len(first), len(node))
        if kinds == {list}:
            return [dict(zip(node, cells, strict=True)) for cells in zip(*node.values(), strict=True)]
        return [{"index": row} | {key: cells.get(row) for key, cells in node.items()} for row in first]
    if kinds == {dict} and all(expected.fields_named(list(each)) for each in islice(node.values(), _SAMPLE_RECORDS)):
        check_size(len(node), 1)
        return [{"index": key} | record for key, record in node.items()]
    return None


def _check_crs(crs: Any) -> None:
    """RFC 7946 has only WGS 84; older GeoJSON may name another system."""
    if isinstance(crs, dict) and not re.search(r"CRS:?84|4326|4258|4269", str(crs), re.IGNORECASE):
        raise InputError(f"the GeoJSON must be in WGS 84 (EPSG:4326), not {quoted(crs.get('properties'))}")


def _records_table(records: list[Any]) -> Table:
    check_size(len(records), 1)
    flat, headers = [], {}
    for number, record in enumerate(records, 1):
        if not isinstance(record, dict | None):
            raise InputError(f"record {number} must be a JSON object, not {quoted(record)}")
        cells = dict(_flattened(_feature(record) if record and "geometry" in record else record or {}, ""))
        headers.update(dict.fromkeys(cells))
        check_size(len(records), len(headers))
        if not all(map(is_blank, cells.values())):
            flat.append((number, cells))
    return Table(list(headers), [(number, [cells.get(key) for key in headers]) for number, cells in flat])


def _feature(record: dict[str, Any]) -> dict[str, Any]:
    """A GeoJSON feature as one record. Its point is longitude first, and outranks any such property."""
    geometry, properties = record["geometry"], record.get("properties")
    if record.get("type") == "Feature" or isinstance(properties, dict):
        own_id = {"feature.id": record["id"]} if "id" in record else {}
        record = own_id | (properties if isinstance(properties, dict) else {})
    if not isinstance(geometry, dict) or "type" not in geometry:
        return record
    point = geometry.get("coordinates")
    if geometry["type"] == "MultiPoint" and isinstance(point, list) and len(point) == 1:
        point = point[0]
    elif geometry["type"] != "Point":
        point = None
    record = {key: value for key, value in record.items() if key != "geometry"}
    if isinstance(point, list | tuple) and len(point) >= 2:
        return {key: value for key, value in record.items() if not _is_degrees(key)} | {
            "lon": point[0],
            "lat": point[1],
        }
    return record


def _is_degrees(key: str) -> bool:
    return bool(STATION_HEADERS.meanings(str(key)).keys() & {"lat", "lon"})


def _flattened(record: dict[Any, Any], prefix: str) -> Iterator[tuple[str, Any]]:
    for key, value in record.items():
        if isinstance(members := _as_members(value), dict):
            yield from _flattened(members, f"{prefix}{str(key)[:200]}.")
        else:
            yield f"{prefix}{key}", translated(value)


def _as_members(value: Any) -> Any:
    """A list of {"key", "value"}, as London gives its counts, stands for an object."""
    if isinstance(value, list) and value and all(isinstance(entry, dict) and "value" in entry for entry in value):
        for label in ("key", "name"):
            if len({entry[label] for entry in value if isinstance(entry.get(label), str)}) == len(value):
                return {entry[label]: entry["value"] for entry in value}
    return value
