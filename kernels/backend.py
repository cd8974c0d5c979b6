"""Running kernels on a GPU through CuPy, on the device and stream that are current when the back end opens.

Only raw kernels and copies are used, so nothing but NVRTC and a driver is needed.
"""

import time
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from functools import cache
from typing import Any, NamedTuple

import cupy
import numpy as np

from gpu_psmsbr.kernels import structs
from gpu_psmsbr.kernels.cache import CompilerLog
from gpu_psmsbr.kernels.source import OPTIONS, entry_name, kernel_source
from gpu_psmsbr.search.common.backend import Kernel, Launch, is_blank
from gpu_psmsbr.search.common.tables import LANES
from gpu_psmsbr.search.common.thread_pool import ThreadPool
from gpu_psmsbr.support.errors import BackendError

ROWS_PER_MULTIPROCESSOR = 12  # the launch bounds leave registers for this many
_GLOBAL_ROWS_PER_MULTIPROCESSOR = 8  # and for this many where scratch is in global memory
_SHARED_BYTES_WITHOUT_ASKING = 48 * 1024
_RESERVED_PER_BLOCK = 1024  # bytes of shared memory that the driver keeps
_WAVES_PER_LAUNCH = 2  # for a desktop's watchdog: a launch lasts as long as this many rows, whatever the population
_MOST_LIGHT_ROWS = 2**20
_LAUNCH_TIMEOUT = 702  # the same status in CUDA's runtime and driver


class DeviceJob(NamedTuple):
    struct: Any
    arrays: dict[str, Any]


