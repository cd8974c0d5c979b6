"""Reading a region into a row, and writing the row out as a draft.

The row is the region's pieces in the route's order. Between two of them, a link stands for all that the truck does
elsewhere: a leg that no move may cut and no bike may pass. Moves may still reorder links, or turn them round.
With the loads at its terminals held fixed, a region is an instance of its own.

A terminal's tag is odd at the start of a piece and even at its end, and tag ^ 1 lies across the cut.
Stocks are known only in a region of one piece. So the schedule gives a region several pieces only while no station
of the route lends or holds bikes, and none may begin to.
"""

from typing import NamedTuple

from gpu_psmsbr.cpu_fallback.common.jit import Ints, inline, merged, span
from gpu_psmsbr.cpu_fallback.common.randomness import below, draw
from gpu_psmsbr.cpu_fallback.one_truck.partition import cut_position
from gpu_psmsbr.cpu_fallback.one_truck.row import (
    LENGTH,
    MAX_LENGTH,
    Row,
    close_terminal,
    initial_visit_at,
    is_terminal,
    link_visits,
    measure_reversal_sum,
    measure_route,
    open_station,
    set_load,
    station_cell,
    visit_at,
    write_route,
)
from gpu_psmsbr.search.common.city import NEIGHBOURS
from gpu_psmsbr.search.one_truck.constants import LINK_COST, NEAR
from gpu_psmsbr.search.one_truck.job import AnnealJob, AnnealParams


class RegionPiece(NamedTuple):
    """Positions `first` to `last` of the route. A tag is -1 where the region has the adjoining piece too."""

    first: int
    last: int
    first_tag: int
    last_tag: int


@inline
def tag_of(row: Row, terminal: int) -> int:
    return row.opening_stock[terminal]


@inline
def station_of_node(row: Row, node: int) -> int:
    """-1 if it is not in the row. Valid only until loads are set."""
    return row.residual[station_cell(row, node)]


@inline
def piece_of(job: AnnealJob, params: AnnealParams, region: int, rank: int) -> RegionPiece:
    """A visit between two adjoining pieces belongs to the earlier one."""
    pieces = span(job.partition.pieces, region * params.pieces, params.pieces)
    piece, length = pieces[rank], job.population.lengths[region // params.regions]
    follows = rank > 0 and pieces[rank - 1] == piece - 1
    goes_on = rank + 1 < params.pieces and pieces[rank + 1] == piece + 1
    first, last = cut_position(params, length, piece) + follows, cut_position(params, length, piece + 1)
    return RegionPiece(first, last, -1 if follows else 2 * piece + 1, -1 if goes_on else 2 * piece + 2)


@merged
def read_pieces(job: AnnealJob, params: AnnealParams, region: int, row: Row, nodes: Ints) -> int:
    """Fill `station_node` for `link_visits`, and `spare[p]` with p's position in the route. Returns the length."""
    length = position = 0
    for rank in range(params.pieces):
        piece = piece_of(job, params, region, rank)
        length += piece.last - piece.first + 1
    for rank in range(params.pieces):
        piece = piece_of(job, params, region, rank)
        for source in range(piece.first, piece.last + 1):
            tag = piece.last_tag if source == piece.last else piece.first_tag if source == piece.first else -1
            visit = initial_visit_at(position, length)
            row.station_node[visit] = nodes[source] if tag < 0 else ~nodes[source]
            row.opening_stock[visit], row.spare[position] = tag, source
            position += 1
    return length


@inline
def list_neighbours(row: Row, nearest: Ints, near: Ints, station: int) -> None:
    """The nearest stations that are in the row, repeated if they are few."""
    found = 0
    for rank in range(NEIGHBOURS):
        other = station_of_node(row, nearest[row.station_node[station] * NEIGHBOURS + rank])
        near[station * NEAR + found] = other if other >= 0 else station
        found += other >= 0
        if found == NEAR:
            return
    for index in range(max(found, 1), NEAR):
        near[station * NEAR + index] = near[station * NEAR + index - max(found, 1)]


@merged
def read_stocks(job: AnnealJob, row: Row, station_count: int, nodes: Ints, loads: Ints) -> None:
    """Each station's stock when the truck enters a region of one piece."""
    for station in range(2, station_count):
        row.opening_stock[station] = job.stations.bikes[row.station_node[station]]
    for source in range(1, row.spare[0] + 1):
        station = station_of_node(row, nodes[source])
        if station >= 2:
            row.opening_stock[station] -= loads[source] - loads[source - 1]


@merged
def measure_region(job: AnnealJob, row: Row) -> int:
    """Its cost, links aside."""
    cost = measure_route(row, job.legs)
    for position in range(1, row.state[LENGTH] - 1):
        visit = visit_at(row, position)
        if is_terminal(row, visit):
            port = 2 * visit + 1 - (tag_of(row, visit) & 1)
            cost -= row.leg[port] * (port & 1)
            row.leg[port] = LINK_COST
    measure_reversal_sum(row, job.legs, 0)
    return cost


@merged
def open_region(job: AnnealJob, params: AnnealParams, region: int, row: Row, near: Ints, stream: int) -> int:
    """Returns its cost. `region` counts through all routes."""
    route = region // params.regions
    nodes = span(job.population.nodes, route * job.width, job.width)
    loads = span(job.population.loads, route * job.width, job.width)
    length = read_pieces(job, params, region, row, nodes)
    # Two rows must not both begin to use a station that the route does not visit, so only a whole route may.
    station_count = length + (min(job.idle_count, row.width - length) if params.regions == 1 else 0)
    skipped = below(draw(stream, 0), 0, 30, job.idle_count)
    for station in range(length, station_count):
        row.station_node[station] = job.idle[(skipped + station - length) % job.idle_count]
    link_visits(row, length, station_count)
    row.state[MAX_LENGTH] = length + (params.longest - job.population.lengths[route]) // params.regions
    for station in range(station_count):
        if row.station[station] == station:
            list_neighbours(row, job.nearest, near, station)
    if params.pieces == 1:
        read_stocks(job, row, station_count, nodes, loads)
    for position in range(length - 1):
        set_load(row, position, loads[row.spare[position]])
    for station in range(station_count):
        if is_terminal(row, station):
            close_terminal(row, station, tag_of(row, station) & 1 == 0)
        elif row.station[station] == station:
            open_station(row, job.stations, station, params.preemption > 0)
    return measure_region(job, row)


@inline
def write_draft(job: AnnealJob, params: AnnealParams, row: Row, draft: int, cost: int) -> None:
    write_route(row, job.drafts, draft, params.draft_width, cost)
    cell, stop = 2 * params.pieces * draft, 2 * params.pieces * (draft + 1)
    for position in range(row.state[LENGTH]):
        station = row.station[visit_at(row, position)]
        if is_terminal(row, station):
            job.terminals.tags[cell], job.terminals.positions[cell] = tag_of(row, station), position
            cell += 1
    for unused in range(cell, stop):
        job.terminals.tags[unused] = -1
