"""One chain of simulated annealing for the whole fleet, advanced by many rows at once."""

from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np

from gpu_psmsbr.cpu_fallback.backend import call_on_host, expect_kernels
from gpu_psmsbr.model.assemble import Tour, assemble_plan
from gpu_psmsbr.model.checker import check
from gpu_psmsbr.search.common.backend import Backend, Kernel, Launch, blank
from gpu_psmsbr.search.common.protocol import Start
from gpu_psmsbr.search.fleet.dealing import Deal, deal
from gpu_psmsbr.search.fleet.first_routes import first_routes
from gpu_psmsbr.search.fleet.hints import hinted_routes
from gpu_psmsbr.search.fleet.job import RANK_FIELDS, RECORD_VISITS, FleetJob, FleetRound, scratch_words
from gpu_psmsbr.search.fleet.pacing import FleetPace
from gpu_psmsbr.search.fleet.packing import Packing, Terms
from gpu_psmsbr.search.fleet.problem import Problem
from gpu_psmsbr.search.fleet.routes import NO_VISITS, FleetOutcome, as_tours, from_tours, joined, settle, site_totals
from gpu_psmsbr.search.fleet.schedule import FleetSchedule, Prices

ANNEAL = Kernel("fleet/anneal", "anneal_fleet", FleetJob, FleetRound)
CHOOSE = Kernel("fleet/ranking", "choose_fleet", FleetJob, FleetRound, light=True)

_MOST_KEPT_WORDS = 2**26
_STEPS_PER_ROUND = 4000  # where a group has many copies, the best replaces the others this often
_COPIES_FOR_ROUNDS = 4
_MOST_ROUNDS = 8
_HOPELESS_SHARE = 0.05  # of a shift


