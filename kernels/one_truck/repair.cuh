// Trying a move: rejoin its few ports, mend the loads from there, and undo it all if they cannot be mended.
//
// Nothing else of the row is touched, so the work does not grow with its length.
// A move has up to four new legs; lanes 0 to 3 each look after one.
#include "one_truck/flow.cuh"

constexpr int MOST_JOINS = 4;

// Per lane.
INLINE void enter_ring(const Row& row, int visit, int behind) {
    row.sibling[visit] = row.sibling[behind];
    row.sibling[behind] = visit;
}

// Returns the visit that was behind it, which is itself if it was alone.
INLINE int leave_ring(const Row& row, int visit) {
    int behind = visit;
    while (row.sibling[behind] != visit) behind = row.sibling[behind];
    write_once([&] { row.sibling[behind] = row.sibling[visit]; });
    return behind;
}

// A visit that takes nothing, waiting at `position` past the route's end.
INLINE void create_visit(const Row& row, Site site, int position) {
    int port = row.order[position], slot = site.head, visit = port >> 1, room = row.room[row.order[site.low]];
    int node = row.station[slot], anchor = row.anchor[slot];
    write_once([&] {
        row.place[visit] = position, row.node[visit] = node, row.slot[visit] = slot, row.sibling[visit] = visit;
        row.room[port] = room, row.room[port ^ 1] = row.truck - room;
        if (anchor) enter_ring(row, visit, anchor);
        bound_takes(row, visit);
    });
}

INLINE int joins_at(Site site) { return site.content == UNUSED ? 0 : site.content == STRETCH ? 2 : 1; }
INLINE int joins_of(const Move& move) { return joins_at(move.first) + joins_at(move.second); }

// Per lane. The leg gets `port`'s load; what that is off by becomes an excess at `mate`'s visit.
INLINE void join(const Row& row, int index, int port, int mate) {
    int room = row.truck - row.room[port];
    row.joined[2 * index] = mate, row.joined[2 * index + 1] = row.room[mate];
    row.mate[port] = mate, row.mate[mate] = port;
    atomicAdd(row.excess + (mate >> 1), room - row.room[mate]);
    row.room[mate] = room;
}

INLINE void join_sites(const Row& row, const Move& move) {
    write_each(0, joins_of(move), [&](int index) {
        bool is_first = index < joins_at(move.first);
        Site site = either(is_first, move.first, move.second);
        int turned = site.head > site.tail, step = is_first ? index : index - joins_at(move.first);
        int port = step == 0 ? row.order[site.low] : row.order[site.tail] ^ turned;
        int mate = step + 1 == joins_at(site) ? row.order[site.high + 1] ^ 1 : row.order[site.head] ^ 1 ^ turned;
        join(row, index, port, mate);
    });
}

// Per lane.
INLINE void restore_leg(const Row& row, int position) {
    int port = row.order[position], mate = row.order[position + 1] ^ 1;
    row.mate[port] = mate, row.mate[mate] = port;
}

INLINE bool drain(Row& row, const Move& move, int source) {
    while (row.excess[source] > 0)
        if (row.logged + row.queue_size > row.log_size || !augment(row, move, source)) return false;
    return true;
}

// A station that is only loaded, or only unloaded, stays within its docks in any order.
INLINE bool is_one_way(Row& row, int member) {
    long long handled = abs(take_of(row, member));
    for (int visit = row.sibling[member]; visit != member; visit = row.sibling[visit], ++row.effort)
        handled += abs(take_of(row, visit));
    return handled == abs(row.net[row.slot[member]]);
}

