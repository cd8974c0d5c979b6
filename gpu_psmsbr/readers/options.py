"""The keywords of `read`."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from gpu_psmsbr.readers.headers import FIELDS
from gpu_psmsbr.support.errors import InputError

FilePath = str | os.PathLike[str]
ROUNDINGS = ("floor", "nearest")
DECIMAL_MARKS = (".", ",")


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

    def __post_init__(self) -> None:
        for name in ("sheet", "encoding", "rounding", "decimal"):
            if not isinstance(value := getattr(self, name), str | None) or "\0" in (value or ""):
                raise InputError(f"{name} must be text")
        for name, choices in (("rounding", ROUNDINGS), ("decimal", DECIMAL_MARKS)):
            if getattr(self, name) not in (None, *choices):
                raise InputError(f"{name} must be {' or '.join(map(repr, choices))}, not {getattr(self, name)!r}")
        for name in ("matrix", "durations", "roads"):
            if not isinstance(getattr(self, name), str | os.PathLike | None):
                raise InputError(f"{name} must be the path of a file")
        if not isinstance(self.columns, Mapping | None):
            raise InputError("columns must map fields to headers, such as {'bikes': 'Stock'}")
        for field in self.columns or ():
            if field not in FIELDS:
                raise InputError(f"--column: there is no field {field!r}; the fields are {', '.join(FIELDS)}")
        if self.matrix is not None and self.roads is not None:
            raise InputError("--matrix and --roads both give the travel costs: choose one")
        if self.durations is not None and self.speed_kmh is not None:
            raise InputError("--durations and --speed both give the travel times: choose one")

    def given(self, *names: str) -> dict[str, Any]:
        return {name: getattr(self, name) for name in names if getattr(self, name) is not None}
