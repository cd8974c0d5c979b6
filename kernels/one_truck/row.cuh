// A route and its loads, laid out so that a move changes only the few visits that it touches.
//
// Visits keep their numbers as they move: 0 and 1 are the two ends, which stay put. Visit v has the two ports 2v and
// 2v + 1, and a leg joins a port to its mate. A port's residual capacity is how many more bikes could flow out of it:
// Q - load in the direction of driving, and load against it, where Q is the truck's capacity. When a stretch is
// reversed its ports swap roles and keep their residuals: so each load L on it becomes Q - L, and no take changes.
//
// A station's index in the row is the number that its first visit had when the row was laid out.
#include "gpu_psmsbr.search.one_truck.constants"
#include "gpu_psmsbr.search.one_truck.job"
#include "common/travel.cuh"

// The counters, which the CPU keeps in `state`, are in every lane's registers here.
struct Row {
    int capacity, width, queue_size, log_size;
    // By position.
    long long* reversal_sum;  // what driving backwards from here to the start would add to the cost
    int* order;               // the port by which the truck leaves; past the end, ports of unused visits
    int* spare;               // working space
    // By port. `leg` is the cost of driving out this way, and negative on a link between a region's pieces.
    int *mate, *residual, *leg;
    // By visit.
    int *position, *node, *station;
    int* sibling;       // a ring through the station's visits, in no fixed order
    int* excess;        // bikes picked up that the truck does not carry yet; 0 between moves
    int *least, *most;  // bounds on what the visit can pick up
    int* seen;          // the `stamp` of the last search for a path that reached it
    // By station.
    int* station_node;
    int* representative;  // one of its visits, or 0
    int* opening_stock;   // before the row's first visit; a terminal keeps its tag here
    int* net;             // what its visits pick up in all
    int* docks;           // 0 unless it may lend or hold bikes; TERMINAL for a terminal, which is a station of its own
    // For flow repair: each new leg's far port and old residual, the search's queue, and the changes of load to undo.
    int *joined, *queue, *log;
    int length, stamp, queued, logged, effort;
    int focus;  // the position round which moves are aimed
    int max_length;
    bool preempts;  // whether any station may lend or hold bikes
};

INLINE Row lay_out_row(int* scratch, int capacity, int width, int queue_size, int log_size, int symmetric) {
    int* base = scratch + (symmetric ? 0 : 2 * width);
    auto at = [&](int arrays) { return base + arrays * width; };
    int* rest = at(WORDS_PER_VISIT);
    return Row{capacity, width, queue_size, log_size, (long long*)scratch,
               at(0), at(1),
               at(2), at(4), at(6),
               at(8), at(9), at(10), at(11), at(12), at(13), at(14), at(15),
               at(16), at(17), at(18), at(19), at(20),
               rest, rest + FIXED_WORDS, rest + FIXED_WORDS + 5 * queue_size};
}

INLINE int visit_at(const Row& row, int position) { return row.order[position] >> 1; }

// What the visit picks up; negative for a drop-off.
INLINE int take_of(const Row& row, int visit) {
    return row.capacity - row.residual[2 * visit] - row.residual[2 * visit + 1] + row.excess[visit];
}

// The number of the visit that starts out at `position`.
INLINE int initial_visit_at(int position, int length) {
    return position == 0 ? 0 : position == length - 1 ? 1 : position + 1;
}

INLINE int home_cell(const Row& row, int node) { return __umulhi(node * 0x9E3779B1u, 2u * row.width); }
INLINE int next_cell(const Row& row, int cell) { return cell + 1 < 2 * row.width ? cell + 1 : 0; }

// The cell for `node` in a hash table of stations, which borrows `residual` until loads are set. Per lane.
INLINE int station_cell(const Row& row, int node) {
    int cell = home_cell(row, node);
    while (row.residual[cell] >= 0 && row.station_node[row.residual[cell]] != node) cell = next_cell(row, cell);
    return cell;
}

INLINE bool is_terminal(const Row& row, int station) { return row.docks[station] == TERMINAL; }

// Per lane. Ordinary stations claim cells before terminals do; among either, the lowest index wins.
INLINE void claim_cell(const Row& row, int station) {
    for (int cell = home_cell(row, row.station_node[station]);; cell = next_cell(row, cell)) {
        int holder = atomicCAS(row.residual + cell, -1, station);
        if (holder < 0) return;
        if (row.station_node[holder] == row.station_node[station]) {
            if (is_terminal(row, holder) == is_terminal(row, station)) atomicMin(row.residual + cell, station);
            return;
        }
    }
}

// Rings start in the order of the route. From the back, each lane links its visit to its station's next one.
INLINE void link_rings(const Row& row) {
    for (int first = (row.length - 1) / LANES * LANES; first >= 0; first -= LANES) {
        int visit = first + lane();
        bool joins = visit < row.length && row.station[visit] != visit;
        int station = joins ? row.station[visit] : -1;
        unsigned same = __match_any_sync(ALL_LANES, station), later = same >> lane() >> 1;
        int next = later ? visit + 1 + lowest_bit(later) : joins ? row.sibling[station] : 0;
        write_together([&] {
            if (joins) row.sibling[visit] = next;
            if (joins && lowest_bit(same) == lane()) row.sibling[station] = visit;
        });
    }
}

