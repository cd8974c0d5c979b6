"""Testing a move's feasibility by repairing the flow of bikes, rather than by solving it afresh.

Each new leg starts with the load of the leg that it replaces. Where that differs from the load that the next visit
had, the visit is left with an excess or a deficit. Augmenting paths cancel these; if one is stuck, all is undone.
Only the visits that those searches reach are touched, and they are seldom more than a few.
In a move, `dropped` and `taker` are 0 if no visit goes; else the taker is another visit to the same station.
"""

from gpu_psmsbr.cpu_fallback.common.jit import inline, merged, outline
from gpu_psmsbr.cpu_fallback.one_truck.flow import augment, order_at_station, undo_pushes
from gpu_psmsbr.cpu_fallback.one_truck.moves import Move, Splice, reorder, stretch_length, with_new_visits_placed
from gpu_psmsbr.cpu_fallback.one_truck.row import (
    EFFORT,
    JOINED,
    LENGTH,
    LOGGED,
    PREEMPTS,
    Row,
    bound_takes,
    measure_leg,
    measure_reversal_sum,
    take_of,
    visit_at,
)
from gpu_psmsbr.search.common.city import Legs
from gpu_psmsbr.search.one_truck.constants import ACCEPT_EFFORT, NEW_VISIT, STRETCH, UNUSED


@inline
def enter_ring(row: Row, visit: int, behind: int) -> None:
    row.sibling[visit] = row.sibling[behind]
    row.sibling[behind] = visit


@inline
def leave_ring(row: Row, visit: int) -> int:
    """Returns the visit that was behind it, which is itself if it was alone."""
    behind = visit
    while row.sibling[behind] != visit:
        behind = row.sibling[behind]
    row.sibling[behind] = row.sibling[visit]
    return behind


@inline
def create_visit(row: Row, splice: Splice, position: int) -> None:
    """A visit that takes nothing, waiting at `position` past the route's end."""
    port, station = row.order[position], splice.head
    visit = port >> 1
    row.position[visit], row.node[visit], row.station[visit], row.sibling[visit] = (
        position,
        row.station_node[station],
        station,
        visit,
    )
    row.residual[port] = row.residual[row.order[splice.low]]
    row.residual[port ^ 1] = row.capacity - row.residual[port]
    if row.representative[station]:
        enter_ring(row, visit, row.representative[station])
    bound_takes(row, visit)


@inline
def join(row: Row, port: int, mate: int) -> None:
    """The leg gets `port`'s load; what that is off by becomes an excess at `mate`'s visit."""
    joined, residual = row.state[JOINED], row.capacity - row.residual[port]
    row.joined[2 * joined], row.joined[2 * joined + 1] = mate, row.residual[mate]
    row.state[JOINED] = joined + 1
    row.mate[port], row.mate[mate] = mate, port
    row.excess[mate >> 1] += residual - row.residual[mate]
    row.residual[mate] = residual


@inline
def join_splice(row: Row, splice: Splice) -> None:
    if splice.content != UNUSED:
        port = row.order[splice.low]
        if splice.content == STRETCH:
            turned = int(splice.head > splice.tail)
            join(row, port, row.order[splice.head] ^ 1 ^ turned)
            port = row.order[splice.tail] ^ turned
        join(row, port, row.order[splice.high + 1] ^ 1)


@inline
def restore_leg(row: Row, position: int) -> None:
    port, mate = row.order[position], row.order[position + 1] ^ 1
    row.mate[port], row.mate[mate] = mate, port


@outline
def drain(row: Row, move: Move, source: int) -> bool:
    while row.excess[source] > 0:
        if row.state[LOGGED] + row.queue_size > row.log_size or not augment(row, move, source):
            return False
    return True


@inline
def is_one_way(row: Row, member: int) -> bool:
    """A station that is only loaded, or only unloaded, stays within its docks in any order."""
    handled, visit = abs(take_of(row, member)), row.sibling[member]
    while visit != member:
        handled, visit = handled + abs(take_of(row, visit)), row.sibling[visit]
        row.state[EFFORT] += 1
    return handled == abs(row.net[row.station[member]])


