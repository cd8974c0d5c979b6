// Whether any loads make a route feasible, temporary storage included.
//
// The vertices of the route's network are balanced in order. Each sends its imbalance on to later vertices: by its own
// two arcs if it can, else by augmenting paths through earlier ones. If there is no path, the vertices reached form a
// cut that no flow can balance. The last vertex needs nothing, since imbalances sum to 0.
//
// One lane runs all but `is_feasible`.
#include "one_truck/route_network.cuh"

INLINE void send(int* network, int arc, int amount) { network[arc] -= amount, network[arc + 1] += amount; }

// Send the amount nearest to `wanted` that the arc's bounds allow, and return it.
INLINE int send_up_to(int* network, int arc, int wanted) {
    int amount = min(max(wanted, -network[arc + 1]), network[arc]);
    send(network, arc, amount);
    return amount;
}

struct PathStep {
    int origin, arc, is_against;
};

// How the search came to `vertex`: from where, by which arc, and whether against the arc's direction.
INLINE PathStep step_back(const int* network, int vertex) {
    int way = network[vertex + REACHED_BY], is_by_docks = way & BY_DOCKS, is_against = way & AGAINST;
    int origin = vertex + (is_against ? VERTEX_WORDS : -VERTEX_WORDS);
    if (is_by_docks) origin = network[vertex + (is_against ? LATER_VISIT : EARLIER_VISIT)];
    return {origin, (is_against ? vertex : origin) + (is_by_docks ? DOCKS_ARC : TRUCK_ARC), is_against};
}

// The queue's n-th entry is kept in the n-th vertex.
INLINE void enqueue_if_open(int* network, int vertex, int residual, int way, int& tail) {
    if (residual <= 0 || network[vertex + REACHED_BY] >= 0) return;
    network[vertex + REACHED_BY] = way, network[tail + QUEUE_ENTRY] = vertex;
    tail += VERTEX_WORDS;
}

// Search breadth first for a vertex whose docks arc has capacity and leads beyond `source`. Returns it, or -1.
// A shortage travels as a negative flow, and uses the other residuals.
INLINE int find_exit(int* network, int source, int is_short, int& tail) {
    enqueue_if_open(network, source, 1, BY_TRUCK, tail);
    for (int head = 0; head < tail; head += VERTEX_WORDS) {
        int vertex = network[head + QUEUE_ENTRY], before = vertex - VERTEX_WORDS;
        int earlier = network[vertex + EARLIER_VISIT], later = network[vertex + LATER_VISIT];
        int docks = network[vertex + DOCKS_ARC + is_short];
        if (docks > 0 && later > source) return vertex;
        if (before >= 0)
            enqueue_if_open(network, before, network[before + TRUCK_ARC + 1 - is_short], BY_TRUCK | AGAINST, tail);
        enqueue_if_open(network, vertex + VERTEX_WORDS, network[vertex + TRUCK_ARC + is_short], BY_TRUCK, tail);
        enqueue_if_open(network, later, docks, BY_DOCKS, tail);
        if (earlier >= 0)
            enqueue_if_open(network, earlier, network[earlier + DOCKS_ARC + 1 - is_short], BY_DOCKS | AGAINST, tail);
    }
    return -1;
}

// Send some of `source`'s imbalance along one augmenting path. Returns how much, which is 0 if there is none.
INLINE int pass_on(int* network, int source, int imbalance) {
    int is_short = imbalance < 0, tail = 0, last = find_exit(network, source, is_short, tail);
    if (last < 0) return 0;
    int amount = min(abs(imbalance), network[last + DOCKS_ARC + is_short]);
    for (int vertex = last; vertex != source;) {
        PathStep step = step_back(network, vertex);
        amount = min(amount, network[step.arc + (step.is_against ^ is_short)]), vertex = step.origin;
    }
    if (is_short) amount = -amount;
    send(network, last + DOCKS_ARC, amount);
    network[network[last + LATER_VISIT] + IMBALANCE] += amount;
    for (int vertex = last; vertex != source;) {
        PathStep step = step_back(network, vertex);
        send(network, step.arc, step.is_against ? -amount : amount), vertex = step.origin;
    }
#pragma unroll 1  // queues are short
    for (int entry = 0; entry < tail; entry += VERTEX_WORDS) network[network[entry + QUEUE_ENTRY] + REACHED_BY] = -1;
    return amount;
}

INLINE bool has_flow(int* network, int last_vertex) {
    int on_board = 0;
    for (int vertex = 0; vertex < last_vertex; vertex += VERTEX_WORDS) {
        int imbalance = on_board + network[vertex + IMBALANCE];
        on_board = send_up_to(network, vertex + TRUCK_ARC, imbalance);
        imbalance -= on_board;
        if (!imbalance) continue;
        int left = send_up_to(network, vertex + DOCKS_ARC, imbalance);
        network[network[vertex + LATER_VISIT] + IMBALANCE] += left;
        imbalance -= left;
        while (imbalance) {
            int sent = pass_on(network, vertex, imbalance);
            if (!sent) return false;
            imbalance -= sent;
        }
    }
    return true;
}

INLINE bool is_feasible(const FullService& service, const PaddedRoute& route, int most_vertices, int* scratch) {
    int* network = scratch + service.nodes;
    int last_vertex = build_network(service, route, scratch, network, most_vertices);
    return vote(last_vertex >= 0 && lane() == 0 && has_flow(network, last_vertex));
}
