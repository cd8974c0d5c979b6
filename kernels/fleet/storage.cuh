// Claims against a station's sign, which store or borrow bikes. Only a row that holds the whole plan makes them.
#include "fleet/moves.cuh"

// Each lane may ask for its own.
INLINE bool is_preemptive(const FleetRow& row, int position) { return row.claim[position] * row.sign[row.station[position]] < 0; }

INLINE int preemptive_visits(const FleetRow& row) {
    int count = 0;
    for (int piece = 0; piece < row.pieces; ++piece) {
        int start = piece << row.width_bits;
        for (int position = start + 1 + lane(); position < end_of(row, start); position += LANES) count += is_preemptive(row, position);
    }
    return warp_sum(count);
}

// What a splice of single visits adds to `preemptive_visits`.
INLINE int preemption_change(const FleetRow& row, Splice splice) {
    bool added = splice.segment.station >= 0 && splice.segment.claim * row.sign[splice.segment.station] < 0;
    return added - (splice.stop > splice.first && is_preemptive(row, splice.first));
}

// Whether one truck alone handles bikes at the station visited at `storing`, within its stock and docks.
// Each lane may ask for its own.
INLINE bool station_holds(const GroupStations& stations, const FleetRow& row, int storing) {
    int station = row.station[storing];
    int stock = stations.bikes[station];
    for (int piece = 0; piece < row.pieces; ++piece) {
        int start = piece << row.width_bits;
        for (int position = start + 1; position < end_of(row, start); ++position) {
            if (row.station[position] != station || !row.claim[position]) continue;
            stock -= row.claim[position];
            if (piece != piece_of(row, storing) || stock < 0 || stock > stations.docks[station]) return false;
        }
    }
    return true;
}

// Whether the depot has bikes and room for every truck's worst moment at once. Each lane follows one truck.
INLINE bool depot_holds(const GroupStations& stations, const FleetRow& row) {
    long long drawn = 0, most = 0, least = 0;
    if (lane() < row.pieces) {
        int start = lane() << row.width_bits;
        for (int position = start + 1; position < end_of(row, start); ++position) {
            if (row.station[position] < DEPOT_STATIONS) drawn += row.claim[position];
            most = max(most, drawn);
            least = min(least, drawn);
        }
    }
    long long emptiest = stations.bikes[0] - warp_sum(most), fullest = stations.bikes[0] - warp_sum(least);
    return emptiest >= 0 && fullest <= stations.docks[0];
}

INLINE bool stocks_hold(const GroupStations& stations, const FleetRow& row) {
    bool fails = false;
    for (int piece = 0; piece < row.pieces; ++piece) {
        int start = piece << row.width_bits;
        for (int position = start + 1 + lane(); position < end_of(row, start); position += LANES)
            fails |= row.station[position] >= DEPOT_STATIONS && is_preemptive(row, position) && !station_holds(stations, row, position);
    }
    return !vote(fails) && depot_holds(stations, row);
}
