"""Every move is two splices, each of which puts a segment of visits instead of some positions."""

from typing import NamedTuple

import numpy as np

from gpu_psmsbr.cpu_fallback.common.jit import inline
from gpu_psmsbr.cpu_fallback.fleet.row import FleetRow, end_of, piece_of, start_of


class Segment(NamedTuple):
    """`count` positions from `first`, perhaps `backwards`; or, if `station` is not negative, one new visit."""

    first: int
    count: int  # type: ignore[assignment]
    backwards: int
    station: int
    claim: int


class Splice(NamedTuple):
    """`segment` replaces the positions from `first` to before `stop`. There is no splice if `first` is negative."""

    first: int
    stop: int
    segment: Segment


class FleetMove(NamedTuple):
    one: Splice
    other: Splice


@inline
def stretch(first: int, stop: int, backwards: int) -> Segment:
    return Segment(np.int64(first), stop - first, np.int64(backwards), np.int64(-1), np.int64(0))  # type: ignore[arg-type]


@inline
def visit(first: int, replaced: int, station: int, claim: int) -> Splice:
    segment = Segment(np.int64(0), np.int64(1), np.int64(0), np.int64(station), np.int64(claim))  # type: ignore[arg-type]
    return Splice(first, first + replaced, segment)


@inline
def cut(first: int, count: int) -> Splice:
    return Splice(first + 0, first + count, stretch(first, first, 0))


@inline
def no_splice() -> Splice:
    return cut(-1, 0)


@inline
def no_move() -> FleetMove:
    return FleetMove(no_splice(), no_splice())


@inline
def growth(splice: Splice) -> int:
    return splice.segment.count - (splice.stop - splice.first)


@inline
def is_within(row: FleetRow, position: int, first: int, stop: int) -> bool:
    """Whether the positions from `first` to before `stop` lie between the ends of the piece that holds `position`."""
    return start_of(row, position) < first <= stop <= end_of(row, position)


@inline
def is_in_one_piece(row: FleetRow, move: FleetMove) -> bool:
    return piece_of(row, move.one.first) == piece_of(row, move.other.first)


@inline
def side_of(row: FleetRow, move: FleetMove, side: int) -> FleetMove:
    """The part of `move` in its first or second piece. A splice that does nothing stands in for the rest."""
    if is_in_one_piece(row, move):
        return move
    splice = move.other if side else move.one
    return FleetMove(splice, cut(splice.stop, 0))


@inline
def in_order(row: FleetRow, move: FleetMove) -> FleetMove:
    """`move` with its splices by position; no move if they overlap or overfill a piece."""
    one, other = move
    if one.first < 0:
        return no_move()
    if other.first < 0:
        other = cut(one.stop, 0)
    if other.first < one.first or (other.first == one.first and other.stop < one.stop):
        one, other = other, one
    shared = is_in_one_piece(row, FleetMove(one, other))
    longest = max(
        row.length[piece_of(row, one.first)] + growth(one) + (growth(other) if shared else 0),
        row.length[piece_of(row, other.first)] + growth(other) + (growth(one) if shared else 0),
    )
    return FleetMove(one, other) if one.stop <= other.first and longest <= 1 << row.width_bits else no_move()
