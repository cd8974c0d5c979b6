"""Augmenting paths in the residual graph, each from a visit with an excess to one with a deficit.

The graph has an arc out of each port, and arcs between the visits to one station, along which a path jumps: one
visit picks up less and the other more. Only legs need updating, since a visit's take follows from its ports and its
excess. The search is breadth-first in jumps. With a queue as long as the row, it finds a path whenever there is one.
"""

from typing import NamedTuple

from gpu_psmsbr.cpu_fallback.common.jit import inline, merged
from gpu_psmsbr.cpu_fallback.one_truck.moves import Move, rank_after
from gpu_psmsbr.cpu_fallback.one_truck.row import EFFORT, LOGGED, QUEUED, STAMP, Row, take_of
from gpu_psmsbr.search.one_truck.constants import JUMP_EFFORT, PATH_EFFORT

# A queue entry: a repeated visit, reached from the entry PARENT by a jump and then COUNT legs out of PORT.
VISIT, PARENT, PORT, COUNT, AMOUNT = range(5)


class VisitOrder(NamedTuple):
    """A visit's place among its station's visits. `earlier` and `later` are -1 where there is none."""

    earlier: int
    later: int
    stock_before: int


@inline
def order_at_station(row: Row, move: Move, visit: int) -> VisitOrder:
    rank, stock = rank_after(row, move, visit), row.opening_stock[row.station[visit]]
    earlier = later = earlier_rank = -1
    later_rank = 1 << 62
    other = row.sibling[visit]
    while other != visit:
        other_rank = rank_after(row, move, other)
        if other_rank < rank:
            stock -= take_of(row, other)
            if other_rank > earlier_rank:
                earlier, earlier_rank = other, other_rank
        elif other_rank < later_rank:
            later, later_rank = other, other_rank
        other = row.sibling[other]
        row.state[EFFORT] += 1
    return VisitOrder(earlier, later, stock)


@inline
def shift_load(row: Row, port: int, count: int, amount: int) -> None:
    for _ in range(count):
        mate = row.mate[port]
        row.residual[port] -= amount
        row.residual[mate] += amount
        port = mate ^ 1


@inline
def push(row: Row, entry: int, port: int, count: int, amount: int) -> None:
    """Send `amount` along the path that ends with `count` legs out of `port`, and log it while the log has room."""
    while True:
        shift_load(row, port, count, amount)
        logged = row.state[LOGGED]
        if count and logged < row.log_size:
            row.log[3 * logged], row.log[3 * logged + 1], row.log[3 * logged + 2] = port, count, amount
            row.state[LOGGED] = logged + 1
        if entry < 0:
            return
        port, count = row.queue[5 * entry + PORT], row.queue[5 * entry + COUNT]
        entry = row.queue[5 * entry + PARENT]


@inline
def undo_pushes(row: Row) -> None:
    for logged in range(row.state[LOGGED]):
        shift_load(row, row.log[3 * logged], row.log[3 * logged + 1], -row.log[3 * logged + 2])


@inline
def enqueue(row: Row, visit: int, parent: int, port: int, count: int, amount: int) -> None:
    """Written whether or not it counts, into the last entry when the queue is full: a branch would cost more."""
    queued = row.state[QUEUED]
    row.queue[5 * queued + VISIT], row.queue[5 * queued + PARENT] = visit, parent
    row.queue[5 * queued + PORT], row.queue[5 * queued + COUNT], row.queue[5 * queued + AMOUNT] = port, count, amount
    row.state[QUEUED] = queued + ((row.sibling[visit] != visit) & (queued + 1 < row.queue_size))


@inline
def deliver(row: Row, sink: int, parent: int, port: int, count: int, amount: int) -> int:
    amount = min(amount, -row.excess[sink])
    row.excess[sink] += amount
    push(row, parent, port, count, amount)
    return amount


@inline
def spread(row: Row, origin: int, parent: int, most: int) -> int:
    """Look both ways along the route from `origin`. Returns how many bikes it delivered."""
    stamp = row.state[STAMP]
    row.seen[origin] = stamp
    if row.excess[origin] < 0:
        return deliver(row, origin, parent, 0, 0, most)
    if parent < 0 or row.docks[row.station[origin]]:
        enqueue(row, origin, parent, 0, 0, most)
    for start in range(2 * origin + 1, 2 * origin - 1, -1):
        port, count, amount = start, 0, most
        while row.residual[port] > 0:
            amount, count, port = min(amount, row.residual[port]), count + 1, row.mate[port] ^ 1
            visit = port >> 1
            if row.seen[visit] == stamp:
                break
            row.seen[visit] = stamp
            if row.excess[visit] < 0:
                return deliver(row, visit, parent, start, count, amount)
            enqueue(row, visit, parent, start, count, amount)
    return 0


@merged
def jump_from(row: Row, move: Move, entry: int) -> int:
    """Leave bikes at the entry's station, for another visit to take. Returns how many it delivered."""
    visit, amount = row.queue[5 * entry + VISIT], row.queue[5 * entry + AMOUNT]
    docks, take = row.docks[row.station[visit]], take_of(row, visit)
    if not docks and take <= row.least[visit]:
        return 0
    order = order_at_station(row, move, visit) if docks else VisitOrder(-1, -1, 0)
    other = row.sibling[visit]
    while other != visit:
        row.state[EFFORT] += JUMP_EFFORT
        if not docks:
            residual = min(take - row.least[visit], row.most[other] - take_of(row, other))
        elif other == order.later:
            residual = docks - (order.stock_before - take)
        else:
            residual = order.stock_before if other == order.earlier else 0
        if residual > 0 and row.seen[other] != row.state[STAMP]:
            sent = spread(row, other, entry, min(amount, residual))
            if sent:
                return sent
        other = row.sibling[other]
    return 0


@inline
def augment(row: Row, move: Move, source: int) -> bool:
    """Deliver some of `source`'s excess, with stations visited in the order they have after `move`."""
    row.state[STAMP] += 1
    row.state[QUEUED] = entry = 0
    row.state[EFFORT] += PATH_EFFORT
    sent = spread(row, source, -1, row.excess[source])
    while not sent and entry < row.state[QUEUED]:
        sent = jump_from(row, move, entry)
        entry += 1
    row.excess[source] -= sent
    return sent > 0
