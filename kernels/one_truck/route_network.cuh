// The flow network of a route, which has a solution exactly if some loads make the route feasible.
//
// Suppose that the first visit to each station brings it to its target. That gives each leg a nominal load. A station
// visited once leaves no choice, so the vertices are only the visits to stations that have several, the depot included.
// A vertex has two arcs, whose flows are departures from the nominal plan:
//
// - the truck arc, to the next vertex: extra bikes on board, such that every load on the way is from 0 to the capacity;
// - the docks arc, to the station's next visit: bikes above target left there, such that the stock fits the docks.
#include "gpu_psmsbr.search.one_truck.evaluate_job"
#include "common/warp.cuh"

// `width` nodes, each two ints if `wide`. Negative ones are padding, and the depot at both ends is implied.
struct PaddedRoute {
    const int* cells;
    int width, wide;
};

// The depot's visits are at -1 and at `width`, and beyond that is padding. Per lane.
INLINE long long node_at(const PaddedRoute& route, int position) {
    if (position < 0 || position >= route.width) return position > route.width ? -1 : 0;
    return route.wide ? ((const long long*)route.cells)[position] : route.cells[position];
}

// The same in 32 bits, once no node is known to be too high. Per lane.
INLINE int valid_node_at(const PaddedRoute& route, int position) { return max(node_at(route, position), -1ll); }

// Each visited node gets its last position, plus 1. The others' entries are never read.
INLINE void note_last_visits(const PaddedRoute& route, int* visit_of) {
    for (int first = 0; first <= route.width; first += LANES) {
        int node = valid_node_at(route, first + lane());
        bool is_last = highest_bit(__match_any_sync(ALL_LANES, node)) == lane();
        if (node >= 0 && is_last) visit_of[node] = first + lane() + 1;
        __syncwarp();
    }
}

// A vertex is named by its first word. `earlier` is that of the station's previous visit, or -1.
// Each lane brings its own, or none.
INLINE void add_vertex(const FullService& service, int* network, bool has_one, int vertex, int earlier, int node) {
    if (has_one) {
        network[vertex + DOCKS_ARC] = network[vertex + DOCKS_ARC + 1] = network[vertex + IMBALANCE] = 0;
        network[vertex + EARLIER_VISIT] = network[vertex + LATER_VISIT] = vertex;
        network[vertex + REACHED_BY] = -1;
    }
    __syncwarp();
    if (earlier >= 0) {
        network[vertex + EARLIER_VISIT] = earlier, network[earlier + LATER_VISIT] = vertex;
        network[earlier + DOCKS_ARC] = service.capacity[node] - service.target[node];
        network[earlier + DOCKS_ARC + 1] = service.target[node];
    }
}

// Each lane has a nominal `load` on the truck arc of its `vertex`; `new_vertices` are the lanes where an arc begins.
// Returns whether every arc still allows some flow.
INLINE bool bound_truck_arcs(const FullService& service, int* network, unsigned new_vertices, int vertex, int load) {
    int start = highest_bit(new_vertices & lanes_up_to(lane()));
    int more = service.truck_capacity - load, less = load;
    for (int gap = 1; gap < LANES; gap *= 2) {
        int source = max(lane() - gap, max(start, 0));
        more = min(more, from_lane(more, source)), less = min(less, from_lane(less, source));
    }
    if (lane() == LANES - 1 || new_vertices >> (lane() + 1) & 1) {
        int* arc = network + vertex + TRUCK_ARC;
        if (start < 0) more = min(more, arc[0]), less = min(less, arc[1]);
        arc[0] = more, arc[1] = less;
    }
    return !vote(more + less < 0);
}

// Returns the last vertex, or -1 if the route is plainly infeasible.
// Once a station has a vertex, its entry in `visit_of` is the complement of its latest.
INLINE int build_network(const FullService& service, const PaddedRoute& route, int* visit_of, int* network,
                         int most_vertices) {
    note_last_visits(route, visit_of);
    int vertices = 0, load = 0, served = 0;
    for (int first = -1; first <= route.width; first += LANES) {
        int node = valid_node_at(route, first + lane()), noted = node >= 0 ? visit_of[node] : -1;
        unsigned same = __match_any_sync(ALL_LANES, node);
        int lane_before = highest_bit(same & lanes_up_to(lane()) >> 1);
        int take = noted >= 0 && lane_before < 0 ? service.surplus[node] : 0;
        bool is_vertex = node >= 0 && (noted != first + lane() + 1 || lane_before >= 0);
        unsigned new_vertices = vote(is_vertex);
        int vertex = (vertices + __popc(new_vertices & lanes_up_to(lane())) - 1) * VERTEX_WORDS;
        vertices += __popc(new_vertices);
        if (vertices > most_vertices) return -1;

        int earlier = from_lane(vertex, max(lane_before, 0));
        if (!is_vertex || lane_before < 0) earlier = is_vertex && noted < 0 ? ~noted : -1;
        add_vertex(service, network, is_vertex, vertex, earlier, node);
        if (is_vertex && highest_bit(same) == lane()) visit_of[node] = ~vertex;
        load = from_lane(load, LANES - 1) + running_sum(take);
        served += __popc(vote(take != 0));
        if (!bound_truck_arcs(service, network, new_vertices, vertex, load)) return -1;
        __syncwarp();
    }
    return served == service.unbalanced ? (vertices - 1) * VERTEX_WORDS : -1;
}
