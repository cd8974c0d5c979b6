"""A route and its loads, laid out so that a move changes only the few visits that it touches.

Visits keep their numbers as they move: 0 and 1 are the two ends, which stay put. Visit v has the two ports 2v and
2v + 1, and a leg joins a port to its mate. A port's residual capacity is how many more bikes could flow out of it:
Q - load in the direction of driving, and load against it, where Q is the truck's capacity. When a stretch is
reversed its ports swap roles and keep their residuals: so each load L on it becomes Q - L, and no take changes.

A station's index in the row is the number that its first visit had when the row was laid out.
"""

from typing import NamedTuple

from gpu_psmsbr.cpu_fallback.common.jit import Ints, inline, long_span, span
from gpu_psmsbr.cpu_fallback.common.travel import leg_cost
from gpu_psmsbr.search.common.city import Legs
from gpu_psmsbr.search.one_truck.constants import FIXED_WORDS, LINK_REVERSAL_COST, TERMINAL, WORDS_PER_VISIT
from gpu_psmsbr.search.one_truck.job import RouteMatrix, Stations

LENGTH, STAMP, QUEUED, LOGGED, JOINED, EFFORT, PREEMPTS, FOCUS, MAX_LENGTH = range(9)


class Row(NamedTuple):
    capacity: int  # the truck's
    width: int
    queue_size: int
    log_size: int
    # By position.
    order: Ints  # the port by which the truck leaves; past the end, ports of unused visits
    spare: Ints  # working space
    reversal_sum: Ints  # what driving backwards from here to the start would add to the cost
    # By port.
    mate: Ints
    residual: Ints  # how many more bikes could leave this way: free space ahead, the load behind
    leg: Ints  # the cost of driving out this way, and negative on a link between a region's pieces
    # By visit.
    position: Ints
    node: Ints
    station: Ints
    sibling: Ints  # a ring through the station's visits
    excess: Ints  # bikes picked up that the truck does not carry yet
    least: Ints  # bounds on what the visit can pick up
    most: Ints
    seen: Ints  # the STAMP of the last search for a path that reached it
    # By station.
    station_node: Ints
    representative: Ints  # one of its visits, or 0
    opening_stock: Ints  # before the row's first visit; a terminal keeps its tag here
    net: Ints  # what its visits pick up in all
    docks: Ints  # 0 unless it may lend or hold bikes; TERMINAL for a terminal, which is a station of its own
    # For flow repair.
    queue: Ints
    log: Ints  # the changes of load to undo
    joined: Ints  # each new leg's far port, and the residual that it had
    state: Ints


@inline
def lay_out_row(scratch: Ints, capacity: int, width: int, queue_size: int, log_size: int, symmetric: int) -> Row:
    sums = 0 if symmetric else width
    base = 2 * sums
    rest = base + WORDS_PER_VISIT * width
    return Row(
        capacity,
        width,
        queue_size,
        log_size,
        order=span(scratch, base, width),
        spare=span(scratch, base + width, width),
        reversal_sum=long_span(scratch, 0, sums),
        mate=span(scratch, base + 2 * width, 2 * width),
        residual=span(scratch, base + 4 * width, 2 * width),
        leg=span(scratch, base + 6 * width, 2 * width),
        position=span(scratch, base + 8 * width, width),
        node=span(scratch, base + 9 * width, width),
        station=span(scratch, base + 10 * width, width),
        sibling=span(scratch, base + 11 * width, width),
        excess=span(scratch, base + 12 * width, width),
        least=span(scratch, base + 13 * width, width),
        most=span(scratch, base + 14 * width, width),
        seen=span(scratch, base + 15 * width, width),
        station_node=span(scratch, base + 16 * width, width),
        representative=span(scratch, base + 17 * width, width),
        opening_stock=span(scratch, base + 18 * width, width),
        net=span(scratch, base + 19 * width, width),
        docks=span(scratch, base + 20 * width, width),
        queue=span(scratch, rest + FIXED_WORDS, 5 * queue_size),
        log=span(scratch, rest + FIXED_WORDS + 5 * queue_size, 3 * log_size),
        joined=span(scratch, rest, 8),
        state=span(scratch, rest + 8, 9),
    )


@inline
def visit_at(row: Row, position: int) -> int:
    return row.order[position] >> 1


@inline
def take_of(row: Row, visit: int) -> int:
    """What the visit picks up; negative for a drop-off."""
    return row.capacity - row.residual[2 * visit] - row.residual[2 * visit + 1] + row.excess[visit]


@inline
def initial_visit_at(position: int, length: int) -> int:
    """The number of the visit that starts out at `position`."""
    return 0 if position == 0 else 1 if position == length - 1 else position + 1


@inline
def station_cell(row: Row, node: int) -> int:
    """The cell for `node` in a hash table of stations, which borrows `residual` until loads are set."""
    cell = (((node * 0x9E3779B1) & 0xFFFFFFFF) * 2 * row.width) >> 32
    while row.residual[cell] >= 0 and row.station_node[row.residual[cell]] != node:
        cell = cell + 1 if cell + 1 < 2 * row.width else 0
    return cell


@inline
def is_terminal(row: Row, station: int) -> bool:
    return row.docks[station] == TERMINAL


