// A group's pieces in a row's scratch, with the running sums that price a move.
#include "gpu_psmsbr.search.fleet.job"
#include "common/travel.cuh"
#include "common/warp.cuh"

// `cost`, `time` and `waste` segment from the piece's start to leaving the position.
// `turn_cost` and `turn_time` sum what reversing each leg would add. `latest` points at a visit to each station.
struct FleetRow {
    int pieces, stations, width_bits;
    const int *lead, *station_node, *sign, *near;
    long long *cost, *time, *turn_cost, *turn_time, *overtime;
    unsigned long long* latest;
    int *station, *claim, *node, *load, *waste, *draft, *length, *unclaimed;
};

INLINE FleetRow open_row(const FleetJob& job, int group, int* scratch) {
    int piece = job.pieces.first[group], station = job.stations.first[group], width_bits = job.pieces.width_bits;
    int pieces = job.pieces.first[group + 1] - piece, stations = job.stations.first[group + 1] - station;
    int positions = pieces << width_bits;
    long long* longs = (long long*)scratch;
    int* words = scratch + 8 * positions + 2 * MOST_PIECES + 2 * stations;
    int drafts = 4 << width_bits;
    return {
        pieces,
        stations,
        width_bits,
        job.pieces.lead + piece,
        job.stations.node + station,
        job.stations.sign + station,
        job.stations.near + (long long)station * NEAR_STATIONS,
        longs,
        longs + positions,
        longs + 2 * positions,
        longs + 3 * positions,
        longs + 4 * positions,
        (unsigned long long*)(longs + 4 * positions + MOST_PIECES),
        words,
        words + positions,
        words + 2 * positions,
        words + 3 * positions,
        words + 4 * positions,
        words + 5 * positions,
        words + 5 * positions + drafts,
        words + 5 * positions + drafts + MOST_PIECES,
    };
}

// Each lane may call the next five for a position or leg of its own.
INLINE int piece_of(const FleetRow& row, int position) { return position >> row.width_bits; }
INLINE int start_of(const FleetRow& row, int position) { return position >> row.width_bits << row.width_bits; }
INLINE int end_of(const FleetRow& row, int position) { return start_of(row, position) + row.length[piece_of(row, position)] - 1; }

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

// Bring the running sums up to date, from position `first` to the end of its piece.
INLINE void sum_piece(const Rules& rules, const FleetRow& row, int first) {
    int end = end_of(row, first);
    if (first == start_of(row, first)) {
        write_once([&] {
            row.node[first] = row.station_node[row.station[first]];
            row.load[first] = row.claim[first];
            row.cost[first] = row.time[first] = row.turn_cost[first] = row.turn_time[first] = row.waste[first] = 0;
        });
        ++first;
    }
    for (; first <= end; first += LANES) {
        int position = min(first + lane(), end), before = first - 1;
        int origin = row.station_node[row.station[position - 1]], node = row.station_node[row.station[position]];
        int claim = row.claim[position];
        long long cost = leg_cost(rules.legs, origin, node), ticks = leg_ticks(rules, origin, node, cost);
        long long back = rules.legs.symmetric ? cost : leg_cost(rules.legs, node, origin);
        int handled = position < end ? claim : 0;
        int load = running_load(row.load[before], handled, rules.capacity);
        int arriving = __shfl_up_sync(ALL_LANES, load, 1);
        int wanted = (lane() ? arriving : row.load[before]) + handled;
        if (position == end) load = claim;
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
            row.node[position] = node;
            row.load[position] = load;
            row.cost[position] = cost_sum;
            row.time[position] = time_sum;
            row.turn_cost[position] = turn_cost;
            row.turn_time[position] = turn_time;
            row.waste[position] = waste;
        });
    }
}

// Its own inverse. It varies which of a station's visits has the greatest key.
INLINE int scrambled(int position, int stamp) { return (position ^ (stamp & 0x7FFF) * 40503) & 0xFFFF; }

// Point `latest` at this piece's visits. A maximum does not depend on the order of the writes.
INLINE void index_piece(const FleetRow& row, int piece, int stamp) {
    int start = piece << row.width_bits;
    write_each(start + 1, end_of(row, start), [&](int position) {
        atomicMax(row.latest + row.station[position], (unsigned long long)stamp << 16 | scrambled(position, stamp));
    });
}

// The position of a visit to `station`, or -1 if none is known. Each lane may ask for its own.
INLINE int visit_to(const FleetRow& row, int station) {
    unsigned long long key = row.latest[station];
    int position = scrambled(key & 0xFFFF, key >> 16);
    return key != 0 && position < end_of(row, position) && row.station[position] == station ? position : -1;
}

INLINE void fill_row(const FleetJob& job, int group, const FleetRow& row) {
    write_each(0, row.stations, [&](int station) {
        row.unclaimed[station] = job.stations.unclaimed[job.stations.first[group] + station];
        row.latest[station] = 0;
    });
    for (int piece = 0; piece < row.pieces; ++piece) {
        int source = job.pieces.first[group] + piece;
        write_once([&] {
            row.length[piece] = job.pieces.length[source];
            row.overtime[piece] = job.pieces.overtime[source];
        });
        write_each(0, job.pieces.length[source], [&](int index) {
            row.station[(piece << row.width_bits) + index] = job.pieces.station[(source << row.width_bits) + index];
            row.claim[(piece << row.width_bits) + index] = job.pieces.claim[(source << row.width_bits) + index];
        });
        sum_piece(job.rules, row, piece << row.width_bits);
        index_piece(row, piece, 1);
    }
}
