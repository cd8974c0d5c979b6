"""Each generation cuts the routes into pieces, and deals neighbouring pieces to groups that share nothing."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from gpu_psmsbr.search.common.city import NEIGHBOURS
from gpu_psmsbr.search.fleet.job import MOST_PIECES, NEAR_STATIONS, GroupStations, Pieces
from gpu_psmsbr.search.fleet.loops import list_near, spread_owners
from gpu_psmsbr.search.fleet.problem import Problem
from gpu_psmsbr.search.fleet.routes import Call, FleetRoutes, Outcome, claimed

# One is drawn each generation. Short pieces give more rows work; long ones let visits move far along a route.
_LONGEST_PIECES = (104, 1000, 1000)
_HEADROOM = 20  # positions by which the longest piece can grow in one generation
_CONTACTS = 12  # looks for a neighbouring piece
_STRAYS = 64  # sites beyond the reach of every piece, dealt by chance


class PieceBounds(NamedTuple):
    """Each piece's first and last position and its truck. A truck's next piece starts at that last position."""

    first: np.ndarray
    last: np.ndarray
    truck: np.ndarray


class Deal:
    """`stations` and `pieces` are for the kernels. `spare_ticks` is by truck, and negative for overtime."""

    def __init__(
        self,
        problem: Problem,
        chain: Outcome,
        spare_ticks: np.ndarray,
        rows: int,
        random: np.random.RandomState,
        call: Call,
    ) -> None:
        self._problem, self._routes, self._random = problem, chain.routes, random
        cuts = self._cut()
        owner = self._owners(cuts, call)
        groups = self._grouped(cuts, owner, rows)
        self.groups = len(groups)
        order = np.concatenate(groups)
        self._cuts = cuts = PieceBounds(*(column[order] for column in cuts))
        first_piece = np.cumsum([0, *map(len, groups)], dtype=np.int32)
        self._group = np.repeat(np.arange(len(groups)), np.diff(first_piece))
        group_of_owner = np.append(self._group[np.argsort(order)], -1)[owner]

        length = cuts.last - cuts.first + 1
        width_bits = int(length.max() + _HEADROOM - 1).bit_length()
        positions = np.minimum(cuts.first[:, None] + np.arange(1 << width_bits), cuts.last[:, None])
        self.stations, station = self._list_stations(self._routes.sites[positions], group_of_owner, call)
        claim = self._routes.claims[positions]
        claim[:, 0] = chain.loads[cuts.first]
        claim[np.arange(len(order)), length - 1] = np.where(self._ends_route(), 0, chain.loads[cuts.last - 1])

        # A truck's spare time is shared among its groups by their pieces.
        _, lead, same, count = np.unique(self._group * problem.trucks + cuts.truck, True, True, True)
        overtime = np.zeros(len(order), np.int64)
        overtime[lead] = -(spare_ticks[cuts.truck[lead]] // np.bincount(cuts.truck)[cuts.truck[lead]] * count)
        leads = (lead[same] - first_piece[self._group]).astype(np.int32)
        self.pieces = Pieces(
            width_bits, first_piece, leads, overtime, length.astype(np.int32), station.ravel(), claim.ravel()
        )

    def gathered(self, length: np.ndarray, station: np.ndarray, claim: np.ndarray) -> FleetRoutes:
        """The routes with each piece as the kernels left it."""
        cuts, station, claim = self._cuts, station.reshape(len(length), -1), claim.reshape(len(length), -1)
        ends = self._ends_route()
        claim[:, 0] = self._routes.claims[cuts.first]
        length = length - 1 + ends
        order = np.argsort(cuts.first)
        used = np.arange(station.shape[1]) < length[order, None]
        sites = self._members[(station + self.stations.first[self._group, None])[order][used]]
        starts = np.r_[0, np.cumsum(length[order])[ends[order]]]
        return FleetRoutes(sites, claim[order][used], starts.astype(np.int64))

    def _ends_route(self) -> np.ndarray:
        return self._cuts.last == self._routes.starts[self._cuts.truck + 1] - 1

    def _cut(self) -> PieceBounds:
        pieces = []
        longest = int(self._random.choice(_LONGEST_PIECES))
        starts = self._routes.starts.tolist()
        for truck, (first, stop) in enumerate(pairwise(starts)):
            bounds = [first, stop - 1]
            if stop - first > longest and not self._problem.is_small:
                step = self._random.randint(longest // 2, longest)
                bounds[1:1] = range(first + self._random.randint(2, step), stop - 2, step)
            pieces += [(start, end, truck) for start, end in pairwise(bounds)]
        return PieceBounds(*np.array(pieces, np.int64).T)

    def _owners(self, cuts: PieceBounds, call: Call) -> np.ndarray:
        """By site, the piece that may take its unclaimed bikes: one that visits it, or else a near one; or -1."""
        problem, sites = self._problem, self._routes.sites
        positions = self._random.permutation(len(sites))
        visited, first_seen = np.unique(sites[positions], return_index=True)
        owner = np.full(len(problem.original), -1, np.int32)
        owner[visited] = np.searchsorted(cuts.first, positions[first_seen], "right") - 1
        owner[problem.depot_docks] = owner[problem.depot]
        queue = np.empty(len(owner), np.int32)
        queue[: len(visited)] = visited[np.argsort(first_seen)]
        call(spread_owners, problem.sites, queue, len(visited), owner, np.zeros(len(cuts.first), np.int32))
        strays = self._random.permutation(np.flatnonzero((owner < 0) & (problem.sites.wanted > 0)))[:_STRAYS]
        owner[strays] = self._random.randint(len(cuts.first), size=len(strays))
        return owner

    def _grouped(self, cuts: PieceBounds, owner: np.ndarray, rows: int) -> list[list[int]]:
        """As many groups as there are rows to search them, but of at least two to four pieces."""
        random, sites, count = self._random, self._problem.sites, len(cuts.first)
        fewest = -(-count // MOST_PIECES)
        groups = max(fewest + fewest % 2 * (fewest > 1), min(rows, count // random.randint(2, 5)), 1)
        if groups == 1 or self._problem.is_small:
            return [list(range(count))]
        positions = random.randint(cuts.first[:, None], cuts.last[:, None] + 1, (count, _CONTACTS))
        near = sites.node[self._routes.sites[positions]]
        for _ in range(2):
            near = sites.nearest[near * NEIGHBOURS + random.randint(NEIGHBOURS, size=near.shape)]
        contacts = owner[near].tolist()
        waiting = dict.fromkeys(random.permutation(count).tolist())
        dealt: list[list[int]] = []
        for remaining in range(groups, 0, -1):
            size = len(waiting) // remaining
            group: list[int] = []
            candidates: list[int] = []
            while len(group) < size:
                piece = candidates.pop(0) if candidates else next(iter(waiting))
                if piece in waiting:
                    del waiting[piece]
                    group.append(piece)
                    candidates += contacts[piece]
            dealt.append(group)
        return dealt

    def _list_stations(
        self, visited: np.ndarray, group_of_owner: np.ndarray, call: Call
    ) -> tuple[GroupStations, np.ndarray]:
        """A group's stations are the depot's two, then the sites it visits or owns. Also `visited` as stations."""
        problem, sites = self._problem, self._problem.sites
        rank = np.arange(len(problem.original)) + 2
        rank[[problem.depot, problem.depot_docks]] = 0, 1
        stride = len(rank) + 2
        owned = np.flatnonzero((group_of_owner >= 0) & (sites.wanted > 0))
        starts, visits = np.arange(self.groups + 1) * stride, self._group[:, None] * stride + rank[visited]
        keys = np.sort(
            np.r_[starts[:-1], starts[:-1] + 1, group_of_owner[owned] * stride + rank[owned], visits.ravel()]
        )
        keys = keys[np.diff(keys, prepend=-1) > 0]
        first = np.searchsorted(keys, starts).astype(np.int32)
        members = np.r_[problem.depot, problem.depot_docks, np.arange(len(rank))].astype(np.int32)[keys % stride]
        self._members = members

        left = sites.need - claimed(problem, self._routes.sites, self._routes.claims)
        unclaimed = np.where(group_of_owner[members] == keys // stride, left[members], 0)
        near = np.empty((len(members), NEAR_STATIONS), np.int32)
        marks = np.full((2, len(rank)), -1, np.int32)
        call(list_near, sites, members, first, int(self._random.randint(2**31 - 1)), marks, near)
        unclaimed, bikes, docks = np.array([unclaimed, problem.bikes[members], problem.docks[members]], np.int32)
        stations = GroupStations(first, sites.node[members], sites.sign[members], unclaimed, bikes, docks, near.ravel())
        return stations, (np.searchsorted(keys, visits) - first[self._group, None]).astype(np.int32)
