"""Exact feasibility of a route that comes with no loads."""

from gpu_psmsbr.cpu_fallback.common.jit import inline, outline
from gpu_psmsbr.cpu_fallback.one_truck.flow import augment
from gpu_psmsbr.cpu_fallback.one_truck.moves import no_splice, one_splice
from gpu_psmsbr.cpu_fallback.one_truck.row import LENGTH, Row, close_ends, set_load
from gpu_psmsbr.search.one_truck.job import Stations


@inline
def share_out(row: Row, stations: Stations, station: int) -> bool:
    """Give a station's surplus to its first visits, a truckload each. False if they are too few."""
    node = row.station_node[station]
    row.opening_stock[station], row.docks[station] = stations.bikes[node], stations.capacity[node]
    left = row.net[station] = stations.bikes[node] - stations.target[node]
    visit = station
    while True:
        row.excess[visit] = min(max(left, -row.capacity), row.capacity)
        row.least[visit] = row.most[visit] = 0  # read only for a station with no docks
        left -= row.excess[visit]
        visit = row.sibling[visit]
        if visit == station:
            return left == 0


@outline
def find_loads(row: Row, stations: Stations, unbalanced: int) -> bool:
    """Whether any loads make a freshly linked row feasible. Its queue must be as long as the route."""
    length = row.state[LENGTH]
    for position in range(length - 1):
        set_load(row, position, 0)
    close_ends(row)
    row.docks[0] = row.docks[1] = 0
    for station in range(2, length):
        if row.station[station] == station:
            if not share_out(row, stations, station):
                return False
            unbalanced -= row.net[station] != 0
    if unbalanced:
        return False
    unchanged = one_splice(no_splice(), 0, True)
    for visit in range(2, length):
        while row.excess[visit] > 0:
            if not augment(row, unchanged, visit):
                return False
    return True
