"""From nvdisasm's text to the records of native/instruction.h."""

import ctypes
import re
from collections.abc import Mapping
from typing import Any

from bench.gpu_model.opcodes import (
    COMPARISONS,
    IGNORED_MODIFIERS,
    MODIFIER_BITS,
    OPCODES,
    OPERATIONS,
    UNIFORM_TWINS,
    Kind,
    Latency,
    Opcode,
    Pipe,
    Special,
)

INSTRUCTION_BYTES = 16
# The uniform registers and predicates are numbered on from these.
ZERO_REGISTER, TRUE_PREDICATE = 255, 7

_SPECIALS = {
    **dict.fromkeys(("SRZ", "SR_TID.Y", "SR_TID.Z", "SR_CTAID.Y", "SR_CTAID.Z"), Special.ZERO),
    **dict.fromkeys(("SR_TID.X", "SR_LANEID"), Special.LANE),
    "SR_CTAID.X": Special.BLOCK,
    "SR_LTMASK": Special.LANES_BEFORE,
}
_REGISTER = r"U?R(?:\d+|Z)"
_WITHOUT_RESULT = {
    *("store", "branch", "branch_to_register", "open_barrier", "leave_barrier", "await_barrier", "sync_warp"),
    *("sync_block", "exit_lanes", "trap", "nothing", "register_to_predicates"),
}


class UnknownInstructionError(Exception):
    """The interpreter does not implement an opcode, a modifier or a form of operand."""


def fields(kind: Any, names: str) -> list[tuple[str, Any]]:
    return [(name, kind) for name in names.split()]


class Operand(ctypes.Structure):
    _fields_ = (
        ("value", ctypes.c_int64),
        *fields(ctypes.c_int32, "kind index second_index scale shift"),
        *fields(ctypes.c_bool, "negated inverted absolute narrow"),
    )


class NumberType(ctypes.Structure):
    _fields_ = (("bits", ctypes.c_int32), ("is_signed", ctypes.c_bool))


class Instruction(ctypes.Structure):
    _fields_ = (
        ("modifiers", ctypes.c_uint64),
        *fields(ctypes.c_int32, "operation pipe latency comparison target"),
        ("is_uniform", ctypes.c_bool),
        *fields(NumberType, "type source_type"),
        *fields(ctypes.c_int32, "stall result_scoreboard source_scoreboard awaited_scoreboards"),
        *fields(Operand, "guard result"),
        ("result_predicates", Operand * 2),
        ("sources", Operand * 4),
        ("source_predicates", Operand * 3),
    )


def decode(text: str, encoding: int, address: int, labels: Mapping[str, int]) -> Instruction:
    """`encoding` is the instruction's 128 bits. `address` and `labels` are in bytes."""
    try:
        return _decoded(text, encoding, address, labels)
    except (KeyError, ValueError, IndexError) as error:
        raise UnknownInstructionError(f"the interpreter does not know {error} in `{text}`, at {address:#x}") from None


def opcode_name(text: str) -> str:
    return re.sub(r"^@\S+ ", "", text).split()[0].split(".")[0]


def _decoded(text: str, encoding: int, address: int, labels: Mapping[str, int]) -> Instruction:
    parts = re.fullmatch(r"(?:@(\S+) )?(\S+) ?(.*?)(?:`\((.*)\))?", text.replace(".reuse", ""))
    assert parts is not None
    guard, mnemonic, operand_text, label = parts.groups()
    written_name, *modifiers = mnemonic.split(".")
    name = UNIFORM_TWINS.get(written_name, written_name)
    opcode = OPCODES[name]
    decoded = Instruction(
        operation=OPERATIONS.index(opcode.operation),
        is_uniform=name != written_name,
        guard=_operand(guard or "PT", encoding),
        target=labels[label] if label else 0,
        stall=encoding >> 105 & 15,
        result_scoreboard=encoding >> 110 & 7,
        source_scoreboard=encoding >> 113 & 7,
        awaited_scoreboards=encoding >> 116 & 63,
    )
    if name.endswith("SETP") and modifiers[0] in COMPARISONS:
        decoded.comparison = COMPARISONS.index(modifiers.pop(0))
    _set_modifiers(decoded, opcode, modifiers)
    _set_timing(decoded, opcode, modifiers)
    operands = [_operand(word, encoding) for word in re.split(r"[, ]+", operand_text) if word not in ("", "PR", "UPR")]
    if name.startswith("BRX"):
        offset = operands.pop().value if operands[-1].kind == Kind.IMMEDIATE else 0
        decoded.target = address + INSTRUCTION_BYTES + offset
    _set_operands(decoded, name, operands)
    return decoded


def _set_modifiers(decoded: Instruction, opcode: Opcode, modifiers: list[str]) -> None:
    known_types = opcode.types.split()
    types = [modifier for modifier in modifiers if modifier in known_types]
    for modifier in [*modifiers, *opcode.implied.split()]:
        if modifier in f"{opcode.modifiers} {opcode.implied}".split():
            decoded.modifiers |= MODIFIER_BITS.get(modifier, 0)
        elif modifier not in types and modifier not in IGNORED_MODIFIERS:
            raise KeyError(modifier)
    if opcode.operation in ("integer_to_real", "real_to_integer"):
        real = next((name for name in types if name[0] == "F"), "F32")
        integer = next((name for name in types if name[0] != "F"), "S32")
        types = [real, integer] if opcode.operation == "integer_to_real" else [integer, real]
    types = types or known_types[:1]
    decoded.type, decoded.source_type = (
        NumberType(int(name.lstrip("SUF")), name[0] == "S") for name in (types[0], types[-1])
    )


