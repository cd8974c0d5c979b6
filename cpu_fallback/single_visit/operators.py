"""Proposing a move from a step's random bits. Each joins some stop to one that is near it."""

from gpu_psmsbr.cpu_fallback.common.jit import inline
from gpu_psmsbr.cpu_fallback.common.randomness import below, field
from gpu_psmsbr.cpu_fallback.single_visit.moves import Reordering, Stretch
from gpu_psmsbr.cpu_fallback.single_visit.route import SingleRoute, cost_between, is_visited, listed_at
from gpu_psmsbr.search.single_visit.job import (
    ADD_OR_DROP,
    DEPOT_STOP,
    EXCHANGE,
    NEAR_BITS,
    THREE_OPT,
    TWO_OPT,
    SingleVisitJob,
)


@inline
def no_move() -> Reordering:
    return Reordering(0, 0, (Stretch(0, 0), Stretch(0, 0), Stretch(0, 0)), 0)


@inline
def leg_after(job: SingleVisitJob, route: SingleRoute, position: int) -> int:
    return cost_between(job, route, position, position + 1)


@inline
def near_position(job: SingleVisitJob, route: SingleRoute, end: int, stop: int, bits: int) -> int:
    """It takes 13 bits. The nearest come most often; now and then, and from a reload, any position will do."""
    other = job.near[stop << NEAR_BITS | min(field(bits, 3, NEAR_BITS), field(bits, 3 + NEAR_BITS, NEAR_BITS))]
    is_near = (field(bits, 0, 3) > 0) & (stop < job.first_reload) & is_visited(route, end, other)
    anywhere = below(bits, 3, 10, end)
    return anywhere + is_near * (route.position[other] - anywhere)  # a branch here could not be predicted


@inline
def leg_end(end: int, position: int, side: int) -> int:
    """Leg k has the ends 2k, at position k, and 2k + 1. This is of the leg that leaves `position`, or else enters."""
    return 2 * (position + (position == 0) * side * end) - side


@inline
def near_leg_end(job: SingleVisitJob, route: SingleRoute, end: int, other: int, side: int, bits: int) -> int:
    return leg_end(end, near_position(job, route, end, route.stop[(other + 1) >> 1], bits), side)


@inline
def two_opt(job: SingleVisitJob, route: SingleRoute, one: int, other: int) -> Reordering:
    before, last = min(one, other) >> 1, max(one, other) >> 1
    if last - before < 2:
        return no_move()
    removed = leg_after(job, route, before) + leg_after(job, route, last)
    return Reordering(before, last + 1, (Stretch(last, before + 1), Stretch(0, 0), Stretch(0, 0)), removed)


@inline
def mate_of(cut: int, one: int, two: int, three: int) -> int:
    """Three legs are cut. The far end of `one` is joined to `two`, that of `two` to `three`, and that to `one`."""
    if cut >> 1 == one >> 1:
        return three ^ 1 if cut == one else two
    if cut >> 1 == two >> 1:
        return one ^ 1 if cut == two else three
    return two ^ 1 if cut == three else one


@inline
def three_opt(job: SingleVisitJob, route: SingleRoute, one: int, two: int, three: int) -> Reordering:
    """No move where the new legs would close a loop apart from the depot."""
    low, high = min(one, two, three) >> 1, max(one, two, three) >> 1
    middle = (one >> 1) + (two >> 1) + (three >> 1) - low - high
    enters = mate_of(2 * low, one, two, three)
    if low == middle or middle == high or enters == 2 * high + 1:
        return no_move()
    leaves = 2 * (middle + (low if enters <= 2 * middle else high)) + 1 - enters
    enters_next = mate_of(leaves, one, two, three)
    if enters_next == 2 * high + 1:
        return no_move()
    leaves_next = 2 * (middle + (low if enters_next <= 2 * middle else high)) + 1 - enters_next
    first = Stretch((enters + 1) >> 1, (leaves + 1) >> 1)
    second = Stretch((enters_next + 1) >> 1, (leaves_next + 1) >> 1)
    removed = leg_after(job, route, low) + leg_after(job, route, middle) + leg_after(job, route, high)
    return Reordering(low, high + 1, (first, second, Stretch(0, 0)), removed)


@inline
def stretch_from(job: SingleVisitJob, route: SingleRoute, end: int, first: int, length: int) -> int:
    """The last position of a stretch, which stops short of the depot and of a reload."""
    last = first
    while last + 1 < min(first + length, end) and route.stop[last + 1] < job.first_reload:
        last += 1
    return last


