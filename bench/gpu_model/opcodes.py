"""The instructions that the interpreter knows, and the names that it shares with this package."""

from enum import IntEnum, IntFlag
from typing import NamedTuple


class Kind(IntEnum):
    ABSENT, REGISTER, PREDICATE, IMMEDIATE, CONSTANT, ADDRESS, BARRIER, SPECIAL = range(8)


class Special(IntEnum):
    ZERO, LANE, BLOCK, LANES_BEFORE = range(4)


class Pipe(IntEnum):
    """The unit of a warp scheduler that an instruction keeps busy."""

    ANY, INTEGER, MULTIPLY, WIDE_MULTIPLY, TRANSCENDENTAL, QUEUED = range(6)


class Latency(IntEnum):
    """Which rule of native/timing.h says when the result arrives. Where that is fixed, the assembler has counted it."""

    OTHER, MEMORY, SHUFFLE, DOUBLE, MATCH, CONSTANT, BARRIER_MOVE = range(7)


class Order(IntFlag):
    LESS, EQUAL, GREATER, UNORDERED = 1, 2, 4, 8


# Each stands at the index whose bits are the Orders for which it holds.
COMPARISONS = ("F", "LT", "EQ", "LE", "GT", "NE", "GE", "NUM", "NAN", "LTU", "EQU", "LEU", "GTU", "NEU", "GEU", "T")


class Opcode(NamedTuple):
    """`operation` is a function in native/. `modifiers` and `types` are all that it implements; the first type is the
    default. An instruction has `implied` as if it were written.
    """

    operation: str
    pipe: Pipe = Pipe.INTEGER
    modifiers: str = ""
    types: str = "S32"
    latency: Latency = Latency.OTHER
    implied: str = ""


# These change nothing in one warp's results: hints to caches, scopes, and the assembler's names for special cases.
IGNORED_MODIFIERS = {
    *("E", "CONSTANT", "STRONG", "GPU", "SYS", "SM", "CTA", "EF", "EL", "LU", "EU", "NA", "SC", "IVALL", "SPIN"),
    *("LUT", "MOV", "SHL", "IADD", "NTZ", "REL", "NOINC", "NODEC", "DEFER_BLOCKING", "EXCLUSIVE", "U"),
}

_WORD = "S32 U32"
_UNSIGNED_FIRST = "U32 S32 32 64 U64 S64"
_ANY_SIZE = "32 U8 S8 U16 S16 64 128"
_INTEGERS = "S32 U32 S8 U8 S16 U16 S64 U64"
_JOINS = "AND OR XOR"
_ROUNDINGS = "FTZ RM RP RZ"
_TO_WHOLE = "FTZ FLOOR CEIL TRUNC"
_ATOMICS = "ADD MIN MAX INC DEC AND OR XOR EXCH CAS CAST POPC"


def _memory(operation: str, space: str = "") -> Opcode:
    modifiers, types = (_ATOMICS, _UNSIGNED_FIRST) if operation == "atomic" else ("", _ANY_SIZE)
    return Opcode(operation, Pipe.QUEUED, modifiers, types, Latency.MEMORY, space)


def _double(operation: str, modifiers: str = _ROUNDINGS) -> Opcode:
    return Opcode(f"{operation}<double>", Pipe.QUEUED, modifiers, latency=Latency.DOUBLE)


