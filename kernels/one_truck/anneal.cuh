// Simulated annealing of one copy of one region, for one round.
#include "one_truck/operators.cuh"
#include "one_truck/region.cuh"
#include "one_truck/repair.cuh"
#include "one_truck/screen.cuh"

// What a row's steps need besides the row.
struct Chain {
    Legs legs;
    short* near;
    const int* temperature_scale;
    int temperature;
    long long stream;
};

// The temperature at the step's own visit. Per lane.
INLINE long long temperature_at(const Row& row, const Chain& chain, long long bits) {
    long long scale = __ldg(chain.temperature_scale + row.node[visit_at(row, aimed_position(row, bits))]);
    return scale * chain.temperature >> (TEMPERATURE_SHIFT - FRACTION_BITS);
}

// The Metropolis test. A new visit pays a fee, or twin stations would breed visits for free. Per lane.
INLINE bool is_affordable(const Move& move, long long cost, long long temperature, long long bits) {
    long long fee = move.first.content == NEW_VISIT ? (temperature >> 2) + 1 : 0;
    return move.valid & (cost * (1 << FRACTION_BITS) + fee <= threshold(bits, temperature));
}

// Each lane prices and screens one step; the survivors are then tried in order. After one is accepted, the later
// affordable steps are drawn again from the row as it then is. Returns the route's new cost.
INLINE long long run_batch(Row& row, const Chain& chain, int operation, long long first_step, long long route_cost) {
    long long bits = draw(chain.stream, first_step + lane());
    unsigned waiting = ALL_LANES;
    for (bool is_first = true; waiting; is_first = false) {
        long long temperature = temperature_at(row, chain, bits);
        Move move = propose(row, chain.near, operation, bits);
        long long cost = price(row, chain.legs, move);
        bool affordable = is_affordable(move, cost, temperature, bits) & (waiting >> lane() & 1);
        if (is_first) {
            waiting = vote(affordable);
            row.effort += LANES + SCREEN_EFFORT * __popc(waiting);
        }
        for (unsigned passing = vote(affordable && passes_screen(row, move));; passing &= passing - 1) {
            if (!passing) return route_cost;
            int step = lowest_bit(passing);
            row.effort += REPAIR_EFFORT;
            if (try_move_of(row, move, step)) {
                apply_move(row, chain.legs, move_from_lane(move, step));
                route_cost += from_lane(cost, step);
                waiting &= ALL_LANES << step << 1;
                break;
            }
        }
    }
    return route_cost;
}

INLINE void anneal(const AnnealJob& job, const AnnealParams& params, int index, int* scratch) {
    int width = params.draft_width, region = index / params.copies;
    long long stream = row_stream(job.seed, params.round, index);
    Row row = lay_out_row(scratch, job.truck, width, ANNEAL_QUEUE, ANNEAL_LOG, job.legs.symmetric);
    short* near = job.near + (long long)index * width * NEAR;
    Chain chain{job.legs, near, job.temperature_scale, params.temperature, stream};
    long long cost = open_region(job, params, region, row, near, draw(stream, -2));
    if (index % params.copies == 0) write_draft(job, params, row, draft_of(params, region, params.copies), cost);
    long long record = params.keeps_records ? job.elite.costs[0] : 0;
    int batch = 0, turn = 0, effort = params.effort, turns = job.operator_count;
    row.focus = below(stream, 0, 20, row.length - 2);
    while (row.effort < effort) {
        row.focus += batch % BATCHES_PER_FOCUS == 0;
        if (row.focus >= row.length - 2) row.focus = 0;
        // Moves aim at a station's representative, so its visits take turns at that.
        int visit = visit_at(row, 1 + below(draw(stream, -3 - batch), 0, 20, row.length - 2));
        if (row.sibling[visit] != visit) write_once([&] { row.representative[row.station[visit]] = visit; });
        cost = run_batch(row, chain, job.operators[turn], (long long)batch * LANES, cost);
        ++batch, turn = turn + 1 < turns ? turn + 1 : 0;
        if (cost < record) write_route(row, job.records, index, width, record = cost);
    }
    write_draft(job, params, row, draft_of(params, region, index % params.copies), cost);
    write_once([&] { job.steps[index] += batch * LANES; });
}
