"""Every operator's one shape: one or two splices, each of which cuts a stretch out and puts something in its place."""

from typing import NamedTuple

from gpu_psmsbr.cpu_fallback.common.jit import inline
from gpu_psmsbr.cpu_fallback.common.travel import leg_cost
from gpu_psmsbr.cpu_fallback.one_truck.row import LENGTH, Row, visit_at
from gpu_psmsbr.search.common.city import Legs
from gpu_psmsbr.search.one_truck.constants import NEW_VISIT, NOTHING, STRETCH, UNUSED


class Splice(NamedTuple):
    """Positions low + 1 to high, if any, give way to `content`.

    A STRETCH is the positions from `head` to `tail`, either way round; a NEW_VISIT is to the station `head`.
    """

    content: int
    low: int
    high: int
    head: int
    tail: int


class Move(NamedTuple):
    """At least one visit lies between the splices. `dropped` is the position of a visit that goes for good, or 0."""

    first: Splice
    second: Splice
    dropped: int
    valid: bool


@inline
def no_splice() -> Splice:
    return Splice(UNUSED, -1, -1, 0, 0)


@inline
def one_splice(splice: Splice, dropped: int, valid: bool) -> Move:
    return Move(splice, no_splice(), dropped, valid)


@inline
def two_splices(first: Splice, second: Splice, dropped: int, valid: bool) -> Move:
    return Move(first, second, dropped, valid & ((first.high < second.low) | (second.high < first.low)))


@inline
def splice_price(row: Row, legs: Legs, splice: Splice) -> int:
    if splice.content == UNUSED:
        return 0
    before, after = row.node[visit_at(row, splice.low)], row.node[visit_at(row, splice.high + 1)]
    saved = row.leg[row.order[splice.low]] + (splice.high > splice.low) * row.leg[row.order[splice.high]]
    if splice.content == NOTHING:
        return leg_cost(legs, before, after) - saved
    if splice.content == NEW_VISIT:
        head = tail = row.station_node[splice.head]
    else:
        head, tail = row.node[visit_at(row, splice.head)], row.node[visit_at(row, splice.tail)]
        if not legs.symmetric:
            saved -= (splice.head > splice.tail) * (row.reversal_sum[splice.head] - row.reversal_sum[splice.tail])
    return leg_cost(legs, before, head) + leg_cost(legs, tail, after) - saved


@inline
def price(row: Row, legs: Legs, move: Move) -> int:
    """The change in cost."""
    return splice_price(row, legs, move.first) + splice_price(row, legs, move.second)


@inline
def with_new_visits_placed(row: Row, move: Move) -> Move:
    """A new visit as a stretch of one, waiting past the route's end."""
    first, second, position = move.first, move.second, row.state[LENGTH]
    if first.content == NEW_VISIT:
        first = Splice(STRETCH, first.low, first.high, position, position)
        position += 1
    if second.content == NEW_VISIT:
        second = Splice(STRETCH, second.low, second.high, position, position)
    return Move(first, second, move.dropped, move.valid)


@inline
def stretch_length(splice: Splice) -> int:
    return abs(splice.tail - splice.head) + 1 if splice.content == STRETCH else 0


@inline
def rank_within(splice: Splice, position: int, otherwise: int) -> int:
    inside = (
        (splice.content == STRETCH)
        & (min(splice.head, splice.tail) <= position)
        & (position <= max(splice.head, splice.tail))
    )
    return (splice.low << 32) + 1 + abs(position - splice.head) if inside else otherwise


@inline
def rank_after(row: Row, move: Move, visit: int) -> int:
    """A number that sorts visits in the order they will have."""
    position = row.position[visit]
    return rank_within(move.first, position, rank_within(move.second, position, position << 32))


@inline
def copy_forward(row: Row, first: int, stop: int, to: int) -> int:
    for offset in range(stop - first):
        row.spare[to + offset] = row.order[first + offset]
    return to + stop - first


@inline
def copy_content(row: Row, splice: Splice, to: int) -> int:
    if splice.content != STRETCH:
        return to
    if splice.head <= splice.tail:
        return copy_forward(row, splice.head, splice.tail + 1, to)
    for offset in range(splice.head - splice.tail + 1):
        row.spare[to + offset] = row.order[splice.head - offset] ^ 1
    return to + splice.head - splice.tail + 1


@inline
def reorder(row: Row, move: Move) -> int:
    """Bring `order` and `position` into line with a placed move. Returns the last position before the change."""
    early, late = move.first, move.second
    if late.content != UNUSED and late.low < early.low:
        early, late = late, early
    length, freed = row.state[LENGTH], row.order[move.dropped]
    stop, resume = copy_content(row, early, early.low + 1), early.high + 1
    if late.content != UNUSED:
        stop, resume = copy_content(row, late, copy_forward(row, resume, late.low + 1, stop)), late.high + 1
    if stop != resume:
        stop = copy_forward(row, resume, length, stop)
        row.state[LENGTH] = stop
    for position in range(early.low + 1, stop):
        row.order[position] = row.spare[position]
        row.position[row.spare[position] >> 1] = position
    if move.dropped:
        row.order[row.state[LENGTH]] = freed
    return early.low
