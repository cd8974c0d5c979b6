// Branches, and how lanes that have parted come together again. `pc` already names the next instruction.
#pragma once
#include "warp.h"

// Lanes that jump while others go on wait their turn.
inline void jump(Warp& warp, Mask lanes, int address) {
    if (!lanes) return;
    warp.has_jumped = true;
    if (lanes == warp.active) {
        warp.pc = address / INSTRUCTION_BYTES;
    } else {
        warp.parted.push_back({lanes, address / INSTRUCTION_BYTES});
        warp.active &= ~lanes;
    }
}

inline Mask awaited_by(const Warp& warp, const Branch& branch) {
    return warp.alive & (branch.barrier == Branch::AT_WARP_SYNC ? branch.awaited : warp.barriers[branch.barrier]);
}

// The active lanes have stopped. Lanes that have all met go first, and otherwise those that parted last.
inline void switch_branch(Warp& warp) {
    warp.has_jumped = true;
    auto& parted = warp.parted;
    for (int index = parted.size() - 1; index >= 0; index--) {
        Branch branch = parted[index];
        if (branch.barrier == Branch::RUNNABLE) continue;
        auto is_beside = [&](const Branch& other) { return other.barrier == branch.barrier && other.pc == branch.pc; };
        Mask arrived = 0;
        for (const Branch& other : parted) arrived |= is_beside(other) ? other.lanes : 0;
        if (awaited_by(warp, branch) & ~arrived) continue;
        std::erase_if(parted, is_beside);
        warp.active = arrived, warp.pc = branch.pc;
        return;
    }
    for (int index = parted.size() - 1; index >= 0; index--) {
        if (parted[index].barrier != Branch::RUNNABLE) continue;
        warp.active = parted[index].lanes, warp.pc = parted[index].pc;
        parted.erase(parted.begin() + index);
        return;
    }
    if (warp.alive) throw Fault{"a deadlock: every lane waits for another"};
}

inline void wait_at(Warp& warp, int barrier, Mask awaited = 0) {
    Branch waiting{warp.executing, warp.pc, barrier, awaited};
    if (!(awaited_by(warp, waiting) & ~warp.executing)) return;
    warp.parted.push_back(waiting);
    warp.active &= ~warp.executing;
    if (!warp.active) switch_branch(warp);
}

// Some control instructions have a predicate beside their guard.
inline Mask willing_lanes(const Warp& warp, const Instruction& in) {
    return warp.executing &
           (in.source_predicates[0].kind == Kind::ABSENT ? ALL_LANES : warp.test(in.source_predicates[0]));
}

// DIV jumps if any lane that it names is elsewhere, and CONV if none is.
inline void branch(Warp& warp, const Instruction& in) {
    if (in.has(M_DIV | M_CONV)) {
        const Operand& named = in.sources[0];
        Mask lanes = named.kind == Kind::ABSENT ? ALL_LANES
                     : named.inverted           ? ~warp.read_one(named)
                                                : warp.read_one(named);
        if (bool(lanes & warp.alive & ~warp.active) != in.has(M_DIV)) return;
    }
    jump(warp, willing_lanes(warp, in), in.target);
}

// For returns and jump tables.
inline void branch_to_register(Warp& warp, const Instruction& in) {
    Words offsets = warp.read(in.sources[0]);
    for (Mask left = willing_lanes(warp, in); left;) {
        u32 offset = offsets[__builtin_ctz(left)];
        Mask alike = left & lanes_where([&](int lane) { return offsets[lane] == offset; });
        jump(warp, alike, in.target + i32(offset));
        left &= ~alike;
    }
}

inline void open_barrier(Warp& warp, const Instruction& in) { warp.barriers[in.sources[0].index] = warp.executing; }
inline void leave_barrier(Warp& warp, const Instruction& in) {
    warp.barriers[in.sources[0].index] &= ~willing_lanes(warp, in);
}
inline void await_barrier(Warp& warp, const Instruction& in) { wait_at(warp, in.sources[0].index); }
inline void sync_warp(Warp& warp, const Instruction& in) {
    wait_at(warp, Branch::AT_WARP_SYNC, warp.read_one(in.sources[0]));
}
inline void sync_block(Warp& warp, const Instruction&) { wait_at(warp, Branch::AT_WARP_SYNC, ALL_LANES); }

inline void move_barrier(Warp& warp, const Instruction& in) {
    if (in.result.kind == Kind::BARRIER) {
        warp.barriers[in.result.index] = warp.read_one(in.sources[0]);
        return;
    }
    warp.write(in.result, in_all_lanes(warp.barriers[in.sources[0].index]));
    if (in.has(M_CLEAR)) warp.barriers[in.sources[0].index] = 0;
}

inline void exit_lanes(Warp& warp, const Instruction& in) {
    Mask leaving = willing_lanes(warp, in);
    warp.alive &= ~leaving, warp.active &= ~leaving;
    if (!warp.active) switch_branch(warp);
}

inline void trap(Warp&, const Instruction&) { throw Fault{"a trap"}; }
inline void nothing(Warp&, const Instruction&) {}
