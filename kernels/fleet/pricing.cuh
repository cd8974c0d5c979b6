// What a move would change. Driving takes constant time; the load is followed only until it is as it was.
// Each lane prices its own move.
#include "fleet/moves.cuh"

struct Drive {
    int node;
    long long cost, time;
};

struct Cargo {
    int load, waste;
};

// `time` is for the move's first piece and `other_time` for its second.
struct Price {
    long long energy;
    int unmet;
    long long cost, time, other_time;
};

INLINE Drive drive_on(const Rules& rules, const FleetRow& row, Drive drive, Segment segment) {
    if (segment.count == 0) return drive;
    int first = segment.first, last = segment.first + segment.count - 1, entered, left;
    long long cost = 0, time;
    if (segment.station >= 0) {
        entered = left = row.station_node[segment.station];
        time = stay_ticks(rules, segment.claim);
    } else {
        entered = row.node[segment.backwards ? last : first];
        left = row.node[segment.backwards ? first : last];
        cost = row.cost[last] - row.cost[first];
        time = row.time[last] - row.time[first] + stay_ticks(rules, row.claim[first]);
        if (segment.backwards) {
            cost += row.turn_cost[last] - row.turn_cost[first];
            time += row.turn_time[last] - row.turn_time[first];
        }
    }
    int leg = leg_cost(rules.legs, drive.node, entered);
    return {left, drive.cost + leg + cost, drive.time + leg_ticks(rules, drive.node, entered, leg) + time};
}

// For a move within one piece, as if every claim were handled in full.
INLINE Drive driving_change(const Rules& rules, const FleetRow& row, FleetMove move) {
    int before = move.one.first - 1, end = end_of(row, move.one.first);
    Drive drive = {row.node[before], row.cost[before] - row.cost[end], row.time[before] - row.time[end]};
    drive = drive_on(rules, row, drive, move.one.segment);
    drive = drive_on(rules, row, drive, stretch(move.one.stop, move.other.first, 0));
    drive = drive_on(rules, row, drive, move.other.segment);
    return drive_on(rules, row, drive, stretch(move.other.stop, end + 1, 0));
}

INLINE Cargo carry_on(const Rules& rules, const FleetRow& row, Cargo cargo, Segment segment) {
    int load = cargo.load, waste = cargo.waste;
    int last = segment.first + segment.count - 1;
#pragma unroll 1  // unrolled, it spills registers
    for (int index = 0; index < segment.count; ++index) {
        int position = segment.backwards ? last - index : segment.first + index;
        if (segment.station < 0 && !segment.backwards && load == row.load[position - 1])
            return {row.load[last], waste + row.waste[last] - row.waste[position - 1]};
        int wanted = load + (segment.station < 0 ? row.claim[position] : segment.claim);
        load = clamped(wanted, 0, rules.capacity);
        waste += abs(wanted - load);
    }
    return {load, waste};
}

// For a move within one piece.
INLINE int waste_change(const Rules& rules, const FleetRow& row, FleetMove move) {
    int before = move.one.first - 1, end = end_of(row, move.one.first);
    Cargo cargo = {row.load[before], row.waste[before] - row.waste[end]};
    cargo = carry_on(rules, row, cargo, move.one.segment);
    cargo = carry_on(rules, row, cargo, stretch(move.one.stop, move.other.first, 0));
    cargo = carry_on(rules, row, cargo, move.other.segment);
    cargo = carry_on(rules, row, cargo, stretch(move.other.stop, end, 0));
    return cargo.waste + abs(cargo.load - row.claim[end]);
}

// What a splice of single visits adds to the claims on `station`.
INLINE int claim_change(const FleetRow& row, Splice splice, int station) {
    int added = splice.segment.station == station ? splice.segment.claim : 0;
    return added - (splice.stop > splice.first && row.station[splice.first] == station ? row.claim[splice.first] : 0);
}

// The bikes that a claim brings to target. The depot has no target.
INLINE int worth(const FleetRow& row, int station, int claim) {
    return station >= DEPOT_STATIONS ? claim * row.sign[station] : 0;
}

