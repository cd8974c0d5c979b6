// Pricing a move, and making it.
#include "single_visit/route.cuh"

// The positions from `first` to `last`, which is backwards if `last` is less. It is empty if `first` is 0.
struct Stretch {
    int first, last;
};

// The stretches replace all between the positions `before` and `after`. It is no move if `after` is 0.
struct Reordering {
    int before, after;
    Stretch stretches[3];
    int removed_cost;  // of the legs that are not within a stretch
};

// Whether the change in cost and the price of all the new excess are within `budget`. Each lane asks for its own move.
// The excess is a lower bound: only `sum_route` knows whether the first load and the last go together.
INLINE bool may_pass(const SingleVisitJob& job, const SingleRoute& route, const Reordering& move, long long price,
                     long long budget) {
    if (move.after == 0) return false;
    long long cost = -move.removed_cost;
    int origin = move.before;
#pragma unroll
    for (Stretch stretch : move.stretches) {
        if (!stretch.first) continue;
        cost += cost_between(job, route, origin, stretch.first);
        if (stretch.last < stretch.first) cost += route.back_cost[stretch.first] - route.back_cost[stretch.last];
        origin = stretch.last;
    }
    budget -= (cost + cost_between(job, route, origin, move.after)) * (1 << COST_SHIFT);
    if (budget < 0) return false;
    Loads loads = route.leaving[move.before], rest = route.arriving[move.after];
#pragma unroll
    for (Stretch stretch : move.stretches) {
        int way = stretch.first <= stretch.last ? 1 : -1, stop_at = stretch.first ? stretch.last + way : 0;
        for (int position = stretch.first; position != stop_at; position += way) {
            if (price * (loads.excess + rest.excess) > budget) return false;
            int stop = route.stop[position];
            loads = after_take(loads, __ldg(job.lowest_take + stop), __ldg(job.highest_take + stop), job.capacity);
        }
    }
    return price * joined_excess(loads, rest) <= budget;
}

INLINE Reordering shared_reordering(Reordering move, int source) {
#pragma unroll
    for (Stretch& stretch : move.stretches) stretch = {from_lane(stretch.first, source), from_lane(stretch.last, source)};
    move.before = from_lane(move.before, source);
    move.after = from_lane(move.after, source);
    return move;
}

// Returns the last position written, which `written` was before.
INLINE int append_stretch(const SingleRoute& route, int end, int written, Stretch stretch) {
    int way = stretch.first <= stretch.last ? 1 : -1, count = stretch.first ? abs(stretch.last - stretch.first) + 1 : 0;
    const int* source = stretch.first <= end ? route.previous : route.stop;
    write_each(0, count, [&](int index) { route.stop[written + 1 + index] = source[stretch.first + way * index]; });
    return written + count;
}

// Returns the new end. `previous` keeps the old order, from after `move.before`.
INLINE int reorder(const SingleRoute& route, int end, const Reordering& move) {
    write_each(move.before + 1, end + 1, [&](int position) { route.previous[position] = route.stop[position]; });
    int written = move.before;
#pragma unroll
    for (Stretch stretch : move.stretches) written = append_stretch(route, end, written, stretch);
    return append_stretch(route, end, written, {move.after, end});
}

INLINE void undo_reorder(const SingleRoute& route, int end, const Reordering& move) {
    append_stretch(route, end, move.before, {move.before + 1, end});
}
