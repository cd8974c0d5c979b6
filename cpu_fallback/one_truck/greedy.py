"""The first route. It is built on the host for both back ends, so it has no CUDA twin."""

import numpy as np

from gpu_psmsbr.cpu_fallback.common.jit import Ints, entry, inline, raw
from gpu_psmsbr.cpu_fallback.common.randomness import draw, field
from gpu_psmsbr.cpu_fallback.common.travel import leg_cost
from gpu_psmsbr.search.common.city import NEIGHBOURS, Legs

_PARTIAL_VISIT_PENALTY = 3


@inline
def handled(surplus: int, load: int, truck: int) -> int:
    return min(max(surplus, -load), truck - load)


@inline
def score(legs: Legs, surplus: Ints, here: int, there: int, load: int, truck: int, stream: int) -> int:
    """Lower is better. Its low bits hold the node."""
    take = handled(surplus[there], load, truck)
    if take == 0:
        return 1 << 62
    penalty = 1 if take == surplus[there] or abs(take) == truck else _PARTIAL_VISIT_PENALTY
    return ((leg_cost(legs, here, there) * penalty * (256 + field(draw(stream, there), 0, 5))) << 20) + there


@inline
def least_score(legs: Legs, here: int, there: int) -> int:
    """By the leg alone, which rules out most nodes."""
    return (leg_cost(legs, here, there) * 256) << 20


@entry
def greedy_route(
    legs: Legs, nearest: np.ndarray, surplus: np.ndarray, links: np.ndarray, stops: np.ndarray, settings: np.ndarray
) -> int:
    """Go on to the nearest node where bikes can change hands. Fills `stops` with (node, take), and returns how many.

    `settings` is the truck's node, load and capacity, the seed, and how many unserved nodes to look at on each side
    in the city's numbering, which keeps near nodes together. `links` holds those nodes' list, in both directions.
    """
    city, left = raw(legs), raw(surplus)
    here, load, truck, seed, sight = settings[0], settings[1], settings[2], settings[3], settings[4]
    count = 0
    while count < len(stops):
        stream = draw(seed, count)
        best = score(city, left, here, here, load, truck, stream)
        for rank in range(NEIGHBOURS):
            best = min(best, score(city, left, here, nearest[here, rank], load, truck, stream))
        for side in range(2):
            there, looked = links[here, side], 0
            while 0 <= there < legs.nodes and (looked < sight or best == 1 << 62):
                if least_score(city, here, there) < best:
                    best = min(best, score(city, left, here, there, load, truck, stream))
                there, looked = links[there, side], looked + 1
        if best == 1 << 62:
            return count
        here = best & ((1 << 20) - 1)
        take = handled(left[here], load, truck)
        stops[count, 0], stops[count, 1] = here, take
        count, load = count + 1, load + take
        left[here] -= take
        for side in range(2):
            if left[here] == 0 and 0 <= links[here, side] < legs.nodes:
                links[links[here, side], 1 - side] = links[here, 1 - side]
    return count
