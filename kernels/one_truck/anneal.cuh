// Annealing one window of one route for a generation.
#include "one_truck/operators.cuh"
#include "one_truck/repair.cuh"
#include "one_truck/screen.cuh"
#include "one_truck/window.cuh"

// What a row's steps need besides the row.
struct Chain {
    Legs legs;
    short* near;
    const int* temperature_scale;
    int temperature;
    long long stream;
};

// The Metropolis test. A new visit pays a fee, or twin stations would breed visits for free. Per lane.
INLINE bool is_affordable(const Row& row, const Chain& chain, const Move& move, long long cost, long long bits) {
    long long temperature_scale = __ldg(chain.temperature_scale + row.node[visit_at(row, aimed_position(row, bits))]);
    long long temperature = temperature_scale * chain.temperature >> (TEMPERATURE_SHIFT - FRACTION_BITS);
    long long fee = move.first.content == NEW_VISIT ? temperature / 4 + 1 : 0;
    return move.valid && cost * (1 << FRACTION_BITS) + fee <= threshold(bits, temperature);
}

// Each lane prices and screens one step; the whole warp then tests the survivors in order. After one is accepted,
// the later affordable steps are drawn again from the row as it then is. Returns the route's new cost.
INLINE long long run_batch(Row& row, const Chain& chain, int operation, long long first_step, long long route_cost) {
    long long bits = draw(chain.stream, first_step + lane());
    unsigned waiting = ALL_LANES;
    for (bool is_first = true; waiting; is_first = false) {
        Move move = propose(row, chain.near, operation, bits);
        long long cost = price(row, chain.legs, move);
        bool affordable = is_affordable(row, chain, move, cost, bits) && (waiting >> lane() & 1);
        if (is_first) {
            waiting = vote(affordable);
            row.effort += LANES + SCREEN_EFFORT * __popc(waiting);
        }
        for (unsigned passing = vote(affordable && passes_screen(row, move));; passing &= passing - 1) {
            if (!passing) return route_cost;
            int step = lowest_bit(passing);
            Move chosen = move_from_lane(move, step);
            row.effort += REPAIR_EFFORT;
            if (try_move(row, chosen)) {
                apply_move(row, chain.legs, chosen);
                route_cost += from_lane(cost, step);
                waiting &= ALL_LANES << step << 1;
                break;
            }
        }
    }
    return route_cost;
}

// Whether no row is left to begin, and another is still busy.
INLINE bool would_wait(const AnnealJob& job, const AnnealParams& params) {
    int rows = params.routes * params.windows * params.copies;
    return vote(lane() == 0 && atomicAdd(job.tally + BEGUN, 0) >= rows && atomicAdd(job.tally + BUSY, 0) > 0);
}

INLINE void anneal(const AnnealJob& job, const AnnealParams& params, int index, int* scratch) {
    int width = params.draft_width;
    long long stream = row_stream(job.seed, params.generation, index);
    Row row = lay_out_row(scratch, job.truck, width, ANNEAL_QUEUE, ANNEAL_LOG, job.legs.symmetric);
    Chain chain{job.legs, job.near + (long long)index * width * NEAR, job.temperature_scale, params.temperature, stream};
    open_window(job, params, index, row, chain.near, draw(stream, -2));
    long long cost = measure_route(row, chain.legs), record = params.keeps_records ? job.elite.costs[0] : 0;
    int due = min((long long)params.effort * (row.length - 2), (long long)params.most_effort), batch = 0;
    int first_focus = below(stream, 0, 20, row.length - 2);
    bool is_busy = due > 0;
    write_once([&] { atomicAdd(job.tally + BUSY, (int)is_busy), atomicAdd(job.tally + BEGUN, 1); });
    while (is_busy || (row.effort < params.patience * due && would_wait(job, params))) {
        row.focus = (first_focus + batch / BATCHES_PER_FOCUS) % (row.length - 2);
        // Whichever visit stands for a station is the one that moves aim at, so they take turns.
        int visit = visit_at(row, 1 + below(draw(stream, -3 - batch), 0, 20, row.length - 2));
        if (row.sibling[visit] != visit) write_once([&] { row.representative[row.station[visit]] = visit; });
        cost = run_batch(row, chain, job.operators[batch % job.operator_count], (long long)batch * LANES, cost);
        ++batch;
        if (cost < record) write_route(row, job.records, index, width, record = cost);
        if (is_busy && row.effort >= due) {
            is_busy = false;
            write_once([&] { atomicAdd(job.tally + BUSY, -1); });
        }
    }
    write_route(row, job.drafts, index, width, cost);
    write_once([&] { job.steps[index] += batch * LANES; });
}
