"""From each truck's nodes and quantities to a `Plan`."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from gpu_psmsbr.model.instance import Instance
from gpu_psmsbr.model.plan import Plan, Route, Shortfall, Stop
from gpu_psmsbr.model.truck import ResolvedTruck


class Tour(NamedTuple):
    """One truck's stops, without its start and end. `takes` is positive for a pickup."""

    nodes: np.ndarray
    takes: np.ndarray


def assemble_plan(instance: Instance, tours: Sequence[Tour], **run: Any) -> Plan:
    """`tours[k]` is truck k's. `run` holds the `Plan` fields that say how the tours were found."""
    trucks = instance.resolved_trucks
    routes = [_route(instance, trucks[min(k, len(trucks) - 1)], tour) for k, tour in enumerate(tours)]
    stocks = final_stocks(instance, tours)
    return Plan(
        routes=routes,
        cost=sum(route.cost for route in routes),
        unmet=int(abs(instance.on_target.surplus(stocks)[1:]).sum()),
        penalty=instance.penalty_of(stocks[1:]),
        shortfalls=_shortfalls(instance, stocks),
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


def final_stocks(instance: Instance, tours: Sequence[Tour]) -> np.ndarray:
    """By node, up to the last station."""
    stocks = instance.stocks.bikes.copy()
    for tour in tours:
        np.subtract.at(stocks, tour.nodes, tour.takes)
    return stocks


def _is_timed(instance: Instance) -> bool:
    """Whether times mean anything: a bare matrix may be in any unit."""
    asked = (
        *(instance.has_shift, instance.stop_seconds, instance.bike_seconds, instance.trucks > 1),
        *(instance.start_time, instance.minimises_makespan, instance.resolved_trucks[0].break_seconds),
    )
    return (any(asked) and instance.has_times) or instance.durations is not None


def _route(instance: Instance, truck: ResolvedTruck, tour: Tour) -> Route:
    path = truck.path(tour.nodes)
    times: list[Any] = [None] * (len(path) - 1)
    break_start = None
    if _is_timed(instance):
        times, break_start = _timetable(instance, truck, path, tour.takes)
    ids, loads = (None, *instance.ids), truck.load + np.cumsum(tour.takes)
    columns = zip(tour.nodes.tolist(), tour.takes.tolist(), loads.tolist(), times[:-1], strict=True)
    stops = [Stop(ids[node], max(take, 0), max(-take, 0), load, arrival) for node, take, load, arrival in columns]
    return Route(stops, instance.travel_cost(path[:-1], path[1:]).sum().item(), times[-1], break_start)


def _timetable(
    instance: Instance, truck: ResolvedTruck, path: np.ndarray, takes: np.ndarray
) -> tuple[list[float], float | None]:
    """The arrival at each stop and at the end, and when the break starts: after the last stop done before it is due."""
    at_stops = instance.stop_seconds + instance.bike_seconds * abs(takes).astype(np.float64)
    arrivals = np.cumsum(instance.travel_seconds(path[:-1], path[1:]) + np.r_[0, at_stops])
    if truck.break_after_seconds is None or not truck.takes_break(arrivals[-1]):
        return arrivals.round(3).tolist(), None
    departures = arrivals[:-1] + at_stops
    done = int(sum(not truck.takes_break(departure) for departure in departures))
    start = departures[done - 1] if done else min(truck.break_after_seconds, arrivals[0])
    arrivals[done:] += truck.break_seconds
    return arrivals.round(3).tolist(), round(float(start), 3)


def _shortfalls(instance: Instance, stocks: np.ndarray) -> list[Shortfall]:
    """Blame a lack of bikes or room for as many bikes as no shift could mend, and the instance's limit for the rest."""
    surplus, excess = instance.on_target.surplus(stocks), instance.unavoidable_surplus
    is_content = instance.curves.least.surplus(stocks) == 0
    limits = {
        "time": instance.has_shift,
        "worth": instance.penalty_worth,
        "visits": instance.max_visits or not instance.depot.reloads,
        "": instance.format > 1,
    }
    limit = next((cause for cause, applies in limits.items() if applies), "time")
    found = []
    for node in np.flatnonzero(surplus[1:]) + 1:
        off = int(surplus[node])
        lacking = min(off, excess) if off > 0 < excess else max(off, excess) if off < 0 > excess else 0
        excess -= lacking
        lack = "room" if off > 0 else "bikes"
        parts = {lack: lacking}
        other = "worth" if is_content[node] else limit or lack
        parts[other] = parts.get(other, 0) + off - lacking
        found += [Shortfall(instance.ids[node - 1], bikes, cause) for cause, bikes in parts.items() if bikes]
    return found
