"""An instance in the making, with the record of what was assumed and left out."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from gpu_psmsbr.model.instance import STATION_GOALS, Depot, Instance
from gpu_psmsbr.model.truck import Truck, checked_fleet
from gpu_psmsbr.readers.phrases import counted, listing
from gpu_psmsbr.support.errors import InputError


class StationsLeftOutWarning(UserWarning):
    """The source lists stations that the instance lacks; `Instance.notes` says the same."""


@dataclass(slots=True)
class Station:
    """`room` is the most bikes it can hold now; `docks` is its nominal size. None is unknown.

    `aliases` holds what other files may call it, by kind: "short_name", "legacy_id" and the like.
    `closure` says why riders cannot count on it, in words that follow "3 stations". `silent_days` is the age of its
    last report.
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
    closure: str = ""
    silent_days: float = 0
    broken_bikes: int = 0

    @property
    def has_goal(self) -> bool:
        return any(goal is not None for goal in (self.target, self.target_min, self.target_max, self.penalty))

    @property
    def working_docks(self) -> int | None:
        """The room, without the bikes that stand beside an overfull station."""
        return self.docks if self.room is not None and self.docks and self.bikes > self.docks else self.room


class SnappedPoints(NamedTuple):
    """Where a router put each point of its table, and how far it moved it to get there (NaN if it does not say)."""

    lat_lon: np.ndarray
    moved_metres: np.ndarray


class TravelTable(NamedTuple):
    """A square table of costs or times. `labels` holds each row's station ID (None: the depot), if it has any."""

    values: np.ndarray
    where: str
    labels: Sequence[str | None] | None = None
    snapped: SnappedPoints | None = None
    in_metres: bool = False
    in_seconds: bool = False


@dataclass
class Draft:
    """`listed` has every ID of the source in its order, left out or not. `settings` are keywords of `Instance`.

    `is_exact` marks a source that defines the whole problem, so that its defaults need no note.
    Without `has_stocks` it only gives the bikes to move. `heeded` names the options that had an effect, of those
    that only some sources have a use for.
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
    is_benchmark: bool = False
    has_stocks: bool = True
    heeded: set[str] = field(default_factory=set)

    @property
    def trucks(self) -> Sequence[Truck]:
        """Those of a fleet that lists them one by one."""
        return checked_fleet(self.settings["fleet"]) if "fleet" in self.settings else ()

    @property
    def bikes_on_board(self) -> int:
        return sum(truck.load for truck in self.trucks)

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

    def warn_of_file(self, where: str, text: str) -> None:
        """A converted instance has said it already, of the file that it was made from."""
        if not any(note.endswith(text) for note in self.notes):
            self.warn(f"{where}: {text}")

    def warn_stations(self, ids: Sequence[str], remark: str) -> None:
        if ids:
            self.warn(f"{counted(len(ids), 'station')} {remark}: {listing(ids, 5)}")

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
        columns: dict[str, Any] = {
            name: [getattr(station, name) for station in self.stations]
            for name in ("bikes", "target", "aliases", *STATION_GOALS)
        }
        return Instance(
            capacity=[station.room or 0 for station in self.stations],
            ids=[station.id for station in self.stations],
            names=[station.name for station in self.stations],
            lat_lon=self.positions("lat_lon"),
            x_y=self.positions("x_y"),
            depot=Depot(**self.depot),
            notes=list(dict.fromkeys(self.notes)),
            time_zone=self.time_zone,
            **columns,
            **self.settings,
        )
