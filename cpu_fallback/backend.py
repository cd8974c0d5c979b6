"""Running kernels on the CPU's cores.

The kernels are serial and release the GIL; plain threads survive both `fork` and Dask's threads,
which numba's own threading layers do not.
"""

import gc
import importlib
import threading
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import cache, partial
from operator import attrgetter
from typing import Any, get_args

import numba
import numpy as np

from gpu_psmsbr.cpu_fallback.common.disk_cache import awaits_caching
from gpu_psmsbr.cpu_fallback.common.parallel_compiler import Compilation, compile_all
from gpu_psmsbr.cpu_fallback.common.row_counter import new_row_counter
from gpu_psmsbr.search.common.backend import Backend, Int32s, Kernel, Launch, is_blank
from gpu_psmsbr.search.common.notices import announce_compiling
from gpu_psmsbr.search.common.thread_pool import ThreadPool, core_count

_GAP_WORDS = 32
_compiling = threading.Lock()
_unchecked: dict[Any, Any] = {}  # by numba function


class CpuBackend:
    name = "cpu"

    def __init__(self, threads: int | None = None) -> None:
        self.parallel_rows = core_count()
        self.compile_seconds = 0.0
        self.pool = ThreadPool(threads)
        self.expected_kernels: list[Kernel] = []
        self._scratch = np.empty(0, np.int32)
        self._last_launched: dict[Kernel, tuple[Any, Any]] = {}

    def resident_rows(self, kernel: Kernel, scratch_words: int) -> int:
        return self.pool.size

    def upload(self, job: Any) -> Any:
        if isinstance(job, tuple):
            fields: list[Any] = [field if type(field) is int else self.upload(field) for field in job]
            return type(job)(*fields)
        return np.zeros(len(job), job.dtype) if is_blank(job) else job

    def resident(self, array: np.ndarray) -> np.ndarray:
        return array

    def run(self, launches: Sequence[Launch]) -> None:
        for kernel, job, params, rows, scratch_words in launches:
            threads = 1 if kernel.light else max(1, min(self.pool.size, rows))
            scratches = self._scratch_for(threads, scratch_words)
            arguments = (job, params, new_row_counter(rows))
            self.pool.map(partial(self._function(kernel, *arguments, scratches[0]), *arguments), scratches)

    def read(self, job: Any, field: str) -> np.ndarray:
        return attrgetter(field)(job).copy()

    def has_room(self) -> bool:
        return False  # nothing is gained by holding several jobs

    def close(self) -> None:
        self.pool.close()

    def _scratch_for(self, threads: int, words: int) -> list[np.ndarray]:
        """An array for each thread, with a gap so that none shares a cache line."""
        words = (words // _GAP_WORDS + 2) * _GAP_WORDS
        if len(self._scratch) < threads * words:
            self._scratch = np.empty(threads * words * 5 // 4, np.int32)
        return [self._scratch[start : start + words] for start in range(0, threads * words, words)]

    def _function(self, kernel: Kernel, job: Any, *arguments: Any) -> Any:
        """numba's check of a job's types is the slowest thing between generations, so only its first launch has it."""
        checked_job, unchecked = self._last_launched.get(kernel, (None, None))
        if job is checked_job:
            return unchecked
        function = _function_of(kernel)
        self._last_launched[kernel] = (job, _compiled(self, function, (job, *arguments)))
        return function


def expect_kernels(backend: Backend, *kernels: Kernel) -> None:
    """Name the kernels that a search will launch, the largest first, so that a first run compiles them together."""
    if isinstance(backend, CpuBackend):
        backend.expected_kernels += kernels


def call_on_host(backend: Backend, function: Any, *arguments: Any) -> Any:
    """Call a numba function for a search on any back end, which is charged the time to compile it."""
    _compiled(backend, function, arguments)
    return function(*arguments)


@cache
def _function_of(kernel: Kernel) -> Any:
    return getattr(importlib.import_module(f"{__package__}.{kernel.file.replace('/', '.')}"), kernel.name)


def _compiled(backend: Backend, function: Any, arguments: tuple[Any, ...]) -> Any:
    """Compile `function` or load it from the cache, once. Returns a form of it that checks no argument."""
    if function not in _unchecked:
        started = time.perf_counter()
        with _compiling, _collector_paused(), numba.core.event.install_listener("numba:compile", _Announcer()):
            if function not in _unchecked:
                if isinstance(backend, CpuBackend) and backend.pool.size > 1 and awaits_caching(function):
                    _compile_with_expected_kernels(backend, _compilation(function, arguments))
                _unchecked[function] = function.compile(_compilation(function, arguments).signature)
                function.disable_compile()  # so that a wrong dtype is an error, not a second compilation
        backend.compile_seconds += time.perf_counter() - started
    return _unchecked[function]


def _compile_with_expected_kernels(backend: CpuBackend, needed: Compilation) -> None:
    expected = [
        _compilation(function, (_example(kernel.job), _example(kernel.params), new_row_counter(0), _example(Int32s)))
        for kernel in backend.expected_kernels
        if (function := _function_of(kernel)) not in _unchecked and awaits_caching(function)
    ]
    compile_all(list(dict.fromkeys([*expected, needed])), backend.pool.size)


def _compilation(function: Any, arguments: tuple[Any, ...]) -> Compilation:
    return Compilation(function.py_func.__module__, function.py_func.__name__, tuple(map(numba.typeof, arguments)))


def _example(kind: Any) -> Any:
    """A value of a job's type, or of a field's."""
    if hasattr(kind, "_fields"):
        return kind(*map(_example, kind.__annotations__.values()))
    base, *dtype = get_args(kind) or [kind]
    return np.empty(0, *dtype) if base is np.ndarray else base()


@contextmanager
def _collector_paused() -> Iterator[None]:
    """numba makes a great many lasting objects, which the collector would walk again and again."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


class _Announcer(numba.core.event.Listener):
    """numba tells its listeners only when the cache has missed."""

    def on_start(self, event: Any) -> None:
        announce_compiling("CPU")

    def on_end(self, event: Any) -> None:
        pass
