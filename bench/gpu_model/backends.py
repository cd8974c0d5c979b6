"""Back ends that get their results from the CPU, and charge a virtual clock what a modelled machine would take."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from bench.gpu_model import assumptions
from bench.gpu_model.clock import VirtualClock, makespan
from bench.gpu_model.rows import RowTimer
from bench.gpu_model.sampling import LaunchSampler
from bench.gpu_model.snapshot import arrays_of
from gpu_psmsbr.cpu_fallback.backend import CpuBackend
from gpu_psmsbr.kernels import structs
from gpu_psmsbr.kernels.shape import grouped, packed_tasks, shape_of
from gpu_psmsbr.search.common.backend import Kernel, Launch, is_blank


class ModelledDesktop(CpuBackend):
    def __init__(self, clock: VirtualClock, timer: RowTimer, threads: int | None = None) -> None:
        super().__init__(threads)
        self._clock, self._timer = clock, timer

    def run(self, launches: Sequence[Launch]) -> None:
        for launch in launches:
            with self._clock.paused():
                seconds = self._seconds(launch)
            self._clock.advance(seconds)

    def _seconds(self, launch: Launch) -> float:
        cores = 1 if launch.kernel.light else min(self.pool.size, assumptions.HOST_CORES, launch.rows)
        if cores <= 1:
            return self._timer.whole_seconds(launch) / assumptions.HOST_SPEEDUP
        seconds = self._timer.call_seconds(launch) + makespan(self._timer.row_seconds(launch).tolist(), cores)
        return seconds / assumptions.HOST_SPEEDUP + assumptions.WAKE_THREADS_SECONDS


class ModelledGpu(CpuBackend):
    """Makes the calls that `CudaBackend` makes. The device works through them in order, while the host goes on."""

    name = "cuda"

    def __init__(self, clock: VirtualClock, sampler: LaunchSampler, threads: int | None = None) -> None:
        super().__init__(threads)
        self._clock, self._sampler, self._gpu = clock, sampler, sampler.gpu
        self.parallel_rows = self._gpu.parallel_rows
        self._idle_at = 0.0
        self._has_heavy_launch = False
        self._last_tasks = b""

    def resident_rows(self, kernel: Kernel, scratch_words: int) -> int:
        return self._gpu.resident_rows(kernel, scratch_words)

    def upload(self, job: Any) -> Any:
        structs.record(job, lambda field, array: 0)  # for the host's time
        for array in arrays_of(job):
            if not isinstance(array, _Resident) and len(array):
                self._copy(array)
        self._call(0.0)
        with self._clock.paused():
            return self._on_device(job)

    def resident(self, array: np.ndarray) -> np.ndarray:
        self._copy(array)
        self._wait()
        return _Resident.of(array)

    def run(self, launches: Sequence[Launch]) -> None:
        for group in grouped(launches):
            rows, shape = shape_of(self._gpu, group)
            tasks = packed_tasks(group, [id(launch.job) for launch in group])
            if tasks != self._last_tasks:
                self._last_tasks = tasks
                self._copy(np.frombuffer(tasks, np.uint8))
            with self._clock.paused():
                seconds = self._sampler.run(group)
            parts, is_heavy = -(-rows // shape.most_rows), not group[0].kernel.light
            for _ in range(parts):
                if self._has_heavy_launch and is_heavy:
                    self._wait()
                self._has_heavy_launch |= is_heavy
                self._call(seconds / parts)

    def read(self, job: Any, field: str) -> np.ndarray:
        with self._clock.paused():
            array = super().read(job, field)
        self._call(array.nbytes / assumptions.COPY_BYTES_PER_SECOND)
        self._wait()
        return array

    def has_room(self) -> bool:
        return True

    def _on_device(self, value: Any) -> Any:
        if isinstance(value, tuple):
            return type(value)(*map(self._on_device, value))
        if is_blank(value):
            return np.zeros(len(value), value.dtype)
        if isinstance(value, np.ndarray):
            # Only resident arrays are one on the device, however many jobs have them.
            value = value.plain if isinstance(value, _Resident) else value.view()
            self._sampler.uploads.note(value)
        return value

    def _copy(self, array: np.ndarray) -> None:
        if is_blank(array):
            self._call(array.nbytes / assumptions.FILL_BYTES_PER_SECOND)
        else:
            self._clock.advance(array.nbytes / assumptions.COPY_BYTES_PER_SECOND)
            self._call(0.0)

    def _call(self, device_seconds: float) -> None:
        self._clock.advance(assumptions.CALL_SECONDS)
        self._idle_at = max(self._idle_at, self._clock()) + assumptions.COMMAND_SECONDS + device_seconds

    def _wait(self) -> None:
        self._clock.set(max(self._idle_at, self._clock()) + assumptions.WAIT_SECONDS)
        self._has_heavy_launch = False


class _Resident(np.ndarray):
    """An array that is on the device already."""

    plain: np.ndarray

    @classmethod
    def of(cls, array: np.ndarray) -> "_Resident":
        resident = array.view(cls)
        resident.plain = array
        return resident
