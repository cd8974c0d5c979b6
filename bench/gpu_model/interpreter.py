"""Running a program's blocks in the interpreter of native/, which is compiled on first use."""

import ctypes
import platform
import struct
import subprocess
from collections.abc import Sequence
from functools import cache
from pathlib import Path
from typing import NamedTuple

import numpy as np

from bench.gpu_model import opcodes
from bench.gpu_model.builds import built
from bench.gpu_model.decoding import INSTRUCTION_BYTES, TRUE_PREDICATE, ZERO_REGISTER, Instruction, fields
from bench.gpu_model.memory import AddressRange, GlobalMemory
from bench.gpu_model.program import Program
from gpu_psmsbr.search.common.tables import LANES

MOST_RESIDENT_BLOCKS = 16
_CONSTANT_BANKS, _TABLE_BANK = 5, 4
_ARGUMENTS_OFFSET = 0x160  # in constant bank 0
_SHARED_WINDOW, _LOCAL_WINDOW, _STACK_BYTES = 1 << 60, 1 << 61, 2048
_NATIVE = Path(__file__).parent / "native"
_COMPILER = ("g++", "-std=c++20", "-O3", "-march=native", "-frounding-math", "-ffp-contract=off", "-shared", "-fPIC")


class MachineFault(Exception):
    """The machine code did what a GPU would stop at."""


class LaunchGrid(NamedTuple):
    """One launch. `arguments` are NumPy scalars, with addresses as `np.uint64`."""

    program: Program
    arguments: Sequence[np.generic]
    size: int
    shared_bytes: int = 0


class CacheSizes(ctypes.Structure):
    _fields_ = (*fields(ctypes.c_int64, "l1_bytes l2_bytes"), ("tables_end", ctypes.c_uint64))


class Trace(NamedTuple):
    """What some blocks did. The last three are by instruction; `cycles` pass until its warp can issue again."""

    total_cycles: int
    block_cycles: np.ndarray
    executions: np.ndarray
    busy_lanes: np.ndarray
    cycles: np.ndarray


class _ConstantBank(ctypes.Structure):
    _fields_ = (("bytes", ctypes.c_char_p), ("size", ctypes.c_uint64))


class _NativeGrid(ctypes.Structure):
    _fields_ = (
        ("code", ctypes.POINTER(Instruction)),
        ("constants", _ConstantBank * _CONSTANT_BANKS),
        ("memory", AddressRange),
        ("shared_bytes", ctypes.c_int64),
    )


class _NativeReport(ctypes.Structure):
    _fields_ = (
        *fields(ctypes.c_void_p, "block_cycles executions busy_lanes cycles"),
        ("total_cycles", ctypes.c_int64),
        *fields(ctypes.c_int32, "last_pc last_block"),
        ("fault", ctypes.c_char * 128),
    )


def run_untimed(grid: LaunchGrid, memory: GlobalMemory) -> Trace:
    """All blocks, one after another. No cycles are counted."""
    return _run("run_untimed", grid, memory, range(grid.size))


def run_timed(
    grid: LaunchGrid, memory: GlobalMemory, blocks: Sequence[int], resident: int, caches: CacheSizes
) -> Trace:
    """`blocks` on one multiprocessor, which holds `resident` of them at once."""
    assert 0 < resident <= MOST_RESIDENT_BLOCKS
    return _run("run_timed", grid, memory, blocks, resident, ctypes.byref(caches))


