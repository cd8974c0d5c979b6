"""Making a move. It rewrites only the one or two pieces that it touches, from their first splice on."""

from gpu_psmsbr.cpu_fallback.common.jit import inline, outline
from gpu_psmsbr.cpu_fallback.fleet.moves import FleetMove, FleetSplice, Segment, cut, growth, position_in, stretch
from gpu_psmsbr.cpu_fallback.fleet.row import FleetRow, book_visit, end_of, index_visit, piece_of
from gpu_psmsbr.cpu_fallback.fleet.rules import reloads, stocks_hold
from gpu_psmsbr.cpu_fallback.fleet.sums import sum_piece
from gpu_psmsbr.search.fleet.job import FleetJob


@inline
def side_of(move: FleetMove, side: int, sides: int) -> FleetMove:
    """The part of `move` in the first or second piece that it touches."""
    if sides == 1:
        return move
    splice = move.other if side else move.one
    return FleetMove(splice, cut(splice.past, 0))


@inline
def draft_segment(row: FleetRow, at: int, segment: Segment) -> int:
    """The draft holds (station, claim) pairs. Returns the index of the next."""
    for index in range(segment.size):
        position = position_in(segment, index)
        row.draft[2 * (at + index)] = row.station[position] if segment.station < 0 else segment.station
        row.draft[2 * (at + index) + 1] = row.claim[position] if segment.station < 0 else segment.claim
    return at + segment.size


@inline
def draft_side(row: FleetRow, part: FleetMove, side: int) -> None:
    """Write down what a piece will hold from its first splice on."""
    one, other = part
    at = draft_segment(row, side * row.width, one.segment)
    at = draft_segment(row, at, stretch(one.past, other.first, 0))
    at = draft_segment(row, at, other.segment)
    draft_segment(row, at, stretch(other.past, end_of(row, piece_of(row, one.first)) + 1, 0))


@inline
def swap_draft(row: FleetRow, part: FleetMove, side: int, direction: int) -> None:
    """Exchange a piece with its draft. Doing so again, with `direction` -1, undoes it."""
    first, piece = part.one.first, piece_of(row, part.one.first)
    grown = direction * (growth(part.one) + growth(part.other))
    for index in range(end_of(row, piece) + 1 + max(grown, 0) - first):
        position, at = first + index, 2 * (side * row.width + index)
        row.station[position], row.draft[at] = row.draft[at], row.station[position]
        row.claim[position], row.draft[at + 1] = row.draft[at + 1], row.claim[position]
    row.length[piece] += grown


@inline
def book_splice(row: FleetRow, splice: FleetSplice, direction: int) -> None:
    """Bring the stations' totals up to date with an edit, while its old visit is in the row."""
    if splice.past > splice.first:
        book_visit(row, row.station[splice.first], row.claim[splice.first], -direction)
    if splice.segment.station >= 0:
        book_visit(row, splice.segment.station, splice.segment.claim, direction)


@inline
def book_move(row: FleetRow, move: FleetMove, direction: int) -> None:
    book_splice(row, move.one, direction)
    book_splice(row, move.other, direction)


@outline
def apply_move(job: FleetJob, row: FleetRow, move: FleetMove, edits: bool, stamp: int) -> bool:
    """False, with the move undone, if it breaks a rule that only the changed routes can show. Uses two stamps."""
    piece, other_piece = piece_of(row, move.one.first), piece_of(row, move.other.first)
    sides = 1 if piece == other_piece else 2
    if edits:
        book_move(row, move, 1)
    for side in range(sides):
        draft_side(row, side_of(move, side, sides), side)
    for undoing in range(2):
        for side in range(sides):
            part = side_of(move, side, sides)
            swap_draft(row, part, side, 1 - 2 * undoing)
            sum_piece(job, row, part.one.first, stamp + undoing)
        if undoing:
            break
        is_reloading = not job.may_reload and (reloads(row, piece) or reloads(row, other_piece))
        if not is_reloading and (not job.may_preempt or stocks_hold(row)):
            # A station that has lost the visit which `latest` pointed at finds its others again, piece by piece.
            piece = stamp % row.pieces
            for position in range(piece * row.width + 1, end_of(row, piece)):
                index_visit(row, position, stamp)
            return True
    if edits:
        book_move(row, move, -1)
    return False
