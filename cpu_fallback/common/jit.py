"""How this back end is compiled: C-like code on bare pointers, cached on disk."""

import hashlib
import re
import sys
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any

import numba
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, register_jitable

from gpu_psmsbr.cpu_fallback.common.disk_cache import cache_on_disk
from gpu_psmsbr.cpu_fallback.common.pipelines import EntryCompiler, HelperCompiler
from gpu_psmsbr.cpu_fallback.common.pointers import IS_CHECKED, atomic_add, long_span, raw, span
from gpu_psmsbr.support.errors import BackendError

__all__ = ["atomic_add", "long_span", "raw", "span"]

if vars(numba.config)["DISABLE_JIT"]:
    raise BackendError("NUMBA_DISABLE_JIT is set, but the searches and `evaluate` run only when compiled: unset it")

_OPTIONS: dict[str, Any] = {"error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}
# Their microcode against the Downfall flaw slows gathers down, which LLVM's cost model does not know.
_SLOW_GATHERERS = (
    *("skylake", "skylake-avx512", "cascadelake", "cooperlake", "cannonlake"),
    *("icelake-client", "icelake-server", "tigerlake", "rocketlake"),
)

Ints = Any  # a pointer, indexed like a flat array

inline: Callable[[Any], Any] = register_jitable(forceinline=not IS_CHECKED, pipeline_class=HelperCompiler, **_OPTIONS)
outline: Callable[[Any], Any] = register_jitable(pipeline_class=HelperCompiler, **_OPTIONS)
# numba optimises a function again in each caller. A large one with a single caller compiles sooner if pasted into it.
# A helper is also compiled once for each of these three kinds of caller.
merged: Callable[[Any], Any] = numba.njit(inline="always", **_OPTIONS)


def entry(function: Any) -> Any:
    """A function that Python calls. It releases the GIL, and allocates nothing."""
    # numba's cache sees only the function's own file, and names its files after the function.
    function.__qualname__ += "_" + _fingerprint(function.__module__)
    compiled = numba.njit(nogil=True, pipeline_class=EntryCompiler, **_OPTIONS)(function)
    cache_on_disk(compiled)
    return compiled


@cache
def _fingerprint(module: str) -> str:
    """Of a module's source, and of all that it imports from this package. No kernel sees the model or support."""
    source = Path(str(sys.modules[module].__file__)).read_text(encoding="utf-8")
    imports = re.findall(r"^from (gpu_psmsbr\.(?!model|support)\S+) import \(?\s*(\w*)", source, re.MULTILINE)
    names = [f"{parent}.{first}" if f"{parent}.{first}" in sys.modules else parent for parent, first in imports]
    return hashlib.sha256("".join([source, str(IS_CHECKED), *map(_fingerprint, names)]).encode()).hexdigest()[:12]


@intrinsic
def lowest_bit(_: Any, mask: Any) -> Any:
    """The index of the lowest set bit."""
    return types.int64(types.int64), lambda context, builder, _, args: builder.cttz(args[0], cgutils.true_bit)


@intrinsic
def avoid_slow_gathers(_: Any) -> Any:
    """Keep the calling function out of the vector unit, on the CPUs where that makes it three times slower."""

    def generate(context: Any, builder: Any, *_: Any) -> Any:
        if context.codegen().magic_tuple()[1] in _SLOW_GATHERERS:
            builder.function.attributes.add("noimplicitfloat")
        return context.get_dummy_value()

    return types.none(), generate
