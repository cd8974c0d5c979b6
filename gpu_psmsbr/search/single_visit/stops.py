"""Which problems are a matter of ordering stops, what their stops are, and the takes that go with an order."""

from typing import NamedTuple

import numpy as np

from gpu_psmsbr.model.assemble import Tour
from gpu_psmsbr.search.fleet.problem import Problem
from gpu_psmsbr.search.single_visit.job import DEPOT_STOP

_MOST_STOPS = 1000  # proposals draw a position from 10 bits, and making a move takes time in step with the route
_MOST_CAPACITY = 2**15  # keeps the price of all excess within 64 bits
_SPARE_RELOADS = 4


class Stops(NamedTuple):
    """By stop, as `SingleVisitJob` has them. A plan within these ranges has the least penalty.

    The ranges are of the load on setting out, of what the truck has gained when it comes home, of the depot's take,
    and of the load with which the truck may end.
    """

    sites: np.ndarray
    lowest_take: np.ndarray
    highest_take: np.ndarray
    first_optional: int
    first_reload: int
    first_load: tuple[int, int]
    gain: tuple[int, int]
    depot_take: tuple[int, int]
    end_load: tuple[int, int]


def single_visit_stops(problem: Problem) -> Stops | None:
    """None unless one truck, with no shift, goes from the depot to each station at most once and comes back.

    If it may reload, the depot must have bikes and room for anything: an interval of loads cannot follow its stock.
    """
    instance, trucks, served, depot = problem.instance, problem.trucks, problem.served, problem.depot
    is_plain = trucks.start[0] == trucks.end[0] == depot and not trucks.has_open_end[0]
    is_by_cost = not (instance.minimises_makespan or instance.penalty_worth or problem.roads.has_missing_legs)
    if instance.max_visits != 1 or instance.trucks > 1 or trucks.most_work[0] < np.inf or not (is_plain and is_by_cost):
        return None
    low, high, capacity, load = served.lowest_take, served.highest_take, problem.capacity, int(trucks.load[0])
    is_station = np.arange(len(low)) != depot
    is_required = is_station & ((low > 0) | (high < 0) | (problem.least_visits > 0))
    required, optional = np.flatnonzero(is_required), np.flatnonzero(is_station & ~is_required & problem.wanted)
    stations = np.r_[required, optional]
    (least_end, most_end) = end_load = int(served.least_end_load[0]), int(served.most_end_load[0])
    bikes, room = int(problem.bikes[depot]), int(problem.docks[depot] - problem.bikes[depot])
    gain, reloads = (least_end - load - int(high[depot]), most_end - load - int(low[depot])), 0
    if instance.depot.reloads and bikes + room:
        most_loaded, most_unloaded = high[stations].clip(0).sum(), -low[stations].clip(max=0).sum()
        if -low[depot] < most_loaded + load or high[depot] < most_unloaded + least_end:
            return None
        trips = max(low[stations].clip(0).sum(), -high[stations].clip(max=0).sum()) // capacity
        gain, reloads = (-capacity, capacity), min(int(trips) + _SPARE_RELOADS, len(stations))
    if not len(required) or len(stations) + reloads >= _MOST_STOPS or capacity > _MOST_CAPACITY:
        return None
    any_take = np.full(reloads, capacity)
    return Stops(
        np.r_[depot, stations, np.full(reloads, depot)],
        np.r_[0, low[stations], -any_take].clip(-2 * capacity, 2 * capacity),
        np.r_[0, high[stations], any_take].clip(-2 * capacity, 2 * capacity),
        first_optional=1 + len(required),
        first_reload=1 + len(stations),
        first_load=(max(load - room, 0), min(load + bikes, capacity)),
        gain=(max(gain[0], -2 * capacity), min(gain[1], 2 * capacity)),
        depot_take=(int(low[depot]), int(high[depot])),
        end_load=end_load,
    )


def order_of(stops: Stops, sites: np.ndarray) -> list[int]:
    """The stations among `sites` in that order, and then the required stops that they lack."""
    stop_of = {site: stop for stop, site in enumerate(stops.sites[: stops.first_reload].tolist())}
    order = dict.fromkeys([*(stop_of.get(site, DEPOT_STOP) for site in sites.tolist()), *range(stops.first_optional)])
    return [stop for stop in order if stop != DEPOT_STOP]


def tour_of(problem: Problem, stops: Stops, order: np.ndarray) -> Tour:
    """For a valid order. Each stop handles as few bikes as those after it allow."""
    capacity, load = problem.capacity, int(problem.trucks.load[0])
    ranges = list(zip(stops.lowest_take[order].tolist(), stops.highest_take[order].tolist(), strict=True))

    def arriving(least: int, most: int) -> list[tuple[int, int]]:
        """The loads at each stop, and at the end, that can lead to a last load from `least` to `most`."""
        loads = [(max(least, 0), min(most, capacity))]
        for low, high in reversed(ranges):
            loads.append((max(loads[-1][0] - high, 0), min(loads[-1][1] - low, capacity)))
        return loads[::-1]

    least_last = stops.first_load[0]
    for low, _ in ranges:
        least_last = max(least_last + low, 0)
    first = max(stops.first_load[0], arriving(0, capacity)[0][0], least_last - stops.gain[1])
    loads = [load, first]
    for (low, high), (least, most) in zip(ranges, arriving(*np.add(first, stops.gain))[1:], strict=True):
        loads.append(min(max(loads[-1], loads[-1] + low, least), loads[-1] + high, most))
    untouched = loads[-1] + load - first  # the end load with which the depot's take is 0
    least, most = np.add(untouched, stops.depot_take) if stops.first_reload == len(stops.sites) else stops.end_load
    loads.append(min(max(loads[-1], stops.end_load[0], least), stops.end_load[1], most))
    nodes, takes = problem.original[stops.sites[np.r_[DEPOT_STOP, order, DEPOT_STOP]]], np.diff(loads)
    starts = np.flatnonzero(np.diff(nodes, prepend=-1))  # depot stops in a row are one
    nodes, takes = nodes[starts], np.add.reduceat(takes, starts)
    is_kept = takes != 0
    is_kept[1:-1] = True
    return Tour(nodes[is_kept], takes[is_kept])
