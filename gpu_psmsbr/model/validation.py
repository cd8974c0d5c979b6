"""Turning what users pass into checked, read-only values, with errors that name the station and the field."""

import datetime
import math
import re
import reprlib
from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from numbers import Real
from typing import Any

import numpy as np

from gpu_psmsbr.support.errors import InputError
from gpu_psmsbr.support.limits import MAX_BIKES, MAX_COST, MAX_MATRIX_STATIONS


def number(value: Any, what: str, *, least: float = 0, most: float = MAX_COST) -> float:
    """`value` as a plain int or float."""
    if isinstance(value, bool) or not isinstance(value, Real) or value != value:
        raise InputError(f"{what} must be a number, not {reprlib.repr(value)}")
    plain: Any = value.item() if isinstance(value, np.generic) else value
    if plain < least:
        raise InputError(f"{what} must be at least {least:,}, not {reprlib.repr(plain)}")
    if plain > most:
        raise InputError(f"{what} must be at most {math.floor(most):,}, not {reprlib.repr(plain)}")
    return plain if isinstance(plain, int) else float(plain)


def true_or_false(value: Any, what: str) -> bool:
    if not isinstance(value, bool | np.bool_):
        raise InputError(f"{what} must be true or false")
    return bool(value)


def positive_number(value: Any, what: str) -> float:
    checked = number(value, what)
    if checked < 1e-9:
        raise InputError(f"{what} must be above 0")
    return checked


def whole_number(value: Any, what: str, *, least: int = 0, most: int = MAX_BIKES) -> int:
    checked = number(value, what, least=least, most=most)
    if checked != int(checked):
        raise InputError(f"{what} must be a whole number, not {checked}")
    return int(checked)


def one_of(value: Any, what: str, choices: Sequence[str]) -> str:
    if not isinstance(value, str) or value not in choices:
        raise InputError(f"{what} must be {' or '.join(map(repr, choices))}, not {reprlib.repr(value)}")
    return value


def clock_time(value: Any, what: str) -> str:
    """As HH:MM."""
    text = f"{value:%H:%M}" if isinstance(value, datetime.time) else value
    if not isinstance(text, str) or not re.fullmatch(r"([01]?[0-9]|2[0-3]):[0-5][0-9]", text):
        raise InputError(f"{what} must be a time of day from 00:00 to 23:59, not {reprlib.repr(value)}")
    return text.zfill(5)


def unless_none(checked: Callable[..., Any], value: Any, *arguments: Any, **limits: Any) -> Any:
    return None if value is None else checked(value, *arguments, **limits)


def per_station(values: Any, field: str, count: int | None = None) -> list[Any]:
    if isinstance(values, np.ndarray):
        values = values.tolist()
    if isinstance(values, str | bytes | Mapping) or not isinstance(values, Iterable):
        raise InputError(f"{field} must be a list with one entry per station, not {reprlib.repr(values)}")
    entries = list(values)
    if count is not None and len(entries) != count:
        raise InputError(f"{field} has {len(entries)} entries, but there are {count} stations")
    return entries


def station_ids(values: Any, count: int) -> tuple[str, ...]:
    if values is None:
        return tuple(str(k) for k in range(1, count + 1))
    entries = per_station(values, "ids", count)
    for k, entry in enumerate(entries, 1):
        if isinstance(entry, bool) or not isinstance(entry, str | int | np.integer) or entry == "":
            raise InputError(f"station number {k}: id must be text, not {reprlib.repr(entry)}")
    ids = tuple(str(entry) for entry in entries)
    for station, uses in Counter(ids).items():
        if uses > 1:
            raise InputError(f"station {station!r}: duplicate id, used by {uses} stations")
    return ids


def aliases(values: Any, ids: Sequence[str]) -> tuple[dict[str, str], ...]:
    """One mapping for each station, or none at all."""
    entries = (
        [] if values is None or (isinstance(values, tuple) and not values) else per_station(values, "aliases", len(ids))
    )
    for id_, entry in zip(ids, entries, strict=False):
        if entry and not (
            isinstance(entry, Mapping) and all(isinstance(text, str) for text in (*entry, *entry.values()))
        ):
            raise InputError(f"station {id_!r}: aliases must map kinds of names to texts")
    return tuple(dict(entry or {}) for entry in entries) if any(entries) else ()


