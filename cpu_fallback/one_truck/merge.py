"""Choosing a draft for each region so that together they still form one route. A row is one district.

Any choice has feasible loads, since terminals keep theirs. But a draft may pair its terminals in a new way, and two
such drafts, each sound alone, can split the route into subtours. So each region in turn takes its cheapest draft
that leaves the district in one path, and stays as it was if there is none.
"""

from typing import NamedTuple

import numpy as np

from gpu_psmsbr.cpu_fallback.common.jit import Ints, entry, inline, merged, raw, span
from gpu_psmsbr.cpu_fallback.common.row_counter import next_row
from gpu_psmsbr.cpu_fallback.one_truck.partition import draft_of, first_region
from gpu_psmsbr.search.one_truck.constants import COPY_BITS
from gpu_psmsbr.search.one_truck.job import AnnealJob, AnnealParams

_ATTEMPTS = 2  # what other regions have changed meanwhile may admit a draft that was refused


class Pairing(NamedTuple):
    """The pieces of a district, as the drafts chosen so far pair their terminals. Tags count from `first_tag`."""

    first_tag: int
    last_tag: int  # where the path from tag 1 must end
    partner: Ints  # by tag: the piece's other terminal
    legs: Ints  # by tag: the piece's number of legs


@inline
def destination_of(params: AnnealParams, route: int, tag: int) -> int:
    """The tag's cell in the merger's `destinations`."""
    return route * (2 * params.regions * params.pieces + 1) + tag


@inline
def adopt(job: AnnealJob, params: AnnealParams, pairing: Pairing, draft: int) -> bool:
    """Returns whether any terminal has a new partner."""
    is_new = False
    for cell in range(2 * params.pieces * draft, 2 * params.pieces * (draft + 1)):
        if job.terminals.tags[cell] >= 0:
            tag, other = job.terminals.tags[cell] - pairing.first_tag, job.terminals.tags[cell ^ 1] - pairing.first_tag
            is_new |= pairing.partner[tag] != other
            pairing.partner[tag] = other
            pairing.legs[tag] = abs(job.terminals.positions[cell] - job.terminals.positions[cell ^ 1])
    return is_new


@inline
def pieces_on_path(pairing: Pairing) -> int:
    """Those in subtours are left out."""
    tag, count = pairing.partner[1], 1
    while tag != pairing.last_tag:
        tag, count = pairing.partner[tag ^ 1], count + 1
    return count


@inline
def next_cheapest(job: AnnealJob, params: AnnealParams, region: int, after: int) -> int:
    """Copies are ranked by a key that holds the cost, and the copy in its low bits. The least key above `after`."""
    best = 1 << 62
    for copy in range(params.copies):
        key = (job.drafts.costs[draft_of(params, region, copy)] << COPY_BITS) + copy
        best = min(best, key) if key > after else best
    return best


@merged
def choose_draft(job: AnnealJob, params: AnnealParams, pairing: Pairing, region: int, piece_count: int) -> int:
    key, original = -1, draft_of(params, region, params.copies)
    for _ in range(params.copies):
        key = next_cheapest(job, params, region, key)
        draft = draft_of(params, region, key & ((1 << COPY_BITS) - 1))
        if not adopt(job, params, pairing, draft) or pieces_on_path(pairing) == piece_count:
            return draft
        adopt(job, params, pairing, original)
    return original


@merged
def merge_district(job: AnnealJob, params: AnnealParams, index: int, scratch: Ints) -> None:
    route, district = index // params.districts, index % params.districts
    first, stop = first_region(params, district), first_region(params, district + 1)
    tags = 2 * params.pieces * (stop - first)
    pairing = Pairing(2 * params.pieces * first, tags, span(scratch, 0, tags + 1), span(scratch, tags + 1, tags + 1))
    regions = range(route * params.regions + first, route * params.regions + stop)
    for region in regions:
        job.merger.chosen[region] = draft_of(params, region, params.copies)
        adopt(job, params, pairing, job.merger.chosen[region])
    piece_count = pieces_on_path(pairing)
    for _ in range(_ATTEMPTS):
        for region in regions:
            if job.merger.chosen[region] == draft_of(params, region, params.copies):
                job.merger.chosen[region] = choose_draft(job, params, pairing, region, piece_count)
    cost = 0
    for region in regions:
        cost += job.drafts.costs[job.merger.chosen[region]]
    destinations = span(job.merger.destinations, destination_of(params, route, pairing.first_tag), tags + 1)
    tag, position = 1, 0
    for _ in range(piece_count):
        destinations[tag], destinations[pairing.partner[tag]] = position, position + pairing.legs[tag]
        tag, position = pairing.partner[tag] ^ 1, position + pairing.legs[tag]
    job.merger.legs[index], job.merger.costs[index] = position, cost


@entry
def merge(job: AnnealJob, params: AnnealParams, row_counter: np.ndarray, scratch: np.ndarray) -> None:
    index = next_row(row_counter)
    while index >= 0:
        merge_district(raw(job), params, index, raw(scratch))
        index = next_row(row_counter)
