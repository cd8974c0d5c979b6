"""The interpreter of machine code against plain Python, on instructions that the kernels may come to use."""

import math

import numpy as np
import pytest

from bench.gpu_model.decoding import UnknownInstructionError, decode, opcode_name
from bench.gpu_model.interpreter import CacheSizes, LaunchGrid, MachineFault, run_timed, run_untimed
from bench.gpu_model.memory import ModelMemory
from bench.gpu_model.program import assemble

pytestmark = pytest.mark.cuda
pytest.importorskip("cupy", reason="NVRTC is reached through CuPy (the `test` extra)")

WORD, LONG = 2**32, 2**64
BLOCKS = 8


def signed(value, bits=32):
    return (value + 2 ** (bits - 1)) % 2**bits - 2 ** (bits - 1)


def quotient(a, b):
    return abs(a) // abs(b) * (1 if (a < 0) == (b < 0) else -1)


def byte(value, index):
    return value >> 8 * index & 255


# A, B and C have 64 bits. a, b and c are their lower halves, and x, y and z the same without sign. B and b are not 0.
LANE_BY_LANE = {
    "a / b": lambda a, b, **_: quotient(a, b),
    "x % y": lambda x, y, **_: x % y,
    "a / 7": lambda a, **_: quotient(a, 7),
    "A / B": lambda A, B, **_: quotient(A, B),
    "A / 1000": lambda A, **_: quotient(A, 1000),
    "Unsigned(A) % Unsigned(B)": lambda A, B, **_: A % LONG % (B % LONG),
    "A * B + C": lambda A, B, C, **_: A * B + C,
    "A - B - C": lambda A, B, C, **_: A - B - C,
    "C - Long(a) * b": lambda a, b, C, **_: C - a * b,
    "A - 8 * B": lambda A, B, **_: A - 8 * B,
    "__mul64hi(A, B)": lambda A, B, **_: A * B >> 64,
    "__umulhi(x, y)": lambda x, y, **_: x * y >> 32,
    "min(A, B)": lambda A, B, **_: min(A, B),
    "max(x, y)": lambda x, y, **_: max(x, y),
    "Unsigned(A) <= Unsigned(C)": lambda A, C, **_: A % LONG <= C % LONG,
    "A << (b & 63)": lambda A, b, **_: A << (b & 63),
    "A >> (b & 63)": lambda A, b, **_: A >> (b & 63),
    "__funnelshift_l(x, y, z)": lambda x, y, z, **_: ((y << 32 | x) << z % 32 >> 32) % WORD,
    "__funnelshift_rc(x, y, z)": lambda x, y, z, **_: ((y << 32 | x) >> min(z, 32)) % WORD,
    "a << 20 >> 20": lambda a, **_: signed(a, 12),
    "x & (1u << (b & 31)) - 1": lambda x, b, **_: x % 2 ** (b & 31),
    "(signed char)(a >> 8)": lambda a, **_: signed(a >> 8, 8),
    "__byte_perm(x, y, z)": lambda x, y, z, **_: sum(byte(y << 32 | x, z >> 4 * k & 7) << 8 * k for k in range(4)),
    "saturated(a)": lambda a, **_: max(-32768, min(32767, a)),
    "mask(x & 31, y & 15)": lambda x, y, **_: (2 ** (y & 15) - 1 << (x & 31)) % WORD,
    "__dp4a(a, b, 5)": lambda a, b, **_: 5 + sum(signed(byte(a, k), 8) * signed(byte(b, k), 8) for k in range(4)),
    "__dp2a_hi(x, y, 0u)": lambda x, y, **_: x % 2**16 * byte(y, 2) + (x >> 16) * byte(y, 3),
    "__sad(a, b, z)": lambda a, b, z, **_: (abs(a - b) + z) % WORD,
    "__vabsdiffu4(x, y)": lambda x, y, **_: sum(abs(byte(x, k) - byte(y, k)) << 8 * k for k in range(4)),
    "__clzll(A)": lambda A, **_: 64 - (A % LONG).bit_length(),
    "__ffs(a)": lambda x, **_: (x & -x).bit_length(),
    "__popcll(A)": lambda A, **_: (A % LONG).bit_count(),
    "Long(double(A >> 2) + b)": lambda A, b, **_: int(float(A >> 2) + b),
    "double(A) < b": lambda A, b, **_: float(A) < b,
    "Long(floor(a * 0.3))": lambda a, **_: math.floor(a * 0.3),
    "Long(fmin(double(a), double(b)))": lambda a, b, **_: min(a, b),
    "__double_as_longlong(double(A) / b)": lambda A, b, **_: int(np.float64(float(A) / b).view(np.int64)),
    "Long(sqrt(double(x)) * 1024)": lambda x, **_: int(math.sqrt(x) * 1024),
    "Long(sqrtf(x))": lambda x, **_: int(np.sqrt(np.float32(x))),
    "Long(float(a) / b)": lambda a, b, **_: int(np.float32(a) / np.float32(b)),
    "from_local_array(a, y % 12)": lambda a, y, **_: signed(a * (y % 12)),
    "SQUARES[x % 5] + CUBES[y % 3]": lambda x, y, **_: (x % 5) ** 2 + (y % 3) ** 3,
    "collatz_steps(x % 27 + 1)": lambda x, **_: collatz_steps(x % 27 + 1),
}
# Here a and b are the whole warp's.
ACROSS_LANES = {
    "__reduce_add_sync(~0u, a)": lambda a, b, lane: signed(sum(a)),
    "__reduce_min_sync(~0u, a)": lambda a, b, lane: min(a),
    "__reduce_max_sync(~0u, x)": lambda a, b, lane: max(each % WORD for each in a),
    "__all_sync(~0u, b) + 2 * __all_sync(~0u, b > 0)": lambda a, b, lane: 1 + 2 * (min(b) > 0),
    "__ballot_sync(~0u, a < b)": lambda a, b, lane: sum((a[k] < b[k]) << k for k in range(32)),
    "__match_any_sync(~0u, a & 3)": lambda a, b, lane: sum((a[k] & 3 == a[lane] & 3) << k for k in range(32)),
    "__shfl_down_sync(~0u, a, 3)": lambda a, b, lane: a[lane + 3 * (lane < 29)],
    "__shfl_up_sync(~0u, a, 2)": lambda a, b, lane: a[lane - 2 * (lane > 1)],
    "__shfl_sync(~0u, a, b, 8)": lambda a, b, lane: a[lane // 8 * 8 + b[lane] % 8],
    "through_shared<signed char>(a, b & 31)": lambda a, b, lane: signed(a[b[lane] & 31], 8),
    "through_shared<unsigned short>(a, b & 31)": lambda a, b, lane: a[b[lane] & 31] % 2**16,
    "sum_of(through_shared(make_int4(a, b, 1, lane), 31 - lane))": (
        lambda a, b, lane: a[31 - lane] + b[31 - lane] + 32 - lane
    ),
    "by_atomics(a, b & 3)": lambda a, b, lane: min(0, *(a[k] for k in range(32) if b[k] & 3 == b[lane] & 3)),
}

SOURCE = """
using Long = long long;
using Unsigned = unsigned long long;
extern __shared__ int4 scratch[];
__device__ const short SQUARES[] = {0, 1, 4, 9, 16};
__constant__ int CUBES[] = {0, 1, 8};

__device__ short saturated(int a) { short r; asm("cvt.sat.s16.s32 %0, %1;" : "=h"(r) : "r"(a)); return r; }
__device__ unsigned mask(int a, int b) { int r; asm("bmsk.clamp.b32 %0,%1,%2;" : "=r"(r) : "r"(a), "r"(b)); return r; }
__device__ Long sum_of(int4 v) { return Long(v.x) + v.y + v.z + v.w; }
__device__ __noinline__ int element(const int* array, int index) { return array[index]; }

__device__ int from_local_array(unsigned a, int index) {
    int multiples[12];
    for (int k = 0; k < 12; k++) multiples[k] = a * k;
    return element(multiples, index);
}

__device__ int collatz_steps(int n) {
    int steps = 0;
    for (; n > 1; steps++) n = n % 2 ? 3 * n + 1 : n / 2;
    return steps;
}

template <class T> __device__ T through_shared(T mine, int source) {
    ((T*)scratch)[threadIdx.x] = mine;
    __syncwarp();
    return ((T*)scratch)[source];
}

__device__ Long by_atomics(Long mine, int cell) {
    through_shared(0ll, 0);
    __syncwarp();
    atomicMin((Long*)scratch + cell, mine);
    __syncwarp();
    return ((Long*)scratch)[cell];
}

extern "C" __global__ void expressions(const Long* inputs, Long* results) {
    int lane = threadIdx.x, thread = 32 * blockIdx.x + lane;
    Long A = inputs[3 * thread], B = inputs[3 * thread + 1], C = inputs[3 * thread + 2];
    int a = A, b = B, c = C;
    unsigned x = a, y = b, z = c;
    results += thread;
    STATEMENTS
}
"""


def collatz_steps(number):
    return 0 if number == 1 else 1 + collatz_steps(3 * number + 1 if number % 2 else number // 2)


def expression_grid(memory, inputs, shared_bytes=512):
    expressions = [*LANE_BY_LANE, *ACROSS_LANES]
    statements = (f"results[{index * len(inputs)}] = {text}; __syncwarp();" for index, text in enumerate(expressions))
    program = assemble(SOURCE.replace("STATEMENTS", "\n".join(statements)))
    addresses = memory.put(inputs.ravel()), memory.allocate(8 * len(expressions) * len(inputs))
    return LaunchGrid(program, list(map(np.uint64, addresses)), BLOCKS, shared_bytes)


def random_inputs():
    """Of every magnitude."""
    random, shape = np.random.default_rng(0), (32 * BLOCKS, 3)
    inputs = random.integers(-(2**63), 2**63, shape) >> random.integers(0, 64, shape)
    inputs[:, 1] |= 2
    return inputs


def test_expressions_equal_pythons():
    memory, inputs = ModelMemory(), random_inputs()
    grid = expression_grid(memory, inputs)
    run_untimed(grid, memory)
    count = len(LANE_BY_LANE) + len(ACROSS_LANES)
    results = memory.view(int(grid.arguments[1]), np.int64, count * len(inputs)).reshape(count, -1)
    threads = [
        dict(zip("ABCabcxyz", [*longs, *map(signed, longs), *(value % WORD for value in longs)], strict=True))
        for longs in inputs.tolist()
    ]
    warps = [[[each[name] for each in threads[first : first + 32]] for name in "ab"] for first in range(0, 256, 32)]
    expected = {text: [function(**thread) for thread in threads] for text, function in LANE_BY_LANE.items()}
    for text, function in ACROSS_LANES.items():
        expected[text] = [function(a, b, lane) for a, b in warps for lane in range(32)]
    wrong = [
        text
        for (text, values), found in zip(expected.items(), results.tolist(), strict=True)
        if [signed(value, 64) for value in values] != found
    ]
    assert wrong == []
    assert {"REDUX", "IDP", "I2I", "BMSK", "LDC", "STL", "DFMA", "CALL"} <= set(map(opcode_name, grid.program.texts))


@pytest.mark.parametrize("text", ["HMMA.16816.F32 R4, R8, R12, R4", "IADD3.SAT R1, R2, R3, RZ", "S2R R0, SR_CLOCKLO"])
def test_an_unknown_instruction_is_named(text):
    with pytest.raises(UnknownInstructionError, match=text):
        decode(text, 0, 0, {})


def test_a_stray_access_is_reported_with_its_line():
    memory = ModelMemory()
    with pytest.raises(MachineFault, match=r"beyond the block's shared memory.*STS.*scratch\)\[threadIdx.x\] = mine"):
        run_untimed(expression_grid(memory, random_inputs(), shared_bytes=256), memory)


CHASE = """extern "C" __global__ void chase(int* next, int steps) {
    int at = 0;
    #pragma unroll 1
    for (int step = 0; step < steps; step++) at = next[at];
    next[1] = at;
}"""


def cycles_a_load(stride, *, is_table=False, blocks=1, resident=1):
    """In a chain of loads, each of which waits for the one before."""
    memory, steps = ModelMemory(), 2000
    chain = memory.put(np.arange(steps * stride + 2, dtype=np.int32) + stride)
    grid = LaunchGrid(assemble(CHASE), (np.uint64(chain), np.int32(steps)), blocks)
    caches = CacheSizes(2**15, 2**16, memory.end * is_table)
    return run_timed(grid, memory, range(blocks), resident, caches).total_cycles / steps


def test_a_load_takes_the_latency_of_where_its_line_is():
    in_l1, in_l2, in_dram = cycles_a_load(0), cycles_a_load(32, is_table=True), cycles_a_load(32)
    assert 34 < in_l1 < 70
    assert (in_l2 - in_l1, in_dram - in_l1) == pytest.approx((240 - 34, 520 - 34), abs=2)


def test_resident_blocks_wait_side_by_side_and_others_in_turn():
    alone = cycles_a_load(0)
    assert cycles_a_load(0, blocks=4, resident=4) == pytest.approx(alone, rel=0.05)
    assert cycles_a_load(0, blocks=4, resident=2) == pytest.approx(2 * alone, rel=0.05)
