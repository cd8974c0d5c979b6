// From a round's chosen drafts to the next population, and its elite.
#include "one_truck/merge.cuh"

// The first among equals.
INLINE int cheapest(const long long* costs, int first, int count) {
    constexpr long long NEVER = 0x7fffffffffffffffll;
    long long least = NEVER;
    int best = first + count;
    for (int index = first + lane(); index < first + count; index += LANES)
        if (costs[index] < least) least = costs[index], best = index;
    return warp_min(least == warp_min(least) ? best : first + count);
}

INLINE void copy_visits(const RouteMatrix& source, long long first, const RouteMatrix& target, long long to,
                        int count) {
    write_each(0, count, [&](int offset) {
        target.nodes[to + offset] = source.nodes[first + offset];
        target.loads[to + offset] = source.loads[first + offset];
    });
}

template <class T> INLINE T total(const T* values, int first, int count) {
    T result = 0;
    for (int index = first + lane(); index < first + count; index += LANES) result += values[index];
    return warp_sum(result);
}

INLINE long long merged_cost(const AnnealJob& job, const AnnealParams& params, int route) {
    return total(job.merger.costs, route * params.districts, params.districts);
}

// The route whose drafts this one goes on from: its own, or a cheaper rival's.
INLINE int tournament(const AnnealJob& job, const AnnealParams& params, int route) {
    long long stream = row_stream(job.seed, params.round, -1 - route);
    int winner = route;
    for (int turn = 0; turn < params.rivals; ++turn) {
        int rival = (route + 1 + below(draw(stream, turn), 0, 30, params.routes - 1)) % params.routes;
        long long cost = merged_cost(job, params, rival);
        if (cost < merged_cost(job, params, winner)) winner = rival;
    }
    return winner;
}

INLINE void recall_elite(const AnnealJob& job, int route) {
    copy_visits(job.elite, 0, job.population, (long long)route * job.width, job.elite.lengths[0]);
    write_once([&] {
        job.population.lengths[route] = job.elite.lengths[0], job.population.costs[route] = job.elite.costs[0];
    });
}

// From the drafts' cell `source` on, to the population's cells from `start` to `end`, which may run backwards.
// The visit that the truck reaches last is left to the next piece, which knows the load after it.
INLINE void copy_piece(const AnnealJob& job, long long source, long long start, long long end) {
    int turned = end < start;
    write_each(0, turned ? start - end : end - start, [&](int leg) {
        long long cell = turned ? start - 1 - leg : start + leg;
        int load = job.drafts.loads[source + leg];
        job.population.nodes[cell] = job.drafts.nodes[source + leg + turned];
        job.population.loads[cell] = turned ? job.truck - load : load;
    });
}

// Put the pieces of one region's chosen draft where the merger has them.
INLINE void stitch(const AnnealJob& job, const AnnealParams& params, int index, int*) {
    int route = index / params.regions, region = index % params.regions;
    if (params.recalls_elite) {
        if (region == 0) recall_elite(job, route);
        return;
    }
    int winner = tournament(job, params, route), draft = job.merger.chosen[winner * params.regions + region];
    int district = job.partition.districts[winner * params.regions + region];
    long long row_start = (long long)route * job.width;
    long long first = row_start + total(job.merger.legs, winner * params.districts, district);
    for (int cell = 2 * params.pieces * draft; cell < 2 * params.pieces * (draft + 1); cell += 2) {
        if (job.terminals.tags[cell] < 0) break;
        int start = job.merger.destinations[destination_of(params, winner, job.terminals.tags[cell])];
        int end = job.merger.destinations[destination_of(params, winner, job.terminals.tags[cell + 1])];
        long long source = (long long)draft * params.draft_width + job.terminals.positions[cell];
        copy_piece(job, source, first + start, first + end);
    }
    if (region > 0) return;
    int legs = total(job.merger.legs, winner * params.districts, params.districts);
    long long cost = merged_cost(job, params, winner);
    write_once([&] {
        job.population.nodes[row_start + legs] = job.elite.nodes[0], job.population.loads[row_start + legs] = 0;
        job.population.lengths[route] = legs + 1, job.population.costs[route] = cost;
    });
}

INLINE void keep_elite(const AnnealJob& job, const AnnealParams& params, int, int*) {
    const RouteMatrix& source = params.keeps_records ? job.records : job.population;
    int best = cheapest(source.costs, 0, params.routes);
    if (source.costs[best] < job.elite.costs[0]) {
        long long first = (long long)best * (params.keeps_records ? params.draft_width : job.width);
        copy_visits(source, first, job.elite, 0, source.lengths[best]);
        write_once([&] { job.elite.lengths[0] = source.lengths[best], job.elite.costs[0] = source.costs[best]; });
    }
    int longest = 0;
    for (int route = lane(); route < params.routes; route += LANES)
        longest = max(longest, job.population.lengths[route]);
    longest = -warp_min(-longest);
    write_once([&] { job.status[0] = job.elite.costs[0], job.status[1] = longest; });
}
