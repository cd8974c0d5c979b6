"""Stations' positions from a table's columns."""

import re
from typing import Any

import numpy as np

from gpu_psmsbr.model import validation
from gpu_psmsbr.readers.cells import as_degrees, is_blank
from gpu_psmsbr.readers.columns import Columns
from gpu_psmsbr.readers.headers import is_lon_first
from gpu_psmsbr.readers.phrases import quoted
from gpu_psmsbr.support.errors import InputError

Pair = tuple[Any, Any]
Positions = list[tuple[float, float] | None]
_INHABITED_LATITUDES = (-56, 72)
_WKT = re.compile(r"(?:SRID=4326;)?POINT ?Z? ?\( ?(\S+) +([^\s)]+)[^)]*\)", re.IGNORECASE)


def read_positions(columns: Columns, ids: list[str], mapped: set[str], notes: list[str]) -> tuple[str, Positions]:
    """The attribute of `Station` to set, "lat_lon" or "x_y" ("" for none), and each row's position."""
    ways = [("lat", "lon"), ("position",), ("x", "y")]
    for fields in sorted(ways, key=mapped.isdisjoint):
        if not all(field in columns for field in fields):
            continue
        if fields == ("lat", "lon"):
            return "lat_lon", _checked(_degree_columns(columns, fields, ids), ids, ("lat", "lon"))
        if fields == ("x", "y"):
            return _x_y(columns, ids, "x" in mapped, notes)
        if "position" in mapped or any(map(split_pair, columns.peek("position"))):  # "location" may be an address
            return "lat_lon", _checked(_pair_column(columns, ids, notes), ids, ("lat", "lon"))
    for present, absent in (("lat", "lon"), ("lon", "lat")):
        if present in columns:
            raise columns.lacks(f"{absent} to go with {quoted(columns.header(present))}", absent)
    return "", [None] * len(ids)


def _degree_columns(columns: Columns, fields: tuple[str, ...], ids: list[str]) -> list[Pair]:
    first, second = (columns.parsed(field, ids, as_degrees) for field in fields)
    return list(zip(first, second, strict=True))


def _pair_column(columns: Columns, ids: list[str], notes: list[str]) -> list[Pair]:
    pairs, column, header = [], columns.take("position"), columns.header("position")
    for id_, cell in zip(ids, column, strict=True):
        what = columns.label("position", id_)
        parts = (None, None) if is_blank(cell) else split_pair(cell)
        if parts is None:
            raise InputError(f"{what} must be two numbers, as in '48.85, 2.35', not {quoted(cell)}")
        pairs.append((as_degrees(parts[0], what), as_degrees(parts[1], what)))
    is_wkt = any(_WKT.match(str(cell)[:200].strip()) for cell in column[:100])
    lon_first = True if is_wkt else is_lon_first(header)
    if lon_first is None:
        # JSON lists follow GeoJSON's order under this name; people write the latitude first.
        usual = header.endswith("coordinates") and any(isinstance(cell, list) for cell in column)
        lon_first = _is_lon_first(pairs, usual)
        notes.append(f"{quoted(header)} is read as {'longitude, latitude' if lon_first else 'latitude, longitude'}")
    return [pair[::-1] for pair in pairs] if lon_first else pairs


def split_pair(cell: Any) -> Pair | None:
    if isinstance(cell, list | tuple):
        return (cell[0], cell[1]) if len(cell) in (2, 3) else None
    text = str(cell)[:200].strip()
    if match := _WKT.fullmatch(text):
        return match[1], match[2]
    for separator in (r"\s*[;/|]\s*", r"\s*,\s+", r"\s*,", r"\s+"):
        parts = re.split(separator, text.strip("()[] "))
        if len(parts) == 2 and all(re.fullmatch(r"[-+\u2212]?\d+([.,]\d+)? ?°? ?[NSEW]?", part) for part in parts):
            return parts[0], parts[1]
    return None


def _x_y(columns: Columns, ids: list[str], is_planar: bool, notes: list[str]) -> tuple[str, Positions]:
    x, y = (quoted(columns.header(axis)) for axis in "xy")
    try:
        pairs = _degree_columns(columns, ("x", "y"), ids)
    except InputError:
        pairs = []  # thousands separators, or a fault that is named below
    if not is_planar and _look_like_degrees(pairs):
        lon_first = _is_lon_first(pairs, True)
        lat, lon = (y, x) if lon_first else (x, y)
        notes.append(f"{lat} is read as latitude and {lon} as longitude (--column lat=HEADER --column lon=HEADER)")
        return "lat_lon", _checked([pair[::-1] for pair in pairs] if lon_first else pairs, ids, ("lat", "lon"))
    notes.append(f"{x} and {y} are read as a plane, not degrees (--column lat=HEADER --column lon=HEADER)")
    pairs = list(zip(columns.numbers("x", ids), columns.numbers("y", ids), strict=True))
    return "x_y", _checked(pairs, ids, ("x", "y"))


def _known(pairs: list[Pair]) -> np.ndarray:
    usable = [pair for pair in pairs if None not in pair and any(pair) and max(map(abs, pair)) < 1e15]
    return np.array(usable, np.float64).reshape(-1, 2)


def _look_like_degrees(pairs: list[Pair]) -> bool:
    """A city in degrees is a small patch of finely given numbers, away from the origin."""
    points = _known(pairs)
    if not len(points) or abs(points).max() > 180 or (points.round(1) == points).all():
        return False
    middle = np.median(points, axis=0)
    return bool(abs(middle).max() > 3 and abs(middle).min() <= 90 and np.median(abs(points - middle)) < 0.5)


def _is_lon_first(pairs: list[Pair], usual: bool) -> bool:
    """The usual order, unless only the other puts the stations where people live."""
    points = _known(pairs)
    if not len(points):
        return usual
    south, north = _INHABITED_LATITUDES
    first_fits, second_fits = (south <= value <= north for value in np.median(points, axis=0))
    return usual if first_fits == second_fits else bool(second_fits)


def _checked(pairs: list[Pair], ids: list[str], axes: tuple[str, str]) -> Positions:
    """Feeds put a station with no known position at latitude 0, longitude 0."""
    return [
        None
        if None in pair or (axes[0] == "lat" and not any(pair))
        else validation.position(pair, f"station {quoted(id_)}", axes)
        for id_, pair in zip(ids, pairs, strict=True)
    ]
