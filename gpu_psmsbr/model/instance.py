"""The problem to solve. Nodes number the depot 0, the stations from 1, and then the waypoints, as the matrix does."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple, Protocol

import numpy as np
from numpy.typing import ArrayLike

from gpu_psmsbr.model import validation
from gpu_psmsbr.model.depot import Depot as Depot
from gpu_psmsbr.model.depot import as_depot, depot_counts
from gpu_psmsbr.model.feasibility import require_feasible
from gpu_psmsbr.model.full_service import beyond_full_service, nothing_hinders_service
from gpu_psmsbr.model.geometry import great_circle_metres, median_lat_lon, planar_distance
from gpu_psmsbr.model.notes import StoredNote, checked_notes
from gpu_psmsbr.model.penalty import PenaltyCurves, StockRange, checked_goals, target_ranges
from gpu_psmsbr.model.plausibility import can_be_metres
from gpu_psmsbr.model.ranking import OBJECTIVES as OBJECTIVES
from gpu_psmsbr.model.ranking import Ranking
from gpu_psmsbr.model.truck import Location, ResolvedTruck, Truck, checked_trucks, resolve_truck
from gpu_psmsbr.model.validation import unless_none
from gpu_psmsbr.model.waypoints import checked_travel
from gpu_psmsbr.support.errors import InputError
from gpu_psmsbr.support.limits import MAX_STATIONS, MAX_STOPS

DEFAULT_SPEED_KMH = 18
_UNIT_A_SECOND_KMH = 3.6  # no truck is this slow: such a speed converts costs in another unit, on purpose
STATION_GOALS = ("target_min", "target_max", "priority", "penalty", "must_visit")
FORMAT_2_SETTINGS = ("max_visits", "objective", "start_time", "penalty_worth", "penalty_unit")


class Streets(Protocol):
    def polyline(self, origin: tuple[float, float], destination: tuple[float, float]) -> np.ndarray | None:
        """The (lat, lon) points of the drive between two nodes' positions; None if it is not known."""


class Stocks(NamedTuple):
    """Counts by node, up to the last station.

    In a range, `target` is the stock nearest to the station's bikes. The depot's is where full service would leave it.
    """

    bikes: np.ndarray
    target: np.ndarray
    capacity: np.ndarray


