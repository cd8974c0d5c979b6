"""The modelled desktop's clock."""

import heapq
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from typing import Any

from bench.gpu_model.assumptions import HOST_CORES, HOST_SPEEDUP, WAKE_THREADS_SECONDS


class VirtualClock:
    """It runs with the calling thread's CPU time, not the wall's, so that other work on the machine does not count."""

    def __init__(self) -> None:
        self.set(0.0)

    def __call__(self) -> float:
        return self._seconds + (time.thread_time() - self._thread_seconds) / HOST_SPEEDUP

    def set(self, seconds: float) -> None:
        self._seconds, self._thread_seconds = seconds, time.thread_time()

    def advance(self, seconds: float) -> None:
        self._seconds += seconds

    @contextmanager
    def paused(self) -> Iterator[None]:
        seconds = self()
        try:
            yield
        finally:
            self.set(seconds)

    def side_by_side(self, function: Callable[[Any], Any], items: Iterable[Any], threads: int) -> list[Any]:
        """Calls `function` on one item after another, each from the time at which a core would be free for it."""
        items, results = list(items), []
        free_at = [self()] * max(1, min(threads, HOST_CORES, len(items)))
        for item in items:
            self.set(free_at[0])
            results.append(function(item))
            heapq.heapreplace(free_at, self())
        self.set(max(free_at) + WAKE_THREADS_SECONDS * (len(free_at) > 1))
        return results


def makespan(durations: Iterable[float], workers: int) -> float:
    """When the last is done, if each in turn goes to the first worker that is free."""
    free_at = [0.0] * workers
    for duration in durations:
        heapq.heapreplace(free_at, free_at[0] + duration)
    return max(free_at)
