"""An instance in the fleet search's integers. A site is a node in the numbering of the `City`."""

import math
from typing import NamedTuple

import numpy as np

from gpu_psmsbr.model.instance import Instance
from gpu_psmsbr.search.common.thread_pool import ThreadPool
from gpu_psmsbr.search.fleet.job import LONGEST_DRIVE, Travel
from gpu_psmsbr.search.fleet.market import Market
from gpu_psmsbr.search.fleet.roads import Roads, scaled_legs

FAR_OFF = 2**50  # in ticks: no limit
MANY_VISITS = 2**30

_TICKS_PER_VISIT = 2**18
_UNITS_PER_TRUCKLOAD = 2**22  # of penalty, for a load of usual bikes
_STEEPEST_UNITS = 2**30
_ROUND_NUMBER = 6000  # times a power of two, so that tenths, thirds and the like stay exact
_MOST_SMALL_STATIONS = 60
_MOST_SMALL_STOPS = 100


class TruckTable(NamedTuple):
    """By truck. `start` and `end` are sites; an open end has the start's. Times are seconds, and inf for none."""

    start: np.ndarray
    end: np.ndarray
    has_open_end: np.ndarray
    capacity: np.ndarray
    load: np.ndarray
    most_end_load: np.ndarray
    most_work: np.ndarray
    break_after: np.ndarray
    break_seconds: np.ndarray

    def work_by(self, deadline: float) -> np.ndarray:
        """The most work with which each truck is done by `deadline`, and within its shift."""
        work = np.maximum(deadline - self.break_seconds, np.minimum(self.break_after, deadline))
        return np.minimum(work, self.most_work)


class Valuation(NamedTuple):
    """The penalty in the kernels' units: by site as the columns of `FleetJob.stations` have it, and by truck."""

    curve: np.ndarray
    priority: np.ndarray
    lowest_take: np.ndarray
    highest_take: np.ndarray
    most_loaded: np.ndarray
    most_unloaded: np.ndarray
    least_end_load: np.ndarray
    most_end_load: np.ndarray
    steepest: int


