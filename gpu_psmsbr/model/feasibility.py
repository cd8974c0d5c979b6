"""Refusing an instance that can have no valid plan. Each test is a necessary condition, so none refuses wrongly."""

from typing import TYPE_CHECKING

import numpy as np

from gpu_psmsbr.model import validation
from gpu_psmsbr.model.plausibility import require_metres
from gpu_psmsbr.model.truck import ResolvedTruck
from gpu_psmsbr.support.errors import InputError
from gpu_psmsbr.support.limits import MAX_STOPS, MAX_TOTAL_BIKES

if TYPE_CHECKING:
    from gpu_psmsbr.model.instance import Instance


def require_feasible(instance: "Instance") -> None:
    _check_stocks(instance)
    _check_travel(instance)
    _check_times(instance)
    _check_unloading_room(instance)
    for truck in instance.resolved_trucks:
        if not truck.is_plain:
            _check_truck(instance, truck)
    _check_connections(instance)
    _check_required_visits(instance)


def _check_stocks(instance: "Instance") -> None:
    stocks = instance.stocks
    for field, values in (("target", np.r_[stocks.target[0], instance.target]), ("bikes", stocks.bikes)):
        for node in np.flatnonzero(values > stocks.capacity)[:1]:
            owner = validation.node_label(node, instance.ids)
            raise InputError(f"{owner}: {field} {values[node]} is above its capacity {stocks.capacity[node]}")
        validation.number(values[1:].sum(), f"{field}, summed over the stations,", most=MAX_TOTAL_BIKES)
    if (stops := instance.fewest_stops) > MAX_STOPS:
        raise InputError(f"truck_capacity {instance.truck_capacity} needs {stops:,} stops; the limit is {MAX_STOPS:,}")


def _check_travel(instance: "Instance") -> None:
    matrix, durations, depot = instance.matrix, instance.durations, instance.depot
    if matrix is None and instance.node_positions is None:
        raise InputError("there are no travel costs: give a matrix, or each station's lat and lon, or x and y")
    if matrix is None and instance.lat_lon is None and depot.x is None and depot.lat is not None:
        raise InputError("the depot has lat and lon, but the stations have x and y")
    if matrix is None and instance.lat_lon is not None and depot.lat is None and depot.x is not None:
        raise InputError("the depot has x and y, but the stations have lat and lon")
    if durations is not None and durations.max() == np.inf:
        drivable = np.True_ if matrix is None else np.isfinite(matrix)
        for origin, destination in np.argwhere(np.isinf(durations) & drivable)[:1]:
            start, end = (validation.node_label(node, instance.ids) for node in (origin, destination))
            raise InputError(f"durations has no time from {start} to {end}; make that leg null in the matrix too")


def _check_times(instance: "Instance") -> None:
    """A makespan of driving alone ranks plans alike in any unit."""
    weighs_time = instance.minimises_makespan and (instance.stop_seconds or instance.bike_seconds)
    has_break = any(truck.break_seconds for truck in instance.resolved_trucks)
    if (instance.has_shift or has_break or instance.start_time or weighs_time) and not instance.has_times:
        assert instance.matrix is not None and instance.lat_lon is not None
        require_metres(instance.matrix, instance.lat_lon, instance.matrix_in_metres)


def _check_connections(instance: "Instance") -> None:
    if instance.matrix is None or not instance.has_missing_legs:
        return
    trucks, legs = instance.resolved_trucks, np.isfinite(instance.matrix)
    starts, ends = {truck.start for truck in trucks}, {truck.end for truck in trucks}
    needed = np.flatnonzero(instance.on_target.surplus(instance.stocks.bikes) | instance.required_visits)
    for homes, ways, direction, role in ((starts, legs, "in from", "start"), (ends, legs.T, "out to", "end")):
        if None in homes:
            continue
        reached = frontier = np.array([node in homes for node in range(len(ways))])
        while frontier.any():
            frontier = ways[frontier].any(axis=0) & ~reached
            reached = reached | frontier
        if cut_off := [validation.node_label(node, instance.ids) for node in needed[~reached[needed]]]:
            listed = ", ".join(cut_off[:10]) + (f" and {len(cut_off) - 10} more" if len(cut_off) > 10 else "")
            home = "the depot" if homes == {0} else f"any truck's {role}"
            raise InputError(f"{listed}: unreachable, the matrix has no way {direction} {home}")


