// Integer arithmetic. Sums wider than 32 bits pass their carries through predicates.
#pragma once
#include "warp.h"

// `-x` is added as `~x + 1`, so that carries come out right. This is the `~x`.
INLINE Words addend(const Warp& warp, const Operand& operand, int word = 0) {
    Words values = warp.read(operand, word);
    u32 flip = operand.negated || operand.inverted ? ~0u : 0;
    return each_lane([&](int lane) { return values[lane] ^ flip; });
}

INLINE Words carries_in(const Warp& warp, const Instruction& in, u32 negations) {
    Mask first = warp.test(in.source_predicates[0]), second = warp.test(in.source_predicates[1]);
    return each_lane([&](int lane) { return negations + has_lane(first, lane) + has_lane(second, lane); });
}

INLINE void write_sum(Warp& warp, const Instruction& in, const Words& a, const Words& b, const Words& c,
                      u32 negations) {
    Words carried = in.has(M_X) ? carries_in(warp, in, negations) : in_all_lanes(negations);
    if (in.result_predicates[0].kind != Kind::ABSENT) {
        Words over = each_lane([&](int lane) { return (u64(a[lane]) + b[lane] + c[lane] + carried[lane]) >> 32; });
        warp.set(in.result_predicates[0], lanes_where([&](int lane) { return over[lane] >= 1; }));
        warp.set(in.result_predicates[1], lanes_where([&](int lane) { return over[lane] >= 2; }));
    }
    warp.write(in.result, each_lane([&](int lane) { return a[lane] + b[lane] + c[lane] + carried[lane]; }));
}

inline void add_three(Warp& warp, const Instruction& in) {
    const auto& [a, b, c, _] = in.sources;
    write_sum(warp, in, addend(warp, a), addend(warp, b), addend(warp, c), a.negated + b.negated + c.negated);
}

// With HI, what is added is the upper half of a shifted 64-bit value.
inline void shift_and_add(Warp& warp, const Instruction& in) {
    bool has_upper = in.has(M_HI) && !in.has(M_SX32);
    const Operand &a = in.sources[0], &b = in.sources[1];
    int shift = in.sources[has_upper ? 3 : 2].value;
    Words lower = addend(warp, a), shifted;
    u32 flip = a.negated || a.inverted ? ~0u : 0;
    if (in.has(M_HI)) {
        Words upper =
            has_upper ? warp.read(in.sources[2]) : each_lane([&](int lane) { return i32(lower[lane] ^ flip) >> 31; });
        shifted = each_lane([&](int lane) { return (upper[lane] ^ flip) << shift | lower[lane] >> 1 >> (31 - shift); });
    } else {
        shifted = each_lane([&](int lane) { return ((lower[lane] ^ flip) << shift) ^ flip; });
    }
    write_sum(warp, in, shifted, addend(warp, b), Words{}, a.negated + b.negated);
}

inline void multiply_add_long(Warp& warp, const Instruction& in, const Words& a, const Words& b) {
    const Operand& c = in.sources[2];
    Words low = addend(warp, c), high = addend(warp, c, 1), carried = carries_in(warp, in, c.negated);
    Longs products = in.type.is_signed ? each_lane<u64>([&](int lane) { return i64(i32(a[lane])) * i32(b[lane]); })
                                       : each_lane<u64>([&](int lane) { return u64(a[lane]) * b[lane]; });
    Longs sums =
        each_lane<u64>([&](int lane) { return products[lane] + (u64(high[lane]) << 32 | low[lane]) + carried[lane]; });
    if (in.result_predicates[0].kind != Kind::ABSENT) {
        auto overflows = [&](int lane) {
            return sums[lane] < products[lane] || (sums[lane] == products[lane] && carried[lane]);
        };
        warp.set(in.result_predicates[0], lanes_where(overflows));
    }
    if (in.has(M_WIDE)) warp.write_long(in.result, sums);
    else warp.write(in.result, each_lane([&](int lane) { return sums[lane] >> 32; }));
}

inline void multiply_add(Warp& warp, const Instruction& in) {
    const auto& [first, second, c, _] = in.sources;
    if (first.negated || first.inverted || second.negated || second.inverted)
        throw Fault{"a negated factor is not implemented"};
    Words a = warp.read(first), b = warp.read(second);
    if (in.has(M_WIDE | M_HI)) return multiply_add_long(warp, in, a, b);
    write_sum(warp, in, each_lane([&](int lane) { return a[lane] * b[lane]; }), addend(warp, c), Words{}, c.negated);
}

