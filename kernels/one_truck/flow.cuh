// Augmenting paths in the residual graph, each from a visit with an excess to one with a deficit.
//
// The graph has an arc out of each port, and arcs between the visits to one station, along which a path jumps: one
// visit picks up less and the other more. Only legs need updating, since a visit's take follows from its ports and its
// excess. The search is breadth-first in jumps. With a queue as long as the row, it finds a path whenever there is one.
// One lane runs all of this: a path has few legs, and a stride of the whole warp costs as much as eight.
#include "one_truck/moves.cuh"

// A queue entry: a repeated visit, reached from the entry PARENT by a jump and then COUNT legs out of PORT.
enum { VISIT, PARENT, PORT, COUNT, AMOUNT };

// A visit's place among its station's visits. `earlier` and `later` are -1 where there is none.
struct VisitOrder {
    int earlier, later, stock_before;
};

INLINE VisitOrder order_at_station(Row& row, const Move& move, int visit) {
    long long rank = rank_after(row, move, visit), earlier_rank = -1, later_rank = 1ll << 62;
    VisitOrder order{-1, -1, row.opening_stock[row.station[visit]]};
    for (int other = row.sibling[visit]; other != visit; other = row.sibling[other], ++row.effort) {
        long long other_rank = rank_after(row, move, other);
        if (other_rank < rank) {
            order.stock_before -= take_of(row, other);
            if (other_rank > earlier_rank) order.earlier = other, earlier_rank = other_rank;
        } else if (other_rank < later_rank) {
            order.later = other, later_rank = other_rank;
        }
    }
    return order;
}

INLINE void shift_load(const Row& row, int port, int count, int amount) {
#pragma unroll 1
    for (; count > 0; --count) {
        int mate = row.mate[port], ahead = row.residual[port], behind = row.capacity - ahead;
        row.residual[port] = ahead - amount, row.residual[mate] = behind + amount;
        port = mate ^ 1;
    }
}

// Send `amount` along the path that ends with `count` legs out of `port`, and log it while the log has room.
INLINE void push(Row& row, int entry, int port, int count, int amount) {
    while (true) {
        shift_load(row, port, count, amount);
        if (count && row.logged < row.log_size) {
            int* fields = row.log + 3 * row.logged++;
            fields[0] = port, fields[1] = count, fields[2] = amount;
        }
        if (entry < 0) return;
        port = row.queue[5 * entry + PORT], count = row.queue[5 * entry + COUNT];
        entry = row.queue[5 * entry + PARENT];
    }
}

INLINE void undo_pushes(const Row& row) {
#pragma unroll 1
    for (int logged = 0; logged < row.logged; ++logged)
        shift_load(row, row.log[3 * logged], row.log[3 * logged + 1], -row.log[3 * logged + 2]);
}

INLINE void enqueue(Row& row, bool is_repeated, int visit, int parent, int port, int count, int amount) {
    if (!is_repeated || row.queued + 1 >= row.queue_size) return;
    int* fields = row.queue + 5 * row.queued++;
    fields[VISIT] = visit, fields[PARENT] = parent, fields[PORT] = port, fields[COUNT] = count, fields[AMOUNT] = amount;
}

// Where a path ends, and its last legs. `amount` is 0 if there is none.
struct Arrival {
    int sink, parent, port, count, amount;
};

// Look both ways along the route from `origin`. Each leg's reads are made together, so that it waits for one only.
INLINE Arrival spread(Row& row, int origin, int parent, int most) {
    row.seen[origin] = row.stamp;
    if (row.excess[origin] < 0) return {origin, parent, 0, 0, most};
    bool may_jump = parent < 0 || row.docks[row.station[origin]];
    enqueue(row, may_jump && row.sibling[origin] != origin, origin, parent, 0, 0, most);
#pragma unroll 1
    for (int start = 2 * origin + 1; start >= 2 * origin; --start) {
        int count = 0, amount = min(most, row.residual[start]), mate = row.mate[start];
        while (amount > 0) {
            int visit = mate >> 1, seen = row.seen[visit], excess = row.excess[visit], sibling = row.sibling[visit];
            int residual = row.residual[mate ^ 1];
            mate = row.mate[mate ^ 1], ++count;
            if (seen == row.stamp) break;
            row.seen[visit] = row.stamp;
            if (excess < 0) return {visit, parent, start, count, amount};
            enqueue(row, sibling != visit, visit, parent, start, count, amount);
            amount = min(amount, residual);
        }
    }
    return {};
}

// Leave bikes at the entry's station, for another visit to take.
INLINE Arrival jump_from(Row& row, const Move& move, int entry) {
    int visit = row.queue[5 * entry + VISIT], amount = row.queue[5 * entry + AMOUNT];
    int docks = row.docks[row.station[visit]], take = take_of(row, visit);
    if (!docks && take <= row.least[visit]) return {};
    VisitOrder order = docks ? order_at_station(row, move, visit) : VisitOrder{-1, -1, 0};
    for (int other = row.sibling[visit]; other != visit; other = row.sibling[other]) {
        row.effort += JUMP_EFFORT;
        int residual = !docks                  ? min(take - row.least[visit], row.most[other] - take_of(row, other))
                   : other == order.later   ? docks - (order.stock_before - take)
                   : other == order.earlier ? order.stock_before
                                           : 0;
        if (residual > 0 && row.seen[other] != row.stamp) {
            Arrival arrival = spread(row, other, entry, min(amount, residual));
            if (arrival.amount) return arrival;
        }
    }
    return {};
}

// Deliver some of `source`'s excess, with stations visited in the order they have after `move`.
INLINE bool augment(Row& row, const Move& move, int source) {
    ++row.stamp;
    row.queued = 0;
    row.effort += PATH_EFFORT;
    Arrival arrival = spread(row, source, -1, row.excess[source]);
    for (int entry = 0; !arrival.amount && entry < row.queued; ++entry) arrival = jump_from(row, move, entry);
    if (!arrival.amount) return false;
    int amount = min(arrival.amount, -row.excess[arrival.sink]);
    row.excess[source] -= amount, row.excess[arrival.sink] += amount;
    push(row, arrival.parent, arrival.port, arrival.count, amount);
    return true;
}
