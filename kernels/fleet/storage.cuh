// Claims against a place's sign, which store or borrow bikes. Only a row that holds the whole plan makes them.
#include "fleet/moves.cuh"

// Each lane may ask for its own.
INLINE bool is_storing(const FleetRow& row, int slot) { return row.claim[slot] * row.sign[row.place[slot]] < 0; }

INLINE int storing_visits(const FleetRow& row) {
    int count = 0;
    for (int piece = 0; piece < row.pieces; ++piece) {
        int start = piece << row.width_bits;
        for (int slot = start + 1 + lane(); slot < end_of(row, start); slot += LANES) count += is_storing(row, slot);
    }
    return warp_sum(count);
}

// What a splice of single visits adds to `storing_visits`.
INLINE int storing_change(const FleetRow& row, Splice splice) {
    bool added = splice.run.place >= 0 && splice.run.claim * row.sign[splice.run.place] < 0;
    return added - (splice.stop > splice.first && is_storing(row, splice.first));
}

// Whether one truck alone handles bikes at the station visited at `storing`, within its stock and docks.
// Each lane may ask for its own.
INLINE bool station_holds(const Places& places, const FleetRow& row, int storing) {
    int place = row.place[storing];
    int stock = places.bikes[place];
    for (int piece = 0; piece < row.pieces; ++piece) {
        int start = piece << row.width_bits;
        for (int slot = start + 1; slot < end_of(row, start); ++slot) {
            if (row.place[slot] != place || !row.claim[slot]) continue;
            stock -= row.claim[slot];
            if (piece != piece_of(row, storing) || stock < 0 || stock > places.docks[place]) return false;
        }
    }
    return true;
}

// Whether the depot has bikes and room for every truck's worst moment at once. Each lane follows one truck.
INLINE bool depot_holds(const Places& places, const FleetRow& row) {
    long long drawn = 0, most = 0, least = 0;
    if (lane() < row.pieces) {
        int start = lane() << row.width_bits;
        for (int slot = start + 1; slot < end_of(row, start); ++slot) {
            if (row.place[slot] < DEPOT_PLACES) drawn += row.claim[slot];
            most = max(most, drawn);
            least = min(least, drawn);
        }
    }
    long long emptiest = places.bikes[0] - warp_sum(most), fullest = places.bikes[0] - warp_sum(least);
    return emptiest >= 0 && fullest <= places.docks[0];
}

INLINE bool stocks_hold(const Places& places, const FleetRow& row) {
    bool fails = false;
    for (int piece = 0; piece < row.pieces; ++piece) {
        int start = piece << row.width_bits;
        for (int slot = start + 1 + lane(); slot < end_of(row, start); slot += LANES)
            fails |= row.place[slot] >= DEPOT_PLACES && is_storing(row, slot) && !station_holds(places, row, slot);
    }
    return !vote(fails) && depot_holds(places, row);
}
