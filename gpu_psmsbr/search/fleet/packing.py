"""From a deal to the kernels' tables, and from their records back to routes.

Groups are searched at once, so each gets limits that hold whatever the others do: only a site's owner may add to its
claims, and the depot's spare bikes and each truck's spare time are shared out.
"""

from typing import NamedTuple

import numpy as np

from gpu_psmsbr.search.fleet import job
from gpu_psmsbr.search.fleet.dealing import Deal
from gpu_psmsbr.search.fleet.loops import list_near
from gpu_psmsbr.search.fleet.problem import MANY_VISITS, Problem, Valuation
from gpu_psmsbr.search.fleet.routes import Call, FleetOutcome, FleetRoutes, site_totals

_LEAST_HEADROOM = 8  # positions by which the longest piece can grow in one generation, beside a quarter of it


class Terms(NamedTuple):
    """What a generation works to. `offer` and `demand` are by site; work after `deadline` seconds is overtime."""

    valuation: Valuation
    offer: np.ndarray
    demand: np.ndarray
    deadline: float


class Packing:
    """The arrays of a `FleetJob`, under their names there."""

    def __init__(self, problem: Problem, chain: FleetOutcome, deal: Deal, terms: Terms, seed: int, call: Call) -> None:
        self._problem, self._routes, self._deal, self._terms = problem, chain.routes, deal, terms
        pieces, starts = deal.pieces, chain.routes.starts
        self.groups = len(deal.first_piece) - 1
        self._group = np.repeat(np.arange(self.groups), np.diff(deal.first_piece))
        self._begins, self._ends = pieces.first == starts[pieces.truck], pieces.last == starts[pieces.truck + 1] - 1
        length = pieces.last - pieces.first + 1
        self.width = int(length.max() * 5 // 4 + _LEAST_HEADROOM)

        piece, index = np.nonzero(np.arange(self.width) < length[:, None])
        position = pieces.first[piece] + index
        member = self._list_members(self._group[piece], chain.routes.sites[position])
        is_inner = (index > 0) & (index < length[piece] - 1)
        claims = chain.routes.claims[position] * is_inner
        self.stations = self._station_table(member[is_inner], claims[is_inner]).ravel()
        near = np.empty((len(self._members), job.NEAR_STATIONS), np.int16)
        marks = np.full((2, len(problem.original)), -1, np.int64)
        call(list_near, problem.nearest, problem.wanted, self._members, self.first_station, seed, marks, near)
        self.near = near.ravel()

        table, overtime = self._piece_table(chain)
        records = np.zeros((len(length), job.RECORD_VISITS + 2 * self.width), np.int64)
        records[:, job.RECORD_LENGTH], records[:, job.RECORD_OVERTIME] = length, overtime
        records[piece, job.RECORD_VISITS + 2 * index] = member - self.first_station[self._group[piece]]
        records[piece, job.RECORD_VISITS + 2 * index + 1] = claims
        records[:, job.RECORD_VISITS + 1] = chain.loads[pieces.first]
        self.pieces, self.records = table.ravel(), records.ravel()

    def unpacked(self, records: np.ndarray) -> FleetRoutes:
        """The routes with each piece's inner visits as in `records`. Its ends, and trucks not dealt, are as before."""
        routes, pieces = self._routes, self._deal.pieces
        records = records.reshape(len(pieces.first), -1)
        piece, index = np.nonzero(np.arange(self.width) < records[:, job.RECORD_LENGTH, None] - 2)
        column = job.RECORD_VISITS + 2 * (index + 1)
        sites = self._members[records[piece, column] + self.first_station[self._group[piece]]]
        is_fixed = ~routes.is_visit
        is_fixed[pieces.first] = True
        fixed = np.flatnonzero(is_fixed)
        after = np.concatenate([fixed, pieces.first[piece]])
        order = np.argsort(after, kind="stable")
        return FleetRoutes(
            np.concatenate([routes.sites[fixed], sites])[order],
            np.concatenate([routes.claims[fixed], records[piece, column + 1]])[order],
            np.searchsorted(after[order], routes.starts),
        )

    def _list_members(self, groups: np.ndarray, sites: np.ndarray) -> np.ndarray:
        """A group's stations are the depot, then the sites that it visits or owns. Returns each visit's member."""
        problem, owner = self._problem, self._deal.owner
        stride = len(owner) + 1
        owned = np.flatnonzero((owner >= 0) & problem.wanted)
        sites = np.concatenate([sites, owned])
        keys = np.concatenate([groups, owner[owned]]) * stride + np.where(sites == problem.depot, 0, sites + 1)
        depots = np.arange(self.groups + 1) * stride
        members = np.sort(np.concatenate([keys, depots[:-1]]))
        members = members[np.diff(members, prepend=-1) > 0]
        self.first_station = np.searchsorted(members, depots).astype(np.int32)
        self._member_group, self._members = np.divmod(members, stride)
        self._members -= 1
        self._members[self.first_station[:-1]] = problem.depot
        return np.searchsorted(members, keys[: len(groups)])

    def _station_table(self, member: np.ndarray, claims: np.ndarray) -> np.ndarray:
        """`member` and `claims` are of the visits that the groups may change."""
        problem, routes, values, sites = self._problem, self._routes, self._terms.valuation, self._members
        is_owner, depots = self._deal.owner[sites] == self._member_group, self.first_station[:-1]
        weights = np.maximum(claims, 0), np.maximum(-claims, 0), None
        loaded, unloaded, visits = (np.bincount(member, weight, len(sites)).astype(np.int64) for weight in weights)
        all_loaded = site_totals(problem, routes.sites, np.maximum(routes.claims, 0))[sites]
        all_unloaded = site_totals(problem, routes.sites, np.maximum(-routes.claims, 0))[sites]
        other_visits = site_totals(problem, routes.sites[routes.is_visit])[sites] - visits
        others_take = all_loaded - loaded - all_unloaded + unloaded

        table = np.empty((job.STATION_FIELDS, len(sites)), np.int32)
        for most, likely, limit, offer, own, total, is_opposed in zip(
            (job.MOST_LOADED, job.MOST_UNLOADED),
            (job.OFFER, job.DEMAND),
            (values.most_loaded, values.most_unloaded),
            (self._terms.offer, self._terms.demand),
            (loaded, unloaded),
            (all_loaded, all_unloaded),
            (all_unloaded > unloaded, all_loaded > loaded),
            strict=True,
        ):
            spare = limit[sites] - total
            share, rest = divmod(int(spare[job.DEPOT_STATION]), self.groups)
            spare *= is_owner & ~is_opposed
            spare[depots] = share + rest * (is_owner[depots] | (self.groups == 1))
            table[most] = limit[sites] if self._deal.is_whole else own + spare
            table[likely] = np.minimum(table[most], offer[sites] - (total - own))
        lowest, highest = values.lowest_take[sites] - others_take, values.highest_take[sites] - others_take
        if values is problem.served and self.groups > 1:
            # Two groups must not both use up the slack of one range.
            is_bound = ~is_owner & ((values.lowest_take > 0) | (values.highest_take < 0))[sites]
            lowest, highest = (np.where(is_bound, loaded - unloaded, take) for take in (lowest, highest))
        table[job.NODE], table[job.PRIORITY] = sites, values.priority[sites]
        has_curve = values.curve[sites] >= 0
        table[job.CURVE] = np.where(has_curve, values.curve[sites] - others_take, -1)
        table[job.LOWEST_TAKE] = np.where(has_curve, -table[job.MOST_UNLOADED], lowest)
        table[job.HIGHEST_TAKE] = np.where(has_curve, table[job.MOST_LOADED], highest)
        table[job.LEAST_VISITS] = np.minimum(problem.least_visits[sites] * is_owner, visits)
        most_visits = problem.most_visits[sites]
        table[job.MOST_VISITS] = np.where(is_owner | (most_visits == MANY_VISITS), most_visits - other_visits, visits)
        table[job.BIKES], table[job.DOCKS] = problem.bikes[sites], problem.docks[sites]
        return table.T

    def _piece_table(self, chain: FleetOutcome) -> tuple[np.ndarray, np.ndarray]:
        """And the overtime of each piece's truck, at its lead."""
        problem, trucks, pieces, values = self._problem, self._problem.trucks, self._deal.pieces, self._terms.valuation
        truck, arriving = pieces.truck, chain.loads[pieces.last - 1]
        _, lead, same, count = np.unique(self._group * len(trucks.load) + truck, True, True, True)
        table = np.zeros((job.PIECE_FIELDS, len(truck)), np.int64)
        table[job.LEAD] = lead[same] - self._deal.first_piece[self._group]
        table[job.TRUCK_CAPACITY] = trucks.capacity[truck]
        table[job.LEAST_END_LOAD] = np.where(self._ends, values.least_end_load[truck], arriving)
        table[job.MOST_END_LOAD] = np.where(self._ends, values.most_end_load[truck], arriving)
        table[job.HAS_OPEN_END] = self._ends * trucks.has_open_end[truck]
        table[job.LEAVES_DEPOT] = self._begins & (trucks.start[truck] == problem.depot)
        table[job.ENTERS_DEPOT] = self._ends & (trucks.end[truck] == problem.depot) & ~trucks.has_open_end[truck]

        times = (
            chain.work,
            trucks.work_by(self._terms.deadline),
            trucks.most_work,
            trucks.break_after,
            trucks.break_seconds,
        )
        ticks = problem.ticks(np.array(times))
        if problem.roads.has_missing_legs:  # even with no shift, a missing leg is to count as overtime
            ticks[1:3] = np.minimum(ticks[1:3], ticks[0] + job.LONGEST_DRIVE // 2 - chain.missing * job.LONGEST_DRIVE)
        ticks = ticks[:, truck[lead]]
        work = ticks[0]
        table[job.SOFT_LIMIT : job.HARD_LIMIT + 1, lead] = (
            work + (ticks[1:3] - work) // np.bincount(truck)[truck[lead]] * count
        )
        table[job.BREAK_AFTER : job.BREAK_TICKS + 1, lead] = ticks[3:]
        overtime = np.zeros(len(truck), np.int64)
        overtime[lead] = work - table[job.SOFT_LIMIT, lead]
        return table.T, overtime
