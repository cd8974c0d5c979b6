// A group's pieces in a row's scratch. Piece k has the positions from k * width, of which the two ends are fixed.
#include "gpu_psmsbr.search.fleet.job"
#include "common/warp.cuh"

// By position: `leg` is the cost of arriving, and `load` the load on leaving.
// `time`, `waste` and `loss` are sums from the piece's start up to leaving the position; `time` is as if every claim
// were handled in full. `back_cost` and `back_time` sum what driving each leg backwards would add.
// By station: `loaded` and `unloaded` sum the claims of each sign, and `latest` points at one of the `visits`.
struct FleetRow {
    int pieces, stations, width;
    unsigned inverse_width;
    const long long* piece_table;
    const int* station_table;
    const short* near;
    long long *time, *loss, *back_cost, *back_time, *overtime;
    int *station, *claim, *node, *leg, *load, *waste, *draft, *length, *loaded, *unloaded, *visits, *latest;
};

INLINE FleetRow open_row(const FleetJob& job, int group, int* scratch) {
    int piece = job.first_piece[group], station = job.first_station[group], width = job.width;
    int pieces = job.first_piece[group + 1] - piece, stations = job.first_station[group + 1] - station;
    int positions = pieces * width, backs = positions * job.travel.is_asymmetric;
    long long* longs = (long long*)scratch;
    int* by_position = scratch + 4 * positions + 4 * backs + 2 * pieces;
    int* by_station = by_position + 6 * positions + 4 * width + pieces;
    return {
        pieces,
        stations,
        width,
        (unsigned)((1ull << 32) / width + 1),
        job.pieces + piece * PIECE_FIELDS,
        job.stations + (long long)station * STATION_FIELDS,
        job.near + (long long)station * NEAR_STATIONS,
        longs,
        longs + positions,
        longs + 2 * positions,
        longs + 2 * positions + backs,
        longs + 2 * positions + 2 * backs,
        by_position,
        by_position + positions,
        by_position + 2 * positions,
        by_position + 3 * positions,
        by_position + 4 * positions,
        by_position + 5 * positions,
        by_position + 6 * positions,
        by_station - pieces,
        by_station,
        by_station + stations,
        by_station + 2 * stations,
        by_station + 3 * stations,
    };
}

// Each lane may call the rest with arguments of its own.
INLINE long long piece_field(const FleetRow& row, int piece, int column) {
    return __ldg(row.piece_table + piece * PIECE_FIELDS + column);
}

INLINE int station_field(const FleetRow& row, int station, int column) {
    return __ldg(row.station_table + station * STATION_FIELDS + column);
}

// position / width, which is exact for positions below 2 ** 16.
INLINE int piece_of(const FleetRow& row, int position) {
    return (unsigned long long)(unsigned)position * row.inverse_width >> 32;
}

INLINE int end_of(const FleetRow& row, int piece) { return piece * row.width + row.length[piece] - 1; }

// Its own inverse. It varies which of a station's visits has the greatest key.
INLINE int scrambled(int position, int stamp) { return (position ^ stamp * 40503) & 0xFFFF; }

// Point `latest` at this visit. A maximum does not depend on the order of the writes. Stamps have 15 bits.
INLINE void index_visit(const FleetRow& row, int position, int stamp) {
    atomicMax(row.latest + row.station[position], stamp << 16 | scrambled(position, stamp));
}

// The position of a visit to `station`, or -1 if none is known.
INLINE int visit_to(const FleetRow& row, int station) {
    int key = row.latest[station], position = scrambled(key & 0xFFFF, key >> 16);
    bool is_current = key != 0 && position < end_of(row, piece_of(row, position)) && row.station[position] == station;
    return is_current ? position : -1;
}

// Add a visit to its station's totals, or take it off with `direction` -1.
INLINE void book_visit(const FleetRow& row, int station, int claim, int direction) {
    atomicAdd(row.loaded + station, direction * max(claim, 0));
    atomicAdd(row.unloaded + station, direction * max(-claim, 0));
    atomicAdd(row.visits + station, direction);
}
