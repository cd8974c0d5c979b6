"""The host's threads, for set-up on either back end and for the CPU's kernels."""

import os
from collections import deque
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from typing import Any, TypeVar

Item = TypeVar("Item")
Result = TypeVar("Result")


def core_count() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


class ThreadPool:
    """The calling thread and `size - 1` helpers. The caller works too, which saves two wake-ups a launch."""

    def __init__(self, size: int | None = None) -> None:
        self.size = size or core_count()
        self._helpers = ThreadPoolExecutor(max(self.size - 1, 1))

    def map(self, function: Callable[[Item], Result], items: Sequence[Item]) -> list[Result]:
        """Each item goes to whoever is free. An error is raised once nobody is at work."""
        threads = min(self.size, len(items))
        if threads <= 1:
            return [function(item) for item in items]
        results: list[Any] = [None] * len(items)
        waiting = deque([*range(len(items)), *[None] * threads])  # each thread stops at a None

        def work() -> None:
            while (index := waiting.popleft()) is not None:
                results[index] = function(items[index])

        helping = [self._helpers.submit(work) for _ in range(threads - 1)]
        try:
            work()
        finally:
            wait(helping)
        for helper in helping:
            helper.result()
        return results

    def close(self) -> None:
        self._helpers.shutdown()
