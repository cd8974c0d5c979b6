// Which state a row hands back, and which row's result a group takes.
#include "fleet/sums.cuh"

// The changes since the row began.
struct RowTotals {
    long long energy, penalty, cost, time;
};

// Compared field by field; the least is best. A state with no `violation` is a valid plan.
struct RowRank {
    long long violation, objective, makespan, cost, effort;
};

// Each lane judges one piece.
INLINE RowRank rank_of(const FleetJob& job, const FleetRow& row, const FleetRound& params, RowTotals totals) {
    if (params.keep != KEEP_BEST) return {0, 0, 0, 0, totals.energy};
    long long violation = 0, makespan = params.least_makespan;
    if (int piece = lane(); piece < row.pieces) {
        long long work = row.overtime[piece] + piece_field(row, piece, SOFT_LIMIT);
        violation = max(work - piece_field(row, piece, HARD_LIMIT), 0ll);
        violation += end_mismatch(row, piece, row.load[end_of(row, piece)]) * (2 * job.travel.bike_ticks + 1);
        long long pause = work > piece_field(row, piece, BREAK_AFTER) ? piece_field(row, piece, BREAK_TICKS) : 0;
        makespan = max(makespan, work + pause);
    }
    makespan = -warp_min(-makespan);
    long long objective = params.penalty_worth * totals.penalty + params.cost_worth * totals.cost;
    return {warp_sum(violation), objective + params.makespan_worth * makespan, makespan, totals.cost, totals.time};
}

INLINE RowRank rank_at(const FleetJob& job, int number) {
    const long long* rank = job.ranks + (long long)number * RANK_FIELDS;
    return {rank[0], rank[1], rank[2], rank[3], rank[4]};
}

INLINE bool is_ahead(RowRank one, RowRank other) {
    if (one.violation != other.violation) return one.violation < other.violation;
    if (one.objective != other.objective) return one.objective < other.objective;
    if (one.makespan != other.makespan) return one.makespan < other.makespan;
    return one.cost != other.cost ? one.cost < other.cost : one.effort < other.effort;
}

INLINE int record_words(const FleetJob& job) { return RECORD_VISITS + 2 * job.width; }

// Copy out the row's state. Only the pieces in the mask `changed` differ in their visits from the last copy.
INLINE void keep(const FleetJob& job, const FleetRow& row, int number, RowRank rank, int changed) {
    long long* kept = job.kept + (long long)number * job.kept_pieces * record_words(job);
    for (; changed; changed &= changed - 1) {
        int piece = lowest_bit(changed);
        long long* visits = kept + piece * record_words(job) + RECORD_VISITS;
        write_each(0, row.length[piece], [&](int index) {
            visits[2 * index] = row.station[piece * row.width + index];
            visits[2 * index + 1] = row.claim[piece * row.width + index];
        });
    }
    write_together([&] {
        if (int piece = lane(); piece < row.pieces) {
            kept[piece * record_words(job) + RECORD_LENGTH] = row.length[piece];
            kept[piece * record_words(job) + RECORD_OVERTIME] = row.overtime[piece];
        }
        if (lane()) return;
        long long* ranks = job.ranks + (long long)number * RANK_FIELDS;
        ranks[0] = rank.violation;
        ranks[1] = rank.objective;
        ranks[2] = rank.makespan;
        ranks[3] = rank.cost;
        ranks[4] = rank.effort;
    });
}

// The best of the group's rows, or the first of equals, replaces its records.
INLINE void choose_fleet(const FleetJob& job, const FleetRound&, int group, int*) {
    int winner = group, copies = (job.rows - group + job.groups - 1) / job.groups;
    for (int copy = lane(); copy < copies; copy += LANES)
        if (is_ahead(rank_at(job, group + copy * job.groups), rank_at(job, winner))) winner = group + copy * job.groups;
    for (int gap = LANES / 2; gap; gap /= 2) {
        int rival = __shfl_xor_sync(ALL_LANES, winner, gap);
        int earlier = min(winner, rival), later = max(winner, rival);
        winner = is_ahead(rank_at(job, later), rank_at(job, earlier)) ? later : earlier;
    }
    int words = record_words(job), first = job.first_piece[group];
    const long long* kept = job.kept + (long long)winner * job.kept_pieces * words;
    long long* records = job.records + (long long)first * words;
    write_each(0, (job.first_piece[group + 1] - first) * words, [&](int index) { records[index] = kept[index]; });
}
