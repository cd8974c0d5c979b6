// Augmenting paths in the residual graph, each from a visit with an excess to one with a deficit.
//
// The graph has an arc out of each port, and arcs between the visits to one station, along which a path jumps: one
// visit picks up less and the other more. Only legs need updating, since a visit's take follows from its ports and its
// excess. The search is breadth-first in jumps. With a queue as long as the row, it finds a path whenever there is one.
// The warp takes up to 32 legs at a stride, and finds the very path that the CPU finds leg by leg.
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

// This lane's leg leaves by `port`, and the way goes on by `next`. It holds for the first `legs` lanes.
struct Stride {
    int port, next, legs;
};

// Links follow the old order except at a move's joins, so each lane guesses its leg from that, and all compare.
INLINE Stride stride_from(const Row& row, int port) {
    int position = row.position[port >> 1], backward = row.order[position] != port;
    position += backward ? -lane() : lane();
    bool inside = lane() == 0 || (position >= 0 && position < row.length);
    int mine = inside ? row.order[position] ^ backward : port, next = row.mate[mine] ^ 1;
    int expected = __shfl_up_sync(ALL_LANES, next, 1);
    return {mine, next, lanes_before_first(lane() > 0 && (!inside || mine != expected))};
}

INLINE void shift_load(const Row& row, int port, int count, int amount) {
    while (count > 0) {
        Stride stride = stride_from(row, port);
        write_each(0, min(count, stride.legs), [&](int) {
            row.residual[stride.port] -= amount;
            row.residual[stride.next ^ 1] += amount;
        });
        port = from_lane(stride.next, stride.legs - 1);
        count -= stride.legs;
    }
}

// Send `amount` along the path that ends with `count` legs out of `port`, and log it while the log has room.
INLINE void push(Row& row, int entry, int port, int count, int amount) {
    while (true) {
        shift_load(row, port, count, amount);
        if (count && row.logged < row.log_size) {
            write_each(0, 3, [&](int word) {
                row.log[3 * row.logged + word] = word == 0 ? port : word == 1 ? count : amount;
            });
            ++row.logged;
        }
        if (entry < 0) return;
        port = row.queue[5 * entry + PORT], count = row.queue[5 * entry + COUNT];
        entry = row.queue[5 * entry + PARENT];
    }
}

INLINE void undo_pushes(const Row& row) {
    for (int logged = 0; logged < row.logged; ++logged)
        shift_load(row, row.log[3 * logged], row.log[3 * logged + 1], -row.log[3 * logged + 2]);
}

// Each lane that has `reached` a visit of its own marks it seen, and queues it in lane order if it is repeated.
INLINE void enqueue(Row& row, bool reached, bool wanted, int visit, int parent, int port, int count, int amount) {
    wanted = reached && wanted && row.sibling[visit] != visit;
    unsigned joining = vote(wanted);
    int entry = row.queued + votes_before_mine(joining);
    write_together([&] {
        if (reached) row.seen[visit] = row.stamp;
        if (!wanted || entry + 1 >= row.queue_size) return;
        int* fields = row.queue + 5 * entry;
        fields[VISIT] = visit, fields[PARENT] = parent;
        fields[PORT] = port, fields[COUNT] = count, fields[AMOUNT] = amount;
    });
    row.queued = min(row.queued + __popc(joining), row.queue_size - 1);
}

// Where a path ends, and its last legs. `amount` is 0 if there is none.
struct Arrival {
    int sink, parent, port, count, amount;
};

// Look both ways along the route from `origin`.
INLINE Arrival spread(Row& row, int origin, int parent, int most) {
    if (row.excess[origin] < 0) return {origin, parent, 0, 0, most};
    enqueue(row, lane() == 0, parent < 0 || row.docks[row.station[origin]], origin, parent, 0, 0, most);
    for (int start = 2 * origin + 1; start >= 2 * origin; --start) {
        int port = start, count = 0, amount = most;
        while (row.residual[port] > 0) {
            Stride stride = stride_from(row, port);
            int residual = row.residual[stride.port], visit = stride.next >> 1;
            int open = lanes_before_first(lane() >= stride.legs || residual <= 0);
            int fresh = lanes_before_first(lane() >= open || row.seen[visit] == row.stamp);
            int sink = lanes_before_first(lane() < fresh && row.excess[visit] < 0);
            amount = min(amount, running_min(residual));
            if (sink < LANES) return {from_lane(visit, sink), parent, start, count + sink + 1, from_lane(amount, sink)};
            enqueue(row, lane() < fresh, true, visit, parent, start, count + lane() + 1, amount);
            if (fresh < stride.legs) break;
            port = from_lane(stride.next, fresh - 1), amount = from_lane(amount, fresh - 1), count += fresh;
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
        ++row.effort;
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
    row.effort += 2;
    Arrival arrival = spread(row, source, -1, row.excess[source]);
    for (int entry = 0; !arrival.amount && entry < row.queued; ++entry) arrival = jump_from(row, move, entry);
    if (!arrival.amount) return false;
    int amount = min(arrival.amount, -row.excess[arrival.sink]);
    write_each(0, 2, [&](int end) { row.excess[end ? arrival.sink : source] += end ? amount : -amount; });
    push(row, arrival.parent, arrival.port, arrival.count, amount);
    return true;
}
