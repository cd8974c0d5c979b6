"""Aimed operators: most pick a visit and a station near it, and bring the two together. Two seek long legs.

They turn 63 random bits into a move with no branch that a CPU could mispredict or a warp diverge on.
A move that makes no sense is marked invalid, but can still be priced safely.
"""

from typing import NamedTuple

from gpu_psmsbr.cpu_fallback.common.jit import Ints, inline
from gpu_psmsbr.cpu_fallback.common.randomness import below, field
from gpu_psmsbr.cpu_fallback.one_truck.moves import Move, Splice, one_splice, two_splices
from gpu_psmsbr.cpu_fallback.one_truck.row import FOCUS, LENGTH, MAX_LENGTH, Row, is_terminal, visit_at
from gpu_psmsbr.search.one_truck import constants
from gpu_psmsbr.search.one_truck.constants import (
    LEGS_COMPARED,
    LONGEST_LEVEL_STRETCH,
    NEAR,
    NEW_VISIT,
    NOTHING,
    STRETCH,
    VISITS_IN_FOCUS,
)


class Aim(NamedTuple):
    """The visit at `here` leads a stretch that runs in `direction`, and is to stand on `side` of the one at `there`.

    Leg i joins positions i and i + 1. `start` is the leg behind `here`, and `beside` the leg on that side of `there`.
    """

    here: int
    direction: int
    start: int
    there: int
    side: int
    beside: int
    neighbour: int


