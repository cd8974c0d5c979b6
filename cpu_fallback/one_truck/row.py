"""A route while a kernel works on it.

Visits keep their numbers as they move: 0 and 1 are the two ends, which stay put. Visit v has the ports 2v and
2v + 1, and a leg joins two ports. Loads belong to ports, so turning a stretch round changes none of them.
Each station on the row has a slot, numbered after its first visit.
"""

from typing import NamedTuple

from gpu_psmsbr.cpu_fallback.common.jit import Ints, inline, long_span, span
from gpu_psmsbr.cpu_fallback.common.travel import leg_cost
from gpu_psmsbr.search.common.city import Legs
from gpu_psmsbr.search.one_truck.job import WORDS_PER_VISIT, Routes, Stations

LENGTH, STAMP, QUEUED, LOGGED, JOINED, EFFORT, STORES, FOCUS = range(8)


class Row(NamedTuple):
    truck: int
    width: int
    queue_size: int
    log_size: int
    # By position.
    order: Ints  # the port by which the truck leaves; past the end, ports of unused visits
    spare: Ints
    skew: Ints  # what driving backwards from here to the start would add to the cost
    # By port.
    mate: Ints
    room: Ints  # how many more bikes could leave this way: free space ahead, the load behind
    leg: Ints
    # By visit.
    place: Ints
    node: Ints
    slot: Ints
    sibling: Ints  # a ring through the station's visits
    excess: Ints  # bikes picked up that the truck does not carry yet
    least: Ints  # bounds on what the visit can pick up
    most: Ints
    seen: Ints
    # By slot.
    station: Ints
    anchor: Ints  # one of its visits, or 0
    opening: Ints
    net: Ints  # what its visits pick up in all
    docks: Ints  # 0 unless it may lend or hold bikes
    # For flow repair.
    queue: Ints
    log: Ints
    joined: Ints
    state: Ints


@inline
def place_row(scratch: Ints, truck: int, width: int, queue: int, log: int, symmetric: int) -> Row:
    skews = 0 if symmetric else width
    base = 2 * skews
    rest = base + WORDS_PER_VISIT * width
    return Row(
        truck,
        width,
        queue,
        log,
        order=span(scratch, base, width),
        spare=span(scratch, base + width, width),
        skew=long_span(scratch, 0, skews),
        mate=span(scratch, base + 2 * width, 2 * width),
        room=span(scratch, base + 4 * width, 2 * width),
        leg=span(scratch, base + 6 * width, 2 * width),
        place=span(scratch, base + 8 * width, width),
        node=span(scratch, base + 9 * width, width),
        slot=span(scratch, base + 10 * width, width),
        sibling=span(scratch, base + 11 * width, width),
        excess=span(scratch, base + 12 * width, width),
        least=span(scratch, base + 13 * width, width),
        most=span(scratch, base + 14 * width, width),
        seen=span(scratch, base + 15 * width, width),
        station=span(scratch, base + 16 * width, width),
        anchor=span(scratch, base + 17 * width, width),
        opening=span(scratch, base + 18 * width, width),
        net=span(scratch, base + 19 * width, width),
        docks=span(scratch, base + 20 * width, width),
        queue=span(scratch, rest + 16, 5 * queue),
        log=span(scratch, rest + 16 + 5 * queue, 3 * log),
        joined=span(scratch, rest + 8, 8),
        state=span(scratch, rest, 8),
    )


@inline
def visit_at(row: Row, position: int) -> int:
    return row.order[position] >> 1


@inline
def take_of(row: Row, visit: int) -> int:
    """What the visit picks up; negative for a drop-off."""
    return row.truck - row.room[2 * visit] - row.room[2 * visit + 1] + row.excess[visit]


@inline
def first_number(position: int, length: int) -> int:
    """The number of the visit that starts out at `position`."""
    return 0 if position == 0 else 1 if position == length - 1 else position + 1


@inline
def slot_cell(row: Row, node: int) -> int:
    """Where `node`'s slot is, or would go, in the hash table that borrows `room` until loads are set."""
    cell = (((node * 0x9E3779B1) & 0xFFFFFFFF) * 2 * row.width) >> 32
    while row.room[cell] >= 0 and row.station[row.room[cell]] != node:
        cell = cell + 1 if cell + 1 < 2 * row.width else 0
    return cell


