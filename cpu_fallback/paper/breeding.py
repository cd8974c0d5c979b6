"""P-SMSBR's children: each is its parent, or a mutant that is strictly cheaper and feasible."""

import numpy as np

from gpu_psmsbr.cpu_fallback.common.jit import Ints, entry, inline, raw
from gpu_psmsbr.cpu_fallback.common.randomness import draw, field, row_stream
from gpu_psmsbr.cpu_fallback.common.row_counter import next_row
from gpu_psmsbr.cpu_fallback.one_truck.loads import find_loads
from gpu_psmsbr.cpu_fallback.one_truck.moves import price, reorder, with_new_visits_placed
from gpu_psmsbr.cpu_fallback.one_truck.row import LENGTH, measure_route
from gpu_psmsbr.cpu_fallback.paper.operators import another_of, any_of, mutation
from gpu_psmsbr.cpu_fallback.paper.rows import copy_route, nodes_of, read_route, row_for, write_nodes
from gpu_psmsbr.search.paper.job import CHANCE_BITS, PAPER_OPERATORS, PaperJob, PaperParams


@inline
def any_station(job: PaperJob, bits: int) -> int:
    """The depot counts as one if it can hold bikes."""
    return (
        any_of(bits, 0, job.legs.nodes) if job.bare_depot < 0 else another_of(bits, 0, job.legs.nodes, job.bare_depot)
    )


@inline
def mutate(job: PaperJob, parent: int, child: int, stream: int, scratch: Ints) -> bool:
    """Whether the mutant is kept. If not, the child's nodes may be spoilt."""
    row, nodes = row_for(job, parent, scratch), nodes_of(job, child)
    buffer = any_station(job, draw(stream, 1))
    read_route(row, nodes_of(job, parent), job.lengths[parent], buffer)
    move = mutation(row, job.stations, any_of(draw(stream, 2), 0, PAPER_OPERATORS), draw(stream, 3))
    if not move.valid:
        return False
    cost = measure_route(row, job.legs)
    change = price(row, job.legs, move)
    if change >= 0:
        return False
    reorder(row, with_new_visits_placed(row, move))
    write_nodes(row, nodes)
    read_route(row, nodes, row.state[LENGTH], buffer)
    if not find_loads(row, job.stations, job.unbalanced):
        return False
    job.lengths[child], job.costs[child] = row.state[LENGTH], cost + change
    return True


@inline
def breed_row(job: PaperJob, params: PaperParams, rank: int, scratch: Ints) -> None:
    parent, child, stream = job.parents[rank], params.first + rank, row_stream(job.seed, params.generation, rank)
    mutates = rank < job.favoured or field(draw(stream, 0), 0, CHANCE_BITS) < job.chance
    if not (mutates and mutate(job, parent, child, stream, scratch)):
        copy_route(job, parent, child)


@inline
def load_best_row(job: PaperJob, scratch: Ints) -> None:
    best = 2 * job.size
    row = row_for(job, best, scratch)
    read_route(row, nodes_of(job, best), job.lengths[best], 0)
    find_loads(row, job.stations, job.unbalanced)
    for position in range(job.lengths[best] - 1):
        job.loads[position] = row.capacity - row.residual[row.order[position]]


@entry
def breed(job: PaperJob, params: PaperParams, row_counter: np.ndarray, scratch: np.ndarray) -> None:
    rank = next_row(row_counter)
    while rank >= 0:
        breed_row(raw(job), params, rank, raw(scratch))
        rank = next_row(row_counter)


@entry
def load_best(job: PaperJob, params: PaperParams, row_counter: np.ndarray, scratch: np.ndarray) -> None:
    load_best_row(raw(job), raw(scratch))
