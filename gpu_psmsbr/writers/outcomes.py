"""Where a plan leaves the stations."""

from typing import NamedTuple

import numpy as np

from gpu_psmsbr.model.instance import Instance
from gpu_psmsbr.model.penalty import EXPECTED_FAILURES
from gpu_psmsbr.model.plan import Plan
from gpu_psmsbr.writers.itinerary import instance_of, node_name, node_of, node_position

_LEAST_FAILURES_SHOWN = 0.05  # fewer would read as 0.0


class StationOutcome(NamedTuple):
    """`has_curve` says that a list of penalties outranks the station's range and priority."""

    node: int
    station: str
    name: str
    position: list[float] | None
    capacity: int
    bikes: int
    final_bikes: int
    target_min: int
    target_max: int
    priority: float
    must_visit: bool
    has_curve: bool
    penalty_before: float
    penalty: float

    @property
    def bikes_off_target(self) -> tuple[int, int]:
        """Before the plan, and after it."""
        before, after = (max(self.target_min - n, n - self.target_max, 0) for n in (self.bikes, self.final_bikes))
        return before, after


class OffTarget(NamedTuple):
    """A `Shortfall` with its station's name and position."""

    node: int
    station: str
    name: str
    position: list[float] | None
    surplus: int
    cause: str


def counts_failures(instance: Instance) -> bool:
    return instance.penalty_unit == EXPECTED_FAILURES


def weighs_bikes(instance: Instance) -> bool:
    """Whether the penalty is anything but the count of bikes off target."""
    return instance.penalty is not None or instance.priority is not None or counts_failures(instance)


def station_outcomes(plan: Plan) -> dict[int, StationOutcome]:
    """By node."""
    instance = instance_of(plan)
    final = instance.stocks.bikes.copy()
    for stop in (stop for route in plan.routes for stop in route.stops):
        final[node_of(instance, stop.station)] += stop.dropoff - stop.pickup
    nodes = np.arange(1, len(final))
    columns = (
        instance.capacity,
        instance.bikes,
        final[1:],
        *(ends[1:] for ends in instance.on_target),
        np.ones(len(nodes)) if instance.priority is None else instance.priority,
        instance.required_visits[1:],
        np.array([table is not None for table in instance.penalty or [None] * len(nodes)]),
        instance.curves.at(nodes, instance.bikes),
        instance.curves.at(nodes, final[1:]),
    )
    return {
        node: StationOutcome(node, station, node_name(instance, node), node_position(instance, node), *values)
        for node, station, *values in zip(nodes.tolist(), instance.ids, *(c.tolist() for c in columns), strict=True)
    }


def penalty_change(plan: Plan) -> tuple[float, float]:
    """The penalty before the plan, and after it."""
    instance = instance_of(plan)
    final = [outcome.final_bikes for outcome in station_outcomes(plan).values()]
    return instance.penalty_of(instance.bikes), instance.penalty_of(final)


def remaining_failures(plan: Plan) -> list[StationOutcome]:
    """The stations at which riders are still expected to fail, the worst first; none for any other penalty."""
    stations = station_outcomes(plan).values() if counts_failures(instance_of(plan)) else ()
    return sorted((each for each in stations if each.penalty >= _LEAST_FAILURES_SHOWN), key=lambda each: -each.penalty)


def off_target(plan: Plan) -> list[OffTarget]:
    """The plan's shortfalls, largest first; with priorities or curves, those of the costliest stations."""
    instance = instance_of(plan)
    found = []
    for item in sorted(plan.shortfalls, key=lambda item: -abs(item.surplus)):
        node = node_of(instance, item.station)
        name, position = node_name(instance, node), node_position(instance, node)
        found.append(OffTarget(node, item.station, name, position, item.surplus, item.cause))
    if weighs_bikes(instance):
        outcomes = station_outcomes(plan)
        found.sort(key=lambda item: -outcomes[item.node].penalty)
    return found
