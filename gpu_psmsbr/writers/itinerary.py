"""A plan's routes joined to its instance: the one view of them that every output shows."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from gpu_psmsbr.model.instance import Instance
from gpu_psmsbr.model.plan import Plan, Route, Stop, require_plan
from gpu_psmsbr.model.truck import ResolvedTruck
from gpu_psmsbr.support.errors import InputError


class Visit(NamedTuple):
    """A line of a driver's sheet. `leg` is the cost of getting here from the line before."""

    number: int
    action: str
    node: int
    station: str | None
    name: str
    position: list[float] | None
    pickup: int
    dropoff: int
    load: int
    arrival: float | None
    leg: float


class Itinerary(NamedTuple):
    """One truck's visits: the start, numbered 0, then the route's stops, then the end. `number` counts from 1."""

    number: int
    truck: ResolvedTruck
    route: Route
    visits: list[Visit]

    @property
    def stops(self) -> list[Visit]:
        return self.visits[1:-1]

    @property
    def destinations(self) -> list[Visit]:
        """The visits, without an open end, which only repeats the last stop."""
        return self.visits[:-1] if self.truck.end is None else self.visits

    @property
    def bikes_moved(self) -> int:
        """Bikes that it starts or ends with count too, if they are handled."""
        return max(sum(stop.pickup for stop in self.route.stops), sum(stop.dropoff for stop in self.route.stops))

    @property
    def pause(self) -> Visit | None:
        """The break, with the number and the place of the visit before it; its `arrival` is when it begins."""
        if (begins := self.route.break_start) is None:
            return None
        before = self.visits[sum((stop.arrival or 0) <= begins for stop in self.stops)]
        return before._replace(action="break", pickup=0, dropoff=0, arrival=begins, leg=0)

    @property
    def lines(self) -> list[Visit]:
        """The visits and the break, in order."""
        if (pause := self.pause) is None:
            return self.visits
        return [*self.visits[: pause.number + 1], pause, *self.visits[pause.number + 1 :]]


class Totals(NamedTuple):
    """`seconds` is when the last truck is done, if the plan has times."""

    stops: int
    bikes_moved: int
    seconds: float | None


def instance_of(plan: Plan) -> Instance:
    require_plan(plan)
    if plan.instance is None:
        raise InputError("the plan does not know its instance: pass that to read_plan or Plan.from_dict")
    return plan.instance


def itineraries(plan: Plan) -> list[Itinerary]:
    """One for each truck that stops somewhere, or must drive to its end."""
    instance = instance_of(plan)
    found = []
    for number, route in enumerate(plan.routes, 1):
        truck = instance.resolved_trucks[min(number, instance.trucks) - 1]
        if route.stops or truck.end not in (None, truck.start):
            found.append(Itinerary(number, truck, route, _visits(instance, truck, route)))
    return found


def totals(trips: list[Itinerary]) -> Totals:
    last_done = max((trip.route.seconds for trip in trips if trip.route.seconds is not None), default=None)
    return Totals(sum(len(trip.stops) for trip in trips), sum(trip.bikes_moved for trip in trips), last_done)


def driven_line(instance: Instance, trip: Itinerary) -> np.ndarray:
    """The positions that the truck passes: along the streets where the instance knows them, else only its visits'."""
    positions = instance.node_positions
    assert positions is not None
    points = positions[[visit.node for visit in trip.destinations]]
    if instance.streets is None:
        return points
    legs = []
    for origin, destination in pairwise(map(tuple, points.tolist())):
        along = instance.streets.polyline(origin, destination)
        legs.append(np.array([origin, destination]) if along is None else along)
    line = np.vstack(legs)
    return line[np.r_[True, (line[1:] != line[:-1]).any(axis=1)]] if len(line) else points


def east_north(instance: Instance, positions: np.ndarray) -> np.ndarray:
    """For drawing. Longitudes run on past 180 degrees rather than jump to the far side of the map."""
    if instance.lat_lon is None:
        return positions
    lat, lon = positions.T
    return np.column_stack([lon - 360 * np.round((lon - instance.lat_lon[0, 1]) / 360), lat])


def node_of(instance: Instance, station: str | None) -> int:
    if station not in instance.node_of:
        raise InputError(f"the plan names station {station!r}, which its instance does not have")
    return instance.node_of[station]


def node_name(instance: Instance, node: int) -> str:
    if node > len(instance.ids):
        return "Position {:.5f}, {:.5f}".format(*instance.waypoints[node - len(instance.ids) - 1])
    return (instance.names[node - 1].strip() or f"Station {instance.ids[node - 1]}") if node else "Depot"


def node_position(instance: Instance, node: int) -> list[float] | None:
    return None if instance.node_positions is None else instance.node_positions[node].tolist()


def _visits(instance: Instance, truck: ResolvedTruck, route: Route) -> list[Visit]:
    nodes = truck.path([node_of(instance, stop.station) for stop in route.stops]).tolist()
    first, last = (instance.ids[node - 1] if 0 < node <= len(instance.ids) else None for node in (nodes[0], nodes[-1]))
    stops = [Stop(first, 0, 0, truck.load, None if route.seconds is None else 0.0), *route.stops]
    stops.append(Stop(last, 0, 0, stops[-1].load, route.seconds))
    actions = ["start", *map(_action, route.stops), "return" if truck.end == truck.start else "end"]
    legs = [0, *instance.travel_cost(nodes[:-1], nodes[1:]).tolist()]
    visits = []
    for k, (stop, action, node, leg) in enumerate(zip(stops, actions, nodes, legs, strict=True)):
        name, position = node_name(instance, node), node_position(instance, node)
        if action == "pass" and instance.required_visits[node]:
            action = "visit"
        visits.append(Visit(k, action, node, name=name, position=position, leg=leg, **vars(stop)))
    return visits


def _action(stop: Stop) -> str:
    return "pick up" if stop.pickup else "drop off" if stop.dropoff else "pass"
