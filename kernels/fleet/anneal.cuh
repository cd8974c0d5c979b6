// The fleet's kernels: anneal a copy of a group, and take each group's best copy.
#include "fleet/apply.cuh"
#include "fleet/operators.cuh"
#include "fleet/pricing.cuh"

// Changes since the row began, but for `storing`, which counts visits.
struct RowTotals {
    long long energy, unmet, cost, time;
    int storing;
};

// Compared field by field; the least is best.
struct Rank {
    long long unmet, overtime, cost, effort;
};

INLINE Rank rank_of(const Rules& rules, const FleetRow& row, const FleetRound& params, RowTotals totals) {
    if (params.keep != KEEP_BEST) return {0, 0, 0, totals.energy};
    // A truck makes up for overtime by moving fewer bikes, each of which leaves two off target.
    long long pair_ticks = max(2 * rules.bike_ticks, 1ll);
    bool is_mine = lane() < row.pieces;
    long long overtime = is_mine ? max(row.overtime[lane()], 0ll) : 0;
    long long lost = rules.has_shift ? warp_sum(2 * ((overtime + pair_ticks - 1) / pair_ticks)) : 0;
    long long latest = rules.has_shift ? 0 : -warp_min(-overtime);
    bool wastes = vote(is_mine && row.waste[end_of(row, lane() << row.width_bits)]);
    if (totals.storing && (lost || wastes)) return {REFUSED, 0, 0, 0};  // stocks were checked for claims handled in full
    return {totals.unmet + lost, latest, totals.cost, totals.time + totals.storing};
}

INLINE Rank rank_at(const FleetJob& job, int number) {
    const long long* rank = job.ranks + (long long)number * RANK_FIELDS;
    return {rank[0], rank[1], rank[2], rank[3]};
}

INLINE bool is_ahead(Rank one, Rank other) {
    if (one.unmet != other.unmet) return one.unmet < other.unmet;
    if (one.overtime != other.overtime) return one.overtime < other.overtime;
    return one.cost != other.cost ? one.cost < other.cost : one.effort < other.effort;
}

// Copy out the pieces in the mask `changed`: first come the lengths, then (station, claim) for each position.
INLINE void keep(const FleetJob& job, const FleetRow& row, int number, Rank rank, int changed) {
    int* kept = job.kept + (long long)number * job.kept_words;
    for (; changed; changed &= changed - 1) {
        int piece = lowest_bit(changed), start = piece << row.width_bits;
        write_once([&] { kept[piece] = row.length[piece]; });
        write_each(start, end_of(row, start) + 1, [&](int position) {
            kept[MOST_PIECES + 2 * position] = row.station[position];
            kept[MOST_PIECES + 2 * position + 1] = row.claim[position];
        });
    }
    write_once([&] {
        long long* ranks = job.ranks + (long long)number * RANK_FIELDS;
        ranks[0] = rank.unmet;
        ranks[1] = rank.overtime;
        ranks[2] = rank.cost;
        ranks[3] = rank.effort;
    });
}

// The lanes price the next 32 steps against the same row. The first that passes is made, and the chain resumes
// after it, which is the CPU's loop exactly.
INLINE void anneal_fleet(const FleetJob& job, const FleetRound& params, int number, int* scratch) {
    const Rules& rules = job.rules;
    FleetRow row = open_row(job, number % job.groups, scratch);
    fill_row(job, number % job.groups, row);
    RowTotals totals = {0, 0, 0, 0, preemptive_visits(row)};
    keep(job, row, number, rank_of(rules, row, params, totals), (1 << row.pieces) - 1);
    long long stream = row_stream(params.seed, params.generation, number);
    int changed = 0, stamp = 1;
    for (int step = 0; step < params.steps;) {
        long long bits = draw(stream, step + lane());
        int kind = kind_of(params, bits);
        bool edits = kind >= INSERT;
        FleetMove move = propose(rules, row, kind, bits);
        Price price = price_move(rules, row, params, move, edits, threshold(bits, params.temperature));
        unsigned passing = vote(price.energy != REFUSED && step + lane() < params.steps);
        if (!passing) {
            step += LANES;
            continue;
        }
        int first = lowest_bit(passing);
        step += first + 1;
        edits = from_lane((int)edits, first);
        move = {shared_splice(move.one, first), shared_splice(move.other, first)};
        price = shared_price(price, first);

        int storing = totals.storing + (edits ? preemption_change(row, move.one) + preemption_change(row, move.other) : 0);
        if (!apply_move(job, row, move, edits, storing > 0, stamp + 1)) continue;
        int piece = piece_of(row, move.one.first), other_piece = piece_of(row, move.other.first);
        write_once([&] {
            row.overtime[row.lead[piece]] += price.time;
            row.overtime[row.lead[other_piece]] += price.other_time;
        });
        changed |= 1 << piece | 1 << other_piece;
        ++stamp;
        long long time = totals.time + price.time + price.other_time;
        totals = {totals.energy + price.energy, totals.unmet + price.unmet, totals.cost + price.cost, time, storing};
        if (params.keep == KEEP_LAST || (params.keep == KEEP_LAST_SERVED && totals.unmet > 0)) continue;
        Rank rank = rank_of(rules, row, params, totals);
        if (params.keep == KEEP_LAST_SERVED || !is_ahead(rank_at(job, number), rank)) {
            keep(job, row, number, rank, changed);
            changed = 0;
        }
    }
    if (params.keep == KEEP_LAST) keep(job, row, number, rank_of(rules, row, params, totals), changed);
}

INLINE void choose_fleet(const FleetJob& job, const FleetRound&, int group, int*) {
    int winner = group;
    for (int copy = lane(); copy < job.copies; copy += LANES)
        if (is_ahead(rank_at(job, group + copy * job.groups), rank_at(job, winner))) winner = group + copy * job.groups;
    for (int gap = LANES / 2; gap; gap /= 2) {
        int rival = __shfl_xor_sync(ALL_LANES, winner, gap);
        int earlier = min(winner, rival), later = max(winner, rival);
        winner = is_ahead(rank_at(job, later), rank_at(job, earlier)) ? later : earlier;
    }
    const Pieces& pieces = job.pieces;
    const int* kept = job.kept + (long long)winner * job.kept_words;
    int first = pieces.first[group];
    for (int piece = 0; piece < pieces.first[group + 1] - first; ++piece) {
        write_once([&] { pieces.length[first + piece] = kept[piece]; });
        write_each(piece << pieces.width_bits, (piece << pieces.width_bits) + kept[piece], [&](int position) {
            pieces.station[(first << pieces.width_bits) + position] = kept[MOST_PIECES + 2 * position];
            pieces.claim[(first << pieces.width_bits) + position] = kept[MOST_PIECES + 2 * position + 1];
        });
    }
}
