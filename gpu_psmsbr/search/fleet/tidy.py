"""The last touches to a fleet's tours: no stop that is free to drop, and no bike handled needlessly."""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from gpu_psmsbr.model.assemble import Tour
from gpu_psmsbr.model.instance import Instance
from gpu_psmsbr.search.one_truck.handling import with_least_handling
from gpu_psmsbr.support.limits import MAX_BIKES


def tidied(instance: Instance, tours: list[Tour]) -> list[Tour]:
    """Every station ends as it did, and no truck drives more or is back after the shift or the latest return."""
    tours = [tour if tour.takes.any() else Tour(tour.nodes[:0], tour.takes[:0]) for tour in tours]
    trucks_at = np.bincount(np.concatenate([np.unique(tour.nodes[tour.takes != 0]) for tour in tours]), minlength=1)
    deadline = instance.shift_seconds or np.inf
    if instance.shift_seconds is None and instance.trucks > 1:
        deadline = max(_seconds(instance, tour) for tour in tours)
    return [_tidied(instance, tour, trucks_at, deadline) for tour in tours]


def _tidied(instance: Instance, tour: Tour, trucks_at: np.ndarray, deadline: float) -> Tour:
    while True:
        tour = _least_handling(instance, tour, trucks_at)
        shorter = _pruned(instance, tour, deadline)
        if len(shorter.nodes) == len(tour.nodes):
            return tour
        tour = shorter


def _seconds(instance: Instance, tour: Tour) -> float:
    path = np.r_[0, tour.nodes, 0]
    handling = instance.stop_seconds * len(tour.nodes) + instance.bike_seconds * int(abs(tour.takes).sum())
    return float(instance.travel_seconds(path[:-1], path[1:]).sum() + handling)


def _least_handling(instance: Instance, tour: Tour, trucks_at: np.ndarray) -> Tour:
    """Solved as one truck's own instance, in which each stop at a shared station is a station of its own."""
    if not np.intersect1d(tour.nodes[tour.takes > 0], tour.nodes[tour.takes < 0]).size:
        return tour
    stocks, count = instance.stocks, len(tour.nodes)
    is_own = np.isin(tour.nodes, tour.nodes[tour.takes != 0])
    is_own[is_own] = trucks_at[tour.nodes[is_own]] == 1
    is_own |= tour.nodes == 0
    _, first, own_nodes = np.unique(np.where(is_own, tour.nodes, -1 - np.arange(count)), True, True)
    nodes = tour.nodes[first]
    bikes, docks = stocks.bikes[nodes], stocks.capacity[nodes]
    # The other trucks count on this one drawing no more from the depot, and filling it no more, than it does.
    drawn = np.cumsum(np.r_[0, tour.takes[tour.nodes == 0]])
    bikes[nodes == 0], docks[nodes == 0] = drawn.max(), drawn.max() - drawn.min()
    target = bikes - np.bincount(own_nodes, tour.takes).astype(np.int64)
    if docks.max() > MAX_BIKES:
        return tour
    own = Instance(bikes, target, docks, instance.truck_capacity, x_y=np.zeros((len(nodes), 2)))
    return Tour(tour.nodes, with_least_handling(own, Tour(own_nodes + 1, tour.takes)).takes)


def _pruned(instance: Instance, tour: Tour, deadline: float) -> Tour:
    """One pass. A stop goes if it handles nothing, or if the truck's previous or next stop there can do its work."""
    path, takes = np.r_[0, tour.nodes, 0], np.r_[0, tour.takes, 0]
    detours = []
    for legs in (instance.travel_cost, instance.travel_seconds):
        driven = legs(path[:-1], path[1:])
        detours.append(np.r_[0, driven[:-1] + driven[1:] - legs(path[:-2], path[2:]), 0])
    saved_cost, saved_seconds = detours[0], detours[1] + instance.stop_seconds
    spare = max(deadline - _seconds(instance, tour), 0)
    loads, kept = np.cumsum(takes), np.ones(len(path), bool)
    for stop, heir in _bequests(path, takes):
        between = loads[min(stop, heir) : max(stop, heir)]
        shift = takes[stop] if heir < stop else -takes[stop]
        if not (kept[stop - 1 : stop + 2].all() and kept[heir]) or (heir == stop and takes[stop]):
            continue
        fits = heir == stop or 0 <= between.min() + shift <= between.max() + shift <= instance.truck_capacity
        if fits and saved_cost[stop] >= 0 and saved_seconds[stop] + spare >= 0:
            between += shift
            takes[heir], takes[stop] = takes[heir] + takes[stop], 0
            kept[stop], spare = False, spare + saved_seconds[stop]
    return Tour(path[kept][1:-1], takes[kept][1:-1])


def _bequests(path: np.ndarray, takes: np.ndarray) -> Iterator[tuple[int, int]]:
    """Each stop that might go, and the stop that would take over. A stock then skips one of its levels."""
    for stop in (np.flatnonzero(takes[1:-1] == 0) + 1).tolist():
        yield stop, stop
    working = np.flatnonzero(takes)
    for earlier, later in pairwise(working[np.argsort(path[working], kind="stable")].tolist()):
        if path[earlier] == path[later]:
            yield earlier, later
            yield later, earlier