@inline
def link_visits(row: Row, length: int, slots: int) -> None:
    """Lay out the route whose nodes are in `station`, by `first_number`; those from `length` on are not visited."""
    for index in range(8):
        row.state[index] = 0
    row.state[LENGTH] = length
    for position in range(row.width):
        visit = first_number(position, length) if position < length else position
        row.order[position] = 2 * visit + 1
        row.place[visit] = position
        row.sibling[visit] = visit
        row.excess[visit] = row.seen[visit] = 0
        row.room[2 * visit] = row.room[2 * visit + 1] = -1
    for position in range(length - 1):
        port, mate = row.order[position], row.order[position + 1] ^ 1
        row.mate[port], row.mate[mate] = mate, port
    for index in range(2, slots + 2):
        slot = index if index < slots else index - slots  # an end stands for its station only if nothing else does
        cell = slot_cell(row, row.station[slot])
        if row.room[cell] < 0:
            row.room[cell] = slot
        row.node[slot] = row.station[slot]
        row.slot[slot] = slot if slot < 2 else row.room[cell]
        row.anchor[slot] = slot if slot < length and row.slot[slot] == slot else 0
    for visit in range(length - 1, 1, -1):
        slot = row.slot[visit]
        if slot != visit:
            row.sibling[visit], row.sibling[slot] = row.sibling[slot], visit


@inline
def set_load(row: Row, position: int, load: int) -> None:
    row.room[row.order[position]] = row.truck - load
    row.room[row.order[position + 1] ^ 1] = load


@inline
def close_ends(row: Row) -> None:
    """No bike passes an end. For the screen, the first end caps the load and the last one asks for no more."""
    row.room[0] = row.room[3] = 0
    row.least[0] = row.most[0] = -row.room[1]
    row.least[1] = row.most[1] = row.truck - row.room[2]


@inline
def loosest_takes(row: Row, slot: int) -> tuple[int, int]:
    """The bounds on one of a station's visits, however many it has."""
    net, docks = row.net[slot], row.docks[slot]
    return max(-docks if docks else min(net, 0), -row.truck), min(docks if docks else max(net, 0), row.truck)


@inline
def bound_takes(row: Row, member: int) -> None:
    """Set `least` and `most` round the ring of `member`: each visit must do what the others cannot."""
    others, visit = 0, row.sibling[member]
    while visit != member:
        others, visit = others + 1, row.sibling[visit]
    slot = row.slot[member]
    least, most = loosest_takes(row, slot)
    least, most = max(least, row.net[slot] - others * most), min(most, row.net[slot] - others * least)
    for _ in range(others + 1):
        row.least[visit], row.most[visit] = least, most
        visit = row.sibling[visit]


@inline
def read_loads(row: Row, routes: Routes, first: int) -> None:
    length = row.state[LENGTH]
    for position in range(length - 1):
        set_load(row, position, routes.loads[first + position])
    close_ends(row)
    row.opening[0], row.opening[1] = routes.stocks[first], routes.stocks[first + length - 1]


@inline
def open_slot(row: Row, stations: Stations, slot: int, stock_after: int, may_store: bool) -> None:
    """`stock_after` follows the slot's first visit. A station that already lends or holds bikes may go on."""
    net = handled = 0
    visit = slot
    while row.anchor[slot]:
        net, handled = net + take_of(row, visit), handled + abs(take_of(row, visit))
        visit = row.sibling[visit]
        if visit == slot:
            break
    row.net[slot] = net
    row.opening[slot] = stock_after + (take_of(row, slot) if row.anchor[slot] else 0)
    row.docks[slot] = stations.capacity[row.station[slot]] if may_store or handled != abs(net) else 0
    if row.docks[slot]:
        row.state[STORES] = 1
    if row.anchor[slot]:
        bound_takes(row, slot)


@inline
def measure_leg(row: Row, legs: Legs, port: int) -> None:
    mate = row.mate[port]
    here, there = row.node[port >> 1], row.node[mate >> 1]
    row.leg[port] = leg_cost(legs, here, there)
    row.leg[mate] = row.leg[port] if legs.symmetric else leg_cost(legs, there, here)


@inline
def measure_skew(row: Row, legs: Legs, first: int) -> None:
    if not legs.symmetric:
        row.skew[0] = 0
        skew = row.skew[first]
        for position in range(first + 1, row.state[LENGTH]):
            skew += row.leg[row.order[position] ^ 1] - row.leg[row.order[position - 1]]
            row.skew[position] = skew


@inline
def measure_route(row: Row, legs: Legs) -> int:
    cost = 0
    for position in range(row.state[LENGTH] - 1):
        measure_leg(row, legs, row.order[position])
        cost += row.leg[row.order[position]]
    measure_skew(row, legs, 0)
    return cost


@inline
def write_route(row: Row, routes: Routes, index: int, width: int, cost: int) -> None:
    length, first = row.state[LENGTH], index * width
    routes.lengths[index], routes.costs[index] = length, cost
    for slot in range(row.width):
        row.spare[slot] = row.opening[slot]
    for position in range(length):
        visit = visit_at(row, position)
        if visit >= 2:
            row.spare[row.slot[visit]] -= take_of(row, visit)
        routes.nodes[first + position] = row.node[visit]
        routes.loads[first + position] = row.truck - row.room[row.order[position]] if visit != 1 else 0
        routes.stocks[first + position] = row.spare[row.slot[visit]]
