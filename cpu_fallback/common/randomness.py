"""Random numbers as a hash of a counter, so that neither threads nor their order matter."""

import numpy as np

from gpu_psmsbr.cpu_fallback.common.jit import inline
from gpu_psmsbr.search.common.tables import LUCK, LUCK_BITS, LUCK_SHIFT


@inline
def draw(stream: int, counter: int) -> int:
    """63 random bits (SplitMix64), which can also serve as a stream of their own."""
    bits = np.uint64(stream) + (np.uint64(counter) + np.uint64(1)) * np.uint64(0x9E3779B97F4A7C15)
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return int(np.int64((bits ^ (bits >> np.uint64(31))) >> np.uint64(1)))


@inline
def row_stream(seed: int, generation: int, row: int) -> int:
    return draw(draw(draw(seed, 0), generation), row)


@inline
def field(bits: int, first: int, count: int) -> int:
    return (bits >> first) & ((1 << count) - 1)


@inline
def below(bits: int, first: int, count: int, bound: int) -> int:
    """A number from 0 to below `bound`, made from `count` bits."""
    return (field(bits, first, count) * bound) >> count


@inline
def threshold(bits: int, temperature: int) -> int:
    """The greatest rise in cost that this step accepts. It uses the lowest LUCK_BITS bits."""
    return (temperature * LUCK[field(bits, 0, LUCK_BITS)]) >> LUCK_SHIFT