class FleetChain:
    """`state` is where the chain is, and `best` the best plan that it has passed through or been given."""

    def __init__(self, problem: Problem, backend: Backend, start: Start) -> None:
        expect_kernels(backend, ANNEAL, CHOOSE)
        self._problem, self._backend, self._start = problem, backend, start
        self._call = partial(call_on_host, backend)
        self._random = np.random.RandomState(divmod(start.seed, 2**32))  # NumPy keeps this stream in every release
        self.pace = FleetPace(start)
        self._generation = self._rounds = 0
        self.state: FleetOutcome
        self._best: FleetOutcome
        self._given: FleetOutcome | None = None
        self._pending: tuple[Packing, Any] | None = None
        self._offers: dict[int, tuple[np.ndarray, ...]] = {}
        legs, clock = (
            table._replace(matrix=backend.resident(table.matrix), points=backend.resident(table.points))
            for table in (problem.travel.legs, problem.travel.clock)
        )
        self._travel, self._curves = problem.travel._replace(legs=legs, clock=clock), backend.resident(problem.curves)
        hinted = None if start.hint is None else hinted_routes(problem, start.hint)
        is_warm = hinted is not None and any(len(sites) for sites, _ in hinted)
        self._restart(first_routes(problem, hinted, problem.duty, self._random, self._call), is_warm=is_warm)

    @property
    def best(self) -> FleetOutcome:
        return self._given if self._given is not None and self._given.score < self._best.score else self._best

    def adopt(self, tours: Sequence[Tour], *, is_valid: bool, duty: np.ndarray | None = None) -> None:
        """Go on from `tours`, warm. Valid ones may preempt where the chain cannot, so they are also kept aside."""
        problem, visits = self._problem, from_tours(self._problem, tours)
        self._given = self.best
        if is_valid:
            self._given = min(
                settle(problem, joined(problem, visits), self._call), self.best, key=lambda plan: plan.score
            )
        duty = problem.duty if duty is None else duty
        self._restart(first_routes(problem, visits, duty, self._random, self._call), is_warm=True)

    def launches(self, spent: float, run_spent: float) -> list[Launch]:
        """`spent` is the share of this cooling that is over, and `run_spent` that of the whole run."""
        problem = self._problem
        prices = self._schedule.prices(spent, self.state, self._best)
        self._prepare_state(prices)
        dealt = deal(problem, self.state, self._start.population, self._random, self._call)
        packing = Packing(problem, self.state, dealt, self._terms(prices), self._random.randint(2**31 - 1), self._call)
        job, words = self._job(dealt, packing, prices)
        rows, job = job.rows, self._backend.upload(job)
        self._pending = packing, job

        steps = self.pace.steps(self._generation, run_spent, len(self.state.takes) // packing.groups)
        params = self._schedule.round(prices, steps, is_whole=packing.groups == 1)
        rounds = (
            min(max(steps // _STEPS_PER_ROUND, 1), _MOST_ROUNDS) if rows >= _COPIES_FOR_ROUNDS * packing.groups else 1
        )
        launches = []
        for number in range(self._rounds, self._rounds + rounds):
            params = params._replace(seed=self._start.seed, number=number, steps=steps // rounds)
            launches += [Launch(ANNEAL, job, params, rows, words), Launch(CHOOSE, job, params, packing.groups)]
        self._generation, self._rounds = self._generation + 1, self._rounds + rounds
        return launches

    def gather(self) -> None:
        """Take in what the last launches found."""
        if self._pending is not None:
            (packing, job), self._pending = self._pending, None
            self.state = settle(self._problem, packing.unpacked(self._backend.read(job, "records")), self._call)
            if self.state.score <= self._best.score and self._stocks_hold(self.state):
                self._best = self.state

    def _restart(self, first: FleetOutcome, *, is_warm: bool) -> None:
        self.state = self._best = first
        self._schedule = FleetSchedule(self._problem, first, self._random, is_warm=is_warm)

    def _prepare_state(self, prices: Prices) -> None:
        problem, state = self._problem, self.state
        if prices.from_best:
            is_settled = (self._best.routes.claims == self._best.takes).all()
            state = self._best = self._best if is_settled else settle(problem, self._best.planned, self._call)
        elif (is_hopeless := state.work > (1 + _HOPELESS_SHARE) * problem.trucks.most_work + prices.recall).any():
            trucks = [
                NO_VISITS if is_hopeless[truck] and not problem.least_visits[visits[0]].any() else visits
                for truck, visits in enumerate(state.routes.by_truck())
            ]
            state = settle(problem, joined(problem, trucks), self._call)
        # Wasted claims would hide a station's real take from the other groups, and keep its bikes from them.
        handled = np.diff(state.loads, prepend=0) * state.routes.is_visit
        self.state = state._replace(routes=state.routes._replace(claims=handled))

    def _terms(self, prices: Prices) -> Terms:
        problem = self._problem
        if prices.is_served:
            return Terms(problem.served, problem.served.most_loaded, problem.served.most_unloaded, prices.deadline)
        # In a few steps only, so that they are seldom worked out afresh.
        step = problem.market.volume // 32 + 1
        level = self._schedule.worthwhile_volume(prices) // step + 1 if len(problem.market.gains) > 1 else 33
        if level not in self._offers:
            self._offers[level] = tuple(map(problem.by_site, problem.market.offers(level * step)))
        offer, demand = self._offers[level]
        return Terms(problem.actual, offer, demand, prices.deadline)

    def _job(self, dealt: Deal, packing: Packing, prices: Prices) -> tuple[FleetJob, int]:
        """And a row's scratch words."""
        problem, start = self._problem, self._start
        pieces, stations = (int(np.diff(first).max()) for first in (dealt.first_piece, packing.first_station))
        words = scratch_words(pieces, packing.width, stations, problem.travel.is_asymmetric)
        kept_words, rows = pieces * (RECORD_VISITS + 2 * packing.width), start.population
        if start.may_use_fewer_rows and start.time_limit is not None and start.generations is None:
            rows = min(rows, self._backend.resident_rows(ANNEAL, words))
        rows = max(min(rows, _MOST_KEPT_WORDS // kept_words), packing.groups)
        steepest = (problem.served if prices.is_served else problem.actual).steepest
        job = FleetJob(
            self._travel,
            may_reload=int(problem.instance.depot.reloads),
            may_preempt=int(dealt.is_whole),
            mismatch_price=int(steepest * prices.mismatch),
            curves=self._curves,
            groups=packing.groups,
            rows=rows,
            width=packing.width,
            kept_pieces=pieces,
            first_piece=dealt.first_piece,
            first_station=packing.first_station,
            stations=packing.stations,
            near=packing.near,
            pieces=packing.pieces,
            records=packing.records,
            kept=blank(rows * kept_words, np.int64),
            ranks=blank(rows * RANK_FIELDS, np.int64),
        )
        return job, words

    def _stocks_hold(self, outcome: FleetOutcome) -> bool:
        """The kernels check preemption as claimed. Where cutting down the takes has changed it, it is checked again."""
        problem, (sites, claims, _) = self._problem, outcome.routes
        if not problem.is_small:
            return True
        is_two_way = site_totals(problem, sites, abs(claims)) != abs(site_totals(problem, sites, claims))
        if (claims == outcome.takes)[is_two_way[sites]].all():
            return True
        return not check(problem.instance, assemble_plan(problem.instance, as_tours(problem, outcome)))
