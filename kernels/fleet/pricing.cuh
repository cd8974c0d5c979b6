// What a move would change. Driving takes constant time; the load is followed only until it is as it was.
// A visit's claim is the most that it may handle, and its waste the part that the truck's load does not allow. Loss
// is the penalty that waste adds. A mismatch is a bike too many or too few at a piece's end, and counts as waste. An
// edit is a move that changes claims. `lead` is the piece at which a truck's overtime is kept.
// Each lane prices its own move.
#include "fleet/rules.cuh"
#include "fleet/sums.cuh"

// `time` is for the piece of the move's first splice, and `other_time` for that of its second.
struct Price {
    long long energy, penalty, cost, time, other_time;
};

struct Cargo {
    int load, waste;
    long long loss;
};

INLINE int node_in(const FleetRow& row, Segment segment, int index, int if_empty) {
    if (segment.station >= 0) return station_field(row, segment.station, NODE);
    return segment.size ? row.node[position_in(segment, index)] : if_empty;
}

// A splice that `is_joined` ends where the next one begins, which then accounts for the leg between them.
// The legs inside a carried segment are all driven again, so they count only by what reversing them adds.
INLINE long long cost_before_joining(const Travel& travel, const FleetRow& row, FleetSplice splice, bool is_joined) {
    auto [first, past, segment] = splice;
    long long cost = -(past > first ? row.leg[first] : 0) - (is_joined ? 0 : row.leg[past]);
    if (travel.is_asymmetric && segment.backwards)
        cost += row.back_cost[segment.first + segment.size - 1] - row.back_cost[segment.first];
    return cost;
}

INLINE long long time_before_joining(const Travel& travel, const FleetRow& row, FleetSplice splice, bool is_joined) {
    auto [first, past, segment] = splice;
    long long until = is_joined ? row.time[past - 1] : row.time[past] - stay_ticks(travel, row.claim[past]);
    long long time = row.time[first - 1] - until;
    int last = segment.first + segment.size - 1;
    if (segment.station >= 0) return time + stay_ticks(travel, segment.claim);
    if (segment.size) time += row.time[last] - row.time[segment.first] + stay_ticks(travel, row.claim[segment.first]);
    if (travel.is_asymmetric && segment.backwards) time += row.back_time[last] - row.back_time[segment.first];
    return time;
}

// Cost and time, as if every claim were handled in full. There are at most four new legs, from a to b.
// All are fetched before any is used, so that the waits for memory overlap.
INLINE Price driving_change(const Travel& travel, const FleetRow& row, FleetMove move) {
    auto [one, other] = move;
    bool is_joined = one.past == other.first;
    int a1 = row.node[one.first - 1], b1 = node_in(row, one.segment, 0, NOWHERE);
    int a2 = node_in(row, one.segment, one.segment.size - 1, a1), b2 = is_joined ? NOWHERE : row.node[one.past];
    int a3 = is_joined ? a2 : row.node[other.first - 1], b3 = node_in(row, other.segment, 0, NOWHERE);
    int a4 = node_in(row, other.segment, other.segment.size - 1, a3), b4 = row.node[other.past];
    int leg1 = drive_cost(travel, a1, b1), leg2 = drive_cost(travel, a2, b2);
    int leg3 = drive_cost(travel, a3, b3), leg4 = drive_cost(travel, a4, b4);
    long long cost = cost_before_joining(travel, row, one, is_joined) + cost_before_joining(travel, row, other, false);
    long long time = time_before_joining(travel, row, one, is_joined);
    long long other_time = time_before_joining(travel, row, other, false);
    time += drive_ticks(travel, a1, b1, leg1) + drive_ticks(travel, a2, b2, leg2);
    other_time += drive_ticks(travel, a3, b3, leg3) + drive_ticks(travel, a4, b4, leg4);
    return {0, 0, cost + leg1 + leg2 + leg3 + leg4, time, other_time};
}

INLINE int take_change(const FleetRow& row, FleetSplice splice, int station) {
    int added = splice.segment.station == station ? splice.segment.claim : 0;
    bool is_removed = splice.past > splice.first && row.station[splice.first] == station;
    return added - (is_removed ? row.claim[splice.first] : 0);
}

// What an edit's splice adds to the penalty with all claims handled, once the `earlier` splice is made.
INLINE long long claims_change(const FleetJob& job, const FleetRow& row, FleetSplice splice, FleetSplice earlier) {
    long long change = 0;
    int station = splice.segment.station;
    if (splice.past > splice.first) {
        int old_station = row.station[splice.first];
        int take = row.loaded[old_station] - row.unloaded[old_station] + take_change(row, earlier, old_station);
        change = penalty_change(job, row, old_station, take, take + take_change(row, splice, old_station));
        if (station == old_station) station = -1;
    }
    if (station >= 0) {
        int take = row.loaded[station] - row.unloaded[station] + take_change(row, earlier, station);
        change += penalty_change(job, row, station, take, take + splice.segment.claim);
    }
    return change;
}

