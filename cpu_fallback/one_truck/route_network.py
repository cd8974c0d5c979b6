"""The flow network of a route, which has a solution exactly if some loads make the route feasible.

Suppose that the first visit to each station brings it to its target. That gives each leg a nominal load. A station
visited once leaves no choice, so the vertices are only the visits to stations that have several, the depot included.
A vertex has two arcs, whose flows are departures from the nominal plan:

- the truck arc, to the next vertex: extra bikes on board, such that every load on the way is from 0 to the capacity;
- the docks arc, to the station's next visit: bikes above target left there, such that the stock fits the docks.
"""

from typing import NamedTuple

from gpu_psmsbr.cpu_fallback.common.jit import Ints, inline, long_span
from gpu_psmsbr.search.one_truck.evaluate_job import (
    DOCKS_ARC,
    EARLIER_VISIT,
    IMBALANCE,
    LATER_VISIT,
    REACHED_BY,
    TRUCK_ARC,
    VERTEX_WORDS,
    FullService,
)


class PaddedRoute(NamedTuple):
    """`width` nodes, each two ints if `wide`. Negative ones are padding, and the depot at both ends is implied."""

    cells: Ints
    width: int
    wide: int


@inline
def node_at(route: PaddedRoute, position: int) -> int:
    """The depot's visits are at -1 and at `width`."""
    if position < 0 or position == route.width:
        return 0
    return long_span(route.cells, 2 * position, 1)[0] if route.wide else route.cells[position]


@inline
def note_last_visits(route: PaddedRoute, visit_of: Ints) -> None:
    """Each visited node gets its last position, plus 1. The others' entries are never read."""
    for position in range(route.width):
        node = node_at(route, position)
        if node >= 0:
            visit_of[node] = position + 1
    visit_of[0] = route.width + 1


@inline
def add_vertex(service: FullService, network: Ints, vertex: int, earlier: int, node: int) -> None:
    """A vertex is named by its first word. `earlier` is that of the station's previous visit, or -1."""
    network[vertex + DOCKS_ARC] = network[vertex + DOCKS_ARC + 1] = network[vertex + IMBALANCE] = 0
    network[vertex + EARLIER_VISIT] = network[vertex + LATER_VISIT] = vertex
    network[vertex + REACHED_BY] = -1
    if earlier >= 0:
        network[vertex + EARLIER_VISIT], network[earlier + LATER_VISIT] = earlier, vertex
        network[earlier + DOCKS_ARC] = service.capacity[node] - service.target[node]
        network[earlier + DOCKS_ARC + 1] = service.target[node]


@inline
def build_network(service: FullService, route: PaddedRoute, visit_of: Ints, network: Ints, most_vertices: int) -> int:
    """Returns the last vertex, or -1 if the route is plainly infeasible.

    Once a station has a vertex, its entry in `visit_of` is the complement of its latest.
    """
    note_last_visits(route, visit_of)
    vertex = -VERTEX_WORDS
    load = lowest = highest = served = 0  # the nominal load, and its extremes since the latest vertex
    for position in range(-1, route.width + 1):
        node = node_at(route, position)
        if node < 0:
            continue
        noted = visit_of[node]
        take = service.surplus[node] if noted >= 0 else 0
        load += take
        served += take != 0
        if noted == position + 1:
            lowest, highest = min(lowest, load), max(highest, load)
            continue
        if highest - lowest > service.truck_capacity or vertex + VERTEX_WORDS >= most_vertices * VERTEX_WORDS:
            return -1
        if vertex >= 0:
            network[vertex + TRUCK_ARC], network[vertex + TRUCK_ARC + 1] = service.truck_capacity - highest, lowest
        vertex += VERTEX_WORDS
        add_vertex(service, network, vertex, ~noted if noted < 0 else -1, node)
        visit_of[node], lowest, highest = ~vertex, load, load
    return vertex if served == service.unbalanced else -1
