"""How threads share a launch: through `tickets`, an array of four counts and then each seat's ledger."""

import numpy as np

from gpu_psmsbr.cpu_fallback.jit import atomic_add, inline, raw

_DRAWN, _ROWS, SEATED, SEATS = range(4)
LEDGER_WORDS = 32  # far enough apart to share no cache line


def new_tickets(rows: int, seats: int) -> np.ndarray:
    tickets = np.zeros((seats + 1) * LEDGER_WORDS, np.int64)
    tickets[_ROWS], tickets[SEATS] = rows, seats
    return tickets


@inline
def next_row(tickets: np.ndarray) -> int:
    """-1 when none is left."""
    row = atomic_add(raw(tickets), _DRAWN, 1)
    return row if row < tickets[_ROWS] else -1