@merged
def restock(row: Row, move: Move, member: int) -> bool:
    """Bring the stock of `member`'s station back within its docks, now that its visits are in a new order."""
    if is_one_way(row, member):
        return True
    visit = member
    while True:
        order = order_at_station(row, move, visit)
        stock = order.stock_before - take_of(row, visit)
        surplus = stock - min(max(stock, 0), row.docks[row.station[visit]])
        if surplus:
            row.excess[visit], row.excess[order.later] = surplus, -surplus
            if not drain(row, move, visit if surplus > 0 else order.later):
                row.excess[visit] = row.excess[order.later] = 0
                return False
        visit = row.sibling[visit]
        if visit == member:
            return True


@inline
def moved_visit(row: Row, move: Move, taker: int, index: int) -> int:
    """The visit that takes over a dropped one's bikes, then those that move: only their stations change order."""
    in_first = stretch_length(move.first)
    if index == 0:
        return taker
    if index <= in_first:
        return visit_at(row, min(move.first.head, move.first.tail) + index - 1)
    return visit_at(row, min(move.second.head, move.second.tail) + index - 1 - in_first)


@merged
def repair_loads(row: Row, move: Move, taker: int) -> bool:
    joins = row.state[JOINED]
    for index in range(joins + 1):
        source = row.joined[2 * index] >> 1 if index < joins else taker
        if row.excess[source] > 0 and not drain(row, move, source):
            return False
    for index in range(row.state[PREEMPTS] * (1 + stretch_length(move.first) + stretch_length(move.second))):
        visit = moved_visit(row, move, taker, index)
        if row.sibling[visit] != visit and row.docks[row.station[visit]] and not restock(row, move, visit):
            return False
    return True


@merged
def undo(row: Row, move: Move, taker: int) -> None:
    undo_pushes(row)
    row.excess[taker] = 0
    for index in range(row.state[JOINED]):
        port = row.joined[2 * index]
        row.residual[port] = row.joined[2 * index + 1]
        row.excess[port >> 1] = 0
    for position in (move.first.low, move.first.high, move.second.low, move.second.high):
        restore_leg(row, max(position, 0))
    if taker:
        enter_ring(row, visit_at(row, move.dropped), taker)


@inline
def try_move(row: Row, proposed: Move) -> bool:
    """Whether loads were found; if so the ports stay joined. Only the first splice may add a visit."""
    row.state[LOGGED] = row.state[JOINED] = taker = 0
    move = with_new_visits_placed(row, proposed)
    if proposed.first.content == NEW_VISIT:
        create_visit(row, proposed.first, move.first.head)
    dropped = visit_at(row, move.dropped)
    if row.sibling[dropped] != dropped:
        taker = leave_ring(row, dropped)
        row.excess[taker] = take_of(row, dropped)
    join_splice(row, move.first)
    join_splice(row, move.second)
    if repair_loads(row, move, taker):
        if dropped:
            row.representative[row.station[dropped]] = taker
        if taker:
            bound_takes(row, taker)
        if proposed.first.content == NEW_VISIT:
            row.representative[proposed.first.head] = visit_at(row, move.first.head)
        return True
    undo(row, move, taker)
    if proposed.first.content == NEW_VISIT:
        bound_takes(row, leave_ring(row, visit_at(row, move.first.head)))
    return False


@inline
def apply_move(row: Row, legs: Legs, move: Move) -> None:
    """Finish a move that `try_move` has accepted."""
    for index in range(row.state[JOINED]):
        measure_leg(row, legs, row.joined[2 * index])
    measure_reversal_sum(row, legs, reorder(row, with_new_visits_placed(row, move)))
    row.state[EFFORT] += ACCEPT_EFFORT + (row.state[LENGTH] >> 7)
