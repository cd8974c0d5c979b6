"""P-SMSBR's elitism and roulette.

Parents are sorted once, and each one's children counted. Listing those by rank leaves them sorted too.
"""

import numpy as np

from gpu_psmsbr.cpu_fallback.common.jit import Ints, entry, inline, raw, span
from gpu_psmsbr.cpu_fallback.common.randomness import draw, field, row_stream
from gpu_psmsbr.cpu_fallback.paper.rows import copy_route
from gpu_psmsbr.search.paper.job import DIGIT_BITS, DIGITS, FITNESS_BITS, PaperJob, PaperParams


@inline
def sort_by_digit(job: PaperJob, source: Ints, target: Ints, shift: int, starts: Ints) -> None:
    for digit in range(DIGITS):
        starts[digit] = 0
    for index in range(job.size):
        starts[field(job.costs[source[index]], shift, DIGIT_BITS)] += 1
    total = 0
    for digit in range(DIGITS):
        starts[digit], total = total, total + starts[digit]
    for index in range(job.size):
        digit = field(job.costs[source[index]], shift, DIGIT_BITS)
        target[starts[digit]] = source[index]
        starts[digit] += 1


@inline
def ranked(job: PaperJob, first: int, scratch: Ints) -> Ints:
    """A generation's rows from the cheapest on, equals in their own order: a radix sort."""
    ranking, spare = span(job.ranking, 0, job.size), span(job.ranking, job.size, job.size)
    differing = shift = 0
    for index in range(job.size):
        ranking[index] = first + index
        differing |= job.costs[first + index] ^ job.costs[first]
    while differing >> shift:
        sort_by_digit(job, ranking, spare, shift, scratch)
        ranking, spare, shift = spare, ranking, shift + DIGIT_BITS
    return ranking


@inline
def fitness(cost: int, cheapest: int) -> int:
    """1 / cost, in units that give the cheapest route 2**FITNESS_BITS."""
    while cheapest >> FITNESS_BITS:
        cost, cheapest = cost >> 1, cheapest >> 1
    return (max(cheapest, 1) << FITNESS_BITS) // max(cost, 1)


@inline
def spin(job: PaperJob, bits: int) -> int:
    """The rank on whose part of the wheel the ball falls."""
    ball, rank, count = bits % job.wheel[job.size - 1], 0, job.size
    while count > 1:
        half = count >> 1
        rank += half * (job.wheel[rank + half - 1] <= ball)
        count -= half
    return rank


@inline
def count_children(job: PaperJob, ranking: Ints, stream: int) -> None:
    total = 0
    for rank in range(job.size):
        total += fitness(job.costs[ranking[rank]], job.costs[ranking[0]])
        job.wheel[rank], job.children[rank] = total, rank < job.elite
    for turn in range(job.size - job.elite):
        job.children[spin(job, draw(stream, turn))] += 1


@inline
def list_parents(job: PaperJob, ranking: Ints) -> None:
    listed = 0
    for rank in range(job.size):
        for _ in range(job.children[rank]):
            job.parents[listed] = ranking[rank]
            listed += 1


@inline
def keep_best(job: PaperJob, first: int, cheapest: int) -> None:
    best, longest = 2 * job.size, 0
    if job.costs[cheapest] < job.costs[best]:
        copy_route(job, cheapest, best)
    for index in range(first, first + job.size):
        longest = max(longest, job.lengths[index])
    job.status[0], job.status[1] = job.costs[best], longest


@entry
def choose_parents(job: PaperJob, params: PaperParams, row_counter: np.ndarray, scratch: np.ndarray) -> None:
    ranking = ranked(raw(job), params.first, raw(scratch))
    keep_best(raw(job), params.first, ranking[0])
    count_children(raw(job), ranking, row_stream(job.seed, params.generation, -1))
    list_parents(raw(job), ranking)
