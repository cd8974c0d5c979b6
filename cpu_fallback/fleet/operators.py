"""Proposals. Each starts from a gap between two positions, and aims at a station near one side of it."""

from typing import NamedTuple

from gpu_psmsbr.cpu_fallback.common.jit import inline
from gpu_psmsbr.cpu_fallback.common.randomness import below, draw, field
from gpu_psmsbr.cpu_fallback.fleet.moves import (
    FleetMove,
    FleetSplice,
    cut,
    in_order,
    is_within,
    no_move,
    no_splice,
    stretch,
    visit,
)
from gpu_psmsbr.cpu_fallback.fleet.row import FleetRow, end_of, piece_field, piece_of, station_field, visit_to
from gpu_psmsbr.cpu_fallback.fleet.sums import clamped
from gpu_psmsbr.search.fleet.job import (
    DEMAND,
    DEPOT_STATION,
    INSERT,
    INSERT_PAIR,
    LEAST_VISITS,
    MOST_LOADED,
    MOST_UNLOADED,
    NEAR_STATIONS,
    OFFER,
    PREEMPT,
    RECLAIM,
    RELOCATE_LONG,
    REMOVE,
    REVERSE,
    SWAP,
    SWAP_LONG,
    TRUCK_CAPACITY,
    FleetJob,
)


class Dice(NamedTuple):
    """One step's random choices.

    `gap` is the position after the gap, in `piece`, whose last position is `end`. `side` says which of the gap's two
    neighbours the move starts from. `near` and `other_near` are ranks in a list of near stations. The ways have two
    bits and the coins one, and each operator says what they choose. `far` and `amount` are fractions of 2 ** 16.
    """

    piece: int
    end: int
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
    is_bold: int
    far_piece: int
    far: int
    amount: int


@inline
def near_rank(byte: int) -> int:
    """Nearer stations come up more often."""
    return byte * (byte + 256) * NEAR_STATIONS >> 17


