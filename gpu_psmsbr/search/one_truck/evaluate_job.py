"""The job of the kernel `evaluate`, and the inputs of its test of feasibility."""

from typing import NamedTuple

from gpu_psmsbr.search.common.backend import Float64s, Int8s, Int32s, Int64s

COSTLIEST_ROUTE = 2**62  # only a route with a missing leg costs more

# The words of a vertex in the flow network of a route. Each of its two arcs has two residual capacities: how much more
# it can carry, and in the next word how much less. A vertex with no earlier or no later visit names itself.
TRUCK_ARC, DOCKS_ARC = 0, 2
EARLIER_VISIT, LATER_VISIT, IMBALANCE, REACHED_BY, QUEUE_ENTRY, VERTEX_WORDS = range(4, 10)
# A path leaves a vertex in one of four ways: TRUCK_ARC or DOCKS_ARC, plus AGAINST for the arc that comes in.
AGAINST, WAYS = 1, 4


class FullService(NamedTuple):
    """What one truck must do, by node. `surplus` is bikes less target, and `unbalanced` counts those that have any."""

    nodes: int
    unbalanced: int
    truck_capacity: int
    surplus: Int32s
    target: Int32s
    capacity: Int32s


class EvaluateJob(NamedTuple):
    """`routes` has rows of `width` nodes, each two ints if `wide`; a negative node is padding.

    `matrix` holds the user's own costs, if `tabulated`. Their sums go to `whole_costs` if `is_whole`, else to `costs`.
    `strays` is set when a route names a node that is not there.
    """

    service: FullService
    tabulated: int
    is_whole: int
    matrix: Float64s
    width: int
    wide: int
    routes: Int32s
    costs: Float64s
    whole_costs: Int64s
    feasible: Int8s
    strays: Int32s


class EvaluateParams(NamedTuple):
    most_vertices: int


def most_vertices(service: FullService, width: int) -> int:
    """In the network of a route that calls at every unbalanced node. Each call beyond those adds at most two."""
    visits = width + 2
    return max(min(visits, 2 * (visits - service.unbalanced)), 0)


def feasibility_words(service: FullService, vertices: int) -> int:
    """The scratch that `is_feasible` needs."""
    return service.nodes + VERTEX_WORDS * vertices
