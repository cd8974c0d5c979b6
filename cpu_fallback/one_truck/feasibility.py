"""Whether any loads make a route feasible, temporary storage included.

The vertices of the route's network are balanced in order. Each sends its imbalance on to later vertices: by its own two
arcs if it can, else by augmenting paths through earlier ones. If there is no path, the vertices reached form a cut
that no flow can balance. The last vertex needs nothing, since imbalances sum to 0.
"""

from gpu_psmsbr.cpu_fallback.common.jit import Ints, inline, span
from gpu_psmsbr.cpu_fallback.one_truck.route_network import PaddedRoute, build_network
from gpu_psmsbr.search.one_truck.evaluate_job import (
    AGAINST,
    DOCKS_ARC,
    EARLIER_VISIT,
    IMBALANCE,
    LATER_VISIT,
    QUEUE_ENTRY,
    REACHED_BY,
    TRUCK_ARC,
    VERTEX_WORDS,
    WAYS,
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
def send_onward(network: Ints, vertex: int, on_board: int) -> tuple[int, int]:
    """Balance a vertex by its own arcs, as far as they allow. Returns the imbalance left, and the truck arc's flow."""
    imbalance = on_board + network[vertex + IMBALANCE]
    on_board = send_up_to(network, vertex + TRUCK_ARC, imbalance)
    stored = send_up_to(network, vertex + DOCKS_ARC, imbalance - on_board)
    network[network[vertex + LATER_VISIT] + IMBALANCE] += stored
    return imbalance - on_board - stored, on_board


@inline
def neighbour(network: Ints, vertex: int, way: int) -> int:
    """The vertex itself, if there is no such arc."""
    if way & DOCKS_ARC:
        return network[vertex + (EARLIER_VISIT if way & AGAINST else LATER_VISIT)]
    return max(vertex - VERTEX_WORDS, 0) if way & AGAINST else vertex + VERTEX_WORDS


@inline
def residual_word(origin: int, destination: int, way: int, is_short: int) -> int:
    """Where the capacity for that step is kept. A shortage travels as a negative flow, and uses the other word."""
    return (destination if way & AGAINST else origin) + (way ^ is_short)


@inline
def find_exit(network: Ints, source: int, is_short: int) -> tuple[int, int]:
    """Search breadth first for a vertex whose docks arc has capacity and leads beyond `source`.

    Returns it, or -1, and the tail of the queue, whose n-th entry is kept in the n-th vertex.
    """
    network[QUEUE_ENTRY], network[source + REACHED_BY] = source, 0
    head, tail = 0, VERTEX_WORDS
    while head < tail:
        vertex = network[head + QUEUE_ENTRY]
        head += VERTEX_WORDS
        if (network[vertex + LATER_VISIT] > source) & (network[vertex + DOCKS_ARC + is_short] > 0):
            return vertex, tail
        for way in range(WAYS):
            other = neighbour(network, vertex, way)
            reached_by = network[other + REACHED_BY]
            is_new = (reached_by < 0) & (network[residual_word(vertex, other, way, is_short)] > 0)
            # Written whether or not it counts: a branch would cost more.
            network[other + REACHED_BY], network[tail + QUEUE_ENTRY] = reached_by + is_new * (way + 1), other
            tail += is_new * VERTEX_WORDS
    return -1, tail


@inline
def send_along_path(network: Ints, source: int, last: int, imbalance: int) -> int:
    """Send as much as fits along the path that `find_exit` found, and return how much."""
    is_short = 1 if imbalance < 0 else 0
    amount, vertex = min(abs(imbalance), network[last + DOCKS_ARC + is_short]), last
    while vertex != source:
        way = network[vertex + REACHED_BY]
        origin = neighbour(network, vertex, way ^ AGAINST)
        amount, vertex = min(amount, network[residual_word(origin, vertex, way, is_short)]), origin
    amount, vertex = -amount if is_short else amount, last
    send(network, last + DOCKS_ARC, amount)
    network[network[last + LATER_VISIT] + IMBALANCE] += amount
    while vertex != source:
        way = network[vertex + REACHED_BY]
        origin = neighbour(network, vertex, way ^ AGAINST)
        network[residual_word(origin, vertex, way, 0)] -= amount
        network[residual_word(origin, vertex, way, 1)] += amount
        vertex = origin
    return amount


@inline
def pass_on(network: Ints, source: int, imbalance: int) -> int:
    """Send some of `source`'s imbalance along one augmenting path. Returns how much, which is 0 if there is none."""
    last, tail = find_exit(network, source, 1 if imbalance < 0 else 0)
    if last < 0:
        return 0
    amount = send_along_path(network, source, last, imbalance)
    for entry in range(0, tail, VERTEX_WORDS):
        network[network[entry + QUEUE_ENTRY] + REACHED_BY] = -1
    return amount


@inline
def has_flow(network: Ints, last_vertex: int) -> bool:
    on_board = 0
    for vertex in range(0, last_vertex, VERTEX_WORDS):
        imbalance, on_board = send_onward(network, vertex, on_board)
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
