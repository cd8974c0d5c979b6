"""From a round's chosen drafts to the next population, and its elite."""

import numpy as np

from gpu_psmsbr.cpu_fallback.common.jit import Ints, entry, inline, raw
from gpu_psmsbr.cpu_fallback.common.randomness import below, draw, row_stream
from gpu_psmsbr.cpu_fallback.common.row_counter import next_row
from gpu_psmsbr.cpu_fallback.one_truck.merge import destination_of
from gpu_psmsbr.search.one_truck.job import AnnealJob, AnnealParams, RouteMatrix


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


@inline
def total(values: Ints, first: int, count: int) -> int:
    result = 0
    for index in range(first, first + count):
        result += values[index]
    return result


@inline
def merged_cost(job: AnnealJob, params: AnnealParams, route: int) -> int:
    return total(job.merger.costs, route * params.districts, params.districts)


@inline
def tournament(job: AnnealJob, params: AnnealParams, route: int) -> int:
    """The route whose drafts this one goes on from: its own, or a cheaper rival's."""
    stream, winner = row_stream(job.seed, params.round, -1 - route), route
    for turn in range(params.rivals):
        rival = (route + 1 + below(draw(stream, turn), 0, 30, params.routes - 1)) % params.routes
        if merged_cost(job, params, rival) < merged_cost(job, params, winner):
            winner = rival
    return winner


@inline
def recall_elite(job: AnnealJob, route: int) -> None:
    copy_visits(job.elite, 0, job.population, route * job.width, job.elite.lengths[0])
    job.population.lengths[route], job.population.costs[route] = job.elite.lengths[0], job.elite.costs[0]


@inline
def copy_piece(job: AnnealJob, source: int, start: int, end: int) -> None:
    """From the drafts' cell `source` on, to the population's cells from `start` to `end`, which may run backwards.

    The visit that the truck reaches last is left to the next piece, which knows the load after it.
    """
    turned = int(end < start)
    for leg in range(abs(end - start)):
        cell, load = start - 1 - leg if turned else start + leg, job.drafts.loads[source + leg]
        job.population.nodes[cell] = job.drafts.nodes[source + leg + turned]
        job.population.loads[cell] = job.truck - load if turned else load


@inline
def stitch_row(job: AnnealJob, params: AnnealParams, index: int) -> None:
    """Put the pieces of one region's chosen draft where the merger has them."""
    route, region = index // params.regions, index % params.regions
    if params.recalls_elite:
        if region == 0:
            recall_elite(job, route)
        return
    winner = tournament(job, params, route)
    draft = job.merger.chosen[winner * params.regions + region]
    district = job.partition.districts[winner * params.regions + region]
    first = route * job.width + total(job.merger.legs, winner * params.districts, district)
    for cell in range(2 * params.pieces * draft, 2 * params.pieces * (draft + 1), 2):
        if job.terminals.tags[cell] >= 0:
            start = job.merger.destinations[destination_of(params, winner, job.terminals.tags[cell])]
            end = job.merger.destinations[destination_of(params, winner, job.terminals.tags[cell + 1])]
            copy_piece(job, draft * params.draft_width + job.terminals.positions[cell], first + start, first + end)
    if region == 0:
        legs = total(job.merger.legs, winner * params.districts, params.districts)
        job.population.nodes[route * job.width + legs] = job.elite.nodes[0]
        job.population.loads[route * job.width + legs] = 0
        job.population.lengths[route], job.population.costs[route] = legs + 1, merged_cost(job, params, winner)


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


@entry
def stitch(job: AnnealJob, params: AnnealParams, row_counter: np.ndarray, scratch: np.ndarray) -> None:
    index = next_row(row_counter)
    while index >= 0:
        stitch_row(raw(job), params, index)
        index = next_row(row_counter)


@entry
def keep_elite(job: AnnealJob, params: AnnealParams, row_counter: np.ndarray, scratch: np.ndarray) -> None:
    keep_elite_row(raw(job), params)
