// Simulated annealing on one order of stops, with a price on excess that keeps it at the edge of validity.
// Steps come in batches of one kind of move, so that a warp's lanes take the same branches. A batch ends with its first
// move that may pass, or after LANES steps.
#include "single_visit/operators.cuh"

INLINE int load_order(const SingleVisitJob& job, const SingleRoute& route, const int* order) {
    int end = order[0];
    write_each(0, job.stops, [&](int stop) {
        route.stop[stop] = order[stop];
        route.stop[listed_at(job, stop)] = stop;
        route.position[stop] = 0;
    });
    write_once([&] { route.stop[0] = route.stop[end] = DEPOT_STOP; });
    return end;
}

INLINE void store_order(const SingleRoute& route, int end, int* order) {
    write_each(0, end, [&](int position) { order[position] = position ? route.stop[position] : end; });
}

// Returns the row's best cost from now on.
INLINE long long keep_if_best(const SingleVisitJob& job, const SingleRoute& route, int row, int end, RouteTotals totals,
                              long long best_cost) {
    if (totals.excess || totals.cost >= best_cost) return best_cost;
    store_order(route, end, job.best_orders + (long long)row * job.stops);
    return totals.cost;
}

// It settles where the route is valid half of the time. Until it has first been valid, it rises fast.
INLINE long long adjusted_price(const SingleVisitJob& job, long long best_cost, long long price, int excess) {
    long long change = price >> (best_cost == NO_ROUTE ? HASTY_PRICE_SHIFT : job.price_shift);
    return excess ? min(price + change + 1, job.most_price) : price - change;
}

// The lanes price a batch's steps against the same route, and the first that may pass is tried: the CPU's loop exactly.
INLINE void anneal_single_visits(const SingleVisitJob& job, const SingleVisitRound& params, int row, int* scratch) {
    SingleRoute route = open_route(job, scratch);
    int* order = job.orders + (long long)row * job.stops;
    int end = load_order(job, route, order), prices_set = 0;
    long long price = job.prices[row], temperature = params.temperature;
    long long stream = row_stream(params.seed, params.number, row);
    RouteTotals totals = sum_route(job, route, end);
    long long best_cost = keep_if_best(job, route, row, end, totals, job.best_costs[row]);
    for (int step = 0; step < params.steps;) {
        long long bits = draw(stream, step + lane());
        int kind = __ldg(job.menu + from_lane(field(bits, LUCK_BITS, MENU_BITS), 0));
        if (step >= (prices_set + 1) * STEPS_PER_PRICE) {
            price = adjusted_price(job, best_cost, price, totals.excess);
            temperature -= params.cooling;
            ++prices_set;
        }
        long long budget = threshold(bits, temperature) + price * totals.excess;
        Reordering move = propose(job, route, end, kind, bits >> (LUCK_BITS + MENU_BITS));
        unsigned passing = vote(may_pass(job, route, move, price, budget));
        if (!passing) {
            step += LANES;
            continue;
        }
        int first = lowest_bit(passing);
        step += first + STEPS_PER_MOVE;
        move = shared_reordering(move, first);
        int new_end = reorder(route, end, move);
        RouteTotals changed = sum_route(job, route, new_end);
        if ((changed.cost - totals.cost) * (1 << COST_SHIFT) + price * changed.excess > from_lane(budget, first)) {
            undo_reorder(route, end, move);
            sum_route(job, route, end);
            continue;
        }
        end = new_end;
        totals = changed;
        best_cost = keep_if_best(job, route, row, end, totals, best_cost);
    }
    store_order(route, end, order);
    write_once([&] {
        job.prices[row] = price;
        job.best_costs[row] = best_cost;
    });
}
