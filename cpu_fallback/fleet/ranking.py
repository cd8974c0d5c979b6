"""Which state a row hands back, and which row's result a group takes."""

from typing import NamedTuple

import numpy as np

from gpu_psmsbr.cpu_fallback.common.jit import entry, inline, merged, outline, raw, span
from gpu_psmsbr.cpu_fallback.common.row_counter import next_row
from gpu_psmsbr.cpu_fallback.fleet.row import FleetRow, end_of, piece_field
from gpu_psmsbr.cpu_fallback.fleet.sums import end_mismatch
from gpu_psmsbr.search.fleet.job import (
    BREAK_AFTER,
    BREAK_TICKS,
    HARD_LIMIT,
    KEEP_BEST,
    RANK_FIELDS,
    RECORD_LENGTH,
    RECORD_OVERTIME,
    RECORD_VISITS,
    SOFT_LIMIT,
    FleetJob,
    FleetRound,
)


class RowTotals(NamedTuple):
    """The changes since the row began."""

    energy: int
    penalty: int
    cost: int
    time: int


class RowRank(NamedTuple):
    """Compared field by field; the least is best. A state with no `violation` is a valid plan."""

    violation: int
    objective: int
    makespan: int
    cost: int
    effort: int


@inline
def rank_of(job: FleetJob, row: FleetRow, params: FleetRound, totals: RowTotals) -> RowRank:
    if params.keep != KEEP_BEST:
        return RowRank(0, 0, 0, 0, totals.energy)
    violation, makespan = 0, params.least_makespan
    for piece in range(row.pieces):
        work = row.overtime[piece] + piece_field(row, piece, SOFT_LIMIT)
        violation += max(work - piece_field(row, piece, HARD_LIMIT), 0)
        violation += end_mismatch(row, piece, row.load[end_of(row, piece)]) * (2 * job.travel.bike_ticks + 1)
        pause = piece_field(row, piece, BREAK_TICKS) if work > piece_field(row, piece, BREAK_AFTER) else 0
        makespan = max(makespan, work + pause)
    objective = params.penalty_worth * totals.penalty + params.cost_worth * totals.cost
    return RowRank(violation, objective + params.makespan_worth * makespan, makespan, totals.cost, totals.time)


@inline
def rank_at(job: FleetJob, number: int) -> RowRank:
    at = number * RANK_FIELDS
    return RowRank(job.ranks[at], job.ranks[at + 1], job.ranks[at + 2], job.ranks[at + 3], job.ranks[at + 4])


@inline
def is_ahead(one: RowRank, other: RowRank) -> bool:
    if one.violation != other.violation:
        return one.violation < other.violation
    if one.objective != other.objective:
        return one.objective < other.objective
    if one.makespan != other.makespan:
        return one.makespan < other.makespan
    return one.cost < other.cost if one.cost != other.cost else one.effort < other.effort


@inline
def record_words(job: FleetJob) -> int:
    return RECORD_VISITS + 2 * job.width


@outline
def keep(job: FleetJob, row: FleetRow, number: int, rank: RowRank, changed: int) -> None:
    """Copy out the row's state. Only the pieces in the mask `changed` differ in their visits from the last copy."""
    words = record_words(job)
    for piece in range(row.pieces):
        record = span(job.kept, (number * job.kept_pieces + piece) * words, words)
        record[RECORD_LENGTH], record[RECORD_OVERTIME] = row.length[piece], row.overtime[piece]
        for index in range(row.length[piece] if changed >> piece & 1 else 0):
            record[RECORD_VISITS + 2 * index] = row.station[piece * row.width + index]
            record[RECORD_VISITS + 2 * index + 1] = row.claim[piece * row.width + index]
    at = number * RANK_FIELDS
    job.ranks[at], job.ranks[at + 1], job.ranks[at + 2], job.ranks[at + 3], job.ranks[at + 4] = rank


@merged
def choose_copy(job: FleetJob, group: int) -> None:
    """The best of the group's rows, or the first of equals, replaces its records."""
    winner = group
    for number in range(group + job.groups, job.rows, job.groups):
        if is_ahead(rank_at(job, number), rank_at(job, winner)):
            winner = number
    words, first = record_words(job), job.first_piece[group]
    for index in range((job.first_piece[group + 1] - first) * words):
        job.records[first * words + index] = job.kept[winner * job.kept_pieces * words + index]


@entry
def choose_fleet(job: FleetJob, params: FleetRound, row_counter: np.ndarray, scratch: np.ndarray) -> None:
    group = next_row(row_counter)
    while group >= 0:
        choose_copy(raw(job), group)
        group = next_row(row_counter)
