"""Counts the failures on past days, with and without a plan."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date
from typing import Any

import numpy as np

from gpu_psmsbr.history.coverage import covered_days
from gpu_psmsbr.history.failures import count_failures, station_days
from gpu_psmsbr.history.period import Period, as_date, parse_period
from gpu_psmsbr.history.reading import read_trips
from gpu_psmsbr.history.trips import Trips
from gpu_psmsbr.model.instance import Instance, require_instance
from gpu_psmsbr.model.plan import Plan
from gpu_psmsbr.readers.options import Options
from gpu_psmsbr.readers.phrases import counted, quoted
from gpu_psmsbr.support.errors import InputError


@dataclass(frozen=True, eq=False)
class Failures:
    """Riders who found a station empty (`rentals`) or full (`returns`): a row for each day, a column a station."""

    rentals: np.ndarray = field(repr=False)
    returns: np.ndarray = field(repr=False)

    @property
    def per_day(self) -> float:
        """The mean, of both kinds together."""
        return float(self.rentals.sum() + self.returns.sum()) / len(self.rentals)


@dataclass(frozen=True, eq=False)
class Replay:
    """What `replay` found. `str` gives the table that the command prints."""

    days: tuple[date, ...]
    period: str
    without_plan: Failures
    with_plan: Failures | None
    notes: tuple[str, ...]

    def __str__(self) -> str:
        lines = [
            f"Replayed {counted(len(self.days), 'day')} from {self.days[0]} to {self.days[-1]}: {self.period}.",
            f"{'Failures a day':<20}{'total':>10}{'rentals':>10}{'returns':>10}",
        ]
        for title, failures in (("With no rebalancing", self.without_plan), ("With the plan", self.with_plan)):
            if failures is not None:
                kinds = (counts.sum() / len(self.days) for counts in (failures.rentals, failures.returns))
                lines.append(f"{title:<20}" + "".join(f"{mean:10.1f}" for mean in (failures.per_day, *kinds)))
        if self.with_plan is not None and (before := self.without_plan.per_day):
            saved = before - self.with_plan.per_day
            verb = "avoids" if saved >= 0 else "adds"
            lines.append(f"The plan {verb} {abs(saved):.1f} failures a day ({abs(saved) / before:.0%}).")
        return "\n".join(lines)


def replay(
    instance: Instance,
    plan: Plan | Mapping[str, Any] | None = None,
    *,
    trips: Any,
    hours: Any = None,
    days: Any = None,
    time_zone: str | None = None,
    trips_time_zone: str | None = None,
    date_order: str | None = None,
    columns: Mapping[str, str] | None = None,
    encoding: str | None = None,
) -> Replay:
    """The failures on each day of `trips`, had it begun with the instance's stocks, or with those that `plan` leaves.

    Only the plan's pickups and dropoffs count, so it may come from anywhere. The keywords are those of `read`.
    """
    require_instance(instance)
    period = parse_period(hours, days)
    stocks = None if plan is None else stocks_after(instance, plan if isinstance(plan, Plan) else Plan.from_dict(plan))
    options = Options(
        trips=trips,
        time_zone=time_zone,
        trips_time_zone=trips_time_zone,
        date_order=date_order,
        columns=columns,
        encoding=encoding,
    )
    notes: list[str] = []
    return replay_trips(instance, stocks, read_trips(instance, options, notes), period, notes)


def replay_trips(
    instance: Instance, stocks: np.ndarray | None, trips: Trips, period: Period, notes: list[str]
) -> Replay:
    days = covered_days(trips, period, notes)
    entries = station_days(trips, period, days)

    def failures_from(stock: np.ndarray) -> Failures:
        counts = np.zeros((2, len(days), len(stock)), np.int64)
        counts[:, entries.day, entries.station] = count_failures(
            entries, stock[entries.station], instance.capacity[entries.station]
        )
        return Failures(*counts)

    with_plan = None if stocks is None else failures_from(stocks)
    dates = tuple(map(as_date, days))
    return Replay(dates, str(period), failures_from(instance.bikes), with_plan, tuple(dict.fromkeys(notes)))


def stocks_after(instance: Instance, plan: Plan) -> np.ndarray:
    """By station. The trucks are not judged: the plan may have been made for any."""
    stocks = instance.bikes.tolist()
    for stop in (stop for route in plan.routes for stop in route.stops if stop.station is not None):
        if stop.station not in instance.node_of:
            raise InputError(f"the plan stops at {quoted(stop.station)}, which is not among the stations")
        stocks[instance.node_of[stop.station] - 1] += stop.dropoff - stop.pickup
    for id_, stock, docks in zip(instance.ids, stocks, instance.capacity.tolist(), strict=True):
        if not 0 <= stock <= docks:
            raise InputError(
                f"the plan leaves station {quoted(id_)} with {stock} bikes, outside 0 to {docks}: "
                "give the source that it was made for"
            )
    return np.array(stocks)
