// Aimed operators: most pick a visit and a station near it, and bring the two together. Two seek long legs.
//
// Each lane turns 63 random bits of its own into a move. All use one operator, so the warp does not diverge.
// A move that makes no sense is marked invalid, but can still be priced safely.
#include "one_truck/moves.cuh"
#include "common/randomness.cuh"

// The visit at `here` leads a stretch that runs in `direction`, and is to stand on `side` of the one at `there`.
// Leg i joins positions i and i + 1. `start` is the leg behind `here`, and `beside` the leg on that side of `there`.
struct Aim {
    int here, direction, start, there, side, beside, neighbour;
};

// One of the positions round the row's focus.
INLINE int aimed_position(const Row& row, long long bits) {
    int visits = row.length - 2, count = min(visits, VISITS_IN_FOCUS);
    return 1 + min(max(row.focus - VISITS_IN_FOCUS / 2, 0), visits - count) + below(bits, 10, 20, count);
}

// Squaring favours the nearest.
INLINE int near_station(const Row& row, const short* near, int position, int byte) {
    return near[row.station[visit_at(row, position)] * NEAR + (byte * (byte + 256) * NEAR >> 17)];
}

INLINE int within_legs(const Row& row, int leg) { return min(max(leg, 0), row.length - 2); }

INLINE Aim take_aim(const Row& row, const short* near, long long bits) {
    int here = aimed_position(row, bits);
    int neighbour = near_station(row, near, here, field(bits, 30, 8));
    int representative = row.representative[neighbour];
    int there = row.position[field(bits, 38, 1) ? row.sibling[representative] : representative];
    int forward = field(bits, 39, 1), before = field(bits, 40, 1);
    return {here, 2 * forward - 1, here - forward, there, 1 - 2 * before, within_legs(row, there - before), neighbour};
}

INLINE Splice emptied(int start, int end) { return {NOTHING, min(start, end), max(start, end), 0, 0}; }

// With the stretch between the legs `start` and `end`; its `start` end comes first if `side` is 1, else last.
INLINE Splice filled(Splice splice, int start, int end, int direction, int side) {
    int leader = start + (direction > 0), trailer = end + (direction < 0);
    int head = side > 0 ? leader : trailer;
    return {STRETCH, splice.low, splice.high, head, leader + trailer - head};
}

INLINE Splice visiting(Splice splice, int station) { return {NEW_VISIT, splice.low, splice.high, station, station}; }

// Not a terminal, and not one station twice running.
INLINE bool may_visit(const Row& row, Splice splice) {
    int before = row.station[visit_at(row, splice.low)], after = row.station[visit_at(row, splice.high + 1)];
    bool has_space = row.length < row.max_length;
    return !is_terminal(row, splice.head) && splice.head != before && splice.head != after && has_space;
}

INLINE bool may_drop(const Row& row, int position) {
    int visit = visit_at(row, position);
    return visit >= 2 && row.least[visit] <= 0 && row.most[visit] >= 0;
}

INLINE int picked_up(const Row& row, int start, int end, int direction) {
    return direction * (row.residual[row.order[start]] - row.residual[row.order[end]]);
}

// The leg that ends a stretch which picks up `net` in all, or as near as can be.
INLINE int level_end(const Row& row, int start, int direction, int net, int shuffle) {
    int best = 1 << 30;
    for (int index = 0; index < LONGEST_LEVEL_STRETCH; ++index) {
        int miss = abs(picked_up(row, start, within_legs(row, start + direction * (index + 1)), direction) - net);
        best = min(best, miss * LONGEST_LEVEL_STRETCH + (index ^ shuffle));
    }
    return within_legs(row, start + direction * (((best % LONGEST_LEVEL_STRETCH) ^ shuffle) + 1));
}

INLINE int stretch_end(const Row& row, Aim aim, long long bits, int longest) {
    return within_legs(row, aim.start + aim.direction * (1 + below(bits, 41, 6, longest)));
}

// Of those round `position`.
INLINE int longest_leg(const Row& row, int position) {
    int first = max(position - LEGS_COMPARED / 2, 0), last = row.length - 2, best = 0;
    for (int index = 0; index < LEGS_COMPARED; ++index)
        best = max(best, row.leg[row.order[min(first + index, last)]] * LEGS_COMPARED + index);
    return min(first + (best & (LEGS_COMPARED - 1)), last);
}

INLINE int anywhere(const Row& row, long long bits) { return 1 + below(bits, 50, 13, row.length - 2); }

INLINE Move reverse(int start, int end) {
    Splice splice = emptied(start, end);
    Splice reversed{STRETCH, splice.low, splice.high, splice.high, splice.low + 1};
    return one_splice(reversed, 0, splice.high - splice.low >= 2);
}

// Two long legs trade ends. The second is sought at the neighbour, two far neighbours on, or anywhere.
INLINE Move reverse_long(const Row& row, const short* near, Aim aim, long long bits) {
    int further = near[aim.neighbour * NEAR + NEAR - 1 - field(bits, 41, 3)];
    further = near[further * NEAR + NEAR - 1 - field(bits, 44, 3)];
    int choice = below(bits, 47, 3, 3);
    int there = choice == 0 ? aim.there : choice == 1 ? row.position[row.representative[further]] : anywhere(row, bits);
    return reverse(longest_leg(row, aim.here), longest_leg(row, there));
}

