// A decoded instruction, laid out as decoding.py writes it. names.h is generated from opcodes.py.
#pragma once
#include <cstdint>

#include "names.h"

using u8 = uint8_t;
using u32 = uint32_t;
using u64 = uint64_t;
using i32 = int32_t;
using i64 = int64_t;

constexpr int LANES = 32;
constexpr int INSTRUCTION_BYTES = 16;

// An ADDRESS is register `index` times `scale`, plus register `second_index`, plus `value`.
// A CONSTANT lies in bank `index`, at register `second_index` plus `value`.
struct Operand {
    i64 value;
    Kind kind;
    i32 index, second_index, scale;
    i32 shift;  // brings a chosen byte or half to the bottom
    bool negated, inverted, absolute;
    bool narrow;  // an address whose register has 32 bits, though the sum has 64
};

struct Type {
    i32 bits;
    bool is_signed;
};

// What the assembler tells the warp scheduler, which checks no dependency itself.
struct Schedule {
    i32 stall;                                 // cycles before the warp's next instruction
    i32 result_scoreboard, source_scoreboard;  // busy until the result is written, and until the sources are read
    i32 awaited_scoreboards;                   // a bit for each
};

struct Instruction {
    u64 modifiers;
    i32 operation;
    Pipe pipe;
    Latency latency;
    i32 comparison;  // the Orders for which it holds
    i32 target;      // of a branch, in bytes
    bool is_uniform;
    Type type, source_type;
    Schedule schedule;
    Operand guard, result, result_predicates[2], sources[4], source_predicates[3];

    bool has(u64 modifier) const { return modifiers & modifier; }
};

// What a real GPU would stop at too, or a form of an instruction that is not implemented.
struct Fault {
    const char* cause;
};
