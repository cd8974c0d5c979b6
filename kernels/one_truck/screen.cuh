// A quick test that turns away most infeasible moves, and never a feasible one.
// Each lane screens its own move.
//
// It carries the range of possible loads across each new leg, letting every visit take anything within its bounds.
#include "one_truck/moves.cuh"

// `narrowest` is negative once the range has been empty.
struct Loads {
    int low, high, narrowest;
};

// The station that gains a visit, or -1, and the wider bounds that all its visits then have.
struct Loosened {
    int station;
    Takes takes;
};

INLINE Loads carry(const Row& row, Loads loads, Takes takes) {
    int low = max(loads.low + takes.least, 0), high = min(loads.high + takes.most, row.capacity);
    return {low, high, min(loads.narrowest, high - low)};
}

INLINE Loads carry_over(const Row& row, Loads loads, Loosened loosened, int position, bool counts) {
    int visit = visit_at(row, position);
    bool loose = row.station[visit] == loosened.station;
    int least = loose ? loosened.takes.least : row.least[visit], most = loose ? loosened.takes.most : row.most[visit];
    return carry(row, loads, {counts * least, counts * most});
}

INLINE bool splice_passes(const Row& row, Splice splice, Splice other, Loosened loosened) {
    if (min(row.leg[row.order[splice.low]], row.leg[row.order[splice.high]]) < 0) return false;  // it cuts a link
    int first = other.high < splice.low ? other.high + 1 : 0;
    int last = other.low > splice.high ? other.low : row.length - 1;
    Loads loads{0, row.capacity, 0};
    for (int step = 0; step < SCREENED_VISITS; ++step) {
        int position = splice.low + 1 - SCREENED_VISITS + step;
        loads = carry_over(row, loads, loosened, max(position, first), position >= first);
    }
    if (splice.content == NEW_VISIT) loads = carry(row, loads, loosened.takes);
    int direction = splice.head <= splice.tail ? 1 : -1, count = stretch_length(splice);
    // The stretch's first few visits, then its last few. A loop of fixed length has all its reads in flight at once.
#pragma unroll 1
    for (int start = 0; start < count; start = max(start + SCREENED_VISITS, count - SCREENED_VISITS)) {
        if (start > SCREENED_VISITS) loads = {0, row.capacity, loads.narrowest};
        for (int step = 0; step < SCREENED_VISITS; ++step) {
            int position = splice.head + direction * min(start + step, count - 1);
            loads = carry_over(row, loads, loosened, position, start + step < count);
        }
    }
    for (int step = 0; step < SCREENED_VISITS; ++step) {
        int position = splice.high + 1 + step;
        loads = carry_over(row, loads, loosened, min(position, last), position <= last);
    }
    return loads.narrowest >= 0;
}

// For a move that adds no visit, or one at its first splice.
INLINE bool passes_screen(const Row& row, const Move& move) {
    Loosened loosened{-1, {0, 0}};
    if (move.first.content == NEW_VISIT) loosened = {move.first.head, loosest_takes(row, move.first.head)};
    bool passes = true;
#pragma unroll 1  // one copy of the code suits the instruction cache
    for (int index = move.second.content != UNUSED; index >= 0 && passes; --index) {
        Splice splice = either(index, move.second, move.first), other = either(index, move.first, move.second);
        passes = splice_passes(row, splice, other, loosened);
    }
    return passes;
}
