"""Annealing one window of one route for a generation."""

from typing import NamedTuple

import numpy as np

from gpu_psmsbr.cpu_fallback.common.jit import (
    Ints,
    atomic_add,
    avoid_slow_gathers,
    entry,
    inline,
    lowest_bit,
    merged,
    outline,
    raw,
    span,
)
from gpu_psmsbr.cpu_fallback.common.randomness import below, draw, row_stream, threshold
from gpu_psmsbr.cpu_fallback.common.row_counter import next_row
from gpu_psmsbr.cpu_fallback.one_truck.moves import Move, price
from gpu_psmsbr.cpu_fallback.one_truck.operators import aimed_position, propose
from gpu_psmsbr.cpu_fallback.one_truck.repair import apply_move, try_move
from gpu_psmsbr.cpu_fallback.one_truck.row import (
    EFFORT,
    FOCUS,
    LENGTH,
    Row,
    lay_out_row,
    measure_route,
    visit_at,
    write_route,
)
from gpu_psmsbr.cpu_fallback.one_truck.screen import passes_screen
from gpu_psmsbr.cpu_fallback.one_truck.window import open_window
from gpu_psmsbr.search.common.city import Legs
from gpu_psmsbr.search.common.tables import LANES
from gpu_psmsbr.search.one_truck import job as layout
from gpu_psmsbr.search.one_truck.job import FRACTION_BITS, NEAR, NEW_VISIT, TEMPERATURE_SHIFT, AnnealJob, AnnealParams


class Chain(NamedTuple):
    """What a row's steps need besides the row."""

    legs: Legs
    near: Ints
    temperature_scale: Ints
    temperature: int
    stream: int


@inline
def is_affordable(row: Row, chain: Chain, move: Move, cost: int, bits: int) -> bool:
    """The Metropolis test. A new visit pays a fee, or twin stations would breed visits for free."""
    temperature_scale = chain.temperature_scale[row.node[visit_at(row, aimed_position(row, bits))]]
    temperature = (temperature_scale * chain.temperature) >> (TEMPERATURE_SHIFT - FRACTION_BITS)
    fee = (move.first.content == NEW_VISIT) * ((temperature >> 2) + 1)
    return move.valid & ((cost << FRACTION_BITS) + fee <= threshold(bits, temperature))


@inline
def affordable_steps(row: Row, chain: Chain, operator: int, first_step: int) -> int:
    """A bit for each of the next LANES steps, all priced against the row as it stands."""
    mask = 0
    for lane in range(LANES):
        bits = draw(chain.stream, first_step + lane)
        move = propose(row, chain.near, operator, bits)
        mask |= int(is_affordable(row, chain, move, price(row, chain.legs, move), bits)) << lane
    return mask


@outline
def price_batch(row: Row, chain: Chain, operator: int, step: int) -> int:
    """A loop of its own for each operator, which the compiler then strips of all the others."""
    avoid_slow_gathers()
    if operator == layout.REVERSE:
        return affordable_steps(row, chain, layout.REVERSE, step)
    if operator == layout.RELOCATE:
        return affordable_steps(row, chain, layout.RELOCATE, step)
    if operator == layout.RELOCATE_LEVEL:
        return affordable_steps(row, chain, layout.RELOCATE_LEVEL, step)
    if operator == layout.REVERSE_LONG:
        return affordable_steps(row, chain, layout.REVERSE_LONG, step)
    if operator == layout.EN_ROUTE:
        return affordable_steps(row, chain, layout.EN_ROUTE, step)
    if operator == layout.RELOCATE_LONG:
        return affordable_steps(row, chain, layout.RELOCATE_LONG, step)
    if operator == layout.SWAP:
        return affordable_steps(row, chain, layout.SWAP, step)
    if operator == layout.EXCHANGE_LEVEL:
        return affordable_steps(row, chain, layout.EXCHANGE_LEVEL, step)
    if operator == layout.REFILL:
        return affordable_steps(row, chain, layout.REFILL, step)
    if operator == layout.DISPLACE:
        return affordable_steps(row, chain, layout.DISPLACE, step)
    if operator == layout.ADD:
        return affordable_steps(row, chain, layout.ADD, step)
    if operator == layout.DROP:
        return affordable_steps(row, chain, layout.DROP, step)
    return affordable_steps(row, chain, layout.REPLACE, step)


@merged
def run_batch(row: Row, chain: Chain, operator: int, first_step: int) -> int:
    """Test the affordable steps in order, each drawn again from the row as it then is. Returns the change in cost."""
    change = 0
    mask = price_batch(row, chain, operator, first_step)
    row.state[EFFORT] += LANES
    while mask:
        bits = draw(chain.stream, first_step + lowest_bit(mask))
        mask &= mask - 1
        move = propose(row, chain.near, operator, bits)
        row.state[EFFORT] += layout.SCREEN_EFFORT
        if not (move.valid and passes_screen(row, move)):
            continue
        cost = price(row, chain.legs, move)
        if is_affordable(row, chain, move, cost, bits):
            row.state[EFFORT] += layout.REPAIR_EFFORT
            if try_move(row, move):
                apply_move(row, chain.legs, move)
                change += cost
    return change


@inline
def would_wait(job: AnnealJob, params: AnnealParams) -> bool:
    """Whether no row is left to begin, and another is still busy."""
    rows = params.routes * params.windows * params.copies
    return atomic_add(job.tally, layout.BEGUN, 0) >= rows and atomic_add(job.tally, layout.BUSY, 0) > 0


@merged
def anneal_row(job: AnnealJob, params: AnnealParams, index: int, scratch: Ints) -> None:
    width, stream = params.draft_width, row_stream(job.seed, params.generation, index)
    row = lay_out_row(scratch, job.truck, width, layout.ANNEAL_QUEUE, layout.ANNEAL_LOG, job.legs.symmetric)
    chain = Chain(
        job.legs, span(job.near, index * width * NEAR, width * NEAR), job.temperature_scale, params.temperature, stream
    )
    open_window(job, params, index, row, chain.near, draw(stream, -2))
    cost, record = measure_route(row, job.legs), job.elite.costs[0] if params.keeps_records else 0
    due, batch = min(params.effort * (row.state[LENGTH] - 2), params.most_effort), 0
    first_focus = below(stream, 0, 20, row.state[LENGTH] - 2)
    is_busy = due > 0
    atomic_add(job.tally, layout.BUSY, int(is_busy))
    atomic_add(job.tally, layout.BEGUN, 1)
    while is_busy or (row.state[EFFORT] < params.patience * due and would_wait(job, params)):
        row.state[FOCUS] = (first_focus + batch // layout.BATCHES_PER_FOCUS) % (row.state[LENGTH] - 2)
        # Whichever visit stands for a station is the one that moves aim at, so they take turns.
        visit = visit_at(row, 1 + below(draw(stream, -3 - batch), 0, 20, row.state[LENGTH] - 2))
        row.representative[row.station[visit]] = visit
        cost += run_batch(row, chain, job.operators[batch % job.operator_count], batch * LANES)
        batch += 1
        if cost < record:
            record = cost
            write_route(row, job.records, index, width, cost)
        if is_busy and row.state[EFFORT] >= due:
            is_busy = False
            atomic_add(job.tally, layout.BUSY, -1)
    write_route(row, job.drafts, index, width, cost)
    job.steps[index] += batch * LANES


@entry
def anneal(job: AnnealJob, params: AnnealParams, row_counter: np.ndarray, scratch: np.ndarray) -> None:
    index = next_row(row_counter)
    while index >= 0:
        anneal_row(raw(job), params, index, raw(scratch))
        index = next_row(row_counter)
