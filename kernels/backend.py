"""Running kernels on a GPU through CuPy, on the device and stream that are current when the back end opens.

Only raw kernels and copies are used, so nothing but NVRTC and a driver is needed.
"""

import threading
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from functools import cache
from typing import Any, NamedTuple

import cupy
import numpy as np

from gpu_psmsbr.kernels import structs
from gpu_psmsbr.kernels.cache import CompilerLog
from gpu_psmsbr.kernels.shape import Gpu, entry_arguments, grouped, packed_tasks, shape_of
from gpu_psmsbr.kernels.source import OPTIONS, entry_name, kernel_source
from gpu_psmsbr.search.common.backend import Kernel, Launch, is_blank
from gpu_psmsbr.search.common.tables import LANES
from gpu_psmsbr.search.common.thread_pool import ThreadPool
from gpu_psmsbr.support.errors import BackendError

_SHARED_BYTES_WITHOUT_ASKING = 48 * 1024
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
            self._tasks = cupy.empty(0, np.uint8)
        sizes = ("MultiProcessorCount", "MaxSharedMemoryPerBlockOptin", "MaxSharedMemoryPerMultiprocessor")
        self._gpu = Gpu(*(attributes[size] for size in sizes))
        self.parallel_rows = self._gpu.parallel_rows
        self.compile_seconds = 0.0
        self.pool = ThreadPool(threads)
        self._calling = threading.RLock()  # the runs of a batch finish on several threads
        self._free_at_start = self._free_bytes()
        self._being_copied: list[np.ndarray] = []  # CUDA may read a copy's source after the call has returned
        self._has_heavy_launch = False
        self._last_tasks = b""

    def resident_rows(self, kernel: Kernel, scratch_words: int) -> int:
        return self._gpu.resident_rows(kernel, scratch_words)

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
        with self._on_device():
            for group in grouped(launches):
                self._launch(group)

    def read(self, job: DeviceJob, field: str) -> np.ndarray:
        with self._on_device():
            array = job.arrays[field].get()  # waits for the stream, unless there is nothing to copy
            if len(array):
                self._note_idle()
            return array

    def has_room(self) -> bool:
        return self._free_bytes() > self._free_at_start // 2

    def close(self) -> None:
        # Work is left only if the run has failed, and that error is the one to report.
        with suppress(BackendError), self._on_device():
            self._wait()
        self._scratch = self._tasks = None
        self.pool.close()

    def _launch(self, group: list[Launch]) -> None:
        kernel, (rows, shape) = group[0].kernel, shape_of(self._gpu, group)
        at_once = shape.most_rows if shape.shared else self._reserve_scratch(shape.most_rows, shape.scratch_words)

        started = time.perf_counter()
        function = _compiled(kernel, shape.shared, self._device.id, self._gpu.shared_per_block)
        self.compile_seconds += time.perf_counter() - started

        self._send_tasks(packed_tasks(group, [launch.job.struct.data.ptr for launch in group]))
        for first in range(0, rows, at_once):
            if self._has_heavy_launch and not kernel.light:
                self._wait()  # Windows batches queued launches, and its watchdog times the whole batch
            self._has_heavy_launch |= not kernel.light
            arguments = entry_arguments(self._tasks.data.ptr, len(group), first, self._scratch.data.ptr, shape)
            function((min(at_once, rows - first),), (LANES,), arguments, shared_mem=shape.shared_bytes)

    def _send_tasks(self, tasks: bytes) -> None:
        """The launches of one generation mostly have the same job and params, and so need one copy between them."""
        if tasks != self._last_tasks:
            self._tasks, self._last_tasks = self._to_device(np.frombuffer(tasks, np.uint8)), tasks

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
        self._note_idle()

    def _note_idle(self) -> None:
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
        with self._calling, _explained_failures(), cupy.cuda.Device(self._device.id), self._stream:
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
def _compiled(kernel: Kernel, shared: bool, device: int, shared_limit: int) -> Any:
    """`device` is part of the key because a function is loaded, and opted in to shared memory, per device."""
    function = cupy.RawKernel(kernel_source(kernel, shared=shared), entry_name(kernel), OPTIONS)
    function.compile(CompilerLog())
    if shared and shared_limit > _SHARED_BYTES_WITHOUT_ASKING:
        function.max_dynamic_shared_size_bytes = shared_limit - function.shared_size_bytes
    return function
