// Proposing a move from a step's random bits. Each joins some stop to one that is near it.
// Each lane proposes its own.
#include "common/randomness.cuh"
#include "single_visit/moves.cuh"

INLINE int leg_after(const SingleVisitJob& job, const SingleRoute& route, int position) {
    return cost_between(job, route, position, position + 1);
}

// It takes 13 bits. The nearest come most often; now and then, and from a reload, any position will do.
INLINE int near_position(const SingleVisitJob& job, const SingleRoute& route, int end, int stop, long long bits) {
    int rank = min(field(bits, 3, NEAR_BITS), field(bits, 3 + NEAR_BITS, NEAR_BITS));
    int other = __ldg(job.near + (stop << NEAR_BITS | rank));
    bool is_near = field(bits, 0, 3) > 0 && stop < job.first_reload && is_visited(route, end, other);
    return is_near ? route.position[other] : below(bits, 3, 10, end);
}

// Leg k has the ends 2k, at position k, and 2k + 1. This is of the leg that leaves `position`, or else enters.
INLINE int leg_end(int end, int position, int side) { return 2 * (position ? position : side * end) - side; }

INLINE int near_leg_end(const SingleVisitJob& job, const SingleRoute& route, int end, int other, int side,
                        long long bits) {
    return leg_end(end, near_position(job, route, end, route.stop[(other + 1) >> 1], bits), side);
}

INLINE Reordering two_opt(const SingleVisitJob& job, const SingleRoute& route, int one, int other) {
    int before = min(one, other) >> 1, last = max(one, other) >> 1;
    if (last - before < 2) return {};
    return {before, last + 1, {{last, before + 1}}, leg_after(job, route, before) + leg_after(job, route, last)};
}

// Three legs are cut. The far end of `one` is joined to `two`, that of `two` to `three`, and that to `one`.
INLINE int mate_of(int cut, int one, int two, int three) {
    if (cut >> 1 == one >> 1) return cut == one ? three ^ 1 : two;
    if (cut >> 1 == two >> 1) return cut == two ? one ^ 1 : three;
    return cut == three ? two ^ 1 : one;
}

// No move where the new legs would close a loop apart from the depot.
INLINE Reordering three_opt(const SingleVisitJob& job, const SingleRoute& route, int one, int two, int three) {
    int low = min(min(one, two), three) >> 1, high = max(max(one, two), three) >> 1;
    int middle = (one >> 1) + (two >> 1) + (three >> 1) - low - high, enters = mate_of(2 * low, one, two, three);
    if (low == middle || middle == high || enters == 2 * high + 1) return {};
    int leaves = 2 * (middle + (enters <= 2 * middle ? low : high)) + 1 - enters;
    int enters_next = mate_of(leaves, one, two, three);
    if (enters_next == 2 * high + 1) return {};
    int leaves_next = 2 * (middle + (enters_next <= 2 * middle ? low : high)) + 1 - enters_next;
    Stretch first = {(enters + 1) >> 1, (leaves + 1) >> 1}, second = {(enters_next + 1) >> 1, (leaves_next + 1) >> 1};
    int removed = leg_after(job, route, low) + leg_after(job, route, middle) + leg_after(job, route, high);
    return {low, high + 1, {first, second}, removed};
}

// The last position of a stretch, which stops short of the depot and of a reload.
INLINE int stretch_from(const SingleVisitJob& job, const SingleRoute& route, int end, int first, int length) {
    int last = first;
    while (last + 1 < min(first + length, end) && route.stop[last + 1] < job.first_reload) ++last;
    return last;
}

