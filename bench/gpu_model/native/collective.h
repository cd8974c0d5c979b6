// What lanes learn of each other, and of their place in the grid.
#pragma once
#include "warp.h"

inline void read_special_register(Warp& warp, const Instruction& in) {
    Words values = each_lane([&](int lane) -> u32 {
        switch (Special(in.sources[0].index)) {
            case Special::ZERO: return 0;
            case Special::LANE: return lane;
            case Special::BLOCK: return warp.block;
            case Special::LANES_BEFORE: return LANE_BITS[lane] - 1;
        }
        throw Fault{"an unknown special register"};
    });
    for (int word = 0; word < in.type.bits / 32; word++) warp.write(in.result, values, word);
}

inline void make_uniform(Warp& warp, const Instruction& in) {
    warp.write(in.result, in_all_lanes(warp.read_one(in.sources[0])));
}

inline void vote(Warp& warp, const Instruction& in) {
    Mask ayes = warp.test(in.source_predicates[0]) & warp.executing;
    bool all = ayes == warp.executing, holds = in.has(M_ALL) ? all : in.has(M_ANY) ? ayes != 0 : all || !ayes;
    warp.write(in.result, in_all_lanes(ayes));
    warp.set(in.result_predicates[0], holds ? ALL_LANES : 0);
}

inline void match(Warp& warp, const Instruction& in) {
    Words low = warp.read(in.sources[0]), high = in.type.bits == 64 ? warp.read(in.sources[0], 1) : Words{};
    Words alike = each_lane([&](int mine) {
        return warp.executing &
               lanes_where([&](int lane) { return (low[lane] == low[mine]) & (high[lane] == high[mine]); });
    });
    if (in.has(M_ANY)) return warp.write(in.result, alike);
    bool all = alike[__builtin_ctz(warp.executing)] == warp.executing;
    warp.write(in.result, in_all_lanes(all ? warp.executing : 0));
    warp.set(in.result_predicates[0], all ? ALL_LANES : 0);
}

// The third source holds a segment's last lane (its first, for UP), and above that the bits that number the segments.
inline void shuffle(Warp& warp, const Instruction& in) {
    Words values = warp.read(in.sources[0]), b = warp.read(in.sources[1]), c = warp.read(in.sources[2]);
    bool up = in.has(M_UP), down = in.has(M_DOWN), butterfly = in.has(M_BFLY);
    PerLane<i32> sources, limits;
    for (int lane = 0; lane < LANES; lane++) {
        int step = b[lane] & 31, segment = c[lane] >> 8 & 31;
        sources[lane] = up          ? lane - step
                        : down      ? lane + step
                        : butterfly ? lane ^ step
                                    : (lane & segment) | (step & ~segment);
        limits[lane] = (lane & segment) | (c[lane] & 31 & ~segment);
    }
    Mask within =
        lanes_where([&](int lane) { return up ? sources[lane] >= limits[lane] : sources[lane] <= limits[lane]; });
    warp.write(in.result, each_lane([&](int lane) { return values[has_lane(within, lane) ? sources[lane] : lane]; }));
    warp.set(in.result_predicates[0], within);
}

// Of a reduction or an atomic. With no modifier it is AND.
inline u64 combined(const Instruction& in, u64 a, u64 b) {
    if (in.has(M_ADD | M_SUM)) return a + b;
    if (!in.has(M_MIN | M_MAX)) return in.has(M_OR) ? a | b : in.has(M_XOR) ? a ^ b : a & b;
    bool less = in.type.is_signed ? i64(extended(a, in.type)) < i64(extended(b, in.type)) : a < b;
    return less == in.has(M_MIN) ? a : b;
}

inline void reduce(Warp& warp, const Instruction& in) {
    Words values = warp.read(in.sources[0]);
    u32 total = warp.read_one(in.sources[0]);
    for_lanes(warp.executing & (warp.executing - 1), [&](int lane) { total = combined(in, total, values[lane]); });
    warp.write(in.result, in_all_lanes(total));
}