def _run(function: str, grid: LaunchGrid, memory: GlobalMemory, blocks: Sequence[int], *more: object) -> Trace:
    program = grid.program
    banks = program.constant_banks | {0: _launch_constants(grid), _TABLE_BANK: _table_addresses(program, memory)}
    native = _NativeGrid(program.code, memory=memory.address_range(), shared_bytes=grid.shared_bytes)
    for number, contents in banks.items():
        native.constants[number] = _ConstantBank(contents, len(contents))
    counts = [np.zeros(size, np.int64) for size in (len(blocks), *[len(program.code)] * 3)]
    report = _NativeReport(*(array.ctypes.data for array in counts))
    indices = np.array(blocks, np.int32)
    getattr(_library(), function)(ctypes.byref(native), indices.ctypes, len(blocks), ctypes.byref(report), *more)
    if report.fault:
        pc = report.last_pc
        lines = [program.source.splitlines()[line - 1].strip() for line in program.lines[pc][:1]]
        place = f"block {report.last_block}, `{program.texts[pc]}` at {pc * INSTRUCTION_BYTES:#x}"
        raise MachineFault(": ".join([f"{report.fault.decode()}, in {place}", *lines]))
    return Trace(report.total_cycles, *counts)


def _launch_constants(grid: LaunchGrid) -> bytes:
    """What the driver puts in bank 0: the sizes of block and grid, the windows, the stack's top, and the arguments."""
    bank = struct.pack("6I2QI", LANES, 1, 1, grid.size, 1, 1, _SHARED_WINDOW, _LOCAL_WINDOW, _STACK_BYTES)
    bank = bank.ljust(_ARGUMENTS_OFFSET, b"\0")
    for argument in grid.arguments:
        bank += bytes(-len(bank) % argument.dtype.alignment) + argument.tobytes()
    if len(bank) != len(grid.program.constant_banks[0]):
        raise TypeError("the kernel takes other arguments than those given")
    return bank


def _table_addresses(program: Program, memory: GlobalMemory) -> bytes:
    bank = bytearray(program.constant_banks.get(_TABLE_BANK, b""))
    for offset, contents in program.tables.items():
        struct.pack_into("Q", bank, offset, memory.put(np.frombuffer(contents, np.uint8)))
    return bytes(bank)


@cache
def _library() -> ctypes.CDLL:
    def build(path: Path) -> None:
        path.with_name("names.h").write_text(_names_header())
        subprocess.run([*_COMPILER, f"-I{path.parent}", _NATIVE / "multiprocessor.cpp", "-o", path], check=True)

    sources = "".join(file.read_text() for file in sorted(_NATIVE.iterdir()))
    return ctypes.CDLL(str(built(".so", f"{platform.node()} {_COMPILER} {_names_header()} {sources}", build)))


def _names_header() -> str:
    """So that each name and number that both languages use is defined once."""
    ints = {
        "ZERO_REGISTER": ZERO_REGISTER,
        "REGISTERS": ZERO_REGISTER + 1 + 64,
        "TRUE_PREDICATE": TRUE_PREDICATE,
        "PREDICATES": 2 * TRUE_PREDICATE + 1,
        "PIPES": len(opcodes.Pipe),
        "CONSTANT_BANKS": _CONSTANT_BANKS,
        "MOST_RESIDENT_BLOCKS": MOST_RESIDENT_BLOCKS,
        "DECODED_BYTES": ctypes.sizeof(Instruction),
        **{name: order.value for name, order in opcodes.Order.__members__.items()},
    }
    longs = {
        "SHARED_WINDOW": _SHARED_WINDOW,
        "LOCAL_WINDOW": _LOCAL_WINDOW,
        "WINDOW_BYTES": 2**24,
        "STACK_BYTES": _STACK_BYTES,
        **{f"M_{name}": bit for name, bit in opcodes.MODIFIER_BITS.items()},
    }
    enums = (opcodes.Kind, opcodes.Special, opcodes.Pipe, opcodes.Latency)
    lines = [
        *(f"constexpr int {name} = {value};" for name, value in ints.items()),
        *(f"constexpr uint64_t {name}{{{value}u}};" for name, value in longs.items()),
        *(f"enum class {enum.__name__} : int32_t {{ {', '.join(enum.__members__)} }};" for enum in enums),
        f"#define OPERATION_NAMES {', '.join(opcodes.OPERATIONS)}",
    ]
    return "\n".join(lines) + "\n"
