// Routes on their way between P-SMSBR's matrix and a `Row`.
#include "one_truck/row.cuh"
#include "gpu_psmsbr.search.paper.job"

INLINE int* nodes_of(const PaperJob& job, int index) { return job.nodes + (long long)index * job.width; }

INLINE void copy_route(const PaperJob& job, int source, int target) {
    int *old_nodes = nodes_of(job, source), *new_nodes = nodes_of(job, target);
    write_each(0, job.lengths[source], [&](int position) { new_nodes[position] = old_nodes[position]; });
    write_once([&] { job.lengths[target] = job.lengths[source], job.costs[target] = job.costs[source]; });
}

// With room for any mutant of that route, and a queue that makes its feasibility exact.
INLINE Row row_for(const PaperJob& job, int index, int* scratch) {
    int width = job.lengths[index] + MOST_ADDED;
    return lay_out_row(scratch, job.truck, width, width, 0, job.legs.symmetric);
}

// The rest of the row is filled with visits to the node `waiting`, which are not on the route.
INLINE void read_route(Row& row, const int* nodes, int length, int waiting) {
    write_each(0, length, [&](int position) {
        row.station_node[initial_visit_at(position, length)] = nodes[position];
    });
    // one stride: only MOST_ADDED visits wait
    write_each(length, row.width, [&](int visit) { row.station_node[visit] = waiting; });
    link_visits(row, length, row.width);
}

INLINE void write_nodes(const Row& row, int* nodes) {
    write_each(0, row.length, [&](int position) { nodes[position] = row.node[visit_at(row, position)]; });
}
