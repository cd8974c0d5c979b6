// Simulated annealing on one copy of a group.
// Steps come in batches of one kind of move, so that a warp's lanes take the same branches. A batch ends with its first
// move that passes, or after LANES steps.
#include "fleet/apply.cuh"
#include "fleet/operators.cuh"
#include "fleet/pricing.cuh"
#include "fleet/ranking.cuh"

INLINE void fill_row(const FleetJob& job, int group, const FleetRow& row) {
    write_each(0, row.stations, [&](int station) {
        row.loaded[station] = row.unloaded[station] = row.visits[station] = row.latest[station] = 0;
    });
    for (int piece = 0; piece < row.pieces; ++piece) {
        const long long* record = job.records + (long long)(job.first_piece[group] + piece) * record_words(job);
        int start = piece * row.width, length = record[RECORD_LENGTH];
        write_each(0, length, [&](int index) {
            int station = record[RECORD_VISITS + 2 * index], claim = record[RECORD_VISITS + 2 * index + 1];
            row.station[start + index] = station;
            row.claim[start + index] = claim;
            if (0 < index && index < length - 1) book_visit(row, station, claim, 1);
        });
        write_once([&] {
            row.length[piece] = length;
            row.overtime[piece] = record[RECORD_OVERTIME];
            row.node[start] = station_field(row, row.station[start], NODE);
            row.load[start] = row.claim[start];
            row.time[start] = row.loss[start] = row.waste[start] = 0;
            if (job.travel.is_asymmetric) row.back_cost[start] = row.back_time[start] = 0;
        });
        sum_piece(job, row, start + 1, 1);
    }
}

// The lanes price a batch's steps against the same row, and the first that passes is made: the CPU's loop exactly.
INLINE void anneal_fleet(const FleetJob& job, const FleetRound& params, int number, int* scratch) {
    FleetRow row = open_row(job, number % job.groups, scratch);
    fill_row(job, number % job.groups, row);
    RowTotals totals = {0, 0, 0, 0};
    keep(job, row, number, rank_of(job, row, params, totals), (1 << row.pieces) - 1);
    long long stream = row_stream(params.seed, params.number, number);
    int changed = 0;
    for (int step = 0; step < params.steps;) {
        long long bits = draw(stream, step + lane());
        int kind = KINDS[params.menu << KIND_BITS | from_lane(field(bits, LUCK_BITS, KIND_BITS), 0)];
        long long limit = threshold(bits, params.temperature);
        FleetMove move = propose(job, row, kind, bits);
        Price price = price_move(job, row, params, move, kind >= INSERT, limit);
        unsigned passing = vote(price.energy != REFUSED);
        if (!passing) {
            step += LANES;
            continue;
        }
        int first = lowest_bit(passing);
        step += first + STEPS_PER_APPLY;
        move = {shared_splice(move.one, first), shared_splice(move.other, first)};
        price = shared_price(price, first);
        if (!apply_move(job, row, move, kind >= INSERT, step / (STEPS_PER_APPLY / 2))) continue;
        int piece = piece_of(row, move.one.first), other_piece = piece_of(row, move.other.first);
        write_once([&] {
            row.overtime[piece_field(row, piece, LEAD)] += price.time;
            row.overtime[piece_field(row, other_piece, LEAD)] += price.other_time;
        });
        changed |= 1 << piece | 1 << other_piece;
        long long time = totals.time + price.time + price.other_time;
        totals = {totals.energy + price.energy, totals.penalty + price.penalty, totals.cost + price.cost, time};
        if (params.keep == KEEP_LAST || (params.keep == KEEP_LAST_SERVED && totals.penalty > 0)) continue;
        RowRank rank = rank_of(job, row, params, totals);
        if (params.keep == KEEP_LAST_SERVED || !is_ahead(rank_at(job, number), rank)) {
            keep(job, row, number, rank, changed);
            changed = 0;
        }
    }
    if (params.keep == KEEP_LAST) keep(job, row, number, {0, 0, 0, 0, totals.energy}, changed);
}
