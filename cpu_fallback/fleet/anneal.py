"""The fleet's kernels: anneal a copy of a group, and take each group's best copy."""

from typing import NamedTuple

import numpy as np

from gpu_psmsbr.cpu_fallback.common.jit import Ints, entry, inline, merged, outline, raw, span
from gpu_psmsbr.cpu_fallback.common.randomness import draw, row_stream, threshold
from gpu_psmsbr.cpu_fallback.common.row_counter import next_row
from gpu_psmsbr.cpu_fallback.fleet.apply import apply_move
from gpu_psmsbr.cpu_fallback.fleet.operators import kind_of, propose
from gpu_psmsbr.cpu_fallback.fleet.pricing import price_move
from gpu_psmsbr.cpu_fallback.fleet.row import FleetRow, end_of, fill_row, open_row, piece_of
from gpu_psmsbr.cpu_fallback.fleet.storage import preemption_change, preemptive_visits
from gpu_psmsbr.search.fleet.job import (
    INSERT,
    KEEP_BEST,
    KEEP_LAST,
    KEEP_LAST_SERVED,
    MOST_PIECES,
    RANK_FIELDS,
    REFUSED,
    FleetJob,
    FleetRound,
    Rules,
)


class RowTotals(NamedTuple):
    """Changes since the row began, but for `storing`, which counts visits."""

    energy: int
    unmet: int
    cost: int
    time: int
    storing: int


class Rank(NamedTuple):
    """Compared field by field; the least is best."""

    unmet: int
    overtime: int
    cost: int
    effort: int


@inline
def rank_of(rules: Rules, row: FleetRow, params: FleetRound, totals: RowTotals) -> Rank:
    if params.keep != KEEP_BEST:
        return Rank(0, 0, 0, totals.energy)
    # A truck makes up for overtime by moving fewer bikes, each of which leaves two off target.
    pair_ticks = max(2 * rules.bike_ticks, 1)
    lost = latest = waste = 0
    for piece in range(row.pieces):
        overtime = max(row.overtime[piece], 0)
        lost += 2 * ((overtime + pair_ticks - 1) // pair_ticks) if rules.has_shift else 0
        latest = max(latest, 0 if rules.has_shift else overtime)
        waste += row.waste[end_of(row, piece << row.width_bits)]
    if totals.storing and lost + waste:  # stocks were checked for claims handled in full
        return Rank(REFUSED, 0, 0, 0)
    return Rank(totals.unmet + lost, latest, totals.cost, totals.time + totals.storing)


@inline
def rank_at(job: FleetJob, number: int) -> Rank:
    at = number * RANK_FIELDS
    return Rank(job.ranks[at], job.ranks[at + 1], job.ranks[at + 2], job.ranks[at + 3])


@inline
def is_ahead(one: Rank, other: Rank) -> bool:
    if one.unmet != other.unmet:
        return one.unmet < other.unmet
    if one.overtime != other.overtime:
        return one.overtime < other.overtime
    return one.cost < other.cost if one.cost != other.cost else one.effort < other.effort


@outline
def keep(job: FleetJob, row: FleetRow, number: int, rank: Rank, changed: int) -> None:
    """Copy out the pieces in the mask `changed`: first come the lengths, then (station, claim) for each position."""
    kept = span(job.kept, number * job.kept_words, job.kept_words)
    for piece in range(row.pieces):
        if changed >> piece & 1:
            start = piece << row.width_bits
            kept[piece] = row.length[piece]
            for position in range(start, end_of(row, start) + 1):
                kept[MOST_PIECES + 2 * position], kept[MOST_PIECES + 2 * position + 1] = (
                    row.station[position],
                    row.claim[position],
                )
    at = number * RANK_FIELDS
    job.ranks[at], job.ranks[at + 1], job.ranks[at + 2], job.ranks[at + 3] = rank


@merged
def anneal_copy(job: FleetJob, params: FleetRound, number: int, scratch: Ints) -> None:
    rules, row = job.rules, open_row(job, number % job.groups, scratch)
    fill_row(job, number % job.groups, row)
    totals = RowTotals(0, 0, 0, 0, preemptive_visits(row))
    keep(job, row, number, rank_of(rules, row, params, totals), (1 << row.pieces) - 1)
    stream = row_stream(params.seed, params.generation, number)
    changed, stamp = 0, 1
    for step in range(params.steps):
        bits = draw(stream, step)
        kind = kind_of(params, bits)
        edits = kind >= INSERT
        move = propose(rules, row, kind, bits)
        price = price_move(rules, row, params, move, edits, threshold(bits, params.temperature))
        if price.energy == REFUSED:
            continue
        storing = totals.storing + (
            preemption_change(row, move.one) + preemption_change(row, move.other) if edits else 0
        )
        if not apply_move(job, row, move, edits, storing > 0, stamp + 1):
            continue
        piece, other_piece = piece_of(row, move.one.first), piece_of(row, move.other.first)
        row.overtime[row.lead[piece]] += price.time
        row.overtime[row.lead[other_piece]] += price.other_time
        changed, stamp = changed | 1 << piece | 1 << other_piece, stamp + 1
        time = totals.time + price.time + price.other_time
        totals = RowTotals(
            totals.energy + price.energy, totals.unmet + price.unmet, totals.cost + price.cost, time, storing
        )
        if params.keep == KEEP_LAST or (params.keep == KEEP_LAST_SERVED and totals.unmet > 0):
            continue
        rank = rank_of(rules, row, params, totals)
        if params.keep == KEEP_LAST_SERVED or not is_ahead(rank_at(job, number), rank):
            keep(job, row, number, rank, changed)
            changed = 0
    if params.keep == KEEP_LAST:
        keep(job, row, number, rank_of(rules, row, params, totals), changed)


@merged
def choose_copy(job: FleetJob, group: int) -> None:
    winner = group
    for number in range(group + job.groups, job.groups * job.copies, job.groups):
        if is_ahead(rank_at(job, number), rank_at(job, winner)):
            winner = number
    pieces, kept = job.pieces, span(job.kept, winner * job.kept_words, job.kept_words)
    first = pieces.first[group]
    for piece in range(pieces.first[group + 1] - first):
        pieces.length[first + piece] = kept[piece]
        for position in range(piece << pieces.width_bits, (piece << pieces.width_bits) + kept[piece]):
            pieces.station[(first << pieces.width_bits) + position] = kept[MOST_PIECES + 2 * position]
            pieces.claim[(first << pieces.width_bits) + position] = kept[MOST_PIECES + 2 * position + 1]


@entry
def anneal_fleet(job: FleetJob, params: FleetRound, row_counter: np.ndarray, scratch: np.ndarray) -> None:
    number = next_row(row_counter)
    while number >= 0:
        anneal_copy(raw(job), params, number, raw(scratch))
        number = next_row(row_counter)


@entry
def choose_fleet(job: FleetJob, params: FleetRound, row_counter: np.ndarray, scratch: np.ndarray) -> None:
    group = next_row(row_counter)
    while group >= 0:
        choose_copy(raw(job), group)
        group = next_row(row_counter)
