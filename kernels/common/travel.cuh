// The cost of a leg.
// Each lane may ask for its own.
#include "gpu_psmsbr.search.common.city"
#include "common/warp.cuh"

INLINE int leg_cost(const Legs& legs, int origin, int destination) {
    if (legs.tabulated) return __ldg(legs.matrix + (long long)origin * legs.nodes + destination);
    long long square = 0;
    for (int axis = 0; axis < 3; ++axis) {
        int gap = __ldg(legs.points + 3 * origin + axis) - __ldg(legs.points + 3 * destination + axis);
        square += (long long)gap * gap;
    }
    // Most GPUs are slow at doubles. Single precision is within 1 of the whole root, which integers then settle.
    int root = (int)sqrtf((float)square);
    return root - ((long long)root * root > square) + ((long long)(root + 1) * (root + 1) <= square);
}
