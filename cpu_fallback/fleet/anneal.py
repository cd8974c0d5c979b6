"""Simulated annealing on one copy of a group.

Steps come in batches of one kind of move, so that a warp's lanes take the same branches. A batch ends with its first
move that passes, or after LANES steps.
"""

import numpy as np

from gpu_psmsbr.cpu_fallback.common.jit import Ints, entry, inline, merged, raw, span
from gpu_psmsbr.cpu_fallback.common.randomness import draw, field, row_stream, threshold
from gpu_psmsbr.cpu_fallback.common.row_counter import next_row
from gpu_psmsbr.cpu_fallback.fleet.apply import apply_move
from gpu_psmsbr.cpu_fallback.fleet.operators import propose
from gpu_psmsbr.cpu_fallback.fleet.pricing import price_move
from gpu_psmsbr.cpu_fallback.fleet.ranking import RowRank, RowTotals, is_ahead, keep, rank_of, record_words
from gpu_psmsbr.cpu_fallback.fleet.row import FleetRow, book_visit, open_row, piece_field, piece_of, station_field
from gpu_psmsbr.cpu_fallback.fleet.sums import sum_piece
from gpu_psmsbr.search.common.tables import LANES, LUCK_BITS
from gpu_psmsbr.search.fleet.job import (
    INSERT,
    KEEP_LAST,
    KEEP_LAST_SERVED,
    KIND_BITS,
    KINDS,
    LEAD,
    NODE,
    RECORD_LENGTH,
    RECORD_OVERTIME,
    RECORD_VISITS,
    REFUSED,
    STEPS_PER_APPLY,
    FleetJob,
    FleetRound,
)


@inline
def fill_row(job: FleetJob, group: int, row: FleetRow) -> None:
    for station in range(row.stations):
        row.loaded[station] = row.unloaded[station] = row.visits[station] = row.latest[station] = 0
    for piece in range(row.pieces):
        record = span(job.records, (job.first_piece[group] + piece) * record_words(job), record_words(job))
        start, length = piece * row.width, record[RECORD_LENGTH]
        for index in range(length):
            station, claim = record[RECORD_VISITS + 2 * index], record[RECORD_VISITS + 2 * index + 1]
            row.station[start + index], row.claim[start + index] = station, claim
            if 0 < index < length - 1:
                book_visit(row, station, claim, 1)
        row.length[piece], row.overtime[piece] = length, record[RECORD_OVERTIME]
        row.node[start], row.load[start] = station_field(row, row.station[start], NODE), row.claim[start]
        row.time[start] = row.waste[start] = row.loss[start] = 0
        if job.travel.is_asymmetric:
            row.back_cost[start] = row.back_time[start] = 0
        sum_piece(job, row, start + 1, 1)


@merged
def anneal_copy(job: FleetJob, params: FleetRound, number: int, scratch: Ints) -> None:
    row = open_row(job, number % job.groups, scratch)
    fill_row(job, number % job.groups, row)
    totals = RowTotals(0, 0, 0, 0)
    best = rank_of(job, row, params, totals)
    keep(job, row, number, best, (1 << row.pieces) - 1)
    stream = row_stream(params.seed, params.number, number)
    step = batch_end = kind = changed = 0
    while step < max(params.steps, batch_end):
        bits = draw(stream, step)
        if step >= batch_end:
            kind, batch_end = KINDS[params.menu << KIND_BITS | field(bits, LUCK_BITS, KIND_BITS)], step + LANES
        move = propose(job, row, kind, bits)
        price = price_move(job, row, params, move, kind >= INSERT, threshold(bits, params.temperature))
        if price.energy == REFUSED:
            step += 1
            continue
        step = batch_end = step + STEPS_PER_APPLY
        if not apply_move(job, row, move, kind >= INSERT, step // (STEPS_PER_APPLY // 2)):
            continue
        piece, other_piece = piece_of(row, move.one.first), piece_of(row, move.other.first)
        row.overtime[piece_field(row, piece, LEAD)] += price.time
        row.overtime[piece_field(row, other_piece, LEAD)] += price.other_time
        changed |= 1 << piece | 1 << other_piece
        time = totals.time + price.time + price.other_time
        totals = RowTotals(totals.energy + price.energy, totals.penalty + price.penalty, totals.cost + price.cost, time)
        if params.keep == KEEP_LAST or (params.keep == KEEP_LAST_SERVED and totals.penalty > 0):
            continue
        rank = rank_of(job, row, params, totals)
        if params.keep == KEEP_LAST_SERVED or not is_ahead(best, rank):
            keep(job, row, number, rank, changed)
            best, changed = rank, 0
    if params.keep == KEEP_LAST:
        keep(job, row, number, RowRank(0, 0, 0, 0, totals.energy), changed)


@entry
def anneal_fleet(job: FleetJob, params: FleetRound, row_counter: np.ndarray, scratch: np.ndarray) -> None:
    number = next_row(row_counter)
    while number >= 0:
        anneal_copy(raw(job), params, number, raw(scratch))
        number = next_row(row_counter)
