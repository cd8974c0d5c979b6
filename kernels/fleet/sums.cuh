// What a leg, a stop and a station's take cost, and the running sums of them along a piece.
#include "fleet/row.cuh"
#include "common/travel.cuh"

// Up to `sum_piece`, each lane may ask for its own.
INLINE int drive_cost(const Travel& travel, int origin, int destination) {
    return destination == NOWHERE ? 0 : leg_cost(travel.legs, origin, destination);
}

INLINE long long drive_ticks(const Travel& travel, int origin, int destination, long long cost) {
    if (travel.has_clock && destination != NOWHERE) return leg_cost(travel.clock, origin, destination);
    return min(cost << travel.pace_up >> travel.pace_down, (long long)LONGEST_DRIVE);
}

INLINE long long stay_ticks(const Travel& travel, int claim) {
    return travel.stop_ticks + travel.bike_ticks * abs(claim);
}

// As the station's take goes from `before` to `after`. A take beyond the limits is priced, and refused later.
INLINE long long penalty_change(const FleetJob& job, const FleetRow& row, int station, int before, int after) {
    int curve = station_field(row, station, CURVE), priority = station_field(row, station, PRIORITY);
    int low = station_field(row, station, LOWEST_TAKE), high = station_field(row, station, HIGHEST_TAKE);
    if (curve >= 0) {
        const long long* penalty = job.curves + curve;
        return __ldg(penalty - clamped(after, low, high)) - __ldg(penalty - clamped(before, low, high));
    }
    return (long long)priority * (abs(after - clamped(after, low, high)) - abs(before - clamped(before, low, high)));
}

// As if this were the station's only visit. If it has others, convexity makes that an upper bound.
INLINE long long visit_loss(const FleetJob& job, const FleetRow& row, int station, int claim, int handled) {
    return handled == claim ? 0 : penalty_change(job, row, station, claim, handled);
}

INLINE int end_mismatch(const FleetRow& row, int piece, int load) {
    int least = piece_field(row, piece, LEAST_END_LOAD), most = piece_field(row, piece, MOST_END_LOAD);
    return abs(load - clamped(load, least, most));
}

// Bring all that is kept by position up to date, from `first` to the piece's end. A mismatch there is waste.
INLINE void sum_piece(const FleetJob& job, const FleetRow& row, int first, int stamp) {
    const Travel& travel = job.travel;
    int piece = piece_of(row, first), end = end_of(row, piece), capacity = piece_field(row, piece, TRUCK_CAPACITY);
    bool has_open_end = piece_field(row, piece, HAS_OPEN_END);
    for (; first <= end; first += LANES) {
        int position = min(first + lane(), end), before = first - 1;
        int station = row.station[position], claim = row.claim[position];
        int origin = station_field(row, row.station[position - 1], NODE);
        int node = position == end && has_open_end ? NOWHERE : station_field(row, station, NODE);
        int cost = drive_cost(travel, origin, node);
        int load = running_load(row.load[before], claim, capacity), arriving = __shfl_up_sync(ALL_LANES, load, 1);
        int handled = load - (lane() ? arriving : row.load[before]);
        int mismatch = position == end ? end_mismatch(row, piece, load) : 0;
        long long loss = visit_loss(job, row, station, claim, handled) + mismatch * job.mismatch_price;
        long long ticks = drive_ticks(travel, origin, node, cost), back_cost = 0, back_time = 0;
        long long time = row.time[before] + running_sum(ticks + stay_ticks(travel, claim));
        int waste = row.waste[before] + running_sum(abs(claim - handled) + mismatch);
        loss = row.loss[before] + running_sum(loss);
        if (travel.is_asymmetric) {
            int back_to = position < end ? origin : NOWHERE, back = drive_cost(travel, node, back_to);
            back_cost = row.back_cost[before] + running_sum((long long)back - cost);
            back_time = row.back_time[before] + running_sum(drive_ticks(travel, node, back_to, back) - ticks);
        }
        write_together([&] {
            if (first + lane() > end) return;
            row.node[position] = node;
            row.leg[position] = cost;
            row.load[position] = load;
            row.time[position] = time;
            row.waste[position] = waste;
            row.loss[position] = loss;
            if (position == end) return;
            index_visit(row, position, stamp);
            if (travel.is_asymmetric) {
                row.back_cost[position] = back_cost;
                row.back_time[position] = back_time;
            }
        });
    }
}
