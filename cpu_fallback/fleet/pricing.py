"""What a move would change. Driving takes constant time; the load is followed only until it is as it was.

A visit's claim is the most that it may handle, and its waste the part that the truck's load does not allow. Loss is
the penalty that waste adds. A mismatch is a bike too many or too few at a piece's end, and counts as waste. An edit is
a move that changes claims. `lead` is the piece at which a truck's overtime is kept.
"""

from typing import NamedTuple

from gpu_psmsbr.cpu_fallback.common.jit import inline
from gpu_psmsbr.cpu_fallback.fleet.moves import FleetMove, FleetSplice, Segment, no_splice, position_in, stretch
from gpu_psmsbr.cpu_fallback.fleet.row import FleetRow, end_of, piece_field, piece_of, station_field
from gpu_psmsbr.cpu_fallback.fleet.rules import is_allowed
from gpu_psmsbr.cpu_fallback.fleet.sums import (
    clamped,
    drive_cost,
    drive_ticks,
    end_mismatch,
    penalty_change,
    stay_ticks,
    visit_loss,
)
from gpu_psmsbr.search.fleet.job import (
    KEEP_LAST_SERVED,
    LEAD,
    NODE,
    NOWHERE,
    REFUSED,
    TRUCK_CAPACITY,
    FleetJob,
    FleetRound,
    Travel,
)


class Price(NamedTuple):
    """`time` is for the piece of the move's first splice, and `other_time` for that of its second."""

    energy: int
    penalty: int
    cost: int
    time: int
    other_time: int


class Cargo(NamedTuple):
    load: int
    waste: int
    loss: int


@inline
def node_in(row: FleetRow, segment: Segment, index: int, if_empty: int) -> int:
    if segment.station >= 0:
        return station_field(row, segment.station, NODE)
    return row.node[position_in(segment, index)] if segment.size else if_empty


@inline
def cost_before_joining(travel: Travel, row: FleetRow, splice: FleetSplice, is_joined: bool) -> int:
    """A splice that `is_joined` ends where the next one begins, which then accounts for the leg between them.

    The legs inside a carried segment are all driven again, so they count only by what reversing them adds.
    """
    first, past, segment = splice
    cost = -(row.leg[first] if past > first else 0) - (0 if is_joined else row.leg[past])
    if travel.is_asymmetric and segment.backwards:
        cost += row.back_cost[segment.first + segment.size - 1] - row.back_cost[segment.first]
    return cost


@inline
def time_before_joining(travel: Travel, row: FleetRow, splice: FleetSplice, is_joined: bool) -> int:
    first, past, segment = splice
    until = row.time[past - 1] if is_joined else row.time[past] - stay_ticks(travel, row.claim[past])
    time, last = row.time[first - 1] - until, segment.first + segment.size - 1
    if segment.station >= 0:
        return time + stay_ticks(travel, segment.claim)
    if segment.size:
        time += row.time[last] - row.time[segment.first] + stay_ticks(travel, row.claim[segment.first])
    if travel.is_asymmetric and segment.backwards:
        time += row.back_time[last] - row.back_time[segment.first]
    return time


@inline
def driving_change(travel: Travel, row: FleetRow, move: FleetMove) -> Price:
    """Cost and time, as if every claim were handled in full. There are at most four new legs, from a to b."""
    one, other = move
    is_joined = one.past == other.first
    a1, b1 = row.node[one.first - 1], node_in(row, one.segment, 0, NOWHERE)
    a2, b2 = node_in(row, one.segment, one.segment.size - 1, a1), NOWHERE if is_joined else row.node[one.past]
    a3, b3 = a2 if is_joined else row.node[other.first - 1], node_in(row, other.segment, 0, NOWHERE)
    a4, b4 = node_in(row, other.segment, other.segment.size - 1, a3), row.node[other.past]
    leg1, leg2 = drive_cost(travel, a1, b1), drive_cost(travel, a2, b2)
    leg3, leg4 = drive_cost(travel, a3, b3), drive_cost(travel, a4, b4)
    cost = cost_before_joining(travel, row, one, is_joined) + cost_before_joining(travel, row, other, False)
    time, other_time = time_before_joining(travel, row, one, is_joined), time_before_joining(travel, row, other, False)
    time += drive_ticks(travel, a1, b1, leg1) + drive_ticks(travel, a2, b2, leg2)
    other_time += drive_ticks(travel, a3, b3, leg3) + drive_ticks(travel, a4, b4, leg4)
    return Price(0, 0, cost + leg1 + leg2 + leg3 + leg4, time, other_time)


@inline
def take_change(row: FleetRow, splice: FleetSplice, station: int) -> int:
    added = splice.segment.claim if splice.segment.station == station else 0
    is_removed = splice.past > splice.first and row.station[splice.first] == station
    return added - (row.claim[splice.first] if is_removed else 0)


