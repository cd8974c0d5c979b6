// Testing a move's feasibility by repairing the flow of bikes, rather than by solving it afresh.
//
// Each new leg starts with the load of the leg that it replaces. Where that differs from the load that the next visit
// had, the visit is left with an excess or a deficit. Augmenting paths cancel these; if one is stuck, all is undone.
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
INLINE void create_visit(const Row& row, Splice splice, int position) {
    int port = row.order[position], station = splice.head, visit = port >> 1, residual = row.residual[row.order[splice.low]];
    int node = row.station_node[station], representative = row.representative[station];
    write_once([&] {
        row.position[visit] = position, row.node[visit] = node, row.station[visit] = station, row.sibling[visit] = visit;
        row.residual[port] = residual, row.residual[port ^ 1] = row.truck - residual;
        if (representative) enter_ring(row, visit, representative);
        bound_takes(row, visit);
    });
}

INLINE int joins_at(Splice splice) { return splice.content == UNUSED ? 0 : splice.content == STRETCH ? 2 : 1; }
INLINE int joins_of(const Move& move) { return joins_at(move.first) + joins_at(move.second); }

// Per lane. The leg gets `port`'s load; what that is off by becomes an excess at `mate`'s visit.
INLINE void join(const Row& row, int index, int port, int mate) {
    int residual = row.truck - row.residual[port];
    row.joined[2 * index] = mate, row.joined[2 * index + 1] = row.residual[mate];
    row.mate[port] = mate, row.mate[mate] = port;
    atomicAdd(row.excess + (mate >> 1), residual - row.residual[mate]);
    row.residual[mate] = residual;
}

INLINE void join_splices(const Row& row, const Move& move) {
    write_each(0, joins_of(move), [&](int index) {
        bool is_first = index < joins_at(move.first);
        Splice splice = either(is_first, move.first, move.second);
        int turned = splice.head > splice.tail, step = is_first ? index : index - joins_at(move.first);
        int port = step == 0 ? row.order[splice.low] : row.order[splice.tail] ^ turned;
        int mate = step + 1 == joins_at(splice) ? row.order[splice.high + 1] ^ 1 : row.order[splice.head] ^ 1 ^ turned;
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
    return handled == abs(row.net[row.station[member]]);
}

// Bring the stock of `member`'s station back within its docks, now that its visits are in a new order.
INLINE bool restock(Row& row, const Move& move, int member) {
    if (is_one_way(row, member)) return true;
    int visit = member;
    do {
        VisitOrder order = order_at_station(row, move, visit);
        int stock = order.stock_before - take_of(row, visit);
        int surplus = stock - min(max(stock, 0), row.docks[row.station[visit]]);
        auto set_excess = [&](int amount) {
            write_each(0, 2, [&](int end) { row.excess[end ? order.later : visit] = end ? -amount : amount; });
        };
        if (surplus) {
            set_excess(surplus);
            if (!drain(row, move, surplus > 0 ? visit : order.later)) {
                set_excess(0);
                return false;
            }
        }
        visit = row.sibling[visit];
    } while (visit != member);
    return true;
}

// Per lane. The visit that takes over a dropped one's bikes, then those that move: only their stations change order.
INLINE int moved_visit(const Row& row, const Move& move, int taker, int index) {
    int in_first = stretch_length(move.first);
    if (index == 0) return taker;
    if (index <= in_first) return visit_at(row, min(move.first.head, move.first.tail) + index - 1);
    return visit_at(row, min(move.second.head, move.second.tail) + index - 1 - in_first);
}

INLINE bool repair_loads(Row& row, const Move& move, int taker) {
    for (int index = 0; index <= joins_of(move); ++index)
        if (!drain(row, move, index < joins_of(move) ? row.joined[2 * index] >> 1 : taker)) return false;
    int moved = row.preempts ? 1 + stretch_length(move.first) + stretch_length(move.second) : 0;
    for (int first = 0; first < moved; first += LANES) {
        int visit = first + lane() < moved ? moved_visit(row, move, taker, first + lane()) : 0;
        unsigned preempting = vote(row.sibling[visit] != visit && row.docks[row.station[visit]]);
        for (; preempting; preempting &= preempting - 1)
            if (!restock(row, move, from_lane(visit, lowest_bit(preempting)))) return false;
    }
    return true;
}

INLINE void undo(const Row& row, const Move& move, int taker) {
    undo_pushes(row);
    write_each(0, joins_of(move) + 1, [&](int index) {
        bool is_join = index < joins_of(move);
        if (is_join) row.residual[row.joined[2 * index]] = row.joined[2 * index + 1];
        atomicExch(row.excess + (is_join ? row.joined[2 * index] >> 1 : taker), 0);
    });
    write_each(0, MOST_JOINS, [&](int index) {
        Splice splice = either(index < 2, move.first, move.second);
        if (splice.content != UNUSED && (index % 2 == 0 || splice.high > splice.low))
            restore_leg(row, index % 2 ? splice.high : splice.low);
    });
    if (taker) write_once([&] { enter_ring(row, visit_at(row, move.dropped), taker); });
}

// Whether loads were found; if so the ports stay joined. Only the first splice may add a visit.
INLINE bool try_move(Row& row, const Move& proposed) {
    row.logged = 0;
    Move move = with_new_visits_placed(row, proposed);
    bool adds = proposed.first.content == NEW_VISIT;
    if (adds) create_visit(row, proposed.first, move.first.head);
    int dropped = visit_at(row, move.dropped), taker = 0;
    if (row.sibling[dropped] != dropped) {
        taker = leave_ring(row, dropped);
        write_once([&] { row.excess[taker] = take_of(row, dropped); });
    }
    join_splices(row, move);
    if (repair_loads(row, move, taker)) {
        if (dropped || adds) write_once([&] {
            if (dropped) row.representative[row.station[dropped]] = taker;
            if (taker) bound_takes(row, taker);
            if (adds) row.representative[proposed.first.head] = visit_at(row, move.first.head);
        });
        return true;
    }
    undo(row, move, taker);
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
    measure_reversal_sum(row, legs, reorder(row, move));
    row.effort += row.length >> 7;
}
