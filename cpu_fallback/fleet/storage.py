"""Claims against a place's sign, which store or borrow bikes. Only a row that holds the whole plan makes them."""

from gpu_psmsbr.cpu_fallback.common.jit import inline, outline
from gpu_psmsbr.cpu_fallback.fleet.moves import Splice
from gpu_psmsbr.cpu_fallback.fleet.row import FleetRow, end_of, piece_of
from gpu_psmsbr.search.fleet.job import DEPOT_PLACES, Places


@inline
def is_storing(row: FleetRow, slot: int) -> bool:
    return row.claim[slot] * row.sign[row.place[slot]] < 0


@inline
def storing_visits(row: FleetRow) -> int:
    count = 0
    for piece in range(row.pieces):
        start = piece << row.width_bits
        for slot in range(start + 1, end_of(row, start)):
            count += is_storing(row, slot)
    return count


@inline
def storing_change(row: FleetRow, splice: Splice) -> int:
    """What a splice of single visits adds to `storing_visits`."""
    added = splice.run.place >= 0 and splice.run.claim * row.sign[splice.run.place] < 0
    return int(added) - int(splice.stop > splice.first and is_storing(row, splice.first))


@inline
def station_holds(places: Places, row: FleetRow, storing: int) -> bool:
    """Whether one truck alone handles bikes at the station visited at `storing`, within its stock and docks."""
    place = row.place[storing]
    stock = places.bikes[place]
    for piece in range(row.pieces):
        start = piece << row.width_bits
        for slot in range(start + 1, end_of(row, start)):
            if row.place[slot] == place and row.claim[slot]:
                stock -= row.claim[slot]
                if piece != piece_of(row, storing) or not 0 <= stock <= places.docks[place]:
                    return False
    return True


@inline
def depot_holds(places: Places, row: FleetRow) -> bool:
    """Whether the depot has bikes and room for every truck's worst moment at once."""
    emptiest = fullest = places.bikes[0]
    for piece in range(row.pieces):
        start = piece << row.width_bits
        drawn = most = least = 0
        for slot in range(start + 1, end_of(row, start)):
            if row.place[slot] < DEPOT_PLACES:
                drawn += row.claim[slot]
                most, least = max(most, drawn), min(least, drawn)
        emptiest, fullest = emptiest - most, fullest - least
    return emptiest >= 0 and fullest <= places.docks[0]


@outline
def stocks_hold(places: Places, row: FleetRow) -> bool:
    for piece in range(row.pieces):
        start = piece << row.width_bits
        for slot in range(start + 1, end_of(row, start)):
            if row.place[slot] >= DEPOT_PLACES and is_storing(row, slot) and not station_holds(places, row, slot):
                return False
    return depot_holds(places, row)
