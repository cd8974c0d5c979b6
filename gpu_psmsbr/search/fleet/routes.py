"""The fleet's routes as claims, and the plan that they come to."""

from collections.abc import Callable, Sequence
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from gpu_psmsbr.model.assemble import Tour
from gpu_psmsbr.search.fleet.job import LONGEST_DRIVE
from gpu_psmsbr.search.fleet.loops import follow_loads
from gpu_psmsbr.search.fleet.problem import Problem

Call = Callable[..., Any]  # runs a compiled loop, and books the time that compiling it takes
Visits = tuple[np.ndarray, np.ndarray]  # one truck's sites and claims, without its start and end
NO_VISITS = (np.zeros(0, np.int64), np.zeros(0, np.int64))
SHIFT_TOLERANCE = 1 + 1e-13  # for sums in another order; less than the checker's


class FleetRoutes(NamedTuple):
    """Truck k has the positions from `starts[k]` to before `starts[k + 1]`. The first and last claim nothing."""

    sites: np.ndarray
    claims: np.ndarray
    starts: np.ndarray

    @property
    def is_visit(self) -> np.ndarray:
        """By position: not a truck's start or end."""
        found = np.ones(len(self.sites), bool)
        found[self.starts[:-1]] = found[self.starts[1:] - 1] = False
        return found

    def by_truck(self) -> list[Visits]:
        inner = (slice(first + 1, stop - 1) for first, stop in pairwise(self.starts.tolist()))
        return [(self.sites[visits], self.claims[visits]) for visits in inner]


class PlanScore(NamedTuple):
    """Compared field by field. A valid plan has no `violation`; the next three are `Instance.rank`."""

    violation: float
    objective: float
    makespan: float
    cost: float
    handled: int


class FleetOutcome(NamedTuple):
    """`loads` on leaving each position, and each truck's `work` in seconds, are with all claims handled that can be.

    `takes` are cut down to the end loads and the shifts, and the rest is with them: `stocks` at the end by node, and
    by truck the bikes `stranded` on board, the `overtime` that remains, and the `missing` legs that it drives.
    """

    routes: FleetRoutes
    loads: np.ndarray
    work: np.ndarray
    takes: np.ndarray
    stocks: np.ndarray
    stranded: np.ndarray
    overtime: np.ndarray
    missing: np.ndarray
    penalty: float
    makespan: float
    score: PlanScore

    @property
    def planned(self) -> FleetRoutes:
        """The routes, claiming just what they handle."""
        return self.routes._replace(claims=self.takes)


def joined(problem: Problem, trucks: Sequence[Visits]) -> FleetRoutes:
    starts = np.cumsum([0, *(len(sites) + 2 for sites, _ in trucks)])
    routes = FleetRoutes(np.empty(starts[-1], np.int64), np.zeros(starts[-1], np.int64), starts)
    routes.sites[starts[:-1]], routes.sites[starts[1:] - 1] = problem.trucks.start, problem.trucks.end
    for column, parts in zip(routes, zip(*trucks, strict=True), strict=False):
        column[routes.is_visit] = np.concatenate(parts)
    return routes


def site_totals(problem: Problem, sites: np.ndarray, values: np.ndarray | None = None) -> np.ndarray:
    """The sum of `values` for each site, or how often it comes."""
    return np.bincount(sites, values, len(problem.original)).astype(np.int64)


def settle(problem: Problem, routes: FleetRoutes, call: Call) -> FleetOutcome:
    """Score `routes` in the user's units."""
    instance, trucks, firsts = problem.instance, problem.trucks, routes.starts[:-1]
    nodes = problem.original[routes.sites]
    cost, missing, unladen = _driving(problem, nodes, routes.starts)
    loads, takes = np.empty((2, len(nodes)), np.int64)

    def work_without(dropoffs: np.ndarray) -> np.ndarray:
        table = np.array([trucks.capacity, trucks.load, trucks.most_end_load, dropoffs], np.int64)
        call(follow_loads, routes.claims, routes.starts, table, loads, takes)
        return unladen + instance.bike_seconds * np.add.reduceat(abs(takes), firsts)

    work = final_work = work_without(np.zeros_like(firsts))
    overtime = np.maximum(work - trucks.most_work * SHIFT_TOLERANCE, 0)
    if instance.bike_seconds and overtime.any():
        final_work = work_without(np.ceil(np.minimum(overtime / (2 * instance.bike_seconds), 2**40)))
        overtime = np.maximum(final_work - trucks.most_work * SHIFT_TOLERANCE, 0)
    stranded = np.maximum(trucks.load + np.add.reduceat(takes, firsts) - trucks.most_end_load, 0)
    count = len(instance.ids) + 1
    stocks = instance.stocks.bikes - np.bincount(nodes, takes, count)[:count].astype(np.int64)
    penalty = instance.penalty_of(stocks[1:])
    makespan = float((final_work + trucks.break_seconds * (final_work > trucks.break_after * (1 + 1e-12))).max())
    violation = stranded.sum() + missing.sum() + (overtime / trucks.most_work.clip(1e-9)).sum()
    first, second, third = map(rounded, instance.rank(penalty, makespan, cost))
    score = PlanScore(float(violation), first, second, third, int(abs(takes).sum()))
    return FleetOutcome(routes, loads, work, takes, stocks, stranded, overtime, missing, penalty, makespan, score)


def rounded(value: float) -> float:
    """So that sums which differ by their order alone are equal."""
    return float(f"{value:.12g}")


def _driving(problem: Problem, nodes: np.ndarray, starts: np.ndarray) -> tuple[float, np.ndarray, np.ndarray]:
    """The cost of all legs; and by truck, the missing ones and the seconds without handling.

    A missing leg costs nothing here, and takes as long as it does in the kernels.
    """
    ends = starts[1:] - 1
    destinations = np.append(nodes[1:], 0)
    no_legs = np.concatenate([ends, ends[problem.trucks.has_open_end > 0] - 1])
    destinations[no_legs] = nodes[no_legs]
    costs, seconds = problem.roads.costs(nodes, destinations), problem.roads.seconds(nodes, destinations)
    is_missing = costs == np.inf
    seconds = np.where(is_missing, LONGEST_DRIVE / problem.ticks_per_second, seconds)
    seconds = np.add.reduceat(seconds, starts[:-1]) + problem.instance.stop_seconds * (np.diff(starts) - 2)
    return costs[~is_missing].sum().item(), np.add.reduceat(is_missing, starts[:-1], dtype=np.int64), seconds


def as_tours(problem: Problem, outcome: FleetOutcome) -> list[Tour]:
    trucks = zip(problem.instance.resolved_trucks, outcome.planned.by_truck(), strict=True)
    return [problem.roads.spelled_out(truck, Tour(problem.original[sites], takes)) for truck, (sites, takes) in trucks]


def from_tours(problem: Problem, tours: Sequence[Tour]) -> list[Visits]:
    """Trucks without a tour get no visits."""
    visits = [(problem.roads.city.renumbered[nodes], takes) for nodes, takes in tours]
    return visits + [NO_VISITS] * (problem.instance.trucks - len(tours))
