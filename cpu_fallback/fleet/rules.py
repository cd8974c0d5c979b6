"""The rules that no price can buy: limits at each station, preemption, and a depot without reloads.

A station is preemptive if it is both loaded and unloaded, so that it lends or holds bikes for a while. Only a row that
has the whole plan allows that. The depot may always be both, while each total stays within its limit.
"""

from typing import NamedTuple

from gpu_psmsbr.cpu_fallback.common.jit import inline
from gpu_psmsbr.cpu_fallback.fleet.moves import FleetMove, FleetSplice
from gpu_psmsbr.cpu_fallback.fleet.row import FleetRow, end_of, piece_field, station_field
from gpu_psmsbr.search.fleet.job import (
    BIKES,
    DEPOT_STATION,
    DOCKS,
    ENTERS_DEPOT,
    LEAST_VISITS,
    LEAVES_DEPOT,
    MOST_LOADED,
    MOST_UNLOADED,
    MOST_VISITS,
    FleetJob,
)


class Usage(NamedTuple):
    """A station's totals."""

    loaded: int
    unloaded: int
    visits: int


@inline
def edited_station(row: FleetRow, move: FleetMove, index: int) -> int:
    """For `index` from 0 to 3, the stations that the two splices of an edit take out and put in; or -1."""
    splice = move.other if index >> 1 else move.one
    if index & 1:
        return splice.segment.station
    return row.station[splice.first] if splice.past > splice.first else -1


@inline
def usage_after(row: FleetRow, usage: Usage, splice: FleetSplice, station: int) -> Usage:
    loaded, unloaded, visits = usage
    if splice.past > splice.first and row.station[splice.first] == station:
        claim = row.claim[splice.first]
        loaded, unloaded, visits = loaded - max(claim, 0), unloaded - max(-claim, 0), visits - 1
    if splice.segment.station == station:
        claim = splice.segment.claim
        loaded, unloaded, visits = loaded + max(claim, 0), unloaded + max(-claim, 0), visits + 1
    return Usage(loaded, unloaded, visits)


@inline
def is_preemptive(row: FleetRow, station: int, loaded: int, unloaded: int) -> bool:
    if loaded == 0 or unloaded == 0:
        return False
    if station != DEPOT_STATION:
        return True
    return loaded > station_field(row, station, MOST_LOADED) or unloaded > station_field(row, station, MOST_UNLOADED)


@inline
def is_allowed(job: FleetJob, row: FleetRow, move: FleetMove) -> bool:
    """Whether an edit keeps every station within its limits."""
    for index in range(4):
        station = edited_station(row, move, index)
        if station < 0:
            continue
        usage = Usage(row.loaded[station], row.unloaded[station], row.visits[station])
        loaded, unloaded, visits = usage_after(row, usage_after(row, usage, move.one, station), move.other, station)
        if not station_field(row, station, LEAST_VISITS) <= visits <= station_field(row, station, MOST_VISITS):
            return False
        take = loaded - unloaded
        if not -station_field(row, station, MOST_UNLOADED) <= take <= station_field(row, station, MOST_LOADED):
            return False
        if not job.may_preempt and is_preemptive(row, station, loaded, unloaded):
            return False
    return True


@inline
def stock_holds(row: FleetRow, station: int) -> bool:
    """Whether a preemptive station has bikes and docks for every truck's worst moment at once.

    Only the depot may serve several trucks in this way. No claim may be wasted, since that would shift the stock.
    """
    emptiest = fullest = station_field(row, station, BIKES)
    trucks = 0
    for piece in range(row.pieces):
        drawn = most = least = 0
        for position in range(piece * row.width + 1, end_of(row, piece)):
            if row.station[position] == station:
                if row.waste[position] != row.waste[position - 1]:
                    return False
                drawn += row.claim[position]
                most, least = max(most, drawn), min(least, drawn)
        emptiest, fullest, trucks = emptiest - most, fullest - least, trucks + (most > least)
    return emptiest >= 0 and fullest <= station_field(row, station, DOCKS) and (trucks == 1 or station == DEPOT_STATION)


@inline
def stocks_hold(row: FleetRow) -> bool:
    for station in range(row.stations):
        if is_preemptive(row, station, row.loaded[station], row.unloaded[station]) and not stock_holds(row, station):
            return False
    return True


@inline
def reloads(row: FleetRow, piece: int) -> bool:
    """Whether the piece stops at the depot other than on setting out from it, or on ending there."""
    first = piece * row.width + 1 + piece_field(row, piece, LEAVES_DEPOT)
    found = False
    for position in range(first, end_of(row, piece) - piece_field(row, piece, ENTERS_DEPOT)):
        found |= row.station[position] == DEPOT_STATION
    return found