class CudaBackend:
    name = "cuda"

    def __init__(self, threads: int | None = None) -> None:
        with _explained_failures():
            self._device = cupy.cuda.Device()
            self._stream = cupy.cuda.get_current_stream()
            attributes = self._device.attributes
            self._scratch = cupy.empty(0, np.int32)
        self._multiprocessors = attributes["MultiProcessorCount"]
        self._shared_per_block = attributes["MaxSharedMemoryPerBlockOptin"]
        self._shared_per_multiprocessor = attributes["MaxSharedMemoryPerMultiprocessor"]
        self.parallel_rows = self._multiprocessors * ROWS_PER_MULTIPROCESSOR
        self.compile_seconds = 0.0
        self.pool = ThreadPool(threads)
        self._free_at_start = self._free_bytes()
        self._being_copied: list[np.ndarray] = []  # CUDA may read a copy's source after the call has returned
        self._has_heavy_launch = False

    def upload(self, job: Any) -> DeviceJob:
        """Arrays that are CuPy's already are used where they lie."""
        arrays = {}

        def address_of(field: str, array: Any) -> int:
            if isinstance(array, cupy.ndarray) and array.device.id != self._device.id:
                raise BackendError(f"{field} is on GPU {array.device.id}, but the current GPU is {self._device.id}")
            arrays[field] = array if isinstance(array, cupy.ndarray) else self._to_device(array)
            return arrays[field].data.ptr

        with self._on_device():
            kind: type = type(job)
            struct = np.array([structs.record(job, address_of)], structs.dtype_of(kind))
            return DeviceJob(self._to_device(struct.view(np.uint8)), arrays)

    def resident(self, array: np.ndarray) -> Any:
        """Complete on return, so that any stream may use it."""
        with self._on_device():
            copy = self._to_device(array)
            self._wait()
            return copy

    def run(self, launches: Sequence[Launch]) -> None:
        groups = defaultdict(list)
        for launch in launches:
            if launch.rows:
                # Like sizes go together: the largest row of a launch decides how many fit a multiprocessor.
                groups[launch.kernel, max(launch.scratch_words, 2048).bit_length()].append(launch)
        with self._on_device():
            for (kernel, _), group in groups.items():
                self._launch(kernel, group)

    def read(self, job: DeviceJob, field: str) -> np.ndarray:
        with self._on_device():
            self._wait()
            return job.arrays[field].get()

    def has_room(self) -> bool:
        return self._free_bytes() > self._free_at_start // 2

    def close(self) -> None:
        # Work is left only if the run has failed, and that error is the one to report.
        with suppress(BackendError), self._on_device():
            self._wait()
        self._scratch = None
        self.pool.close()

    def uses_shared_memory(self, rows: int, scratch_words: int) -> bool:
        """Yes if the rows fit, unless it would leave most of them waiting."""
        return 3 * self._rows_in_shared_memory(scratch_words) >= min(rows, self.parallel_rows)

    def _rows_in_shared_memory(self, scratch_words: int) -> int:
        if 4 * scratch_words > self._shared_per_block:
            return 0
        return self._shared_per_multiprocessor // (4 * scratch_words + _RESERVED_PER_BLOCK) * self._multiprocessors

    def _launch(self, kernel: Kernel, group: list[Launch]) -> None:
        first_rows = np.cumsum([0, *(launch.rows for launch in group)]).tolist()
        rows = first_rows.pop()
        words = (max(launch.scratch_words for launch in group) + 1) // 2 * 2  # rows hold 64-bit values too
        shared = self.uses_shared_memory(rows, words)
        wave = self._rows_in_shared_memory(words) if shared else self._multiprocessors * _GLOBAL_ROWS_PER_MULTIPROCESSOR
        at_once = min(rows, _MOST_LIGHT_ROWS if kernel.light else _WAVES_PER_LAUNCH * min(wave, self.parallel_rows))
        if not shared:
            at_once = self._reserve_scratch(at_once, words)

        started = time.perf_counter()
        function = _compiled(kernel, shared, self._device.id, self._shared_per_block)
        self.compile_seconds += time.perf_counter() - started

        records = [
            (launch.job.struct.data.ptr, first, tuple(launch.params))
            for launch, first in zip(group, first_rows, strict=True)
        ]
        tasks = self._to_device(np.array(records, _task_dtype(kernel.params)).view(np.uint8))
        for first in range(0, rows, at_once):
            if self._has_heavy_launch and not kernel.light:
                self._wait()  # Windows batches queued launches, and its watchdog times the whole batch
            self._has_heavy_launch |= not kernel.light
            arguments = (tasks, np.int32(len(group)), np.int64(first), self._scratch, np.int64(words))
            function((min(at_once, rows - first),), (LANES,), arguments, shared_mem=4 * words if shared else 0)

    def _reserve_scratch(self, rows: int, words: int) -> int:
        """Global scratch for as many of `rows` as memory allows; returns how many that is."""
        rows = min(rows, max(1, self._free_at_start // 8 // (4 * words + 1)))
        if len(self._scratch) < rows * words:
            self._scratch = cupy.empty(0, np.int32)  # the old one's memory counts as free
            rows = min(rows, max(1, self._free_bytes() // 2 // (4 * words)))
            self._scratch = cupy.empty(rows * words, np.int32)
        return rows

    def _to_device(self, array: np.ndarray) -> Any:
        copy = cupy.empty(len(array), array.dtype)
        if len(array) and is_blank(array):
            copy.data.memset_async(0, copy.nbytes)
        elif len(array):
            self._being_copied.append(array)
            copy.set(array)
        return copy

    def _wait(self) -> None:
        self._stream.synchronize()
        self._being_copied.clear()
        self._has_heavy_launch = False

    def _free_bytes(self) -> int:
        with self._on_device():
            pool = cupy.get_default_memory_pool()
            free = self._device.mem_info[0] + pool.free_bytes()
            return min(free, pool.get_limit() - pool.used_bytes()) if pool.get_limit() else free

    @contextmanager
    def _on_device(self) -> Iterator[None]:
        """A callback may have made another device or stream current."""
        with _explained_failures(), cupy.cuda.Device(self._device.id), self._stream:
            yield


@contextmanager
def _explained_failures() -> Iterator[None]:
    try:
        yield
    except cupy.cuda.memory.OutOfMemoryError as error:
        raise BackendError(f"the GPU is out of memory: lower the population, or use the CPU ({error})") from error
    except cupy.cuda.compiler.CompileException as error:
        raise BackendError(f"NVRTC could not compile a kernel for this GPU: {error}") from error
    except (cupy.cuda.runtime.CUDARuntimeError, cupy.cuda.driver.CUDADriverError) as error:
        advice = "; the display's watchdog ended a launch, so use a GPU that drives no display, or the CPU"
        raise BackendError(f"the GPU failed: {error}{advice * (error.status == _LAUNCH_TIMEOUT)}") from error


@cache
def _task_dtype(params: type) -> np.dtype:
    return np.dtype([("job", np.uint64), ("first_row", np.int64), ("params", structs.dtype_of(params))], align=True)


@cache
def _compiled(kernel: Kernel, shared: bool, device: int, shared_limit: int) -> Any:
    """`device` is part of the key because a function is loaded, and opted in to shared memory, per device."""
    function = cupy.RawKernel(kernel_source(kernel, shared=shared), entry_name(kernel), OPTIONS)
    function.compile(CompilerLog())
    if shared and shared_limit > _SHARED_BYTES_WITHOUT_ASKING:
        function.max_dynamic_shared_size_bytes = shared_limit - function.shared_size_bytes
    return function
