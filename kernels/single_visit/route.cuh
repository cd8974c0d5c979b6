// A row's order of stops, and the running sums that price a move without walking the whole route.
#include "gpu_psmsbr.search.single_visit.job"
#include "common/warp.cuh"

// The loads with which a part of the route has the least excess, and that excess.
struct Loads {
    int least, most, excess;
};

// The depot is at position 0, and again at the end. `stop` goes on to list all stops, so a move can name any.
// `position` is by stop, and stale for one that is left out. `leaving` is for the route up to each position, and
// `arriving` for the route from there on. `back_cost` sums what each leg costs more in reverse.
struct SingleRoute {
    int *stop, *position, *previous;
    Loads *leaving, *arriving;
    long long* back_cost;
};

struct RouteTotals {
    long long cost;
    int excess;
};

// Up to `running_loads`, each lane may ask for its own.
INLINE SingleRoute open_route(const SingleVisitJob& job, int* scratch) {
    int width = job.stops + 1;
    Loads* loads = (Loads*)(scratch + 6 * width);
    return {scratch + 2 * width, scratch + 4 * width, scratch + 5 * width, loads, loads + width, (long long*)scratch};
}

INLINE int listed_at(const SingleVisitJob& job, int stop) { return job.stops + 1 + stop; }

INLINE bool is_visited(const SingleRoute& route, int end, int stop) {
    return route.position[stop] < end && route.stop[route.position[stop]] == stop;
}

INLINE int cost_between(const SingleVisitJob& job, const SingleRoute& route, int origin, int destination) {
    return __ldg(job.costs + route.stop[origin] * job.stops + route.stop[destination]);
}

INLINE Loads after_take(Loads loads, int lowest, int highest, int capacity) {
    int least = loads.least + lowest, most = loads.most + highest;
    int excess = loads.excess + max(least - capacity, 0) + max(-most, 0);
    return {clamped(least, 0, capacity), clamped(most, 0, capacity), excess};
}

INLINE int joined_excess(Loads before, Loads after) {
    return before.excess + after.excess + max(max(before.least - after.most, after.least - before.most), 0);
}

// `after_take` for each lane's stop in turn, from `loads` before the first.
INLINE Loads running_loads(Loads loads, int lowest, int highest, int capacity) {
    int least = __shfl_up_sync(ALL_LANES, running_load(loads.least, lowest, capacity), 1);
    int most = __shfl_up_sync(ALL_LANES, running_load(loads.most, highest, capacity), 1);
    Loads mine = after_take({lane() ? least : loads.least, lane() ? most : loads.most, 0}, lowest, highest, capacity);
    return {mine.least, mine.most, loads.excess + running_sum(mine.excess)};
}

// Bring all that is kept by position up to date.
INLINE RouteTotals sum_route(const SingleVisitJob& job, const SingleRoute& route, int end) {
    write_once([&] {
        route.leaving[0] = {job.least_first_load, job.most_first_load, 0};
        route.arriving[end] = {0, job.capacity, 0};
        route.back_cost[0] = 0;
    });
    long long cost = 0;
    int least_gain = 0, most_gain = 0;
    for (int first = 1; first < end; first += LANES) {
        int position = min(first + lane(), end - 1), stop = route.stop[position], mirrored = route.stop[end - position];
        int lowest = __ldg(job.lowest_take + stop), highest = __ldg(job.highest_take + stop);
        int lowest_back = -__ldg(job.highest_take + mirrored), highest_back = -__ldg(job.lowest_take + mirrored);
        Loads leaving = running_loads(route.leaving[first - 1], lowest, highest, job.capacity);
        Loads arriving = running_loads(route.arriving[end - first + 1], lowest_back, highest_back, job.capacity);
        long long leg = cost_between(job, route, position - 1, position);
        long long back_cost = running_sum(cost_between(job, route, position, position - 1) - leg);
        back_cost += route.back_cost[first - 1];
        write_together([&] {
            if (first + lane() >= end) return;
            route.leaving[position] = leaving;
            route.arriving[end - position] = arriving;
            route.position[stop] = position;
            route.back_cost[position] = back_cost;
            cost += leg;
            least_gain += lowest;
            most_gain += highest;
        });
    }
    // The intervals forget how the last load depends on the first, which the depot's stock may tie together.
    Loads leaving = route.leaving[end - 1], arriving = route.arriving[1];
    least_gain = max(warp_sum(least_gain), leaving.least - min(arriving.most, job.most_first_load));
    most_gain = min(warp_sum(most_gain), leaving.most - max(arriving.least, job.least_first_load));
    int excess = leaving.excess + max(max(least_gain - job.most_gain, job.least_gain - most_gain), 0);
    return {warp_sum(cost) + cost_between(job, route, end - 1, end), excess};
}
