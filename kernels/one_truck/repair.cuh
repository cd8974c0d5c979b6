// Testing a move's feasibility by repairing the flow of bikes, rather than by solving it afresh.
//
// Each new leg starts with the load of the leg that it replaces. Where that differs from the load that the next visit
// had, the visit is left with an excess or a deficit. Augmenting paths cancel these; if one is stuck, all is undone.
// Only the visits that those searches reach are touched, and they are seldom more than a few.
// In a move, `dropped` and `taker` are 0 if no visit goes; else the taker is another visit to the same station.
// One lane tries a move; the whole warp applies it.
#include "one_truck/flow.cuh"

INLINE void enter_ring(const Row& row, int visit, int behind) {
    row.sibling[visit] = row.sibling[behind];
    row.sibling[behind] = visit;
}

// Returns the visit that was behind it, which is itself if it was alone.
INLINE int leave_ring(const Row& row, int visit) {
    int behind = visit;
    while (row.sibling[behind] != visit) behind = row.sibling[behind];
    row.sibling[behind] = row.sibling[visit];
    return behind;
}

// A visit that takes nothing, waiting at `position` past the route's end.
INLINE void create_visit(const Row& row, Splice splice, int position) {
    int port = row.order[position], station = splice.head, visit = port >> 1;
    int node = row.station_node[station], representative = row.representative[station];
    int residual = row.residual[row.order[splice.low]];
    row.position[visit] = position, row.node[visit] = node, row.station[visit] = station, row.sibling[visit] = visit;
    row.residual[port] = residual, row.residual[port ^ 1] = row.capacity - residual;
    if (representative) enter_ring(row, visit, representative);
    bound_takes(row, visit);
}

INLINE int joins_at(Splice splice) { return splice.content == UNUSED ? 0 : splice.content == STRETCH ? 2 : 1; }
INLINE int joins_of(const Move& move) { return joins_at(move.first) + joins_at(move.second); }

// The leg gets `port`'s load; what that is off by becomes an excess at `mate`'s visit.
INLINE void join(const Row& row, int index, int port, int mate) {
    int residual = row.capacity - row.residual[port], before = row.residual[mate], excess = row.excess[mate >> 1];
    row.joined[2 * index] = mate, row.joined[2 * index + 1] = before;
    row.mate[port] = mate, row.mate[mate] = port;
    row.excess[mate >> 1] = excess + residual - before, row.residual[mate] = residual;
}

INLINE void join_splice(const Row& row, Splice splice, int index) {
    if (splice.content == UNUSED) return;
    int port = row.order[splice.low], last_mate = row.order[splice.high + 1] ^ 1;
    if (splice.content == STRETCH) {
        int turned = splice.head > splice.tail, tail = row.order[splice.tail] ^ turned;
        join(row, index++, port, row.order[splice.head] ^ 1 ^ turned);
        port = tail;
    }
    join(row, index, port, last_mate);
}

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
        if (surplus) {
            row.excess[visit] = surplus, row.excess[order.later] = -surplus;
            if (!drain(row, move, surplus > 0 ? visit : order.later)) {
                row.excess[visit] = row.excess[order.later] = 0;
                return false;
            }
        }
        visit = row.sibling[visit];
    } while (visit != member);
    return true;
}

// The visit that takes over a dropped one's bikes, then those that move: only their stations change order.
INLINE int moved_visit(const Row& row, const Move& move, int taker, int index) {
    int in_first = stretch_length(move.first);
    if (index == 0) return taker;
    if (index <= in_first) return visit_at(row, min(move.first.head, move.first.tail) + index - 1);
    return visit_at(row, min(move.second.head, move.second.tail) + index - 1 - in_first);
}

INLINE bool repair_loads(Row& row, const Move& move, int taker) {
#pragma unroll 1
    for (int index = 0; index <= joins_of(move); ++index)
        if (!drain(row, move, index < joins_of(move) ? row.joined[2 * index] >> 1 : taker)) return false;
    int moved = row.preempts ? 1 + stretch_length(move.first) + stretch_length(move.second) : 0;
#pragma unroll 1
    for (int index = 0; index < moved; ++index) {
        int visit = moved_visit(row, move, taker, index);
        if (row.sibling[visit] != visit && row.docks[row.station[visit]] && !restock(row, move, visit)) return false;
    }
    return true;
}

INLINE void undo(const Row& row, const Move& move, int taker) {
    undo_pushes(row);
    row.excess[taker] = 0;
#pragma unroll 1
    for (int index = 0; index < joins_of(move); ++index) {
        int port = row.joined[2 * index];
        row.residual[port] = row.joined[2 * index + 1], row.excess[port >> 1] = 0;
    }
    restore_leg(row, move.first.low), restore_leg(row, move.first.high);
    restore_leg(row, max(move.second.low, 0)), restore_leg(row, max(move.second.high, 0));
    if (taker) enter_ring(row, visit_at(row, move.dropped), taker);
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
        row.excess[taker] = take_of(row, dropped);
    }
    join_splice(row, move.first, 0);
    join_splice(row, move.second, joins_at(move.first));
    if (repair_loads(row, move, taker)) {
        if (dropped) row.representative[row.station[dropped]] = taker;
        if (taker) bound_takes(row, taker);
        if (adds) row.representative[proposed.first.head] = visit_at(row, move.first.head);
        return true;
    }
    undo(row, move, taker);
    if (adds) bound_takes(row, leave_ring(row, visit_at(row, move.first.head)));
    return false;
}

// `try_move` by the lane `owner`, on its own move. All lanes get the verdict, and the counters that it changed.
INLINE bool try_move_of(Row& row, const Move& mine, int owner) {
    bool is_feasible = false;
    write_together([&] {
        if (lane() == owner) is_feasible = try_move(row, mine);
    });
    row.effort = from_lane(row.effort, owner), row.stamp = from_lane(row.stamp, owner);
    return vote(is_feasible);
}

// Finish a move that `try_move` has accepted.
INLINE void apply_move(Row& row, const Legs& legs, const Move& proposed) {
    Move move = with_new_visits_placed(row, proposed);
    // one stride: a move has at most four new legs
    write_each(0, joins_of(move), [&](int index) { measure_leg(row, legs, row.joined[2 * index]); });
    measure_reversal_sum(row, legs, reorder(row, move));
    row.effort += ACCEPT_EFFORT + (row.length >> 7);
}