// The stretches that follow two legs change places. With reloads, half of them reach to the end of their trip.
INLINE Reordering exchange(const SingleVisitJob& job, const SingleRoute& route, int end, int one, int other,
                           long long bits) {
    int before = min(one, other) >> 1, later = max(one, other) >> 1;
    if (later + 1 == end) return {};
    int longest = job.first_reload < job.stops && field(bits, 0, 1) ? end : 0;
    int last = stretch_from(job, route, end, before + 1, max(below(bits, 1, 4, 3) + 1, longest));
    int later_last = stretch_from(job, route, end, later + 1, max(below(bits, 5, 4, 3) + 1, longest));
    if (last >= later) return {};
    Stretch early = field(bits, 9, 2) == 0 ? Stretch{last, before + 1} : Stretch{before + 1, last};
    Stretch late = field(bits, 11, 2) == 0 ? Stretch{later_last, later + 1} : Stretch{later + 1, later_last};
    int removed = leg_after(job, route, before) + leg_after(job, route, last);
    removed += leg_after(job, route, later) + leg_after(job, route, later_last);
    return {before, later_last + 1, {late, {last + 1, later}, early}, removed};
}

// The stop `added` goes into `leg`, and the position `dropped` is left out. Either may be 0, for none.
INLINE Reordering add_and_drop(const SingleVisitJob& job, const SingleRoute& route, int added, int leg, int dropped) {
    int listed = added ? listed_at(job, added) : 0;
    if (!dropped) return {leg, leg + 1, {{listed, listed}}, leg_after(job, route, leg)};
    int removed = leg_after(job, route, dropped - 1) + leg_after(job, route, dropped);
    if (!added || (dropped - 1 <= leg && leg <= dropped)) return {dropped - 1, dropped + 1, {{listed, listed}}, removed};
    removed += leg_after(job, route, leg);
    if (leg < dropped) return {leg, dropped + 1, {{listed, listed}, {leg + 1, dropped - 1}}, removed};
    return {dropped - 1, leg + 1, {{dropped + 1, leg}, {listed, listed}}, removed};
}

INLINE bool is_depot(const SingleVisitJob& job, int stop) { return stop == DEPOT_STOP || stop >= job.first_reload; }

INLINE Reordering change_stops(const SingleVisitJob& job, const SingleRoute& route, int end, bool is_replacing,
                               long long bits) {
    int optional = job.stops - job.first_optional, stop = job.first_optional + below(bits, 0, 14, optional);
    int leg = leg_end(end, near_position(job, route, end, stop, bits >> 15), field(bits, 14, 1)) >> 1;
    if (is_visited(route, end, stop)) {
        return is_replacing ? Reordering{} : add_and_drop(job, route, 0, 0, route.position[stop]);
    }
    int other = job.first_optional + below(bits, 28, 14, optional);
    bool is_idle = stop >= job.first_reload && (is_depot(job, route.stop[leg]) || is_depot(job, route.stop[leg + 1]));
    if (is_idle || (is_replacing && !is_visited(route, end, other))) return {};
    return add_and_drop(job, route, stop, leg, is_replacing ? route.position[other] : 0);
}

// `bits` has 49 that are free.
INLINE Reordering propose(const SingleVisitJob& job, const SingleRoute& route, int end, int kind, long long bits) {
    if (kind >= ADD_OR_DROP) return change_stops(job, route, end, kind != ADD_OR_DROP, bits);
    int one = below(bits, 0, 16, 2 * end), side = kind <= EXCHANGE ? (one & 1) ^ (kind == TWO_OPT) : field(bits, 16, 1);
    int two = near_leg_end(job, route, end, one ^ 1, side, bits >> 17);
    if (kind == TWO_OPT) return two_opt(job, route, one, two);
    if (kind == EXCHANGE) return exchange(job, route, end, one, two, bits >> 30);
    int three = one + 2 * (min(field(bits, 30, 3), field(bits, 33, 3)) + 1) * (1 - 2 * (one & 1));
    if (kind == THREE_OPT) three = near_leg_end(job, route, end, two ^ 1, field(bits, 30, 1), bits >> 31);
    return 0 <= three && three < 2 * end ? three_opt(job, route, one, two, three) : Reordering{};
}
