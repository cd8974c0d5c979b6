// Cutting a window out of a route. With the loads and stocks at its ends held fixed, it is an instance of its own.
#include "common/randomness.cuh"
#include "one_truck/row.cuh"

static_assert(NEIGHBOURS == LANES, "each lane looks up one neighbour");

// The nearest stations that have a slot, repeated if they are few.
INLINE void list_neighbours(const Row& row, const int* nearest, short* near, int slot) {
    int other = row.room[slot_cell(row, __ldg(nearest + row.station[slot] * NEIGHBOURS + lane()))];
    unsigned found = vote(other >= 0);
    if (!found && lane() < NEAR) near[slot * NEAR + lane()] = slot;
    if (other >= 0)
        for (int index = votes_before_mine(found); index < NEAR; index += __popc(found))
            near[slot * NEAR + index] = other;
}

INLINE void open_window(const AnnealJob& job, const AnnealParams& params, int index, Row& row, short* near,
                        long long stream) {
    const Routes& routes = job.population;
    int route = index / (params.windows * params.copies);
    int start = index / params.copies % params.windows * params.span - params.offset;
    int length = min(start + params.span, routes.lengths[route] - 1) - max(start, 0) + 1;
    long long first = (long long)route * job.width + max(start, 0);
    write_each(0, length, [&](int position) {
        row.station[first_number(position, length)] = routes.nodes[first + position];
    });
    // Only a row that sees the whole route knows the stock of a station that it does not visit.
    int slots = length + (params.windows == 1 ? min(job.idle_count, row.width - length) : 0);
    int skipped = below(draw(stream, 0), 0, 30, job.idle_count);
    write_each(length, slots, [&](int slot) {
        row.station[slot] = job.idle[(skipped + slot - length) % job.idle_count];
    });
    link_visits(row, length, slots);
    for (int slot = 0; slot < slots; ++slot)
        if (row.slot[slot] == slot) list_neighbours(row, job.nearest, near, slot);
    read_loads(row, routes, first);
    bool stores = false;
    write_each(2, slots, [&](int slot) {
        if (row.slot[slot] != slot) return;
        int stock = slot < length ? routes.stocks[first + slot - 1] : job.stations.bikes[row.station[slot]];
        stores |= open_slot(row, job.stations, slot, stock, params.storage);
    });
    row.stores = vote(stores);
}
