// The rules that no price can buy: limits at each station, preemption, and a depot without reloads.
// A station is preemptive if it is both loaded and unloaded, so that it lends or holds bikes for a while. Only a row
// that has the whole plan allows that. The depot may always be both, while each total stays within its limit.
#include "fleet/moves.cuh"

// A station's totals.
struct Usage {
    int loaded, unloaded, visits;
};

// Up to `stocks_hold`, each lane may ask for its own.
// For `index` from 0 to 3, the stations that the two splices of an edit take out and put in; or -1.
INLINE int edited_station(const FleetRow& row, FleetMove move, int index) {
    FleetSplice splice = index >> 1 ? move.other : move.one;
    if (index & 1) return splice.segment.station;
    return splice.past > splice.first ? row.station[splice.first] : -1;
}

INLINE Usage usage_after(const FleetRow& row, Usage usage, FleetSplice splice, int station) {
    if (splice.past > splice.first && row.station[splice.first] == station) {
        int claim = row.claim[splice.first];
        usage = {usage.loaded - max(claim, 0), usage.unloaded - max(-claim, 0), usage.visits - 1};
    }
    if (splice.segment.station == station) {
        int claim = splice.segment.claim;
        usage = {usage.loaded + max(claim, 0), usage.unloaded + max(-claim, 0), usage.visits + 1};
    }
    return usage;
}

INLINE bool is_preemptive(const FleetRow& row, int station, int loaded, int unloaded) {
    if (loaded == 0 || unloaded == 0) return false;
    if (station != DEPOT_STATION) return true;
    return loaded > station_field(row, station, MOST_LOADED) || unloaded > station_field(row, station, MOST_UNLOADED);
}

// Whether an edit keeps every station within its limits.
INLINE bool is_allowed(const FleetJob& job, const FleetRow& row, FleetMove move) {
    for (int index = 0; index < 4; ++index) {
        int station = edited_station(row, move, index);
        if (station < 0) continue;
        int least = station_field(row, station, LEAST_VISITS), most = station_field(row, station, MOST_VISITS);
        int lowest = -station_field(row, station, MOST_UNLOADED), highest = station_field(row, station, MOST_LOADED);
        Usage usage = {row.loaded[station], row.unloaded[station], row.visits[station]};
        usage = usage_after(row, usage, move.one, station);
        auto [loaded, unloaded, visits] = usage_after(row, usage, move.other, station);
        if (visits < least || visits > most) return false;
        if (loaded - unloaded < lowest || loaded - unloaded > highest) return false;
        if (!job.may_preempt && is_preemptive(row, station, loaded, unloaded)) return false;
    }
    return true;
}

// Whether a preemptive station has bikes and docks for every truck's worst moment at once.
// Only the depot may serve several trucks in this way. No claim may be wasted, since that would shift the stock.
INLINE bool stock_holds(const FleetRow& row, int station) {
    int emptiest = station_field(row, station, BIKES), fullest = emptiest, trucks = 0;
    for (int piece = 0; piece < row.pieces; ++piece) {
        int drawn = 0, most = 0, least = 0;
#pragma unroll 1
        for (int position = piece * row.width + 1; position < end_of(row, piece); ++position) {
            if (row.station[position] != station) continue;
            if (row.waste[position] != row.waste[position - 1]) return false;
            drawn += row.claim[position];
            most = max(most, drawn);
            least = min(least, drawn);
        }
        emptiest -= most;
        fullest -= least;
        trucks += most > least;
    }
    return emptiest >= 0 && fullest <= station_field(row, station, DOCKS) && (trucks == 1 || station == DEPOT_STATION);
}

INLINE bool stocks_hold(const FleetRow& row) {
    bool fails = false;
    for (int station = lane(); station < row.stations; station += LANES)
        fails |= is_preemptive(row, station, row.loaded[station], row.unloaded[station]) && !stock_holds(row, station);
    return !vote(fails);
}

// Whether the piece stops at the depot other than on setting out from it, or on ending there.
INLINE bool reloads(const FleetRow& row, int piece) {
    int first = piece * row.width + 1 + piece_field(row, piece, LEAVES_DEPOT);
    int past = end_of(row, piece) - piece_field(row, piece, ENTERS_DEPOT);
    bool found = false;
#pragma unroll 1
    for (int position = first + lane(); position < past; position += LANES)
        found |= row.station[position] == DEPOT_STATION;
    return vote(found);
}
