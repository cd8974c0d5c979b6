"""Rows that each anneal their own order of stops, again and again. docs/fleets.md explains it."""

import numpy as np

from gpu_psmsbr.cpu_fallback.backend import expect_kernels
from gpu_psmsbr.model.assemble import Tour
from gpu_psmsbr.search.common.backend import Backend, Kernel, Launch, blank
from gpu_psmsbr.search.common.protocol import Start
from gpu_psmsbr.search.fleet.pacing import FleetPace
from gpu_psmsbr.search.fleet.problem import Problem
from gpu_psmsbr.search.single_visit.job import (
    COST_SHIFT,
    NEAR_BITS,
    NO_ROUTE,
    STEPS_PER_PRICE,
    SingleVisitJob,
    SingleVisitRound,
    scratch_words,
)
from gpu_psmsbr.search.single_visit.stops import Stops, order_of, tour_of

ANNEAL = Kernel("single_visit/anneal", "anneal_single_visits", SingleVisitJob, SingleVisitRound)

# Each kind's share of the proposals: with only required stops, with reloads, and with optional stations.
_SHARES = ((3, 2, 7, 4, 0, 0), (2, 3, 5, 4, 1, 1), (2, 1, 6, 3, 2, 2))
_HOT, _COLD = 0.6, 0.03  # in usual legs
_STEPS_PER_PAIR = 300  # of stops, in a cooling
_FEWEST_COOLING_STEPS = 100_000
_ROUNDS_PER_COOLING = 8  # at least: the temperature falls in a straight line within a round
_WARM_START = 0.5  # of a cooling
_PATIENCE, _PATIENCE_IF_RUSHED = 0.4, 0.1  # shares of the run
_RUSHED_STEPS_PER_PAIR = 25  # in a whole run: with fewer, a valid order is seldom found


class SingleVisitSearch:
    """Brief coolings, one after another, find a short route's optimum more surely than one long one does."""

    def __init__(self, problem: Problem, stops: Stops, sites: np.ndarray, backend: Backend, start: Start) -> None:
        """Every row begins with the order of `sites`."""
        expect_kernels(backend, ANNEAL)
        self._problem, self._stops, self._backend, self._seed = problem, stops, backend, start.seed
        self._pace, self._rows, self._count = FleetPace(start), start.population, len(stops.sites)
        costs = problem.roads.city.leg_costs(stops.sites[:, None], stops.sites)
        near = _near_stops(costs, stops.first_reload)
        nearest = np.take_along_axis(costs, near[:, :4], axis=1)
        self._usual_leg = max(float(np.median(nearest.mean(axis=1))), float(np.median(costs)) / 100, 1) * 2**COST_SHIFT
        self._job = backend.upload(self._first_job(costs, near, order_of(stops, sites)))
        self._cooled = _WARM_START * (start.initial is not None or start.hint is not None)
        self._spent, self._steps = 0.0, 0
        self._best_costs = np.full(1, NO_ROUTE)

    @property
    def cost(self) -> float:
        """Of the best valid route so far, or inf."""
        least = self._best_costs.min()
        return np.inf if least == NO_ROUTE else float(least / self._problem.roads.city.scale)

    def has_failed(self, spent: float) -> bool:
        """Whether the rest of the run had better go to a search that may leave stations unserved."""
        is_rushed = self._steps < spent * _RUSHED_STEPS_PER_PAIR * self._count**2
        return self.cost == np.inf and spent >= (_PATIENCE_IF_RUSHED if is_rushed else _PATIENCE)

    def launches(self, generation: int, spent: float) -> list[Launch]:
        steps = self._pace.steps(generation, spent, self._count)
        self._steps += steps
        # The last cooling is hurried, so as to end with the run.
        by_run = (spent - self._spent) / (1 - self._spent) * (1 - self._cooled)
        by_steps, self._spent = steps / max(_STEPS_PER_PAIR * self._count**2, _FEWEST_COOLING_STEPS), spent
        rounds, launches = int(_ROUNDS_PER_COOLING * by_steps) + 1, []
        for number in range(rounds):
            begins = self._cooled
            self._cooled = min(begins + max(by_steps, by_run) / rounds, 1)
            first, last = (self._usual_leg * _HOT * (_COLD / _HOT) ** share for share in (begins, self._cooled))
            params = SingleVisitRound(
                self._seed,
                generation << 20 | number,
                steps // rounds,
                temperature=int(first),
                cooling=int((first - last) / (steps // rounds // STEPS_PER_PRICE + 1)),
            )
            launches.append(Launch(ANNEAL, self._job, params, self._rows, scratch_words(self._count)))
            self._cooled %= 1
        return launches

    def gather(self) -> None:
        """Take in what the last launches found."""
        self._best_costs = self._backend.read(self._job, "best_costs")

    def tour(self) -> Tour:
        orders = self._backend.read(self._job, "best_orders").reshape(self._rows, -1)
        order = orders[self._best_costs.argmin()]
        return tour_of(self._problem, self._stops, order[1 : order[0]])

    def _first_job(self, costs: np.ndarray, near: np.ndarray, order: list[int]) -> SingleVisitJob:
        stops, rows = self._stops, self._rows
        record = np.zeros(self._count, np.int32)
        record[: len(order) + 1] = len(order) + 1, *order
        shares = _SHARES[2 if stops.first_optional < stops.first_reload else int(stops.first_reload < self._count)]
        return SingleVisitJob(
            self._count,
            stops.first_optional,
            stops.first_reload,
            self._problem.capacity,
            *stops.first_load,
            *stops.gain,
            price_shift=self._count.bit_length() + 2,  # a long route takes longer to answer a new price
            most_price=max(2 * int(costs.max()), 1) << COST_SHIFT,
            costs=costs.astype(np.int32).ravel(),
            lowest_take=stops.lowest_take.astype(np.int32),
            highest_take=stops.highest_take.astype(np.int32),
            near=near.astype(np.int16).ravel(),
            menu=np.repeat(np.arange(len(shares), dtype=np.int32), shares),
            prices=np.full(rows, int(self._usual_leg), np.int64),
            orders=np.tile(record, rows),
            best_orders=blank(rows * self._count, np.int32),
            best_costs=np.full(rows, NO_ROUTE, np.int64),
        )


def _near_stops(costs: np.ndarray, first_reload: int) -> np.ndarray:
    """For each stop the nearest others, reloads aside, over again if there are too few."""
    apart = np.minimum(costs, costs.T)[:, :first_reload]
    np.fill_diagonal(apart[:first_reload], np.iinfo(np.int64).max)
    return np.argsort(apart, axis=1, kind="stable")[:, np.arange(2**NEAR_BITS) % (first_reload - 1)]
