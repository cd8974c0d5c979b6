"""Routes on their way between P-SMSBR's matrix and a `Row`."""

from gpu_psmsbr.cpu_fallback.common.jit import Ints, inline, outline, span
from gpu_psmsbr.cpu_fallback.one_truck.row import LENGTH, Row, initial_visit_at, lay_out_row, link_visits, visit_at
from gpu_psmsbr.search.paper.job import MOST_ADDED, PaperJob


@inline
def nodes_of(job: PaperJob, index: int) -> Ints:
    return span(job.nodes, index * job.width, job.width)


@inline
def copy_route(job: PaperJob, source: int, target: int) -> None:
    old, new = nodes_of(job, source), nodes_of(job, target)
    for position in range(job.lengths[source]):
        new[position] = old[position]
    job.lengths[target], job.costs[target] = job.lengths[source], job.costs[source]


@inline
def row_for(job: PaperJob, index: int, scratch: Ints) -> Row:
    """With room for any mutant of that route, and a queue that makes its feasibility exact."""
    width = job.lengths[index] + MOST_ADDED
    return lay_out_row(scratch, job.truck, width, width, 0, job.legs.symmetric)


@outline
def read_route(row: Row, nodes: Ints, length: int, waiting: int) -> None:
    """The rest of the row is filled with visits to the node `waiting`, which are not on the route."""
    for position in range(length):
        row.station_node[initial_visit_at(position, length)] = nodes[position]
    for visit in range(length, row.width):
        row.station_node[visit] = waiting
    link_visits(row, length, row.width)


@inline
def write_nodes(row: Row, nodes: Ints) -> None:
    for position in range(row.state[LENGTH]):
        nodes[position] = row.node[visit_at(row, position)]
