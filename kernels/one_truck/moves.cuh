// Every operator's one shape: one or two splices, each of which cuts a stretch out and puts something in its place.
// Each lane may price a move of its own; reordering takes the whole warp.
#include "one_truck/row.cuh"

// Positions low + 1 to high, if any, give way to `content`.
// A STRETCH is the positions from `head` to `tail`, either way round; a NEW_VISIT is to the station `head`.
struct Splice {
    int content, low, high, head, tail;
};

// At least one visit lies between the splices. `dropped` is the position of a visit that goes for good, or 0.
struct Move {
    Splice first, second;
    int dropped;
    bool valid;
};

INLINE Splice no_splice() { return {UNUSED, -1, -1, 0, 0}; }

INLINE Move one_splice(Splice splice, int dropped, bool valid) { return {splice, no_splice(), dropped, valid}; }

INLINE Move two_splices(Splice first, Splice second, int dropped, bool valid) {
    return {first, second, dropped, valid && (first.high < second.low || second.high < first.low)};
}

// Field by field, which keeps both splices in registers.
INLINE Splice either(bool first, Splice one, Splice other) {
    return {first ? one.content : other.content, first ? one.low : other.low, first ? one.high : other.high,
            first ? one.head : other.head, first ? one.tail : other.tail};
}

INLINE Splice splice_from_lane(Splice splice, int source) {
    return {from_lane(splice.content, source), from_lane(splice.low, source), from_lane(splice.high, source),
            from_lane(splice.head, source), from_lane(splice.tail, source)};
}

INLINE Move move_from_lane(const Move& move, int source) {
    return {splice_from_lane(move.first, source), splice_from_lane(move.second, source),
            from_lane(move.dropped, source), true};
}

INLINE long long splice_price(const Row& row, const Legs& legs, Splice splice) {
    if (splice.content == UNUSED) return 0;
    int before = row.node[visit_at(row, splice.low)], after = row.node[visit_at(row, splice.high + 1)];
    long long saved = row.leg[row.order[splice.low]] + (splice.high > splice.low) * row.leg[row.order[splice.high]];
    if (splice.content == NOTHING) return leg_cost(legs, before, after) - saved;
    bool is_new = splice.content == NEW_VISIT;
    int head = is_new ? row.station_node[splice.head] : row.node[visit_at(row, splice.head)];
    int tail = is_new ? head : row.node[visit_at(row, splice.tail)];
    if (!legs.symmetric && splice.head > splice.tail)
        saved -= row.reversal_sum[splice.head] - row.reversal_sum[splice.tail];
    return leg_cost(legs, before, head) + leg_cost(legs, tail, after) - saved;
}

// The change in cost.
INLINE long long price(const Row& row, const Legs& legs, const Move& move) {
    return splice_price(row, legs, move.first) + splice_price(row, legs, move.second);
}

// A new visit as a stretch of one, waiting past the route's end.
INLINE Move with_new_visits_placed(const Row& row, Move move) {
    int position = row.length;
    if (move.first.content == NEW_VISIT) {
        move.first = {STRETCH, move.first.low, move.first.high, position, position};
        ++position;
    }
    if (move.second.content == NEW_VISIT)
        move.second = {STRETCH, move.second.low, move.second.high, position, position};
    return move;
}

INLINE int stretch_length(Splice splice) { return splice.content == STRETCH ? abs(splice.tail - splice.head) + 1 : 0; }

INLINE long long rank_within(Splice splice, int position, long long otherwise) {
    int first = min(splice.head, splice.tail), last = max(splice.head, splice.tail);
    bool inside = splice.content == STRETCH && first <= position && position <= last;
    return inside ? ((long long)splice.low << 32) + 1 + abs(position - splice.head) : otherwise;
}

// A number that sorts visits in the order they will have.
INLINE long long rank_after(const Row& row, const Move& move, int visit) {
    int position = row.position[visit];
    return rank_within(move.first, position, rank_within(move.second, position, (long long)position << 32));
}

INLINE int copy_forward(const Row& row, int first, int stop, int to) {
    for (int offset = lane(); offset < stop - first; offset += LANES)
        row.spare[to + offset] = row.order[first + offset];
    return to + stop - first;
}

INLINE int copy_content(const Row& row, Splice splice, int to) {
    int turned = splice.head > splice.tail, count = stretch_length(splice);
    for (int offset = lane(); offset < count; offset += LANES)
        row.spare[to + offset] = row.order[turned ? splice.head - offset : splice.head + offset] ^ turned;
    return to + count;
}

// Bring `order` and `position` into line with a placed move. Returns the last position before the change.
INLINE int reorder(Row& row, const Move& move) {
    bool in_order = move.second.content == UNUSED || move.first.low < move.second.low;
    Splice early = either(in_order, move.first, move.second), late = either(in_order, move.second, move.first);
    int freed = row.order[move.dropped];
    int stop = copy_content(row, early, early.low + 1), resume = early.high + 1;
    if (late.content != UNUSED) {
        stop = copy_content(row, late, copy_forward(row, resume, late.low + 1, stop));
        resume = late.high + 1;
    }
    if (stop != resume) row.length = stop = copy_forward(row, resume, row.length, stop);
    write_each(early.low + 1, stop, [&](int position) {
        row.order[position] = row.spare[position];
        row.position[row.spare[position] >> 1] = position;
    });
    if (move.dropped) write_once([&] { row.order[row.length] = freed; });
    return early.low;
}
