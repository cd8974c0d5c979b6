"""A plan joined to its instance: the one view of it that every output shows."""

from typing import NamedTuple

import numpy as np

from gpu_psmsbr.model.instance import Instance
from gpu_psmsbr.model.plan import Plan, Route, Stop, require_plan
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
    """One truck's visits: the start, numbered 0, then the route's stops, then the return."""

    truck: int
    route: Route
    visits: list[Visit]

    @property
    def stops(self) -> list[Visit]:
        return self.visits[1:-1]

    @property
    def bikes_moved(self) -> int:
        return sum(stop.pickup for stop in self.route.stops)


class OffTarget(NamedTuple):
    """A `Shortfall` with its station's name and position."""

    node: int
    station: str
    name: str
    position: list[float] | None
    surplus: int
    cause: str


class Totals(NamedTuple):
    """`seconds` is when the last truck is back, if the plan has times."""

    stops: int
    bikes_moved: int
    seconds: float | None


def instance_of(plan: Plan) -> Instance:
    require_plan(plan)
    if plan.instance is None:
        raise InputError("the plan does not know its instance: pass that to read_plan or Plan.from_dict")
    return plan.instance


def itineraries(plan: Plan) -> list[Itinerary]:
    """One for each truck that leaves the depot. A truck's number is its place in `plan.routes`, from 1."""
    instance = instance_of(plan)
    routes = enumerate(plan.routes, 1)
    return [Itinerary(truck, route, _visits(instance, route)) for truck, route in routes if route.stops]


def totals(trips: list[Itinerary]) -> Totals:
    last_return = max((trip.route.seconds for trip in trips if trip.route.seconds is not None), default=None)
    return Totals(sum(len(trip.stops) for trip in trips), sum(trip.bikes_moved for trip in trips), last_return)


def off_target(plan: Plan) -> list[OffTarget]:
    """The plan's shortfalls, largest first."""
    instance = instance_of(plan)
    found = []
    for item in sorted(plan.shortfalls, key=lambda item: -abs(item.surplus)):
        node = _node(instance, item.station)
        found.append(OffTarget(node, item.station, *_place(instance, node), item.surplus, item.cause))
    return found


def node_name(instance: Instance, node: int) -> str:
    return (instance.names[node - 1].strip() or f"Station {instance.ids[node - 1]}") if node else "Depot"


def map_positions(instance: Instance) -> np.ndarray | None:
    """Each node's (east, north). Longitudes run on past 180 degrees rather than jump to the far side of the map."""
    positions = instance.node_positions
    if positions is None or instance.lat_lon is None:
        return positions
    lat, lon = positions.T
    return np.column_stack([lon - 360 * np.round((lon - lon[1]) / 360), lat])


def _visits(instance: Instance, route: Route) -> list[Visit]:
    start = Stop(None, 0, 0, 0, None if route.seconds is None else 0.0)
    stops = [start, *route.stops, Stop(None, 0, 0, 0, route.seconds)]
    actions = ["start", *map(_action, route.stops), "return"]
    nodes = [_node(instance, stop.station) for stop in stops]
    legs = [0, *instance.travel_cost(nodes[:-1], nodes[1:]).tolist()]
    visits = []
    for k, (stop, action, node, leg) in enumerate(zip(stops, actions, nodes, legs, strict=True)):
        name, position = _place(instance, node)
        visits.append(Visit(k, action, node, name=name, position=position, leg=leg, **vars(stop)))
    return visits


def _action(stop: Stop) -> str:
    return "pick up" if stop.pickup else "drop off" if stop.dropoff else "pass"


def _node(instance: Instance, station: str | None) -> int:
    if station not in instance.node_of:
        raise InputError(f"the plan names station {station!r}, which its instance does not have")
    return instance.node_of[station]


def _place(instance: Instance, node: int) -> tuple[str, list[float] | None]:
    positions = instance.node_positions
    return node_name(instance, node), None if positions is None else positions[node].tolist()
