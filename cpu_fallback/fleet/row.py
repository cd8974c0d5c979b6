"""A group's pieces in a row's scratch. Piece k has the positions from k * width, of which the two ends are fixed."""

from typing import NamedTuple

from gpu_psmsbr.cpu_fallback.common.jit import Ints, inline, long_span, span
from gpu_psmsbr.search.fleet.job import NEAR_STATIONS, PIECE_FIELDS, STATION_FIELDS, FleetJob


class FleetRow(NamedTuple):
    """By position: `leg` is the cost of arriving, and `load` the load on leaving.

    `time`, `waste` and `loss` are sums from the piece's start up to leaving the position; `time` is as if every claim
    were handled in full. `back_cost` and `back_time` sum what driving each leg backwards would add.
    By station: `loaded` and `unloaded` sum the claims of each sign, and `latest` points at one of the `visits`.
    """

    pieces: int
    stations: int
    width: int
    inverse_width: int
    piece_table: Ints
    station_table: Ints
    near: Ints
    time: Ints
    loss: Ints
    back_cost: Ints
    back_time: Ints
    overtime: Ints
    station: Ints
    claim: Ints
    node: Ints
    leg: Ints
    load: Ints
    waste: Ints
    draft: Ints
    length: Ints
    loaded: Ints
    unloaded: Ints
    visits: Ints
    latest: Ints


@inline
def open_row(job: FleetJob, group: int, scratch: Ints) -> FleetRow:
    piece, station, width = job.first_piece[group], job.first_station[group], job.width
    pieces, stations = job.first_piece[group + 1] - piece, job.first_station[group + 1] - station
    positions = pieces * width
    backs = positions * job.travel.is_asymmetric
    by_position = 4 * positions + 4 * backs + 2 * pieces
    by_station = by_position + 6 * positions + 4 * width + pieces
    return FleetRow(
        pieces,
        stations,
        width,
        (1 << 32) // width + 1,
        span(job.pieces, piece * PIECE_FIELDS, pieces * PIECE_FIELDS),
        span(job.stations, station * STATION_FIELDS, stations * STATION_FIELDS),
        span(job.near, station * NEAR_STATIONS, stations * NEAR_STATIONS),
        long_span(scratch, 0, positions),
        long_span(scratch, 2 * positions, positions),
        long_span(scratch, 4 * positions, backs),
        long_span(scratch, 4 * positions + 2 * backs, backs),
        long_span(scratch, 4 * positions + 4 * backs, pieces),
        span(scratch, by_position, positions),
        span(scratch, by_position + positions, positions),
        span(scratch, by_position + 2 * positions, positions),
        span(scratch, by_position + 3 * positions, positions),
        span(scratch, by_position + 4 * positions, positions),
        span(scratch, by_position + 5 * positions, positions),
        span(scratch, by_position + 6 * positions, 4 * width),
        span(scratch, by_station - pieces, pieces),
        span(scratch, by_station, stations),
        span(scratch, by_station + stations, stations),
        span(scratch, by_station + 2 * stations, stations),
        span(scratch, by_station + 3 * stations, stations),
    )


@inline
def piece_field(row: FleetRow, piece: int, column: int) -> int:
    return row.piece_table[piece * PIECE_FIELDS + column]


@inline
def station_field(row: FleetRow, station: int, column: int) -> int:
    return row.station_table[station * STATION_FIELDS + column]


@inline
def piece_of(row: FleetRow, position: int) -> int:
    """position // width, which is exact for positions below 2 ** 16."""
    return position * row.inverse_width >> 32


@inline
def end_of(row: FleetRow, piece: int) -> int:
    return piece * row.width + row.length[piece] - 1


@inline
def scrambled(position: int, stamp: int) -> int:
    """Its own inverse. It varies which of a station's visits has the greatest key."""
    return (position ^ stamp * 40503) & 0xFFFF


@inline
def index_visit(row: FleetRow, position: int, stamp: int) -> None:
    """Point `latest` at this visit. A maximum does not depend on the order of the writes. Stamps have 15 bits."""
    station = row.station[position]
    row.latest[station] = max(row.latest[station], stamp << 16 | scrambled(position, stamp))


@inline
def visit_to(row: FleetRow, station: int) -> int:
    """The position of a visit to `station`, or -1 if none is known."""
    key = row.latest[station]
    position = scrambled(key & 0xFFFF, key >> 16)
    is_current = key != 0 and position < end_of(row, piece_of(row, position)) and row.station[position] == station
    return position if is_current else -1


@inline
def book_visit(row: FleetRow, station: int, claim: int, direction: int) -> None:
    """Add a visit to its station's totals, or take it off with `direction` -1."""
    row.loaded[station] += direction * max(claim, 0)
    row.unloaded[station] += direction * max(-claim, 0)
    row.visits[station] += direction
