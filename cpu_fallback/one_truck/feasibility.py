"""Whether any loads make a route feasible, temporary storage included.

The vertices of the route's network are balanced in order. Each sends its imbalance on to later vertices: by its own two
arcs if it can, else by augmenting paths through earlier ones. If there is no path, the vertices reached form a cut
that no flow can balance. The last vertex needs nothing, since imbalances sum to 0.
"""

from gpu_psmsbr.cpu_fallback.common.jit import Ints, inline, span
from gpu_psmsbr.cpu_fallback.one_truck.route_network import PaddedRoute, build_network
from gpu_psmsbr.search.one_truck.evaluate_job import (
    AGAINST,
    BY_DOCKS,
    BY_TRUCK,
    DOCKS_ARC,
    EARLIER_VISIT,
    IMBALANCE,
    LATER_VISIT,
    QUEUE_ENTRY,
    REACHED_BY,
    TRUCK_ARC,
    VERTEX_WORDS,
    FullService,
)


@inline
def send(network: Ints, arc: int, amount: int) -> None:
    network[arc] -= amount
    network[arc + 1] += amount


@inline
def send_up_to(network: Ints, arc: int, wanted: int) -> int:
    """Send the amount nearest to `wanted` that the arc's bounds allow, and return it."""
    amount = min(max(wanted, -network[arc + 1]), network[arc])
    send(network, arc, amount)
    return amount


@inline
def step_back(network: Ints, vertex: int) -> tuple[int, int, int]:
    """How the search came to `vertex`: from where, by which arc, and whether against the arc's direction."""
    way = network[vertex + REACHED_BY]
    is_by_docks, is_against = way & BY_DOCKS, way & AGAINST
    if is_by_docks:
        origin = network[vertex + (LATER_VISIT if is_against else EARLIER_VISIT)]
    else:
        origin = vertex + (VERTEX_WORDS if is_against else -VERTEX_WORDS)
    return origin, (vertex if is_against else origin) + (DOCKS_ARC if is_by_docks else TRUCK_ARC), is_against


@inline
def enqueue_if_open(network: Ints, vertex: int, residual: int, way: int, tail: int) -> int:
    """Returns the queue's new tail. Its n-th entry is kept in the n-th vertex."""
    if residual <= 0 or network[vertex + REACHED_BY] >= 0:
        return tail
    network[vertex + REACHED_BY], network[tail + QUEUE_ENTRY] = way, vertex
    return tail + VERTEX_WORDS


@inline
def find_exit(network: Ints, source: int, is_short: int) -> tuple[int, int]:
    """Search breadth first for a vertex whose docks arc has capacity and leads beyond `source`.

    Returns it, or -1, and the queue's tail. A shortage travels as a negative flow, and uses the other residuals.
    """
    head, tail = 0, enqueue_if_open(network, source, 1, BY_TRUCK, 0)
    while head < tail:
        vertex = network[head + QUEUE_ENTRY]
        head += VERTEX_WORDS
        earlier, later = network[vertex + EARLIER_VISIT], network[vertex + LATER_VISIT]
        docks = network[vertex + DOCKS_ARC + is_short]
        if docks > 0 and later > source:
            return vertex, tail
        if vertex > 0:
            before = vertex - VERTEX_WORDS
            tail = enqueue_if_open(
                network, before, network[before + TRUCK_ARC + 1 - is_short], BY_TRUCK | AGAINST, tail
            )
        tail = enqueue_if_open(network, vertex + VERTEX_WORDS, network[vertex + TRUCK_ARC + is_short], BY_TRUCK, tail)
        tail = enqueue_if_open(network, later, docks, BY_DOCKS, tail)
        if earlier >= 0:
            residual = network[earlier + DOCKS_ARC + 1 - is_short]
            tail = enqueue_if_open(network, earlier, residual, BY_DOCKS | AGAINST, tail)
    return -1, tail


@inline
def pass_on(network: Ints, source: int, imbalance: int) -> int:
    """Send some of `source`'s imbalance along one augmenting path. Returns how much, which is 0 if there is none."""
    is_short = 1 if imbalance < 0 else 0
    last, tail = find_exit(network, source, is_short)
    if last < 0:
        return 0
    amount, vertex = min(abs(imbalance), network[last + DOCKS_ARC + is_short]), last
    while vertex != source:
        vertex, arc, is_against = step_back(network, vertex)
        amount = min(amount, network[arc + (is_against ^ is_short)])
    amount, vertex = -amount if is_short else amount, last
    send(network, last + DOCKS_ARC, amount)
    network[network[last + LATER_VISIT] + IMBALANCE] += amount
    while vertex != source:
        vertex, arc, is_against = step_back(network, vertex)
        send(network, arc, -amount if is_against else amount)
    for entry in range(0, tail, VERTEX_WORDS):
        network[network[entry + QUEUE_ENTRY] + REACHED_BY] = -1
    return amount


@inline
def has_flow(network: Ints, last_vertex: int) -> bool:
    on_board = 0
    for vertex in range(0, last_vertex, VERTEX_WORDS):
        imbalance = on_board + network[vertex + IMBALANCE]
        on_board = send_up_to(network, vertex + TRUCK_ARC, imbalance)
        imbalance -= on_board
        if not imbalance:
            continue
        left = send_up_to(network, vertex + DOCKS_ARC, imbalance)
        network[network[vertex + LATER_VISIT] + IMBALANCE] += left
        imbalance -= left
        while imbalance:
            sent = pass_on(network, vertex, imbalance)
            if not sent:
                return False
            imbalance -= sent
    return True


@inline
def is_feasible(service: FullService, route: PaddedRoute, most_vertices: int, scratch: Ints) -> bool:
    network = span(scratch, service.nodes, most_vertices * VERTEX_WORDS)
    last_vertex = build_network(service, route, span(scratch, 0, service.nodes), network, most_vertices)
    return last_vertex >= 0 and has_flow(network, last_vertex)
