// Random numbers as a hash of a counter, so that neither threads nor their order matter.
// Each lane may draw its own.
#include "common/warp.cuh"

// 63 random bits (SplitMix64), which can also serve as a stream of their own.
INLINE long long draw(long long stream, long long counter) {
    unsigned long long bits = stream + (counter + 1ull) * 0x9E3779B97F4A7C15ull;
    bits = (bits ^ (bits >> 30)) * 0xBF58476D1CE4E5B9ull;
    bits = (bits ^ (bits >> 27)) * 0x94D049BB133111EBull;
    return (bits ^ (bits >> 31)) >> 1;
}

INLINE long long row_stream(long long seed, long long generation, int row) {
    return draw(draw(draw(seed, 0), generation), row);
}

// At most 31 bits.
INLINE int field(long long bits, int first, int count) { return (bits >> first) & ((1ll << count) - 1); }

// A number from 0 to below `bound`, made from `count` bits.
INLINE int below(long long bits, int first, int count, int bound) {
    return (long long)field(bits, first, count) * bound >> count;
}

// The greatest rise in cost that this step accepts. It uses the lowest LUCK_BITS bits.
INLINE long long threshold(long long bits, long long temperature) {
    return temperature * LUCK[field(bits, 0, LUCK_BITS)] >> LUCK_SHIFT;
}
