"""A launch as it stands before it runs, copied to the model's memory so that its rows can be interpreted."""

import weakref
import zlib
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from bench.gpu_model import assumptions
from bench.gpu_model.interpreter import MOST_RESIDENT_BLOCKS, CacheSizes, LaunchGrid, Trace, run_timed
from bench.gpu_model.memory import ModelMemory
from bench.gpu_model.program import Program, program_of
from gpu_psmsbr.kernels import structs
from gpu_psmsbr.kernels.shape import Gpu, LaunchShape, entry_arguments, packed_tasks, shape_of
from gpu_psmsbr.search.common.backend import Launch, is_blank
from gpu_psmsbr.search.common.tables import LANES


def arrays_of(job: Any) -> Iterator[np.ndarray]:
    for field in job:
        if isinstance(field, tuple):
            yield from arrays_of(field)
        elif isinstance(field, np.ndarray):
            yield field


class Uploads:
    """Remembers what the host gave the device, to tell later which arrays no kernel has changed."""

    def __init__(self) -> None:
        self._checksums: dict[int, int] = {}

    def note(self, array: np.ndarray) -> None:
        if id(array) not in self._checksums and not is_blank(array):
            self._checksums[id(array)] = zlib.crc32(array.data)
            weakref.finalize(array, self._checksums.pop, id(array))

    def tables(self, group: Sequence[Launch]) -> list[np.ndarray]:
        """The unchanged arrays that all jobs of a launch have in common."""
        common = set.intersection(*({id(array) for array in arrays_of(launch.job)} for launch in group))
        arrays = {id(array): array for array in arrays_of(group[0].job) if id(array) in common}
        return [array for key, array in arrays.items() if self._checksums.get(key) == zlib.crc32(array.data)]


class Snapshot:
    """`tables` are taken to stay in L2. Each row is to be run at most once."""

    def __init__(self, gpu: Gpu, group: Sequence[Launch], tables: Sequence[np.ndarray] = ()) -> None:
        self.memory = memory = ModelMemory()
        addresses = {id(table): memory.put(table) for table in tables}
        tables_end = memory.end

        def address_of(field: str, array: np.ndarray) -> int:
            if id(array) not in addresses:
                addresses[id(array)] = memory.put(array)
            return addresses[id(array)]

        records = [
            np.array([structs.record(launch.job, address_of)], structs.dtype_of(type(launch.job))) for launch in group
        ]
        tasks = memory.put(np.frombuffer(packed_tasks(group, list(map(memory.put, records))), np.uint8))
        rows, shape = shape_of(gpu, group)
        scratch = 0 if shape.shared else memory.allocate(4 * shape.scratch_words * rows)
        self.program = program_of(group[0].kernel, shape.shared)
        self.resident = resident_blocks(gpu, self.program, shape)
        self._grid = LaunchGrid(
            self.program, entry_arguments(tasks, len(group), 0, scratch, shape), rows, shape.shared_bytes
        )
        self._caches = CacheSizes(_l1_bytes(self.resident, shape), assumptions.L2_BYTES_PER_MULTIPROCESSOR, tables_end)

    def run(self, rows: Sequence[int]) -> Trace:
        """On one multiprocessor, with cold caches."""
        return run_timed(self._grid, self.memory, rows, self.resident, self._caches)


def resident_blocks(gpu: Gpu, program: Program, shape: LaunchShape) -> int:
    """On one multiprocessor, by the registers that the program really uses."""
    units = -(-program.registers * LANES // assumptions.REGISTER_UNIT)
    by_registers = assumptions.REGISTERS_PER_SCHEDULER // assumptions.REGISTER_UNIT // units * assumptions.SCHEDULERS
    return min(MOST_RESIDENT_BLOCKS, by_registers, gpu.rows_by_shared_memory(shape.shared_bytes))


def _l1_bytes(resident: int, shape: LaunchShape) -> int:
    needed = resident * (shape.shared_bytes + 1024)
    return assumptions.L1_AND_SHARED_BYTES - next(size for size in assumptions.SHARED_MEMORY_SETTINGS if size >= needed)
