"""An instance in the making, with the record of what was assumed and left out."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from gpu_psmsbr.model.instance import Depot, Instance
from gpu_psmsbr.readers.phrases import counted, listing
from gpu_psmsbr.support.errors import InputError


class StationsLeftOutWarning(UserWarning):
    """The source lists stations that the instance lacks; `Instance.notes` says the same."""


@dataclass(slots=True)
class Station:
    """`room` is the most bikes it can hold now; `docks` is its nominal size. None is unknown.

    `aliases` holds what other files may call it, by kind: "short_name", "legacy_id" and the like.
    """

    id: str
    bikes: int
    target: int | None = None
    room: int | None = None
    docks: int | None = None
    name: str = ""
    lat_lon: tuple[float, float] | None = None
    x_y: tuple[float, float] | None = None
    target_min: int | None = None
    target_max: int | None = None
    priority: float | None = None
    penalty: Sequence[float] | None = None
    must_visit: bool = False
    aliases: dict[str, str] = field(default_factory=dict)


class TravelTable(NamedTuple):
    """A square table of costs or times. `labels` holds each row's station ID (None: the depot), if it has any."""

    values: np.ndarray
    where: str
    labels: Sequence[str | None] | None = None
    lat_lon: np.ndarray | None = None
    in_metres: bool = False


@dataclass
class Draft:
    """`listed` has every ID of the source in its order, left out or not. `settings` are keywords of `Instance`.

    `is_exact` marks a source that defines the whole problem, so that its defaults need no note.
    """

    stations: list[Station] = field(default_factory=list)
    listed: list[str | None] = field(default_factory=list)
    settings: dict[str, Any] = field(default_factory=dict)
    depot: dict[str, Any] = field(default_factory=dict)
    depot_station: Station | None = None
    legs: dict[str, TravelTable] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    omissions: list[str] = field(default_factory=list)
    time_zone: str | None = None
    is_exact: bool = False
    is_pdtsp: bool = False

    def leave_out(self, ids: Sequence[str], reason: str, *, on_request: bool = False) -> None:
        """Unless the user asked for it, every one is named, and `omissions` gets the line too."""
        if not ids:
            return
        gone = set(ids)
        self.stations = [station for station in self.stations if station.id not in gone]
        self.notes.append(
            f"left out {counted(len(ids), 'station')} {reason}: {listing(ids, 5 if on_request else None)}"
        )
        if not on_request:
            self.omissions.append(self.notes[-1])

    def warn(self, text: str) -> None:
        """A note that outputs show before the others, since the plan may answer the wrong question."""
        self.notes.append(f"warning: {text}")

    def note_stations(self, ids: Sequence[str], remark: str) -> None:
        if ids:
            self.notes.append(f"{counted(len(ids), 'station')} {remark}: {listing(ids, 5)}")

    def require_stations(self) -> None:
        if not self.stations:
            raise InputError("; ".join(["there are no stations to plan for", *self.omissions])[:1000])

    def positions(self, axes: str) -> np.ndarray | None:
        """The stations' "lat_lon" or "x_y"; either all of them have it, or none."""
        if not self.stations or getattr(self.stations[0], axes) is None:
            return None
        return np.array([getattr(station, axes) for station in self.stations], np.float64)

    def put_depot_at(self, station: Station) -> None:
        self.depot_station = station
        self.depot["lat"], self.depot["lon"] = station.lat_lon or (None, None)
        self.depot["x"], self.depot["y"] = station.x_y or (None, None)

    def build(self) -> Instance:
        counts: list[Any] = [[getattr(each, name) for each in self.stations] for name in ("bikes", "target", "room")]
        return Instance(
            *counts,
            ids=[station.id for station in self.stations],
            names=[station.name for station in self.stations],
            lat_lon=self.positions("lat_lon"),
            x_y=self.positions("x_y"),
            depot=Depot(**self.depot),
            notes=list(dict.fromkeys(self.notes)),
            **self.settings,
        )
