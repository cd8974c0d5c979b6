"""Making a move. It rewrites only the one or two pieces that it touches."""

from gpu_psmsbr.cpu_fallback.common.jit import inline, outline
from gpu_psmsbr.cpu_fallback.fleet.moves import FleetMove, Run, Splice, growth, is_in_one_piece, side_of, stretch
from gpu_psmsbr.cpu_fallback.fleet.row import FleetRow, end_of, index_piece, piece_of, sum_piece
from gpu_psmsbr.cpu_fallback.fleet.storage import stocks_hold
from gpu_psmsbr.search.fleet.job import FleetJob


@inline
def draft_run(row: FleetRow, at: int, run: Run) -> int:
    """The draft holds (place, claim) pairs. Returns the index of the next."""
    for index in range(run.count):
        slot = run.first + (run.count - 1 - index if run.backwards else index)
        row.draft[2 * (at + index)] = row.place[slot] if run.place < 0 else run.place
        row.draft[2 * (at + index) + 1] = row.claim[slot] if run.place < 0 else run.claim
    return at + run.count


@inline
def draft_side(row: FleetRow, move: FleetMove, side: int) -> None:
    """Write down what a piece will hold from its first splice on."""
    one, other = side_of(row, move, side)
    at = draft_run(row, side << row.width_bits, one.run)
    at = draft_run(row, at, stretch(one.stop, other.first, 0))
    at = draft_run(row, at, other.run)
    draft_run(row, at, stretch(other.stop, end_of(row, one.first) + 1, 0))


@inline
def swap_draft(row: FleetRow, move: FleetMove, side: int, direction: int) -> None:
    """Exchange a piece with its draft. Doing so again, with `direction` -1, undoes it."""
    one, other = side_of(row, move, side)
    grown = direction * (growth(one) + growth(other))
    for index in range(end_of(row, one.first) + 1 + max(grown, 0) - one.first):
        slot, at = one.first + index, 2 * ((side << row.width_bits) + index)
        row.place[slot], row.draft[at] = row.draft[at], row.place[slot]
        row.claim[slot], row.draft[at + 1] = row.draft[at + 1], row.claim[slot]
    row.length[piece_of(row, one.first)] += grown


@inline
def book_claims(row: FleetRow, splice: Splice, direction: int) -> None:
    if splice.stop > splice.first:
        row.unclaimed[row.place[splice.first]] += direction * row.claim[splice.first]
    if splice.run.place >= 0:
        row.unclaimed[splice.run.place] -= direction * splice.run.claim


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
    if stores and not stocks_hold(job.places, row):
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
    # A place that has lost the visit it pointed at finds its others again in turn.
    index_piece(row, stamp % row.pieces, stamp)
    return True
