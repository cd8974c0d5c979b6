// Whether any loads make a route feasible, temporary storage included.
//
// The vertices of the route's network are balanced in order. Each sends its imbalance on to later vertices: by its own
// two arcs if it can, else by augmenting paths through earlier ones. If there is no path, the vertices reached form a
// cut that no flow can balance. The last vertex needs nothing, since imbalances sum to 0.
//
// The functions down to `send_along_path` are for one lane.
#include "one_truck/route_network.cuh"

INLINE void send(int* network, int arc, int amount) { network[arc] -= amount, network[arc + 1] += amount; }

// Send the amount nearest to `wanted` that the arc's bounds allow, and return it.
INLINE int send_up_to(int* network, int arc, int wanted) {
    int amount = min(max(wanted, -network[arc + 1]), network[arc]);
    send(network, arc, amount);
    return amount;
}

// Balance a vertex by its own arcs, as far as they allow. Returns the imbalance left.
INLINE int send_onward(int* network, int vertex, int& on_board) {
    int imbalance = on_board + network[vertex + IMBALANCE];
    on_board = send_up_to(network, vertex + TRUCK_ARC, imbalance);
    if (imbalance == on_board) return 0;
    int stored = send_up_to(network, vertex + DOCKS_ARC, imbalance - on_board);
    network[network[vertex + LATER_VISIT] + IMBALANCE] += stored;
    return imbalance - on_board - stored;
}

// The vertex itself, if there is no such arc.
INLINE int neighbour(const int* network, int vertex, int way) {
    if (way & DOCKS_ARC) return network[vertex + (way & AGAINST ? EARLIER_VISIT : LATER_VISIT)];
    return max(vertex + (way & AGAINST ? -VERTEX_WORDS : VERTEX_WORDS), 0);
}

// Where the capacity for that step is kept. A shortage travels as a negative flow, and uses the other word.
INLINE int residual_word(int origin, int destination, int way, int is_short) {
    return (way & AGAINST ? destination : origin) + (way ^ is_short);
}

// Send as much as fits along the path that `find_exit` found, and return how much.
INLINE int send_along_path(int* network, int source, int last, int imbalance) {
    int is_short = imbalance < 0, amount = min(abs(imbalance), network[last + DOCKS_ARC + is_short]);
    for (int vertex = last; vertex != source;) {
        int way = network[vertex + REACHED_BY], origin = neighbour(network, vertex, way ^ AGAINST);
        amount = min(amount, network[residual_word(origin, vertex, way, is_short)]), vertex = origin;
    }
    if (is_short) amount = -amount;
    send(network, last + DOCKS_ARC, amount);
    network[network[last + LATER_VISIT] + IMBALANCE] += amount;
    for (int vertex = last; vertex != source;) {
        int way = network[vertex + REACHED_BY], origin = neighbour(network, vertex, way ^ AGAINST);
        network[residual_word(origin, vertex, way, 0)] -= amount;
        network[residual_word(origin, vertex, way, 1)] += amount;
        vertex = origin;
    }
    return amount;
}

// Search breadth first for a vertex whose docks arc has capacity and leads beyond `source`. Returns it, or -1.
// The queue's n-th entry is kept in the n-th vertex. Each lane tries one way out of one entry.
INLINE int find_exit(int* network, int source, int is_short, int& queued) {
    write_once([&] { network[QUEUE_ENTRY] = source, network[source + REACHED_BY] = 0; });
    queued = 1;
    for (int head = 0; head < queued;) {
        int entry = head + lane() / WAYS, way = lane() % WAYS, vertex = -1, other = -1;
        head = min(head + LANES / WAYS, queued);
        if (entry < queued) {
            vertex = network[entry * VERTEX_WORDS + QUEUE_ENTRY], other = neighbour(network, vertex, way);
            if (network[residual_word(vertex, other, way, is_short)] <= 0) other = -1;
        }
        if (unsigned exits = vote(other > source)) return from_lane(vertex, lowest_bit(exits));
        bool is_last_to_reach = highest_bit(__match_any_sync(ALL_LANES, other)) == lane();
        bool is_new = other >= 0 && is_last_to_reach && network[other + REACHED_BY] < 0;
        unsigned new_ones = vote(is_new);
        if (is_new) {
            network[other + REACHED_BY] = way;
            network[(queued + votes_before_mine(new_ones)) * VERTEX_WORDS + QUEUE_ENTRY] = other;
        }
        queued += __popc(new_ones);
        __syncwarp();
    }
    return -1;
}

// Send some of `source`'s imbalance along one augmenting path. Returns how much, which is 0 if there is none.
INLINE int pass_on(int* network, int source, int imbalance) {
    int queued, amount = 0, last = find_exit(network, source, imbalance < 0, queued);
    if (last < 0) return 0;
    __syncwarp();
    if (lane() == 0) amount = send_along_path(network, source, last, imbalance);
    write_each(0, queued, [&](int entry) { network[network[entry * VERTEX_WORDS + QUEUE_ENTRY] + REACHED_BY] = -1; });
    return from_lane(amount, 0);
}

// One lane balances vertices until one needs a path.
INLINE bool has_flow(int* network, int last_vertex) {
    int vertex = -VERTEX_WORDS, on_board = 0, imbalance = 0;
    while (true) {
        while (lane() == 0 && !imbalance && (vertex += VERTEX_WORDS) < last_vertex)
            imbalance = send_onward(network, vertex, on_board);
        imbalance = from_lane(imbalance, 0);
        if (!imbalance) return true;
        int sent = pass_on(network, from_lane(vertex, 0), imbalance);
        if (!sent) return false;
        imbalance -= sent;
    }
}

INLINE bool is_feasible(const FullService& service, const PaddedRoute& route, int most_vertices, int* scratch) {
    int* network = scratch + service.nodes;
    int last_vertex = build_network(service, route, scratch, network, most_vertices);
    return last_vertex >= 0 && has_flow(network, last_vertex);
}
