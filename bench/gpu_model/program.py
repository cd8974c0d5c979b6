"""CUDA source as decoded sm_86 machine code, by way of NVRTC and nvdisasm. Neither needs a GPU."""

import ctypes
import re
import subprocess
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from elftools.elf.elffile import ELFFile

from bench.gpu_model.builds import built, nvdisasm_path
from bench.gpu_model.decoding import INSTRUCTION_BYTES, Instruction, decode
from gpu_psmsbr.kernels.source import OPTIONS, kernel_source
from gpu_psmsbr.search.common.backend import Kernel

# CuPy adds -ftz to every compilation. Line numbers leave the code as it is.
_OPTIONS = (*OPTIONS, "-ftz=true", "--gpu-architecture=sm_86", "-lineinfo")
_LISTING_ITEM = re.compile(
    r"^(?P<label>\S+):$"
    r'|//## File "[^"]*kernel\.cu", line (?P<line>\d+)'
    r"|/\*[0-9a-f]{4,}\*/ +(?P<text>[^;\n]*);\s*/\* (?P<low>0x\w+) \*/\s*/\* (?P<high>0x\w+) \*/",
    re.MULTILINE,
)


@dataclass(frozen=True, eq=False)
class Program:
    """One kernel. `lines` has each instruction's line in `source`, followed by the lines that it was inlined at."""

    source: str
    code: ctypes.Array[Instruction]
    texts: list[str]
    lines: list[tuple[int, ...]]
    registers: int
    constant_banks: dict[int, bytes]
    tables: dict[int, bytes]  # in global memory, by where their addresses stand in constant bank 4


@cache
def program_of(kernel: Kernel, shared: bool) -> Program:
    return assemble(kernel_source(kernel, shared=shared))


@cache
def assemble(source: str) -> Program:
    """`source` holds one kernel."""
    from cupy_backends.cuda.libs import nvrtc

    cubin = built(
        ".cubin", f"{nvrtc.getVersion()} {_OPTIONS} {source}", lambda path: path.write_bytes(_compiled(source))
    )
    listing = built(".sass", cubin.name, lambda path: path.write_bytes(_disassembled(cubin))).read_text()
    code, texts, lines = _parsed(listing)
    with cubin.open("rb") as file:
        elf = ELFFile(file)
        [text_section] = (section for section in elf.iter_sections() if section.name.startswith(".text."))
        return Program(source, code, texts, lines, text_section["sh_info"] >> 24, _constant_banks(elf), _tables(elf))


def _compiled(source: str) -> bytes:
    from cupy_backends.cuda.libs import nvrtc

    program = nvrtc.createProgram(source, "kernel.cu", [], [])
    try:
        nvrtc.compileProgram(program, _OPTIONS)
        return nvrtc.getCUBIN(program) + b"\0"  # CuPy drops the last byte, as if it ended a string
    except nvrtc.NVRTCError:
        raise RuntimeError(nvrtc.getProgramLog(program)) from None
    finally:
        nvrtc.destroyProgram(program)


def _disassembled(cubin: Path) -> bytes:
    if (nvdisasm := nvdisasm_path()) is None:
        raise RuntimeError("the GPU model needs nvdisasm: pip install nvidia-cuda-nvdisasm")
    return subprocess.check_output([nvdisasm, "--print-code", "-hex", "--print-line-info-inline", cubin])


def _parsed(listing: str) -> tuple[ctypes.Array[Instruction], list[str], list[tuple[int, ...]]]:
    labels, texts, encodings, lines = {}, [], [], []
    new_lines: list[int] = []
    for item in _LISTING_ITEM.finditer(listing):
        if item["label"]:
            labels[item["label"]] = len(texts) * INSTRUCTION_BYTES
        elif item["line"]:
            new_lines.append(int(item["line"]))
        else:
            texts.append(re.sub(r"\(\*.*\*\)", "", item["text"]).strip())
            encodings.append(int(item["high"], 16) << 64 | int(item["low"], 16))
            lines.append(tuple(new_lines) or (lines[-1] if lines else ()))
            new_lines = []
    decoded = [decode(text, encodings[pc], pc * INSTRUCTION_BYTES, labels) for pc, text in enumerate(texts)]
    return (Instruction * len(decoded))(*decoded), texts, lines


def _constant_banks(elf: ELFFile) -> dict[int, bytes]:
    named = ((re.match(r"\.nv\.constant(\d)", section.name), section) for section in elf.iter_sections())
    return {int(match[1]): section.data() for match, section in named if match}


def _tables(elf: ELFFile) -> dict[int, bytes]:
    tables = {}
    for section in elf.iter_sections():
        if re.fullmatch(r"\.rela?\.nv\.constant4", section.name):
            for relocation in section.iter_relocations():
                symbol = elf.get_section(section["sh_link"]).get_symbol(relocation["r_info_sym"])
                contents = elf.get_section(symbol["st_shndx"]).data()[symbol["st_value"] :][: symbol["st_size"]]
                tables[relocation["r_offset"]] = contents.ljust(symbol["st_size"], b"\0")
    return tables
