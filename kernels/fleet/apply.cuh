// Making a move. It rewrites only the one or two pieces that it touches, from their first splice on.
#include "fleet/rules.cuh"
#include "fleet/sums.cuh"

// The part of `move` in the first or second piece that it touches.
INLINE FleetMove side_of(FleetMove move, int side, int sides) {
    if (sides == 1) return move;
    FleetSplice splice = side ? move.other : move.one;
    return {splice, cut(splice.past, 0)};
}

// Write down what a piece will hold from its first splice on, as (station, claim) pairs. That is four segments in a
// row, and each lane finds the one that its index falls in.
INLINE void draft_side(const FleetRow& row, FleetMove part, int side) {
    FleetSplice one = part.one, other = part.other;
    int between = one.segment.size, second = between + other.first - one.past, tail = second + other.segment.size;
    write_each(0, tail + end_of(row, piece_of(row, one.first)) + 1 - other.past, [&](int index) {
        Segment segment = index < between  ? one.segment
                          : index < second ? stretch(one.past, other.first, 0)
                          : index < tail   ? other.segment
                                           : stretch(other.past, other.past, 0);
        int skipped = index < between ? 0 : index < second ? between : index < tail ? second : tail;
        int position = position_in(segment, index - skipped), at = 2 * (side * row.width + index);
        row.draft[at] = segment.station < 0 ? row.station[position] : segment.station;
        row.draft[at + 1] = segment.station < 0 ? row.claim[position] : segment.claim;
    });
}

// Exchange a piece with its draft. Doing so again, with `direction` -1, undoes it.
INLINE void swap_draft(const FleetRow& row, FleetMove part, int side, int direction) {
    int first = part.one.first, piece = piece_of(row, first);
    int grown = direction * (growth(part.one) + growth(part.other));
    write_each(0, end_of(row, piece) + 1 + max(grown, 0) - first, [&](int index) {
        int position = first + index, at = 2 * (side * row.width + index);
        int station = row.station[position], claim = row.claim[position];
        row.station[position] = row.draft[at];
        row.claim[position] = row.draft[at + 1];
        row.draft[at] = station;
        row.draft[at + 1] = claim;
        if (index == 0) row.length[piece] += grown;
    });
}

// Bring the stations' totals up to date with an edit, while its old visit is in the row.
INLINE void book_splice(const FleetRow& row, FleetSplice splice, int direction) {
    if (splice.past > splice.first) book_visit(row, row.station[splice.first], row.claim[splice.first], -direction);
    if (splice.segment.station >= 0) book_visit(row, splice.segment.station, splice.segment.claim, direction);
}

INLINE void book_move(const FleetRow& row, FleetMove move, int direction) {
    write_together([&] {
        if (lane() < 2) book_splice(row, lane() ? move.other : move.one, direction);
    });
}

// False, with the move undone, if it breaks a rule that only the changed routes can show. Uses two stamps.
INLINE bool apply_move(const FleetJob& job, const FleetRow& row, FleetMove move, bool edits, int stamp) {
    int piece = piece_of(row, move.one.first), other_piece = piece_of(row, move.other.first);
    int sides = piece == other_piece ? 1 : 2;
    if (edits) book_move(row, move, 1);
    for (int side = 0; side < sides; ++side) draft_side(row, side_of(move, side, sides), side);
#pragma unroll 1
    for (int undoing = 0;; ++undoing) {
#pragma unroll 1
        for (int side = 0; side < sides; ++side) {
            FleetMove part = side_of(move, side, sides);
            swap_draft(row, part, side, 1 - 2 * undoing);
            sum_piece(job, row, part.one.first, stamp + undoing);
        }
        if (undoing) break;
        bool is_reloading = !job.may_reload && (reloads(row, piece) || reloads(row, other_piece));
        if (!is_reloading && (!job.may_preempt || stocks_hold(row))) {
            // A station that has lost the visit which `latest` pointed at finds its others again, piece by piece.
            piece = stamp % row.pieces;
            write_each(piece * row.width + 1, end_of(row, piece), [&](int visit) { index_visit(row, visit, stamp); });
            return true;
        }
    }
    if (edits) book_move(row, move, -1);
    return false;
}
