"""The fleet's routes as claims, and the plan that they come to."""

from collections.abc import Callable, Sequence
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from gpu_psmsbr.model.assemble import Tour
from gpu_psmsbr.search.fleet.loops import follow_loads
from gpu_psmsbr.search.fleet.problem import Problem

Call = Callable[..., Any]  # runs a compiled loop, and books the time that compiling it takes
_SHIFT_TOLERANCE = 1 + 1e-13  # for sums in another order; less than the checker's


class FleetRoutes(NamedTuple):
    """Truck k has the positions from `starts[k]` to before `starts[k + 1]`; the first and last are the depot."""

    sites: np.ndarray
    claims: np.ndarray
    starts: np.ndarray

    def by_truck(self, values: np.ndarray) -> list[np.ndarray]:
        """`values` by position as each truck's, without its ends."""
        return [values[first + 1 : stop - 1] for first, stop in pairwise(self.starts.tolist())]


class PlanScore(NamedTuple):
    """Compared field by field. `latest` is 0 unless it counts."""

    unmet: float
    latest: float
    cost: float
    handled: int


class Outcome(NamedTuple):
    """`loads` and `seconds` are with every claim handled as far as it goes; `takes` also keep the shift."""

    routes: FleetRoutes
    loads: np.ndarray
    seconds: np.ndarray
    takes: np.ndarray
    score: PlanScore


def joined(problem: Problem, trucks: Sequence[tuple[np.ndarray, np.ndarray]]) -> FleetRoutes:
    """From each truck's sites and claims."""
    home, nothing = [problem.depot], [0]
    sites = np.concatenate([part for visits, _ in trucks for part in (home, visits, home)])
    claims = np.concatenate([part for _, claimed in trucks for part in (nothing, claimed, nothing)])
    starts = np.cumsum([0, *(len(visits) + 2 for visits, _ in trucks)])
    return FleetRoutes(sites.astype(np.int32), claims.astype(np.int32), starts.astype(np.int64))


def emptied(problem: Problem, routes: FleetRoutes, trucks: np.ndarray) -> FleetRoutes:
    """Without the visits of the trucks in the mask."""
    stops = zip(routes.by_truck(routes.sites), routes.by_truck(routes.claims), trucks, strict=True)
    return joined(problem, [(sites[:0], claims[:0]) if empty else (sites, claims) for sites, claims, empty in stops])


def claimed(problem: Problem, sites: np.ndarray, claims: np.ndarray) -> np.ndarray:
    """The sum for each site."""
    return np.bincount(sites, claims, len(problem.original)).astype(np.int32)


def settle(problem: Problem, routes: FleetRoutes, call: Call) -> Outcome:
    """Score `routes` in the user's units. A truck whose driving and stops alone overrun its shift makes it inf."""
    instance, firsts = problem.instance, routes.starts[:-1]
    nodes = problem.original[routes.sites]
    loads = np.empty((2, len(nodes)), np.int32)

    def takes_after(cuts: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        call(follow_loads, routes.claims, routes.starts, cuts, instance.truck_capacity, loads)
        takes = np.diff(loads[1], prepend=0)
        return takes, np.add.reduceat(abs(takes), firsts, dtype=np.int64)

    takes, handled = takes_after(np.zeros(len(firsts), np.int64))
    seconds = np.add.reduceat(problem.roads.seconds(nodes[:-1], nodes[1:]), firsts, dtype=np.float64)
    seconds += instance.stop_seconds * (np.diff(routes.starts) - 2) + instance.bike_seconds * handled
    cost = problem.roads.costs(nodes[:-1], nodes[1:]).sum().item()
    overtime = np.maximum(seconds - instance.shift_seconds * _SHIFT_TOLERANCE, 0) if instance.shift_seconds else 0
    is_valid = cost < np.inf and np.all(overtime <= instance.bike_seconds * handled)
    if is_valid and np.any(overtime):
        takes, handled = takes_after(np.ceil(overtime / (2 * instance.bike_seconds)).astype(np.int64))
    unmet = int(abs(problem.sites.need - claimed(problem, routes.sites, takes))[problem.is_station].sum())
    latest = float(f"{seconds.max():.12g}") if instance.shift_seconds is None and instance.trucks > 1 else 0
    score = PlanScore(unmet if is_valid else np.inf, latest, cost, int(handled.sum()))
    return Outcome(routes, loads[0], seconds, takes, score)


def as_tours(problem: Problem, outcome: Outcome) -> list[Tour]:
    routes = outcome.routes
    nodes, takes = routes.by_truck(problem.original[routes.sites]), routes.by_truck(outcome.takes.astype(np.int64))
    return [problem.roads.spelled_out(Tour(*truck)) for truck in zip(nodes, takes, strict=True)]


def from_tours(problem: Problem, tours: Sequence[Tour]) -> FleetRoutes:
    """Trucks without work are left out, or added, to make `problem.trucks` where that is possible."""
    busy = [tour for tour in tours if tour.takes.any()]
    idle = [Tour(np.zeros(0, np.int64), np.zeros(0, np.int64))] * (problem.trucks - len(busy))
    trucks = []
    for nodes, takes in busy + idle:
        sites = np.where((nodes == 0) & (takes < 0), problem.depot_docks, problem.roads.city.renumbered[nodes])
        trucks.append((sites, takes))
    return joined(problem, trucks)
