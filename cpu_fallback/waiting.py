"""Short waits for another thread. A core that sleeps between generations is slow to get going again."""

import os
from queue import SimpleQueue
from typing import Any

import numpy as np
from numba import types

from gpu_psmsbr.cpu_fallback.jit import Ints, atomic_read, entry, inline, raw

_LOOKS = 1000  # about a millisecond

# To any thread that wants this core. Windows lacks the call, so a wait there ends almost at once.
give_way: Any = types.ExternalFunction("sched_yield", types.int32()) if os.name == "posix" else inline(lambda: 0)


@inline
def wait_briefly(cells: Ints, index: int, value: int) -> None:
    """For a cell to change from `value`, which it may not have done by the end."""
    for _ in range(_LOOKS):
        if atomic_read(cells, index) != value:
            return
        give_way()


@entry
def await_item(puts: np.ndarray, gets: int) -> None:
    wait_briefly(raw(puts), 0, gets)


class WakefulQueue:
    """For one writer and one reader, who waits briefly without the GIL before it sleeps."""

    def __init__(self) -> None:
        self._items: SimpleQueue[Any] = SimpleQueue()
        self._puts, self._gets = np.zeros(1, np.int64), 0

    def put(self, item: Any) -> None:
        self._items.put(item)
        self._puts[0] += 1

    def get(self) -> Any:
        await_item(self._puts, self._gets)
        self._gets += 1
        return self._items.get()
