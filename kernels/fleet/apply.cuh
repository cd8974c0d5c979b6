// Making a move. It rewrites only the one or two pieces that it touches.
#include "fleet/storage.cuh"

// The draft holds (station, claim) pairs. Returns the index of the next.
INLINE int draft_segment(const FleetRow& row, int at, Segment segment) {
    write_each(0, segment.count, [&](int index) {
        int position = segment.first + (segment.backwards ? segment.count - 1 - index : index);
        row.draft[2 * (at + index)] = segment.station < 0 ? row.station[position] : segment.station;
        row.draft[2 * (at + index) + 1] = segment.station < 0 ? row.claim[position] : segment.claim;
    });
    return at + segment.count;
}

// Write down what a piece will hold from its first splice on.
INLINE void draft_side(const FleetRow& row, FleetMove move, int side) {
    auto [one, other] = side_of(row, move, side);
    int at = draft_segment(row, side << row.width_bits, one.segment);
    at = draft_segment(row, at, stretch(one.stop, other.first, 0));
    at = draft_segment(row, at, other.segment);
    draft_segment(row, at, stretch(other.stop, end_of(row, one.first) + 1, 0));
}

// Exchange a piece with its draft. Doing so again, with `direction` -1, undoes it.
INLINE void swap_draft(const FleetRow& row, FleetMove move, int side, int direction) {
    FleetMove part = side_of(row, move, side);
    int first = part.one.first, grown = direction * (growth(part.one) + growth(part.other));
    write_each(0, end_of(row, first) + 1 + max(grown, 0) - first, [&](int index) {
        int position = first + index, at = 2 * ((side << row.width_bits) + index);
        int station = row.station[position], claim = row.claim[position];
        row.station[position] = row.draft[at];
        row.claim[position] = row.draft[at + 1];
        row.draft[at] = station;
        row.draft[at + 1] = claim;
    });
    write_once([&] { row.length[piece_of(row, first)] += grown; });
}

INLINE void book_claims(const FleetRow& row, Splice splice, int direction) {
    write_once([&] {
        if (splice.stop > splice.first) row.unclaimed[row.station[splice.first]] += direction * row.claim[splice.first];
        if (splice.segment.station >= 0) row.unclaimed[splice.segment.station] -= direction * splice.segment.claim;
    });
}

// False, with nothing changed, if the plan `stores` bikes and a stock would not hold.
INLINE bool apply_move(const FleetJob& job, const FleetRow& row, FleetMove move, bool edits, bool stores, int stamp) {
    int sides = is_in_one_piece(row, move) ? 1 : 2;
    if (edits) {
        book_claims(row, move.one, 1);
        book_claims(row, move.other, 1);
    }
    for (int side = 0; side < sides; ++side) draft_side(row, move, side);
    for (int side = 0; side < sides; ++side) swap_draft(row, move, side, 1);
    if (stores && !stocks_hold(job.stations, row)) {
        for (int side = 0; side < sides; ++side) swap_draft(row, move, side, -1);
        if (edits) {
            book_claims(row, move.one, -1);
            book_claims(row, move.other, -1);
        }
        return false;
    }
    for (int side = 0; side < sides; ++side) {
        int first = side ? move.other.first : move.one.first;
        sum_piece(job.rules, row, first);
        index_piece(row, piece_of(row, first), stamp);
    }
    // A station that has lost the visit it pointed at finds its others again in turn.
    index_piece(row, stamp % row.pieces, stamp);
    return true;
}
