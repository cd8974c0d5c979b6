"""The keywords of `read`."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from gpu_psmsbr.model import validation
from gpu_psmsbr.readers.headers import FIELDS, GOAL_FIELDS
from gpu_psmsbr.readers.units import METRES, SECONDS
from gpu_psmsbr.support.errors import InputError

FilePath = str | os.PathLike[str]
ROUNDINGS = ("floor", "nearest")
DECIMAL_MARKS = (".", ",")
RULES = ("published",)
MATRIX_UNITS = (*METRES, *SECONDS)
DURATIONS_UNITS = tuple(SECONDS)
TRIP_OPTIONS = ("hours", "days", "time_zone", "trips_time_zone", "date_order", "failure_worth")
_TRIP_FIELDS = ("start_time", "end_time", "start_station", "end_station")
_CHOICES = {
    "rounding": ROUNDINGS,
    "decimal": DECIMAL_MARKS,
    "rules": RULES,
    "matrix_unit": MATRIX_UNITS,
    "durations_unit": DURATIONS_UNITS,
}
_RIVALS = {
    ("matrix", "roads"): "the travel costs",
    ("durations", "speed_kmh"): "the travel times",
    ("trips", "targets"): "what each station should hold",
    ("trips", "tolerance"): "what a bike is worth",
    ("trips", "weigh_by_need"): "what a bike is worth",
}


@dataclass(frozen=True, kw_only=True)
class Options:
    """None leaves a matter to the source. docs/inputs.md explains each."""

    truck_capacity: int | None = None
    trucks: int | None = None
    shift_seconds: float | None = None
    stop_seconds: float | None = None
    bike_seconds: float | None = None
    speed_kmh: float | None = None
    depot: Sequence[float] | str | None = None
    depot_bikes: int | None = None
    depot_capacity: int | None = None
    targets: Any = None
    tolerance: int | None = None
    area: Sequence[float] | None = None
    matrix: FilePath | None = None
    durations: FilePath | None = None
    roads: FilePath | None = None
    columns: Mapping[str, str] | None = None
    sheet: str | None = None
    encoding: str | None = None
    decimal: str | None = None
    alpha: int | None = None
    rounding: str | None = None
    rules: str | None = None
    fleet: Any = None
    objective: str | None = None
    max_visits: int | None = None
    start_time: str | None = None
    weigh_by_need: bool | None = None
    skip: Any = None
    skip_closed: bool | None = None
    matrix_unit: str | None = None
    durations_unit: str | None = None
    trips: Any = None
    hours: Any = None
    days: Any = None
    time_zone: str | None = None
    trips_time_zone: str | None = None
    date_order: str | None = None
    failure_worth: float | None = None

    def __post_init__(self) -> None:
        for name in ("sheet", "encoding", *_CHOICES):
            if not isinstance(value := getattr(self, name), str | None) or "\0" in (value or ""):
                raise InputError(f"{name} must be text")
        for name, choices in _CHOICES.items():
            if getattr(self, name) not in (None, *choices):
                raise InputError(f"{name} must be {' or '.join(map(repr, choices))}, not {getattr(self, name)!r}")
        for name in ("matrix", "durations", "roads"):
            if not isinstance(getattr(self, name), str | os.PathLike | None):
                raise InputError(f"{name} must be the path of a file")
        for name in ("weigh_by_need", "skip_closed"):
            if getattr(self, name) is not None:
                vars(self)[name] = validation.true_or_false(getattr(self, name), name) or None
        if not isinstance(self.columns, Mapping | None):
            raise InputError("columns must map fields to headers, such as {'bikes': 'Stock'}")
        for field in self.columns or ():
            if field not in (*FIELDS, *_TRIP_FIELDS):
                raise InputError(
                    f"--column: there is no field {field!r}; the fields are {', '.join(FIELDS + _TRIP_FIELDS)}"
                )
        for pair, matter in _RIVALS.items():
            if len(self.given(*pair)) == 2:
                raise InputError(f"{' and '.join(map(flag_of, pair))} both give {matter}: choose one")

    def given(self, *names: str) -> dict[str, Any]:
        return {name: getattr(self, name) for name in names if getattr(self, name) is not None}

    def table_columns(self) -> dict[str, str]:
        """`columns` without the fields of trips. A list of headers is their sum."""
        return {
            field: "+".join(map(str, header)) if isinstance(header, list | tuple) else str(header)
            for field, header in (self.columns or {}).items()
            if field not in _TRIP_FIELDS
        }

    def station_columns(self) -> dict[str, str]:
        """Those meant for the source: with --targets, that table has the goals, and may have the IDs."""
        meant_for_targets = () if self.targets is None else ("id", *GOAL_FIELDS)
        return {field: header for field, header in self.table_columns().items() if field not in meant_for_targets}


def flag_of(keyword: str) -> str:
    return {"speed_kmh": "--speed", "columns": "--column"}.get(keyword, f"--{keyword.replace('_', '-')}")
