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
    for (int index = lane(); index < count; index += LANES)
        if (distances[index] < least) least = distances[index], best = index;
    return warp_min(least == warp_min(least) ? best : count);
}

// Each region in turn takes a random free piece, and the free ones nearest to it, going by their middle visits.
INLINE void partition(const AnnealJob& job, const AnnealParams& params, int index, int* scratch) {
    int route = index / params.districts, district = index % params.districts;
    int first = first_region(params, district), stop = first_region(params, district + 1);
    int count = (stop - first) * params.pieces, length = job.population.lengths[route];
    int *free = scratch, *middles = scratch + count, *distances = scratch + 2 * count;
    write_each(0, count, [&](int cell) {
        int piece = free[cell] = first * params.pieces + cell;
        int middle = (cut_position(params, length, piece) + cut_position(params, length, piece + 1)) >> 1;
        middles[cell] = job.population.nodes[(long long)route * job.width + middle];
    });
    const Legs legs = job.legs;
    long long stream = draw(row_stream(job.seed, params.round, -1 - index), -1);
    for (int region = route * params.regions + first; region < route * params.regions + stop; ++region) {
        int centre = middles[below(draw(stream, region), 0, 30, count)];
        write_each(0, count, [&](int cell) { distances[cell] = leg_cost(legs, centre, middles[cell]); });
        int mine = 0x7fffffff, rank = 0;  // lane k keeps the k-th piece taken
        for (int taken = 0; taken < params.pieces; ++taken) {
            int cell = nearest_of(distances, count), piece = free[cell], lower = __popc(vote(mine < piece));
            if (lane() == taken) mine = piece, rank = lower;
            rank += mine > piece;
            --count;
            write_once([&] {
                free[cell] = free[count], middles[cell] = middles[count], distances[cell] = distances[count];
            });
        }
        if (lane() < params.pieces) job.partition.pieces[region * params.pieces + rank] = mine;
        if (lane() == 0) job.partition.districts[region] = district;
    }
}
