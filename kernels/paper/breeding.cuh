// P-SMSBR's children: each is its parent, or a mutant that is strictly cheaper and feasible.
#include "one_truck/loads.cuh"
#include "paper/operators.cuh"
#include "paper/rows.cuh"

// The depot counts as one if it can hold bikes.
INLINE int any_station(const PaperJob& job, long long bits) {
    return job.bare_depot < 0 ? any_of(bits, 0, job.legs.nodes) : another_of(bits, 0, job.legs.nodes, job.bare_depot);
}

// Whether the mutant is kept. If not, the child's nodes may be spoilt.
INLINE bool mutate(const PaperJob& job, int parent, int child, long long stream, int* scratch) {
    Row row = row_for(job, parent, scratch);
    int* nodes = nodes_of(job, child);
    int buffer = any_station(job, draw(stream, 1));
    read_route(row, nodes_of(job, parent), job.lengths[parent], buffer);
    Move move = mutation(row, job.stations, any_of(draw(stream, 2), 0, PAPER_OPERATORS), draw(stream, 3));
    if (!move.valid) return false;
    long long cost = measure_route(row, job.legs), change = price(row, job.legs, move);
    if (change >= 0) return false;
    reorder(row, with_new_visits_placed(row, move));
    write_nodes(row, nodes);
    read_route(row, nodes, row.length, buffer);
    if (!find_loads(row, job.stations, job.unbalanced)) return false;
    write_once([&] { job.lengths[child] = row.length, job.costs[child] = cost + change; });
    return true;
}

INLINE void breed(const PaperJob& job, const PaperParams& params, int rank, int* scratch) {
    int parent = job.parents[rank], child = params.first + rank;
    long long stream = row_stream(job.seed, params.generation, rank);
    bool mutates = rank < job.favoured || field(draw(stream, 0), 0, CHANCE_BITS) < job.chance;
    if (!(mutates && mutate(job, parent, child, stream, scratch))) copy_route(job, parent, child);
}

INLINE void load_best(const PaperJob& job, const PaperParams&, int, int* scratch) {
    int best = 2 * job.size;
    Row row = row_for(job, best, scratch);
    read_route(row, nodes_of(job, best), job.lengths[best], 0);
    find_loads(row, job.stations, job.unbalanced);
    write_each(0, row.length - 1, [&](int leg) { job.loads[leg] = row.capacity - row.residual[row.order[leg]]; });
}