@inline
def claims_change(job: FleetJob, row: FleetRow, splice: FleetSplice, earlier: FleetSplice) -> int:
    """What an edit's splice adds to the penalty with all claims handled, once the `earlier` splice is made."""
    change, station, claim = 0, splice.segment.station, splice.segment.claim
    if splice.past > splice.first:
        old_station = row.station[splice.first]
        take = row.loaded[old_station] - row.unloaded[old_station] + take_change(row, earlier, old_station)
        change = penalty_change(job, row, old_station, take, take + take_change(row, splice, old_station))
        station = -1 if station == old_station else station
    if station >= 0:
        take = row.loaded[station] - row.unloaded[station] + take_change(row, earlier, station)
        change += penalty_change(job, row, station, take, take + claim)
    return change


@inline
def carry(job: FleetJob, row: FleetRow, cargo: Cargo, segment: Segment, capacity: int) -> Cargo:
    """Through a segment. Once a truck of the same size has the load that it had, the rest is as it was."""
    load, waste, loss = cargo
    is_new, last = segment.station >= 0, segment.first + segment.size - 1
    is_alike = piece_field(row, piece_of(row, segment.first), TRUCK_CAPACITY) == capacity
    may_rejoin = is_alike and not is_new and not segment.backwards
    for index in range(segment.size):
        position = position_in(segment, index)
        if may_rejoin and load == row.load[position - 1]:
            waste += row.waste[last] - row.waste[position - 1]
            return Cargo(row.load[last], waste, loss + row.loss[last] - row.loss[position - 1])
        claim = segment.claim if is_new else row.claim[position]
        handled = clamped(load + claim, 0, capacity) - load
        load, waste = load + handled, waste + abs(claim - handled)
        loss += visit_loss(job, row, segment.station if is_new else row.station[position], claim, handled)
    return Cargo(load, waste, loss)


@inline
def with_waste(job: FleetJob, row: FleetRow, move: FleetMove, price: Price) -> Price:
    """`price` with the change in loss, and without the time to handle bikes that are wasted."""
    _, penalty, cost, time, other_time = price
    is_shared = piece_of(row, move.one.first) == piece_of(row, move.other.first)
    cargo = Cargo(0, 0, 0)
    for side in range(2):
        splice = move.other if side else move.one
        piece, before = piece_of(row, splice.first), splice.first - 1
        end, capacity = end_of(row, piece), piece_field(row, piece, TRUCK_CAPACITY)
        if side == 0 or not is_shared:
            cargo = Cargo(row.load[before], row.waste[before] - row.waste[end], row.loss[before] - row.loss[end])
        goes_on = side == 0 and is_shared
        cargo = carry(job, row, cargo, splice.segment, capacity)
        cargo = carry(job, row, cargo, stretch(splice.past, move.other.first if goes_on else end, 0), capacity)
        if not goes_on:
            mismatch = end_mismatch(row, piece, cargo.load)
            penalty += cargo.loss + mismatch * job.mismatch_price
            # A bike too many was never loaded, and one too few starves a later drop-off: either saves one handling.
            unhandled = job.travel.bike_ticks * (cargo.waste + mismatch)
            time, other_time = (time, other_time - unhandled) if side else (time - unhandled, other_time)
    return Price(0, penalty, cost, time, other_time)


@inline
def energy_of(row: FleetRow, params: FleetRound, price: Price, lead: int, other_lead: int) -> int:
    _, penalty, cost, time, other_time = price
    late, other_late = row.overtime[lead], row.overtime[other_lead]
    if lead == other_lead:
        overtime = max(late + time + other_time, 0) - max(late, 0)
    else:
        overtime = max(late + time, 0) - max(late, 0) + max(other_late + other_time, 0) - max(other_late, 0)
    energy = params.penalty_weight * penalty + params.cost_weight * cost + params.time_weight * (time + other_time)
    return energy + params.overtime_weight * overtime


@inline
def price_move(job: FleetJob, row: FleetRow, params: FleetRound, move: FleetMove, edits: bool, limit: int) -> Price:
    """The energy is REFUSED if it would pass `limit`, or if the move breaks a station's limits."""
    refusal = Price(REFUSED, 0, 0, 0, 0)
    one, other = move
    if one.first < 0:
        return refusal
    piece, other_piece = piece_of(row, one.first), piece_of(row, other.first)
    lead, other_lead = piece_field(row, piece, LEAD), piece_field(row, other_piece, LEAD)
    _, _, cost, time, other_time = driving_change(job.travel, row, move)
    from_claims = claims_change(job, row, one, no_splice()) + claims_change(job, row, other, one) if edits else 0
    price = Price(0, from_claims, cost, time, other_time)
    # A heuristic screen, before the load is followed: few moves save more loss than they are hoped to.
    wasted = row.waste[end_of(row, piece)] + (row.waste[end_of(row, other_piece)] if other_piece != piece else 0)
    hoped = min(wasted * job.mismatch_price, params.hoped_loss + max(from_claims, 0))
    if energy_of(row, params, price, lead, other_lead) - hoped * params.hope_weight > limit:
        return refusal

    price = with_waste(job, row, move, price)
    energy = energy_of(row, params, price, lead, other_lead)
    # A row that must get back to the least penalty may waste bikes for a while, but gives up no claim that it needs.
    if energy > limit or (params.keep == KEEP_LAST_SERVED and from_claims > 0 and price.penalty > 0):
        return refusal
    if edits and not is_allowed(job, row, move):
        return refusal
    return Price(energy, price.penalty, price.cost, price.time, price.other_time)
