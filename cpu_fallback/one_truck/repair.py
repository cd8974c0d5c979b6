"""Trying a move: rejoin its few ports, mend the loads from there, and undo it all if they cannot be mended.

Nothing else of the row is touched, so the work does not grow with its length.
"""

from gpu_psmsbr.cpu_fallback.common.jit import inline, merged, outline
from gpu_psmsbr.cpu_fallback.one_truck.flow import augment, turn_of, undo_pushes
from gpu_psmsbr.cpu_fallback.one_truck.moves import Move, Site, reorder, stretch_length, with_new_visits_placed
from gpu_psmsbr.cpu_fallback.one_truck.row import (
    EFFORT,
    JOINED,
    LENGTH,
    LOGGED,
    STORES,
    Row,
    bound_takes,
    measure_leg,
    measure_skew,
    take_of,
    visit_at,
)
from gpu_psmsbr.search.common.city import Legs
from gpu_psmsbr.search.one_truck.job import NEW_VISIT, STRETCH, UNUSED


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
def create_visit(row: Row, site: Site, position: int) -> None:
    """A visit that takes nothing, waiting at `position` past the route's end."""
    port, slot = row.order[position], site.head
    visit = port >> 1
    row.place[visit], row.node[visit], row.slot[visit], row.sibling[visit] = position, row.station[slot], slot, visit
    row.room[port] = row.room[row.order[site.low]]
    row.room[port ^ 1] = row.truck - row.room[port]
    if row.anchor[slot]:
        enter_ring(row, visit, row.anchor[slot])
    bound_takes(row, visit)


@inline
def join(row: Row, port: int, mate: int) -> None:
    """The leg gets `port`'s load; what that is off by becomes an excess at `mate`'s visit."""
    joined, room = row.state[JOINED], row.truck - row.room[port]
    row.joined[2 * joined], row.joined[2 * joined + 1] = mate, row.room[mate]
    row.state[JOINED] = joined + 1
    row.mate[port], row.mate[mate] = mate, port
    row.excess[mate >> 1] += room - row.room[mate]
    row.room[mate] = room


@inline
def join_site(row: Row, site: Site) -> None:
    if site.content != UNUSED:
        port = row.order[site.low]
        if site.content == STRETCH:
            turned = int(site.head > site.tail)
            join(row, port, row.order[site.head] ^ 1 ^ turned)
            port = row.order[site.tail] ^ turned
        join(row, port, row.order[site.high + 1] ^ 1)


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
    return handled == abs(row.net[row.slot[member]])


@merged
def restock(row: Row, move: Move, member: int) -> bool:
    """Bring the stock of `member`'s station back within its docks, now that its visits are in a new order."""
    if is_one_way(row, member):
        return True
    visit = member
    while True:
        turn = turn_of(row, move, visit)
        stock = turn.stock_before - take_of(row, visit)
        surplus = stock - min(max(stock, 0), row.docks[row.slot[visit]])
        if surplus:
            row.excess[visit], row.excess[turn.later] = surplus, -surplus
            if not drain(row, move, visit if surplus > 0 else turn.later):
                row.excess[visit] = row.excess[turn.later] = 0
                return False
        visit = row.sibling[visit]
        if visit == member:
            return True


@inline
def suspect(row: Row, move: Move, heir: int, index: int) -> int:
    """The heir, then the visits that move: only their stations can be in a new order."""
    in_first = stretch_length(move.first)
    if index == 0:
        return heir
    if index <= in_first:
        return visit_at(row, min(move.first.head, move.first.tail) + index - 1)
    return visit_at(row, min(move.second.head, move.second.tail) + index - 1 - in_first)


@merged
def mend(row: Row, move: Move, heir: int) -> bool:
    joins = row.state[JOINED]
    for index in range(joins + 1):
        source = row.joined[2 * index] >> 1 if index < joins else heir
        if row.excess[source] > 0 and not drain(row, move, source):
            return False
    for index in range(row.state[STORES] * (1 + stretch_length(move.first) + stretch_length(move.second))):
        visit = suspect(row, move, heir, index)
        if row.sibling[visit] != visit and row.docks[row.slot[visit]] and not restock(row, move, visit):
            return False
    return True


@merged
def undo(row: Row, move: Move, heir: int) -> None:
    undo_pushes(row)
    row.excess[heir] = 0
    for index in range(row.state[JOINED]):
        port = row.joined[2 * index]
        row.room[port] = row.joined[2 * index + 1]
        row.excess[port >> 1] = 0
    for position in (move.first.low, move.first.high, move.second.low, move.second.high):
        restore_leg(row, max(position, 0))
    if heir:
        enter_ring(row, visit_at(row, move.dropped), heir)


@inline
def try_move(row: Row, proposed: Move) -> bool:
    """Whether loads were found for a move that adds no visit, or one at its first site. If so the ports are joined."""
    row.state[LOGGED] = row.state[JOINED] = heir = 0
    move = with_new_visits_placed(row, proposed)
    if proposed.first.content == NEW_VISIT:
        create_visit(row, proposed.first, move.first.head)
    dropped = visit_at(row, move.dropped)
    if row.sibling[dropped] != dropped:
        heir = leave_ring(row, dropped)
        row.excess[heir] = take_of(row, dropped)
    join_site(row, move.first)
    join_site(row, move.second)
    if mend(row, move, heir):
        if dropped:
            row.anchor[row.slot[dropped]] = heir
        if heir:
            bound_takes(row, heir)
        if proposed.first.content == NEW_VISIT:
            row.anchor[proposed.first.head] = visit_at(row, move.first.head)
        return True
    undo(row, move, heir)
    if proposed.first.content == NEW_VISIT:
        bound_takes(row, leave_ring(row, visit_at(row, move.first.head)))
    return False


@inline
def apply_move(row: Row, legs: Legs, move: Move) -> None:
    """Finish a move that `try_move` has accepted."""
    for index in range(row.state[JOINED]):
        measure_leg(row, legs, row.joined[2 * index])
    measure_skew(row, legs, reorder(row, with_new_visits_placed(row, move)))
    row.state[EFFORT] += row.state[LENGTH] >> 7