INLINE Move relocate(Aim aim, int end, int leg) {
    Splice arrival = filled(emptied(leg, leg), aim.start, end, aim.direction, aim.side);
    return two_splices(emptied(aim.start, end), arrival, 0, true);
}

INLINE Move relocate_level(const Row& row, Aim aim, long long bits, int leg) {
    return relocate(aim, level_end(row, aim.start, aim.direction, 0, field(bits, 47, 3)), leg);
}

// A stretch of any length, which ends where a second new leg is short: the one that closes the gap, or its own.
INLINE Move relocate_long(const Row& row, const short* near, Aim aim, long long bits) {
    int closes_gap = field(bits, 55, 1);
    int partner = closes_gap ? aim.here - aim.direction : aim.beside + (aim.side > 0);
    int position = row.position[row.representative[near_station(row, near, partner, field(bits, 47, 8))]];
    int end = within_legs(row, position - ((aim.direction > 0) == closes_gap));
    Move move = relocate(aim, end, aim.beside);
    return {move.first, move.second, 0, move.valid && (end - aim.start) * aim.direction > 0};
}

// The stretch led by `here` changes places with the one from `beside` to `other_end`.
INLINE Move exchange(Aim aim, int end, int other_end, int turn) {
    Splice outward = filled(emptied(aim.beside, other_end), aim.start, end, aim.direction, aim.side);
    Splice inward = filled(emptied(aim.start, end), aim.beside, other_end, aim.side, aim.direction * turn);
    return two_splices(inward, outward, 0, other_end != aim.beside);
}

// Relocate, and put in the gap a new visit, which can take over the load.
INLINE Move refill(const Row& row, const short* near, Aim aim, long long bits) {
    Move move = relocate(aim, stretch_end(row, aim, bits, 2), aim.beside);
    int other = near_station(row, near, aim.here, field(bits, 47, 8));
    Splice gap = visiting(move.first, field(bits, 55, 1) ? aim.neighbour : other);
    return {gap, move.second, 0, move.valid && may_visit(row, gap)};
}

// Relocate onto a visit that its station can spare.
INLINE Move displace(const Row& row, Aim aim, int end) {
    Splice splice = emptied(aim.beside, within_legs(row, aim.beside + aim.side));
    Splice arrival = filled(splice, aim.start, end, aim.direction, aim.side);
    bool valid = splice.high > splice.low && may_drop(row, splice.high);
    return two_splices(emptied(aim.start, end), arrival, splice.high, valid);
}

INLINE Move add(const Row& row, Aim aim) {
    Splice splice = visiting(emptied(aim.start, aim.start), aim.neighbour);
    return one_splice(splice, 0, may_visit(row, splice));
}

INLINE Move drop(const Row& row, int here) {
    return one_splice(emptied(here - 1, here), here, may_drop(row, here) && row.length > 3);
}

// A visit on the depot's own spot costs nothing, and lets the truck set out or return with bikes.
INLINE Move drop_unless_free(const Row& row, int here) {
    Move move = drop(row, here);
    bool is_first = here == 1;
    bool is_free = (is_first | (here == row.length - 2)) & (row.leg[row.order[here - is_first]] == 0);
    return one_splice(move.first, here, move.valid & !is_free);
}

INLINE Move replace(const Row& row, Aim aim) {
    Splice splice = visiting(emptied(aim.here - 1, aim.here), aim.neighbour);
    bool different = aim.neighbour != row.station[visit_at(row, aim.here)];
    return one_splice(splice, aim.here, may_visit(row, splice) && may_drop(row, aim.here) && different);
}

INLINE Move propose(const Row& row, const short* near, int operation, long long bits) {
    Aim aim = take_aim(row, near, bits);
    switch (operation) {
    case REVERSE: return reverse(aim.here - (aim.side < 0), aim.beside);
    case REVERSE_LONG: return reverse_long(row, near, aim, bits);
    case RELOCATE: return relocate(aim, stretch_end(row, aim, bits, 4), aim.beside);
    case RELOCATE_LEVEL: return relocate_level(row, aim, bits, aim.beside);
    case EN_ROUTE: return relocate_level(row, aim, bits, longest_leg(row, anywhere(row, bits)));
    case RELOCATE_LONG: return relocate_long(row, near, aim, bits);
    case SWAP: return exchange(aim, aim.start + aim.direction, within_legs(row, aim.beside + aim.side), 1);
    case EXCHANGE_LEVEL: {
        int end = stretch_end(row, aim, bits, LONGEST_LEVEL_STRETCH);
        int net = picked_up(row, aim.start, end, aim.direction);
        int other_end = level_end(row, aim.beside, aim.side, net, field(bits, 47, 3));
        return exchange(aim, end, other_end, 1 - 2 * field(bits, 55, 1));
    }
    case REFILL: return refill(row, near, aim, bits);
    case DISPLACE: return displace(row, aim, stretch_end(row, aim, bits, 3));
    case ADD: return add(row, aim);
    case DROP: return drop_unless_free(row, aim.here);
    default: return replace(row, aim);
    }
}
