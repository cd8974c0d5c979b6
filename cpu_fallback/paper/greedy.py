"""The greedy method of Cruz et al., which makes P-SMSBR's first population. It runs on the host for both back ends."""

import numpy as np

from gpu_psmsbr.cpu_fallback.common.jit import Ints, entry, inline, raw
from gpu_psmsbr.cpu_fallback.common.randomness import below, draw, row_stream
from gpu_psmsbr.cpu_fallback.common.travel import leg_cost
from gpu_psmsbr.search.common.city import Legs


@inline
def shuffle(waiting: Ints, count: int, stream: int) -> None:
    for index in range(1, count):
        other = below(draw(stream, index), 0, 30, index + 1)
        waiting[index], waiting[other] = waiting[other], waiting[index]


@inline
def next_choice(
    legs: Legs, here: int, surplus: Ints, waiting: Ints, first: int, stop: int, load: int, room: int
) -> int:
    """The first that one visit serves in full; else the one where most bikes change hands, the nearest on a tie."""
    for index in range(first, stop):
        if -load <= surplus[waiting[index]] <= room:
            return index
    choice = most = shortest = -1
    for index in range(first, stop):
        bikes = room if surplus[waiting[index]] > 0 else load
        if bikes >= most:
            leg = leg_cost(legs, here, waiting[index])
            if bikes > most or leg < shortest:
                choice, most, shortest = index, bikes, leg
    return choice


@entry
def greedy_stops(legs: Legs, surplus: np.ndarray, waiting: np.ndarray, stops: np.ndarray, settings: np.ndarray) -> int:
    """Fill `stops` and return their number. It uses up `surplus`, and `waiting`, the list of unbalanced nodes."""
    here, truck, seed, row = settings[0], settings[1], settings[2], settings[3]
    shuffle(raw(waiting), len(waiting), row_stream(seed, -1, row))
    first = count = load = 0
    while first < len(waiting):
        choice = next_choice(raw(legs), here, raw(surplus), raw(waiting), first, len(waiting), load, truck - load)
        here = stops[count] = waiting[choice]
        take = min(max(surplus[here], -load), truck - load)
        surplus[here] -= take
        load, count = load + take, count + 1
        if surplus[here] == 0:
            for index in range(choice, first, -1):
                waiting[index] = waiting[index - 1]
            first += 1
    return count
