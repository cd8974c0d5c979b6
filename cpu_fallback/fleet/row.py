"""A group's pieces in a row's scratch, with the running sums that price a move."""

from typing import NamedTuple

from gpu_psmsbr.cpu_fallback.common.jit import Ints, inline, long_span, outline, span
from gpu_psmsbr.cpu_fallback.common.travel import leg_cost
from gpu_psmsbr.search.fleet.job import LONGEST_DRIVE, MOST_PIECES, NEAR_STATIONS, FleetJob, Rules


class FleetRow(NamedTuple):
    """`cost`, `time` and `waste` segment from the piece's start to leaving the position.

    `turn_cost` and `turn_time` sum what reversing each leg would add. `latest` points at a visit to each station.
    """

    pieces: int
    stations: int
    width_bits: int
    lead: Ints
    station_node: Ints
    sign: Ints
    near: Ints
    cost: Ints
    time: Ints
    turn_cost: Ints
    turn_time: Ints
    overtime: Ints
    latest: Ints
    station: Ints
    claim: Ints
    node: Ints
    load: Ints
    waste: Ints
    draft: Ints
    length: Ints
    unclaimed: Ints


@inline
def open_row(job: FleetJob, group: int, scratch: Ints) -> FleetRow:
    piece, station, width_bits = job.pieces.first[group], job.stations.first[group], job.pieces.width_bits
    pieces, stations = job.pieces.first[group + 1] - piece, job.stations.first[group + 1] - station
    positions = pieces << width_bits
    words = 8 * positions + 2 * MOST_PIECES + 2 * stations
    drafts = 4 << width_bits
    return FleetRow(
        pieces,
        stations,
        width_bits,
        span(job.pieces.lead, piece, pieces),
        span(job.stations.node, station, stations),
        span(job.stations.sign, station, stations),
        span(job.stations.near, station * NEAR_STATIONS, stations * NEAR_STATIONS),
        long_span(scratch, 0, positions),
        long_span(scratch, 2 * positions, positions),
        long_span(scratch, 4 * positions, positions),
        long_span(scratch, 6 * positions, positions),
        long_span(scratch, 8 * positions, pieces),
        long_span(scratch, 8 * positions + 2 * MOST_PIECES, stations),
        span(scratch, words, positions),
        span(scratch, words + positions, positions),
        span(scratch, words + 2 * positions, positions),
        span(scratch, words + 3 * positions, positions),
        span(scratch, words + 4 * positions, positions),
        span(scratch, words + 5 * positions, drafts),
        span(scratch, words + 5 * positions + drafts, pieces),
        span(scratch, words + 5 * positions + drafts + MOST_PIECES, stations),
    )


@inline
def piece_of(row: FleetRow, position: int) -> int:
    return position >> row.width_bits


@inline
def start_of(row: FleetRow, position: int) -> int:
    return position >> row.width_bits << row.width_bits


@inline
def end_of(row: FleetRow, position: int) -> int:
    return start_of(row, position) + row.length[piece_of(row, position)] - 1


@inline
def leg_ticks(rules: Rules, origin: int, destination: int, cost: int) -> int:
    if rules.has_clock:
        return leg_cost(rules.clock, origin, destination)
    return min(cost << rules.pace_up >> rules.pace_down, LONGEST_DRIVE)


@inline
def stay_ticks(rules: Rules, claim: int) -> int:
    return rules.stop_ticks + rules.bike_ticks * abs(claim)


@outline
def sum_piece(rules: Rules, row: FleetRow, first: int) -> None:
    """Bring the running sums up to date, from position `first` to the end of its piece."""
    end = end_of(row, first)
    if first == start_of(row, first):
        row.node[first], row.load[first] = row.station_node[row.station[first]], row.claim[first]
        row.cost[first] = row.time[first] = row.turn_cost[first] = row.turn_time[first] = row.waste[first] = 0
        first += 1
    for position in range(first, end + 1):
        origin, node, claim = row.node[position - 1], row.station_node[row.station[position]], row.claim[position]
        cost = leg_cost(rules.legs, origin, node)
        ticks = leg_ticks(rules, origin, node, cost)
        back = cost if rules.legs.symmetric else leg_cost(rules.legs, node, origin)
        wanted = row.load[position - 1] + (claim if position < end else 0)
        load = min(max(wanted, 0), rules.capacity) if position < end else claim
        row.node[position], row.load[position] = node, load
        row.cost[position] = row.cost[position - 1] + cost
        row.time[position] = row.time[position - 1] + ticks + stay_ticks(rules, claim)
        row.turn_cost[position] = row.turn_cost[position - 1] + back - cost
        row.turn_time[position] = row.turn_time[position - 1] + leg_ticks(rules, node, origin, back) - ticks
        row.waste[position] = row.waste[position - 1] + abs(wanted - load)


@inline
def scrambled(position: int, stamp: int) -> int:
    """Its own inverse. It varies which of a station's visits has the greatest key."""
    return (position ^ (stamp & 0x7FFF) * 40503) & 0xFFFF


@inline
def index_piece(row: FleetRow, piece: int, stamp: int) -> None:
    """Point `latest` at this piece's visits. A maximum does not depend on the order of the writes."""
    start = piece << row.width_bits
    for position in range(start + 1, end_of(row, start)):
        row.latest[row.station[position]] = max(
            row.latest[row.station[position]], stamp << 16 | scrambled(position, stamp)
        )


@inline
def visit_to(row: FleetRow, station: int) -> int:
    """The position of a visit to `station`, or -1 if none is known."""
    key = row.latest[station]
    position = scrambled(key & 0xFFFF, key >> 16)
    return position if key != 0 and position < end_of(row, position) and row.station[position] == station else -1


@inline
def fill_row(job: FleetJob, group: int, row: FleetRow) -> None:
    for station in range(row.stations):
        row.unclaimed[station] = job.stations.unclaimed[job.stations.first[group] + station]
        row.latest[station] = 0
    for piece in range(row.pieces):
        source = job.pieces.first[group] + piece
        row.length[piece] = job.pieces.length[source]
        row.overtime[piece] = job.pieces.overtime[source]
        for index in range(job.pieces.length[source]):
            row.station[(piece << row.width_bits) + index] = job.pieces.station[(source << row.width_bits) + index]
            row.claim[(piece << row.width_bits) + index] = job.pieces.claim[(source << row.width_bits) + index]
        sum_piece(job.rules, row, piece << row.width_bits)
        index_piece(row, piece, 1)
