"""Running a launch's rows on the CPU, and timing each."""

import importlib
import time
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import numba
import numpy as np

from gpu_psmsbr.cpu_fallback.common.row_counter import new_row_counter
from gpu_psmsbr.search.common.backend import Kernel, Launch


class RowTimer:
    """Times are this machine's CPU seconds. `threads` only shorten the wait for them."""

    def __init__(self, threads: int = 1) -> None:
        self._threads = threads
        self._helpers = ThreadPoolExecutor(threads)
        self._functions: dict[Kernel, Any] = {}

    def call_seconds(self, launch: Launch) -> float:
        """What it costs to call the kernel at all."""
        return min(self._timed(launch, [range(0)] * 3))

    def whole_seconds(self, launch: Launch) -> float:
        return self._timed(launch, [range(launch.rows)])[0]

    def row_seconds(self, launch: Launch) -> np.ndarray:
        """Without the cost of the calls."""
        if launch.rows == 1:  # a kernel that never has more may not look at its row counter
            return np.array([self.whole_seconds(launch)])
        call = self.call_seconds(launch)
        parts = [range(row, row + 1) for row in range(launch.rows)]
        seconds = np.empty(launch.rows)
        if self._threads == 1:
            seconds[:] = self._timed(launch, parts)
        else:
            shares = [parts[first :: self._threads] for first in range(self._threads)]
            for first, timing in enumerate([self._helpers.submit(self._timed, launch, share) for share in shares]):
                seconds[first :: self._threads] = timing.result()
        return (seconds - call).clip(call / 100)

    def close(self) -> None:
        self._helpers.shutdown()

    def _timed(self, launch: Launch, parts: list[range]) -> list[float]:
        scratch = np.empty(launch.scratch_words + 2, np.int32)
        function = self._function(launch, scratch)
        seconds = []
        for rows in parts:
            counter = new_row_counter(rows.stop)
            counter[0] = rows.start
            started = time.thread_time()
            function(launch.job, launch.params, counter, scratch)
            seconds.append(time.thread_time() - started)
        return seconds

    def _function(self, launch: Launch, scratch: np.ndarray) -> Any:
        """Compiled for these types, so that no call checks them again."""
        kernel = launch.kernel
        if kernel not in self._functions:
            module = importlib.import_module(f"gpu_psmsbr.cpu_fallback.{kernel.file.replace('/', '.')}")
            types = tuple(map(numba.typeof, (launch.job, launch.params, new_row_counter(0), scratch)))
            function = getattr(module, kernel.name)
            self._functions[kernel] = (
                function.overloads[types].entry_point if function.overloads else function.compile(types)
            )
        return self._functions[kernel]
