// Every move is two splices, each of which replaces some successive positions by a segment of visits.
// A move either carries visits elsewhere, and puts back all that it takes out; or it edits, and then each splice takes
// out at most one visit and puts in at most one new one. Each lane has its own.
#include "fleet/row.cuh"

// `size` positions from `first`, perhaps `backwards`; or, if `station` is not negative, one new visit.
struct Segment {
    int first, size, backwards, station, claim;
};

// `segment` replaces the positions from `first` to before `past`. There is no splice if `first` is negative.
struct FleetSplice {
    int first, past;
    Segment segment;
};

struct FleetMove {
    FleetSplice one, other;
};

INLINE Segment stretch(int first, int past, int backwards) { return {first, past - first, backwards, -1, 0}; }

INLINE FleetSplice visit(int first, int replaced, int station, int claim) {
    return {first, first + replaced, {0, 1, 0, station, claim}};
}

INLINE FleetSplice cut(int first, int count) { return {first, first + count, stretch(first, first, 0)}; }
INLINE FleetSplice no_splice() { return cut(-1, 0); }
INLINE FleetMove no_move() { return {no_splice(), no_splice()}; }
INLINE int growth(FleetSplice splice) { return splice.segment.size - (splice.past - splice.first); }

INLINE int position_in(Segment segment, int index) {
    return segment.first + (segment.backwards ? segment.size - 1 - index : index);
}

// Whether the positions from `first` to before `past` lie between the piece's ends.
INLINE bool is_within(const FleetRow& row, int piece, int first, int past) {
    return piece * row.width < first && past <= end_of(row, piece);
}

// `move` with its splices by position; no move if they overlap or overfill a piece.
// A lone splice is followed by one that does nothing.
INLINE FleetMove in_order(const FleetRow& row, FleetMove move) {
    FleetSplice one = move.one, other = move.other;
    if (one.first < 0) return no_move();
    if (other.first < 0) other = cut(one.past, 0);
    if (other.first < one.first || (other.first == one.first && other.past < one.past)) {
        FleetSplice later = one;
        one = other;
        other = later;
    }
    int piece = piece_of(row, one.first), other_piece = piece_of(row, other.first);
    int longest = max(row.length[piece] + growth(one), row.length[other_piece] + growth(other));
    if (piece == other_piece) longest = row.length[piece] + growth(one) + growth(other);
    return one.past <= other.first && longest <= row.width ? FleetMove{one, other} : no_move();
}

// One lane's splice, for the whole warp.
INLINE FleetSplice shared_splice(FleetSplice splice, int source) {
    auto share = [&](int value) { return from_lane(value, source); };
    auto [first, size, backwards, station, claim] = splice.segment;
    Segment segment = {share(first), share(size), share(backwards), share(station), share(claim)};
    return {share(splice.first), share(splice.past), segment};
}
