"""What a move would change. Driving takes constant time; the load is followed only until it is as it was."""

from typing import NamedTuple

from gpu_psmsbr.cpu_fallback.common.jit import inline
from gpu_psmsbr.cpu_fallback.common.travel import leg_cost
from gpu_psmsbr.cpu_fallback.fleet.moves import FleetMove, Segment, Splice, is_in_one_piece, side_of, stretch
from gpu_psmsbr.cpu_fallback.fleet.row import FleetRow, end_of, leg_ticks, piece_of, stay_ticks
from gpu_psmsbr.search.fleet.job import DEPOT_STATIONS, KEEP_LAST_SERVED, REFUSED, FleetRound, Rules


class Drive(NamedTuple):
    node: int
    cost: int
    time: int


class Cargo(NamedTuple):
    load: int
    waste: int


class Price(NamedTuple):
    """`time` is for the move's first piece and `other_time` for its second."""

    energy: int
    unmet: int
    cost: int
    time: int
    other_time: int


@inline
def drive_on(rules: Rules, row: FleetRow, drive: Drive, segment: Segment) -> Drive:
    if segment.count == 0:
        return drive
    first, last = segment.first, segment.first + segment.count - 1
    if segment.station >= 0:
        entered = left = row.station_node[segment.station]
        cost, time = 0, stay_ticks(rules, segment.claim)
    else:
        entered, left = row.node[first], row.node[last]
        cost = row.cost[last] - row.cost[first]
        time = row.time[last] - row.time[first] + stay_ticks(rules, row.claim[first])
        if segment.backwards:
            entered, left = left, entered
            cost += row.turn_cost[last] - row.turn_cost[first]
            time += row.turn_time[last] - row.turn_time[first]
    leg = leg_cost(rules.legs, drive.node, entered)
    return Drive(left, drive.cost + leg + cost, drive.time + leg_ticks(rules, drive.node, entered, leg) + time)


@inline
def driving_change(rules: Rules, row: FleetRow, move: FleetMove) -> Drive:
    """For a move within one piece, as if every claim were handled in full."""
    before, end = move.one.first - 1, end_of(row, move.one.first)
    drive = Drive(row.node[before], row.cost[before] - row.cost[end], row.time[before] - row.time[end])
    drive = drive_on(rules, row, drive, move.one.segment)
    drive = drive_on(rules, row, drive, stretch(move.one.stop, move.other.first, 0))
    drive = drive_on(rules, row, drive, move.other.segment)
    return drive_on(rules, row, drive, stretch(move.other.stop, end + 1, 0))


@inline
def carry_on(rules: Rules, row: FleetRow, cargo: Cargo, segment: Segment) -> Cargo:
    load, waste = cargo
    last = segment.first + segment.count - 1
    for index in range(segment.count):
        position = last - index if segment.backwards else segment.first + index
        if segment.station < 0 and not segment.backwards and load == row.load[position - 1]:
            return Cargo(row.load[last] + 0, waste + row.waste[last] - row.waste[position - 1])
        wanted = load + (row.claim[position] if segment.station < 0 else segment.claim)
        load = min(max(wanted, 0), rules.capacity)
        waste += abs(wanted - load)
    return Cargo(load, waste)


@inline
def waste_change(rules: Rules, row: FleetRow, move: FleetMove) -> int:
    """For a move within one piece."""
    before, end = move.one.first - 1, end_of(row, move.one.first)
    cargo = Cargo(row.load[before] + 0, row.waste[before] - row.waste[end])
    cargo = carry_on(rules, row, cargo, move.one.segment)
    cargo = carry_on(rules, row, cargo, stretch(move.one.stop, move.other.first, 0))
    cargo = carry_on(rules, row, cargo, move.other.segment)
    cargo = carry_on(rules, row, cargo, stretch(move.other.stop, end, 0))
    return cargo.waste + abs(cargo.load - row.claim[end])


