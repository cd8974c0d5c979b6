// Exact feasibility of a route that comes with no loads.
#include "one_truck/flow.cuh"

// Give a station's surplus to its first visits, a truckload each. False if they are too few. Per lane.
INLINE bool share_out(const Row& row, const Stations& stations, int station) {
    int node = row.station_node[station], left = stations.bikes[node] - stations.target[node], visit = station;
    row.opening_stock[station] = stations.bikes[node], row.docks[station] = stations.capacity[node];
    row.net[station] = left;
    do {
        row.excess[visit] = min(max(left, -row.capacity), row.capacity);
        row.least[visit] = row.most[visit] = 0;  // read only for a station with no docks
        left -= row.excess[visit];
        visit = row.sibling[visit];
    } while (visit != station);
    return left == 0;
}

// Whether any loads make a freshly linked row feasible. Its queue must be as long as the route.
INLINE bool find_loads(Row& row, const Stations& stations, int unbalanced) {
    write_each(0, row.length - 1, [&](int position) { set_load(row, position, 0); });
    close_ends(row);
    int served = 0;
    bool too_few = false;
    write_each(0, row.length, [&](int station) {
        if (station < 2) row.docks[station] = 0;
        if (station < 2 || row.station[station] != station) return;
        too_few |= !share_out(row, stations, station);
        served += row.net[station] != 0;
    });
    if (vote(too_few) || warp_sum(served) != unbalanced) return false;
    Move unchanged = one_splice(no_splice(), 0, true);
    bool is_stuck = false;
    write_once([&] {
        for (int visit = 2; visit < row.length && !is_stuck; ++visit) {
            while (row.excess[visit] > 0 && !is_stuck) {
                row.effort = 0;  // it has no use here, and must not overflow
                is_stuck = !augment(row, unchanged, visit);
            }
        }
    });
    return !vote(is_stuck);
}
