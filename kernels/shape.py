"""How rows become launches on a GPU. Nothing here needs CuPy, so the GPU model makes the very same choices."""

from collections import defaultdict
from collections.abc import Sequence
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from gpu_psmsbr.kernels import structs
from gpu_psmsbr.search.common.backend import Kernel, Launch

ROWS_PER_MULTIPROCESSOR = 12  # what the registers of the two anneals allow
_ROWS_LOST_TO_GLOBAL_SCRATCH = 4  # its 64-bit addresses need more registers
_RESERVED_PER_BLOCK = 1024  # bytes of shared memory that the driver keeps
_SHARED_UNIT = 128  # bytes, in which a block's shared memory is counted
_WAVES_PER_LAUNCH = 2  # for a desktop's watchdog: a launch lasts as long as this many rows, whatever the population
_MOST_LIGHT_ROWS = 2**20


class LaunchShape(NamedTuple):
    scratch_words: int
    shared: bool  # whether the scratch is in shared memory, or in global
    most_rows: int  # in one launch

    @property
    def shared_bytes(self) -> int:
        return 4 * self.scratch_words * self.shared


class Gpu(NamedTuple):
    """The last two are bytes of shared memory."""

    multiprocessors: int
    shared_per_block: int
    shared_per_multiprocessor: int

    @property
    def parallel_rows(self) -> int:
        return self.multiprocessors * ROWS_PER_MULTIPROCESSOR

    def resident_rows(self, kernel: Kernel, scratch_words: int) -> int:
        """How many rows run at once, in a launch that fills the device."""
        return self._resident(kernel, self.shape(kernel, self.parallel_rows, scratch_words).shared, scratch_words)

    def shape(self, kernel: Kernel, rows: int, scratch_words: int) -> LaunchShape:
        """Scratch is in shared memory if it fits, unless that would leave most rows waiting."""
        words = (scratch_words + 1) // 2 * 2  # rows hold 64-bit values too
        wanted = min(rows, self.multiprocessors * rows_by_registers(kernel, shared=True))
        shared = 3 * self._resident(kernel, True, words) >= wanted
        most_rows = _MOST_LIGHT_ROWS if kernel.light else _WAVES_PER_LAUNCH * self._resident(kernel, shared, words)
        return LaunchShape(words, shared, min(rows, most_rows))

    def rows_by_shared_memory(self, shared_bytes: int) -> int:
        """On one multiprocessor."""
        if shared_bytes > self.shared_per_block:
            return 0
        return self.shared_per_multiprocessor // (-(-shared_bytes // _SHARED_UNIT) * _SHARED_UNIT + _RESERVED_PER_BLOCK)

    def _resident(self, kernel: Kernel, shared: bool, words: int) -> int:
        rows = rows_by_registers(kernel, shared=shared)
        return self.multiprocessors * (min(rows, self.rows_by_shared_memory(4 * words)) if shared else rows)


def rows_by_registers(kernel: Kernel, *, shared: bool) -> int:
    """The rows on one multiprocessor that the kernel's launch bounds leave registers for."""
    return kernel.rows_per_multiprocessor - _ROWS_LOST_TO_GLOBAL_SCRATCH * (not shared)


def grouped(launches: Sequence[Launch]) -> list[list[Launch]]:
    """Those that share a launch. Like sizes go together, since the largest row decides how many are resident."""
    groups = defaultdict(list)
    for launch in launches:
        if launch.rows:
            groups[launch.kernel, max(launch.scratch_words, 2048).bit_length()].append(launch)
    return list(groups.values())


def shape_of(gpu: Gpu, group: Sequence[Launch]) -> tuple[int, LaunchShape]:
    """A group's rows, and how they are launched."""
    rows = sum(launch.rows for launch in group)
    return rows, gpu.shape(group[0].kernel, rows, max(launch.scratch_words for launch in group))


def packed_tasks(group: Sequence[Launch], job_addresses: Sequence[int]) -> bytes:
    """The array of `Task` in common/launch.cuh."""
    records, first_row = [], 0
    for launch, address in zip(group, job_addresses, strict=True):
        records.append((address, first_row, tuple(launch.params)))
        first_row += launch.rows
    return np.array(records, _task_dtype(group[0].kernel.params)).tobytes()


def entry_arguments(tasks: int, task_count: int, first_row: int, scratch: int, shape: LaunchShape) -> tuple[Any, ...]:
    """Of the entry point in common/launch.cuh. `tasks` and `scratch` are addresses."""
    return (
        np.uint64(tasks),
        np.int32(task_count),
        np.int64(first_row),
        np.uint64(scratch),
        np.int64(shape.scratch_words),
    )


@cache
def _task_dtype(params: type) -> np.dtype:
    return np.dtype([("job", np.uint64), ("first_row", np.int64), ("params", structs.dtype_of(params))], align=True)
