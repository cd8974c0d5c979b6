"""The problem to solve. Nodes number the depot 0 and the stations from 1, as the matrix does."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from gpu_psmsbr.model import validation
from gpu_psmsbr.model.geometry import great_circle_metres, median_lat_lon, planar_distance
from gpu_psmsbr.support.errors import InputError
from gpu_psmsbr.support.limits import MAX_STATIONS, MAX_STOPS, MAX_TOTAL_BIKES, MAX_TRUCKS

DEFAULT_SPEED_KMH = 18


@dataclass(frozen=True, kw_only=True)
class Depot:
    """Where the trucks start and end.

    Without a position it lies at the stations' median. Without `bikes` (spare stock) and `capacity` (room)
    it supplies or takes exactly the difference between all targets and all bikes.
    """

    lat: float | None = None
    lon: float | None = None
    x: float | None = None
    y: float | None = None
    bikes: int | None = None
    capacity: int | None = None

    def __post_init__(self) -> None:
        for axes in (("lat", "lon"), ("x", "y")):
            pair = [getattr(self, axis) for axis in axes]
            if pair != [None, None]:
                vars(self).update(zip(axes, validation.position(pair, "the depot", axes), strict=True))
        for name in ("bikes", "capacity"):
            if (value := getattr(self, name)) is not None:
                vars(self)[name] = validation.whole_number(value, f"the depot: {name}", most=MAX_TOTAL_BIKES)


class Stocks(NamedTuple):
    """Counts by node. The depot has no target of its own: its entry is where full service would leave it."""

    bikes: np.ndarray
    target: np.ndarray
    capacity: np.ndarray


@dataclass(frozen=True, eq=False, init=False, repr=False)
class Instance:
    """Stations, trucks and travel costs. It never changes; `dataclasses.replace` makes a variant.

    Costs come from `matrix` (None, NaN or inf for a leg that cannot be driven), else from `lat_lon` as whole
    metres, else from `x_y`. Times come from `durations`, else from the costs as metres at `speed_kmh`.
    `matrix_in_metres` only makes outputs show costs as distances. `notes` holds what a reader assumed or left out.
    The fields are public; what is derived from them is not.
    """

    bikes: np.ndarray
    target: np.ndarray
    capacity: np.ndarray
    truck_capacity: int
    matrix: np.ndarray | None
    matrix_in_metres: bool
    ids: tuple[str, ...]
    names: tuple[str, ...]
    lat_lon: np.ndarray | None
    x_y: np.ndarray | None
    depot: Depot
    trucks: int
    shift_seconds: float | None
    stop_seconds: float
    bike_seconds: float
    durations: np.ndarray | None
    speed_kmh: float
    name: str
    notes: tuple[str, ...]

    def __init__(
        self,
        bikes: ArrayLike,
        target: ArrayLike,
        capacity: ArrayLike,
        truck_capacity: int,
        matrix: ArrayLike | None = None,
        *,
        matrix_in_metres: bool = False,
        ids: Sequence[str] | None = None,
        names: Sequence[str | None] | None = None,
        lat_lon: ArrayLike | None = None,
        x_y: ArrayLike | None = None,
        depot: Depot | Mapping[str, Any] | None = None,
        trucks: int = 1,
        shift_seconds: float | None = None,
        stop_seconds: float = 0,
        bike_seconds: float = 0,
        durations: ArrayLike | None = None,
        speed_kmh: float = DEFAULT_SPEED_KMH,
        name: str = "",
        notes: Sequence[str] = (),
    ) -> None:
        bikes = validation.per_station(bikes, "bikes")
        count = validation.whole_number(len(bikes), "the number of stations", least=1, most=MAX_STATIONS)
        ids = validation.station_ids(ids, count)
        names = [""] * count if names is None else validation.per_station(names, "names", count)
        vars(self).update(
            bikes=validation.counts(bikes, "bikes", ids),
            target=validation.counts(target, "target", ids),
            capacity=validation.counts(capacity, "capacity", ids),
            truck_capacity=validation.whole_number(truck_capacity, "truck_capacity", least=1),
            matrix=validation.leg_table(matrix, "matrix", ids),
            matrix_in_metres=validation.true_or_false(matrix_in_metres, "matrix_in_metres"),
            ids=ids,
            names=tuple("" if text is None else str(text) for text in names),
            lat_lon=validation.positions(lat_lon, ("lat", "lon"), ids),
            x_y=validation.positions(x_y, ("x", "y"), ids),
            depot=_as_depot(depot),
            trucks=validation.whole_number(trucks, "trucks", least=1, most=MAX_TRUCKS),
            shift_seconds=None if shift_seconds is None else validation.positive_number(shift_seconds, "shift_seconds"),
            stop_seconds=validation.number(stop_seconds, "stop_seconds"),
            bike_seconds=validation.number(bike_seconds, "bike_seconds"),
            durations=validation.leg_table(durations, "durations", ids),
            speed_kmh=validation.positive_number(speed_kmh, "speed_kmh"),
            name="" if name is None else str(name),
            notes=(notes,) if isinstance(notes, str) else tuple(map(str, notes or ())),
        )
        self._check_stocks()
        self._check_travel()

    def __repr__(self) -> str:
        return f"Instance({self.name!r}, {len(self.ids)} stations, {self.trucks} x {self.truck_capacity} bikes)"

    @cached_property
    def node_of(self) -> Mapping[str | None, int]:
        """The node of each station ID; None is the depot."""
        return {id_: node for node, id_ in enumerate((None, *self.ids))}

    @cached_property
    def stocks(self) -> Stocks:
        shortfall = int(self.target.sum() - self.bikes.sum())
        bikes = max(shortfall, 0) if self.depot.bikes is None else self.depot.bikes
        if self.depot.bikes is None and self.depot.capacity is not None:
            bikes = min(bikes, self.depot.capacity)
        room = bikes + max(-shortfall, 0) if self.depot.capacity is None else self.depot.capacity
        ending = min(max(bikes - shortfall, 0), room)
        counts = np.r_[bikes, self.bikes], np.r_[ending, self.target], np.r_[room, self.capacity]
        return Stocks(*map(validation.read_only, counts))

    @property
    def fewest_stops(self) -> int:
        """That full service needs."""
        return int((-(-abs(self.stocks.bikes - self.stocks.target) // self.truck_capacity)).sum())

    @property
    def unavoidable_unmet(self) -> int:
        """Bikes that stay off target however long the trucks work, for lack of stock or room at the depot."""
        return abs(int(self.stocks.target.sum() - self.stocks.bikes.sum()))

    @property
    def is_full_service(self) -> bool:
        """Whether one truck, with no shift, brings every station to its target."""
        return self.trucks == 1 and self.shift_seconds is None and self.unavoidable_unmet == 0

    @cached_property
    def node_positions(self) -> np.ndarray | None:
        """`lat_lon`, or else `x_y`, with the depot's position first; None without coordinates."""
        depot = self.depot
        stations, home = (
            (self.x_y, (depot.x, depot.y)) if self.lat_lon is None else (self.lat_lon, (depot.lat, depot.lon))
        )
        if stations is None:
            return None
        median = np.median(stations, axis=0) if self.lat_lon is None else median_lat_lon(stations)
        return validation.read_only(np.vstack([median if home[0] is None else np.array(home), stations]))

    def travel_cost(self, origins: ArrayLike, destinations: ArrayLike) -> np.ndarray:
        """The cost of the legs between nodes, broadcast together; inf where there is no leg."""
        origins, destinations = np.asarray(origins, np.intp), np.asarray(destinations, np.intp)
        if self.matrix is not None:
            return self.matrix[origins, destinations]
        points = self.node_positions
        assert points is not None
        if self.lat_lon is None:
            return planar_distance(points[origins], points[destinations])
        return np.rint(great_circle_metres(points[origins], points[destinations])).astype(np.int64)

    def travel_seconds(self, origins: ArrayLike, destinations: ArrayLike) -> np.ndarray:
        """The driving time of the legs between nodes, broadcast together."""
        if self.durations is not None:
            return self.durations[np.asarray(origins, np.intp), np.asarray(destinations, np.intp)]
        return self.travel_cost(origins, destinations) / (self.speed_kmh / 3.6)

    def _check_stocks(self) -> None:
        stocks = self.stocks
        for field, values in (("target", stocks.target), ("bikes", stocks.bikes)):
            for node in np.flatnonzero(values > stocks.capacity)[:1]:
                owner = validation.node_label(node, self.ids)
                raise InputError(f"{owner}: {field} {values[node]} is above its capacity {stocks.capacity[node]}")
            validation.number(values[1:].sum(), f"{field}, summed over the stations,", most=MAX_TOTAL_BIKES)
        if (stops := self.fewest_stops) > MAX_STOPS:
            raise InputError(f"truck_capacity {self.truck_capacity} needs {stops:,} stops; the limit is {MAX_STOPS:,}")

    def _check_travel(self) -> None:
        if self.matrix is None and self.node_positions is None:
            raise InputError("there are no travel costs: give a matrix, or each station's lat and lon, or x and y")
        if self.matrix is None and self.lat_lon is None and self.depot.x is None and self.depot.lat is not None:
            raise InputError("the depot has lat and lon, but the stations have x and y")
        if self.matrix is None and self.lat_lon is not None and self.depot.lat is None and self.depot.x is not None:
            raise InputError("the depot has x and y, but the stations have lat and lon")
        if self.durations is not None and self.durations.max() == np.inf:
            drivable = np.True_ if self.matrix is None else np.isfinite(self.matrix)
            for origin, destination in np.argwhere(np.isinf(self.durations) & drivable)[:1]:
                start, end = (validation.node_label(node, self.ids) for node in (origin, destination))
                raise InputError(f"durations has no time from {start} to {end}; make that leg null in the matrix too")
        if self.matrix is not None and self.matrix.max() == np.inf:
            needed = self.stocks.bikes != self.stocks.target
            for legs, direction in ((np.isfinite(self.matrix), "in from"), (np.isfinite(self.matrix).T, "out to")):
                if cut_off := [validation.node_label(k, self.ids) for k in _unreached(needed, legs)]:
                    listed = ", ".join(cut_off[:10]) + (f" and {len(cut_off) - 10} more" if len(cut_off) > 10 else "")
                    raise InputError(f"{listed}: unreachable, the matrix has no way {direction} the depot")


def require_instance(instance: object) -> None:
    if not isinstance(instance, Instance):
        raise InputError(f"expected an Instance, not a {type(instance).__name__}; read() makes one from a file")


def _unreached(needed: np.ndarray, legs: np.ndarray) -> list[int]:
    reached = frontier = np.arange(len(legs)) == 0
    while frontier.any():
        frontier = legs[frontier].any(axis=0) & ~reached
        reached = reached | frontier
    return np.flatnonzero(needed & ~reached).tolist()


def _as_depot(depot: Depot | Mapping[str, Any] | None) -> Depot:
    if depot is None or isinstance(depot, Depot):
        return depot or Depot()
    known = [field.name for field in fields(Depot)]
    if not isinstance(depot, Mapping) or not set(depot) <= set(known):
        raise InputError(f"depot must be a Depot, or a mapping with keys among {', '.join(known)}")
    return Depot(**depot)
