"""Cutting a route into pieces, and grouping those that lie near each other into regions. A row is one district.

A truck passes through a busy area many times, so a visit's neighbours on the map are mostly far off along the route.
A region brings several passes into one small row.
"""

import numpy as np

from gpu_psmsbr.cpu_fallback.common.jit import Ints, entry, inline, merged, raw, span
from gpu_psmsbr.cpu_fallback.common.randomness import below, draw, row_stream
from gpu_psmsbr.cpu_fallback.common.row_counter import next_row
from gpu_psmsbr.cpu_fallback.common.travel import leg_cost
from gpu_psmsbr.search.common.city import LONGEST_LEG, Legs
from gpu_psmsbr.search.one_truck.constants import OFFSET_BITS
from gpu_psmsbr.search.one_truck.job import AnnealJob, AnnealParams


@inline
def boundary(index: int, parts: int, total: int, offset: int) -> int:
    """Where part `index` of `total` begins. `offset` moves all inner boundaries by up to half a part, either way."""
    moved = (index << OFFSET_BITS) + offset - (1 << (OFFSET_BITS - 1))
    return 0 if index == 0 else total if index == parts else moved * total // (parts << OFFSET_BITS)


@inline
def first_region(params: AnnealParams, district: int) -> int:
    return boundary(district, params.districts, params.regions, params.district_offset)


@inline
def cut_position(params: AnnealParams, length: int, cut: int) -> int:
    """Piece p of a route of `length` visits runs from cut p to cut p + 1."""
    return boundary(cut, params.regions * params.pieces, length - 1, params.piece_offset)


@inline
def draft_of(params: AnnealParams, region: int, copy: int) -> int:
    """`region` counts through all routes. The copy numbered `params.copies` is the region as it was."""
    return region * (params.copies + 1) + copy


@inline
def nearest_of(distances: Ints, count: int) -> int:
    """The first among equals."""
    best = 0
    for index in range(1, count):
        if distances[index] < distances[best]:
            best = index
    return best


@inline
def piece_distance(legs: Legs, one: Ints, other: Ints, samples: int) -> int:
    """From each sampled node of one piece to the nearest of the other's, summed."""
    total = 0
    for origin in range(samples):
        least = LONGEST_LEG
        for destination in range(samples):
            least = min(least, leg_cost(legs, one[origin], other[destination]))
        total += least
    return total


@merged
def partition_district(job: AnnealJob, params: AnnealParams, index: int, scratch: Ints) -> None:
    """Each region in turn takes a random free piece, and the free ones nearest to it."""
    route, district, samples = index // params.districts, index % params.districts, params.samples
    first, stop = first_region(params, district), first_region(params, district + 1)
    count, length = (stop - first) * params.pieces, job.population.lengths[route]
    free, distances = span(scratch, 0, count), span(scratch, count, count)
    nodes = span(scratch, 2 * count, samples * count)  # by piece of the district: evenly spaced visits' nodes
    for cell in range(count):
        free[cell], piece = cell, first * params.pieces + cell
        start, end = cut_position(params, length, piece), cut_position(params, length, piece + 1)
        for sample in range(samples):
            position = start + (end - start) * (2 * sample + 1) // (2 * samples)
            nodes[cell * samples + sample] = job.population.nodes[route * job.width + position]
    stream = draw(row_stream(job.seed, params.round, -1 - index), -1)
    for region in range(route * params.regions + first, route * params.regions + stop):
        centre = span(nodes, free[below(draw(stream, region), 0, 30, count)] * samples, samples)
        for cell in range(count):
            distances[cell] = piece_distance(job.legs, centre, span(nodes, free[cell] * samples, samples), samples)
        pieces = span(job.partition.pieces, region * params.pieces, params.pieces)
        for taken in range(params.pieces):
            cell, rank = nearest_of(distances, count), taken
            piece = first * params.pieces + free[cell]
            while rank and pieces[rank - 1] > piece:
                pieces[rank] = pieces[rank - 1]
                rank -= 1
            pieces[rank] = piece
            count -= 1
            free[cell], distances[cell] = free[count], distances[count]
        job.partition.districts[region] = district


@entry
def partition(job: AnnealJob, params: AnnealParams, row_counter: np.ndarray, scratch: np.ndarray) -> None:
    index = next_row(row_counter)
    while index >= 0:
        partition_district(raw(job), params, index, raw(scratch))
        index = next_row(row_counter)
