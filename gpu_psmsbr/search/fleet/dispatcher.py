"""A greedy dispatcher, which lengthens one route after another."""

import numpy as np

from gpu_psmsbr.search.fleet.job import LONGEST_DRIVE, NOWHERE
from gpu_psmsbr.search.fleet.loops import Errand, dispatch, follow_loads
from gpu_psmsbr.search.fleet.problem import FAR_OFF, Problem
from gpu_psmsbr.search.fleet.routes import Call, FleetOutcome, joined, settle, site_totals

_TRIAL_STOPS = 20_000  # in all, spent on trying districts for the trucks
_MOST_TRIALS = 24
_LEFT, _VISITS, _GAIN = range(3)


class Dispatcher:
    def __init__(self, problem: Problem, random: np.random.RandomState, call: Call) -> None:
        self._problem, self._random, self._call = problem, random, call
        # Each stop finishes a site, or fills or empties the truck.
        loads = int(abs(problem.duty).sum() // problem.trucks.capacity.min())
        self._stops = np.empty((min(4 * (loads + len(problem.duty)), 2**22) + 8, 2), np.int64)

    def serve(self, begun: FleetOutcome, takes: np.ndarray, share: float = np.inf) -> FleetOutcome:
        """Always to the nearest work, until the sites have their `takes` and the trucks their end loads.

        All trucks but the last stop loading after `share` seconds.
        """
        return self._extend(begun, takes, self._problem.end_loads, thorough=True, share=share)

    def select(self, begun: FleetOutcome, volume: int) -> FleetOutcome:
        """Always to the most gain a second, among the lots of the best `volume` bikes."""
        problem = self._problem
        offer, demand = map(problem.by_site, problem.market.offers(volume))
        takes = np.where((offer > 0) & (demand > 0), problem.duty, offer - demand)
        return self._extend(begun, takes, np.zeros_like(problem.end_loads), thorough=False)

    def unload(self, begun: FleetOutcome) -> FleetOutcome:
        """Only the trucks that would end with too many bikes, wherever there are docks."""
        problem = self._problem
        return self._extend(
            begun, -problem.actual.most_unloaded, problem.trucks.most_end_load, thorough=False, gains=False
        )

    def _extend(
        self,
        begun: FleetOutcome,
        takes: np.ndarray,
        end_loads: np.ndarray,
        *,
        thorough: bool,
        share: float = np.inf,
        gains: bool = True,
    ) -> FleetOutcome:
        problem, trucks, routes = self._problem, self._problem.trucks, begun.planned
        taken, sign = site_totals(problem, routes.sites, routes.claims), np.sign(takes)
        left = np.where(taken * sign < 0, 0, np.maximum((takes - taken) * sign, 0) * sign)
        visits = problem.most_visits - site_totals(problem, routes.sites[routes.is_visit])
        visits[problem.depot] *= problem.instance.depot.reloads
        table = np.array([left, visits, self._gains(takes) if gains else np.ones_like(left)])
        loads = trucks.load + np.add.reduceat(routes.claims, routes.starts[:-1])
        # A truck leaves to the later ones the work that they need to come to their end loads.
        later = [
            np.cumsum(np.maximum(change, 0)[::-1])[::-1] - change.clip(0)
            for change in (end_loads - loads, loads - end_loads)
        ]
        ticks, loading_ticks = problem.ticks(trucks.most_work - begun.work), problem.ticks(share - begun.work)
        loading_ticks[-1] = FAR_OFF
        if problem.roads.has_missing_legs and not problem.instance.demands_service:
            ticks = np.minimum(ticks + LONGEST_DRIVE * begun.missing * (trucks.most_work < np.inf), LONGEST_DRIVE - 1)
        by_truck = routes.by_truck()
        for truck, (sites, claims) in enumerate(by_truck):
            left = table[_LEFT]
            if not left.any() or (len(sites) and sites[-1] == problem.depot and not problem.instance.depot.reloads):
                continue
            at = sites[-1] if len(sites) else trucks.start[truck]
            end = NOWHERE if trucks.has_open_end[truck] else trucks.end[truck]
            last_leg = 0 if end == NOWHERE else problem.roads.seconds(problem.original[at], problem.original[end])
            pickups, dropoffs = left.clip(0).sum(), -left.clip(None, 0).sum()
            if thorough:
                pickups, dropoffs = max(pickups - later[0][truck], 0), max(dropoffs - later[1][truck], 0)
            spare = ticks[truck] + (problem.ticks(last_leg) if last_leg < np.inf else 0)
            bikes = trucks.capacity[truck], loads[truck], end_loads[truck], pickups, dropoffs
            errand = Errand(*map(int, (at, end, -1, *bikes, spare, loading_ticks[truck], thorough)))
            added = self._trial(errand, table, trucks.most_end_load[truck])
            if not thorough and not len(sites):
                added = self._best_district(errand, table, trucks.most_end_load[truck], added)
            np.subtract.at(table[_LEFT], added[:, 0], added[:, 1])
            np.subtract.at(table[_VISITS], added[:, 0], 1)
            by_truck[truck] = np.concatenate([sites, added[:, 0]]), np.concatenate([claims, added[:, 1]])
        return settle(problem, joined(problem, by_truck), self._call)

    def _gains(self, takes: np.ndarray) -> np.ndarray:
        """By site, for each bike of one truckload. A bike that gains nothing here may still gain at its other end."""
        problem, instance = self._problem, self._problem.instance
        nodes, stocks = np.arange(len(instance.ids) + 1), instance.stocks.bikes
        bikes = takes[problem.roads.city.renumbered[nodes]].clip(-problem.capacity, problem.capacity)
        gains = (instance.curves.at(nodes, stocks) - instance.curves.at(nodes, stocks - bikes)) / abs(bikes).clip(1)
        return (
            problem.by_site(np.rint(gains.clip(0) * problem.penalty_scale).astype(np.int64))
            + problem.usual_units // 4
            + 1
        )

    def _best_district(self, errand: Errand, table: np.ndarray, most_end_load: int, best: np.ndarray) -> np.ndarray:
        """The richest work may lie far from the start, where no chain of small moves leads."""

        def gain(stops: np.ndarray) -> float:
            return float((abs(stops[:, 1]) * table[_GAIN, stops[:, 0]]).sum())

        trials = min(_MOST_TRIALS, _TRIAL_STOPS // (self._problem.instance.trucks * max(len(best), 20)))
        if trials and table[_LEFT].max() > 0:
            odds = np.cumsum(table[_LEFT].clip(0, errand.capacity))
            for first in np.searchsorted(odds, self._random.randint(odds[-1], size=trials, dtype=np.int64), "right"):
                best = max(best, self._trial(errand._replace(first=int(first)), table, most_end_load), key=gain)
        return best

    def _trial(self, errand: Errand, table: np.ndarray, most_end_load: int) -> np.ndarray:
        """The (site, take) of each stop, without the pickups that find no drop-off in time."""
        count = self._call(dispatch, self._problem.travel, self._problem.nearest, errand, table.copy(), self._stops)
        stops, (claims, loads, takes) = self._stops[:count].copy(), np.zeros((3, count + 2), np.int64)
        claims[1:-1] = stops[:, 1]
        truck = np.array([[errand.capacity], [errand.load], [most_end_load], [0]], np.int64)
        self._call(follow_loads, claims, np.array([0, count + 2], np.int64), truck, loads, takes)
        stops[:, 1] = takes[1:-1]
        return stops[stops[:, 1] != 0]
