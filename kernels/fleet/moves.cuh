// Every move is two splices, each of which replaces some successive positions by a segment of visits.
// A move either carries visits elsewhere, and puts back all that it takes out; or it edits, and then each splice takes
// out at most one visit and puts in at most one new one. Each lane has its own.
#include "fleet/row.cuh"

// `size` positions from `first`, perhaps `backwards`; or, if `station` is not negative, one new visit.
struct Segment {
    int first, size, backwards, station, claim;
};

// `segment` replaces the positions from `first` to before `stop`. There is no splice if `first` is negative.
struct Splice {
    int first, stop;
    Segment segment;
};

struct FleetMove {
    Splice one, other;
};

INLINE Segment stretch(int first, int stop, int backwards) { return {first, stop - first, backwards, -1, 0}; }

INLINE Splice visit(int first, int replaced, int station, int claim) {
    return {first, first + replaced, {0, 1, 0, station, claim}};
}

INLINE Splice cut(int first, int count) { return {first, first + count, stretch(first, first, 0)}; }
INLINE Splice no_splice() { return cut(-1, 0); }
INLINE FleetMove no_move() { return {no_splice(), no_splice()}; }
INLINE int growth(Splice splice) { return splice.segment.size - (splice.stop - splice.first); }

INLINE int position_in(Segment segment, int index) {
    return segment.first + (segment.backwards ? segment.size - 1 - index : index);
}

// Whether the positions from `first` to before `stop` lie between the piece's ends.
INLINE bool is_within(const FleetRow& row, int piece, int first, int stop) {
    return piece * row.width < first && stop <= end_of(row, piece);
}

// `move` with its splices by position; no move if they overlap or overfill a piece.
// A lone splice is followed by one that does nothing.
INLINE FleetMove in_order(const FleetRow& row, FleetMove move) {
    Splice one = move.one, other = move.other;
    if (one.first < 0) return no_move();
    if (other.first < 0) other = cut(one.stop, 0);
    if (other.first < one.first || (other.first == one.first && other.stop < one.stop)) {
        Splice later = one;
        one = other;
        other = later;
    }
    int piece = piece_of(row, one.first), other_piece = piece_of(row, other.first);
    int longest = max(row.length[piece] + growth(one), row.length[other_piece] + growth(other));
    if (piece == other_piece) longest = row.length[piece] + growth(one) + growth(other);
    return one.stop <= other.first && longest <= row.width ? FleetMove{one, other} : no_move();
}

// One lane's splice, for the whole warp.
INLINE Splice shared_splice(Splice splice, int source) {
    auto share = [&](int value) { return from_lane(value, source); };
    auto [first, size, backwards, station, claim] = splice.segment;
    Segment segment = {share(first), share(size), share(backwards), share(station), share(claim)};
    return {share(splice.first), share(splice.stop), segment};
}
