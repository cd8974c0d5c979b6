// A group's pieces in a row's scratch, with the running sums that price a move. Slot = piece << width_bits | index.
#include "gpu_psmsbr.search.fleet.job"
#include "common/travel.cuh"
#include "common/warp.cuh"

// `cost`, `time` and `waste` run from the piece's start to leaving the slot.
// `turn_cost` and `turn_time` sum what driving each leg backwards would add. `latest` points at a visit to each place.
struct FleetRow {
    int pieces, places, width_bits;
    const int *lead, *place_node, *sign, *near;
    long long *cost, *time, *turn_cost, *turn_time, *overtime;
    unsigned long long* latest;
    int *place, *claim, *node, *load, *waste, *draft, *length, *unclaimed;
};

INLINE FleetRow open_row(const FleetJob& job, int group, int* scratch) {
    int piece = job.pieces.first[group], place = job.places.first[group], width_bits = job.pieces.width_bits;
    int pieces = job.pieces.first[group + 1] - piece, places = job.places.first[group + 1] - place;
    int slots = pieces << width_bits;
    long long* longs = (long long*)scratch;
    int* words = scratch + 8 * slots + 2 * MOST_PIECES + 2 * places;
    int drafts = 4 << width_bits;
    return {
        pieces,
        places,
        width_bits,
        job.pieces.lead + piece,
        job.places.node + place,
        job.places.sign + place,
        job.places.near + (long long)place * NEAR_PLACES,
        longs,
        longs + slots,
        longs + 2 * slots,
        longs + 3 * slots,
        longs + 4 * slots,
        (unsigned long long*)(longs + 4 * slots + MOST_PIECES),
        words,
        words + slots,
        words + 2 * slots,
        words + 3 * slots,
        words + 4 * slots,
        words + 5 * slots,
        words + 5 * slots + drafts,
        words + 5 * slots + drafts + MOST_PIECES,
    };
}

// Each lane may call the next five for a slot or leg of its own.
INLINE int piece_of(const FleetRow& row, int slot) { return slot >> row.width_bits; }
INLINE int start_of(const FleetRow& row, int slot) { return slot >> row.width_bits << row.width_bits; }
INLINE int end_of(const FleetRow& row, int slot) { return start_of(row, slot) + row.length[piece_of(row, slot)] - 1; }

INLINE long long leg_ticks(const Rules& rules, int origin, int destination, long long cost) {
    if (rules.has_clock) return leg_cost(rules.clock, origin, destination);
    return min(cost << rules.pace_up >> rules.pace_down, (long long)LONGEST_DRIVE);
}

INLINE long long stay_ticks(const Rules& rules, int claim) { return rules.stop_ticks + rules.bike_ticks * abs(claim); }

INLINE int clamped(int value, int low, int high) { return min(max(value, low), high); }

// The load after each lane's claim, from `load` before the first. Adding and clamping, done twice, is again one
// addition and one clamp, so the lanes can combine their steps as they would sum them.
INLINE int running_load(int load, int claim, int capacity) {
    int added = claim, low = 0, high = capacity;
    for (int gap = 1; gap < LANES; gap *= 2) {
        int earlier_added = __shfl_up_sync(ALL_LANES, added, gap);
        int earlier_low = __shfl_up_sync(ALL_LANES, low, gap), earlier_high = __shfl_up_sync(ALL_LANES, high, gap);
        if (lane() >= gap) {
            int new_low = clamped(earlier_low + added, low, high);
            high = clamped(earlier_high + added, low, high);
            low = new_low;
            added += earlier_added;
        }
    }
    return clamped(load + added, low, high);
}

// Bring the running sums up to date, from slot `first` to the end of its piece.
INLINE void sum_piece(const Rules& rules, const FleetRow& row, int first) {
    int end = end_of(row, first);
    if (first == start_of(row, first)) {
        write_once([&] {
            row.node[first] = row.place_node[row.place[first]];
            row.load[first] = row.claim[first];
            row.cost[first] = row.time[first] = row.turn_cost[first] = row.turn_time[first] = row.waste[first] = 0;
        });
        ++first;
    }
    for (; first <= end; first += LANES) {
        int slot = min(first + lane(), end), before = first - 1;
        int origin = row.place_node[row.place[slot - 1]], node = row.place_node[row.place[slot]];
        int claim = row.claim[slot];
        long long cost = leg_cost(rules.legs, origin, node), ticks = leg_ticks(rules, origin, node, cost);
        long long back = rules.legs.symmetric ? cost : leg_cost(rules.legs, node, origin);
        int handled = slot < end ? claim : 0;
        int load = running_load(row.load[before], handled, rules.capacity);
        int arriving = __shfl_up_sync(ALL_LANES, load, 1);
        int wanted = (lane() ? arriving : row.load[before]) + handled;
        if (slot == end) load = claim;
        long long cost_sum = row.cost[before] + running_sum(cost);
        long long time_sum = row.time[before] + running_sum(ticks + stay_ticks(rules, claim));
        long long turn_cost = 0, turn_time = 0;
        if (!rules.legs.symmetric || rules.has_clock) {
            turn_cost = row.turn_cost[before] + running_sum(back - cost);
            turn_time = row.turn_time[before] + running_sum(leg_ticks(rules, node, origin, back) - ticks);
        }
        int waste = row.waste[before] + running_sum(abs(wanted - load));
        write_together([&] {
            if (first + lane() > end) return;
            row.node[slot] = node;
            row.load[slot] = load;
            row.cost[slot] = cost_sum;
            row.time[slot] = time_sum;
            row.turn_cost[slot] = turn_cost;
            row.turn_time[slot] = turn_time;
            row.waste[slot] = waste;
        });
    }
}

// Its own inverse. It varies which of a place's visits has the greatest key.
INLINE int scrambled(int slot, int stamp) { return (slot ^ (stamp & 0x7FFF) * 40503) & 0xFFFF; }

// Point `latest` at this piece's visits. A maximum does not depend on the order of the writes.
INLINE void index_piece(const FleetRow& row, int piece, int stamp) {
    int start = piece << row.width_bits;
    write_each(start + 1, end_of(row, start), [&](int slot) {
        atomicMax(row.latest + row.place[slot], (unsigned long long)stamp << 16 | scrambled(slot, stamp));
    });
}

// The slot of a visit to `place`, or -1 if none is known. Each lane may ask for its own.
INLINE int visit_to(const FleetRow& row, int place) {
    unsigned long long key = row.latest[place];
    int slot = scrambled(key & 0xFFFF, key >> 16);
    return key != 0 && slot < end_of(row, slot) && row.place[slot] == place ? slot : -1;
}

INLINE void fill_row(const FleetJob& job, int group, const FleetRow& row) {
    write_each(0, row.places, [&](int place) {
        row.unclaimed[place] = job.places.unclaimed[job.places.first[group] + place];
        row.latest[place] = 0;
    });
    for (int piece = 0; piece < row.pieces; ++piece) {
        int source = job.pieces.first[group] + piece;
        write_once([&] {
            row.length[piece] = job.pieces.length[source];
            row.overtime[piece] = job.pieces.overtime[source];
        });
        write_each(0, job.pieces.length[source], [&](int index) {
            row.place[(piece << row.width_bits) + index] = job.pieces.place[(source << row.width_bits) + index];
            row.claim[(piece << row.width_bits) + index] = job.pieces.claim[(source << row.width_bits) + index];
        });
        sum_piece(job.rules, row, piece << row.width_bits);
        index_piece(row, piece, 1);
    }
}
