"""Threads trade their work halfway through a launch, so that a fast core and a slow one finish together.

Cores differ by design, or when a virtual machine shares them with others. A seat is a scratch, the row that is in it,
and a ledger. Who sits there has no effect on the result.
"""

import numpy as np

from gpu_psmsbr.cpu_fallback.jit import Ints, atomic_add, atomic_read, compare_and_swap, inline, raw, span
from gpu_psmsbr.cpu_fallback.tickets import LEDGER_WORDS, SEATED, SEATS
from gpu_psmsbr.cpu_fallback.waiting import wait_briefly

# A ledger's first cells. The kernel has those from FIRST_FREE_CELL on, and all start at 0.
EFFORT_DONE, OFFER, FIRST_FREE_CELL = range(3)
# OFFER holds one of these, or FROM_SEAT plus the seat that is offered for this one.
OPEN, CLOSED, FROM_SEAT = range(3)

_LEAST_LEAD = 32  # as 1/n of a seat's effort: a smaller one is not worth moving to a cold cache


@inline
def take_seat(tickets: np.ndarray) -> int:
    return atomic_add(raw(tickets), SEATED, 1)


@inline
def ledger_of(tickets: np.ndarray, seat: int) -> Ints:
    return span(raw(tickets), (seat + 1) * LEDGER_WORDS, LEDGER_WORDS)


@inline
def close_seat(ledger: Ints) -> bool:
    """To offers. False if one is waiting: left unanswered, it could hold its maker up for long on a busy machine."""
    return compare_and_swap(ledger, OFFER, OPEN, CLOSED) or atomic_read(ledger, OFFER) == CLOSED


@inline
def furthest_behind(tickets: np.ndarray, seat: int) -> int:
    """Among the seats that are open, and `seat` itself."""
    laggard, least = seat, atomic_read(ledger_of(tickets, seat), EFFORT_DONE)
    for other in range(tickets[SEATS]):
        ledger = ledger_of(tickets, other)
        effort = atomic_read(ledger, EFFORT_DONE)
        if effort < least and atomic_read(ledger, OFFER) == OPEN:
            laggard, least = other, effort
    return laggard


@inline
def is_accepted(ledger: Ints, offer: int) -> bool:
    """Accepting an offer and withdrawing it are the same swap, so exactly one of them succeeds."""
    if not compare_and_swap(ledger, OFFER, OPEN, offer):
        return False
    wait_briefly(ledger, OFFER, offer)
    return not compare_and_swap(ledger, OFFER, offer, CLOSED)


@inline
def next_seat(tickets: np.ndarray, seat: int, effort_in_all: int) -> int:
    """Where the thread goes on: call this often, with the ledger up to date. A seat is traded once at most."""
    own, share = ledger_of(tickets, seat), effort_in_all // tickets[SEATS]
    offer, effort = atomic_read(own, OFFER), own[EFFORT_DONE]
    if offer >= FROM_SEAT:
        return offer - FROM_SEAT if compare_and_swap(own, OFFER, offer, CLOSED) else seat
    if offer == CLOSED or 2 * effort < share:
        return seat
    laggard = furthest_behind(tickets, seat)
    behind = atomic_read(ledger_of(tickets, laggard), EFFORT_DONE)
    # Once each has as much left as the other has done, a trade makes them finish together.
    if effort + behind < share or (effort - behind) * _LEAST_LEAD <= share or not close_seat(own):
        return seat
    return laggard if is_accepted(ledger_of(tickets, laggard), FROM_SEAT + seat) else seat
