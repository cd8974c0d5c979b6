"""Handing a plan that serves everything to the one-truck search, which finds shorter routes, and taking it back.

With its final stocks as targets, the plan is a problem for one truck. Trucks that begin and end empty at the depot
drive no less than one truck that does all their routes in turn. So if that truck's best route fits its shift, it is
the best plan; and if not, it is a good giant tour to split among the trucks.
"""

from typing import NamedTuple

import numpy as np

from gpu_psmsbr.model.assemble import Tour, assemble_plan
from gpu_psmsbr.model.depot import Depot
from gpu_psmsbr.model.instance import Instance
from gpu_psmsbr.model.plan import Plan
from gpu_psmsbr.search.fleet.first_routes import is_served
from gpu_psmsbr.search.fleet.problem import Problem
from gpu_psmsbr.search.fleet.routes import SHIFT_TOLERANCE, FleetOutcome, as_tours

NO_TOUR = Tour(np.zeros(0, np.int64), np.zeros(0, np.int64))

# The first plan's work, in shifts of the best truck: below the first it surely fits, and above the second surely not.
_SURE_TO_FIT, _SURE_TO_SPLIT = 0.8, 1.7
_CHOOSING_SHARE = 0.25  # of the run, in which the chain settles the final stocks
_HANDING_BACK = 0.7
_FEWEST_STOPS = 30


class RelayShares(NamedTuple):
    """The shares of the run at which the one-truck search `begins` and `ends`. `splits` if no one truck will do."""

    begins: float
    ends: float
    splits: bool


def relay_shares(problem: Problem, first: FleetOutcome) -> RelayShares | None:
    instance, trucks = problem.instance, problem.trucks
    is_plain = all(truck.is_plain for truck in instance.resolved_trucks) and instance.depot.reloads
    if not is_plain or instance.max_visits or not problem.market.volume or not is_served(problem, first):
        return None
    shifts = first.work.sum() / trucks.most_work[_best_truck(problem)]
    splits = shifts > _SURE_TO_SPLIT or (instance.minimises_makespan and instance.trucks > 1)
    has_choice = (
        bool(instance.penalty_worth)
        or (problem.served.lowest_take != problem.served.highest_take)[problem.original > 0].any()
    )
    is_exact = not (has_choice or instance.minimises_makespan or (problem.least_visits > abs(problem.duty)).any())
    if is_exact and shifts < _SURE_TO_FIT:
        return RelayShares(0, 1, splits=False)
    if problem.is_small or problem.stops < _FEWEST_STOPS or (splits and trucks.capacity.min() < problem.capacity):
        return None
    return RelayShares(_CHOOSING_SHARE * has_choice, _HANDING_BACK, splits)


def one_truck_instance(problem: Problem, stocks: np.ndarray, *, may_preempt: bool) -> Instance:
    """With `stocks` by node as its targets."""
    instance, count = problem.instance, len(stocks)
    bikes, docks = instance.stocks.bikes, instance.stocks.capacity
    if not may_preempt:  # no more bikes or docks than the change needs leaves little to lend
        bikes, stocks, docks = (bikes - stocks).clip(0), (stocks - bikes).clip(0), abs(bikes - stocks)
    home = {axis: getattr(instance.depot, axis) for axis in ("lat", "lon", "x", "y")}
    return Instance(
        bikes[1:],
        stocks[1:],
        docks[1:],
        problem.capacity,
        None if instance.matrix is None else instance.matrix[:count, :count],
        ids=instance.ids,
        lat_lon=instance.lat_lon,
        x_y=instance.x_y,
        depot=Depot(**home, bikes=int(bikes[0]), capacity=int(docks[0])),
    )


def giant_tour(problem: Problem, outcome: FleetOutcome, single: Instance) -> Plan:
    """The trucks' routes one after another, as a hint."""
    tours = as_tours(problem, outcome)
    return assemble_plan(single, [Tour(*map(np.concatenate, zip(*tours, strict=True)))])


def shared_out(problem: Problem, tour: Tour) -> tuple[list[Tour], bool]:
    """`tour` for the fleet, and whether one truck drives it all. Else it is cut where the truck is empty.

    Each truck in turn goes as far as its shift allows, or its share of the makespan. What none has time for is left.
    """
    instance, trucks, (nodes, takes) = problem.instance, problem.trucks, tour
    tours, seconds, home = [NO_TOUR] * instance.trucks, instance.travel_seconds, np.zeros_like(nodes)
    stays = instance.stop_seconds + instance.bike_seconds * abs(takes)
    departures = np.cumsum(seconds(np.r_[0, nodes[:-1]], nodes) + stays)
    finishes = departures + seconds(nodes, home)
    races, best = instance.minimises_makespan and instance.trucks > 1, _best_truck(problem)
    if not len(nodes) or (not races and finishes[-1] <= trucks.most_work[best] * SHIFT_TOLERANCE):
        tours[best] = tour
        return tours, True
    cuts, first = np.flatnonzero(np.cumsum(takes) == 0), 0
    approaches = np.minimum(problem.roads.seconds(home, nodes), 1e15)
    finishes = departures + problem.roads.seconds(nodes, home)
    for done, truck in enumerate(np.argsort(-trucks.most_work, kind="stable")):
        cuts = cuts[cuts >= first]
        if not len(cuts):
            break
        work = finishes[cuts] - (departures[first] - stays[first] - approaches[first])
        share = work[-1] / (instance.trucks - done) if races else np.inf
        fitting = np.flatnonzero(work <= trucks.most_work[truck])
        if len(fitting):
            stop = cuts[fitting[abs(work[fitting] - share).argmin() if races else -1]] + 1
            tours[truck], first = Tour(nodes[first:stop], takes[first:stop]), stop
    return tours, False


def _best_truck(problem: Problem) -> int:
    """Of the largest, the first with the longest shift."""
    return int(np.where(problem.trucks.capacity == problem.capacity, problem.trucks.most_work, -1).argmax())
