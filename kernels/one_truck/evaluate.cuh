// The cost and feasibility of each row of a user's matrix.
#include "one_truck/feasibility.cuh"

// Returns whether the route's nodes and legs all exist.
INLINE bool write_cost(const EvaluateJob& job, const PaddedRoute& route, int index) {
    double cost = 0;
    long long whole_cost = 0;  // of this lane's legs
    int last_node = 0;
    for (int first = 0; first <= route.width; first += LANES) {
        if (vote(node_at(route, first + lane()) >= job.service.nodes)) {
            if (lane() == 0) atomicMax(job.strays, 1);
            return false;
        }
        if (!job.tabulated) continue;
        int node = valid_node_at(route, first + lane());
        unsigned visits = vote(node >= 0);
        int lane_before = highest_bit(visits & lanes_up_to(lane()) >> 1), origin = from_lane(node, max(lane_before, 0));
        if (lane_before < 0) origin = last_node;
        if (visits) last_node = from_lane(node, highest_bit(visits));
        double leg = node >= 0 ? __ldg(job.matrix + (long long)origin * job.service.nodes + node) : 0;
        if (job.is_whole) {
            whole_cost += (long long)leg;
        } else {
            // Leg by leg, as on the CPU: a sum of doubles depends on its order.
            for (int source = 0; source < LANES; ++source) cost += from_lane(leg, source);
        }
    }
    whole_cost = warp_sum(whole_cost);
    if (lane() == 0 && job.is_whole) job.whole_costs[index] = whole_cost;
    if (lane() == 0 && !job.is_whole) job.costs[index] = cost;
    return cost <= COSTLIEST_ROUTE;
}

INLINE void evaluate(const EvaluateJob& job, const EvaluateParams& params, int index, int* scratch) {
    PaddedRoute route = {job.routes + (long long)index * (job.width << job.wide), job.width, job.wide};
    // A copy stays in registers, whatever is stored in the scratch.
    FullService service = job.service;
    bool feasible = write_cost(job, route, index) && is_feasible(service, route, params.most_vertices, scratch);
    if (lane() == 0) job.feasible[index] = feasible;
}