def _set_timing(decoded: Instruction, opcode: Opcode, modifiers: list[str]) -> None:
    is_wide = opcode.operation == "multiply_add" and bool({"WIDE", "HI"} & set(modifiers))
    decoded.pipe = Pipe.ANY if decoded.is_uniform else Pipe.WIDE_MULTIPLY if is_wide else opcode.pipe
    is_double = opcode.operation == "integer_to_real" and 64 in (decoded.type.bits, decoded.source_type.bits)
    decoded.latency = Latency.DOUBLE if is_double else opcode.latency


def _set_operands(decoded: Instruction, name: str, operands: list[Operand]) -> None:
    """Results come first: at most one register, with predicates on either side of it."""
    operation = OPCODES[name].operation
    if operation in _WITHOUT_RESULT or name == "RED":
        count = 0
    elif operation == "vote":
        count = len(operands) - 1
    elif name.endswith("SETP") or name == "PLOP3":
        count = 2
    elif name == "FCHK":
        count = 1
    else:
        count = [index for index, operand in enumerate(operands) if operand.kind != Kind.PREDICATE][1]
    for index, operand in enumerate(operands[:count]):
        if operand.kind == Kind.PREDICATE:
            decoded.result_predicates[sum(other.kind == Kind.PREDICATE for other in operands[:index])] = operand
        else:
            decoded.result = operand
    sources = operands[count:]
    if name != "LDC" and any(
        source.kind == Kind.CONSTANT and source.second_index != ZERO_REGISTER for source in sources
    ):
        raise ValueError("an indexed constant")
    if operation not in ("integer_to_real", "register_to_predicates") and any(source.shift for source in sources):
        raise ValueError("a part of a register")
    is_predicate = [
        index < 3 if name == "PLOP3" else source.kind == Kind.PREDICATE for index, source in enumerate(sources)
    ]
    for wanted, array in ((True, decoded.source_predicates), (False, decoded.sources)):
        for index, source in enumerate(
            source for source, flag in zip(sources, is_predicate, strict=True) if flag == wanted
        ):
            array[index] = source


def _operand(text: str, encoding: int) -> Operand:
    if match := re.fullmatch(r"(!?)(U?)P([0-6T])", text):
        index = TRUE_PREDICATE if match[3] == "T" else int(match[3]) + (TRUE_PREDICATE + 1) * bool(match[2])
        return Operand(kind=Kind.PREDICATE, index=index, inverted=bool(match[1]))
    if re.fullmatch(r"-?0x\w+", text):
        return Operand(int(text, 16), Kind.IMMEDIATE)
    if re.fullmatch(r"[-+]?(INF|[QS]NAN|\d[\d.e+-]*)", text):
        return Operand(encoding >> 32 & 0xFFFFFFFF, Kind.IMMEDIATE)  # the text does not give a NaN's bits
    if match := re.fullmatch(r"B(\d+)", text):
        return Operand(kind=Kind.BARRIER, index=int(match[1]))
    if text.startswith("SR"):
        return Operand(kind=Kind.SPECIAL, index=_SPECIALS[text])
    if text.startswith("["):
        return _address(text[1:-1])
    signs = {"negated": text[0] == "-", "inverted": text[0] == "~", "absolute": "|" in text}
    bare = text.lstrip("-~").replace("|", "")
    if match := re.fullmatch(r"c\[(\w+)\]\[(.*)\]", bare):
        place = _address(match[2])
        register = place.second_index if place.index == ZERO_REGISTER else place.index
        return Operand(place.value, Kind.CONSTANT, int(match[1], 16), register, **signs)
    if match := re.fullmatch(rf"({_REGISTER})(?:\.SIGN|\.([BH])(\d))?", bare):
        shift = int(match[3]) * (8 if match[2] == "B" else 16) if match[2] else 0
        return Operand(kind=Kind.REGISTER, index=_register(match[1]), shift=shift, **signs)
    raise ValueError(f"the operand {text}")


def _address(text: str) -> Operand:
    address = Operand(kind=Kind.ADDRESS, index=ZERO_REGISTER, second_index=ZERO_REGISTER, scale=1)
    for term in text.split("+"):
        if term.startswith("UR"):
            address.second_index = _register(term)
        elif match := re.fullmatch(rf"({_REGISTER})(?:\.64|(\.U32)|\.X(\d+))?", term):
            address.index, address.narrow, address.scale = _register(match[1]), bool(match[2]), int(match[3] or 1)
        else:
            address.value = int(term, 16)
    return address


def _register(name: str) -> int:
    if name.endswith("Z"):
        return ZERO_REGISTER
    return ZERO_REGISTER + 1 + int(name[2:]) if name[0] == "U" else int(name[1:])
