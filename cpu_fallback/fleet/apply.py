"""Making a move. It rewrites only the one or two pieces that it touches."""

from gpu_psmsbr.cpu_fallback.common.jit import inline, outline
from gpu_psmsbr.cpu_fallback.fleet.moves import FleetMove, Segment, Splice, growth, is_in_one_piece, side_of, stretch
from gpu_psmsbr.cpu_fallback.fleet.row import FleetRow, end_of, index_piece, piece_of, sum_piece
from gpu_psmsbr.cpu_fallback.fleet.storage import stocks_hold
from gpu_psmsbr.search.fleet.job import FleetJob


@inline
def draft_segment(row: FleetRow, at: int, segment: Segment) -> int:
    """The draft holds (station, claim) pairs. Returns the index of the next."""
    for index in range(segment.count):
        position = segment.first + (segment.count - 1 - index if segment.backwards else index)
        row.draft[2 * (at + index)] = row.station[position] if segment.station < 0 else segment.station
        row.draft[2 * (at + index) + 1] = row.claim[position] if segment.station < 0 else segment.claim
    return at + segment.count


@inline
def draft_side(row: FleetRow, move: FleetMove, side: int) -> None:
    """Write down what a piece will hold from its first splice on."""
    one, other = side_of(row, move, side)
    at = draft_segment(row, side << row.width_bits, one.segment)
    at = draft_segment(row, at, stretch(one.stop, other.first, 0))
    at = draft_segment(row, at, other.segment)
    draft_segment(row, at, stretch(other.stop, end_of(row, one.first) + 1, 0))


@inline
def swap_draft(row: FleetRow, move: FleetMove, side: int, direction: int) -> None:
    """Exchange a piece with its draft. Doing so again, with `direction` -1, undoes it."""
    one, other = side_of(row, move, side)
    grown = direction * (growth(one) + growth(other))
    for index in range(end_of(row, one.first) + 1 + max(grown, 0) - one.first):
        position, at = one.first + index, 2 * ((side << row.width_bits) + index)
        row.station[position], row.draft[at] = row.draft[at], row.station[position]
        row.claim[position], row.draft[at + 1] = row.draft[at + 1], row.claim[position]
    row.length[piece_of(row, one.first)] += grown


@inline
def book_claims(row: FleetRow, splice: Splice, direction: int) -> None:
    if splice.stop > splice.first:
        row.unclaimed[row.station[splice.first]] += direction * row.claim[splice.first]
    if splice.segment.station >= 0:
        row.unclaimed[splice.segment.station] -= direction * splice.segment.claim


@outline
def apply_move(job: FleetJob, row: FleetRow, move: FleetMove, edits: bool, stores: bool, stamp: int) -> bool:
    """False, with nothing changed, if the plan `stores` bikes and a stock would not hold."""
    sides = 1 if is_in_one_piece(row, move) else 2
    if edits:
        book_claims(row, move.one, 1)
        book_claims(row, move.other, 1)
    for side in range(sides):
        draft_side(row, move, side)
    for side in range(sides):
        swap_draft(row, move, side, 1)
    if stores and not stocks_hold(job.stations, row):
        for side in range(sides):
            swap_draft(row, move, side, -1)
        if edits:
            book_claims(row, move.one, -1)
            book_claims(row, move.other, -1)
        return False
    for side in range(sides):
        first = move.other.first if side else move.one.first
        sum_piece(job.rules, row, first)
        index_piece(row, piece_of(row, first), stamp)
    # A station that has lost the visit it pointed at finds its others again in turn.
    index_piece(row, stamp % row.pieces, stamp)
    return True
