"""What the load and progress charts show, whether the report or matplotlib draws them."""

import math
from bisect import bisect_right
from itertools import accumulate
from typing import NamedTuple

from gpu_psmsbr.model.instance import Instance
from gpu_psmsbr.model.plan import Plan
from gpu_psmsbr.writers import palette, wording
from gpu_psmsbr.writers.itinerary import Itinerary, instance_of, totals
from gpu_psmsbr.writers.outcomes import counts_failures, penalty_change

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
    """For a plan that has a history: each thing that the search minimises, the first aim first and the cost last."""
    instance = instance_of(plan)
    end = max(plan.history[-1][0], plan.seconds or 0)
    makespan = max((route.seconds or 0 for route in plan.routes), default=0)
    penalties = _until(plan.penalty_history, end, penalty_change(plan)[1])
    makespans = _until(plan.makespan_history, end, makespan)
    costs = _until(plan.history, end, plan.cost)
    charts = []
    if plan.penalty_history and instance.penalty_worth is not None:
        effort = "time" if instance.minimises_makespan else "driving"
        label = f"{'Failures' if counts_failures(instance) else 'Penalty'} + {effort}"
        charts.append(_search_chart(_priced(instance, penalties, makespans, costs), instance.penalty_worth, label))
    elif plan.penalty_history and not _is_settled(instance, penalties):
        charts.append(_search_chart(penalties, 1, wording.penalty_label(instance)))
    if plan.makespan_history:
        unit, name = _time_unit(makespan)
        charts.append(_search_chart(makespans, unit, f"{name} until done"))
    return [*charts, _search_chart(costs, *_cost_axis(instance), plan.lower_bound)]


def _until(history: Steps, end: float, final: float) -> Steps:
    return [*((min(seconds, end), value) for seconds, value in history if math.isfinite(value)), (end, final)]


def _is_settled(instance: Instance, penalties: Steps) -> bool:
    """Whether the first plan already had the least penalty, which left the search only its later aims."""
    first, last = penalties[0][1], penalties[-1][1]
    return math.isclose(first, last) and (instance.demands_service or last == 0)


def _priced(instance: Instance, *histories: Steps) -> Steps:
    """Penalty and effort as the one sum that the search minimises. A history's first value holds until it begins."""

    def at(steps: Steps, seconds: float) -> float:
        return steps[max(bisect_right(steps, seconds, key=lambda step: step[0]) - 1, 0)][1]

    times = sorted({seconds for steps in histories for seconds, _ in steps})
    return [(seconds, instance.rank(*(at(steps, seconds) for steps in histories))[0]) for seconds in times]


def _search_chart(steps: Steps, unit: float, y_label: str, bound: float | None = None) -> Chart:
    curve = Curve("Best plan", palette.INK, [seconds for seconds, _ in steps], [value / unit for _, value in steps])
    return Chart(curve, "Seconds of search", y_label, None if bound is None else bound / unit, "Lower bound", False)


def _time_axis(instance: Instance, trips: list[Itinerary]) -> tuple[int, str]:
    unit, name = _time_unit(totals(trips).seconds or 0)
    return unit, f"{name} after {instance.start_time or 'setting out'}"


def _time_unit(longest_seconds: float) -> tuple[int, str]:
    return (3600, "Hours") if longest_seconds > 3 * 3600 else (60, "Minutes")


def _cost_axis(instance: Instance) -> tuple[int, str]:
    return (1000, "Distance (km)") if wording.costs_are_metres(instance) else (1, "Cost")
