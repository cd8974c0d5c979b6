// A warp's state, and the reading and writing of operands. Operations work on all 32 lanes, in loops that vectorise.
#pragma once
#include <algorithm>
#include <array>
#include <cstring>
#include <vector>

#include "instruction.h"

using Mask = u32;  // a bit for each lane
template <class T> using PerLane = std::array<T, LANES>;
using Words = PerLane<u32>;
using Longs = PerLane<u64>;

constexpr Mask ALL_LANES = ~0u;
constexpr Words LANE_BITS = [] {
    Words bits{};
    for (int lane = 0; lane < LANES; lane++) bits[lane] = 1u << lane;
    return bits;
}();

#define INLINE inline __attribute__((always_inline))

template <class T = u32, class Function> INLINE PerLane<T> each_lane(Function function) {
    PerLane<T> values;
    for (int lane = 0; lane < LANES; lane++) values[lane] = function(lane);
    return values;
}

template <class Function> INLINE Mask lanes_where(Function holds) {
    Mask mask = 0;
#pragma GCC unroll 1  // unrolled, it is not vectorised
    for (int lane = 0; lane < LANES; lane++) mask |= LANE_BITS[lane] & -u32(holds(lane));
    return mask;
}

template <class Function> INLINE void for_lanes(Mask mask, Function function) {
    for (; mask; mask &= mask - 1) function(__builtin_ctz(mask));
}

INLINE bool has_lane(Mask mask, int lane) { return mask & LANE_BITS[lane]; }
INLINE Words in_all_lanes(u32 value) {
    return each_lane([=](int) { return value; });
}

// Device addresses from `first` to below `end` exist, and lie at `host_offset` further on in this process.
struct GlobalMemory {
    u64 first, end, host_offset;
};

struct ConstantBank {
    const u8* bytes;
    u64 size;
};

struct LaunchGrid {
    const Instruction* code;
    ConstantBank constants[CONSTANT_BANKS];
    GlobalMemory memory;
    i64 shared_bytes;
};

// Lanes that have parted from the active ones. They can run, or they wait for others to arrive.
struct Branch {
    static constexpr int RUNNABLE = -1, AT_WARP_SYNC = -2;

    Mask lanes;
    int pc;
    int barrier = RUNNABLE;
    Mask awaited = 0;  // at a warp sync
};

// The last memory instruction, for the timing model.
struct Access {
    enum Space { GLOBAL, SHARED, LOCAL } space;
    enum Action { LOAD, STORE, ATOMIC } action;
    int bytes;
    Longs addresses;
};

struct Warp {
    // A uniform register or predicate is kept as an ordinary one whose lanes all agree.
    alignas(64) Words registers[REGISTERS];
    Mask predicates[PREDICATES], barriers[16];
    Mask alive, active;
    Mask executing;  // the active lanes that pass the instruction's guard
    int pc, block;
    bool has_jumped;
    std::vector<Branch> parted;
    std::vector<u8> shared, local;
    Access access;
    const LaunchGrid* grid;

    // Whatever is undefined starts as rubbish, so that a kernel that relies on it gives wrong results.
    void begin(const LaunchGrid& of, int block_index) {
        grid = &of, block = block_index, pc = 0;
        std::memset(registers, 0xa5, sizeof registers);
        std::memset(predicates, 0, sizeof predicates);
        std::memset(barriers, 0, sizeof barriers);
        registers[ZERO_REGISTER] = {};
        predicates[TRUE_PREDICATE] = alive = active = ALL_LANES;
        parted.clear();
        shared.assign(of.shared_bytes, 0xa5);
        local.resize(LANES * STACK_BYTES, 0xa5);
    }

    const u8* constant(int bank, u64 offset, u64 bytes) const {
        const ConstantBank& found = grid->constants[bank];
        if (offset + bytes > found.size) throw Fault{"a constant beyond its bank"};
        return found.bytes + offset;
    }

    INLINE const Words& register_at(int index, int word = 0) const {
        return registers[index == ZERO_REGISTER ? index : index + word];
    }

    // As stored: the operation applies any sign. Word 1 is the upper half of a 64-bit operand.
    INLINE Words read(const Operand& operand, int word = 0) const {
        if (operand.kind == Kind::REGISTER) return register_at(operand.index, word);
        u32 value = operand.value >> 32 * word;
        if (operand.kind == Kind::CONSTANT)
            std::memcpy(&value, constant(operand.index, operand.value + 4 * word, 4), 4);
        return in_all_lanes(value);
    }

    INLINE Longs read_long(const Operand& operand) const {
        Words low = read(operand), high = read(operand, 1);
        return each_lane<u64>([&](int lane) { return u64(high[lane]) << 32 | low[lane]; });
    }

    // For operands on which all executing lanes agree.
    u32 read_one(const Operand& operand) const { return read(operand)[__builtin_ctz(executing)]; }

    // An absent predicate is false.
    INLINE Mask test(const Operand& operand) const {
        if (operand.kind == Kind::ABSENT) return 0;
        return operand.inverted ? ~predicates[operand.index] : predicates[operand.index];
    }

    INLINE void write(const Operand& operand, const Words& values, int word = 0) {
        if (operand.kind != Kind::REGISTER || operand.index == ZERO_REGISTER) return;
        Words& old = registers[operand.index + word];
        Mask lanes = operand.index > ZERO_REGISTER ? ALL_LANES : executing;
        if (lanes == ALL_LANES) old = values;
        else
            old = each_lane(
                [&](int lane) { return old[lane] ^ ((old[lane] ^ values[lane]) & -u32(has_lane(lanes, lane))); });
    }

    INLINE void write_long(const Operand& operand, const Longs& values) {
        write(operand, each_lane([&](int lane) { return values[lane]; }));
        write(operand, each_lane([&](int lane) { return values[lane] >> 32; }), 1);
    }

    INLINE void set(const Operand& operand, Mask values) {
        if (operand.kind == Kind::ABSENT || operand.index == TRUE_PREDICATE) return;
        Mask lanes = operand.index > TRUE_PREDICATE ? ALL_LANES : executing;
        predicates[operand.index] = (predicates[operand.index] & ~lanes) | (values & lanes);
    }
};

// The lowest bits of `value`, with sign or zeros above them.
INLINE u64 extended(u64 value, Type type) {
    int spare = 64 - std::min(type.bits, 64);
    return type.is_signed ? u64(i64(value << spare) >> spare) : value << spare >> spare;
}

// The end of every comparison: the first result joins `holds` to a predicate, and the second its opposite.
INLINE void set_joined(Warp& warp, const Instruction& in, Mask holds) {
    Mask other = warp.test(in.source_predicates[0]);
    auto joined = [&](Mask mask) { return in.has(M_AND) ? mask & other : in.has(M_OR) ? mask | other : mask ^ other; };
    warp.set(in.result_predicates[0], joined(holds));
    warp.set(in.result_predicates[1], joined(~holds));
}