// Link the nodes in `station_node`, indexed by `initial_visit_at`; those from `length` on are not visited.
// The two ends are terminals, and so is any visit whose node is given as ~node.
INLINE void link_visits(Row& row, int length, int station_count) {
    row.length = length, row.max_length = row.width;
    row.stamp = row.effort = 0;
    write_each(0, row.width, [&](int position) {
        int visit = position < length ? initial_visit_at(position, length) : position;
        row.order[position] = 2 * visit + 1;
        row.position[visit] = position;
        row.sibling[visit] = visit;
        row.excess[visit] = row.seen[visit] = 0;
        row.residual[2 * visit] = row.residual[2 * visit + 1] = -1;
    });
    write_each(0, length - 1, [&](int position) {
        int port = row.order[position], mate = row.order[position + 1] ^ 1;
        row.mate[port] = mate, row.mate[mate] = port;
    });
    write_each(0, station_count, [&](int station) {
        int node = row.station_node[station];
        row.docks[station] = station < 2 || node < 0 ? TERMINAL : 0;
        row.node[station] = row.station_node[station] = max(node, ~node);
    });
    for (int terminals = 0; terminals < 2; ++terminals)  // a terminal stands for its node only if nothing else does
        write_each(0, station_count, [&](int station) {
            if (is_terminal(row, station) == terminals) claim_cell(row, station);
        });
    write_each(0, station_count, [&](int station) {
        int first_visit = row.residual[station_cell(row, row.station_node[station])];
        row.station[station] = is_terminal(row, station) ? station : first_visit;
        row.representative[station] = station < length && row.station[station] == station ? station : 0;
    });
    link_rings(row);
}

// Per lane.
INLINE void set_load(const Row& row, int position, int load) {
    row.residual[row.order[position]] = row.capacity - load;
    row.residual[row.order[position + 1] ^ 1] = load;
}

// No bike passes the first or last visit of a piece, which has not been turned round yet. Per lane.
// The screen of moves sees the last one fill the truck, and the first one unload it to the piece's own load.
INLINE void close_terminal(const Row& row, int visit, bool is_last) {
    int take = is_last ? row.capacity - row.residual[2 * visit] : -row.residual[2 * visit + 1];
    row.least[visit] = row.most[visit] = take;
    row.residual[2 * visit + is_last] = 0;
}

INLINE void close_ends(const Row& row) {
    write_each(0, 2, [&](int end) { close_terminal(row, end, end == 1); });  // one stride: a row has two ends
}

struct Takes {
    int least, most;
};

// The bounds on one of a station's visits, however many it has. Per lane.
INLINE Takes loosest_takes(const Row& row, int station) {
    int net = row.net[station], docks = row.docks[station];
    return {max(docks ? -docks : min(net, 0), -row.capacity), min(docks ? docks : max(net, 0), row.capacity)};
}

// Set `least` and `most` round the ring of `member`: each visit must do what the others cannot. Per lane.
INLINE void bound_takes(const Row& row, int member) {
    long long others = 0;
    for (int visit = row.sibling[member]; visit != member; visit = row.sibling[visit]) ++others;
    int station = row.station[member];
    Takes loosest = loosest_takes(row, station);
    int least = max((long long)loosest.least, row.net[station] - others * loosest.most);
    int most = min((long long)loosest.most, row.net[station] - others * loosest.least);
    for (int visit = member; others-- >= 0; visit = row.sibling[visit])
        row.least[visit] = least, row.most[visit] = most;
}

// From the loads, as they stand. A station that already lends or holds bikes may go on doing so.
// Per lane; returns whether it may.
INLINE bool open_station(const Row& row, const Stations& stations, int station, bool may_preempt) {
    int net = 0, visit = station;
    long long handled = 0;
    while (row.representative[station]) {
        net += take_of(row, visit), handled += abs(take_of(row, visit));
        visit = row.sibling[visit];
        if (visit == station) break;
    }
    row.net[station] = net;
    row.docks[station] = may_preempt || handled != abs(net) ? stations.capacity[row.station_node[station]] : 0;
    if (row.representative[station]) bound_takes(row, station);
    return row.docks[station] > 0;
}

// Per lane.
INLINE void measure_leg(const Row& row, const Legs& legs, int port) {
    int mate = row.mate[port], here = row.node[port >> 1], there = row.node[mate >> 1];
    row.leg[port] = leg_cost(legs, here, there);
    row.leg[mate] = legs.symmetric ? row.leg[port] : leg_cost(legs, there, here);
}

INLINE void measure_reversal_sum(const Row& row, const Legs& legs, int first) {
    if (legs.symmetric) return;
    write_once([&] { row.reversal_sum[0] = 0; });
    long long reversal_sum = row.reversal_sum[first];
    for (int start = first + 1; start < row.length; start += LANES) {
        int position = start + lane();
        bool inside = position < row.length;
        int forward = inside ? row.leg[row.order[position - 1]] : 0;  // negative on a link
        long long step = forward < 0 ? LINK_REVERSAL_COST : inside ? row.leg[row.order[position] ^ 1] - forward : 0;
        reversal_sum += running_sum(step);
        if (inside) row.reversal_sum[position] = reversal_sum;
        reversal_sum = from_lane(reversal_sum, LANES - 1);
    }
    __syncwarp();
}

INLINE long long measure_route(const Row& row, const Legs& legs) {
    long long cost = 0;
    write_each(0, row.length - 1, [&](int position) {
        measure_leg(row, legs, row.order[position]);
        cost += row.leg[row.order[position]];
    });
    measure_reversal_sum(row, legs, 0);
    return warp_sum(cost);
}

INLINE void write_route(const Row& row, const RouteMatrix& routes, int index, int width, long long cost) {
    long long first = (long long)index * width;
    write_once([&] { routes.lengths[index] = row.length, routes.costs[index] = cost; });
    write_each(0, row.length, [&](int position) {
        int port = row.order[position];
        routes.nodes[first + position] = row.node[port >> 1];
        routes.loads[first + position] = position < row.length - 1 ? row.capacity - row.residual[port] : 0;
    });
}
