// From a generation's drafts to the next population, and its elite.
#include "gpu_psmsbr.search.one_truck.job"
#include "common/randomness.cuh"

// The first among equals.
INLINE int cheapest(const long long* costs, int first, int count) {
    constexpr long long NEVER = 0x7fffffffffffffffll;
    long long least = NEVER;
    int best = first + count;
    for (int index = first + lane(); index < first + count; index += LANES)
        if (costs[index] < least) least = costs[index], best = index;
    return warp_min(least == warp_min(least) ? best : first + count);
}

INLINE void copy_visits(const RouteMatrix& source, long long first, const RouteMatrix& target, long long to, int count) {
    write_each(0, count, [&](int offset) {
        target.nodes[to + offset] = source.nodes[first + offset];
        target.loads[to + offset] = source.loads[first + offset];
        target.stocks[to + offset] = source.stocks[first + offset];
    });
}

// The route whose draft this one goes on from: its own, or a cheaper rival's.
INLINE int tournament(const AnnealJob& job, const AnnealParams& params, int route) {
    long long stream = row_stream(job.seed, params.generation, -1 - route);
    int winner = route;
    for (int turn = 0; turn < params.rivals; ++turn) {
        int rival = (route + 1 + below(draw(stream, turn), 0, 30, params.routes - 1)) % params.routes;
        if (job.drafts.costs[rival] < job.drafts.costs[winner]) winner = rival;
    }
    return winner;
}

INLINE void recall_elite(const AnnealJob& job, int route) {
    copy_visits(job.elite, 0, job.population, (long long)route * job.width, job.elite.lengths[0]);
    write_once([&] {
        job.population.lengths[route] = job.elite.lengths[0], job.population.costs[route] = job.elite.costs[0];
    });
}

// Put one window's best copy back. Each window's last visit is the next one's first.
INLINE void stitch(const AnnealJob& job, const AnnealParams& params, int index, int*) {
    if (params.recalls_elite) return recall_elite(job, index);
    int route = index / params.windows, window = index % params.windows;
    int first_window = tournament(job, params, route) * params.windows, position = 0;
    long long cost = 0;
    for (int earlier = 0; earlier < window; ++earlier) {
        int draft = cheapest(job.drafts.costs, (first_window + earlier) * params.copies, params.copies);
        position += job.drafts.lengths[draft] - 1, cost += job.drafts.costs[draft];
    }
    int draft = cheapest(job.drafts.costs, (first_window + window) * params.copies, params.copies);
    int length = job.drafts.lengths[draft], is_last = window == params.windows - 1;
    long long to = (long long)route * job.width + position;
    copy_visits(job.drafts, (long long)draft * params.draft_width, job.population, to, length - 1 + is_last);
    if (is_last) write_once([&] {
        job.population.lengths[route] = position + length;
        job.population.costs[route] = cost + job.drafts.costs[draft];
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
    write_once([&] { job.status[0] = job.elite.costs[0], job.status[1] = longest, job.tally[BEGUN] = 0; });
}
