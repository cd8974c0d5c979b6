"""Choosing a draft for each region so that together they still form one route. A row is one district.

Any choice has feasible loads, since terminals keep theirs. But a draft may pair its terminals in a new way, and two
such drafts, each sound alone, can split the route into subtours. So the regions queue up, each offering its cheapest
draft. As many offers are taken from the front as leave one path. The region that comes next is what breaks the path:
it goes to the back with its next draft. Its last offer is to stay as it was, which always succeeds.
"""

from typing import NamedTuple

import numpy as np

from gpu_psmsbr.cpu_fallback.common.jit import Ints, entry, inline, merged, raw, span
from gpu_psmsbr.cpu_fallback.common.row_counter import next_row
from gpu_psmsbr.cpu_fallback.one_truck.partition import draft_of, first_region
from gpu_psmsbr.search.common.tables import LANES
from gpu_psmsbr.search.one_truck.job import AnnealJob, AnnealParams


class Pairing(NamedTuple):
    """How the terminals of a district pair up into pieces. The arrays are by tag, counted from `first_tag`."""

    first_tag: int
    last_tag: int  # where the path from tag 1 must end
    original: Ints  # the piece's other terminal, before the round
    offered: Ints  # and in the draft that its region offers
    leg_count: Ints  # of that piece of the draft
    turn: Ints  # when that offer joined the queue


@inline
def destination_of(params: AnnealParams, route: int, tag: int) -> int:
    """The tag's cell in the merger's `destinations`."""
    return route * (2 * params.regions * params.pieces + 1) + tag


@inline
def next_cheapest(job: AnnealJob, params: AnnealParams, region: int, after: int) -> int:
    """The region's draft that follows `after` by cost, or the first if that is -1. The last is the region as it was."""
    best = original = draft_of(params, region, params.copies)
    passed, least = job.drafts.costs[after] if after >= 0 else -1, 1 << 62
    for draft in range(draft_of(params, region, 0), original):
        cost = job.drafts.costs[draft]
        if cost < least and (cost > passed or (cost == passed and draft > after)):
            best, least = draft, cost
    return best


@inline
def offer(job: AnnealJob, params: AnnealParams, pairing: Pairing, partners: Ints, draft: int, turn: int) -> None:
    for cell in range(2 * params.pieces * draft, 2 * params.pieces * (draft + 1)):
        tag = job.terminals.tags[cell] - pairing.first_tag
        if tag >= 0:
            partners[tag], pairing.turn[tag] = job.terminals.tags[cell ^ 1] - pairing.first_tag, turn
            pairing.leg_count[tag] = abs(job.terminals.positions[cell] - job.terminals.positions[cell ^ 1])


@inline
def pieces_on_path(pairing: Pairing, turns: int) -> int:
    """If the offers of the first `turns` turns are taken. Pieces in subtours are left out."""
    count = tag = 0  # as if across the cut from tag 1
    while tag != pairing.last_tag:
        tag ^= 1
        tag, count = pairing.offered[tag] if pairing.turn[tag] < turns else pairing.original[tag], count + 1
    return count


@inline
def longest_prefix(pairing: Pairing, settled: int, waiting: int, piece_count: int) -> int:
    """The most of the next `waiting` offers that, taken together, leave one path."""
    while waiting and pieces_on_path(pairing, settled + waiting) != piece_count:
        waiting -= 1
    return waiting


@merged
def merge_district(job: AnnealJob, params: AnnealParams, index: int, scratch: Ints) -> None:
    route, district = index // params.districts, index % params.districts
    first = first_region(params, district)
    count = first_region(params, district + 1) - first
    tags = 2 * params.pieces * count + 1
    pairing = Pairing(
        2 * params.pieces * first,
        tags - 1,
        span(scratch, 0, tags),
        span(scratch, tags, tags),
        span(scratch, 2 * tags, tags),
        span(scratch, 3 * tags, tags),
    )
    queue, first = span(scratch, 4 * tags, count), route * params.regions + first  # a ring of regions, by turn
    for turn in range(count):
        region = queue[turn] = first + turn
        offer(job, params, pairing, pairing.original, draft_of(params, region, params.copies), turn)
        job.merger.chosen[region] = next_cheapest(job, params, region, -1)
        offer(job, params, pairing, pairing.offered, job.merger.chosen[region], turn)
    piece_count, settled, turns = pieces_on_path(pairing, 0), 0, count
    while settled < turns:
        waiting = min(turns - settled, LANES)
        taken = longest_prefix(pairing, settled, waiting, piece_count)
        settled += taken
        if taken < waiting:
            region = queue[turns % count] = queue[settled % count]
            job.merger.chosen[region] = next_cheapest(job, params, region, job.merger.chosen[region])
            offer(job, params, pairing, pairing.offered, job.merger.chosen[region], turns)
            settled, turns = settled + 1, turns + 1
    cost = 0
    for region in range(first, first + count):
        cost += job.drafts.costs[job.merger.chosen[region]]
    destinations = span(job.merger.destinations, destination_of(params, route, pairing.first_tag), tags)
    tag, position = 1, 0
    for _ in range(piece_count):
        destinations[tag], destinations[pairing.offered[tag]] = position, position + pairing.leg_count[tag]
        tag, position = pairing.offered[tag] ^ 1, position + pairing.leg_count[tag]
    job.merger.legs[index], job.merger.costs[index] = position, cost


@entry
def merge(job: AnnealJob, params: AnnealParams, row_counter: np.ndarray, scratch: np.ndarray) -> None:
    index = next_row(row_counter)
    while index >= 0:
        merge_district(raw(job), params, index, raw(scratch))
        index = next_row(row_counter)
