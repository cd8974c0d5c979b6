// Dropping the stops that a route can do without.
#include "one_truck/operators.cuh"
#include "one_truck/repair.cuh"

// Positions are left as they are, so two neighbours never go in one pass.
INLINE void prune(const PruneJob& job, const NoParams&, int, int* scratch) {
    const RouteMatrix& route = job.route;
    int length = route.lengths[0];
    Row row = lay_out_row(scratch, job.truck, length, length, 4 * length + 64, 1);
    write_each(0, length, [&](int position) {
        row.station_node[initial_visit_at(position, length)] = route.nodes[position];
    });
    link_visits(row, length, length);
    write_each(0, length - 1, [&](int position) { set_load(row, position, route.loads[position]); });
    close_ends(row);
    write_each(2, length, [&](int station) {
        if (row.station[station] != station) return;
        row.opening_stock[station] = job.stations.bikes[row.station_node[station]];
        open_station(row, job.stations, station, true);
    });
    row.preempts = true;
    for (int first = 1, last_dropped = -1; first < length - 1; first += LANES) {
        int mine = first + lane();
        bool wanted = mine < length - 1 && job.droppable[mine], went = false;
        for (unsigned waiting = vote(wanted); waiting; waiting &= waiting - 1) {
            int position = first + lowest_bit(waiting);
            Move move = drop(row, position);
            if (position == last_dropped + 1 || row.effort >= PRUNE_EFFORT || !move.valid) continue;
            if (try_move_of(row, move, 0)) last_dropped = position, went |= position == mine;
        }
        if (wanted) job.droppable[mine] = went;
    }
    write_each(0, length - 1, [&](int position) {
        route.loads[position] = row.capacity - row.residual[row.order[position]];
    });
}
