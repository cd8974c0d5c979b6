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
from functools import partial
from operator import attrgetter
from typing import Any

import numba
import numpy as np

from gpu_psmsbr.cpu_fallback.common.row_counter import new_row_counter
from gpu_psmsbr.search.common.backend import Backend, Kernel, Launch, is_blank
from gpu_psmsbr.search.common.notices import announce_compiling
from gpu_psmsbr.search.common.thread_pool import ThreadPool, core_count

_GAP_WORDS = 32
_compiling = threading.Lock()


class CpuBackend:
    name = "cpu"

    def __init__(self, threads: int | None = None) -> None:
        self.parallel_rows = core_count()
        self.compile_seconds = 0.0
        self.pool = ThreadPool(threads)
        self._scratch = np.empty(0, np.int32)
        self._last_launched: dict[Kernel, tuple[Any, Any]] = {}

    def resident_rows(self, kernel: Kernel, scratch_words: int) -> int:
        return self.pool.size

    def upload(self, job: Any) -> Any:
        if isinstance(job, tuple):
            return type(job)(*map(self.upload, job))
        return np.zeros(len(job), job.dtype) if is_blank(job) else job

    def resident(self, array: np.ndarray) -> np.ndarray:
        return array

    def run(self, launches: Sequence[Launch]) -> None:
        for kernel, job, params, rows, scratch_words in launches:
            threads = 1 if kernel.light else max(1, min(self.pool.size, rows))
            scratches = list(self._scratch_for(threads, scratch_words))
            arguments = (job, params, new_row_counter(rows))
            self.pool.map(partial(self._function(kernel, *arguments, scratches[0]), *arguments), scratches)

    def read(self, job: Any, field: str) -> np.ndarray:
        return attrgetter(field)(job).copy()

    def has_room(self) -> bool:
        return False  # nothing is gained by holding several jobs

    def close(self) -> None:
        self.pool.close()

    def _scratch_for(self, threads: int, words: int) -> np.ndarray:
        """A row for each thread, with a gap so that none shares a cache line."""
        words = (words // _GAP_WORDS + 2) * _GAP_WORDS
        if len(self._scratch) < threads * words:
            self._scratch = np.empty(threads * words * 5 // 4, np.int32)
        return self._scratch[: threads * words].reshape(threads, words)

    def _function(self, kernel: Kernel, job: Any, *arguments: Any) -> Any:
        """numba's check of a job's types is the slowest thing between generations, so only its first launch has it."""
        checked_job, unchecked = self._last_launched.get(kernel, (None, None))
        if job is checked_job:
            return unchecked
        function = getattr(importlib.import_module(f"{__package__}.{kernel.file.replace('/', '.')}"), kernel.name)
        self.compile_seconds += _compile_once(function, job, *arguments)
        self._last_launched[kernel] = (job, function.get_overload(function.signatures[0]))
        return function


def call_on_host(backend: Backend, function: Any, *arguments: Any) -> Any:
    """Call a numba function for a search on any back end, which is charged the time to compile it."""
    backend.compile_seconds += _compile_once(function, *arguments)
    return function(*arguments)


def _compile_once(function: Any, *arguments: Any) -> float:
    """Compile `function` or load it from the cache, and return the seconds that took."""
    if function.overloads:
        return 0.0
    started = time.perf_counter()
    with _compiling, _collector_paused(), numba.core.event.install_listener("numba:compile", _Announcer()):
        if not function.overloads:
            function.compile(tuple(numba.typeof(argument) for argument in arguments))
            function.disable_compile()  # so that a wrong dtype is an error, not a second compilation
    return time.perf_counter() - started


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
