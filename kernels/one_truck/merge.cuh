// Choosing a draft for each region so that together they still form one route. A row is one district.
//
// Any choice has feasible loads, since terminals keep theirs. But a draft may pair its terminals in a new way, and two
// such drafts, each sound alone, can split the route into subtours. So each region in turn takes its cheapest draft
// that leaves the district in one path, and stays as it was if there is none.
// Lane k looks after a draft's k-th terminal.
#include "one_truck/partition.cuh"

constexpr int ATTEMPTS = 2;  // what other regions have changed meanwhile may admit a draft that was refused

// The pieces of a district, as the drafts chosen so far pair their terminals. Tags count from `first_tag`.
struct Pairing {
    int first_tag;
    int last_tag;  // where the path from tag 1 must end
    int* partner;  // by tag: the piece's other terminal
    int* legs;     // by tag: the piece's number of legs
};

// The tag's cell in the merger's `destinations`. Per lane.
INLINE int destination_of(const AnnealParams& params, int route, int tag) {
    return route * (2 * params.regions * params.pieces + 1) + tag;
}

// For one cell of the drafts' terminals. Returns whether it has a new partner. Per lane.
INLINE bool pair_terminal(const Terminals& terminals, const Pairing& pairing, int cell) {
    int tag = terminals.tags[cell] - pairing.first_tag, other = terminals.tags[cell ^ 1] - pairing.first_tag;
    int legs = abs(terminals.positions[cell] - terminals.positions[cell ^ 1]);
    if (tag < 0) return false;
    bool is_new = pairing.partner[tag] != other;
    pairing.partner[tag] = other, pairing.legs[tag] = legs;
    return is_new;
}

// Returns whether any terminal has a new partner.
INLINE bool adopt(const AnnealJob& job, const AnnealParams& params, const Pairing& pairing, int draft) {
    bool is_new = false;
    write_together([&] {
        int cells = 2 * params.pieces;
        if (lane() < cells) is_new = pair_terminal(job.terminals, pairing, cells * draft + lane());
    });
    return vote(is_new);
}

// Those in subtours are left out.
INLINE int pieces_on_path(const Pairing& pairing) {
    int count = 1;
    for (int tag = pairing.partner[1]; tag != pairing.last_tag; tag = pairing.partner[tag ^ 1]) ++count;
    return count;
}

// Copies are ranked by a key that holds the cost, and the copy in its low bits. The least key above `after`.
INLINE long long next_cheapest(const AnnealJob& job, const AnnealParams& params, int region, long long after) {
    long long best = 1ll << 62;
    for (int copy = lane(); copy < params.copies; copy += LANES) {
        long long key = (job.drafts.costs[draft_of(params, region, copy)] << COPY_BITS) + copy;
        if (key > after) best = min(best, key);
    }
    return warp_min(best);
}

INLINE int choose_draft(const AnnealJob& job, const AnnealParams& params, const Pairing& pairing, int region,
                        int piece_count) {
    int original = draft_of(params, region, params.copies);
    long long key = -1;
    for (int tried = 0; tried < params.copies; ++tried) {
        key = next_cheapest(job, params, region, key);
        int draft = draft_of(params, region, key & ((1 << COPY_BITS) - 1));
        if (!adopt(job, params, pairing, draft) || pieces_on_path(pairing) == piece_count) return draft;
        adopt(job, params, pairing, original);
    }
    return original;
}

INLINE void merge(const AnnealJob& job, const AnnealParams& params, int index, int* scratch) {
    int route = index / params.districts, district = index % params.districts, cells = 2 * params.pieces;
    int first = first_region(params, district), count = first_region(params, district + 1) - first;
    int tags = cells * count;
    Pairing pairing{cells * first, tags, scratch, scratch + tags + 1};
    int* chosen = scratch + 2 * (tags + 1);  // by region of the district
    first += route * params.regions;
    write_each(0, tags, [&](int cell) {
        int original = draft_of(params, first + cell / cells, params.copies);
        pair_terminal(job.terminals, pairing, cells * original + cell % cells);
        if (cell % cells == 0) chosen[cell / cells] = original;
    });
    int piece_count = pieces_on_path(pairing);
    for (int attempt = 0; attempt < ATTEMPTS; ++attempt)
        for (int region = 0; region < count; ++region) {
            if (chosen[region] != draft_of(params, first + region, params.copies)) continue;
            int draft = choose_draft(job, params, pairing, first + region, piece_count);
            write_once([&] { chosen[region] = draft; });
        }
    long long cost = 0;
    write_each(0, count, [&](int region) {
        job.merger.chosen[first + region] = chosen[region];
        cost += job.drafts.costs[chosen[region]];
    });
    cost = warp_sum(cost);
    write_once([&] {
        int* destinations = job.merger.destinations + destination_of(params, route, pairing.first_tag);
        int tag = 1, position = 0;
        for (int piece = 0; piece < piece_count; ++piece) {
            int other = pairing.partner[tag], legs = pairing.legs[tag];
            destinations[tag] = position, destinations[other] = position + legs;
            tag = other ^ 1, position += legs;
        }
        job.merger.legs[index] = position, job.merger.costs[index] = cost;
    });
}
