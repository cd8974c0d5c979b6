"""The host's threads, for set-up on either back end and for the CPU's kernels."""

import os
import threading
import weakref
from collections import deque
from collections.abc import Callable, Sequence
from queue import SimpleQueue
from typing import Any, NamedTuple, Protocol, TypeVar

Item = TypeVar("Item")
Result = TypeVar("Result")


class Queue(Protocol):
    def put(self, item: Any) -> None: ...

    def get(self) -> Any: ...


def core_count() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


class _Helper(NamedTuple):
    thread: threading.Thread
    orders: Queue
    reports: Queue


class Crew:
    """The calling thread and `size - 1` helpers, who start when they are first needed.

    Unlike in an executor, `new_queue` decides how they wait for each other.
    """

    def __init__(self, size: int | None = None, new_queue: Callable[[], Queue] = SimpleQueue) -> None:
        self.size = size or core_count()
        self._new_queue = new_queue
        self._helpers: list[_Helper] = []
        self._dismiss = weakref.finalize(self, _dismiss, self._helpers)

    def map(self, function: Callable[[Item], Result], items: Sequence[Item]) -> list[Result]:
        """Each item goes to whoever is free. An error is raised once nobody is at work."""
        if self.size == 1 or len(items) <= 1:
            return [function(item) for item in items]
        results: list[Any] = [None] * len(items)
        helpers = self._hired(min(self.size, len(items)) - 1)
        waiting = deque([*range(len(items)), *[None] * (len(helpers) + 1)])  # a None sends each thread home

        def work() -> None:
            while (index := waiting.popleft()) is not None:
                results[index] = function(items[index])

        for helper in helpers:
            helper.orders.put(work)
        errors = [_error_of(work), *(helper.reports.get() for helper in helpers)]
        for error in errors:
            if error is not None:
                raise error
        return results

    def close(self) -> None:
        self._dismiss()
        for helper in self._helpers:
            helper.thread.join()

    def _hired(self, count: int) -> list[_Helper]:
        while len(self._helpers) < count:
            queues = self._new_queue(), self._new_queue()
            thread = threading.Thread(target=_serve, args=queues, daemon=True)
            thread.start()
            self._helpers.append(_Helper(thread, *queues))
        return self._helpers[:count]


def _serve(orders: Queue, reports: Queue) -> None:
    while (work := orders.get()) is not None:
        reports.put(_error_of(work))
        del work  # or it would keep its job, and perhaps the crew, alive


def _error_of(work: Callable[[], None]) -> BaseException | None:
    try:
        work()
    except BaseException as error:
        return error
    return None


def _dismiss(helpers: list[_Helper]) -> None:
    for helper in helpers:
        helper.orders.put(None)
