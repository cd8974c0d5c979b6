"""Replays a plan stop by stop. It shares no logic with the search."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping
from itertools import accumulate
from typing import Any

from gpu_psmsbr.model.instance import Instance, require_instance
from gpu_psmsbr.model.plan import Plan, Route
from gpu_psmsbr.model.validation import node_label


def check(instance: Instance, plan: Plan | Mapping[str, Any]) -> list[str]:
    """Every way in which `plan` (a `Plan` or its dict) breaks the rules; empty for a valid plan.

    Times are worked out afresh from the stops; those that the plan states are not judged.
    """
    require_instance(instance)
    if not isinstance(plan, Plan):
        plan = Plan.from_dict(plan)
    unknown = [
        f"route {truck}, stop {k}: the instance has no station {stop.station!r}"
        for truck, route in enumerate(plan.routes, 1)
        for k, stop in enumerate(route.stops, 1)
        if stop.station not in instance.node_of
    ]
    return unknown or list(_violations(instance, plan))


def _violations(instance: Instance, plan: Plan) -> Iterator[str]:
    if len(plan.routes) > instance.trucks:
        yield f"the plan has {len(plan.routes)} routes, but there are {instance.trucks} trucks"
    stock = instance.stocks.bikes.tolist()
    cost = 0
    for truck, route in enumerate(plan.routes, 1):
        path = [0, *(instance.node_of[stop.station] for stop in route.stops), 0]
        legs = instance.travel_cost(path[:-1], path[1:]).tolist()
        cost += sum(legs)
        yield from _handling(instance, route, f"route {truck}", stock)
        yield from _driving(instance, route, f"route {truck}", path, legs)
    yield from _reliance_on_timing(instance, plan)
    yield from _service(instance, plan, stock)
    if not math.isclose(cost, plan.cost, rel_tol=1e-9):
        yield f"the cost is {cost}, but the plan says {plan.cost}"


def _handling(instance: Instance, route: Route, where: str, stock: list[int]) -> Iterator[str]:
    room = instance.stocks.capacity.tolist()
    load = 0
    for k, stop in enumerate(route.stops, 1):
        node = instance.node_of[stop.station]
        load += stop.pickup - stop.dropoff
        stock[node] -= stop.pickup - stop.dropoff
        if min(stop.pickup, stop.dropoff) != 0:
            yield f"{where}, stop {k}: one of pickup and dropoff must be 0, and neither negative"
        if not 0 <= load <= instance.truck_capacity:
            yield f"{where}, stop {k}: the load is {load}, outside 0 to {instance.truck_capacity}"
        if load != stop.load:
            yield f"{where}, stop {k}: the load is {load}, but the plan says {stop.load}"
        if not 0 <= stock[node] <= room[node]:
            yield f"{where}, stop {k}: {node_label(node, instance.ids)} holds {stock[node]}, outside 0 to {room[node]}"
    if load:
        yield f"{where} ends with {load} bikes on board"


def _driving(instance: Instance, route: Route, where: str, path: list[int], legs: list[float]) -> Iterator[str]:
    for origin, destination, leg in zip(path[:-1], path[1:], legs, strict=True):
        if leg == math.inf:
            start, end = node_label(origin, instance.ids), node_label(destination, instance.ids)
            yield f"{where} drives from {start} to {end}, where there is no leg"
    if not math.isclose(sum(legs), route.cost, rel_tol=1e-9):
        yield f"{where} costs {sum(legs)}, but the plan says {route.cost}"
    if instance.shift_seconds is not None:
        handled = sum(abs(stop.pickup - stop.dropoff) for stop in route.stops)
        seconds = instance.travel_seconds(path[:-1], path[1:]).sum().item()
        seconds += instance.stop_seconds * len(route.stops) + instance.bike_seconds * handled
        if seconds > instance.shift_seconds * (1 + 1e-12):
            yield f"{where} takes {seconds:g} s, but the shift is {instance.shift_seconds:g} s"


def _reliance_on_timing(instance: Instance, plan: Plan) -> Iterator[str]:
    """Trucks run early or late, so none may count on what another has done."""
    if len(plan.routes) < 2:
        return
    trucks_at, directions_at = defaultdict(set), defaultdict(set)
    most_drawn = most_filled = 0
    for truck, route in enumerate(plan.routes):
        drawn = [0, *accumulate(stop.pickup - stop.dropoff for stop in route.stops if stop.station is None)]
        most_drawn, most_filled = most_drawn + max(drawn), most_filled - min(drawn)
        for stop in route.stops:
            if stop.station is not None and stop.pickup != stop.dropoff:
                trucks_at[stop.station].add(truck)
                directions_at[stop.station].add(stop.pickup > stop.dropoff)
    for station, trucks in trucks_at.items():
        if len(trucks) > 1 and len(directions_at[station]) > 1:
            yield f"station {station!r} is both loaded and unloaded, and several trucks visit it"
    bikes, room = int(instance.stocks.bikes[0]), int(instance.stocks.capacity[0])
    if most_drawn > bikes:
        yield f"the trucks may draw {most_drawn} bikes from the depot, which has {bikes}"
    if bikes + most_filled > room:
        yield f"the trucks may fill the depot to {bikes + most_filled} bikes, but it has room for {room}"


def _service(instance: Instance, plan: Plan, stock: list[int]) -> Iterator[str]:
    endings = zip(instance.ids, stock[1:], instance.target.tolist(), strict=True)
    missed = [(station, ending, target) for station, ending, target in endings if ending != target]
    unmet = sum(abs(ending - target) for _, ending, target in missed)
    if unmet != plan.unmet:
        yield f"{unmet} bikes are off target, but the plan says {plan.unmet}"
    if instance.shift_seconds is None and unmet > instance.unavoidable_unmet:
        yield f"{unmet} bikes are off target, of which {instance.unavoidable_unmet} are unavoidable"
        if not instance.unavoidable_unmet:
            for station, ending, target in missed:
                yield f"station {station!r} ends with {ending} bikes, but its target is {target}"
