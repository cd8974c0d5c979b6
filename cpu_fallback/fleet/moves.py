"""Every move is two splices, each of which replaces some successive positions by a segment of visits.

A move either carries visits elsewhere, and puts back all that it takes out; or it edits, and then each splice takes
out at most one visit and puts in at most one new one.
"""

from typing import NamedTuple

import numpy as np

from gpu_psmsbr.cpu_fallback.common.jit import inline
from gpu_psmsbr.cpu_fallback.fleet.row import FleetRow, end_of, piece_of


class Segment(NamedTuple):
    """`size` positions from `first`, perhaps `backwards`; or, if `station` is not negative, one new visit."""

    first: int
    size: int
    backwards: int
    station: int
    claim: int


class FleetSplice(NamedTuple):
    """`segment` replaces the positions from `first` to before `past`. There is no splice if `first` is negative."""

    first: int
    past: int
    segment: Segment


class FleetMove(NamedTuple):
    one: FleetSplice
    other: FleetSplice


@inline
def stretch(first: int, past: int, backwards: int) -> Segment:
    return Segment(np.int64(first), past - first, np.int64(backwards), np.int64(-1), np.int64(0))  # type: ignore[arg-type]


@inline
def visit(first: int, replaced: int, station: int, claim: int) -> FleetSplice:
    new = Segment(np.int64(0), np.int64(1), np.int64(0), np.int64(station), np.int64(claim))  # type: ignore[arg-type]
    return FleetSplice(first, first + replaced, new)


@inline
def cut(first: int, count: int) -> FleetSplice:
    return FleetSplice(first + 0, first + count, stretch(first, first, 0))


@inline
def no_splice() -> FleetSplice:
    return cut(-1, 0)


@inline
def no_move() -> FleetMove:
    return FleetMove(no_splice(), no_splice())


@inline
def growth(splice: FleetSplice) -> int:
    return splice.segment.size - (splice.past - splice.first)


@inline
def position_in(segment: Segment, index: int) -> int:
    return segment.first + (segment.size - 1 - index if segment.backwards else index)


@inline
def is_within(row: FleetRow, piece: int, first: int, past: int) -> bool:
    """Whether the positions from `first` to before `past` lie between the piece's ends."""
    return piece * row.width < first and past <= end_of(row, piece)


@inline
def in_order(row: FleetRow, move: FleetMove) -> FleetMove:
    """`move` with its splices by position; no move if they overlap or overfill a piece.

    A lone splice is followed by one that does nothing.
    """
    one, other = move
    if one.first < 0:
        return no_move()
    if other.first < 0:
        other = cut(one.past, 0)
    if other.first < one.first or (other.first == one.first and other.past < one.past):
        one, other = other, one
    piece, other_piece = piece_of(row, one.first), piece_of(row, other.first)
    longest = max(row.length[piece] + growth(one), row.length[other_piece] + growth(other))
    if piece == other_piece:
        longest = row.length[piece] + growth(one) + growth(other)
    return FleetMove(one, other) if one.past <= other.first and longest <= row.width else no_move()
