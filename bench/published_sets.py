"""Other people's benchmark sets: each case as an instance, and a judge of routes that knows only the set's rules."""

import csv
import re
from itertools import accumulate, pairwise
from pathlib import Path
from typing import NamedTuple

import numpy as np

from gpu_psmsbr import Depot, Instance, Plan, Truck, read

SETS = ("1pdtsp", "brp", "sbrp-intervals")


class PublishedCase(NamedTuple):
    set: str
    name: str
    file: Path
    value: float
    is_proved: bool

    @property
    def truck_capacity(self) -> int | None:
        """A 1-PDTSP file stands for the cases of every truck size."""
        return None if self.set == "brp" else int(re.findall(r"q(\d+)", self.name)[0])


def published_cases(data: Path) -> list[PublishedCase]:
    with open(data / "published.csv", newline="", encoding="utf-8") as file:
        return [
            PublishedCase(
                next(name for name in SETS if row["set"].startswith(name)),
                row["instance"],
                data / row["file"],
                float(row["value"]),
                row["proved_optimal"] == "1",
            )
            for row in csv.DictReader(file)
        ]


def instance_of(case: PublishedCase) -> Instance:
    if case.set == "sbrp-intervals":
        return _with_intervals(_IntervalRules.of(case))
    return read(case.file, truck_capacity=case.truck_capacity, rules="published")


def published_cost(case: PublishedCase, plan: Plan) -> float:
    """The cost of the plan's order of stops, or inf if no loads make that order valid under the set's rules."""
    stops = [stop.station or "s1" for route in plan.routes for stop in route.stops]
    order = [0, *(int(id_[1:]) - 1 for id_ in stops if re.fullmatch(r"s\d+", id_)), 0]
    trips = [order[start + 1 : end] for start, end in pairwise(np.flatnonzero(np.equal(order, 0))) if end > start + 1]
    nodes = _nodes(case)
    if case.set == "sbrp-intervals":
        is_valid = len(trips) == 1 and _IntervalRules.of(case).allow(trips[0])
    else:
        loads = ([0, *accumulate(nodes.demands[trip])] for trip in trips)
        is_valid = (
            (case.set == "brp" or len(trips) == 1)
            and sorted(filter(None, order)) == list(range(1, len(nodes.demands)))
            and all(max(each) - min(each) <= nodes.truck_capacity for each in loads)
        )
    return float(nodes.matrix[order[:-1], order[1:]].sum()) if is_valid else np.inf


class _Nodes(NamedTuple):
    """As the file gives them, from node 1."""

    demands: np.ndarray
    matrix: np.ndarray
    truck_capacity: int


def _nodes(case: PublishedCase) -> _Nodes:
    plain = read(case.file, truck_capacity=case.truck_capacity, rounding=None if case.set == "brp" else "nearest")
    assert plain.matrix is not None
    return _Nodes(plain.target - plain.bikes, plain.matrix[1:, 1:], plain.truck_capacity)


class _IntervalRules(NamedTuple):
    """Ikonen, Heljanko and Harjunkoski's: every node must end with `low` to `high` bikes, after at most one visit.

    The truck starts empty and may end loaded. Node 1 is a station too, which it serves as it leaves and as it returns.
    """

    stocks: np.ndarray
    low: int
    high: int
    matrix: np.ndarray
    truck_capacity: int

    @classmethod
    def of(cls, case: PublishedCase) -> "_IntervalRules":
        demands, matrix, truck_capacity = _nodes(case)
        low = -int(demands.min())
        high = low + int(case.name.rpartition("-w")[2])
        stocks = np.select([demands > 0, demands < 0], [high + demands, low + demands], (low + high) // 2)
        return cls(stocks, low, high, matrix, truck_capacity)

    def allow(self, trip: list[int]) -> bool:
        needy = np.flatnonzero((self.stocks < self.low) | (self.stocks > self.high))
        if len(set(trip)) < len(trip) or not set(needy) <= {0, *trip}:
            return False
        return any(self._allow_from(load, trip) for load in range(min(self.stocks[0], self.truck_capacity) + 1))

    def _allow_from(self, first_load: int, trip: list[int]) -> bool:
        least = most = first_load
        for stock in (*self.stocks[trip], self.stocks[0] - first_load):
            least, most = max(least + stock - self.high, 0), min(most + stock - self.low, self.truck_capacity)
            if least > most:
                return False
        return True


def _with_intervals(rules: _IntervalRules) -> Instance:
    """Bikes and free docks change places, so that what node 1 must keep becomes what the depot has room for.

    The truck then starts full, and what it unloads at the depot, first and last, must fit there together. Where that
    would let it take more than node 1 holds, two extra stations on the way out borrow the rest and return it.
    Nothing here stops node 1 from ending above its range: `published_cost` rejects a route that needs that.
    """
    truck, count = rules.truck_capacity, len(rules.stocks)
    docks, first_stock = int(max(rules.stocks.max(), rules.high)), int(rules.stocks[0])
    depot_docks = truck + first_stock - rules.low
    # Each station's ID, bikes, capacity and range.
    stations = [
        (f"s{node + 1}", docks - rules.stocks[node], docks, docks - rules.high, docks - rules.low)
        for node in range(1, count)
    ]
    matrix = rules.matrix
    if first_stock < min(truck, depot_docks):
        rest = truck - first_stock
        stations += [("borrow", 0, rest, rest, rest), ("return", rest, rest, 0, 0)]
        matrix = matrix[np.ix_([*range(count), 0, 0], [*range(count), 0, 0])]
        matrix[[0, -2], :] = matrix[:, [-2, -1]] = matrix[-1, 0] = matrix.max()  # too dear to be worth driving
        matrix[0, -2] = matrix[-2, -1] = 0
    ids, bikes, capacity, target_min, target_max = zip(*stations, strict=True)
    return Instance(
        bikes,
        None,
        capacity,
        truck,
        matrix,
        ids=ids,
        target_min=target_min,
        target_max=target_max,
        max_visits=1,
        depot=Depot(bikes=0, capacity=depot_docks, reloads=False),
        fleet=[Truck(load=truck)],
    )
