// Loads, stores and atomics. A generic address reaches shared and local memory through two windows.
#pragma once
#include "collective.h"

inline Access::Space space_at(u64 address) {
    u64 window = address & ~(WINDOW_BYTES - 1);
    return window == SHARED_WINDOW ? Access::SHARED : window == LOCAL_WINDOW ? Access::LOCAL : Access::GLOBAL;
}

inline Longs addresses_of(const Warp& warp, const Instruction& in) {
    const Operand& address = in.sources[0];
    const Words &low = warp.register_at(address.index),
                &high = warp.register_at(address.narrow ? ZERO_REGISTER : address.index, 1);
    u64 offset = address.value + warp.register_at(address.second_index)[0];
    if (in.has(M_SHARED | M_LOCAL)) {
        u64 window = in.has(M_SHARED) ? SHARED_WINDOW : LOCAL_WINDOW;
        return each_lane<u64>(
            [&](int lane) { return window + ((low[lane] * address.scale + u32(offset)) & (WINDOW_BYTES - 1)); });
    }
    offset += u64(warp.register_at(address.second_index, 1)[0]) << 32;
    return each_lane<u64>([&](int lane) { return (u64(high[lane]) << 32 | low[lane]) + offset; });
}

INLINE u8* located(Warp& warp, u64 address, u64 bytes, int lane) {
    if (address & (bytes - 1)) throw Fault{"a misaligned address"};
    u64 offset = address & (WINDOW_BYTES - 1);
    switch (space_at(address)) {
        case Access::SHARED:
            if (offset + bytes > warp.shared.size()) throw Fault{"an address beyond the block's shared memory"};
            return &warp.shared[offset];
        case Access::LOCAL:
            if (offset + bytes > STACK_BYTES) throw Fault{"an address beyond the thread's stack"};
            return &warp.local[lane * STACK_BYTES + offset];
        default:
            const GlobalMemory& memory = warp.grid->memory;
            if (address < memory.first || address > memory.end - bytes) throw Fault{"an address outside global memory"};
            return reinterpret_cast<u8*>(address + memory.host_offset);
    }
}

// Where each executing lane's bytes lie in this process.
INLINE PerLane<u8*> begin_access(Warp& warp, const Instruction& in, Access::Action action) {
    Access& access = warp.access;
    access.addresses = addresses_of(warp, in);
    access.space = space_at(access.addresses[__builtin_ctz(warp.executing)]);
    access.action = action, access.bytes = in.type.bits / 8;
    PerLane<u8*> cells;
    for_lanes(warp.executing,
              [&](int lane) { cells[lane] = located(warp, access.addresses[lane], access.bytes, lane); });
    return cells;
}

template <class T> INLINE T stored_at(const u8* cell) {
    T value;
    std::memcpy(&value, cell, sizeof value);
    return value;
}

template <class Cells> INLINE void load_from(Warp& warp, const Instruction& in, const Cells& cells) {
    for (int word = 0; word * 32 < in.type.bits; word++) {
        Words values{};
        if (in.type.bits >= 32)
            for_lanes(warp.executing, [&](int lane) { values[lane] = stored_at<u32>(cells[lane] + 4 * word); });
        else
            for_lanes(warp.executing, [&](int lane) {
                values[lane] = extended(in.type.bits == 8 ? *cells[lane] : stored_at<uint16_t>(cells[lane]), in.type);
            });
        warp.write(in.result, values, word);
    }
}

inline void load(Warp& warp, const Instruction& in) { load_from(warp, in, begin_access(warp, in, Access::LOAD)); }

inline void load_constant(Warp& warp, const Instruction& in) {
    const Operand& source = in.sources[0];
    const Words& offsets = warp.register_at(source.second_index);
    PerLane<const u8*> cells;
    for_lanes(warp.executing, [&](int lane) {
        cells[lane] = warp.constant(source.index, u32(offsets[lane] + source.value), in.type.bits / 8);
    });
    load_from(warp, in, cells);
}

inline void store(Warp& warp, const Instruction& in) {
    PerLane<u8*> cells = begin_access(warp, in, Access::STORE);
    for (int word = 0; word * 32 < in.type.bits; word++) {
        Words values = warp.read(in.sources[1], word);
        if (in.type.bits >= 32)
            for_lanes(warp.executing, [&](int lane) { std::memcpy(cells[lane] + 4 * word, &values[lane], 4); });
        else for_lanes(warp.executing, [&](int lane) { std::memcpy(cells[lane], &values[lane], in.type.bits / 8); });
    }
}

inline u64 after_atomic(const Instruction& in, u64 old, u64 b, u64 c) {
    if (in.has(M_POPC)) return old + 1;
    if (in.has(M_EXCH)) return b;
    if (in.has(M_CAS | M_CAST)) return old == b ? c : old;
    if (in.has(M_INC)) return old >= b ? 0 : old + 1;
    if (in.has(M_DEC)) return old == 0 || old > b ? b : old - 1;
    return combined(in, old, b);
}

// CAST gives whether it stored; the others give the old value.
inline void atomic(Warp& warp, const Instruction& in) {
    PerLane<u8*> cells = begin_access(warp, in, Access::ATOMIC);
    bool is_long = in.type.bits == 64;
    auto source = [&](int index) {
        Words low = warp.read(in.sources[index]);
        return is_long ? warp.read_long(in.sources[index]) : each_lane<u64>([&](int lane) { return low[lane]; });
    };
    Longs b = source(1), c = source(2), results{};
    for_lanes(warp.executing, [&](int lane) {
        u64 old = is_long ? stored_at<u64>(cells[lane]) : stored_at<u32>(cells[lane]),
            value = after_atomic(in, old, b[lane], c[lane]);
        std::memcpy(cells[lane], &value, in.type.bits / 8);
        results[lane] = in.has(M_CAST) ? old == b[lane] : old;
    });
    if (is_long && !in.has(M_CAST)) warp.write_long(in.result, results);
    else warp.write(in.result, each_lane([&](int lane) { return results[lane]; }));
    warp.set(in.result_predicates[0], ALL_LANES);
}

inline void query_space(Warp& warp, const Instruction& in) {
    Longs addresses = addresses_of(warp, in);
    Access::Space asked = in.has(M_S) ? Access::SHARED : in.has(M_L) ? Access::LOCAL : Access::GLOBAL;
    warp.set(in.result_predicates[0], lanes_where([&](int lane) { return space_at(addresses[lane]) == asked; }));
}