@inline
def roll(row: FleetRow, bits: int) -> Dice:
    more = draw(bits, 0)
    piece = below(bits, 15, 10, row.pieces)
    return Dice(
        piece,
        end_of(row, piece),
        piece * row.width + 1 + below(bits, 25, 14, row.length[piece] - 1),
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
def near_station(row: FleetRow, station: int, rank: int) -> int:
    return row.near[station * NEAR_STATIONS + rank]


@inline
def any_gap(row: FleetRow, piece: int, dice: Dice) -> int:
    return piece * row.width + 1 + (dice.far * (row.length[piece] - 1) >> 16)


@inline
def any_amount(dice: Dice, most: int) -> int:
    return 1 + (dice.amount * most >> 16)


@inline
def reverse(row: FleetRow, dice: Dice, aim: int) -> FleetMove:
    """2-opt within a piece. Two pieces exchange their tails instead (2-opt*)."""
    gap, piece = dice.gap, piece_of(row, aim)
    end = end_of(row, piece)
    if piece != dice.piece:
        tail = min(aim + dice.side, end)
        return FleetMove(
            FleetSplice(gap, dice.end, stretch(tail, end, 0)), FleetSplice(tail, end, stretch(gap, dice.end, 0))
        )
    first, past = min(gap, aim + 1 - dice.side), max(gap, aim + 1 - dice.side)
    if past > end or past - first < 2:
        return no_move()
    return FleetMove(FleetSplice(first, past, stretch(first, past, 1)), no_splice())


@inline
def exchange(row: FleetRow, dice: Dice, kind: int, aim: int) -> FleetMove:
    """Or-opt and CROSS exchange: bring visits from `aim` to the gap, and perhaps send some back.

    A long stretch runs on to a visit that is near the loose end which it will be joined to.
    """
    brought, backwards, piece = dice.length, int(dice.way == 0), piece_of(row, aim)
    sent = dice.length if kind == SWAP_LONG or (kind == SWAP and dice.coin) else 1 + dice.offset if kind == SWAP else 0
    own = dice.gap - sent * dice.side
    if not is_within(row, dice.piece, own, own + sent):
        return no_move()
    if kind >= RELOCATE_LONG:
        if kind == RELOCATE_LONG:
            loose_end = min(aim + 1, end_of(row, piece)) if dice.side else aim - 1
        else:
            loose_end = own - 1 if dice.side else own + sent
        beyond = visit_to(row, near_station(row, row.station[loose_end], dice.other_near))
        brought, backwards = aim - beyond if dice.side else beyond - aim, 0
    first = aim + 1 - brought if dice.side != backwards else aim
    if brought < 1 or not is_within(row, piece, first, first + brought):
        return no_move()
    if sent == 0 and first <= own <= first + brought and (not backwards or brought == 1):  # nothing would change
        return no_move()
    return FleetMove(
        FleetSplice(own, own + sent, stretch(first, first + brought, backwards)),
        FleetSplice(first, first + brought, stretch(own, own + sent, 0)),
    )


@inline
def reclaimed(row: FleetRow, position: int, change: int) -> FleetSplice:
    """A visit with its claim changed. It goes if nothing is left, unless its station must be visited."""
    station, capacity = row.station[position], piece_field(row, piece_of(row, position), TRUCK_CAPACITY)
    claim = clamped(row.claim[position] + change, -capacity, capacity)
    if claim == 0 and row.visits[station] > station_field(row, station, LEAST_VISITS):
        return cut(position, 1)
    return visit(position, 1, station, claim)


@inline
def unclaimed(row: FleetRow, station: int, dice: Dice, prefers_pickup: bool) -> int:
    """What a new visit could claim, negative to unload. A bold step goes beyond what is likely to pay."""
    loaded, unloaded = row.loaded[station], row.unloaded[station]
    pickups = station_field(row, station, MOST_LOADED if dice.is_bold else OFFER) - loaded
    dropoffs = station_field(row, station, MOST_UNLOADED if dice.is_bold else DEMAND) - unloaded
    if station != DEPOT_STATION:
        pickups, dropoffs = 0 if unloaded else pickups, 0 if loaded else dropoffs
    return pickups if pickups > 0 and (prefers_pickup or dropoffs <= 0) else -max(dropoffs, 0)


@inline
def insert(job: FleetJob, row: FleetRow, dice: Dice, kind: int, station: int) -> FleetMove:
    """A new visit in the gap or instead of the next one: alone, with a second new one, or at the price of another.

    Alone, it may take over all or part of the claim of a donor: another visit to its station.
    """
    gap, replaced, end = dice.gap, dice.coin, dice.end
    if gap + replaced > end:
        return no_move()
    capacity, load = piece_field(row, dice.piece, TRUCK_CAPACITY), row.load[gap - 1]
    free = unclaimed(row, station, dice, dice.far * (capacity + 2) >> 16 > load)
    donor = visit_to(row, station) if kind == INSERT else -1
    if donor >= 0 and (free == 0 or dice.other_coin):
        held, wasted = abs(row.claim[donor]), row.waste[donor] - row.waste[donor - 1]
        sign, fitting = (1, capacity - load) if row.claim[donor] > 0 else (-1, load)
        bikes = min(held, fitting) if dice.way < 2 else wasted if dice.way == 2 and wasted else any_amount(dice, held)
        if held == 0 or bikes == 0:
            return no_move()
        return FleetMove(visit(gap, replaced, station, sign * bikes), reclaimed(row, donor, -sign * bikes))

    most = capacity if dice.way else capacity - load if free > 0 else load
    if dice.way > 1 and (station == DEPOT_STATION or dice.is_bold or (job.may_preempt and dice.way == 2)):
        most = any_amount(dice, min(most, abs(free)))
    claim = clamped(free, -most, most)
    if claim == 0:
        return no_move()
    one = visit(gap, replaced, station, claim)
    if kind == INSERT:
        return FleetMove(one, no_splice())
    if kind == INSERT_PAIR:
        later = gap + replaced + (dice.offset if dice.other_way < 2 else 0)
        if later + dice.other_coin > end:
            return no_move()
        partner = near_station(row, station if later == gap + replaced else row.station[later - 1], dice.other_near)
        most = abs(claim) if dice.other_way & 1 and dice.way else capacity
        claim = clamped(unclaimed(row, partner, dice, claim < 0), -most, most)
        return FleetMove(one, visit(later, dice.other_coin, partner, claim)) if claim else no_move()
    traded = any_gap(row, dice.piece, dice) if dice.other_coin else gap - 4 + (dice.far & 7)
    return FleetMove(one, cut(traded, 1)) if is_within(row, dice.piece, traded, traded + 1) else no_move()


@inline
def remove_visit(row: FleetRow, dice: Dice) -> FleetMove:
    """Drop a visit: alone, with one soon after it, or leaving its claim to another visit to its station."""
    position = dice.gap
    heir = visit_to(row, row.station[position])
    if heir >= 0 and heir != position and dice.way:
        return FleetMove(cut(position, 1), reclaimed(row, heir, row.claim[position]))
    later = position + 1 + dice.offset * dice.other_coin
    return FleetMove(cut(position, 1), cut(later, 1) if dice.coin and later < dice.end else no_splice())


@inline
def reclaim(row: FleetRow, dice: Dice) -> FleetMove:
    """Change a claim by its waste, by what is unclaimed, or at random; alone, or against another visit's claim."""
    position = dice.gap
    station, claim = row.station[position], row.claim[position]
    wasted = (row.waste[position] - row.waste[position - 1]) * (1 if claim > 0 else -1)
    change = any_amount(dice, piece_field(row, dice.piece, TRUCK_CAPACITY) >> dice.offset) * (2 * dice.side - 1)
    if dice.way == 0:
        change = -wasted
    elif dice.way == 1:
        change = unclaimed(row, station, dice, claim > 0)
    one = reclaimed(row, position, change)
    change = one.segment.claim - claim
    if change == 0:
        return no_move()
    partner = visit_to(row, station) if dice.way != 1 else -1
    if dice.other_way == 0:
        partner = any_gap(row, dice.piece, dice) if dice.coin else min(position + 1 + (dice.far & 3), dice.end)
    if partner >= 0 and partner != position and partner < end_of(row, piece_of(row, partner)):
        return FleetMove(one, reclaimed(row, partner, -change))
    # Giving up waste alone gains nothing, and a later move could have used it. The depot's may be needed elsewhere.
    is_idle = change * wasted < 0 and abs(change) <= abs(wasted) and station != DEPOT_STATION and not dice.is_bold
    return no_move() if is_idle else FleetMove(one, no_splice())


@inline
def preempt(row: FleetRow, dice: Dice, station: int) -> FleetMove:
    """Leave or borrow bikes at a station and make up for it at another visit; or only pass through one or two."""
    gap = dice.gap
    if dice.way < 2:
        onward = near_station(row, station, dice.other_near)
        return FleetMove(visit(gap, 0, station, 0), visit(gap, 0, onward, 0) if dice.coin else no_splice())
    claim = any_amount(dice, piece_field(row, dice.piece, TRUCK_CAPACITY) >> (dice.offset & 1)) * (2 * dice.coin - 1)
    partner = visit_to(row, station)
    if partner >= 0 and dice.other_way:
        return FleetMove(visit(gap, 0, station, claim), reclaimed(row, partner, -claim))
    return FleetMove(visit(gap, 0, station, claim), visit(any_gap(row, dice.piece, dice), 0, station, -claim))


@inline
def propose(job: FleetJob, row: FleetRow, kind: int, bits: int) -> FleetMove:
    dice = roll(row, bits)
    move = no_move()
    if REMOVE <= kind <= RECLAIM:
        if dice.gap < dice.end:
            move = reclaim(row, dice) if kind == RECLAIM else remove_visit(row, dice)
    else:
        beside = min(dice.gap + (dice.coin if kind >= INSERT else 0), dice.end) if dice.side else dice.gap - 1
        station = near_station(row, row.station[beside], dice.near)
        if kind == PREEMPT:
            move = preempt(row, dice, station)
        elif kind >= INSERT:
            move = insert(job, row, dice, kind, station)
        else:
            aim = any_gap(row, dice.far_piece, dice) if dice.is_bold else visit_to(row, station)
            if aim >= 0:
                move = reverse(row, dice, aim) if kind == REVERSE else exchange(row, dice, kind, aim)
    return in_order(row, move)
