"""The cost and feasibility of each row of a user's matrix."""

import numpy as np

from gpu_psmsbr.cpu_fallback.common.jit import Ints, entry, inline, raw, span
from gpu_psmsbr.cpu_fallback.common.row_counter import next_rows
from gpu_psmsbr.cpu_fallback.one_truck.feasibility import is_feasible
from gpu_psmsbr.cpu_fallback.one_truck.route_network import PaddedRoute, node_at
from gpu_psmsbr.search.one_truck.evaluate_job import COSTLIEST_ROUTE, EvaluateJob, EvaluateParams

_CELLS_PER_TURN = 4096  # threads that took short rows one by one would contend for the counter


@inline
def write_cost(job: EvaluateJob, route: PaddedRoute, index: int) -> bool:
    """Returns whether the route's nodes and legs all exist."""
    cost, whole_cost, origin = 0.0, 0, 0
    for position in range(route.width + 1):
        node = node_at(route, position)
        if node >= job.service.nodes:
            job.strays[0] = 1
            return False
        if node >= 0 and job.tabulated:
            leg = job.matrix[origin * job.service.nodes + node]
            origin = node
            if job.is_whole:
                whole_cost += int(leg)
            else:
                cost += leg
    if job.is_whole:
        job.whole_costs[index] = whole_cost
    else:
        job.costs[index] = cost
    return cost <= COSTLIEST_ROUTE


@inline
def evaluate_row(job: EvaluateJob, params: EvaluateParams, index: int, scratch: Ints) -> None:
    words = job.width << job.wide
    route = PaddedRoute(span(job.routes, index * words, words), job.width, job.wide)
    job.feasible[index] = write_cost(job, route, index) and is_feasible(
        job.service, route, params.most_vertices, scratch
    )


@entry
def evaluate(job: EvaluateJob, params: EvaluateParams, row_counter: np.ndarray, scratch: np.ndarray) -> None:
    while True:
        first, stop = next_rows(row_counter, _CELLS_PER_TURN // (job.width + 1) + 1)
        if first >= stop:
            return
        for index in range(first, stop):
            evaluate_row(raw(job), params, index, raw(scratch))
