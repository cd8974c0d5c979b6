// Reading a region into a row, and writing the row out as a draft.
//
// The row is the region's pieces in the route's order. Between two of them, a link stands for all that the truck does
// elsewhere: a leg that no move may cut and no bike may pass. Moves may still reorder links, or turn them round.
// With the loads at its terminals held fixed, a region is an instance of its own.
//
// A terminal's tag is odd at the start of a piece and even at its end, and tag ^ 1 lies across the cut.
// Stocks are known only in a region of one piece. So the schedule gives a region several pieces only while no station
// of the route lends or holds bikes, and none may begin to.
#include "one_truck/partition.cuh"
#include "one_truck/row.cuh"

static_assert(NEIGHBOURS == LANES, "each lane looks up one neighbour");
static_assert(2 * MOST_REGION_PIECES <= LANES, "each lane looks after one piece, or one terminal");

// Positions `first` to `last` of the route. A tag is -1 where the region has the adjoining piece too.
struct RegionPiece {
    int first, last, first_tag, last_tag;
};

INLINE int tag_of(const Row& row, int terminal) { return row.opening_stock[terminal]; }

// -1 if it is not in the row. Valid only until loads are set. Per lane.
INLINE int station_of_node(const Row& row, int node) { return row.residual[station_cell(row, node)]; }

// A visit between two adjoining pieces belongs to the earlier one. Per lane.
INLINE RegionPiece piece_of(const AnnealJob& job, const AnnealParams& params, int region, int rank) {
    const int* pieces = job.partition.pieces + region * params.pieces;
    int piece = pieces[rank], length = job.population.lengths[region / params.regions];
    bool follows = rank > 0 && pieces[rank - 1] == piece - 1;
    bool goes_on = rank + 1 < params.pieces && pieces[rank + 1] == piece + 1;
    int first = cut_position(params, length, piece) + follows, last = cut_position(params, length, piece + 1);
    return {first, last, follows ? -1 : 2 * piece + 1, goes_on ? -1 : 2 * piece + 2};
}

// Fill `station_node` for `link_visits`, and `spare[p]` with p's position in the route. Returns the length.
INLINE int read_pieces(const AnnealJob& job, const AnnealParams& params, int region, const Row& row, const int* nodes) {
    RegionPiece mine = lane() < params.pieces ? piece_of(job, params, region, lane()) : RegionPiece{0, -1};
    int length = warp_sum(mine.last - mine.first + 1), start = 0;
    for (int rank = 0; rank < params.pieces; ++rank) {
        int first = from_lane(mine.first, rank), last = from_lane(mine.last, rank);
        int first_tag = from_lane(mine.first_tag, rank), last_tag = from_lane(mine.last_tag, rank);
        write_each(first, last + 1, [&](int source) {
            int tag = source == last ? last_tag : source == first ? first_tag : -1;
            int position = start + source - first, visit = initial_visit_at(position, length);
            row.station_node[visit] = tag < 0 ? nodes[source] : ~nodes[source];
            row.opening_stock[visit] = tag, row.spare[position] = source;
        });
        start += last - first + 1;
    }
    return length;
}

// The nearest stations that are in the row, repeated if they are few.
INLINE void list_neighbours(const Row& row, const int* nearest, short* near, int station) {
    int other = station_of_node(row, __ldg(nearest + row.station_node[station] * NEIGHBOURS + lane()));
    unsigned found = vote(other >= 0);
    if (!found && lane() < NEAR) near[station * NEAR + lane()] = station;
    if (other >= 0)
        for (int index = votes_before_mine(found); index < NEAR; index += __popc(found))
            near[station * NEAR + index] = other;
}

// Each station's stock when the truck enters a region of one piece.
INLINE void read_stocks(const AnnealJob& job, const Row& row, int station_count, const int* nodes, const int* loads) {
    write_each(2, station_count, [&](int station) {
        row.opening_stock[station] = job.stations.bikes[row.station_node[station]];
    });
    write_each(1, row.spare[0] + 1, [&](int source) {
        int station = station_of_node(row, nodes[source]);
        if (station >= 2) atomicAdd(row.opening_stock + station, loads[source - 1] - loads[source]);
    });
}

// Its cost, links aside.
INLINE long long measure_region(const AnnealJob& job, const Row& row) {
    long long cost = measure_route(row, job.legs), links = 0;
    write_each(1, row.length - 1, [&](int position) {
        int visit = visit_at(row, position);
        if (!is_terminal(row, visit)) return;
        int port = 2 * visit + 1 - (tag_of(row, visit) & 1);
        links += row.leg[port] * (port & 1);
        row.leg[port] = LINK_COST;
    });
    measure_reversal_sum(row, job.legs, 0);
    return cost - warp_sum(links);
}

// Returns its cost. `region` counts through all routes.
INLINE long long open_region(const AnnealJob& job, const AnnealParams& params, int region, Row& row, short* near,
                             long long stream) {
    int route = region / params.regions;
    const int* nodes = job.population.nodes + (long long)route * job.width;
    const int* loads = job.population.loads + (long long)route * job.width;
    int length = read_pieces(job, params, region, row, nodes);
    // Two rows must not both begin to use a station that the route does not visit, so only a whole route may.
    int station_count = length + (params.regions == 1 ? min(job.idle_count, row.width - length) : 0);
    int skipped = below(draw(stream, 0), 0, 30, job.idle_count);
    write_each(length, station_count, [&](int station) {
        row.station_node[station] = job.idle[(skipped + station - length) % job.idle_count];
    });
    link_visits(row, length, station_count);
    row.max_length = length + (params.longest - job.population.lengths[route]) / params.regions;
    for (int station = 0; station < station_count; ++station)
        if (row.station[station] == station) list_neighbours(row, job.nearest, near, station);
    if (params.pieces == 1) read_stocks(job, row, station_count, nodes, loads);
    write_each(0, length - 1, [&](int position) { set_load(row, position, loads[row.spare[position]]); });
    bool preempts = false;
    write_each(0, station_count, [&](int station) {
        if (row.station[station] != station) return;
        if (is_terminal(row, station)) close_terminal(row, station, (tag_of(row, station) & 1) == 0);
        else preempts |= open_station(row, job.stations, station, params.preemption);
    });
    row.preempts = vote(preempts);
    return measure_region(job, row);
}

INLINE void write_draft(const AnnealJob& job, const AnnealParams& params, const Row& row, int draft, long long cost) {
    write_route(row, job.drafts, draft, params.draft_width, cost);
    int cell = 2 * params.pieces * draft, stop = 2 * params.pieces * (draft + 1);
    for (int start = 0; start < row.length; start += LANES) {
        int position = start + lane(), station = row.station[visit_at(row, min(position, row.length - 1))];
        bool listed = position < row.length && is_terminal(row, station);
        unsigned all_listed = vote(listed);
        int mine = cell + votes_before_mine(all_listed);
        if (listed) job.terminals.tags[mine] = tag_of(row, station), job.terminals.positions[mine] = position;
        cell += __popc(all_listed);
    }
    if (cell + lane() < stop) job.terminals.tags[cell + lane()] = -1;
}