def _check_unloading_room(instance: "Instance") -> None:
    free = int((instance.stocks.capacity - instance.stocks.bikes).sum())
    for truck in instance.resolved_trucks:
        if not truck.may_end_loaded:
            if truck.load > free:
                raise InputError(
                    f"{truck.label} cannot unload its {truck.load} bikes: the stations and the depot have room for "
                    f"{free} of them; give the depot a larger capacity, or let the truck end loaded (may_end_loaded)"
                )
            free -= truck.load


def _check_truck(instance: "Instance", truck: ResolvedTruck) -> None:
    unloads = truck.load > 0 and not truck.may_end_loaded
    for direct in (True, False):
        via = _seconds_via(instance, truck, direct=direct)
        straight = _drives(instance, truck.start)[truck.start if truck.end is None else truck.end]
        to_end = min(straight, via.min())
        work = _least_unloading_seconds(instance, truck, via) if unloads else to_end
        if _fits(truck, work):
            return
    if to_end == np.inf:
        raise InputError(f"{truck.label} cannot reach its end: the matrix has no way there from its start")
    if work == np.inf:
        raise InputError(f"{truck.label} cannot unload its {truck.load} bikes: it can reach too few free docks")
    task, least = (f"unload its {truck.load} bikes", work) if _fits(truck, to_end) else ("reach its end", to_end)
    raise InputError(
        f"{truck.label} cannot {task} in time: that takes at least {truck.seconds_out(least):,.0f} s, "
        f"but its shift is {truck.shift_seconds:,g} s"
    )


def _least_unloading_seconds(instance: "Instance", truck: ResolvedTruck, via: np.ndarray) -> float:
    """The truck must go at least as far out of its way as the nearest free docks that hold its load together."""
    order = np.argsort(via)
    free = np.cumsum((instance.stocks.capacity - instance.stocks.bikes)[order])
    return float(via[order[np.searchsorted(free, truck.load)]]) + instance.bike_seconds * truck.load


def _check_required_visits(instance: "Instance") -> None:
    missed = np.flatnonzero(instance.required_visits)
    trucks = {truck._replace(label="", name="") for truck in instance.resolved_trucks} if len(missed) else ()
    for direct in (True, False):
        for truck in trucks:
            if len(missed):
                missed = missed[~_fits(truck, _seconds_via(instance, truck, direct=direct)[missed])]
    for node in missed[:1]:
        station = validation.node_label(node, instance.ids)
        raise InputError(f"{station} must be visited, but no truck can get there and to its end within its shift")


def _fits(truck: ResolvedTruck, work_seconds: float | np.ndarray) -> np.ndarray:
    most = np.inf if truck.most_work_seconds is None else truck.most_work_seconds * (1 + 1e-12)
    return np.isfinite(work_seconds) & (work_seconds <= most)


def _seconds_via(instance: "Instance", truck: ResolvedTruck, *, direct: bool) -> np.ndarray:
    """For the depot and each station, how long the truck takes from its start to its end with a stop there."""
    seconds = _quickest(instance, truck.start, direct=direct, backwards=False) + instance.stop_seconds
    if truck.end is not None:
        seconds = seconds + _quickest(instance, truck.end, direct=direct, backwards=True)
    return seconds


def _quickest(instance: "Instance", source: int, *, direct: bool, backwards: bool) -> np.ndarray:
    """Dijkstra's algorithm, a row of legs at a time: a table of them may be too large to copy into a graph."""
    count = len(instance.ids) + 1
    seconds = _drives(instance, source, backwards)[:count]
    if direct or (instance.matrix is None and instance.durations is None):
        return seconds
    settled = np.zeros(count, bool)
    for _ in range(count):
        node = int(np.where(settled, np.inf, seconds).argmin())
        settled[node] = True
        onward = seconds[node] + instance.stop_seconds + _drives(instance, node, backwards)[:count]
        seconds = np.minimum(seconds, onward)
    return seconds


def _drives(instance: "Instance", node: int, backwards: bool = False) -> np.ndarray:
    others = np.arange(instance.node_count)
    legs = (others, node) if backwards else (node, others)
    return np.where(np.isfinite(instance.travel_cost(*legs)), instance.travel_seconds(*legs), np.inf)
