"""Claims against a station's sign, which store or borrow bikes. Only a row that holds the whole plan makes them."""

from gpu_psmsbr.cpu_fallback.common.jit import inline, outline
from gpu_psmsbr.cpu_fallback.fleet.moves import Splice
from gpu_psmsbr.cpu_fallback.fleet.row import FleetRow, end_of, piece_of
from gpu_psmsbr.search.fleet.job import DEPOT_STATIONS, GroupStations


@inline
def is_preemptive(row: FleetRow, position: int) -> bool:
    return row.claim[position] * row.sign[row.station[position]] < 0


@inline
def preemptive_visits(row: FleetRow) -> int:
    count = 0
    for piece in range(row.pieces):
        start = piece << row.width_bits
        for position in range(start + 1, end_of(row, start)):
            count += is_preemptive(row, position)
    return count


@inline
def preemption_change(row: FleetRow, splice: Splice) -> int:
    """What a splice of single visits adds to `preemptive_visits`."""
    added = splice.segment.station >= 0 and splice.segment.claim * row.sign[splice.segment.station] < 0
    return int(added) - int(splice.stop > splice.first and is_preemptive(row, splice.first))


@inline
def station_holds(stations: GroupStations, row: FleetRow, storing: int) -> bool:
    """Whether one truck alone handles bikes at the station visited at `storing`, within its stock and docks."""
    station = row.station[storing]
    stock = stations.bikes[station]
    for piece in range(row.pieces):
        start = piece << row.width_bits
        for position in range(start + 1, end_of(row, start)):
            if row.station[position] == station and row.claim[position]:
                stock -= row.claim[position]
                if piece != piece_of(row, storing) or not 0 <= stock <= stations.docks[station]:
                    return False
    return True


@inline
def depot_holds(stations: GroupStations, row: FleetRow) -> bool:
    """Whether the depot has bikes and room for every truck's worst moment at once."""
    emptiest = fullest = stations.bikes[0]
    for piece in range(row.pieces):
        start = piece << row.width_bits
        drawn = most = least = 0
        for position in range(start + 1, end_of(row, start)):
            if row.station[position] < DEPOT_STATIONS:
                drawn += row.claim[position]
                most, least = max(most, drawn), min(least, drawn)
        emptiest, fullest = emptiest - most, fullest - least
    return emptiest >= 0 and fullest <= stations.docks[0]


@outline
def stocks_hold(stations: GroupStations, row: FleetRow) -> bool:
    for piece in range(row.pieces):
        start = piece << row.width_bits
        for position in range(start + 1, end_of(row, start)):
            if (
                row.station[position] >= DEPOT_STATIONS
                and is_preemptive(row, position)
                and not station_holds(stations, row, position)
            ):
                return False
    return depot_holds(stations, row)
