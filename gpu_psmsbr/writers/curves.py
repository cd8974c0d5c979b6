"""What the load and progress charts show, whether the report or matplotlib draws them."""

import math
from itertools import accumulate
from typing import NamedTuple

from gpu_psmsbr.model.instance import Instance
from gpu_psmsbr.model.plan import Plan
from gpu_psmsbr.writers import palette, wording
from gpu_psmsbr.writers.itinerary import Itinerary, instance_of, totals


class Curve(NamedTuple):
    """Steps: each `y` holds from its `x` until the next."""

    label: str
    colour: str
    x: list[float]
    y: list[float]


class Chart(NamedTuple):
    """`level` is a dashed line across the chart. `counts` says that the y values are whole and start at 0."""

    curves: list[Curve]
    x_label: str
    y_label: str
    level: float | None
    level_label: str
    counts: bool


def load_chart(instance: Instance, trips: list[Itinerary]) -> Chart:
    """Against time where the plan has times, else against the way driven."""
    timed = bool(trips) and all(visit.arrival is not None for trip in trips for visit in trip.visits)
    unit, x_label = _time_axis(trips) if timed else _cost_axis(instance)
    curves = []
    for trip in trips:
        if timed:
            along = [(visit.arrival or 0) / unit for visit in trip.visits]
        else:
            along = list(accumulate(visit.leg / unit for visit in trip.visits))
        loads: list[float] = [visit.load for visit in trip.visits]
        curves.append(Curve(f"Truck {trip.truck}", palette.truck_colour(trip.truck), along, loads))
    return Chart(curves, x_label, "Bikes on board", instance.truck_capacity, "Capacity", counts=True)


def progress_chart(plan: Plan) -> Chart:
    """For a plan that has a history."""
    unit, cost_label = _cost_axis(instance_of(plan))
    steps = [(seconds, cost) for seconds, cost in plan.history if math.isfinite(cost)]
    steps.append((max(plan.history[-1][0], plan.seconds or 0), plan.cost))
    curve = Curve("Best plan", palette.INK, [seconds for seconds, _ in steps], [cost / unit for _, cost in steps])
    bound = None if plan.lower_bound is None else plan.lower_bound / unit
    return Chart([curve], "Seconds of search", cost_label, bound, "Lower bound", counts=False)


def _time_axis(trips: list[Itinerary]) -> tuple[int, str]:
    is_long = (totals(trips).seconds or 0) > 3 * 3600
    return (3600, "Hours after setting out") if is_long else (60, "Minutes after setting out")


def _cost_axis(instance: Instance) -> tuple[int, str]:
    return (1000, "Distance (km)") if wording.costs_are_metres(instance) else (1, "Cost")
