"""The host's work that NumPy cannot vectorise. It is the same code whichever back end searches."""

from typing import NamedTuple

import numpy as np

from gpu_psmsbr.cpu_fallback.common.jit import entry, inline, raw
from gpu_psmsbr.cpu_fallback.common.randomness import draw
from gpu_psmsbr.cpu_fallback.common.travel import leg_cost
from gpu_psmsbr.cpu_fallback.fleet.row import leg_ticks
from gpu_psmsbr.search.common.city import NEIGHBOURS
from gpu_psmsbr.search.fleet.job import DEPOT_STATIONS, NEAR_STATIONS, Rules
from gpu_psmsbr.search.fleet.problem import Sites

_CANDIDATES = 256  # for the next stop, beyond the neighbours
_LISTS_CONSULTED = 6
_MOST_SITES_PER_PIECE = 400


@entry
def follow_loads(claims: np.ndarray, starts: np.ndarray, cuts: np.ndarray, capacity: int, loads: np.ndarray) -> None:
    """Fill the two rows of `loads`: on leaving each position, greedily, and once each truck ends empty.

    The second also leaves out each truck's last `cuts` drop-offs, and the pickups that fed them.
    """
    for truck in range(len(cuts)):
        load = 0
        for position in range(starts[truck], starts[truck + 1]):
            load = min(max(load + claims[position], 0), capacity)
            loads[0, position] = load
        load, cut = 0, cuts[truck]
        for position in range(starts[truck + 1] - 1, starts[truck], -1):
            loads[1, position] = load
            dropped = max(loads[0, position - 1] - loads[0, position], 0)
            load = min(loads[0, position - 1], load + max(dropped - cut, 0))
            cut = max(cut - dropped, 0)
        loads[1, starts[truck]] = 0


class Errand(NamedTuple):
    """An empty truck at site `at` with `ticks` left. It loads no more after `loading_ticks`, nor more than `wanted`.

    It goes to `first` if that is not negative; then to the nearest work if `thorough`, else to the most bikes a tick.
    """

    at: int
    depot: int
    first: int
    ticks: int
    loading_ticks: int
    wanted: int
    thorough: int


@inline
def _drive_ticks(rules: Rules, origin: int, destination: int) -> int:
    return leg_ticks(rules, origin, destination, leg_cost(rules.legs, origin, destination))


@inline
def _candidate(sites: Sites, errand: Errand, at: int, index: int, count: int) -> int:
    """Neighbours first, then ever further along the numbering, in which near sites lie together."""
    if index < NEIGHBOURS:
        return sites.nearest[sites.node[at] * NEIGHBOURS + index]
    away = (index - NEIGHBOURS + 1) >> 1
    return (sites.node[at] + (away if index & 1 else count - away)) % count


@entry
def dispatch(rules: Rules, sites: Sites, errand: Errand, left: np.ndarray, stops: np.ndarray) -> int:
    """Write (site, take) greedily into `stops`, and take each off `left`. Returns how many."""
    bare, stations, count = raw(rules), raw(sites), len(left)
    at, load, used, wanted = errand.at, 0, 0, errand.wanted
    for stop in range(len(stops)):
        room = min(bare.capacity, wanted) - load if used < errand.loading_ticks else 0
        forced = stop == 0 and errand.first >= 0
        best, best_take, best_ticks, best_rate, seen = -1, 0, 0, -1.0, 0
        for index in range(1 if forced else NEIGHBOURS + count if room > 0 or load else 0):
            site = errand.first if forced else _candidate(stations, errand, at, index, count)
            take = min(max(left[site], -load), room)
            if take == 0:
                continue
            drive = _drive_ticks(bare, stations.node[at], stations.node[site])
            spare = (
                errand.ticks - used - drive - bare.stop_ticks - _drive_ticks(bare, stations.node[site], errand.depot)
            )
            if take > 0:  # a pickup pays for its drop-off too
                take = min(take, (spare - bare.stop_ticks) // max(2 * bare.bike_ticks, 1))
                spare = spare if take > 0 else -1
            rate = (1 if errand.thorough else abs(take)) / (drive + bare.stop_ticks + 1)
            if spare >= 0 and rate > best_rate:
                best, best_take, best_ticks, best_rate = site, take, drive + bare.stop_ticks, rate
            seen += 1
            if seen > _CANDIDATES and best >= 0:
                break
        if best < 0:
            return stop
        stops[stop, 0], stops[stop, 1] = best, best_take
        left[best] -= best_take
        at, load, wanted = best, load + best_take, wanted + min(best_take, 0)
        used += best_ticks + 2 * bare.bike_ticks * max(best_take, 0)
    return len(stops)


@entry
def spread_owners(sites: Sites, queue: np.ndarray, queued: int, owner: np.ndarray, sizes: np.ndarray) -> None:
    """Breadth first from the `queued` sites, give each site without an `owner` to the piece that reaches it first."""
    done = 0
    while done < queued:
        site, done = queue[done], done + 1
        piece = owner[site]
        for index in range(NEIGHBOURS if sizes[piece] < _MOST_SITES_PER_PIECE else 0):
            other = sites.nearest[sites.node[site] * NEIGHBOURS + index]
            if owner[other] < 0:
                owner[other], queue[queued], queued = piece, other, queued + 1
                sizes[piece] += sites.wanted[other]


@entry
def list_near(
    sites: Sites, members: np.ndarray, first: np.ndarray, seed: int, marks: np.ndarray, near: np.ndarray
) -> None:
    """For each group's `members`, the nearest in that group. Chance fills the last entry, and any that are left.

    `marks` is two rows by site, all -1: its station, and the last station that listed it.
    """
    for group in range(len(first) - 1):
        start, stop = first[group], first[group + 1]
        for station in range(start, stop):
            marks[0, members[station]] = station if sites.wanted[members[station]] else -1
        for station in range(start, stop):
            node, found = sites.node[members[station]], 0
            marks[1, node] = station
            for index in range(NEIGHBOURS * _LISTS_CONSULTED):
                ring = index // NEIGHBOURS
                centre = sites.nearest[node * NEIGHBOURS + NEIGHBOURS - ring] if ring else node
                other = sites.nearest[centre * NEIGHBOURS + index % NEIGHBOURS]
                if station - start < DEPOT_STATIONS and index == 0:
                    other, marks[1, node] = node, -1
                if marks[1, other] != station:
                    marks[1, other] = station
                    for site in (other + 0, members[start + 1] if other == members[start] else -1):
                        if site >= 0 and marks[0, site] >= start and found < NEAR_STATIONS - 1:
                            near[station, found], found = marks[0, site] - start, found + 1
                if found == NEAR_STATIONS - 1:
                    break
            for index in range(found, NEAR_STATIONS):
                chosen = draw(seed, station * NEAR_STATIONS + index) % (stop - start)
                near[station, index] = chosen if sites.wanted[members[start + chosen]] else 0
