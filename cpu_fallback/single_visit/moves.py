"""Pricing a move, and making it."""

from typing import NamedTuple

from gpu_psmsbr.cpu_fallback.common.jit import inline
from gpu_psmsbr.cpu_fallback.single_visit.route import (
    SingleRoute,
    after_take,
    cost_between,
    joined_excess,
    loads_at,
)
from gpu_psmsbr.search.single_visit.job import COST_SHIFT, SingleVisitJob


class Stretch(NamedTuple):
    """The positions from `first` to `last`, which is backwards if `last` is less. It is empty if `first` is 0."""

    first: int
    last: int


class Reordering(NamedTuple):
    """The stretches replace all between the positions `before` and `after`. It is no move if `after` is 0."""

    before: int
    after: int
    stretches: tuple[Stretch, Stretch, Stretch]
    removed_cost: int  # of the legs that are not within a stretch


@inline
def may_pass(job: SingleVisitJob, route: SingleRoute, move: Reordering, price: int, budget: int) -> bool:
    """Whether the change in cost and the price of all the new excess are within `budget`.

    The excess is a lower bound: only `sum_route` knows whether the first load and the last go together.
    """
    if move.after == 0:
        return False
    cost, origin = -move.removed_cost, move.before
    for first, last in move.stretches:
        if first:
            cost += cost_between(job, route, origin, first)
            cost += route.back_cost[first] - route.back_cost[last] if last < first else 0
            origin = last
    budget -= (cost + cost_between(job, route, origin, move.after)) * (1 << COST_SHIFT)
    if budget < 0:
        return False
    loads, rest = loads_at(route.leaving, move.before), loads_at(route.arriving, move.after)
    for first, last in move.stretches:
        way = 1 if first <= last else -1
        position, stop_at = first, last + way if first else first
        while position != stop_at and price * (loads.excess + rest.excess) <= budget:
            stop = route.stop[position]
            loads = after_take(loads, job.lowest_take[stop], job.highest_take[stop], job.capacity)
            position += way
    return price * joined_excess(loads, rest) <= budget


@inline
def reorder(route: SingleRoute, end: int, move: Reordering) -> int:
    """Returns the new end. `previous` keeps the old order, from after `move.before`."""
    for position in range(move.before + 1, end + 1):
        route.previous[position] = route.stop[position]
    written = move.before
    for first, last in (*move.stretches, Stretch(move.after, end)):
        way = 1 if first <= last else -1
        for index in range(abs(last - first) + 1 if first else 0):
            written += 1
            route.stop[written] = route.previous[first + way * index] if first <= end else route.stop[first]
    return written


@inline
def undo_reorder(route: SingleRoute, end: int, move: Reordering) -> None:
    for position in range(move.before + 1, end + 1):
        route.stop[position] = route.previous[position]
