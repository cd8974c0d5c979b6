// The cost and feasibility of each row of a user's matrix.
#include "one_truck/loads.cuh"

// Per lane.
INLINE long long node_in(const EvaluateJob& job, long long cell) {
    return job.wide ? ((const long long*)job.routes)[cell] : job.routes[cell];
}

// Leg by leg, as on the CPU: a sum of doubles depends on its order.
INLINE double route_cost(const EvaluateJob& job, const Row& row) {
    double cost = 0;
    for (int first = 0; first < row.length - 1; first += LANES) {
        int position = min(first + lane(), row.length - 2);
        long long origin = row.node[visit_at(row, position)], destination = row.node[visit_at(row, position + 1)];
        double leg = __ldg(job.matrix + origin * job.nodes + destination);
        for (int step = 0; step < min(LANES, row.length - 1 - first); ++step) cost += from_lane(leg, step);
    }
    return cost;
}

// The depot is visited next to both ends, where the truck may load or unload at no cost.
INLINE void evaluate(const EvaluateJob& job, const NoParams&, int index, int* scratch) {
    Row row = lay_out_row(scratch, job.truck, job.width + 4, job.width + 4, 0, 1);
    int length = 3;
    for (int first = 0; first < job.width; first += LANES) {
        long long node = first + lane() < job.width ? node_in(job, (long long)index * job.width + first + lane()) : -1;
        if (vote(node >= job.nodes)) return write_once([&] { atomicMax(job.strays, 1); });
        unsigned kept = vote(node >= 0);
        if (node >= 0) row.station_node[length + votes_before_mine(kept)] = node;
        length += __popc(kept);
    }
    write_each(0, 4, [&](int end) { row.station_node[end < 3 ? end : length] = 0; });
    link_visits(row, length + 1, length + 1);
    double cost = job.tabulated ? route_cost(job, row) : 0;
    bool feasible = cost <= COSTLIEST_ROUTE && find_loads(row, job.stations, job.unbalanced);
    write_once([&] {
        job.costs[index] = cost, job.whole_costs[index] = cost <= COSTLIEST_ROUTE ? (long long)cost : 0;
        job.feasible[index] = feasible;
    });
}