class Problem:
    """A small problem is searched whole, with preemption. Only `wanted` sites are proposed.

    `duty` holds takes with the least penalty, which leave the trucks with `end_loads`. `actual` values a plan by the
    stations' own curves. `served` counts instead the bikes that keep it from the least penalty, all alike: a chain that
    has that penalty can then hold on to it, however gentle some slopes are.
    """

    def __init__(self, instance: Instance, pool: ThreadPool) -> None:
        self.instance, self.roads, self.market = instance, Roads(instance, pool), Market(instance)
        city, stocks = self.roads.city, instance.stocks
        self.depot, self.original, self.nearest = city.depot, city.original, city.nearest.ravel()
        self.trucks = _truck_table(instance, city.renumbered)
        self.capacity = int(self.trucks.capacity.max())
        self.bikes, self.docks = self.by_site(stocks.bikes), self.by_site(stocks.capacity)
        self.least_visits = self.by_site(instance.required_visits.astype(np.int64))
        self.most_visits = self.by_site(
            np.r_[MANY_VISITS, np.full(len(instance.ids), instance.max_visits or MANY_VISITS)]
        )

        takes = self.market.best_takes()
        self.duty, self.end_loads = self.by_site(takes), self.trucks.load - self._by_truck(takes)
        self.least_penalty = instance.penalty_of(instance.bikes - takes[1 : len(stocks.bikes)])
        self.stops = int(np.maximum(-(-abs(self.duty) // self.capacity), self.least_visits).sum())
        self.is_small = len(instance.ids) <= _MOST_SMALL_STATIONS and self.stops <= _MOST_SMALL_STOPS
        self._set_valuations()
        wanted = self.actual.most_loaded + self.actual.most_unloaded + self.least_visits > 0
        self.wanted = self.most_visits > 0 if self.is_small or self.roads.has_missing_legs else wanted
        self.wanted[self.depot] &= instance.depot.reloads
        self._set_clock()

    def by_site(self, by_node: np.ndarray) -> np.ndarray:
        """From values for the depot and the stations; any that follow them are ignored. A waypoint gets 0."""
        count = len(self.instance.ids) + 1
        return np.concatenate([by_node[:count], np.zeros(len(self.original) - count, by_node.dtype)])[self.original]

    def ticks(self, seconds: np.ndarray | float) -> np.ndarray:
        return np.rint(np.minimum(seconds * self.ticks_per_second, FAR_OFF)).astype(np.int64)

    def _by_truck(self, by_holder: np.ndarray) -> np.ndarray:
        return by_holder[len(self.instance.ids) + 1 :]

    def _set_valuations(self) -> None:
        """`penalty_scale` units make 1 of the user's penalty, and `usual_units` is about one bike's gain."""
        instance, market, trucks = self.instance, self.market, self.trucks
        usual, truckload = market.usual_gain(market.volume // 2), min(self.capacity, max(market.volume, 1))
        finest = min(_UNITS_PER_TRUCKLOAD / truckload / usual, _STEEPEST_UNITS / market.steepest)
        self.penalty_scale = scale = _ROUND_NUMBER * 2.0 ** math.floor(math.log2(finest / _ROUND_NUMBER))
        self.usual_units = max(round(usual * scale), 1)

        curve, tables = np.full(len(instance.ids) + 1, -1), [np.zeros(1)]
        size = 1
        for node, table in enumerate(instance.penalty or (), 1):
            if table is not None:
                slopes = np.rint(np.diff(table) * scale).clip(-_STEEPEST_UNITS, _STEEPEST_UNITS)
                tables.append(np.r_[0, np.cumsum(slopes)])
                curve[node], size = size + instance.stocks.bikes[node], size + len(table)
        self.curves = np.concatenate(tables).astype(np.int64)
        priority = np.r_[0, np.ones(len(instance.ids)) if instance.priority is None else instance.priority]
        priority = np.rint(np.minimum(priority * scale, _STEEPEST_UNITS)).astype(np.int64)
        low, high = (self.bikes - self.by_site(stock) for stock in reversed(instance.on_target))
        loaded, unloaded = map(self.by_site, market.limits())
        steepest = max(round(market.gains[-1] * scale), 1)
        columns = self.by_site(curve + 1) - 1, self.by_site(priority), low, high, loaded, unloaded
        self.actual = Valuation(*columns, 0 * trucks.load, trucks.most_end_load, steepest)

        lowest, highest = market.best_ranges()
        low, high = self.by_site(lowest), self.by_site(highest)
        alike = np.full_like(low, -1), np.full_like(low, self.usual_units)
        least, most = (trucks.load - self._by_truck(takes) for takes in (highest, lowest))
        end_loads = np.minimum(least, trucks.most_end_load), np.minimum(most, trucks.most_end_load)
        self.served = Valuation(*alike, low, high, high.clip(0), (-low).clip(0), *end_loads, self.usual_units)

    def _set_clock(self) -> None:
        """Ticks are a power of two to the second, or to the unit of cost, so that whole numbers stay exact."""
        instance, city, timetable = self.instance, self.roads.city, self.roads.timetable
        natural = city.scale * instance.speed_kmh / 3.6 if timetable is None else 1
        pace = math.ceil(math.log2(_TICKS_PER_VISIT / (self._usual_visit_seconds() * natural)))
        pace = min(pace, 32) if timetable is None else pace
        self.ticks_per_second = natural * 2.0**pace
        if timetable is None:
            clock = city.legs._replace(matrix=np.zeros(1, np.int32), points=np.zeros(3, np.int32))
        else:
            clock = scaled_legs(timetable, city.original, self.ticks_per_second, LONGEST_DRIVE)
        self.travel = Travel(
            city.legs,
            clock,
            has_clock=int(timetable is not None),
            is_asymmetric=int(timetable is not None or not city.legs.symmetric),
            pace_up=min(max(pace, 0), 32),
            pace_down=min(max(-pace, 0), 32),
            stop_ticks=round(instance.stop_seconds * self.ticks_per_second),
            bike_ticks=round(instance.bike_seconds * self.ticks_per_second),
        )

    def _usual_visit_seconds(self) -> float:
        instance, city = self.instance, self.roads.city
        sites = np.flatnonzero(self.duty | self.least_visits)
        sites = sites if len(sites) else np.arange(len(self.original))
        nodes = self.original[sites]
        hops = self.roads.seconds(nodes, self.original[city.nearest[sites, 1]])
        trips = self.roads.seconds(self.original[self.trucks.start[:1]], nodes) / 16
        drive = max(np.median(legs[np.isfinite(legs)]) if np.isfinite(legs).any() else 0 for legs in (hops, trips))
        bikes = max(np.minimum(abs(self.duty[sites]), self.capacity).mean(), 1)
        return float(drive + instance.stop_seconds + instance.bike_seconds * bikes) or 1


def _truck_table(instance: Instance, site_of: np.ndarray) -> TruckTable:
    trucks = instance.resolved_trucks
    counts = [
        (
            site_of[truck.start],
            site_of[truck.start if truck.end is None else truck.end],
            truck.end is None,
            truck.capacity,
            truck.load,
            truck.capacity * truck.may_end_loaded,
        )
        for truck in trucks
    ]
    times = np.array([(t.most_work_seconds, t.break_after_seconds, t.break_seconds) for t in trucks], np.float64)
    return TruckTable(*np.array(counts, np.int64).T.copy(), *np.where(np.isnan(times), np.inf, times).T)
