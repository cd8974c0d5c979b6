// P-SMSBR's elitism and roulette.
//
// Parents are sorted once, and each one's children counted. Listing those by rank leaves them sorted too.
#include "paper/rows.cuh"
#include "common/randomness.cuh"

// Calls `write(index, sum of the values before it, its own value)` for each index below `count`.
template <class Value, class Write> INLINE void with_running_totals(int count, Value value, Write write) {
    long long total = 0;
    for (int start = 0; start < count; start += LANES) {
        int index = start + lane();
        long long own = index < count ? value(index) : 0;
        total += running_sum(own);
        if (index < count) write(index, total - own, own);
        total = from_lane(total, LANES - 1);
    }
    __syncwarp();
}

INLINE void sort_by_digit(const PaperJob& job, const int* source, int* target, int shift, int* starts) {
    auto digit_at = [&](int index) { return field(job.costs[source[index]], shift, DIGIT_BITS); };
    write_each(0, DIGITS, [&](int digit) { starts[digit] = 0; });
    write_each(0, job.size, [&](int index) { atomicAdd(starts + digit_at(index), 1); });
    with_running_totals(
        DIGITS, [&](int digit) { return starts[digit]; }, [&](int digit, int before, int) { starts[digit] = before; });
    for (int start = 0; start < job.size; start += LANES) {
        int index = start + lane(), digit = index < job.size ? digit_at(index) : -1;
        unsigned same = __match_any_sync(ALL_LANES, digit);
        if (digit >= 0) target[starts[digit] + votes_before_mine(same)] = source[index];
        write_together([&] {
            if (digit >= 0 && lowest_bit(same) == lane()) starts[digit] += __popc(same);
        });
    }
}

// A generation's rows from the cheapest on, equals in their own order: a radix sort.
INLINE const int* ranked(const PaperJob& job, int first, int* scratch) {
    int *ranking = job.ranking, *spare = job.ranking + job.size;
    long long differing = 0;
    write_each(0, job.size, [&](int index) {
        ranking[index] = first + index;
        differing |= job.costs[first + index] ^ job.costs[first];
    });
    for (int shift = 0; vote(differing >> shift); shift += DIGIT_BITS) {
        sort_by_digit(job, ranking, spare, shift, scratch);
        int* sorted = spare;
        spare = ranking, ranking = sorted;
    }
    return ranking;
}

// 1 / cost, in units that give the cheapest route 2**FITNESS_BITS. Per lane.
INLINE long long fitness(long long cost, long long cheapest) {
    while (cheapest >> FITNESS_BITS) cost >>= 1, cheapest >>= 1;
    return (max(cheapest, 1ll) << FITNESS_BITS) / max(cost, 1ll);
}

// The rank on whose part of the wheel the ball falls. Per lane.
INLINE int spin(const PaperJob& job, long long bits) {
    long long ball = bits % job.wheel[job.size - 1];
    int rank = 0;
    for (int count = job.size; count > 1; count -= count / 2)
        if (job.wheel[rank + count / 2 - 1] <= ball) rank += count / 2;
    return rank;
}

INLINE void count_children(const PaperJob& job, const int* ranking, long long stream) {
    with_running_totals(
        job.size, [&](int rank) { return fitness(job.costs[ranking[rank]], job.costs[ranking[0]]); },
        [&](int rank, long long before, long long own) {
            job.wheel[rank] = before + own, job.children[rank] = rank < job.elite;
        });
    write_each(0, job.size - job.elite, [&](int turn) { atomicAdd(job.children + spin(job, draw(stream, turn)), 1); });
}

INLINE void list_parents(const PaperJob& job, const int* ranking) {
    with_running_totals(
        job.size, [&](int rank) { return job.children[rank]; },
        [&](int rank, int listed, int children) {
            for (int child = 0; child < children; ++child) job.parents[listed + child] = ranking[rank];
        });
}

INLINE void keep_best(const PaperJob& job, int first, int cheapest) {
    int best = 2 * job.size, longest = 0;
    if (job.costs[cheapest] < job.costs[best]) copy_route(job, cheapest, best);
    for (int index = first + lane(); index < first + job.size; index += LANES)
        longest = max(longest, job.lengths[index]);
    longest = -warp_min(-longest);
    write_once([&] { job.status[0] = job.costs[best], job.status[1] = longest; });
}

INLINE void choose_parents(const PaperJob& job, const PaperParams& params, int, int* scratch) {
    const int* ranking = ranked(job, params.first, scratch);
    keep_best(job, params.first, ranking[0]);
    count_children(job, ranking, row_stream(job.seed, params.generation, -1));
    list_parents(job, ranking);
}
