"""An instance in the fleet search's integers.

A site is a node of the `City`, plus one more: the depot's node stands for its stock, and the last site for its room.
"""

import math
from typing import NamedTuple

import numpy as np

from gpu_psmsbr.model.instance import Instance
from gpu_psmsbr.search.common.thread_pool import ThreadPool
from gpu_psmsbr.search.fleet.job import LONGEST_DRIVE, MOST_PIECES, Rules
from gpu_psmsbr.search.fleet.roads import Roads, scaled_legs
from gpu_psmsbr.support.limits import MAX_TOTAL_BIKES

_TICKS_PER_VISIT = 2**18
_LONGEST_SHIFT = 2**50  # in ticks
_MOST_SMALL_STATIONS = 60
_MOST_SMALL_STOPS = 100


class Sites(NamedTuple):
    """`need` is the most that may be claimed, with the site's `sign`. Only `wanted` sites are proposed."""

    node: np.ndarray
    need: np.ndarray
    sign: np.ndarray
    wanted: np.ndarray
    nearest: np.ndarray


class Problem:
    """`trucks` leaves out those that could have no work. A small problem is searched whole, with storage."""

    def __init__(self, instance: Instance, pool: ThreadPool) -> None:
        self.instance = instance
        self.roads = Roads(instance, pool)
        city, stocks = self.roads.city, instance.stocks
        self.depot, self.depot_docks = city.depot, len(city.original)
        node = np.r_[np.arange(len(city.original)), self.depot].astype(np.int32)
        self.original = city.original[node]
        self.is_station = self.original != 0
        self.bikes, self.docks = stocks.bikes[self.original], stocks.capacity[self.original]

        need = self.bikes - stocks.target[self.original]
        # What full service needs of each site.
        self.duty = need.astype(np.int32)
        self.duty[[self.depot, self.depot_docks]] = max(need[self.depot], 0), min(need[self.depot], 0)
        room = min(stocks.capacity[0] - stocks.bikes[0], MAX_TOTAL_BIKES)
        need[[self.depot, self.depot_docks]] = stocks.bikes[0], -room
        sign = np.where(need < 0, -1, 1).astype(np.int32)
        sign[self.depot_docks] = -1

        self.trucks = int(np.clip(abs(self.duty).sum() // 2 + abs(need[self.is_station]).sum(), 1, instance.trucks))
        self.stops = int((-(-abs(self.duty) // instance.truck_capacity)).sum())
        self.is_small = (
            len(instance.ids) <= _MOST_SMALL_STATIONS and self.stops <= _MOST_SMALL_STOPS and self.trucks <= MOST_PIECES
        )
        home = np.zeros_like(self.original)
        if self.is_small:
            wanted = np.isfinite(self.roads.costs(home, self.original) + self.roads.costs(self.original, home))
            wanted |= need != 0
        else:
            round_trip = self.roads.seconds(home, self.original) + self.roads.seconds(self.original, home)
            wanted = (need != 0) & (round_trip <= (instance.shift_seconds or np.inf))
        self.sites = Sites(node, need.astype(np.int32), sign, wanted.astype(np.int32), city.nearest.ravel())
        self._set_clock()

    def _set_clock(self) -> None:
        """Ticks are a power of two to the second, or to the unit of cost, so that whole numbers stay exact."""
        instance, city, timetable = self.instance, self.roads.city, self.roads.timetable
        natural = city.scale * instance.speed_kmh / 3.6 if timetable is None else 1
        pace = math.ceil(math.log2(_TICKS_PER_VISIT / (self._usual_visit_seconds() * natural)))
        pace = min(pace, 32) if timetable is None else pace
        self.ticks_per_second = natural * 2.0**pace
        legs = city.legs
        if timetable is None:
            clock = legs._replace(matrix=np.zeros(1, np.int32), points=np.zeros(3, np.int32))
        else:
            clock = scaled_legs(timetable, city.original, self.ticks_per_second, LONGEST_DRIVE)
        self.shift_ticks = int(min((instance.shift_seconds or np.inf) * self.ticks_per_second + 0.5, _LONGEST_SHIFT))
        self.rules = Rules(
            legs,
            clock,
            int(timetable is not None),
            min(max(pace, 0), 32),
            min(max(-pace, 0), 32),
            instance.truck_capacity,
            round(instance.stop_seconds * self.ticks_per_second),
            round(instance.bike_seconds * self.ticks_per_second),
            int(instance.shift_seconds is not None),
            int(self.is_small),
        )

    def _usual_visit_seconds(self) -> float:
        instance, city = self.instance, self.roads.city
        sites = np.flatnonzero(self.duty)
        if not len(sites):
            return 1 + instance.stop_seconds + instance.bike_seconds
        nodes = self.original[sites]
        hop = np.median(self.roads.seconds(nodes, city.original[city.nearest[self.sites.node[sites], 1]]))
        trip = np.median(self.roads.seconds(np.zeros_like(nodes), nodes))
        bikes = np.minimum(abs(self.duty[sites]), instance.truck_capacity).mean()
        drive = max(hop if np.isfinite(hop) else 0, trip / 16)
        return float(drive + instance.stop_seconds + instance.bike_seconds * bikes) or 1