INLINE Mask lanes_less(const Words& a, const Words& b, Type type) {
    u32 bias = type.is_signed ? 0 : 1u << 31;
    return lanes_where([&](int lane) { return i32(a[lane] ^ bias) < i32(b[lane] ^ bias); });
}

// With EX these are upper halves: where they are equal, the lower halves' outcome stands.
inline void compare(Warp& warp, const Instruction& in) {
    Words a = warp.read(in.sources[0]), b = warp.read(in.sources[1]);
    Mask less = lanes_less(a, b, in.type), equal = lanes_where([&](int lane) { return a[lane] == b[lane]; });
    Mask holds = (in.comparison & LESS ? less : 0) | (in.comparison & GREATER ? ~(less | equal) : 0);
    Mask if_equal = in.has(M_EX) ? warp.test(in.source_predicates[1]) : in.comparison & EQUAL ? ALL_LANES : 0;
    set_joined(warp, in, holds | (equal & if_equal));
}

INLINE Words chosen(Mask takes_first, const Words& first, const Words& second) {
    return each_lane(
        [&](int lane) { return second[lane] ^ ((first[lane] ^ second[lane]) & -u32(has_lane(takes_first, lane))); });
}

inline void choose(Warp& warp, const Instruction& in) {
    warp.write(in.result,
               chosen(warp.test(in.source_predicates[0]), warp.read(in.sources[0]), warp.read(in.sources[1])));
}

// The minimum where the predicate holds.
inline void minimum_or_maximum(Warp& warp, const Instruction& in) {
    Words a = warp.read(in.sources[0]), b = warp.read(in.sources[1]);
    warp.write(in.result, chosen(~(lanes_less(a, b, in.type) ^ warp.test(in.source_predicates[0])), a, b));
}

// For operations that work lane by lane on up to three sources.
template <class Function> INLINE void apply(Warp& warp, const Instruction& in, Function function) {
    Words a = addend(warp, in.sources[0]), b = warp.read(in.sources[1]), c = warp.read(in.sources[2]);
    warp.write(in.result, each_lane([&](int lane) { return function(a[lane], b[lane], c[lane]); }));
}

inline void move(Warp& warp, const Instruction& in) { warp.write(in.result, warp.read(in.sources[0])); }

inline void absolute(Warp& warp, const Instruction& in) {
    apply(warp, in, [](u32 a, u32, u32) { return i32(a) < 0 ? -a : a; });
}

inline void absolute_difference(Warp& warp, const Instruction& in) {
    apply(warp, in,
          [&](u32 a, u32 b, u32 c) { return std::abs(i64(extended(a, in.type) - extended(b, in.type))) + c; });
}

inline void absolute_difference_of_bytes(Warp& warp, const Instruction& in) {
    apply(warp, in, [&](u32 a, u32 b, u32 c) {
        for (int bit = 0; bit < 32; bit += 8) {
            u32 difference = std::abs(i64(extended(a >> bit, in.type) - extended(b >> bit, in.type)));
            c += in.has(M_ACC) ? difference : difference << bit;
        }
        return c;
    });
}

inline void dot_product(Warp& warp, const Instruction& in) {
    apply(warp, in, [&](u32 a, u32 b, u32 c) {
        if (in.has(M_HI)) b >>= 16;
        for (int part = 0; part * in.type.bits < 32; part++) {
            c += extended(a >> part * in.type.bits, in.type) * extended(b >> part * 8, in.source_type);
        }
        return c;
    });
}

inline u32 saturated(i32 value, Type type) {
    i64 range = i64(1) << type.bits, least = type.is_signed ? -range / 2 : 0;
    return std::clamp<i64>(value, least, least + range - 1) & (range - 1);
}

inline void saturate(Warp& warp, const Instruction& in) {
    apply(warp, in, [&](u32 a, u32, u32) { return saturated(a, in.type); });
}

inline void saturate_and_pack(Warp& warp, const Instruction& in) {
    apply(warp, in, [&](u32 a, u32 b, u32 c) {
        return (u64(c) << in.type.bits | saturated(a, in.type)) << in.type.bits | saturated(b, in.type);
    });
}
