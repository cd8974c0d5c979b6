"""A kernel's CUDA source as one string, since CuPy's cache misses changes in included files.

`#include "one_truck/x.cuh"` is replaced by that file, once. `#include "gpu_psmsbr.some.module"` is replaced by the
Python module's public int constants, tables and structs, so that both back ends share one definition.
"""

import importlib
import re
from pathlib import Path
from typing import Any

import numpy as np

from gpu_psmsbr.kernels import structs
from gpu_psmsbr.kernels.shape import rows_by_registers
from gpu_psmsbr.search.common.backend import Kernel

OPTIONS = ("--std=c++17",)


def entry_name(kernel: Kernel) -> str:
    return f"launch_{kernel.name}"


def kernel_source(kernel: Kernel, *, shared: bool) -> str:
    """`shared` says whether a row's scratch is in shared memory or in global."""
    root = f"""#include "{kernel.file}.cuh"
#define KERNEL {kernel.name}
#define ENTRY {entry_name(kernel)}
using Job = {kernel.job.__name__};
using Params = {kernel.params.__name__};
constexpr bool SCRATCH_IS_SHARED = {str(shared).lower()};
constexpr int ROWS_PER_MULTIPROCESSOR = {rows_by_registers(kernel, shared=shared)};
static_assert(sizeof(Job) == {structs.dtype_of(kernel.job).itemsize}, "the host packs the job differently");
static_assert(sizeof(Params) == {structs.dtype_of(kernel.params).itemsize}, "the host packs the params differently");
#include "common/launch.cuh"
"""
    return _expanded(root, set())


def _expanded(text: str, included: set[str]) -> str:
    def contents(match: re.Match[str]) -> str:
        name = match[1]
        if name.startswith("gpu_psmsbr."):
            items = vars(importlib.import_module(name)).items()
            return "".join(_definition(key, value, included) for key, value in items if not key.startswith("_"))
        if name in included:
            return ""
        included.add(name)
        return _expanded((Path(__file__).parent / name).read_text(encoding="utf-8"), included)

    return re.sub(r'^#include "(.+)"$', contents, text, flags=re.MULTILINE)


def _definition(name: str, value: Any, included: set[str]) -> str:
    if name in included:
        return ""
    if structs.is_struct(value) and isinstance(value, type):
        members = [kind for kind in value.__annotations__.values() if structs.is_struct(kind)]
        text = "".join(_definition(kind.__name__, kind, included) for kind in members) + structs.declaration(value)
    elif name.isupper() and type(value) is int:
        text = f"constexpr {'int' if abs(value) < 2**31 else 'long long'} {name} = {value};\n"
    elif name.isupper() and isinstance(value, np.ndarray):
        text = structs.table_declaration(name, value)
    else:
        return ""
    included.add(name)
    return text