@inline
def aimed_position(row: Row, bits: int) -> int:
    """One of the positions round the row's focus."""
    visits = row.state[LENGTH] - 2
    count = min(visits, VISITS_IN_FOCUS)
    return 1 + min(max(row.state[FOCUS] - VISITS_IN_FOCUS // 2, 0), visits - count) + below(bits, 10, 20, count)


@inline
def near_station(row: Row, near: Ints, position: int, byte: int) -> int:
    """Squaring favours the nearest."""
    return near[row.station[visit_at(row, position)] * NEAR + ((byte * (byte + 256) * NEAR) >> 17)]


@inline
def within_legs(row: Row, leg: int) -> int:
    return min(max(leg, 0), row.state[LENGTH] - 2)


@inline
def take_aim(row: Row, near: Ints, bits: int) -> Aim:
    here = aimed_position(row, bits)
    neighbour = near_station(row, near, here, field(bits, 30, 8))
    representative = row.representative[neighbour]
    there = row.position[representative + field(bits, 38, 1) * (row.sibling[representative] - representative)]
    forward, before = field(bits, 39, 1), field(bits, 40, 1)
    return Aim(
        here, 2 * forward - 1, here - forward, there, 1 - 2 * before, within_legs(row, there - before), neighbour
    )


@inline
def emptied(start: int, end: int) -> Splice:
    return Splice(NOTHING, min(start, end), max(start, end), 0, 0)


@inline
def filled(splice: Splice, start: int, end: int, direction: int, side: int) -> Splice:
    """With the stretch between the legs `start` and `end`; its `start` end comes first if `side` is 1, else last."""
    leader, trailer = start + (direction > 0), end + (direction < 0)
    head = leader if side > 0 else trailer
    return Splice(STRETCH, splice.low, splice.high, head, leader + trailer - head)


@inline
def visiting(splice: Splice, station: int) -> Splice:
    return Splice(NEW_VISIT, splice.low, splice.high, station, station)


@inline
def may_visit(row: Row, splice: Splice) -> bool:
    """Not a terminal, and not one station twice running."""
    before, after = row.station[visit_at(row, splice.low)], row.station[visit_at(row, splice.high + 1)]
    has_space = row.state[LENGTH] < row.state[MAX_LENGTH]
    return (not is_terminal(row, splice.head)) & (splice.head != before) & (splice.head != after) & has_space


@inline
def may_drop(row: Row, position: int) -> bool:
    visit = visit_at(row, position)
    return (visit >= 2) & (row.least[visit] <= 0) & (row.most[visit] >= 0)


@inline
def picked_up(row: Row, start: int, end: int, direction: int) -> int:
    return direction * (row.residual[row.order[start]] - row.residual[row.order[end]])


@inline
def level_end(row: Row, start: int, direction: int, net: int, shuffle: int) -> int:
    """The leg that ends a stretch which picks up `net` in all, or as near as can be."""
    best = 1 << 62
    for index in range(LONGEST_LEVEL_STRETCH):
        miss = abs(picked_up(row, start, within_legs(row, start + direction * (index + 1)), direction) - net)
        best = min(best, miss * LONGEST_LEVEL_STRETCH + (index ^ shuffle))
    return within_legs(row, start + direction * (((best % LONGEST_LEVEL_STRETCH) ^ shuffle) + 1))


@inline
def stretch_end(row: Row, aim: Aim, bits: int, longest: int) -> int:
    return within_legs(row, aim.start + aim.direction * (1 + below(bits, 41, 6, longest)))


@inline
def longest_leg(row: Row, position: int) -> int:
    """Of those round `position`."""
    first, last, best = max(position - LEGS_COMPARED // 2, 0), row.state[LENGTH] - 2, 0
    for index in range(LEGS_COMPARED):
        best = max(best, row.leg[row.order[min(first + index, last)]] * LEGS_COMPARED + index)
    return min(first + (best & (LEGS_COMPARED - 1)), last)


@inline
def anywhere(row: Row, bits: int) -> int:
    return 1 + below(bits, 50, 13, row.state[LENGTH] - 2)


@inline
def reverse(start: int, end: int) -> Move:
    splice = emptied(start, end)
    return one_splice(
        Splice(STRETCH, splice.low, splice.high, splice.high, splice.low + 1), 0, splice.high - splice.low >= 2
    )


@inline
def reverse_long(row: Row, near: Ints, aim: Aim, bits: int) -> Move:
    """Two long legs trade ends. The second is sought at the neighbour, two far neighbours on, or anywhere."""
    further = near[aim.neighbour * NEAR + NEAR - 1 - field(bits, 41, 3)]
    further = near[further * NEAR + NEAR - 1 - field(bits, 44, 3)]
    choice = below(bits, 47, 3, 3)
    there = aim.there + (choice == 1) * (row.position[row.representative[further]] - aim.there)
    there += (choice == 2) * (anywhere(row, bits) - there)
    return reverse(longest_leg(row, aim.here), longest_leg(row, there))


@inline
def relocate(aim: Aim, end: int, leg: int) -> Move:
    arrival = filled(emptied(leg, leg), aim.start, end, aim.direction, aim.side)
    return two_splices(emptied(aim.start, end), arrival, 0, True)


@inline
def relocate_level(row: Row, aim: Aim, bits: int, leg: int) -> Move:
    return relocate(aim, level_end(row, aim.start, aim.direction, 0, field(bits, 47, 3)), leg)


@inline
def relocate_long(row: Row, near: Ints, aim: Aim, bits: int) -> Move:
    """A stretch of any length, which ends where a second new leg is short: the one that closes the gap, or its own."""
    closes_gap = field(bits, 55, 1)
    beyond = aim.beside + (aim.side > 0)
    partner = beyond + closes_gap * (aim.here - aim.direction - beyond)
    position = row.position[row.representative[near_station(row, near, partner, field(bits, 47, 8))]]
    end = within_legs(row, position - ((aim.direction > 0) == closes_gap))
    move = relocate(aim, end, aim.beside)
    return Move(move.first, move.second, 0, move.valid & ((end - aim.start) * aim.direction > 0))


@inline
def exchange(aim: Aim, end: int, other_end: int, turn: int) -> Move:
    """The stretch led by `here` changes places with the one from `beside` to `other_end`."""
    outward = filled(emptied(aim.beside, other_end), aim.start, end, aim.direction, aim.side)
    inward = filled(emptied(aim.start, end), aim.beside, other_end, aim.side, aim.direction * turn)
    return two_splices(inward, outward, 0, other_end != aim.beside)


@inline
def refill(row: Row, near: Ints, aim: Aim, bits: int) -> Move:
    """Relocate, and put in the gap a new visit, which can take over the load."""
    move = relocate(aim, stretch_end(row, aim, bits, 2), aim.beside)
    other = near_station(row, near, aim.here, field(bits, 47, 8))
    gap = visiting(move.first, aim.neighbour if field(bits, 55, 1) else other)
    return Move(gap, move.second, 0, move.valid & may_visit(row, gap))


@inline
def displace(row: Row, aim: Aim, end: int) -> Move:
    """Relocate onto a visit that its station can spare."""
    splice = emptied(aim.beside, within_legs(row, aim.beside + aim.side))
    arrival = filled(splice, aim.start, end, aim.direction, aim.side)
    return two_splices(
        emptied(aim.start, end), arrival, splice.high, (splice.high > splice.low) & may_drop(row, splice.high)
    )


@inline
def add(row: Row, aim: Aim) -> Move:
    splice = visiting(emptied(aim.start, aim.start), aim.neighbour)
    return one_splice(splice, 0, may_visit(row, splice))


@inline
def drop(row: Row, here: int) -> Move:
    return one_splice(emptied(here - 1, here), here, may_drop(row, here) & (row.state[LENGTH] > 3))


@inline
def drop_unless_free(row: Row, here: int) -> Move:
    """A visit on the depot's own spot costs nothing, and lets the truck set out or return with bikes."""
    move, is_first = drop(row, here), here == 1
    is_free = (is_first | (here == row.state[LENGTH] - 2)) & (row.leg[row.order[here - is_first]] == 0)
    return one_splice(move.first, here, move.valid & (not is_free))


@inline
def replace(row: Row, aim: Aim) -> Move:
    splice = visiting(emptied(aim.here - 1, aim.here), aim.neighbour)
    different = aim.neighbour != row.station[visit_at(row, aim.here)]
    return one_splice(splice, aim.here, may_visit(row, splice) & may_drop(row, aim.here) & different)


@inline
def propose(row: Row, near: Ints, operator: int, bits: int) -> Move:
    aim = take_aim(row, near, bits)
    if operator == constants.REVERSE:
        return reverse(aim.here - (aim.side < 0), aim.beside)
    if operator == constants.REVERSE_LONG:
        return reverse_long(row, near, aim, bits)
    if operator == constants.RELOCATE:
        return relocate(aim, stretch_end(row, aim, bits, 4), aim.beside)
    if operator == constants.RELOCATE_LEVEL:
        return relocate_level(row, aim, bits, aim.beside)
    if operator == constants.EN_ROUTE:
        return relocate_level(row, aim, bits, longest_leg(row, anywhere(row, bits)))
    if operator == constants.RELOCATE_LONG:
        return relocate_long(row, near, aim, bits)
    if operator == constants.SWAP:
        return exchange(aim, aim.start + aim.direction, within_legs(row, aim.beside + aim.side), 1)
    if operator == constants.EXCHANGE_LEVEL:
        end = stretch_end(row, aim, bits, LONGEST_LEVEL_STRETCH)
        net = picked_up(row, aim.start, end, aim.direction)
        other_end = level_end(row, aim.beside, aim.side, net, field(bits, 47, 3))
        return exchange(aim, end, other_end, 1 - 2 * field(bits, 55, 1))
    if operator == constants.REFILL:
        return refill(row, near, aim, bits)
    if operator == constants.DISPLACE:
        return displace(row, aim, stretch_end(row, aim, bits, 3))
    if operator == constants.ADD:
        return add(row, aim)
    if operator == constants.DROP:
        return drop_unless_free(row, aim.here)
    return replace(row, aim)
