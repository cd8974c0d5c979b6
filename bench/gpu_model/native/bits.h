// Logic, shifts and bit fields, in registers and in predicates.
#pragma once
#include "integer.h"

// Bit 4a + 2b + c of `table` is the result for the bits a, b and c.
INLINE u32 looked_up(u32 table, u32 a, u32 b, u32 c) {
    auto entry = [&](int index) { return -(table >> index & 1); };
    auto either = [](u32 choice, u32 if_clear, u32 if_set) { return if_clear ^ (choice & (if_clear ^ if_set)); };
    auto by_c = [&](int index) { return either(c, entry(index), entry(index + 1)); };
    return either(a, either(b, by_c(0), by_c(2)), either(b, by_c(4), by_c(6)));
}

inline void logic(Warp& warp, const Instruction& in) {
    Words a = warp.read(in.sources[0]), b = warp.read(in.sources[1]), c = warp.read(in.sources[2]);
    u32 table = in.sources[3].value;
    Words values = each_lane([&](int lane) { return looked_up(table, a[lane], b[lane], c[lane]); });
    if (in.result_predicates[0].kind != Kind::ABSENT) {
        Mask nonzero = lanes_where([&](int lane) { return values[lane] != 0; }),
             other = warp.test(in.source_predicates[0]);
        warp.set(in.result_predicates[0], in.has(M_PAND) ? nonzero & other : nonzero | other);
    }
    warp.write(in.result, values);
}

// A register among the three inputs stands for its sign; the decoder keeps such inputs in their order.
inline void predicate_logic(Warp& warp, const Instruction& in) {
    auto input = [&](int index) {
        const Operand& operand = in.source_predicates[index];
        if (operand.kind == Kind::PREDICATE) return warp.test(operand);
        return lanes_less(warp.read(operand), Words{}, Type{32, true});
    };
    Mask a = input(0), b = input(1), c = input(2);
    for (int index : {0, 1}) warp.set(in.result_predicates[index], looked_up(in.sources[index].value, a, b, c));
}

// Shifts the 64 bits c:a by b, and keeps one half.
inline void funnel_shift(Warp& warp, const Instruction& in) {
    u32 bits = in.type.bits, kept = in.has(M_HI) ? 32 : 0, wrap = in.has(M_W) ? bits - 1 : ~0u;
    auto shift_by = [&](auto shifted) {
        apply(warp, in, [&](u32 a, u32 b, u32 c) {
            u64 count = std::min(b & wrap, bits);  // in two steps, since C++ cannot shift by 64
            return shifted(shifted(u64(c) << 32 | a, count / 2), count - count / 2) >> kept;
        });
    };
    if (in.has(M_L)) shift_by([](u64 value, u64 count) { return value << count; });
    else if (in.type.is_signed) shift_by([](u64 value, u64 count) { return u64(i64(value) >> count); });
    else shift_by([](u64 value, u64 count) { return value >> count; });
}

// Each digit of b names a byte of c:a, or with its top bit that byte's sign.
inline void permute_bytes(Warp& warp, const Instruction& in) {
    apply(warp, in, [](u32 a, u32 b, u32 c) {
        u32 value = 0;
        for (int index = 0; index < 4; index++) {
            u32 digit = b >> 4 * index, byte = (digit & 4 ? c : a) >> 8 * (digit & 3) & 0xff;
            value |= (digit & 8 ? (byte >> 7) * 0xff : byte) << 8 * index;
        }
        return value;
    });
}

inline int bit_count_operand(const Instruction& in, u32 count) {
    return in.has(M_W) ? count & 31 : std::min(count, 32u);
}

inline void extend_sign(Warp& warp, const Instruction& in) {
    apply(warp, in, [&](u32 a, u32 b, u32) {
        int bits = bit_count_operand(in, b);
        return bits ? extended(a, Type{bits, in.type.is_signed}) : 0;
    });
}

inline void bit_mask(Warp& warp, const Instruction& in) {
    apply(warp, in,
          [&](u32 a, u32 b, u32) { return ((u64(1) << bit_count_operand(in, b)) - 1) << bit_count_operand(in, a); });
}

inline void count_bits(Warp& warp, const Instruction& in) {
    apply(warp, in, [](u32 a, u32, u32) { return __builtin_popcount(a); });
}

inline void find_leading_one(Warp& warp, const Instruction& in) {
    apply(warp, in, [&](u32 a, u32, u32) {
        if (in.type.is_signed && i32(a) < 0) a = ~a;
        return !a ? -1 : in.has(M_SH) ? __builtin_clz(a) : 31 - __builtin_clz(a);
    });
}

inline void reverse_bits(Warp& warp, const Instruction& in) {
    apply(warp, in, [](u32 a, u32, u32) {
        a = (a & 0xaaaaaaaa) >> 1 | (a & 0x55555555) << 1;
        a = (a & 0xcccccccc) >> 2 | (a & 0x33333333) << 2;
        return __builtin_bswap32((a & 0xf0f0f0f0) >> 4 | (a & 0x0f0f0f0f) << 4);
    });
}

inline int first_predicate(const Instruction& in) { return in.is_uniform ? TRUE_PREDICATE + 1 : 0; }

inline void predicates_to_register(Warp& warp, const Instruction& in) {
    int shift = in.has(M_B1) ? 8 : in.has(M_B2) ? 16 : in.has(M_B3) ? 24 : 0;
    Words old = warp.read(in.sources[0]);
    u32 wanted = (in.sources[1].kind == Kind::ABSENT ? 0xff : warp.read_one(in.sources[1]) & 0xff) << shift;
    warp.write(in.result, each_lane([&](int lane) {
                   u32 bits = 0;
                   for (int bit = 0; bit < TRUE_PREDICATE; bit++)
                       bits |= has_lane(warp.predicates[first_predicate(in) + bit], lane) << bit;
                   return (old[lane] & ~wanted) | (bits << shift & wanted);
               }));
}

inline void register_to_predicates(Warp& warp, const Instruction& in) {
    Words values = warp.read(in.sources[0]);
    u32 wanted = in.sources[1].kind == Kind::ABSENT ? 0xff : warp.read_one(in.sources[1]);
    for (int bit = 0; bit < TRUE_PREDICATE; bit++) {
        Operand predicate{.kind = Kind::PREDICATE, .index = first_predicate(in) + bit};
        if (wanted >> bit & 1)
            warp.set(predicate, lanes_where([&](int lane) { return values[lane] >> in.sources[0].shift >> bit & 1; }));
    }
}
