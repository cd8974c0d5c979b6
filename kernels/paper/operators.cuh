// P-SMSBR's seven operators: the default search's moves, at uniformly random positions.
//
// The row has MOST_ADDED visits to Addbuff's station waiting past its end. An invalid move must not be priced.
#include "one_truck/operators.cuh"
#include "gpu_psmsbr.search.paper.job"

INLINE int any_of(long long bits, int first, int count) { return first + below(bits, 0, 30, count); }

// Independent of `any_of` on the same bits.
INLINE int another_of(long long bits, int first, int count, int taken) {
    int other = first + below(bits, 30, 30, count - 1);
    return other + (other >= taken);
}

// The stretch that starts at `here` is to follow the visit at `there`.
INLINE Aim aim_behind(int here, int there) { return {here, 1, here - 1, there, 1, there, 0}; }

// A station that is not on the route is visited on both legs.
INLINE Move addbuff(const Row& row, int leg, int other_leg) {
    int station = row.station[row.length];
    Splice splice = visiting(emptied(leg, leg), station);
    if (station < row.length) return one_splice(splice, 0, true);
    return two_splices(splice, visiting(emptied(other_leg, other_leg), station), 0, other_leg < row.length - 1);
}

INLINE Move or_opt(int first, int count, int before) {
    return relocate(aim_behind(first, before - 1), first + count - 1, before - 1);
}

INLINE Move two_opt(int first, int last) { return reverse(first - 1, last); }

INLINE Move swap_two(int first, int last) {
    if (last == first + 1) return two_opt(first, last);
    return exchange(aim_behind(first, last - 1), first, last, 1);
}

// Per lane.
INLINE bool is_suppressible(const Row& row, const Stations& stations, int position) {
    int visit = visit_at(row, position);
    return row.sibling[visit] != visit || stations.bikes[row.node[visit]] == stations.target[row.node[visit]];
}

INLINE Move suppression(const Row& row, const Stations& stations, long long bits) {
    int count = 0;
    for (int start = 1; start < row.length - 1; start += LANES) {
        int position = start + lane();
        bool listed = position < row.length - 1 && is_suppressible(row, stations, position);
        unsigned all_listed = vote(listed);
        if (listed) row.spare[count + votes_before_mine(all_listed)] = position;
        count += __popc(all_listed);
    }
    __syncwarp();
    int position = count ? row.spare[any_of(bits, 0, count)] : 0;
    __syncwarp();  // `reorder` writes to `spare` next
    return one_splice(emptied(position - 1, position), position, count > 0);
}

INLINE Move mutation(const Row& row, const Stations& stations, int operation, long long bits) {
    int visits = row.length - 2;
    if (operation == ADDBUFF) {
        int leg = any_of(bits, 0, visits + 1);
        return addbuff(row, leg, another_of(bits, 0, visits + 1, leg));
    }
    if (operation == SUPPRESSION) return suppression(row, stations, bits);
    if (visits <= (operation <= OR_OPT3 ? operation : 1)) return one_splice(no_splice(), 0, false);
    if (operation <= OR_OPT3) {
        int first = any_of(bits, 1, visits - operation + 1);
        return or_opt(first, operation, another_of(bits, 1, visits + 1, first));
    }
    int one = any_of(bits, 1, visits), other = another_of(bits, 1, visits, one);
    int first = min(one, other), last = max(one, other);
    return operation == TWO_OPT ? two_opt(first, last) : swap_two(first, last);
}
