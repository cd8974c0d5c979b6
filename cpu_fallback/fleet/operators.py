"""Proposals. Each starts from a gap between two positions, and aims at a station near one side of it."""

from typing import NamedTuple

from gpu_psmsbr.cpu_fallback.common.jit import inline
from gpu_psmsbr.cpu_fallback.common.randomness import below, draw, field
from gpu_psmsbr.cpu_fallback.fleet.moves import (
    FleetMove,
    Splice,
    cut,
    in_order,
    is_within,
    no_move,
    no_splice,
    stretch,
    visit,
)
from gpu_psmsbr.cpu_fallback.fleet.row import FleetRow, end_of, piece_of, visit_to
from gpu_psmsbr.search.common.tables import LUCK_BITS
from gpu_psmsbr.search.fleet.job import (
    DEPOT_STATIONS,
    INSERT,
    INSERT_PAIR,
    KIND_BITS,
    KINDS,
    NEAR_STATIONS,
    RECLAIM,
    RELOCATE_LONG,
    REMOVE,
    REVERSE,
    STORE,
    SWAP,
    SWAP_LONG,
    FleetRound,
    Rules,
)


class Dice(NamedTuple):
    """One step's random choices. `gap` is the position after the gap; `far` and `amount` are 16-bit fractions."""

    gap: int
    side: int
    near: int
    other_near: int
    way: int
    other_way: int
    coin: int
    other_coin: int
    length: int
    offset: int
    anywhere: int
    far_piece: int
    far: int
    amount: int


@inline
def kind_of(params: FleetRound, bits: int) -> int:
    return KINDS[params.menu << KIND_BITS | field(bits, LUCK_BITS, KIND_BITS)]


@inline
def near_rank(byte: int) -> int:
    """Nearer stations come up more often."""
    return byte * (byte + 256) * NEAR_STATIONS >> 17


@inline
def roll(row: FleetRow, bits: int) -> Dice:
    more = draw(bits, 0)
    piece = below(bits, 15, 10, row.pieces)
    return Dice(
        (piece << row.width_bits) + 1 + below(bits, 25, 14, row.length[piece] - 1),
        field(bits, 39, 1),
        near_rank(field(bits, 40, 8)),
        near_rank(field(bits, 48, 8)),
        field(bits, 56, 2),
        field(bits, 58, 2),
        field(bits, 60, 1),
        field(bits, 61, 1),
        1 + below(more, 0, 8, 3 if field(more, 8, 2) else 24),
        field(more, 10, 2),
        int(field(more, 12, 4) == 0),
        below(more, 16, 10, row.pieces),
        field(more, 26, 16),
        field(more, 42, 16),
    )


@inline
def near_station(row: FleetRow, position: int, rank: int) -> int:
    """A station near the one visited at `position`."""
    return row.near[row.station[position] * NEAR_STATIONS + rank]


@inline
def any_gap(row: FleetRow, piece: int, dice: Dice) -> int:
    return (piece << row.width_bits) + 1 + (dice.far * (row.length[piece] - 1) >> 16)


@inline
def any_amount(dice: Dice, most: int) -> int:
    return 1 + (dice.amount * most >> 16)


@inline
def reverse(row: FleetRow, dice: Dice, aim: int) -> FleetMove:
    """2-opt within a piece. Two pieces exchange their tails instead."""
    gap, end = dice.gap, end_of(row, aim)
    if piece_of(row, gap) != piece_of(row, aim):
        tail, own_end = min(aim + dice.side, end), end_of(row, gap)
        return FleetMove(Splice(gap, own_end, stretch(tail, end, 0)), Splice(tail, end, stretch(gap, own_end, 0)))
    first, stop = min(gap, aim + 1 - dice.side), max(gap, aim + 1 - dice.side)
    if stop > end or stop - first < 2:
        return no_move()
    return FleetMove(Splice(first, stop, stretch(first, stop, 1)), no_splice())


