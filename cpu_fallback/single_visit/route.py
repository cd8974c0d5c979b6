"""A row's order of stops, and the running sums that price a move without walking the whole route."""

from typing import NamedTuple

from gpu_psmsbr.cpu_fallback.common.jit import Ints, inline, long_span, span
from gpu_psmsbr.search.single_visit.job import SingleVisitJob


class Loads(NamedTuple):
    """The loads with which a part of the route has the least excess, and that excess."""

    least: int
    most: int
    excess: int


class SingleRoute(NamedTuple):
    """The depot is at position 0, and again at the end. `stop` goes on to list all stops, so a move can name any.

    `position` is by stop, and stale for one that is left out. `leaving` has three cells of `Loads` for the route up to
    each position, and `arriving` for the route from there on. `back_cost` sums what each leg costs more in reverse.
    """

    stop: Ints
    position: Ints
    previous: Ints
    leaving: Ints
    arriving: Ints
    back_cost: Ints


@inline
def open_route(job: SingleVisitJob, scratch: Ints) -> SingleRoute:
    width = job.stops + 1
    return SingleRoute(
        span(scratch, 2 * width, 2 * width),
        span(scratch, 4 * width, width),
        span(scratch, 5 * width, width),
        span(scratch, 6 * width, 3 * width),
        span(scratch, 9 * width, 3 * width),
        long_span(scratch, 0, width),
    )


@inline
def listed_at(job: SingleVisitJob, stop: int) -> int:
    return job.stops + 1 + stop


@inline
def is_visited(route: SingleRoute, end: int, stop: int) -> bool:
    return (route.position[stop] < end) & (route.stop[route.position[stop]] == stop)


@inline
def cost_between(job: SingleVisitJob, route: SingleRoute, origin: int, destination: int) -> int:
    return job.costs[route.stop[origin] * job.stops + route.stop[destination]]


@inline
def loads_at(table: Ints, position: int) -> Loads:
    return Loads(table[3 * position], table[3 * position + 1], table[3 * position + 2])


@inline
def set_loads(table: Ints, position: int, loads: Loads) -> None:
    table[3 * position], table[3 * position + 1], table[3 * position + 2] = loads


@inline
def after_take(loads: Loads, lowest: int, highest: int, capacity: int) -> Loads:
    least, most = loads.least + lowest, loads.most + highest
    excess = loads.excess + max(least - capacity, 0) + max(-most, 0)
    return Loads(min(max(least, 0), capacity), min(max(most, 0), capacity), excess)


@inline
def joined_excess(before: Loads, after: Loads) -> int:
    return before.excess + after.excess + max(before.least - after.most, after.least - before.most, 0)


@inline
def sum_route(job: SingleVisitJob, route: SingleRoute, end: int) -> tuple[int, int]:
    """Bring all that is kept by position up to date. Returns the cost, and the excess."""
    first = leaving = Loads(job.least_first_load, job.most_first_load, 0)
    arriving = Loads(0, job.capacity, 0)
    set_loads(route.leaving, 0, leaving)
    set_loads(route.arriving, end, arriving)
    cost = back_cost = least_gain = most_gain = 0
    for position in range(1, end):
        stop, mirrored = route.stop[position], route.stop[end - position]
        leaving = after_take(leaving, job.lowest_take[stop], job.highest_take[stop], job.capacity)
        arriving = after_take(arriving, -job.highest_take[mirrored], -job.lowest_take[mirrored], job.capacity)
        set_loads(route.leaving, position, leaving)
        set_loads(route.arriving, end - position, arriving)
        leg = cost_between(job, route, position - 1, position)
        cost, back_cost = cost + leg, back_cost + cost_between(job, route, position, position - 1) - leg
        least_gain, most_gain = least_gain + job.lowest_take[stop], most_gain + job.highest_take[stop]
        route.position[stop], route.back_cost[position] = position, back_cost
    # The intervals forget how the last load depends on the first, which the depot's stock may tie together.
    least_gain = max(least_gain, leaving.least - min(arriving.most, first.most))
    most_gain = min(most_gain, leaving.most - max(arriving.least, first.least))
    excess = leaving.excess + max(least_gain - job.most_gain, job.least_gain - most_gain, 0)
    return cost + cost_between(job, route, end - 1, end), excess
