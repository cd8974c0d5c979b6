"""Where the search starts: greedy routes, or a user's plan with whatever it leaves added greedily."""

import numpy as np

from gpu_psmsbr.search.fleet.loops import Errand, dispatch, follow_loads
from gpu_psmsbr.search.fleet.problem import Problem
from gpu_psmsbr.search.fleet.routes import Call, FleetRoutes, Outcome, claimed, joined, settle

_NO_LIMIT = 2**60
_TRIAL_STOPS = 20_000  # in all, spent on trying districts for the trucks
_MOST_TRIALS = 24
_BALANCING_PASSES = 2


def first_routes(problem: Problem, given: FleetRoutes | None, random: np.random.RandomState, call: Call) -> Outcome:
    """Always a valid plan. Without a shift it leaves only the unavoidable bikes off target."""
    nothing = np.zeros(0, np.int32)
    begun = joined(problem, [(nothing, nothing)] * problem.trucks) if given is None else _one_way(problem, given, call)
    dispatcher = _Dispatcher(problem, settle(problem, begun, call), random, call)
    if problem.rules.has_shift:
        outcomes = [dispatcher.extend(thorough=False)]
        if 2 * outcomes[0].score.unmet < abs(problem.duty).sum():
            outcomes.append(dispatcher.extend(thorough=True))
        return min([*outcomes, dispatcher.begun], key=lambda outcome: outcome.score)
    outcomes = [dispatcher.extend(thorough=True)]
    for _ in range(_BALANCING_PASSES if problem.trucks > 1 else 0):
        share = int(min(outcomes[-1].seconds.mean() * problem.ticks_per_second, _NO_LIMIT))
        outcomes.append(dispatcher.extend(thorough=True, share=share))
    return min(outcomes, key=lambda outcome: outcome.score)


def _one_way(problem: Problem, routes: FleetRoutes, call: Call) -> FleetRoutes:
    """Without storage, and with no site taken past its target: only such claims can be dealt out to groups."""
    left, sign = abs(problem.sites.need).tolist(), problem.sites.sign.tolist()
    if not problem.rules.has_shift:
        left = abs(problem.duty).tolist()
    claims = []
    for site, claim in zip(routes.sites.tolist(), routes.claims.tolist(), strict=True):
        bikes = min(max(claim * sign[site], 0), left[site])
        left[site] -= bikes
        claims.append(bikes * sign[site])
    whole = routes._replace(claims=np.array(claims, np.int32))
    stops = zip(whole.by_truck(whole.sites), whole.by_truck(whole.claims), strict=True)
    routes = joined(problem, list(stops)[: problem.trucks])
    return routes._replace(claims=settle(problem, routes, call).takes.astype(np.int32))


class _Dispatcher:
    def __init__(self, problem: Problem, begun: Outcome, random: np.random.RandomState, call: Call) -> None:
        self.begun = begun
        self._problem, self._random, self._call = problem, random, call
        # Each stop finishes a site, or fills or empties the truck.
        self._stops = np.empty((4 * problem.stops + 2 * problem.trucks + 8, 2), np.int32)

    def extend(self, *, thorough: bool, share: int = _NO_LIMIT) -> Outcome:
        """One truck after another. All but the last stop loading after `share` ticks."""
        problem, routes = self._problem, self.begun.routes
        sign = problem.sites.sign
        left = np.maximum((problem.duty - claimed(problem, routes.sites, routes.claims)) * sign, 0) * sign
        trucks = list(zip(routes.by_truck(routes.sites), routes.by_truck(routes.claims), strict=True))
        for truck, (sites, claims) in enumerate(trucks):
            used = int(min(self.begun.seconds[truck] * problem.ticks_per_second, _NO_LIMIT))
            errand = Errand(
                int(sites[-1]) if len(sites) else problem.depot,
                problem.depot,
                -1,
                problem.shift_ticks - used if problem.rules.has_shift else _NO_LIMIT,
                share - used if truck < len(trucks) - 1 else _NO_LIMIT,
                int(-left[left < 0].sum()),
                int(thorough),
            )
            added = self._trial(errand, left)
            if not thorough and not len(sites):
                added = self._best_district(errand, left, added)
            np.subtract.at(left, added[:, 0], added[:, 1])
            trucks[truck] = np.r_[sites, added[:, 0]], np.r_[claims, added[:, 1]]
        return settle(problem, joined(problem, trucks), self._call)

    def _best_district(self, errand: Errand, left: np.ndarray, best: np.ndarray) -> np.ndarray:
        """The richest work may lie far from the depot, where no chain of small moves leads."""
        trials = min(_MOST_TRIALS, _TRIAL_STOPS // (self._problem.trucks * max(len(best), 20)))
        if trials and left.max() > 0:
            odds = np.cumsum(np.clip(left, 0, self._problem.rules.capacity), dtype=np.int64)
            for first in np.searchsorted(odds, self._random.randint(odds[-1], size=trials, dtype=np.int64), "right"):
                best = max(best, self._trial(errand._replace(first=int(first)), left), key=_bikes_moved)
        return best

    def _trial(self, errand: Errand, left: np.ndarray) -> np.ndarray:
        """The (site, take) of each stop, without the pickups that find no drop-off in time."""
        problem = self._problem
        count = self._call(dispatch, problem.rules, problem.sites, errand, left.copy(), self._stops)
        stops, loads = self._stops[:count].copy(), np.empty((2, count + 2), np.int32)
        claims, starts = np.pad(stops[:, 1], 1), np.array([0, count + 2], np.int64)
        self._call(follow_loads, claims, starts, np.zeros(1, np.int64), problem.rules.capacity, loads)
        stops[:, 1] = np.diff(loads[1])[:-1]
        return stops[stops[:, 1] != 0]


def _bikes_moved(stops: np.ndarray) -> int:
    return int(abs(stops[:, 1]).sum())