@inline
def exchange(job: SingleVisitJob, route: SingleRoute, end: int, one: int, other: int, bits: int) -> Reordering:
    """The stretches that follow two legs change places. With reloads, half of them reach to the end of their trip."""
    before, later = min(one, other) >> 1, max(one, other) >> 1
    if later + 1 == end:
        return no_move()
    longest = end if job.first_reload < job.stops and field(bits, 0, 1) else 0
    last = stretch_from(job, route, end, before + 1, max(below(bits, 1, 4, 3) + 1, longest))
    later_last = stretch_from(job, route, end, later + 1, max(below(bits, 5, 4, 3) + 1, longest))
    if last >= later:
        return no_move()
    early = Stretch(last, before + 1) if field(bits, 9, 2) == 0 else Stretch(before + 1, last)
    late = Stretch(later_last, later + 1) if field(bits, 11, 2) == 0 else Stretch(later + 1, later_last)
    removed = leg_after(job, route, before) + leg_after(job, route, last)
    removed += leg_after(job, route, later) + leg_after(job, route, later_last)
    return Reordering(before, later_last + 1, (late, Stretch(last + 1, later), early), removed)


@inline
def add_and_drop(job: SingleVisitJob, route: SingleRoute, added: int, leg: int, dropped: int) -> Reordering:
    """The stop `added` goes into `leg`, and the position `dropped` is left out. Either may be 0, for none."""
    nothing = Stretch(0, 0)
    new = Stretch(listed_at(job, added), listed_at(job, added)) if added else nothing
    if not dropped:
        return Reordering(leg, leg + 1, (new, nothing, nothing), leg_after(job, route, leg))
    removed = leg_after(job, route, dropped - 1) + leg_after(job, route, dropped)
    if not added or dropped - 1 <= leg <= dropped:
        return Reordering(dropped - 1, dropped + 1, (new, nothing, nothing), removed)
    removed += leg_after(job, route, leg)
    if leg < dropped:
        return Reordering(leg, dropped + 1, (new, Stretch(leg + 1, dropped - 1), nothing), removed)
    return Reordering(dropped - 1, leg + 1, (Stretch(dropped + 1, leg), new, nothing), removed)


@inline
def change_stops(job: SingleVisitJob, route: SingleRoute, end: int, is_replacing: bool, bits: int) -> Reordering:
    optional = job.stops - job.first_optional
    stop = job.first_optional + below(bits, 0, 14, optional)
    leg = leg_end(end, near_position(job, route, end, stop, bits >> 15), field(bits, 14, 1)) >> 1
    if is_visited(route, end, stop):
        return no_move() if is_replacing else add_and_drop(job, route, 0, 0, route.position[stop])
    other = job.first_optional + below(bits, 28, 14, optional)
    is_idle = stop >= job.first_reload and (is_depot(job, route.stop[leg]) or is_depot(job, route.stop[leg + 1]))
    if is_idle or (is_replacing and not is_visited(route, end, other)):
        return no_move()
    return add_and_drop(job, route, stop, leg, route.position[other] if is_replacing else 0)


@inline
def is_depot(job: SingleVisitJob, stop: int) -> bool:
    return stop == DEPOT_STOP or stop >= job.first_reload


@inline
def propose(job: SingleVisitJob, route: SingleRoute, end: int, kind: int, bits: int) -> Reordering:
    """`bits` has 49 that are free."""
    if kind >= ADD_OR_DROP:
        return change_stops(job, route, end, kind != ADD_OR_DROP, bits)
    one = below(bits, 0, 16, 2 * end)
    side = (one & 1) ^ (kind == TWO_OPT) if kind <= EXCHANGE else field(bits, 16, 1)
    two = near_leg_end(job, route, end, one ^ 1, side, bits >> 17)
    if kind == TWO_OPT:
        return two_opt(job, route, one, two)
    if kind == EXCHANGE:
        return exchange(job, route, end, one, two, bits >> 30)
    if kind == THREE_OPT:
        three = near_leg_end(job, route, end, two ^ 1, field(bits, 30, 1), bits >> 31)
    else:
        three = one + 2 * (min(field(bits, 30, 3), field(bits, 33, 3)) + 1) * (1 - 2 * (one & 1))
    return three_opt(job, route, one, two, three) if 0 <= three < 2 * end else no_move()
