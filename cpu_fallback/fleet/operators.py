"""Proposals. Each starts from a gap between two slots, and aims at a place near one side of it."""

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
    DEPOT_PLACES,
    INSERT,
    INSERT_PAIR,
    KIND_BITS,
    KINDS,
    NEAR_PLACES,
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
    """One step's random choices. `gap` is the slot after the gap; `far` and `amount` are 16 bits, yet to be scaled."""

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
    """Nearer places come up more often."""
    return byte * (byte + 256) * NEAR_PLACES >> 17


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
def near_slot(row: FleetRow, slot: int, rank: int) -> int:
    """A place near the one visited at `slot`."""
    return row.near[row.place[slot] * NEAR_PLACES + rank]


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
        beyond = visit_to(row, near_slot(row, loose_end, dice.other_near))
        brought, backwards = aim - beyond if dice.side else beyond - aim, 0
    first = aim + 1 - brought if dice.side != backwards else aim
    if brought < 1 or not is_within(row, aim, first, first + brought):
        return no_move()
    return FleetMove(
        Splice(own, own + sent, stretch(first, first + brought, backwards)),
        Splice(first, first + brought, stretch(own, own + sent, 0)),
    )


@inline
def reclaimed(rules: Rules, row: FleetRow, slot: int, change: int) -> Splice:
    """A visit with its claim changed. It goes if nothing is left."""
    claim = min(max(row.claim[slot] + change, -rules.capacity), rules.capacity)
    return visit(slot, 1, row.place[slot], claim) if claim else cut(slot, 1)


@inline
def unclaimed_visit(row: FleetRow, gap: int, replaced: int, place: int, most: int) -> Splice:
    bikes = min(row.unclaimed[place] * row.sign[place], most)
    if bikes <= 0 or gap + replaced > end_of(row, gap):
        return no_splice()
    return visit(gap, replaced, place, bikes * row.sign[place])


@inline
def insert(rules: Rules, row: FleetRow, dice: Dice, kind: int) -> FleetMove:
    """A new visit in the gap or instead of the next one: alone, with a second new one, or at the price of another."""
    gap, replaced, end = dice.gap, dice.coin, end_of(row, dice.gap)
    if gap + replaced > end:
        return no_move()
    place = near_slot(row, gap + replaced if dice.side else gap - 1, dice.near)
    sign = row.sign[place]
    fitting = rules.capacity - row.load[gap - 1] if sign > 0 else row.load[gap - 1]
    donor = visit_to(row, place) if kind == INSERT else -1
    if donor >= 0 and (row.unclaimed[place] == 0 or dice.other_coin):
        held, wasted = row.claim[donor] * sign, row.waste[donor] - row.waste[donor - 1]
        bikes = min(held, fitting) if dice.way < 2 else wasted if dice.way == 2 and wasted else any_amount(dice, held)
        if held <= 0 or bikes == 0:
            return no_move()
        return FleetMove(visit(gap, replaced, place, sign * bikes), reclaimed(rules, row, donor, -sign * bikes))

    most = fitting if dice.way == 0 else rules.capacity
    if dice.way > 1 and (place < DEPOT_PLACES or (rules.may_store and dice.way == 2)):
        most = any_amount(dice, most)
    one = unclaimed_visit(row, gap, replaced, place, most)
    if kind == INSERT or one.first < 0:
        return FleetMove(one, no_splice())
    if kind == INSERT_PAIR:
        later = gap + replaced + (dice.offset if dice.other_way < 2 else 0)
        if later > end:
            return no_move()
        anchor = place if later == gap + replaced else row.place[later - 1]
        partner = row.near[anchor * NEAR_PLACES + dice.other_near]
        most = abs(one.run.claim) if dice.other_way & 1 and dice.way else rules.capacity
        other = unclaimed_visit(row, later, dice.other_coin, partner, most)
        return FleetMove(one, other) if other.first >= 0 else no_move()
    dropped = any_gap(row, piece_of(row, gap), dice) if dice.other_coin else gap - 4 + (dice.far & 7)
    return FleetMove(one, cut(dropped, 1)) if is_within(row, gap, dropped, dropped + 1) else no_move()


@inline
def remove_visit(rules: Rules, row: FleetRow, dice: Dice) -> FleetMove:
    """Drop a visit: alone, with one soon after it, or leaving its claim to another visit to its place."""
    slot = dice.gap
    heir = visit_to(row, row.place[slot])
    if heir >= 0 and heir != slot and dice.way:
        return FleetMove(cut(slot, 1), reclaimed(rules, row, heir, row.claim[slot]))
    later = slot + 1 + dice.offset * dice.other_coin
    return FleetMove(cut(slot, 1), cut(later, 1) if dice.coin and later < end_of(row, slot) else no_splice())


@inline
def reclaim(rules: Rules, row: FleetRow, dice: Dice) -> FleetMove:
    """Change a claim: alone, against another visit to its place, or against another visit of its piece."""
    slot, place = dice.gap, row.place[dice.gap]
    change = any_amount(dice, rules.capacity >> dice.offset) * (2 * dice.side - 1)
    if dice.way == 0:
        change = (row.waste[slot - 1] - row.waste[slot]) * row.sign[place]
    elif dice.way == 1:
        change = row.unclaimed[place]
    partner = visit_to(row, place) if dice.way != 1 else -1
    if dice.other_way == 0:
        partner = any_gap(row, piece_of(row, slot), dice)
    if change == 0:
        return no_move()
    one = reclaimed(rules, row, slot, change)
    if partner >= 0 and partner != slot and partner < end_of(row, partner):
        return FleetMove(one, reclaimed(rules, row, partner, row.claim[slot] - one.run.claim))
    # Giving up a station's waste gains nothing, and a later move could have used it.
    is_idle = dice.way == 0 and place >= DEPOT_PLACES and not rules.may_store
    return no_move() if is_idle or one.run.claim == row.claim[slot] else FleetMove(one, no_splice())


@inline
def store(rules: Rules, row: FleetRow, dice: Dice) -> FleetMove:
    """Leave or borrow bikes at a place and make up for it at another visit, or only pass through."""
    gap = dice.gap
    place = near_slot(row, gap - dice.side, dice.near)
    if dice.way < 2:
        onward = row.near[place * NEAR_PLACES + dice.other_near]
        return FleetMove(visit(gap, 0, place, 0), visit(gap, 0, onward, 0) if dice.coin else no_splice())
    claim = any_amount(dice, rules.capacity >> (dice.offset & 1)) * (2 * dice.coin - 1)
    partner = visit_to(row, place)
    if partner >= 0 and dice.other_way:
        return FleetMove(visit(gap, 0, place, claim), reclaimed(rules, row, partner, -claim))
    return FleetMove(visit(gap, 0, place, claim), visit(any_gap(row, piece_of(row, gap), dice), 0, place, -claim))


@inline
def propose(rules: Rules, row: FleetRow, kind: int, bits: int) -> FleetMove:
    dice = roll(row, bits)
    move = no_move()
    if kind < INSERT:
        aim = visit_to(row, near_slot(row, dice.gap - 1 + dice.side, dice.near))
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
