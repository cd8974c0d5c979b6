// Cutting a window out of a route. With the loads and stocks at its ends held fixed, it is an instance of its own.
#include "common/randomness.cuh"
#include "one_truck/row.cuh"

static_assert(NEIGHBOURS == LANES, "each lane looks up one neighbour");

// The nearest stations that have a station, repeated if they are few.
INLINE void list_neighbours(const Row& row, const int* nearest, short* near, int station) {
    int other = row.residual[station_cell(row, __ldg(nearest + row.station_node[station] * NEIGHBOURS + lane()))];
    unsigned found = vote(other >= 0);
    if (!found && lane() < NEAR) near[station * NEAR + lane()] = station;
    if (other >= 0)
        for (int index = votes_before_mine(found); index < NEAR; index += __popc(found))
            near[station * NEAR + index] = other;
}

INLINE void open_window(const AnnealJob& job, const AnnealParams& params, int index, Row& row, short* near,
                        long long stream) {
    const RouteMatrix& routes = job.population;
    int route = index / (params.windows * params.copies);
    int start = index / params.copies % params.windows * params.span - params.offset;
    int length = min(start + params.span, routes.lengths[route] - 1) - max(start, 0) + 1;
    long long first = (long long)route * job.width + max(start, 0);
    write_each(0, length, [&](int position) {
        row.station_node[first_number(position, length)] = routes.nodes[first + position];
    });
    // Only a row that sees the whole route knows the stock of a station that it does not visit.
    int station_count = length + (params.windows == 1 ? min(job.idle_count, row.width - length) : 0);
    int skipped = below(draw(stream, 0), 0, 30, job.idle_count);
    write_each(length, station_count, [&](int station) {
        row.station_node[station] = job.idle[(skipped + station - length) % job.idle_count];
    });
    link_visits(row, length, station_count);
    for (int station = 0; station < station_count; ++station)
        if (row.station[station] == station) list_neighbours(row, job.nearest, near, station);
    read_loads(row, routes, first);
    bool preempts = false;
    write_each(2, station_count, [&](int station) {
        if (row.station[station] != station) return;
        int stock = station < length ? routes.stocks[first + station - 1] : job.stations.bikes[row.station_node[station]];
        preempts |= open_station(row, job.stations, station, stock, params.preemption);
    });
    row.preempts = vote(preempts);
}
