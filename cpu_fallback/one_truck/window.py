"""Cutting a window out of a route. With the loads and stocks at its ends held fixed, it is an instance of its own."""

from gpu_psmsbr.cpu_fallback.common.jit import Ints, inline, merged
from gpu_psmsbr.cpu_fallback.common.randomness import below, draw
from gpu_psmsbr.cpu_fallback.one_truck.row import Row, first_number, link_visits, open_station, read_loads, station_cell
from gpu_psmsbr.search.common.city import NEIGHBOURS
from gpu_psmsbr.search.one_truck.job import NEAR, AnnealJob, AnnealParams


@inline
def list_neighbours(row: Row, nearest: Ints, near: Ints, station: int) -> None:
    """The nearest stations that have a station, repeated if they are few."""
    found = 0
    for rank in range(NEIGHBOURS):
        other = row.residual[station_cell(row, nearest[row.station_node[station] * NEIGHBOURS + rank])]
        near[station * NEAR + found] = other if other >= 0 else station
        found += other >= 0
        if found == NEAR:
            return
    for index in range(max(found, 1), NEAR):
        near[station * NEAR + index] = near[station * NEAR + index - max(found, 1)]


@merged
def open_window(job: AnnealJob, params: AnnealParams, index: int, row: Row, near: Ints, stream: int) -> None:
    routes, route = job.population, index // (params.windows * params.copies)
    start = index // params.copies % params.windows * params.span - params.offset
    length = min(start + params.span, routes.lengths[route] - 1) - max(start, 0) + 1
    first = route * job.width + max(start, 0)
    for position in range(length):
        row.station_node[first_number(position, length)] = routes.nodes[first + position]
    # Only a row that sees the whole route knows the stock of a station that it does not visit.
    station_count = length + (min(job.idle_count, row.width - length) if params.windows == 1 else 0)
    skipped = below(draw(stream, 0), 0, 30, job.idle_count)
    for station in range(length, station_count):
        row.station_node[station] = job.idle[(skipped + station - length) % job.idle_count]
    link_visits(row, length, station_count)
    for station in range(station_count):
        if row.station[station] == station:
            list_neighbours(row, job.nearest, near, station)
    read_loads(row, routes, first)
    for station in range(2, station_count):
        if row.station[station] == station:
            stock = (
                routes.stocks[first + station - 1]
                if station < length
                else job.stations.bikes[row.station_node[station]]
            )
            open_station(row, job.stations, station, stock, params.preemption > 0)
