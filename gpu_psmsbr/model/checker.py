"""Replays a plan stop by stop. It shares no logic with the search, nor with the code that assembles plans."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from itertools import accumulate
from numbers import Integral, Real
from typing import Any

from gpu_psmsbr.model.check_outcome import outcome_violations
from gpu_psmsbr.model.check_times import time_violations
from gpu_psmsbr.model.instance import Instance, require_instance
from gpu_psmsbr.model.plan import Plan, Route
from gpu_psmsbr.model.truck import ResolvedTruck
from gpu_psmsbr.model.validation import node_label


def check(instance: Instance, plan: Plan | Mapping[str, Any]) -> list[str]:
    """Every way in which `plan` (a `Plan` or its dict) breaks the rules or misstates a fact; empty for a valid plan."""
    require_instance(instance)
    denies_shortfalls = isinstance(plan, Mapping) and plan.get("shortfalls") == []
    if not isinstance(plan, Plan):
        plan = Plan.from_dict(plan)
    violations = list(_unreadable_stops(instance, plan)) or list(_violations(instance, plan))
    if denies_shortfalls and plan.unmet:
        violations.append(f"the plan's list of shortfalls is empty, though it leaves {plan.unmet} bikes off target")
    return violations


def _unreadable_stops(instance: Instance, plan: Plan) -> Iterator[str]:
    for truck, route in enumerate(plan.routes, 1):
        for k, stop in enumerate(route.stops, 1):
            if stop.station not in instance.node_of:
                yield f"route {truck}, stop {k}: the instance has no station {stop.station!r}"
            for name in ("pickup", "dropoff", "load"):
                count = getattr(stop, name)
                if type(count) is not int and not _is_whole(count):
                    yield f"route {truck}, stop {k}: {name} must be a whole number of bikes, not {count!r}"


def _is_whole(count: Any) -> bool:
    return isinstance(count, Integral) or (isinstance(count, Real) and float(count).is_integer())


def _violations(instance: Instance, plan: Plan) -> Iterator[str]:
    trucks = instance.resolved_trucks
    if len(plan.routes) > len(trucks):
        yield f"the plan has {len(plan.routes)} routes, but there are {len(trucks)} trucks"
    stock = instance.stocks.bikes.tolist()
    cost = 0
    for k, route in enumerate(plan.routes):
        truck = trucks[min(k, len(trucks) - 1)]
        where = f"route {k + 1} ({truck.label})" if instance.fleet and k < len(trucks) else f"route {k + 1}"
        path = [truck.start, *(instance.node_of[stop.station] for stop in route.stops)]
        path.append(path[-1] if truck.end is None else truck.end)
        legs = instance.travel_cost(path[:-1], path[1:]).tolist()
        cost += sum(legs)
        yield from _handling(instance, truck, route, where, stock)
        yield from _driving(instance, route, where, path, legs)
        yield from _reloads(instance, truck, route, where)
        yield from time_violations(instance, truck, route, where, path)
    for truck in trucks[len(plan.routes) :]:
        if truck.end not in (None, truck.start) or (truck.load and not truck.may_end_loaded):
            yield f"the plan has no route for {truck.label}, which must reach its end, or unload"
    yield from _visits(instance, plan)
    yield from _reliance_on_timing(instance, plan)
    yield from outcome_violations(instance, plan, stock[1:], cost)


def _handling(instance: Instance, truck: ResolvedTruck, route: Route, where: str, stock: list[int]) -> Iterator[str]:
    room = instance.stocks.capacity
    load = truck.load
    for k, stop in enumerate(route.stops, 1):
        node = instance.node_of[stop.station]
        take = int(stop.pickup) - int(stop.dropoff)
        load += take
        stock[node] -= take
        if min(stop.pickup, stop.dropoff) != 0:
            yield f"{where}, stop {k}: one of pickup and dropoff must be 0, and neither negative"
        if not 0 <= load <= truck.capacity:
            yield f"{where}, stop {k}: the load is {load}, outside 0 to {truck.capacity}"
        if load != stop.load:
            yield f"{where}, stop {k}: the load is {load}, but the plan says {stop.load}"
        if not 0 <= stock[node] <= int(room[node]):
            yield f"{where}, stop {k}: {node_label(node, instance.ids)} holds {stock[node]}, outside 0 to {room[node]}"
    if load and not truck.may_end_loaded:
        yield f"{where} ends with {load} bikes on board"


def _driving(instance: Instance, route: Route, where: str, path: list[int], legs: list[float]) -> Iterator[str]:
    for origin, destination, leg in zip(path[:-1], path[1:], legs, strict=True):
        if leg == math.inf:
            start, end = node_label(origin, instance.ids), node_label(destination, instance.ids)
            yield f"{where} drives from {start} to {end}, where there is no leg"
    if not math.isclose(sum(legs), route.cost, rel_tol=1e-9):
        yield f"{where} costs {sum(legs)}, but the plan says {route.cost}"


def _reloads(instance: Instance, truck: ResolvedTruck, route: Route, where: str) -> Iterator[str]:
    if not instance.depot.reloads:
        for k, stop in enumerate(route.stops, 1):
            is_at_an_end = (k == 1 and truck.start == 0) or (k == len(route.stops) and truck.end == 0)
            if stop.station is None and not is_at_an_end:
                yield f"{where}, stop {k}: the depot allows no reloads on the way"


def _visits(instance: Instance, plan: Plan) -> Iterator[str]:
    visits = Counter(stop.station for route in plan.routes for stop in route.stops if stop.station is not None)
    for station, count in visits.items():
        if instance.max_visits is not None and count > instance.max_visits:
            yield f"station {station!r} is visited {count} times, but max_visits is {instance.max_visits}"
    if instance.must_visit is not None:
        for station, is_required in zip(instance.ids, instance.must_visit, strict=True):
            if is_required and station not in visits:
                yield f"station {station!r} must be visited, but no truck stops there"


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