def counts(values: Any, field: str, ids: Sequence[str]) -> np.ndarray:
    entries = per_station(values, field, len(ids))
    checked = [
        entry if type(entry) is int and 0 <= entry <= MAX_BIKES else whole_number(entry, f"station {id_!r}: {field}")
        for id_, entry in zip(ids, entries, strict=True)
    ]
    return read_only(np.array(checked, np.int64))


def position(pair: Any, owner: str, axes: tuple[str, str]) -> tuple[float, float]:
    if isinstance(pair, str) or not hasattr(pair, "__len__") or len(pair) != 2:
        raise InputError(f"{owner}: a position is a pair ({', '.join(axes)}), not {reprlib.repr(pair)}")
    bounds = (90, 180) if axes[0] == "lat" else (MAX_COST, MAX_COST)
    first, second = (
        float(number(value, f"{owner}: {axis}", least=-bound, most=bound))
        for value, axis, bound in zip(pair, axes, bounds, strict=True)
    )
    return first, second


def lat_lon(value: Any, owner: str) -> tuple[float, float]:
    if isinstance(value, Mapping):
        if set(value) != {"lat", "lon"}:
            raise InputError(f"{owner}: a position has exactly the keys lat and lon")
        value = value["lat"], value["lon"]
    return position(value, owner, ("lat", "lon"))


def positions(values: Any, axes: tuple[str, str], ids: Sequence[str]) -> np.ndarray | None:
    if values is None:
        return None
    entries = per_station(values, "_".join(axes), len(ids))
    pairs = [position(pair, f"station {id_!r}", axes) for id_, pair in zip(ids, entries, strict=True)]
    return read_only(np.array(pairs, np.float64).reshape(-1, 2))


def node_label(node: int, ids: Sequence[str]) -> str:
    if node > len(ids):
        return f"waypoint {node - len(ids)}"
    return f"station {ids[node - 1]!r}" if node else "the depot"


def leg_table(values: Any, field: str, ids: Sequence[str], waypoints: int = 0) -> np.ndarray | None:
    """A square table with a zero diagonal: int64 if it is whole and complete, else float64 with inf for no leg."""
    if values is None:
        return None
    if len(ids) > MAX_MATRIX_STATIONS:
        raise InputError(f"a {field} may cover at most {MAX_MATRIX_STATIONS:,} stations; give coordinates instead")
    shape_rule = _shape_rule(field, len(ids), waypoints)
    try:
        table = np.asarray(values)
        if table.dtype.kind == "O":
            table = table.astype(np.float64)
    except (TypeError, ValueError, OverflowError) as error:
        raise InputError(f"{shape_rule}, with a number or null in each cell: {error}") from error
    require_leg_shape(table, field, len(ids), waypoints)
    if table.dtype.kind not in "iuf":
        raise InputError(f"{shape_rule}, with a number or null in each cell, but it holds {table.dtype.name} values")
    can_change = table.flags.writeable or (isinstance(table.base, np.ndarray) and table.base.flags.writeable)
    if can_change or not table.flags.c_contiguous or table.dtype != np.int64 or table.diagonal().any():
        table = table.astype(np.int64 if table.dtype.kind == "i" else np.float64, order="C")
        np.fill_diagonal(table, 0)  # files often hold a huge number there
    if table.dtype.kind == "f":
        table[np.isnan(table)] = np.inf
    if table.min() < 0 or table.max() > MAX_COST:
        for origin, destination in np.argwhere((table < 0) | ((table > MAX_COST) & (table != np.inf)))[:1]:
            leg = f"{field} from {node_label(origin, ids)} to {node_label(destination, ids)}"
            number(table[origin, destination], f"{leg} (null if it cannot be driven)")
    if table.dtype.kind == "f" and table.max() < np.inf and (table == np.rint(table)).all():
        table = table.astype(np.int64)
    return read_only(table)


def require_leg_shape(table: np.ndarray, field: str, stations: int, waypoints: int) -> None:
    if table.shape != (1 + stations + waypoints,) * 2:
        raise InputError(f"{_shape_rule(field, stations, waypoints)}, but its shape is {table.shape}")


def _shape_rule(field: str, stations: int, waypoints: int) -> str:
    size, last = 1 + stations + waypoints, f", then {waypoints} waypoints" if waypoints else ""
    return f"{field} must be {size} x {size} (the depot first, then {stations} stations{last})"


def read_only(array: np.ndarray) -> np.ndarray:
    array.flags.writeable = False
    return array
