// Cutting a route into pieces, and grouping those that lie near each other into regions. A row is one district.
//
// A truck passes through a busy area many times, so a visit's neighbours on the map are mostly far off along the route.
// A region brings several passes into one small row.
#include "common/randomness.cuh"
#include "common/travel.cuh"
#include "gpu_psmsbr.search.one_truck.constants"
#include "gpu_psmsbr.search.one_truck.job"

// Where part `index` of `total` begins. `offset` moves all inner boundaries by up to half a part, either way. Per lane.
INLINE int boundary(long long index, long long parts, int total, int offset) {
    long long moved = (index << OFFSET_BITS) + offset - (1 << (OFFSET_BITS - 1));
    return index == 0 ? 0 : index == parts ? total : moved * total / (parts << OFFSET_BITS);
}

INLINE int first_region(const AnnealParams& params, int district) {
    return boundary(district, params.districts, params.regions, params.district_offset);
}

// Piece p of a route of `length` visits runs from cut p to cut p + 1. Per lane.
INLINE int cut_position(const AnnealParams& params, int length, int cut) {
    return boundary(cut, params.regions * params.pieces, length - 1, params.piece_offset);
}

// `region` counts through all routes. The copy numbered `params.copies` is the region as it was. Per lane.
INLINE int draft_of(const AnnealParams& params, int region, int copy) { return region * (params.copies + 1) + copy; }

// The first among equals.
INLINE int nearest_of(const int* distances, int count) {
    int least = 0x7fffffff, best = count;
#pragma unroll 1
    for (int index = lane(); index < count; index += LANES)
        if (distances[index] < least) least = distances[index], best = index;
    return warp_min(least == warp_min(least) ? best : count);
}

// From each sampled node of one piece to the nearest of the other's, summed. `samples` is even. Per lane.
INLINE int piece_distance(const Legs& legs, const int* one, const int* other, int samples) {
    int total = 0;
#pragma unroll 1
    for (int origin = 0; origin < samples; origin += 2) {
        int least[2] = {LONGEST_LEG, LONGEST_LEG};
#pragma unroll 1
        for (int destination = 0; destination < samples; destination += 2)
            for (int pair = 0; pair < 4; ++pair) {  // four reads in flight at once
                int cost = leg_cost(legs, one[origin + pair / 2], other[destination + pair % 2]);
                least[pair / 2] = min(least[pair / 2], cost);
            }
        total += least[0] + least[1];
    }
    return total;
}

// Each region in turn takes a random free piece, and the free ones nearest to it.
INLINE void partition(const AnnealJob& job, const AnnealParams& params, int index, int* scratch) {
    int route = index / params.districts, district = index % params.districts, samples = params.samples;
    int first = first_region(params, district), stop = first_region(params, district + 1);
    int count = (stop - first) * params.pieces, length = job.population.lengths[route];
    int *free = scratch, *distances = scratch + count;
    int* nodes = scratch + 2 * count;  // by piece of the district: evenly spaced visits' nodes
    write_each(0, count, [&](int cell) {
        int piece = first * params.pieces + (free[cell] = cell);
        int start = cut_position(params, length, piece), end = cut_position(params, length, piece + 1);
        for (int sample = 0; sample < samples; ++sample) {
            int position = start + (end - start) * (2 * sample + 1) / (2 * samples);
            nodes[cell * samples + sample] = job.population.nodes[(long long)route * job.width + position];
        }
    });
    const Legs legs = job.legs;
    long long stream = draw(row_stream(job.seed, params.round, -1 - index), -1);
    for (int region = route * params.regions + first; region < route * params.regions + stop; ++region) {
        const int* centre = nodes + free[below(draw(stream, region), 0, 30, count)] * samples;
        write_each(0, count, [&](int cell) {
            const int* other = nodes + free[cell] * samples;
            // The two calls are the same, but each is compiled with no branch between its reads.
            distances[cell] = legs.tabulated ? piece_distance({legs.nodes, 1, 0, legs.matrix}, centre, other, samples)
                                             : piece_distance({0, 0, 0, nullptr, legs.points}, centre, other, samples);
        });
        int mine = 0x7fffffff, rank = 0;  // lane k keeps the k-th piece taken
        for (int taken = 0; taken < params.pieces; ++taken) {
            int cell = nearest_of(distances, count), piece = first * params.pieces + free[cell];
            int lower = __popc(vote(mine < piece));
            if (lane() == taken) mine = piece, rank = lower;
            rank += mine > piece;
            --count;
            write_once([&] { free[cell] = free[count], distances[cell] = distances[count]; });
        }
        if (lane() < params.pieces) job.partition.pieces[region * params.pieces + rank] = mine;
        if (lane() == 0) job.partition.districts[region] = district;
    }
}
