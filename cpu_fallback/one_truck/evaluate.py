"""The cost and feasibility of each row of a user's matrix."""

import numpy as np

from gpu_psmsbr.cpu_fallback.common.jit import Ints, entry, inline, long_span, raw
from gpu_psmsbr.cpu_fallback.common.row_counter import next_row
from gpu_psmsbr.cpu_fallback.one_truck.loads import find_loads
from gpu_psmsbr.cpu_fallback.one_truck.row import LENGTH, Row, lay_out_row, link_visits, visit_at
from gpu_psmsbr.search.one_truck.job import COSTLIEST_ROUTE, EvaluateJob, NoParams


@inline
def node_in(job: EvaluateJob, cell: int) -> int:
    return long_span(job.routes, 2 * cell, 1)[0] if job.wide else job.routes[cell]


@inline
def route_cost(job: EvaluateJob, row: Row) -> float:
    cost = 0.0
    for position in range(row.state[LENGTH] - 1):
        cost += job.matrix[row.node[visit_at(row, position)] * job.nodes + row.node[visit_at(row, position + 1)]]
    return cost


@inline
def evaluate_row(job: EvaluateJob, index: int, scratch: Ints) -> None:
    """The depot is visited next to both ends, where the truck may load or unload at no cost."""
    row = lay_out_row(scratch, job.truck, job.width + 4, job.width + 4, 0, 1)
    length = 3
    for cell in range(index * job.width, (index + 1) * job.width):
        node = node_in(job, cell)
        if node >= job.nodes:
            job.strays[0] = 1
            return
        if node >= 0:
            row.station_node[length] = node
            length += 1
    row.station_node[0] = row.station_node[1] = row.station_node[2] = row.station_node[length] = 0
    link_visits(row, length + 1, length + 1)
    cost = route_cost(job, row) if job.tabulated else 0.0
    job.costs[index], job.whole_costs[index] = cost, int(cost) if cost <= COSTLIEST_ROUTE else 0
    job.feasible[index] = cost <= COSTLIEST_ROUTE and find_loads(row, job.stations, job.unbalanced)


@entry
def evaluate(job: EvaluateJob, params: NoParams, row_counter: np.ndarray, scratch: np.ndarray) -> None:
    index = next_row(row_counter)
    while index >= 0:
        evaluate_row(raw(job), index, raw(scratch))
        index = next_row(row_counter)
