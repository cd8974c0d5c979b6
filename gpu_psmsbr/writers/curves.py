"""What the load and progress charts show, whether the report or matplotlib draws them."""

import math
from bisect import bisect_right
from itertools import accumulate
from typing import NamedTuple

from gpu_psmsbr.model.instance import Instance
from gpu_psmsbr.model.plan import Plan
from gpu_psmsbr.writers import palette, wording
from gpu_psmsbr.writers.itinerary import Itinerary, instance_of, totals
from gpu_psmsbr.writers.outcomes import penalty_change

Steps = list[tuple[float, float]]


class Curve(NamedTuple):
    """Steps: each `y` holds from its `x` until the next."""

    label: str
    colour: str
    x: list[float]
    y: list[float]


class Chart(NamedTuple):
    """`level` is a dashed line across the chart. `counts` says that the y values are whole and start at 0."""

    curve: Curve
    x_label: str
    y_label: str
    level: float | None
    level_label: str
    counts: bool


def load_charts(instance: Instance, trips: list[Itinerary]) -> list[Chart]:
    """One for each truck: against time where the plan has times, else against the way driven."""
    timed = bool(trips) and all(visit.arrival is not None for trip in trips for visit in trip.visits)
    unit, x_label = _time_axis(instance, trips) if timed else _cost_axis(instance)
    charts = []
    for trip in trips:
        if timed:
            along = [(visit.arrival or 0) / unit for visit in trip.visits]
        else:
            along = list(accumulate(visit.leg / unit for visit in trip.visits))
        loads: list[float] = [visit.load for visit in trip.visits]
        curve = Curve(wording.truck_title(trip), palette.truck_colour(trip.number), along, loads)
        charts.append(Chart(curve, x_label, "Bikes on board", trip.truck.capacity, "Capacity", counts=True))
    return charts


def progress_charts(plan: Plan) -> list[Chart]:
    """For a plan that has a history: what the search minimises first, and then the cost, if that is something else."""
    instance = instance_of(plan)
    end = max(plan.history[-1][0], plan.seconds or 0)
    unit, cost_label = _cost_axis(instance)
    costs = [*((seconds, cost) for seconds, cost in plan.history if math.isfinite(cost)), (end, plan.cost)]
    bound = None if plan.lower_bound is None else plan.lower_bound / unit
    by_cost = _search_chart([(seconds, cost / unit) for seconds, cost in costs], cost_label, bound)
    penalties = [(seconds, penalty) for seconds, penalty in plan.penalty_history if math.isfinite(penalty)]
    if not penalties or instance.is_full_service:
        return [by_cost]
    penalties.append((max(end, penalties[-1][0]), penalty_change(plan)[1]))
    if instance.demands_service and math.isclose(penalties[0][1], penalties[-1][1]):
        return [by_cost]
    label = wording.penalty_label(instance)
    if instance.penalty_worth is not None and not instance.minimises_makespan:
        penalties, label = _plus_driving(penalties, costs, instance.penalty_worth), f"{label} + driving"
    return [_search_chart(penalties, label, None), by_cost]


def _search_chart(steps: Steps, y_label: str, bound: float | None) -> Chart:
    curve = Curve("Best plan", palette.INK, [seconds for seconds, _ in steps], [value for _, value in steps])
    return Chart(curve, "Seconds of search", y_label, bound, "Lower bound", counts=False)


def _plus_driving(penalties: Steps, costs: Steps, worth: float) -> Steps:
    """The two summed in the penalty's unit, from when both are known."""

    def at(steps: Steps, seconds: float) -> float:
        return steps[bisect_right(steps, seconds, key=lambda step: step[0]) - 1][1]

    times = sorted({seconds for seconds, _ in penalties + costs if seconds >= max(penalties[0][0], costs[0][0])})
    return [(seconds, at(penalties, seconds) + at(costs, seconds) / worth) for seconds in times]


def _time_axis(instance: Instance, trips: list[Itinerary]) -> tuple[int, str]:
    unit, name = (3600, "Hours") if (totals(trips).seconds or 0) > 3 * 3600 else (60, "Minutes")
    return unit, f"{name} after {instance.start_time or 'setting out'}"


def _cost_axis(instance: Instance) -> tuple[int, str]:
    return (1000, "Distance (km)") if wording.costs_are_metres(instance) else (1, "Cost")
