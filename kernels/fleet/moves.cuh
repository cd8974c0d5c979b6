// Every move is two splices, each of which puts a segment of visits instead of some positions.
// Each lane has its own.
#include "fleet/row.cuh"

// `count` positions from `first`, perhaps `backwards`; or, if `station` is not negative, one new visit.
struct Segment {
    int first, count, backwards, station, claim;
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
INLINE int growth(Splice splice) { return splice.segment.count - (splice.stop - splice.first); }

// Whether the positions from `first` to before `stop` lie between the ends of the piece that holds `position`.
INLINE bool is_within(const FleetRow& row, int position, int first, int stop) {
    return start_of(row, position) < first && first <= stop && stop <= end_of(row, position);
}

INLINE bool is_in_one_piece(const FleetRow& row, FleetMove move) {
    return piece_of(row, move.one.first) == piece_of(row, move.other.first);
}

// The part of `move` in its first or second piece. A splice that does nothing stands in for the rest.
INLINE FleetMove side_of(const FleetRow& row, FleetMove move, int side) {
    if (is_in_one_piece(row, move)) return move;
    if (side) return {move.other, cut(move.other.stop, 0)};
    return {move.one, cut(move.one.stop, 0)};
}

// `move` with its splices by position; no move if they overlap or overfill a piece.
INLINE FleetMove in_order(const FleetRow& row, FleetMove move) {
    Splice one = move.one, other = move.other;
    if (one.first < 0) return no_move();
    if (other.first < 0) other = cut(one.stop, 0);
    if (other.first < one.first || (other.first == one.first && other.stop < one.stop)) {
        Splice later = one;
        one = other;
        other = later;
    }
    bool shared = is_in_one_piece(row, {one, other});
    int longest = max(row.length[piece_of(row, one.first)] + growth(one) + (shared ? growth(other) : 0),
                      row.length[piece_of(row, other.first)] + growth(other) + (shared ? growth(one) : 0));
    return one.stop <= other.first && longest <= 1 << row.width_bits ? FleetMove{one, other} : no_move();
}

// One lane's splice, for the whole warp.
INLINE Splice shared_splice(Splice splice, int source) {
    auto share = [&](int value) { return from_lane(value, source); };
    Segment segment = splice.segment;
    return {
        share(splice.first),
        share(splice.stop),
        {share(segment.first), share(segment.count), share(segment.backwards), share(segment.station), share(segment.claim)},
    };
}
