"""Builds and calls the C++ side: the scheduler, and CUDA source compiled for the host."""

import ctypes
import itertools
import re

from .counters import LaneUse
from .faults import LAUNCH_FAILED, DeviceFault
from .options import ORDERS
from .toolchain import build_library

_DYNAMIC_SHARED = re.compile(r"extern\s+__shared__\s+(?:__align__\(\w+\)\s+)?([\w: ]+?)\s+(\w+)\s*\[\s*\]\s*;")
_STATIC_SHARED = re.compile(r"^[^/\n]*\b__shared__", re.MULTILINE)

_KERNEL_FLAGS = ["-fvisibility=hidden", "-fno-strict-aliasing", "-ffp-contract=off", "-fno-math-errno", "-w"]
_SANITIZER_FLAGS = {
    None: ["-O2"],
    "address": ["-O1", "-g1", "-fsanitize=address,undefined", "-fsanitize-sections=standin_shared"],
    "thread": ["-O1", "-g1", "-fsanitize=thread"],
}
_LANE_COUNT_FLAGS = [
    "-O1",
    "-DSTANDIN_COUNT_LANES",
    "-fsanitize-coverage=trace-pc,trace-cmp",
    # Threading a jump copies basic blocks, and lanes in two copies of one would seem to have diverged.
    "-fno-thread-jumps",
    # Not to check anything: this is how g++ can be made to report the address of every access.
    "-fsanitize=kernel-address",
    "--param=asan-instrumentation-with-call-threshold=0",
]


def build_kernels(source, names, flags):
    """Compile CUDA source for the host, and return the library's path. Coverage and mutants wrap this step."""
    # The one construct that no macro can express. Line numbers are kept for the sanitizers' reports.
    source = _DYNAMIC_SHARED.sub(r"static \1* const \2 = (\1*)standin::dynamic_shared;", source)
    exports = [f"STANDIN_EXPORT({name})" for name in names]
    code = "\n".join(['#include "cuda.h"', '#line 1 "kernel.cu"', source, '#include "export.h"', *exports, ""])
    return build_library(code, flags)


class _Launch(ctypes.Structure):
    _fields_ = (
        ("kernel", ctypes.c_void_p),
        ("arguments", ctypes.c_void_p),
        ("static_shared", ctypes.c_void_p),
        ("grid", ctypes.c_uint * 3),
        ("block", ctypes.c_uint * 3),
        ("dynamic_shared_bytes", ctypes.c_uint),
        ("order", ctypes.c_int),
        ("find_races_between_blocks", ctypes.c_bool),
        ("lane_use", ctypes.c_ulonglong * len(LaneUse._fields)),
    )


class HostKernel:
    """One kernel as g++ compiled it."""

    def __init__(self, library, name, has_static_shared):
        self.name = name
        self.has_static_shared = has_static_shared
        self.entry = ctypes.cast(library[f"standin_call_{name}"], ctypes.c_void_p)
        self.static_shared = ctypes.cast(library.standin_static_shared, ctypes.c_void_p)
        sizes = map(library[f"standin_parameter_size_{name}"], itertools.count())
        self.parameter_sizes = list(itertools.takewhile(bool, sizes))


class Scheduler:
    def __init__(self, options):
        self._options = options
        switches = {
            "-DSTANDIN_THREAD_SANITIZER": options.sanitizer == "thread",
            "-DSTANDIN_COUNT_LANES": options.count_lanes,
            "-DSTANDIN_UCONTEXT": options.ucontext,
        }
        flags = ["-O2", "-fno-semantic-interposition", *(flag for flag, wanted in switches.items() if wanted)]
        # PyDLL keeps the GIL during calls, so launches from several Python threads take turns.
        library = ctypes.PyDLL(build_library('#include "scheduler.cpp"', flags), ctypes.RTLD_GLOBAL)
        library.standin_seed(ctypes.c_ulonglong(options.seed))
        self.allocate = ctypes.PYFUNCTYPE(ctypes.c_void_p, ctypes.c_size_t)(("standin_allocate", library))
        self.free = ctypes.PYFUNCTYPE(None, ctypes.c_void_p)(("standin_free", library))
        self._launch = ctypes.PYFUNCTYPE(ctypes.c_char_p, ctypes.POINTER(_Launch))(("standin_launch", library))
        self._block_index = (ctypes.c_uint * 3).in_dll(library, "blockIdx")

    def compile(self, source, nvrtc_options, names):
        """Return the named kernels of a CUDA source, by name."""
        instruments = _LANE_COUNT_FLAGS if self._options.count_lanes else _SANITIZER_FLAGS[self._options.sanitizer]
        macros = [option for option in nvrtc_options if option.startswith(("-D", "-U"))]
        library = ctypes.PyDLL(build_kernels(source, names, [*_KERNEL_FLAGS, *instruments, *macros]))
        has_static_shared = bool(_STATIC_SHARED.search(_DYNAMIC_SHARED.sub("", source)))
        return {name: HostKernel(library, name, has_static_shared) for name in names}

    def run(self, kernel, shape, arguments):
        """Run a launch to its end. `arguments` holds the bytes of each parameter."""
        buffers = [ctypes.create_string_buffer(argument, len(argument) + 16) for argument in arguments]
        pointers = (ctypes.c_void_p * len(buffers))(*map(ctypes.addressof, buffers))
        order = ORDERS.index(self._options.order)
        # All blocks use one copy of static shared memory, so they would seem to race on it.
        across_blocks = self._options.sanitizer == "thread" and not kernel.has_static_shared
        launch = _Launch(kernel.entry, ctypes.addressof(pointers), kernel.static_shared, *shape, order, across_blocks)
        if fault := self._launch(launch):
            raise DeviceFault(f"{kernel.name}, block {tuple(self._block_index)}: {fault.decode()}", LAUNCH_FAILED)
        return LaneUse(*launch.lane_use)
