"""The last touches to a fleet's tours: the best quantities, no stop that is free to drop, and used trucks first."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from gpu_psmsbr.model.assemble import Tour, final_stocks
from gpu_psmsbr.model.instance import Instance
from gpu_psmsbr.model.truck import ResolvedTruck
from gpu_psmsbr.search.fleet.problem import Problem
from gpu_psmsbr.search.fleet.quantities import best_quantities
from gpu_psmsbr.search.fleet.routes import SHIFT_TOLERANCE, FleetOutcome, rounded

_CLOSING_SECONDS = (2e-4, 6e-5, 5e-6)  # for each truck, visit and lot


def closing_seconds(problem: Problem, first: FleetOutcome) -> float:
    """About what `tidied` and the assembly of the plan take."""
    lots = len(problem.market.all_pickups.gain) + len(problem.market.all_dropoffs.gain)
    sizes = problem.instance.trucks, len(first.takes), lots * min(len(first.takes) / len(problem.original), 1)
    return float(np.dot(_CLOSING_SECONDS, sizes)) + 1e-5 * len(problem.original)


def tidied(problem: Problem, tours: list[Tour]) -> list[Tour]:
    """The plan's rank is no worse for it."""
    instance = problem.instance
    tours = _without_needless_stops(problem, tours)
    for _ in range(2):  # dropped stops leave time for more bikes
        stops = sum(len(tour.nodes) for tour in tours)
        tours = _without_needless_stops(problem, _with_best_quantities(problem, tours))
        if sum(len(tour.nodes) for tour in tours) == stops:
            break
    alike = defaultdict(list)
    for number, truck in enumerate(instance.resolved_trucks):
        alike[truck._replace(label="", name="")].append(number)
    ordered = list(tours)
    for numbers in alike.values():
        for number, source in zip(numbers, sorted(numbers, key=lambda k: not len(tours[k].nodes)), strict=True):
            ordered[number] = tours[source]
    return ordered


def _work(instance: Instance, truck: ResolvedTruck, tour: Tour) -> float:
    path = truck.path(tour.nodes)
    handling = instance.stop_seconds * len(tour.nodes) + instance.bike_seconds * int(abs(tour.takes).sum())
    return float(instance.travel_seconds(path[:-1], path[1:]).sum() + handling)


def _works(problem: Problem, tours: list[Tour]) -> np.ndarray:
    instance = problem.instance
    return np.array([_work(instance, *pair) for pair in zip(instance.resolved_trucks, tours, strict=True)])


def _makespan(problem: Problem, works: np.ndarray) -> float:
    return max(truck.seconds_out(work) for truck, work in zip(problem.instance.resolved_trucks, works, strict=True))


def _most_work(problem: Problem, works: np.ndarray) -> np.ndarray:
    """By truck, within its shift; and within the present makespan, where that counts."""
    deadline = _makespan(problem, works) if problem.instance.minimises_makespan else np.inf
    return np.maximum(problem.trucks.work_by(deadline), works)


def _with_best_quantities(problem: Problem, tours: list[Tour]) -> list[Tour]:
    instance = problem.instance

    def rank(tours: list[Tour], works: np.ndarray) -> tuple[float, ...]:
        penalty = instance.penalty_of(final_stocks(instance, tours)[1:])
        handled = sum(int(abs(tour.takes).sum()) for tour in tours)
        return *map(rounded, instance.rank(penalty, _makespan(problem, works), 0)), handled

    works, stocks = _works(problem, tours), final_stocks(instance, tours)
    handled = np.array([abs(tour.takes).sum() for tour in tours])
    is_served = rounded(instance.penalty_of(stocks[1:])) <= rounded(problem.least_penalty)
    if not any(len(tour.nodes) for tour in tours) or (is_served and handled.sum() <= abs(problem.duty).sum()):
        return tours
    most_work = _most_work(problem, works) if is_served or instance.penalty_worth else problem.trucks.most_work
    found = best_quantities(problem, tours, most_work - works + instance.bike_seconds * handled)
    if found is None or ((new_works := _works(problem, found)) > problem.trucks.most_work * SHIFT_TOLERANCE).any():
        return tours
    return found if rank(found, new_works) < rank(tours, works) else tours


def _without_needless_stops(problem: Problem, tours: list[Tour]) -> list[Tour]:
    instance, works = problem.instance, _works(problem, tours)
    visits = np.bincount(np.concatenate([tour.nodes for tour in tours]), minlength=len(instance.required_visits))
    spare_visits = visits - instance.required_visits
    found = []
    for truck, tour, most_work in zip(instance.resolved_trucks, tours, _most_work(problem, works), strict=True):
        while len(tour.nodes):
            stops = len(tour.nodes)
            tour = _pruned(instance, truck, tour, most_work, spare_visits)
            if len(tour.nodes) == stops:
                break
        if len(tour.nodes) and not tour.takes.any() and truck.end in (None, truck.start):
            unvisited = spare_visits - np.bincount(tour.nodes, minlength=len(visits))
            if unvisited.min() >= 0:
                spare_visits, tour = unvisited, Tour(tour.nodes[:0], tour.takes[:0])
        found.append(tour)
    return found


def _pruned(instance: Instance, truck: ResolvedTruck, tour: Tour, most_work: float, spare_visits: np.ndarray) -> Tour:
    """One pass. A stop goes if it handles nothing, or if the truck's previous or next stop there can do its work.

    `spare_visits` says by node how many may go, and is counted down.
    """
    path, takes = truck.path(tour.nodes), np.r_[0, tour.takes, 0]
    detours = []
    for legs in (instance.travel_cost, instance.travel_seconds):
        driven, skipping = legs(path[:-1], path[1:]), legs(path[:-2], path[2:])
        skipping[-1] = 0 if truck.end is None else skipping[-1]
        detours.append(np.r_[0, driven[:-1] + driven[1:] - skipping, 0])
    saved_cost, saved_seconds = detours[0], detours[1] + instance.stop_seconds
    spare = max(most_work - _work(instance, truck, tour), 0)
    loads, kept = truck.load + np.cumsum(takes), np.ones(len(path), bool)
    for stop, heir in _stops_and_heirs(path, takes):
        between = loads[min(stop, heir) : max(stop, heir)]
        shift = takes[stop] if heir < stop else -takes[stop]
        if not (kept[stop - 1 : stop + 2].all() and kept[heir] and spare_visits[path[stop]] > 0):
            continue
        fits = (
            not takes[stop] if heir == stop else 0 <= between.min() + shift <= between.max() + shift <= truck.capacity
        )
        if fits and saved_cost[stop] >= 0 and saved_seconds[stop] + spare >= 0:
            between += shift
            takes[heir], takes[stop] = takes[heir] + takes[stop], 0
            kept[stop], spare = False, spare + saved_seconds[stop]
            spare_visits[path[stop]] -= 1
    return Tour(path[kept][1:-1], takes[kept][1:-1])


def _stops_and_heirs(path: np.ndarray, takes: np.ndarray) -> Iterator[tuple[int, int]]:
    """Each stop that might go, and the stop that would handle its bikes.

    Two successive stops at a station leave it with stocks a and then b. Merged, they leave b at once, or only at the
    later stop; either way the station holds no stock that it did not hold before, so its docks still suffice.
    """
    for stop in (np.flatnonzero(takes[1:-1] == 0) + 1).tolist():
        yield stop, stop
    working = np.flatnonzero(takes)
    for earlier, later in pairwise(working[np.argsort(path[working], kind="stable")].tolist()):
        if path[earlier] == path[later]:
            yield earlier, later
            yield later, earlier