INLINE int worth_change(const FleetRow& row, Splice splice) {
    int lost = splice.stop > splice.first ? worth(row, row.station[splice.first], row.claim[splice.first]) : 0;
    return worth(row, splice.segment.station, splice.segment.claim) - lost;
}

INLINE bool overclaims(const FleetRow& row, FleetMove move, int station) {
    int claimed = claim_change(row, move.one, station) + claim_change(row, move.other, station);
    return (row.unclaimed[station] - claimed) * row.sign[station] < 0;
}

// No station is taken past its target, and only storage goes against a station's sign.
INLINE bool is_allowed(const Rules& rules, const FleetRow& row, FleetMove move, Splice splice) {
    if (splice.stop > splice.first && overclaims(row, move, row.station[splice.first])) return false;
    int station = splice.segment.station;
    if (station < 0) return true;
    return !overclaims(row, move, station) && (rules.may_preempt || splice.segment.claim * row.sign[station] >= 0);
}

INLINE Price weighed(const FleetRow& row, const FleetRound& params, FleetMove move, int unmet, long long cost,
                     long long time, long long other) {
    int truck = row.lead[piece_of(row, move.one.first)], other_truck = row.lead[piece_of(row, move.other.first)];
    long long late = row.overtime[truck], other_late = row.overtime[other_truck], overtime;
    if (truck == other_truck) overtime = max(late + time + other, 0ll) - max(late, 0ll);
    else overtime = max(late + time, 0ll) - max(late, 0ll) + max(other_late + other, 0ll) - max(other_late, 0ll);
    long long energy = params.unmet_weight * unmet + params.cost_weight * cost + params.time_weight * (time + other);
    return {energy + params.overtime_weight * overtime, unmet, cost, time, other};
}

// The energy is REFUSED if it would pass `limit`. A move that `edits` changes claims; others only carry them.
INLINE Price price_move(const Rules& rules, const FleetRow& row, const FleetRound& params, FleetMove move, bool edits,
                        long long limit) {
    Price refusal = {REFUSED, 0, 0, 0, 0};
    if (move.one.first < 0) return refusal;
    bool is_split = !is_in_one_piece(row, move);
    FleetMove one = side_of(row, move, 0), other = side_of(row, move, 1);
    int given_up = edits ? -worth_change(row, move.one) - worth_change(row, move.other) : 0;
    Drive drive = driving_change(rules, row, one);
    long long cost = drive.cost, time = drive.time, other_time = 0;
    int wasted = row.waste[end_of(row, move.one.first)];
    if (is_split) {
        drive = driving_change(rules, row, other);
        cost += drive.cost;
        other_time = drive.time;
        wasted += row.waste[end_of(row, move.other.first)];
    }
    int hoped = min(wasted, params.hoped_waste + max(given_up, 0));
    long long saving = hoped * max(params.unmet_weight - params.time_weight * rules.bike_ticks, 0ll);
    if (weighed(row, params, move, given_up, cost, time, other_time).energy - saving > limit) return refusal;

    int waste = waste_change(rules, row, one);
    int other_waste = is_split ? waste_change(rules, row, other) : 0;
    time -= rules.bike_ticks * waste;
    other_time -= rules.bike_ticks * other_waste;
    Price price = weighed(row, params, move, given_up + waste + other_waste, cost, time, other_time);
    // A chain that must come back to full service may waste bikes for a while, but gives up no station.
    if (price.energy > limit || (params.keep == KEEP_LAST_SERVED && given_up > 0 && price.unmet > 0)) return refusal;
    if (edits && !(is_allowed(rules, row, move, move.one) && is_allowed(rules, row, move, move.other))) return refusal;
    return price;
}

// One lane's price, for the whole warp.
INLINE Price shared_price(Price price, int source) {
    auto share = [&](auto value) { return from_lane(value, source); };
    return {share(price.energy), share(price.unmet), share(price.cost), share(price.time), share(price.other_time)};
}
