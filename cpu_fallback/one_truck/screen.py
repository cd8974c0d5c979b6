"""A quick test that turns away most infeasible moves, and never a feasible one.

It carries the range of possible loads across each new leg, letting every visit take anything within its bounds.
"""

from typing import NamedTuple

from gpu_psmsbr.cpu_fallback.common.jit import inline
from gpu_psmsbr.cpu_fallback.one_truck.moves import Move, Splice
from gpu_psmsbr.cpu_fallback.one_truck.row import LENGTH, Row, loosest_takes, visit_at
from gpu_psmsbr.search.one_truck.constants import NEW_VISIT, SCREENED_VISITS, STRETCH, UNUSED


class Loads(NamedTuple):
    """`narrowest` is negative once the range has been empty."""

    low: int
    high: int
    narrowest: int


class Loosened(NamedTuple):
    """The station that gains a visit, or -1, and the wider bounds that all its visits then have."""

    station: int
    least: int
    most: int


@inline
def carry(row: Row, loads: Loads, least: int, most: int) -> Loads:
    low, high = max(loads.low + least, 0), min(loads.high + most, row.capacity)
    return Loads(low, high, min(loads.narrowest, high - low))


@inline
def carry_over(row: Row, loads: Loads, loosened: Loosened, position: int, counts: bool) -> Loads:
    visit = visit_at(row, position)
    least, most, loose = row.least[visit], row.most[visit], row.station[visit] == loosened.station
    return carry(row, loads, counts * (loosened.least if loose else least), counts * (loosened.most if loose else most))


@inline
def splice_passes(row: Row, splice: Splice, other: Splice, loosened: Loosened) -> bool:
    if min(row.leg[row.order[splice.low]], row.leg[row.order[splice.high]]) < 0:
        return False  # it cuts a link
    first = other.high + 1 if other.high < splice.low else 0
    last = other.low if other.low > splice.high else row.state[LENGTH] - 1
    loads = Loads(0, row.capacity, 0)
    for step in range(SCREENED_VISITS):
        position = splice.low + 1 - SCREENED_VISITS + step
        loads = carry_over(row, loads, loosened, max(position, first), position >= first)
    if splice.content == NEW_VISIT:
        loads = carry(row, loads, loosened.least, loosened.most)
    elif splice.content == STRETCH:
        direction, count = 1 if splice.head <= splice.tail else -1, abs(splice.tail - splice.head) + 1
        start = 0
        if count > 2 * SCREENED_VISITS:
            for step in range(SCREENED_VISITS):
                loads = carry_over(row, loads, loosened, splice.head + direction * step, True)
            loads, start = Loads(0, row.capacity, loads.narrowest), count - SCREENED_VISITS
        for step in range(start, count):
            loads = carry_over(row, loads, loosened, splice.head + direction * step, True)
    for step in range(SCREENED_VISITS):
        position = splice.high + 1 + step
        loads = carry_over(row, loads, loosened, min(position, last), position <= last)
    return loads.narrowest >= 0


@inline
def passes_screen(row: Row, move: Move) -> bool:
    """For a move that adds no visit, or one at its first splice."""
    loosened = Loosened(-1, 0, 0)
    if move.first.content == NEW_VISIT:
        least, most = loosest_takes(row, move.first.head)
        loosened = Loosened(move.first.head, least, most)
    if move.second.content != UNUSED and not splice_passes(row, move.second, move.first, loosened):
        return False
    return splice_passes(row, move.first, move.second, loosened)
