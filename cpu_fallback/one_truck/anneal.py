"""Simulated annealing of one copy of one region, for one round."""

from typing import NamedTuple

import numpy as np

from gpu_psmsbr.cpu_fallback.common.jit import (
    Ints,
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
from gpu_psmsbr.cpu_fallback.one_truck.partition import draft_of
from gpu_psmsbr.cpu_fallback.one_truck.region import open_region, write_draft
from gpu_psmsbr.cpu_fallback.one_truck.repair import apply_move, try_move
from gpu_psmsbr.cpu_fallback.one_truck.row import (
    EFFORT,
    FOCUS,
    LENGTH,
    Row,
    lay_out_row,
    visit_at,
    write_route,
)
from gpu_psmsbr.cpu_fallback.one_truck.screen import passes_screen
from gpu_psmsbr.search.common.city import Legs
from gpu_psmsbr.search.common.tables import LANES
from gpu_psmsbr.search.one_truck import constants
from gpu_psmsbr.search.one_truck.constants import FRACTION_BITS, NEAR, NEW_VISIT, TEMPERATURE_SHIFT
from gpu_psmsbr.search.one_truck.job import AnnealJob, AnnealParams


class Chain(NamedTuple):
    """What a row's steps need besides the row."""

    legs: Legs
    near: Ints
    temperature_scale: Ints
    temperature: int
    stream: int


@inline
def temperature_at(row: Row, chain: Chain, bits: int) -> int:
    """The temperature at the step's own visit."""
    scale = chain.temperature_scale[row.node[visit_at(row, aimed_position(row, bits))]]
    return (scale * chain.temperature) >> (TEMPERATURE_SHIFT - FRACTION_BITS)


@inline
def is_affordable(move: Move, cost: int, temperature: int, bits: int) -> bool:
    """The Metropolis test. A new visit pays a fee, or twin stations would breed visits for free."""
    fee = (move.first.content == NEW_VISIT) * ((temperature >> 2) + 1)
    return move.valid & ((cost << FRACTION_BITS) + fee <= threshold(bits, temperature))


@inline
def affordable_steps(row: Row, chain: Chain, operator: int, first_step: int) -> int:
    """A bit for each of the next LANES steps, all priced against the row as it stands."""
    mask = 0
    for lane in range(LANES):
        bits = draw(chain.stream, first_step + lane)
        move = propose(row, chain.near, operator, bits)
        mask |= int(is_affordable(move, price(row, chain.legs, move), temperature_at(row, chain, bits), bits)) << lane
    return mask


@outline
def price_batch(row: Row, chain: Chain, operator: int, step: int) -> int:
    """A loop of its own for each operator, which the compiler then strips of all the others."""
    avoid_slow_gathers()
    if operator == constants.REVERSE:
        return affordable_steps(row, chain, constants.REVERSE, step)
    if operator == constants.RELOCATE:
        return affordable_steps(row, chain, constants.RELOCATE, step)
    if operator == constants.RELOCATE_LEVEL:
        return affordable_steps(row, chain, constants.RELOCATE_LEVEL, step)
    if operator == constants.REVERSE_LONG:
        return affordable_steps(row, chain, constants.REVERSE_LONG, step)
    if operator == constants.EN_ROUTE:
        return affordable_steps(row, chain, constants.EN_ROUTE, step)
    if operator == constants.RELOCATE_LONG:
        return affordable_steps(row, chain, constants.RELOCATE_LONG, step)
    if operator == constants.SWAP:
        return affordable_steps(row, chain, constants.SWAP, step)
    if operator == constants.EXCHANGE_LEVEL:
        return affordable_steps(row, chain, constants.EXCHANGE_LEVEL, step)
    if operator == constants.REFILL:
        return affordable_steps(row, chain, constants.REFILL, step)
    if operator == constants.DISPLACE:
        return affordable_steps(row, chain, constants.DISPLACE, step)
    if operator == constants.ADD:
        return affordable_steps(row, chain, constants.ADD, step)
    if operator == constants.DROP:
        return affordable_steps(row, chain, constants.DROP, step)
    return affordable_steps(row, chain, constants.REPLACE, step)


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
        row.state[EFFORT] += constants.SCREEN_EFFORT
        if not (move.valid and passes_screen(row, move)):
            continue
        cost = price(row, chain.legs, move)
        if is_affordable(move, cost, temperature_at(row, chain, bits), bits):
            row.state[EFFORT] += constants.REPAIR_EFFORT
            if try_move(row, move):
                apply_move(row, chain.legs, move)
                change += cost
    return change


@merged
def anneal_row(job: AnnealJob, params: AnnealParams, index: int, scratch: Ints) -> None:
    width, stream = params.draft_width, row_stream(job.seed, params.round, index)
    row = lay_out_row(scratch, job.truck, width, constants.ANNEAL_QUEUE, constants.ANNEAL_LOG, job.legs.symmetric)
    near = span(job.near, index * width * NEAR, width * NEAR)
    chain = Chain(job.legs, near, job.temperature_scale, params.temperature, stream)
    region = index // params.copies
    cost = open_region(job, params, region, row, near, draw(stream, -2))
    if index % params.copies == 0:
        write_draft(job, params, row, draft_of(params, region, params.copies), cost)
    record = job.elite.costs[0] if params.keeps_records else 0
    focus, batch = below(stream, 0, 20, row.state[LENGTH] - 2), 0
    while row.state[EFFORT] < params.effort:
        focus += batch % constants.BATCHES_PER_FOCUS == 0
        row.state[FOCUS] = focus = focus if focus < row.state[LENGTH] - 2 else 0
        # Moves aim at a station's representative, so its visits take turns at that.
        visit = visit_at(row, 1 + below(draw(stream, -3 - batch), 0, 20, row.state[LENGTH] - 2))
        row.representative[row.station[visit]] = visit
        cost += run_batch(row, chain, job.operators[batch % job.operator_count], batch * LANES)
        batch += 1
        if cost < record:
            record = cost
            write_route(row, job.records, index, width, cost)
    write_draft(job, params, row, draft_of(params, region, index % params.copies), cost)
    job.steps[index] += batch * LANES


@entry
def anneal(job: AnnealJob, params: AnnealParams, row_counter: np.ndarray, scratch: np.ndarray) -> None:
    index = next_row(row_counter)
    while index >= 0:
        anneal_row(raw(job), params, index, raw(scratch))
        index = next_row(row_counter)
