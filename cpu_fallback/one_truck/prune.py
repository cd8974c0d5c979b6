"""Dropping the stops that a route can do without."""

import numpy as np

from gpu_psmsbr.cpu_fallback.common.jit import Ints, entry, merged, raw
from gpu_psmsbr.cpu_fallback.one_truck.operators import drop
from gpu_psmsbr.cpu_fallback.one_truck.repair import try_move
from gpu_psmsbr.cpu_fallback.one_truck.row import (
    EFFORT,
    close_ends,
    initial_visit_at,
    lay_out_row,
    link_visits,
    open_station,
    set_load,
)
from gpu_psmsbr.search.one_truck.constants import PRUNE_EFFORT
from gpu_psmsbr.search.one_truck.job import NoParams, PruneJob


@merged
def prune_row(job: PruneJob, scratch: Ints) -> None:
    """Positions are left as they are, so two neighbours never go in one pass."""
    route, length = job.route, job.route.lengths[0]
    row = lay_out_row(scratch, job.truck, length, length, 4 * length + 64, 1)
    for position in range(length):
        row.station_node[initial_visit_at(position, length)] = route.nodes[position]
    link_visits(row, length, length)
    for position in range(length - 1):
        set_load(row, position, route.loads[position])
    close_ends(row)
    for station in range(2, length):
        if row.station[station] == station:
            row.opening_stock[station] = job.stations.bikes[row.station_node[station]]
            open_station(row, job.stations, station, True)
    for position in range(1, length - 1):
        move = drop(row, position)
        wanted = job.droppable[position] and not job.droppable[position - 1] and row.state[EFFORT] < PRUNE_EFFORT
        job.droppable[position] = wanted and move.valid and try_move(row, move)
    for position in range(length - 1):
        route.loads[position] = row.capacity - row.residual[row.order[position]]


@entry
def prune(job: PruneJob, params: NoParams, row_counter: np.ndarray, scratch: np.ndarray) -> None:
    prune_row(raw(job), raw(scratch))
