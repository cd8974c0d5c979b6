"""How threads share a launch: each takes the next row from an atomic counter. A GPU's scheduler does this itself."""

import numpy as np

from gpu_psmsbr.cpu_fallback.common.jit import atomic_add, inline, raw

_TAKEN, _ROWS = range(2)


def new_row_counter(rows: int) -> np.ndarray:
    return np.array([0, rows], np.int64)


@inline
def next_row(row_counter: np.ndarray) -> int:
    """-1 when none is left."""
    row = atomic_add(raw(row_counter), _TAKEN, 1)
    return row if row < row_counter[_ROWS] else -1


@inline
def next_rows(row_counter: np.ndarray, count: int) -> tuple[int, int]:
    """A range of up to `count` rows, which is empty when none is left."""
    first = atomic_add(raw(row_counter), _TAKEN, count)
    return first, min(first + count, row_counter[_ROWS])
