"""One annealing chain for the whole fleet, advanced by many rows at once."""

from functools import partial
from typing import Any

import numpy as np

from gpu_psmsbr.cpu_fallback.backend import call_on_host
from gpu_psmsbr.model.assemble import Tour, assemble_plan, tours_of
from gpu_psmsbr.model.checker import check
from gpu_psmsbr.model.instance import Instance
from gpu_psmsbr.search.common.backend import Backend, Kernel, Launch, blank
from gpu_psmsbr.search.common.protocol import Standing, Start
from gpu_psmsbr.search.fleet.dealing import Deal
from gpu_psmsbr.search.fleet.first_routes import first_routes
from gpu_psmsbr.search.fleet.job import MOST_PIECES, RANK_FIELDS, FleetJob, FleetRound, scratch_words
from gpu_psmsbr.search.fleet.problem import Problem
from gpu_psmsbr.search.fleet.routes import Outcome, as_tours, emptied, from_tours, settle
from gpu_psmsbr.search.fleet.schedule import FleetSchedule
from gpu_psmsbr.search.fleet.tidy import tidied

ANNEAL = Kernel("fleet/anneal", "anneal_fleet", FleetJob, FleetRound)
CHOOSE = Kernel("fleet/anneal", "choose_fleet", FleetJob, FleetRound, light=True)

_FAR_OFF = 2**50  # ticks
_MOST_KEPT_WORDS = 2**27


class FleetSearch:
    def __init__(self, instance: Instance, backend: Backend, start: Start) -> None:
        self._backend, self._population = backend, start.population
        self._call = partial(call_on_host, backend)
        self._problem = problem = Problem(instance, backend.pool)
        self._random = np.random.RandomState(divmod(start.seed, 2**32))  # NumPy keeps this stream in every release
        given = None if start.initial is None else from_tours(problem, tours_of(instance, start.initial))
        self._chain = self._best = first_routes(problem, given, self._random, self._call)
        # The user's plan may use storage that the chain cannot, so it stands aside until it is beaten.
        self._given = None if given is None else settle(problem, given, self._call)
        self._schedule = FleetSchedule(problem, self._chain, start.seed, self._random)
        legs, clock = (
            table._replace(matrix=backend.resident(table.matrix), points=backend.resident(table.points))
            for table in (problem.rules.legs, problem.rules.clock)
        )
        self._rules = problem.rules._replace(legs=legs, clock=clock)
        self._pending: tuple[Deal, Any] | None = None
        self.default_generations: int | None = 300
        self.closing_seconds = 1e-5 * (len(self._chain.takes) + len(instance.ids)) + 2e-4 * instance.trucks

    def launches(self, generation: int, spent: float) -> list[Launch]:
        problem = self._problem
        aim = self._schedule.aim(generation, spent, self._chain, self._best)
        if aim.from_best:
            self._chain = self._best
        if (recalled := self._chain.seconds > aim.recall).any():
            self._chain = settle(problem, emptied(problem, self._chain.routes, recalled), self._call)
        spare = np.clip((aim.deadline - self._chain.seconds) * problem.ticks_per_second, -_FAR_OFF, _FAR_OFF)
        deal = Deal(problem, self._chain, np.rint(spare).astype(np.int64), self._population, self._random, self._call)
        params = self._schedule.round(aim, generation, len(self._chain.takes) // deal.groups)

        pieces, stations = (int(np.diff(part.first).max()) for part in (deal.pieces, deal.stations))
        kept_words = MOST_PIECES + (2 * pieces << deal.pieces.width_bits)
        copies = max(min(self._population, _MOST_KEPT_WORDS // kept_words) // deal.groups, 1)
        rows = deal.groups * copies
        kept, ranks = blank(rows * kept_words, np.int32), blank(rows * RANK_FIELDS, np.int64)
        job = FleetJob(self._rules, deal.stations, deal.pieces, deal.groups, copies, kept_words, kept, ranks)
        job = self._backend.upload(job)
        self._pending = deal, job
        words = scratch_words(pieces, deal.pieces.width_bits, stations)
        return [Launch(ANNEAL, job, params, rows, words), Launch(CHOOSE, job, params, deal.groups)]

    def standing(self) -> Standing:
        if self._pending is not None:
            (deal, job), self._pending = self._pending, None
            found = (self._backend.read(job, f"pieces.{field}") for field in ("length", "station", "claim"))
            outcome = settle(self._problem, deal.gathered(*found), self._call)
            if outcome.score.cost < np.inf:
                self._chain = outcome
            if outcome.score <= self._best.score and self._stocks_hold(outcome):
                self._best = outcome
        score = self._leader().score
        return Standing(
            score.cost, int(score.unmet), finished=not self._problem.sites.need[self._problem.is_station].any()
        )

    def tours(self) -> list[Tour]:
        instance = self._problem.instance
        tours = tidied(instance, as_tours(self._problem, self._leader()))
        return tours + [Tour(np.zeros(0, np.int64), np.zeros(0, np.int64))] * (instance.trucks - len(tours))

    def _leader(self) -> Outcome:
        return self._given if self._given is not None and self._given.score < self._best.score else self._best

    def _stocks_hold(self, outcome: Outcome) -> bool:
        """The kernels check storage as claimed. Where waste has changed a quantity, it needs checking again."""
        problem, routes = self._problem, outcome.routes
        if (routes.claims * problem.sites.sign[routes.sites]).min() >= 0 or (routes.claims == outcome.takes).all():
            return True
        return not check(problem.instance, assemble_plan(problem.instance, as_tours(problem, outcome)))