// Bring the stock of `member`'s station back within its docks, now that its visits are in a new order.
INLINE bool restock(Row& row, const Move& move, int member) {
    if (is_one_way(row, member)) return true;
    int visit = member;
    do {
        Turn turn = turn_of(row, move, visit);
        int stock = turn.stock_before - take_of(row, visit);
        int surplus = stock - min(max(stock, 0), row.docks[row.slot[visit]]);
        auto set_excess = [&](int amount) {
            write_each(0, 2, [&](int end) { row.excess[end ? turn.later : visit] = end ? -amount : amount; });
        };
        if (surplus) {
            set_excess(surplus);
            if (!drain(row, move, surplus > 0 ? visit : turn.later)) {
                set_excess(0);
                return false;
            }
        }
        visit = row.sibling[visit];
    } while (visit != member);
    return true;
}

// Per lane. The heir, then the visits that move: only their stations can be in a new order.
INLINE int suspect(const Row& row, const Move& move, int heir, int index) {
    int in_first = stretch_length(move.first);
    if (index == 0) return heir;
    if (index <= in_first) return visit_at(row, min(move.first.head, move.first.tail) + index - 1);
    return visit_at(row, min(move.second.head, move.second.tail) + index - 1 - in_first);
}

INLINE bool mend(Row& row, const Move& move, int heir) {
    for (int index = 0; index <= joins_of(move); ++index)
        if (!drain(row, move, index < joins_of(move) ? row.joined[2 * index] >> 1 : heir)) return false;
    int suspects = row.stores ? 1 + stretch_length(move.first) + stretch_length(move.second) : 0;
    for (int first = 0; first < suspects; first += LANES) {
        int visit = first + lane() < suspects ? suspect(row, move, heir, first + lane()) : 0;
        unsigned storing = vote(row.sibling[visit] != visit && row.docks[row.slot[visit]]);
        for (; storing; storing &= storing - 1)
            if (!restock(row, move, from_lane(visit, lowest_bit(storing)))) return false;
    }
    return true;
}

INLINE void undo(const Row& row, const Move& move, int heir) {
    undo_pushes(row);
    write_each(0, joins_of(move) + 1, [&](int index) {
        bool is_join = index < joins_of(move);
        if (is_join) row.room[row.joined[2 * index]] = row.joined[2 * index + 1];
        atomicExch(row.excess + (is_join ? row.joined[2 * index] >> 1 : heir), 0);
    });
    write_each(0, MOST_JOINS, [&](int index) {
        Site site = either(index < 2, move.first, move.second);
        if (site.content != UNUSED && (index % 2 == 0 || site.high > site.low))
            restore_leg(row, index % 2 ? site.high : site.low);
    });
    if (heir) write_once([&] { enter_ring(row, visit_at(row, move.dropped), heir); });
}

// Whether loads were found for a move that adds no visit, or one at its first site. If so the ports are joined.
INLINE bool try_move(Row& row, const Move& proposed) {
    row.logged = 0;
    Move move = with_new_visits_placed(row, proposed);
    bool adds = proposed.first.content == NEW_VISIT;
    if (adds) create_visit(row, proposed.first, move.first.head);
    int dropped = visit_at(row, move.dropped), heir = 0;
    if (row.sibling[dropped] != dropped) {
        heir = leave_ring(row, dropped);
        write_once([&] { row.excess[heir] = take_of(row, dropped); });
    }
    join_sites(row, move);
    if (mend(row, move, heir)) {
        if (dropped || adds) write_once([&] {
            if (dropped) row.anchor[row.slot[dropped]] = heir;
            if (heir) bound_takes(row, heir);
            if (adds) row.anchor[proposed.first.head] = visit_at(row, move.first.head);
        });
        return true;
    }
    undo(row, move, heir);
    if (adds) {
        int behind = leave_ring(row, visit_at(row, move.first.head));
        write_once([&] { bound_takes(row, behind); });
    }
    return false;
}

// Finish a move that `try_move` has accepted.
INLINE void apply_move(Row& row, const Legs& legs, const Move& proposed) {
    Move move = with_new_visits_placed(row, proposed);
    write_each(0, joins_of(move), [&](int index) { measure_leg(row, legs, row.joined[2 * index]); });
    measure_skew(row, legs, reorder(row, move));
    row.effort += row.length >> 7;
}
