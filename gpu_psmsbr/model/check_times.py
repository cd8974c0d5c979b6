"""The checker's clock: the shift, the break, and the times that a route states."""

import math
from collections.abc import Iterator

from gpu_psmsbr.model.instance import Instance
from gpu_psmsbr.model.plan import Route
from gpu_psmsbr.model.truck import ResolvedTruck

_SLACK = 1 + 1e-12  # sums of seconds round differently in different orders
_HALF_MILLISECOND = 0.0005  # plans round their times, and a route must fit a shift of the length that it states


def time_violations(
    instance: Instance, truck: ResolvedTruck, route: Route, where: str, path: list[int]
) -> Iterator[str]:
    arrivals, departures, clock = [], [], 0.0
    drives = instance.travel_seconds(path[:-1], path[1:]).tolist()
    for stop, drive in zip(route.stops, drives, strict=False):
        arrivals.append(clock + drive)
        clock += drive + instance.stop_seconds + instance.bike_seconds * abs(int(stop.pickup) - int(stop.dropoff))
        departures.append(clock)
    arrivals.append(clock + drives[-1])

    due, break_start = truck.break_after_seconds, None
    if due is not None and arrivals[-1] > due * _SLACK:
        before = [departure for departure in departures if departure <= due * _SLACK]
        break_start = before[-1] if before else min(due, arrivals[0])
        arrivals[len(before) :] = [arrival + truck.break_seconds for arrival in arrivals[len(before) :]]

    seconds = arrivals[-1]
    if truck.shift_seconds is not None and seconds > truck.shift_seconds * _SLACK + _HALF_MILLISECOND:
        yield f"{where} takes {seconds:g} s, but the shift is {truck.shift_seconds:g} s"
    if _differs(route.seconds, seconds):
        yield f"{where} takes {seconds:.3f} s, but the plan says {route.seconds}"
    if break_start is None and route.break_start is not None:
        yield f"{where} has no break due, but the plan states one"
    elif break_start is not None and _differs(route.break_start, break_start):
        yield f"{where}: the break starts at {break_start:.3f} s, but the plan says {route.break_start}"
    for k, (stop, arrival) in enumerate(zip(route.stops, arrivals, strict=False), 1):
        if _differs(stop.arrival, arrival):
            yield f"{where}, stop {k}: the arrival is at {arrival:.3f} s, but the plan says {stop.arrival}"
            break  # the later ones would repeat the fault


def _differs(stated: float | None, seconds: float) -> bool:
    return stated is not None and not math.isclose(stated, seconds, rel_tol=1e-9, abs_tol=4 * _HALF_MILLISECOND)
