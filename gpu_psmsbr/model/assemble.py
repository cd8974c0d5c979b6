"""From each truck's nodes and quantities to a `Plan`."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from gpu_psmsbr.model.instance import Instance
from gpu_psmsbr.model.plan import Plan, Route, Shortfall, Stop


class Tour(NamedTuple):
    """One truck's stops, without the depot at either end. `takes` is positive for a pickup."""

    nodes: np.ndarray
    takes: np.ndarray


def assemble_plan(instance: Instance, tours: Sequence[Tour], **run: Any) -> Plan:
    """`run` holds the `Plan` fields that say how the tours were found."""
    routes = [_route(instance, tour) for tour in tours]
    surplus = instance.stocks.bikes - instance.stocks.target
    for tour in tours:
        np.subtract.at(surplus, tour.nodes, tour.takes)
    return Plan(
        routes=routes,
        cost=sum(route.cost for route in routes),
        unmet=int(abs(surplus[1:]).sum()),
        shortfalls=_shortfalls(instance, surplus),
        instance=instance,
        **run,
    )


def tours_of(instance: Instance, plan: Plan) -> list[Tour]:
    """The inverse of `assemble_plan`, for a plan whose stations are all the instance's."""
    return [
        Tour(
            np.array([instance.node_of[stop.station] for stop in route.stops], np.int64),
            np.array([stop.pickup - stop.dropoff for stop in route.stops], np.int64),
        )
        for route in plan.routes
    ]


def _is_timed(instance: Instance) -> bool:
    """Whether times mean anything: a bare matrix may be in any unit."""
    asked = instance.shift_seconds or instance.stop_seconds or instance.bike_seconds or instance.trucks > 1
    return bool(asked) or instance.durations is not None


def _route(instance: Instance, tour: Tour) -> Route:
    path = np.r_[0, tour.nodes, 0]
    times: list[Any] = [None] * (len(path) - 1)
    if _is_timed(instance):
        at_stops = instance.stop_seconds + instance.bike_seconds * abs(tour.takes).astype(np.float64)
        times = np.cumsum(instance.travel_seconds(path[:-1], path[1:]) + np.r_[0, at_stops]).round(3).tolist()
    ids = (None, *instance.ids)
    columns = zip(tour.nodes.tolist(), tour.takes.tolist(), np.cumsum(tour.takes).tolist(), times[:-1], strict=True)
    stops = [Stop(ids[node], max(take, 0), max(-take, 0), load, arrival) for node, take, load, arrival in columns]
    return Route(stops, instance.travel_cost(path[:-1], path[1:]).sum().item(), times[-1])


def _shortfalls(instance: Instance, surplus: np.ndarray) -> list[Shortfall]:
    """Blame a lack of bikes or room for as many bikes as no shift could mend, and time for the rest."""
    excess = int(instance.stocks.bikes.sum() - instance.stocks.target.sum())
    found = []
    for node in np.flatnonzero(surplus[1:]) + 1:
        off = int(surplus[node])
        lacking = min(off, excess) if off > 0 < excess else max(off, excess) if off < 0 > excess else 0
        excess -= lacking
        parts = ((lacking, "room" if off > 0 else "bikes"), (off - lacking, "time"))
        found += [Shortfall(instance.ids[node - 1], bikes, cause) for bikes, cause in parts if bikes]
    return found
