"""From a generation's drafts to the next population, and its elite."""

import numpy as np

from gpu_psmsbr.cpu_fallback.common.jit import Ints, entry, inline, raw
from gpu_psmsbr.cpu_fallback.common.randomness import below, draw, row_stream
from gpu_psmsbr.cpu_fallback.common.row_counter import next_row
from gpu_psmsbr.search.one_truck.job import BEGUN, AnnealJob, AnnealParams, RouteMatrix


@inline
def cheapest(costs: Ints, first: int, count: int) -> int:
    """The first among equals."""
    best = first
    for index in range(first + 1, first + count):
        if costs[index] < costs[best]:
            best = index
    return best


@inline
def copy_visits(source: RouteMatrix, first: int, target: RouteMatrix, to: int, count: int) -> None:
    for offset in range(count):
        target.nodes[to + offset] = source.nodes[first + offset]
        target.loads[to + offset] = source.loads[first + offset]
        target.stocks[to + offset] = source.stocks[first + offset]


@inline
def tournament(job: AnnealJob, params: AnnealParams, route: int) -> int:
    """The route whose draft this one goes on from: its own, or a cheaper rival's."""
    stream, winner = row_stream(job.seed, params.generation, -1 - route), route
    for turn in range(params.rivals):
        rival = (route + 1 + below(draw(stream, turn), 0, 30, params.routes - 1)) % params.routes
        if job.drafts.costs[rival] < job.drafts.costs[winner]:
            winner = rival
    return winner


@inline
def recall_elite(job: AnnealJob, route: int) -> None:
    copy_visits(job.elite, 0, job.population, route * job.width, job.elite.lengths[0])
    job.population.lengths[route], job.population.costs[route] = job.elite.lengths[0], job.elite.costs[0]


@inline
def stitch_row(job: AnnealJob, params: AnnealParams, index: int) -> None:
    """Put one window's best copy back. Each window's last visit is the next one's first."""
    if params.recalls_elite:
        recall_elite(job, index)
        return
    route, window = index // params.windows, index % params.windows
    first_window = tournament(job, params, route) * params.windows
    position = cost = 0
    for earlier in range(window):
        draft = cheapest(job.drafts.costs, (first_window + earlier) * params.copies, params.copies)
        position, cost = position + job.drafts.lengths[draft] - 1, cost + job.drafts.costs[draft]
    draft = cheapest(job.drafts.costs, (first_window + window) * params.copies, params.copies)
    length, is_last = job.drafts.lengths[draft], window == params.windows - 1
    copy_visits(
        job.drafts, draft * params.draft_width, job.population, route * job.width + position, length - 1 + is_last
    )
    if is_last:
        job.population.lengths[route], job.population.costs[route] = position + length, cost + job.drafts.costs[draft]


@inline
def keep_elite_row(job: AnnealJob, params: AnnealParams) -> None:
    source = job.records if params.keeps_records else job.population
    best = cheapest(source.costs, 0, params.routes)
    if source.costs[best] < job.elite.costs[0]:
        first = best * (params.draft_width if params.keeps_records else job.width)
        copy_visits(source, first, job.elite, 0, source.lengths[best])
        job.elite.lengths[0], job.elite.costs[0] = source.lengths[best], source.costs[best]
    longest = 0
    for route in range(params.routes):
        longest = max(longest, job.population.lengths[route])
    job.status[0], job.status[1] = job.elite.costs[0], longest
    job.tally[BEGUN] = 0


@entry
def stitch(job: AnnealJob, params: AnnealParams, row_counter: np.ndarray, scratch: np.ndarray) -> None:
    index = next_row(row_counter)
    while index >= 0:
        stitch_row(raw(job), params, index)
        index = next_row(row_counter)


@entry
def keep_elite(job: AnnealJob, params: AnnealParams, row_counter: np.ndarray, scratch: np.ndarray) -> None:
    keep_elite_row(raw(job), params)
