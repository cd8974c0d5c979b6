"""What a leg, a stop and a station's take cost, and the running sums of them along a piece."""

from gpu_psmsbr.cpu_fallback.common.jit import inline, outline
from gpu_psmsbr.cpu_fallback.common.travel import leg_cost
from gpu_psmsbr.cpu_fallback.fleet.row import FleetRow, end_of, index_visit, piece_field, piece_of, station_field
from gpu_psmsbr.search.fleet.job import (
    CURVE,
    HAS_OPEN_END,
    HIGHEST_TAKE,
    LEAST_END_LOAD,
    LONGEST_DRIVE,
    LOWEST_TAKE,
    MOST_END_LOAD,
    NODE,
    NOWHERE,
    PRIORITY,
    TRUCK_CAPACITY,
    FleetJob,
    Travel,
)


@inline
def clamped(value: int, low: int, high: int) -> int:
    return min(max(value, low), high)


@inline
def drive_cost(travel: Travel, origin: int, destination: int) -> int:
    return 0 if destination == NOWHERE else leg_cost(travel.legs, origin, destination)


@inline
def drive_ticks(travel: Travel, origin: int, destination: int, cost: int) -> int:
    if travel.has_clock and destination != NOWHERE:
        return leg_cost(travel.clock, origin, destination)
    return min(cost << travel.pace_up >> travel.pace_down, LONGEST_DRIVE)


@inline
def stay_ticks(travel: Travel, claim: int) -> int:
    return travel.stop_ticks + travel.bike_ticks * abs(claim)


@inline
def penalty_change(job: FleetJob, row: FleetRow, station: int, before: int, after: int) -> int:
    """As the station's take goes from `before` to `after`. A take beyond the limits is priced, and refused later."""
    curve = station_field(row, station, CURVE)
    low, high = station_field(row, station, LOWEST_TAKE), station_field(row, station, HIGHEST_TAKE)
    if curve >= 0:
        return job.curves[curve - clamped(after, low, high)] - job.curves[curve - clamped(before, low, high)]
    bikes = abs(after - clamped(after, low, high)) - abs(before - clamped(before, low, high))
    return station_field(row, station, PRIORITY) * bikes


@inline
def visit_loss(job: FleetJob, row: FleetRow, station: int, claim: int, handled: int) -> int:
    """As if this were the station's only visit. If it has others, convexity makes that an upper bound."""
    return 0 if handled == claim else penalty_change(job, row, station, claim, handled)


@inline
def end_mismatch(row: FleetRow, piece: int, load: int) -> int:
    return abs(load - clamped(load, piece_field(row, piece, LEAST_END_LOAD), piece_field(row, piece, MOST_END_LOAD)))


@outline
def sum_piece(job: FleetJob, row: FleetRow, first: int, stamp: int) -> None:
    """Bring all that is kept by position up to date, from `first` to the piece's end. A mismatch there is waste."""
    travel, piece = job.travel, piece_of(row, first)
    end, capacity = end_of(row, piece), piece_field(row, piece, TRUCK_CAPACITY)
    for position in range(first, end + 1):
        before, station, claim = position - 1, row.station[position], row.claim[position]
        is_open = position == end and piece_field(row, piece, HAS_OPEN_END)
        origin, node = row.node[before], NOWHERE if is_open else station_field(row, station, NODE)
        cost = drive_cost(travel, origin, node)
        ticks = drive_ticks(travel, origin, node, cost)
        load = clamped(row.load[before] + claim, 0, capacity)
        handled = load - row.load[before]
        mismatch = end_mismatch(row, piece, load) if position == end else 0
        loss = visit_loss(job, row, station, claim, handled) + mismatch * job.mismatch_price
        row.node[position], row.leg[position], row.load[position] = node, cost, load
        row.time[position] = row.time[before] + ticks + stay_ticks(travel, claim)
        row.waste[position] = row.waste[before] + abs(claim - handled) + mismatch
        row.loss[position] = row.loss[before] + loss
        if position < end:
            index_visit(row, position, stamp)
            if travel.is_asymmetric:
                back = drive_cost(travel, node, origin)
                row.back_cost[position] = row.back_cost[before] + back - cost
                row.back_time[position] = row.back_time[before] + drive_ticks(travel, node, origin, back) - ticks