@dataclass(frozen=True, eq=False, init=False, repr=False)
class Instance:
    """Stations, trucks and travel costs. It never changes; `dataclasses.replace` makes a variant.

    Costs come from `matrix` (None, NaN or inf for a leg that cannot be driven), else from `lat_lon` as whole
    metres, else from `x_y`. Times come from `durations`, else from the costs as metres at `speed_kmh`.
    `matrix_in_metres` only makes outputs show costs as distances. `notes` holds what a reader assumed or left out.
    docs/formats.md explains the rest, which are keys of the instance JSON; a station's entry in `target` or in any
    of `target_min` to `must_visit` may be None. `streets` lets maps follow the roads, and is not stored.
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
    target_min: tuple[int | None, ...] | None = None
    target_max: tuple[int | None, ...] | None = None
    priority: np.ndarray | None = None
    penalty: tuple[np.ndarray | None, ...] | None = None
    must_visit: np.ndarray | None = None
    max_visits: int | None = None
    objective: str | None = None
    fleet: tuple[Truck, ...] | None = None
    waypoints: tuple[tuple[float, float], ...] = ()
    start_time: str | None = None
    penalty_worth: float | None = None
    penalty_unit: str | None = None
    aliases: tuple[Mapping[str, str], ...] = ()
    time_zone: str | None = None
    streets: Streets | None = None

    def __init__(
        self,
        bikes: ArrayLike,
        target: ArrayLike | Sequence[int | None] | None,
        capacity: ArrayLike,
        truck_capacity: int | None,
        matrix: ArrayLike | None = None,
        *,
        matrix_in_metres: bool = False,
        ids: Sequence[str] | None = None,
        names: Sequence[str | None] | None = None,
        lat_lon: ArrayLike | None = None,
        x_y: ArrayLike | None = None,
        depot: Depot | Mapping[str, Any] | None = None,
        trucks: int | None = None,
        shift_seconds: float | None = None,
        stop_seconds: float = 0,
        bike_seconds: float = 0,
        durations: ArrayLike | None = None,
        speed_kmh: float = DEFAULT_SPEED_KMH,
        name: str = "",
        notes: Sequence[str] = (),
        target_min: ArrayLike | Sequence[int | None] | None = None,
        target_max: ArrayLike | Sequence[int | None] | None = None,
        priority: ArrayLike | Sequence[float | None] | None = None,
        penalty: Sequence[ArrayLike | None] | None = None,
        must_visit: ArrayLike | Sequence[bool | None] | None = None,
        max_visits: int | None = None,
        objective: str | None = None,
        fleet: Sequence[Truck | Mapping[str, Any]] | None = None,
        waypoints: ArrayLike | None = None,
        start_time: str | None = None,
        penalty_worth: float | None = None,
        penalty_unit: str | None = None,
        aliases: Sequence[Mapping[str, str] | None] | None = None,
        time_zone: str | None = None,
        streets: Streets | None = None,
    ) -> None:
        bikes = validation.per_station(bikes, "bikes")
        count = validation.whole_number(len(bikes), "the number of stations", least=1, most=MAX_STATIONS)
        ids = validation.station_ids(ids, count)
        names = [""] * count if names is None else validation.per_station(names, "names", count)
        vars(self).update(
            checked_trucks(fleet, trucks, truck_capacity),
            bikes=validation.counts(bikes, "bikes", ids),
            capacity=validation.counts(capacity, "capacity", ids),
            matrix_in_metres=validation.true_or_false(matrix_in_metres, "matrix_in_metres"),
            ids=ids,
            names=tuple("" if text is None else str(text) for text in names),
            lat_lon=validation.positions(lat_lon, ("lat", "lon"), ids),
            x_y=validation.positions(x_y, ("x", "y"), ids),
            depot=as_depot(depot),
            shift_seconds=unless_none(validation.positive_number, shift_seconds, "shift_seconds"),
            stop_seconds=validation.number(stop_seconds, "stop_seconds"),
            bike_seconds=validation.number(bike_seconds, "bike_seconds"),
            speed_kmh=validation.positive_number(speed_kmh, "speed_kmh"),
            name="" if name is None else str(name),
            notes=checked_notes(notes),
            max_visits=unless_none(validation.whole_number, max_visits, "max_visits", least=1, most=MAX_STOPS),
            objective=unless_none(validation.one_of, objective, "objective", OBJECTIVES),
            start_time=unless_none(validation.clock_time, start_time, "start_time"),
            penalty_worth=unless_none(validation.positive_number, penalty_worth, "penalty_worth"),
            penalty_unit=str(penalty_unit) if penalty_unit else None,
            aliases=validation.aliases(aliases, ids),
            time_zone=str(time_zone) if time_zone else None,
            streets=streets,
        )
        goals = dict(zip(STATION_GOALS, (target_min, target_max, priority, penalty, must_visit), strict=True))
        tables = {"matrix": matrix, "durations": durations}
        vars(self).update(checked_goals(goals | {"target": target}, self.bikes, self.capacity, ids))
        vars(self).update(checked_travel(tables, waypoints, self.fleet or (), ids, self.lat_lon))
        require_feasible(self)

    def __repr__(self) -> str:
        return f"Instance({self.name!r}, {len(self.ids)} stations, {self.trucks} x {self.truck_capacity} bikes)"

    @cached_property
    def node_of(self) -> Mapping[str | None, int]:
        """The node of each station ID; None is the depot."""
        return {id_: node for node, id_ in enumerate((None, *self.ids))}

    @property
    def new_notes(self) -> list[str]:
        """Those that commands tell the user. A converted instance's own were told when it was converted."""
        return [note for note in self.notes if not isinstance(note, StoredNote)]

    @property
    def node_count(self) -> int:
        return 1 + len(self.ids) + len(self.waypoints)

    @cached_property
    def resolved_trucks(self) -> tuple[ResolvedTruck, ...]:
        """One for each route of a plan, with or without a `fleet`."""
        locations: tuple[Location, ...] = (None, *self.ids, *self.waypoints) if self.fleet else (None,)
        node_of = {location: node for node, location in enumerate(locations)}
        return tuple(
            resolve_truck(truck, number, self.truck_capacity, self.shift_seconds, node_of)
            for number, truck in enumerate(self.fleet or [Truck()] * self.trucks, 1)
        )

    @cached_property
    def stocks(self) -> Stocks:
        low, high = target_ranges(self.target, self.target_min, self.target_max, self.capacity)
        total = int(self.bikes.sum()) + sum(truck.load for truck in self.resolved_trucks)
        bikes, ending, room = depot_counts(self.depot, int(np.clip(total, low.sum(), high.sum())) - total)
        counts = np.r_[bikes, self.bikes], np.r_[ending, self.bikes.clip(low, high)], np.r_[room, self.capacity]
        return Stocks(*map(validation.read_only, counts))

    @cached_property
    def on_target(self) -> StockRange:
        """By node, the final stocks that add nothing to `Plan.unmet`: at the depot, any."""
        low, high = target_ranges(self.target, self.target_min, self.target_max, self.capacity)
        return StockRange(np.r_[0, low], np.r_[self.stocks.capacity[0], high])

    @cached_property
    def curves(self) -> PenaltyCurves:
        priority = np.r_[0, np.ones(len(self.ids)) if self.priority is None else self.priority]
        tables = {node: table for node, table in enumerate(self.penalty or (), 1) if table is not None}
        return PenaltyCurves(self.stocks.capacity, self.on_target, priority, tables)

    @cached_property
    def required_visits(self) -> np.ndarray:
        """`must_visit`, by node."""
        return np.r_[False, np.zeros(len(self.ids), bool) if self.must_visit is None else self.must_visit]

    def penalty_of(self, final_stocks: ArrayLike) -> float:
        """The penalty, if the stations end with these stocks (one for each station, none for the depot)."""
        total = float(self.curves.at(np.arange(1, len(self.ids) + 1), final_stocks).sum())
        return int(total) if self.curves.is_whole else total

    @cached_property
    def ranking(self) -> Ranking:
        return Ranking(self.trucks, self.has_shift, self.objective, self.penalty_worth, self.speed_kmh / 3.6)

    def rank(self, penalty: float, makespan: float, cost: float) -> tuple[float, float, float]:
        return self.ranking.rank(penalty, makespan, cost)

    @cached_property
    def has_shift(self) -> bool:
        return any(truck.shift_seconds is not None for truck in self.resolved_trucks)

    @cached_property
    def has_missing_legs(self) -> bool:
        return self.matrix is not None and bool(self.matrix.max() == np.inf)

    @cached_property
    def has_times(self) -> bool:
        """False if driving times would come from costs that the coordinates show not to be metres."""
        if self.durations is not None or self.matrix is None or self.lat_lon is None:
            return True
        return self.speed_kmh <= _UNIT_A_SECOND_KMH or can_be_metres(self.matrix, self.lat_lon, self.matrix_in_metres)

    @property
    def minimises_makespan(self) -> bool:
        return self.ranking.minimises_makespan

    @property
    def format(self) -> int:
        """Of its JSON, and of its plans'."""
        added = (getattr(self, name) for name in (*STATION_GOALS, *FORMAT_2_SETTINGS, "fleet"))
        return 1 if self.depot.reloads and all(value is None for value in added) else 2

    @property
    def fewest_stops(self) -> int:
        """That full service needs."""
        largest = max(truck.capacity for truck in self.resolved_trucks)
        stops = -(-abs(self.stocks.bikes - self.stocks.target) // largest)
        return int(np.maximum(stops, self.required_visits).sum())

    @cached_property
    def unavoidable_surplus(self) -> int:
        """Bikes with nowhere to be on target however long the trucks work; negative for bikes that are lacking."""
        trucks = self.resolved_trucks
        total = int(self.stocks.bikes.sum()) + sum(truck.load for truck in trucks)
        room = int(self.on_target.high.sum()) + sum(truck.capacity for truck in trucks if truck.may_end_loaded)
        return total - min(max(total, int(self.on_target.low.sum())), room)

    @property
    def unavoidable_unmet(self) -> int:
        return abs(self.unavoidable_surplus)

    @cached_property
    def demands_service(self) -> bool:
        """Whether nothing stands in the trucks' way, so that a valid plan leaves only `unavoidable_unmet` bikes."""
        return nothing_hinders_service(self)

    @cached_property
    def is_full_service(self) -> bool:
        """Whether the problem is the shortest route on which one truck brings every station to an exact target."""
        return not beyond_full_service(self)

    @cached_property
    def node_positions(self) -> np.ndarray | None:
        """`lat_lon`, or else `x_y`, between the depot's position and the waypoints; None without coordinates."""
        depot = self.depot
        stations, home = (
            (self.x_y, (depot.x, depot.y)) if self.lat_lon is None else (self.lat_lon, (depot.lat, depot.lon))
        )
        if stations is None:
            return None
        median = np.median(stations, axis=0) if self.lat_lon is None else median_lat_lon(stations)
        return validation.read_only(
            np.vstack([median if home[0] is None else np.array(home), stations, *self.waypoints])
        )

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


def require_instance(instance: object) -> None:
    if not isinstance(instance, Instance):
        raise InputError(f"expected an Instance, not a {type(instance).__name__}; read() makes one from a file")
