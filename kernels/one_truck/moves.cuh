// Every operator's one shape: at one or two sites, a stretch of the route gives way to something else.
// Each lane may price a move of its own; reordering takes the whole warp.
#include "one_truck/row.cuh"

// Positions low + 1 to high, if any, give way to `content`.
// A STRETCH is the positions from `head` to `tail`, either way round; a NEW_VISIT is to the slot `head`.
struct Site {
    int content, low, high, head, tail;
};

// At least one visit lies between the sites. `dropped` is the position of a visit that goes for good, or 0.
struct Move {
    Site first, second;
    int dropped;
    bool valid;
};

INLINE Site no_site() { return {UNUSED, -1, -1, 0, 0}; }

INLINE Move one_site(Site site, int dropped, bool valid) { return {site, no_site(), dropped, valid}; }

INLINE Move two_sites(Site first, Site second, int dropped, bool valid) {
    return {first, second, dropped, valid && (first.high < second.low || second.high < first.low)};
}

// Field by field, which keeps both sites in registers.
INLINE Site either(bool first, Site one, Site other) {
    return {first ? one.content : other.content, first ? one.low : other.low, first ? one.high : other.high,
            first ? one.head : other.head, first ? one.tail : other.tail};
}

INLINE Site site_from_lane(Site site, int source) {
    return {from_lane(site.content, source), from_lane(site.low, source), from_lane(site.high, source),
            from_lane(site.head, source), from_lane(site.tail, source)};
}

INLINE Move move_from_lane(const Move& move, int source) {
    return {site_from_lane(move.first, source), site_from_lane(move.second, source),
            from_lane(move.dropped, source), true};
}

INLINE long long site_price(const Row& row, const Legs& legs, Site site) {
    if (site.content == UNUSED) return 0;
    int before = row.node[visit_at(row, site.low)], after = row.node[visit_at(row, site.high + 1)];
    long long saved = row.leg[row.order[site.low]] + (site.high > site.low) * row.leg[row.order[site.high]];
    if (site.content == NOTHING) return leg_cost(legs, before, after) - saved;
    bool is_new = site.content == NEW_VISIT;
    int head = is_new ? row.station[site.head] : row.node[visit_at(row, site.head)];
    int tail = is_new ? head : row.node[visit_at(row, site.tail)];
    if (!legs.symmetric && site.head > site.tail) saved -= row.skew[site.head] - row.skew[site.tail];
    return leg_cost(legs, before, head) + leg_cost(legs, tail, after) - saved;
}

// The change in cost.
INLINE long long price(const Row& row, const Legs& legs, const Move& move) {
    return site_price(row, legs, move.first) + site_price(row, legs, move.second);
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

INLINE int stretch_length(Site site) { return site.content == STRETCH ? abs(site.tail - site.head) + 1 : 0; }

INLINE long long rank_within(Site site, int position, long long otherwise) {
    bool inside =
        site.content == STRETCH && min(site.head, site.tail) <= position && position <= max(site.head, site.tail);
    return inside ? ((long long)site.low << 32) + 1 + abs(position - site.head) : otherwise;
}

// A number that sorts visits in the order they will have.
INLINE long long rank_after(const Row& row, const Move& move, int visit) {
    int position = row.place[visit];
    return rank_within(move.first, position, rank_within(move.second, position, (long long)position << 32));
}

INLINE int copy_forward(const Row& row, int first, int stop, int to) {
    for (int offset = lane(); offset < stop - first; offset += LANES)
        row.spare[to + offset] = row.order[first + offset];
    return to + stop - first;
}

INLINE int copy_content(const Row& row, Site site, int to) {
    int turned = site.head > site.tail, count = stretch_length(site);
    for (int offset = lane(); offset < count; offset += LANES)
        row.spare[to + offset] = row.order[turned ? site.head - offset : site.head + offset] ^ turned;
    return to + count;
}

// Bring `order` and `place` into line with a placed move. Returns the last position before the change.
INLINE int reorder(Row& row, const Move& move) {
    bool in_order = move.second.content == UNUSED || move.first.low < move.second.low;
    Site early = either(in_order, move.first, move.second), late = either(in_order, move.second, move.first);
    int freed = row.order[move.dropped];
    int stop = copy_content(row, early, early.low + 1), resume = early.high + 1;
    if (late.content != UNUSED) {
        stop = copy_content(row, late, copy_forward(row, resume, late.low + 1, stop));
        resume = late.high + 1;
    }
    if (stop != resume) row.length = stop = copy_forward(row, resume, row.length, stop);
    write_each(early.low + 1, stop, [&](int position) {
        row.order[position] = row.spare[position];
        row.place[row.spare[position] >> 1] = position;
    });
    if (move.dropped) write_once([&] { row.order[row.length] = freed; });
    return early.low;
}
