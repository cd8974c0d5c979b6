"""How threads share a launch: through `tickets`, an array that holds (drawn, rows)."""

import numpy as np

from gpu_psmsbr.cpu_fallback.jit import atomic_add, inline, raw

_DRAWN, _ROWS = range(2)


def new_tickets(rows: int) -> np.ndarray:
    return np.array([0, rows], np.int64)


@inline
def next_row(tickets: np.ndarray) -> int:
    """-1 when none is left."""
    row = atomic_add(raw(tickets), _DRAWN, 1)
    return row if row < tickets[_ROWS] else -1