@inline
def exchange(row: FleetRow, dice: Dice, kind: int, aim: int) -> FleetMove:
    """Bring visits from `aim` to the gap, and perhaps send some back. A long stretch ends near a neighbour too."""
    brought, backwards = dice.length, int(dice.way == 0)
    sent = dice.length if kind == SWAP_LONG or (kind == SWAP and dice.coin) else 1 + dice.offset if kind == SWAP else 0
    own = dice.gap - sent * dice.side
    if not is_within(row, dice.gap, own, own + sent):
        return no_move()
    if kind >= RELOCATE_LONG:
        if kind == RELOCATE_LONG:
            loose_end = min(aim + 1, end_of(row, aim)) if dice.side else aim - 1
        else:
            loose_end = own - 1 if dice.side else own + sent
        beyond = visit_to(row, near_station(row, loose_end, dice.other_near))
        brought, backwards = aim - beyond if dice.side else beyond - aim, 0
    first = aim + 1 - brought if dice.side != backwards else aim
    if brought < 1 or not is_within(row, aim, first, first + brought):
        return no_move()
    return FleetMove(
        Splice(own, own + sent, stretch(first, first + brought, backwards)),
        Splice(first, first + brought, stretch(own, own + sent, 0)),
    )


@inline
def reclaimed(rules: Rules, row: FleetRow, position: int, change: int) -> Splice:
    """A visit with its claim changed. It goes if nothing is left."""
    claim = min(max(row.claim[position] + change, -rules.capacity), rules.capacity)
    return visit(position, 1, row.station[position], claim) if claim else cut(position, 1)


@inline
def unclaimed_visit(row: FleetRow, gap: int, replaced: int, station: int, most: int) -> Splice:
    bikes = min(row.unclaimed[station] * row.sign[station], most)
    if bikes <= 0 or gap + replaced > end_of(row, gap):
        return no_splice()
    return visit(gap, replaced, station, bikes * row.sign[station])


@inline
def insert(rules: Rules, row: FleetRow, dice: Dice, kind: int) -> FleetMove:
    """A new visit in the gap or instead of the next one: alone, with a second new one, or at the price of another."""
    gap, replaced, end = dice.gap, dice.coin, end_of(row, dice.gap)
    if gap + replaced > end:
        return no_move()
    station = near_station(row, gap + replaced if dice.side else gap - 1, dice.near)
    sign = row.sign[station]
    fitting = rules.capacity - row.load[gap - 1] if sign > 0 else row.load[gap - 1]
    donor = visit_to(row, station) if kind == INSERT else -1
    if donor >= 0 and (row.unclaimed[station] == 0 or dice.other_coin):
        held, wasted = row.claim[donor] * sign, row.waste[donor] - row.waste[donor - 1]
        bikes = min(held, fitting) if dice.way < 2 else wasted if dice.way == 2 and wasted else any_amount(dice, held)
        if held <= 0 or bikes == 0:
            return no_move()
        return FleetMove(visit(gap, replaced, station, sign * bikes), reclaimed(rules, row, donor, -sign * bikes))

    most = fitting if dice.way == 0 else rules.capacity
    if dice.way > 1 and (station < DEPOT_STATIONS or (rules.may_preempt and dice.way == 2)):
        most = any_amount(dice, most)
    one = unclaimed_visit(row, gap, replaced, station, most)
    if kind == INSERT or one.first < 0:
        return FleetMove(one, no_splice())
    if kind == INSERT_PAIR:
        later = gap + replaced + (dice.offset if dice.other_way < 2 else 0)
        if later > end:
            return no_move()
        anchor = station if later == gap + replaced else row.station[later - 1]
        partner = row.near[anchor * NEAR_STATIONS + dice.other_near]
        most = abs(one.segment.claim) if dice.other_way & 1 and dice.way else rules.capacity
        other = unclaimed_visit(row, later, dice.other_coin, partner, most)
        return FleetMove(one, other) if other.first >= 0 else no_move()
    dropped = any_gap(row, piece_of(row, gap), dice) if dice.other_coin else gap - 4 + (dice.far & 7)
    return FleetMove(one, cut(dropped, 1)) if is_within(row, gap, dropped, dropped + 1) else no_move()