@inline
def link_visits(row: Row, length: int, station_count: int) -> None:
    """Link the nodes in `station_node`, indexed by `initial_visit_at`; those from `length` on are not visited.

    The two ends are terminals, and so is any visit whose node is given as ~node.
    """
    for index in range(MAX_LENGTH):
        row.state[index] = 0
    row.state[LENGTH], row.state[MAX_LENGTH] = length, row.width
    for position in range(row.width):
        visit = initial_visit_at(position, length) if position < length else position
        row.order[position] = 2 * visit + 1
        row.position[visit] = position
        row.sibling[visit] = visit
        row.excess[visit] = row.seen[visit] = 0
        row.residual[2 * visit] = row.residual[2 * visit + 1] = -1
    for position in range(length - 1):
        port, mate = row.order[position], row.order[position + 1] ^ 1
        row.mate[port], row.mate[mate] = mate, port
    for station in range(station_count):
        node = row.station_node[station]
        row.docks[station] = TERMINAL if station < 2 or node < 0 else 0
        row.node[station] = row.station_node[station] = max(node, ~node)
    for terminals in range(2):  # a terminal stands for its node only if nothing else does
        for station in range(station_count):
            if is_terminal(row, station) == terminals:
                cell = station_cell(row, row.station_node[station])
                if row.residual[cell] < 0:
                    row.residual[cell] = station
                row.station[station] = station if terminals else row.residual[cell]
                row.representative[station] = station if station < length and row.station[station] == station else 0
    for visit in range(length - 1, 1, -1):
        station = row.station[visit]
        if station != visit:
            row.sibling[visit], row.sibling[station] = row.sibling[station], visit


@inline
def set_load(row: Row, position: int, load: int) -> None:
    row.residual[row.order[position]] = row.capacity - load
    row.residual[row.order[position + 1] ^ 1] = load


@inline
def close_terminal(row: Row, visit: int, is_last: bool) -> None:
    """No bike passes the first or last visit of a piece, which has not been turned round yet.

    The screen of moves sees the last one fill the truck, and the first one unload it to the piece's own load.
    """
    row.least[visit] = row.most[visit] = (
        row.capacity - row.residual[2 * visit] if is_last else -row.residual[2 * visit + 1]
    )
    row.residual[2 * visit + is_last] = 0


@inline
def close_ends(row: Row) -> None:
    for end in range(2):
        close_terminal(row, end, end == 1)


@inline
def loosest_takes(row: Row, station: int) -> tuple[int, int]:
    """The bounds on one of a station's visits, however many it has."""
    net, docks = row.net[station], row.docks[station]
    return max(-docks if docks else min(net, 0), -row.capacity), min(docks if docks else max(net, 0), row.capacity)


@inline
def bound_takes(row: Row, member: int) -> None:
    """Set `least` and `most` round the ring of `member`: each visit must do what the others cannot."""
    others, visit = 0, row.sibling[member]
    while visit != member:
        others, visit = others + 1, row.sibling[visit]
    station = row.station[member]
    least, most = loosest_takes(row, station)
    least, most = max(least, row.net[station] - others * most), min(most, row.net[station] - others * least)
    for _ in range(others + 1):
        row.least[visit], row.most[visit] = least, most
        visit = row.sibling[visit]


@inline
def open_station(row: Row, stations: Stations, station: int, may_preempt: bool) -> None:
    """From the loads, as they stand. A station that already lends or holds bikes may go on doing so."""
    net = handled = 0
    visit = station
    while row.representative[station]:
        net, handled = net + take_of(row, visit), handled + abs(take_of(row, visit))
        visit = row.sibling[visit]
        if visit == station:
            break
    row.net[station] = net
    row.docks[station] = stations.capacity[row.station_node[station]] if may_preempt or handled != abs(net) else 0
    if row.docks[station]:
        row.state[PREEMPTS] = 1
    if row.representative[station]:
        bound_takes(row, station)


@inline
def measure_leg(row: Row, legs: Legs, port: int) -> None:
    mate = row.mate[port]
    here, there = row.node[port >> 1], row.node[mate >> 1]
    row.leg[port] = leg_cost(legs, here, there)
    row.leg[mate] = row.leg[port] if legs.symmetric else leg_cost(legs, there, here)


@inline
def measure_reversal_sum(row: Row, legs: Legs, first: int) -> None:
    if not legs.symmetric:
        row.reversal_sum[0] = 0
        reversal_sum = row.reversal_sum[first]
        for position in range(first + 1, row.state[LENGTH]):
            forward = row.leg[row.order[position - 1]]  # negative on a link
            reversal_sum += row.leg[row.order[position] ^ 1] - forward if forward >= 0 else LINK_REVERSAL_COST
            row.reversal_sum[position] = reversal_sum


@inline
def measure_route(row: Row, legs: Legs) -> int:
    cost = 0
    for position in range(row.state[LENGTH] - 1):
        measure_leg(row, legs, row.order[position])
        cost += row.leg[row.order[position]]
    measure_reversal_sum(row, legs, 0)
    return cost


@inline
def write_route(row: Row, routes: RouteMatrix, index: int, width: int, cost: int) -> None:
    length, first = row.state[LENGTH], index * width
    routes.lengths[index], routes.costs[index] = length, cost
    for position in range(length):
        routes.nodes[first + position] = row.node[visit_at(row, position)]
        routes.loads[first + position] = (
            row.capacity - row.residual[row.order[position]] if position < length - 1 else 0
        )