@inline
def claim_change(row: FleetRow, splice: Splice, station: int) -> int:
    """What a splice of single visits adds to the claims on `station`."""
    added = splice.segment.claim if splice.segment.station == station else 0
    return added - (
        row.claim[splice.first] if splice.stop > splice.first and row.station[splice.first] == station else 0
    )


@inline
def worth(row: FleetRow, station: int, claim: int) -> int:
    """The bikes that a claim brings to target. The depot has no target."""
    return claim * row.sign[station] if station >= DEPOT_STATIONS else 0


@inline
def worth_change(row: FleetRow, splice: Splice) -> int:
    lost = worth(row, row.station[splice.first], row.claim[splice.first]) if splice.stop > splice.first else 0
    return worth(row, splice.segment.station, splice.segment.claim) - lost


@inline
def overclaims(row: FleetRow, move: FleetMove, station: int) -> bool:
    claimed = claim_change(row, move.one, station) + claim_change(row, move.other, station)
    return (row.unclaimed[station] - claimed) * row.sign[station] < 0


@inline
def is_allowed(rules: Rules, row: FleetRow, move: FleetMove, splice: Splice) -> bool:
    """No station is taken past its target, and only storage goes against a station's sign."""
    if splice.stop > splice.first and overclaims(row, move, row.station[splice.first]):
        return False
    station = splice.segment.station
    if station < 0:
        return True
    return not overclaims(row, move, station) and (
        rules.may_preempt != 0 or splice.segment.claim * row.sign[station] >= 0
    )


@inline
def weighed(row: FleetRow, params: FleetRound, move: FleetMove, unmet: int, cost: int, time: int, other: int) -> Price:
    truck, other_truck = row.lead[piece_of(row, move.one.first)], row.lead[piece_of(row, move.other.first)]
    late, other_late = row.overtime[truck], row.overtime[other_truck]
    if truck == other_truck:
        overtime = max(late + time + other, 0) - max(late, 0)
    else:
        overtime = max(late + time, 0) - max(late, 0) + max(other_late + other, 0) - max(other_late, 0)
    energy = params.unmet_weight * unmet + params.cost_weight * cost + params.time_weight * (time + other)
    return Price(energy + params.overtime_weight * overtime, unmet, cost, time, other)


@inline
def price_move(rules: Rules, row: FleetRow, params: FleetRound, move: FleetMove, edits: bool, limit: int) -> Price:
    """The energy is REFUSED if it would pass `limit`. A move that `edits` changes claims; others only carry them."""
    refusal = Price(REFUSED, 0, 0, 0, 0)
    if move.one.first < 0:
        return refusal
    is_split = not is_in_one_piece(row, move)
    one, other = side_of(row, move, 0), side_of(row, move, 1)
    given_up = -worth_change(row, move.one) - worth_change(row, move.other) if edits else 0
    drive = driving_change(rules, row, one)
    cost, time, other_time = drive.cost, drive.time, 0
    wasted = row.waste[end_of(row, move.one.first)]
    if is_split:
        drive = driving_change(rules, row, other)
        cost, other_time = cost + drive.cost, drive.time
        wasted += row.waste[end_of(row, move.other.first)]
    hoped = min(wasted, params.hoped_waste + max(given_up, 0))
    saving = hoped * max(params.unmet_weight - params.time_weight * rules.bike_ticks, 0)
    if weighed(row, params, move, given_up, cost, time, other_time).energy - saving > limit:
        return refusal

    waste = waste_change(rules, row, one)
    other_waste = waste_change(rules, row, other) if is_split else 0
    time, other_time = time - rules.bike_ticks * waste, other_time - rules.bike_ticks * other_waste
    price = weighed(row, params, move, given_up + waste + other_waste, cost, time, other_time)
    # A chain that must come back to full service may waste bikes for a while, but gives up no station.
    if price.energy > limit or (params.keep == KEEP_LAST_SERVED and given_up > 0 and price.unmet > 0):
        return refusal
    if edits and not (is_allowed(rules, row, move, move.one) and is_allowed(rules, row, move, move.other)):
        return refusal
    return price