@inline
def remove_visit(rules: Rules, row: FleetRow, dice: Dice) -> FleetMove:
    """Drop a visit: alone, with one soon after it, or leaving its claim to another visit to its station."""
    position = dice.gap
    heir = visit_to(row, row.station[position])
    if heir >= 0 and heir != position and dice.way:
        return FleetMove(cut(position, 1), reclaimed(rules, row, heir, row.claim[position]))
    later = position + 1 + dice.offset * dice.other_coin
    return FleetMove(cut(position, 1), cut(later, 1) if dice.coin and later < end_of(row, position) else no_splice())


@inline
def reclaim(rules: Rules, row: FleetRow, dice: Dice) -> FleetMove:
    """Change a claim: alone, against another visit to its station, or against another visit of its piece."""
    position, station = dice.gap, row.station[dice.gap]
    change = any_amount(dice, rules.capacity >> dice.offset) * (2 * dice.side - 1)
    if dice.way == 0:
        change = (row.waste[position - 1] - row.waste[position]) * row.sign[station]
    elif dice.way == 1:
        change = row.unclaimed[station]
    partner = visit_to(row, station) if dice.way != 1 else -1
    if dice.other_way == 0:
        partner = any_gap(row, piece_of(row, position), dice)
    if change == 0:
        return no_move()
    one = reclaimed(rules, row, position, change)
    if partner >= 0 and partner != position and partner < end_of(row, partner):
        return FleetMove(one, reclaimed(rules, row, partner, row.claim[position] - one.segment.claim))
    # Giving up a station's waste gains nothing, and a later move could have used it.
    is_idle = dice.way == 0 and station >= DEPOT_STATIONS and not rules.may_preempt
    return no_move() if is_idle or one.segment.claim == row.claim[position] else FleetMove(one, no_splice())


@inline
def store(rules: Rules, row: FleetRow, dice: Dice) -> FleetMove:
    """Leave or borrow bikes at a station and make up for it at another visit, or only pass through."""
    gap = dice.gap
    station = near_station(row, gap - dice.side, dice.near)
    if dice.way < 2:
        onward = row.near[station * NEAR_STATIONS + dice.other_near]
        return FleetMove(visit(gap, 0, station, 0), visit(gap, 0, onward, 0) if dice.coin else no_splice())
    claim = any_amount(dice, rules.capacity >> (dice.offset & 1)) * (2 * dice.coin - 1)
    partner = visit_to(row, station)
    if partner >= 0 and dice.other_way:
        return FleetMove(visit(gap, 0, station, claim), reclaimed(rules, row, partner, -claim))
    return FleetMove(visit(gap, 0, station, claim), visit(any_gap(row, piece_of(row, gap), dice), 0, station, -claim))


@inline
def propose(rules: Rules, row: FleetRow, kind: int, bits: int) -> FleetMove:
    dice = roll(row, bits)
    move = no_move()
    if kind < INSERT:
        aim = visit_to(row, near_station(row, dice.gap - 1 + dice.side, dice.near))
        if dice.anywhere:
            aim = any_gap(row, dice.far_piece, dice)
        if aim >= 0:
            move = reverse(row, dice, aim) if kind == REVERSE else exchange(row, dice, kind, aim)
    elif kind < REMOVE:
        move = insert(rules, row, dice, kind)
    elif kind == STORE:
        move = store(rules, row, dice)
    elif dice.gap < end_of(row, dice.gap):
        move = reclaim(rules, row, dice) if kind == RECLAIM else remove_visit(rules, row, dice)
    return in_order(row, move)