// Through a segment. Once a truck of the same size has the load that it had, the rest is as it was.
INLINE Cargo carry(const FleetJob& job, const FleetRow& row, Cargo cargo, Segment segment, int capacity) {
    auto [load, waste, loss] = cargo;
    bool is_new = segment.station >= 0;
    bool is_alike = piece_field(row, piece_of(row, segment.first), TRUCK_CAPACITY) == capacity;
    bool may_rejoin = is_alike && !is_new && !segment.backwards;
    int last = segment.first + segment.size - 1;
#pragma unroll 1  // unrolled, it spills registers
    for (int index = 0; index < segment.size; ++index) {
        int position = position_in(segment, index);
        if (may_rejoin && load == row.load[position - 1]) {
            waste += row.waste[last] - row.waste[position - 1];
            return {row.load[last], waste, loss + row.loss[last] - row.loss[position - 1]};
        }
        int claim = is_new ? segment.claim : row.claim[position];
        int handled = clamped(load + claim, 0, capacity) - load;
        load += handled;
        waste += abs(claim - handled);
        loss += visit_loss(job, row, is_new ? segment.station : row.station[position], claim, handled);
    }
    return {load, waste, loss};
}

// `price` with the change in loss, and without the time to handle bikes that are wasted.
INLINE Price with_waste(const FleetJob& job, const FleetRow& row, FleetMove move, Price price) {
    bool is_shared = piece_of(row, move.one.first) == piece_of(row, move.other.first);
    Cargo cargo = {0, 0, 0};
    for (int side = 0; side < 2; ++side) {
        FleetSplice splice = side ? move.other : move.one;
        int piece = piece_of(row, splice.first), before = splice.first - 1;
        int end = end_of(row, piece), capacity = piece_field(row, piece, TRUCK_CAPACITY);
        if (side == 0 || !is_shared)
            cargo = {row.load[before], row.waste[before] - row.waste[end], row.loss[before] - row.loss[end]};
        bool goes_on = side == 0 && is_shared;
        cargo = carry(job, row, cargo, splice.segment, capacity);
        cargo = carry(job, row, cargo, stretch(splice.past, goes_on ? move.other.first : end, 0), capacity);
        if (goes_on) continue;
        int mismatch = end_mismatch(row, piece, cargo.load);
        price.penalty += cargo.loss + mismatch * job.mismatch_price;
        // A bike too many was never loaded, and one too few starves a later drop-off: either saves one handling.
        long long unhandled = job.travel.bike_ticks * (cargo.waste + mismatch);
        if (side) price.other_time -= unhandled;
        else price.time -= unhandled;
    }
    return price;
}

INLINE long long energy_of(const FleetRow& row, const FleetRound& params, Price price, int lead, int other_lead) {
    long long late = row.overtime[lead], other_late = row.overtime[other_lead], overtime;
    long long time = price.time, other_time = price.other_time;
    if (lead == other_lead) overtime = max(late + time + other_time, 0ll) - max(late, 0ll);
    else overtime = max(late + time, 0ll) - max(late, 0ll) + max(other_late + other_time, 0ll) - max(other_late, 0ll);
    long long energy = params.penalty_weight * price.penalty + params.cost_weight * price.cost;
    return energy + params.time_weight * (time + other_time) + params.overtime_weight * overtime;
}

// The energy is REFUSED if it would pass `limit`, or if the move breaks a station's limits.
INLINE Price price_move(const FleetJob& job, const FleetRow& row, const FleetRound& params, FleetMove move, bool edits,
                        long long limit) {
    Price refusal = {REFUSED, 0, 0, 0, 0};
    auto [one, other] = move;
    if (one.first < 0) return refusal;
    int piece = piece_of(row, one.first), other_piece = piece_of(row, other.first);
    int lead = piece_field(row, piece, LEAD), other_lead = piece_field(row, other_piece, LEAD);
    Price price = driving_change(job.travel, row, move);
    long long from_claims = edits ? claims_change(job, row, one, no_splice()) + claims_change(job, row, other, one) : 0;
    price.penalty = from_claims;
    // A heuristic screen, before the load is followed: few moves save more loss than they are hoped to.
    int wasted = row.waste[end_of(row, piece)] + (other_piece != piece ? row.waste[end_of(row, other_piece)] : 0);
    long long hoped = min(wasted * job.mismatch_price, params.hoped_loss + max(from_claims, 0ll));
    if (energy_of(row, params, price, lead, other_lead) - hoped * params.hope_weight > limit) return refusal;

    price = with_waste(job, row, move, price);
    price.energy = energy_of(row, params, price, lead, other_lead);
    // A row that must get back to the least penalty may waste bikes for a while, but gives up no claim that it needs.
    if (price.energy > limit || (params.keep == KEEP_LAST_SERVED && from_claims > 0 && price.penalty > 0))
        return refusal;
    return edits && !is_allowed(job, row, move) ? refusal : price;
}

// One lane's price, for the whole warp.
INLINE Price shared_price(Price price, int source) {
    auto share = [&](long long value) { return from_lane(value, source); };
    return {share(price.energy), share(price.penalty), share(price.cost), share(price.time), share(price.other_time)};
}
