// One warp runs one row. Unless a function says otherwise, all 32 lanes call it with the same arguments.
#include "gpu_psmsbr.search.common.tables"

#define INLINE __device__ __forceinline__

constexpr unsigned ALL_LANES = 0xffffffffu;

INLINE int lane() { return threadIdx.x; }
INLINE unsigned vote(bool mine) { return __ballot_sync(ALL_LANES, mine); }
INLINE int lowest_bit(unsigned mask) { return __ffs(mask) - 1; }
INLINE int highest_bit(unsigned mask) { return 31 - __clz(mask); }  // -1 if there is none
INLINE unsigned lanes_up_to(int last) { return (2u << last) - 1; }
INLINE int votes_before_mine(unsigned mask) { return __popc(mask & ((1u << lane()) - 1)); }

template <class T> INLINE T from_lane(T value, int source) { return __shfl_sync(ALL_LANES, value, source); }

template <class T> INLINE T warp_sum(T value) {
    for (int gap = LANES / 2; gap; gap /= 2) value += __shfl_xor_sync(ALL_LANES, value, gap);
    return value;
}

template <class T> INLINE T warp_min(T value) {
    for (int gap = LANES / 2; gap; gap /= 2) value = min(value, __shfl_xor_sync(ALL_LANES, value, gap));
    return value;
}

#if __CUDA_ARCH__ >= 800
INLINE int warp_min(int value) { return __reduce_min_sync(ALL_LANES, value); }
#endif

// Over this lane and those before it.
template <class T> INLINE T running_sum(T value) {
    for (int gap = 1; gap < LANES; gap *= 2) {
        T earlier = __shfl_up_sync(ALL_LANES, value, gap);
        if (lane() >= gap) value += earlier;
    }
    return value;
}

INLINE int clamped(int value, int low, int high) { return min(max(value, low), high); }

// The load after each lane's claim, from `load` before the first. Adding and clamping, done twice, is again one
// addition and one clamp, so the lanes can combine their steps as they would sum them.
INLINE int running_load(int load, int claim, int capacity) {
    int added = claim, low = 0, high = capacity;
    for (int gap = 1; gap < LANES; gap *= 2) {
        int earlier_added = __shfl_up_sync(ALL_LANES, added, gap);
        int earlier_low = __shfl_up_sync(ALL_LANES, low, gap), earlier_high = __shfl_up_sync(ALL_LANES, high, gap);
        if (lane() >= gap) {
            int new_low = clamped(earlier_low + added, low, high);
            high = clamped(earlier_high + added, low, high);
            low = new_low;
            added += earlier_added;
        }
    }
    return clamped(load + added, low, high);
}

// Lanes do not move in step. The first barrier lets all finish reading; the second shows them what was written.
template <class Write> INLINE void write_together(Write write) {
    __syncwarp();
    write();
    __syncwarp();
}

template <class Write> INLINE void write_once(Write write) {
    write_together([&] {
        if (lane() == 0) write();
    });
}

template <class Write> INLINE void write_each(int first, int stop, Write write) {
    write_together([&] {
#pragma unroll 1  // unrolled, it spills registers
        for (int index = first + lane(); index < stop; index += LANES) write(index);
    });
}
