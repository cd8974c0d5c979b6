// Choosing a draft for each region so that together they still form one route. A row is one district.
//
// Any choice has feasible loads, since terminals keep theirs. But a draft may pair its terminals in a new way, and two
// such drafts, each sound alone, can split the route into subtours. So the regions queue up, each offering its cheapest
// draft. As many offers are taken from the front as leave one path. The region that comes next is what breaks the path:
// it goes to the back with its next draft. Its last offer is to stay as it was, which always succeeds.
// Each lane tries a different number of offers.
#include "one_truck/partition.cuh"

// How the terminals of a district pair up into pieces. The arrays are by tag, counted from `first_tag`.
struct Pairing {
    int first_tag;
    int last_tag;   // where the path from tag 1 must end
    int* original;  // the piece's other terminal, before the round
    int* offered;   // and in the draft that its region offers
    int* leg_count; // of that piece of the draft
    int* turn;      // when that offer joined the queue
};

// The tag's cell in the merger's `destinations`. Per lane.
INLINE int destination_of(const AnnealParams& params, int route, int tag) {
    return route * (2 * params.regions * params.pieces + 1) + tag;
}

// The region's draft that follows `after` by cost, or the first if that is -1. The last is the region as it was.
// Per lane.
INLINE int next_cheapest(const AnnealJob& job, const AnnealParams& params, int region, int after) {
    int original = draft_of(params, region, params.copies), best = original;
    long long passed = after >= 0 ? job.drafts.costs[after] : -1, least = 1ll << 62;
    for (int draft = draft_of(params, region, 0); draft < original; ++draft) {
        long long cost = job.drafts.costs[draft];
        if (cost < least && (cost > passed || (cost == passed && draft > after))) best = draft, least = cost;
    }
    return best;
}

// Per lane.
INLINE void offer(const AnnealJob& job, const AnnealParams& params, const Pairing& pairing, int* partners, int draft,
                  int turn) {
    const int *tags = job.terminals.tags, *positions = job.terminals.positions;
    for (int cell = 2 * params.pieces * draft, stop = cell + 2 * params.pieces; cell < stop; cell += 2) {
        int one = tags[cell] - pairing.first_tag, other = tags[cell + 1] - pairing.first_tag;
        int legs = positions[cell + 1] - positions[cell];
        if (one < 0) return;
        partners[one] = other, partners[other] = one;
        pairing.turn[one] = pairing.turn[other] = turn;
        pairing.leg_count[one] = pairing.leg_count[other] = legs;
    }
}

// If the offers of the first `turns` turns are taken. Pieces in subtours are left out. Per lane.
INLINE int pieces_on_path(const Pairing& pairing, int turns) {
    int count = 0;
    for (int tag = 0; tag != pairing.last_tag; ++count) {  // tag 0 is across the cut from tag 1
        int offered = pairing.offered[tag ^ 1], original = pairing.original[tag ^ 1];
        tag = pairing.turn[tag ^ 1] < turns ? offered : original;
    }
    return count;
}

// The most of the next `waiting` offers that, taken together, leave one path.
INLINE int longest_prefix(const Pairing& pairing, int settled, int waiting, int piece_count) {
    return highest_bit(vote(lane() < waiting && pieces_on_path(pairing, settled + lane() + 1) == piece_count)) + 1;
}

INLINE void merge(const AnnealJob& job, const AnnealParams& params, int index, int* scratch) {
    int route = index / params.districts, district = index % params.districts;
    int first = first_region(params, district), count = first_region(params, district + 1) - first;
    int tags = 2 * params.pieces * count + 1;
    Pairing pairing{2 * params.pieces * first, tags - 1,
                    scratch, scratch + tags, scratch + 2 * tags, scratch + 3 * tags};
    int* queue = scratch + 4 * tags;  // a ring of regions, by turn
    int* chosen = job.merger.chosen;
    first += route * params.regions;
    write_each(0, count, [&](int turn) {
        int region = queue[turn] = first + turn, draft = chosen[region] = next_cheapest(job, params, region, -1);
        offer(job, params, pairing, pairing.original, draft_of(params, region, params.copies), turn);
        offer(job, params, pairing, pairing.offered, draft, turn);
    });
    int piece_count = pieces_on_path(pairing, 0);
    for (int settled = 0, turns = count; settled < turns;) {
        int waiting = min(turns - settled, LANES), taken = longest_prefix(pairing, settled, waiting, piece_count);
        settled += taken;
        if (taken == waiting) continue;
        write_once([&] {
            int region = queue[turns % count] = queue[settled % count];
            int draft = chosen[region] = next_cheapest(job, params, region, chosen[region]);
            offer(job, params, pairing, pairing.offered, draft, turns);
        });
        ++settled, ++turns;
    }
    long long cost = 0;
    for (int region = first + lane(); region < first + count; region += LANES) cost += job.drafts.costs[chosen[region]];
    cost = warp_sum(cost);
    write_once([&] {
        int* destinations = job.merger.destinations + destination_of(params, route, pairing.first_tag);
        int tag = 1, position = 0;
        for (int piece = 0; piece < piece_count; ++piece) {
            int other = pairing.offered[tag], legs = pairing.leg_count[tag];
            destinations[tag] = position, destinations[other] = position + legs;
            tag = other ^ 1, position += legs;
        }
        job.merger.legs[index] = position, job.merger.costs[index] = cost;
    });
}