OPCODES = {
    "IADD3": Opcode("add_three", modifiers="X"),
    "LEA": Opcode("shift_and_add", modifiers="HI X SX32"),
    "IMAD": Opcode("multiply_add", Pipe.MULTIPLY, "WIDE HI X", _WORD),
    "ISETP": Opcode("compare", modifiers=f"{_JOINS} EX", types=_WORD),
    "SEL": Opcode("choose"),
    "IMNMX": Opcode("minimum_or_maximum", types=_WORD),
    "MOV": Opcode("move"),
    "IABS": Opcode("absolute"),
    "VABSDIFF": Opcode("absolute_difference", types=_WORD),
    "VABSDIFF4": Opcode("absolute_difference_of_bytes", modifiers="ACC", types="S8 U8"),
    "IDP": Opcode("dot_product", Pipe.MULTIPLY, "2A 4A LO HI", "S8 U8 S16 U16"),
    "I2I": Opcode("saturate", modifiers="SAT", types="S32 S8 U8 S16 U16"),
    "I2IP": Opcode("saturate_and_pack", modifiers="SAT", types="S32 S8 U8 S16 U16"),
    "LOP3": Opcode("logic", modifiers="PAND"),
    "PLOP3": Opcode("predicate_logic"),
    "SHF": Opcode("funnel_shift", modifiers="L R W HI", types="U32 S32 U64 S64"),
    "PRMT": Opcode("permute_bytes"),
    "SGXT": Opcode("extend_sign", modifiers="W", types=_WORD),
    "BMSK": Opcode("bit_mask", modifiers="W"),
    "POPC": Opcode("count_bits", Pipe.TRANSCENDENTAL),
    "FLO": Opcode("find_leading_one", Pipe.TRANSCENDENTAL, "SH", _WORD),
    "BREV": Opcode("reverse_bits", Pipe.TRANSCENDENTAL),
    "P2R": Opcode("predicates_to_register", modifiers="B1 B2 B3"),
    "R2P": Opcode("register_to_predicates"),
    "FADD": Opcode("add_real<float>", Pipe.ANY, _ROUNDINGS),
    "FMUL": Opcode("multiply_real<float>", Pipe.ANY, _ROUNDINGS),
    "FFMA": Opcode("multiply_add_real<float>", Pipe.ANY, _ROUNDINGS),
    "FSETP": Opcode("compare_real<float>", modifiers=f"{_JOINS} FTZ"),
    "FSEL": Opcode("choose_float", modifiers="FTZ"),
    "FMNMX": Opcode("minimum_or_maximum_float", modifiers="FTZ"),
    "FCHK": Opcode("check_division", Pipe.TRANSCENDENTAL),
    "MUFU": Opcode("estimate", Pipe.TRANSCENDENTAL, "RCP RSQ SQRT RCP64H RSQ64H"),
    "DADD": _double("add_real"),
    "DMUL": _double("multiply_real"),
    "DFMA": _double("multiply_add_real"),
    "DSETP": _double("compare_real", f"{_JOINS} MIN MAX"),
    "F2F": Opcode("real_to_real", Pipe.TRANSCENDENTAL, _ROUNDINGS, "F32 F64", Latency.DOUBLE),
    "FRND": Opcode("round_real", Pipe.TRANSCENDENTAL, _TO_WHOLE, "F32 F64"),
    "I2F": Opcode("integer_to_real", Pipe.TRANSCENDENTAL, _ROUNDINGS, f"{_INTEGERS} F32 F64"),
    "I2FP": Opcode("integer_to_real", Pipe.INTEGER, _ROUNDINGS, f"{_WORD} F32"),
    "F2I": Opcode("real_to_integer", Pipe.TRANSCENDENTAL, _TO_WHOLE, f"{_INTEGERS} F32 F64"),
    "S2R": Opcode("read_special_register", Pipe.QUEUED, latency=Latency.CONSTANT),
    "CS2R": Opcode("read_special_register", types="64 32"),
    "R2UR": Opcode("make_uniform"),
    "VOTE": Opcode("vote", modifiers="ALL ANY EQ"),
    "VOTEU": Opcode("vote", modifiers="ALL ANY EQ"),
    "MATCH": Opcode("match", Pipe.QUEUED, "ALL ANY", "U32 U64", Latency.MATCH),
    "SHFL": Opcode("shuffle", Pipe.QUEUED, "IDX UP DOWN BFLY", latency=Latency.SHUFFLE),
    "REDUX": Opcode("reduce", Pipe.QUEUED, "SUM MIN MAX OR XOR", "U32 S32", Latency.SHUFFLE),
    "LDC": Opcode("load_constant", Pipe.QUEUED, types=_ANY_SIZE, latency=Latency.CONSTANT),
    "LD": _memory("load"),
    "LDG": _memory("load"),
    "LDS": _memory("load", "SHARED"),
    "LDL": _memory("load", "LOCAL"),
    "ST": _memory("store"),
    "STG": _memory("store"),
    "STS": _memory("store", "SHARED"),
    "STL": _memory("store", "LOCAL"),
    "ATOM": _memory("atomic"),
    "ATOMG": _memory("atomic"),
    "ATOMS": _memory("atomic", "SHARED"),
    "RED": _memory("atomic"),
    "QSPC": Opcode("query_space", Pipe.QUEUED, "S L G"),
    "BRA": Opcode("branch", Pipe.ANY, "DIV CONV"),
    "CALL": Opcode("branch", Pipe.ANY),
    "BRX": Opcode("branch_to_register", Pipe.ANY),
    "BRXU": Opcode("branch_to_register", Pipe.ANY),
    "RET": Opcode("branch_to_register", Pipe.ANY),
    "BSSY": Opcode("open_barrier", Pipe.ANY),
    "BREAK": Opcode("leave_barrier", Pipe.ANY),
    "BSYNC": Opcode("await_barrier", Pipe.ANY),
    "BMOV": Opcode("move_barrier", Pipe.ANY, "CLEAR", "32", Latency.BARRIER_MOVE),
    "WARPSYNC": Opcode("sync_warp", Pipe.ANY),
    "BAR": Opcode("sync_block", Pipe.ANY, "SYNC"),
    "EXIT": Opcode("exit_lanes", Pipe.ANY),
    "BPT": Opcode("trap", Pipe.ANY, "TRAP"),
    "MEMBAR": Opcode("nothing", Pipe.ANY, "ALL"),
    **dict.fromkeys(("NOP", "YIELD", "ERRBAR", "CCTL"), Opcode("nothing", Pipe.ANY)),
}

# The uniform datapath does the same for a whole warp at once.
_WITH_UNIFORM_TWIN = "IADD3 LEA IMAD ISETP SEL MOV LOP3 PLOP3 SHF PRMT SGXT BMSK POPC FLO BREV LDC"
UNIFORM_TWINS = {f"U{name}": name for name in _WITH_UNIFORM_TWIN.split()} | {
    "S2UR": "S2R",
    "UP2UR": "P2R",
    "UR2UP": "R2P",
}

OPERATIONS = sorted({opcode.operation for opcode in OPCODES.values()})
_FLAGS = sorted({name for opcode in OPCODES.values() for name in f"{opcode.modifiers} {opcode.implied}".split()})
# A modifier that only names the default needs no bit, and there are only 64.
_DEFAULTS = {"2A", "4A", "LO", "R", "SAT", "IDX", "EQ", "G", "RCP", "SYNC", "TRAP"}
MODIFIER_BITS = {name: 1 << bit for bit, name in enumerate(name for name in _FLAGS if name not in _DEFAULTS)}
