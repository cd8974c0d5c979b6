"""The host's work that NumPy cannot vectorise. It is the same code whichever back end searches."""

from typing import NamedTuple

import numpy as np

from gpu_psmsbr.cpu_fallback.common.jit import entry, inline, raw
from gpu_psmsbr.cpu_fallback.common.randomness import draw
from gpu_psmsbr.cpu_fallback.fleet.sums import drive_cost, drive_ticks
from gpu_psmsbr.search.common.city import NEIGHBOURS
from gpu_psmsbr.search.fleet.job import DEPOT_STATION, NEAR_STATIONS, Travel

_CANDIDATES = 256  # for the next stop, beyond the neighbours
_LISTS_CONSULTED = 3


@entry
def follow_loads(
    claims: np.ndarray, starts: np.ndarray, trucks: np.ndarray, loads: np.ndarray, takes: np.ndarray
) -> None:
    """Fill `loads`, on leaving each position with every claim handled as far as it goes, and then `takes`.

    `trucks` has a row each for the capacity, the first load, the most at the end, and a number of drop-offs. The takes
    leave out that many of the last drop-offs, and the pickups of all bikes that would then stay on board.
    """
    for truck in range(len(starts) - 1):
        load = trucks[1, truck]
        for position in range(starts[truck], starts[truck + 1]):
            load = min(max(load + claims[position], 0), trucks[0, truck])
            loads[position] = load
        load, cut = min(load, trucks[2, truck]), trucks[3, truck]
        for position in range(starts[truck + 1] - 1, starts[truck], -1):
            dropped = max(loads[position - 1] - loads[position], 0)
            arriving = min(loads[position - 1], load + max(dropped - cut, 0))
            takes[position], load, cut = load - arriving, arriving, max(cut - dropped, 0)
        takes[starts[truck]] = 0


class Errand(NamedTuple):
    """A truck at site `at` with `ticks` left, which is to get to `end` with `end_load` bikes.

    It may load `pickups` bikes in all and unload `dropoffs`, and only makes for its end load after `loading_ticks`.
    It goes to `first` if that is not negative; then to the nearest work if `thorough`, else to the most gain a tick.
    """

    at: int
    end: int
    first: int
    capacity: int
    load: int
    end_load: int
    pickups: int
    dropoffs: int
    ticks: int
    loading_ticks: int
    thorough: int


@inline
def _drive(travel: Travel, origin: int, destination: int) -> int:
    return drive_ticks(travel, origin, destination, drive_cost(travel, origin, destination))


@entry
def dispatch(travel: Travel, nearest: np.ndarray, errand: Errand, sites: np.ndarray, stops: np.ndarray) -> int:
    """Write (site, take) greedily into `stops`. Returns how many.

    `sites` has a row each for the take and the visits that are left, which are counted down, and for a bike's gain.
    """
    bare, count = raw(travel), sites.shape[1]
    at, load, pickups, dropoffs = errand.at, errand.load, errand.pickups, errand.dropoffs
    used = bare.bike_ticks * max(load - errand.end_load, 0)  # a bike on board has paid for its drop-off
    for stop in range(len(stops)):
        if used >= errand.loading_ticks:
            pickups = min(pickups, max(errand.end_load - load, 0))
        most = min(min(errand.capacity, dropoffs + errand.end_load) - load, pickups)
        least = -min(load - max(errand.end_load - pickups, 0), dropoffs)
        is_forced = stop == 0 and errand.first >= 0
        best, best_take, best_ticks, best_rate, seen = -1, 0, 0, -1.0, 0
        for index in range(1 if is_forced else NEIGHBOURS + count if most > 0 or least < 0 else 0):
            # Neighbours first, then ever further along the numbering, in which near sites lie together.
            away = (index - NEIGHBOURS + 1) >> 1
            site = (
                nearest[at * NEIGHBOURS + index]
                if index < NEIGHBOURS
                else (at + (away if index & 1 else count - away)) % count
            )
            site = errand.first if is_forced else site
            take = min(max(sites[0, site], min(least, 0)), max(most, 0))
            if take == 0 or sites[1, site] <= 0:
                continue
            ticks = _drive(bare, at, site) + bare.stop_ticks
            spare = errand.ticks - used - ticks - _drive(bare, site, errand.end)
            if take > 0:
                take = min(take, (spare - bare.stop_ticks) // max(2 * bare.bike_ticks, 1))
                spare = spare if take > 0 else -1
            rate = (1.0 if errand.thorough else abs(take) * float(sites[2, site])) / (ticks + 1)
            if spare >= 0 and rate > best_rate:
                best, best_take, best_ticks, best_rate = site, take, ticks, rate
            seen += 1
            if seen > _CANDIDATES and best >= 0:
                break
        if best < 0:
            return stop
        stops[stop, 0], stops[stop, 1] = best, best_take
        sites[0, best] -= best_take
        sites[1, best] -= 1
        at, load = best, load + best_take
        pickups, dropoffs = pickups - max(best_take, 0), dropoffs + min(best_take, 0)
        used += best_ticks + 2 * bare.bike_ticks * max(best_take, 0)
    return len(stops)


@entry
def spread_owners(
    nearest: np.ndarray, wanted: np.ndarray, queue: np.ndarray, queued: int, owner: np.ndarray, allowance: np.ndarray
) -> None:
    """Breadth first from the `queued` sites, give each site without an `owner` to the piece that gets there first.

    A piece spreads no further once it has its `allowance` of wanted sites.
    """
    done = 0
    while done < queued:
        site, done = queue[done], done + 1
        piece = owner[site]
        for index in range(NEIGHBOURS):
            other = nearest[site * NEIGHBOURS + index]
            if owner[other] < 0 and allowance[piece] > 0:
                owner[other], queue[queued], queued = piece, other, queued + 1
                allowance[piece] -= wanted[other]


@entry
def list_near(
    nearest: np.ndarray,
    wanted: np.ndarray,
    members: np.ndarray,
    first: np.ndarray,
    seed: int,
    marks: np.ndarray,
    near: np.ndarray,
) -> None:
    """For each group's `members`, the nearest wanted ones in that group. Chance fills the last, and any that are left.

    The depot is first in its own list, for the ends of routes. `marks` is two rows by site, all -1: the member that it
    is, and the last member that listed it.
    """
    for group in range(len(first) - 1):
        start, stop = first[group], first[group + 1]
        for member in range(start, stop):
            marks[0, members[member]] = member if wanted[members[member]] else -1
        for member in range(start, stop):
            site, found = members[member], int(member == start)
            marks[1, site], near[member, 0] = member, DEPOT_STATION
            for index in range(NEIGHBOURS * _LISTS_CONSULTED):
                ring = index // NEIGHBOURS
                centre = nearest[site * NEIGHBOURS + NEIGHBOURS - ring] if ring else site
                other = nearest[centre * NEIGHBOURS + index % NEIGHBOURS]
                if marks[0, other] >= start and marks[1, other] != member:
                    marks[1, other], near[member, found], found = member, marks[0, other] - start, found + 1
                    if found == NEAR_STATIONS - 1:
                        break
            for index in range(found, NEAR_STATIONS):
                chosen = (draw(seed, member * NEAR_STATIONS + index) >> 32) * (stop - start) >> 31
                near[member, index] = chosen if wanted[members[start + chosen]] else near[member, 0] * (found > 0)
