"""The general search, for any instance. docs/fleets.md explains it."""

import math

import numpy as np

from gpu_psmsbr.model.assemble import Tour, tours_of
from gpu_psmsbr.model.instance import Instance
from gpu_psmsbr.model.validation import node_label
from gpu_psmsbr.search.common.backend import Backend, Launch
from gpu_psmsbr.search.common.protocol import Search, Standing, Start
from gpu_psmsbr.search.fleet.chain import FleetChain
from gpu_psmsbr.search.fleet.first_routes import is_served
from gpu_psmsbr.search.fleet.problem import Problem
from gpu_psmsbr.search.fleet.relay import giant_tour, one_truck_instance, relay_shares, shared_out
from gpu_psmsbr.search.fleet.routes import FleetOutcome, as_tours
from gpu_psmsbr.search.fleet.tidy import closing_seconds, tidied
from gpu_psmsbr.search.one_truck.search import OneTruckSearch
from gpu_psmsbr.search.single_visit.search import SingleVisitSearch
from gpu_psmsbr.search.single_visit.stops import single_visit_stops
from gpu_psmsbr.support.errors import InputError

_DEFAULT_GENERATIONS = 300


class FleetSearch:
    """The chain has the run, but for the share, if any, in which a search for one truck has the plan."""

    def __init__(self, instance: Instance, backend: Backend, start: Start) -> None:
        self._backend, self._start = backend, start
        self._problem = problem = Problem(instance, backend.pool)
        self._chain = FleetChain(problem, backend, start)
        if start.initial is not None:
            self._chain.adopt(tours_of(instance, start.initial), is_valid=True)
        self._shares = relay_shares(problem, self._chain.best)
        self._relay: Search | None = None
        self._relay_began = 0
        self._single: SingleVisitSearch | None = None
        if stops := single_visit_stops(problem):
            self._single = SingleVisitSearch(problem, stops, self._chain.best.routes.sites, backend, start)
        self._cooling = (0.0, self._shares.begins if self._shares else 1.0)
        self.default_generations: int | None = _DEFAULT_GENERATIONS
        self.closing_seconds = closing_seconds(problem, self._chain.best)
        if self._shares is not None and self._shares.ends == 1:
            self._relay = self._hand_over(0)
            self.default_generations = self._relay.default_generations
            self.closing_seconds += self._relay.closing_seconds

    def launches(self, generation: int, spent: float) -> list[Launch]:
        if self._single is not None:
            if not self._single.has_failed(spent):
                return self._single.launches(generation, spent)
            self._single, self._cooling = None, (spent, 1.0)
        if (shares := self._shares) is not None and spent >= shares.begins:
            if spent < shares.ends or shares.ends == 1:
                self._relay = self._relay or self._hand_over(generation)
                within = (spent - shares.begins) / (shares.ends - shares.begins)
                return self._relay.launches(generation - self._relay_began, within)
            self._take_back()
            self._cooling = (spent, 1.0)
        begins, ends = self._cooling
        return self._chain.launches((spent - begins) / (ends - begins), spent)

    def standing(self) -> Standing:
        self._chain.gather()
        problem, instance, best = self._problem, self._problem.instance, self._chain.best
        cost = best.score.cost
        if self._single is not None:
            self._single.gather()
            if self._single.cost < (cost if is_served(problem, best) else math.inf):
                stocks = (problem.bikes - problem.duty)[problem.roads.city.renumbered]
                return Standing(self._single.cost, _unmet(instance, stocks), penalty=problem.least_penalty)
        if self._relay is not None:
            relayed = self._relay.standing().cost
            cost = min(cost, relayed) if self._shares is not None and self._shares.ends == 1 else cost
        unmet = _unmet(instance, best.stocks)
        is_idle = not (problem.market.volume or best.score.violation or best.score.cost or best.makespan)
        return Standing(cost, unmet, is_idle, best.penalty, best.makespan if instance.minimises_makespan else 0)

    def tours(self) -> list[Tour]:
        self._take_back()
        best = self._chain.best
        if best.score.violation:
            raise InputError(_failure(self._problem, best))
        return tidied(self._problem, as_tours(self._problem, best))

    def _hand_over(self, generation: int) -> Search:
        assert self._shares is not None
        start, best, share = self._start, self._chain.best, self._shares.ends - self._shares.begins
        single = one_truck_instance(self._problem, best.stocks, may_preempt=not self._shares.splits)
        generations = start.generations
        if generations is None and start.time_limit is None and share < 1:
            generations = _DEFAULT_GENERATIONS
        has_start = start.initial is not None or start.hint is not None
        start = start._replace(
            initial=None,
            hint=giant_tour(self._problem, best, single) if has_start else None,
            time_limit=start.time_limit and share * start.time_limit,
            generations=generations and math.ceil(share * generations),
        )
        self._relay_began = generation
        self._chain.pace.pause()
        return OneTruckSearch(single, self._backend, start)

    def _take_back(self) -> None:
        if self._single is not None and self._single.cost < math.inf:
            self._chain.adopt([self._single.tour()], is_valid=True)
        if self._relay is not None:
            problem = self._problem
            tours, is_whole = shared_out(problem, self._relay.tours()[0])
            duty = problem.by_site(problem.instance.stocks.bikes - self._chain.best.stocks)
            visited = np.concatenate([tour.nodes for tour in tours])
            is_valid = is_whole and np.isin(np.flatnonzero(problem.instance.required_visits), visited).all()
            self._chain.adopt(tours, is_valid=bool(is_valid), duty=duty)
        self._relay = self._shares = self._single = None


def _unmet(instance: Instance, stocks: np.ndarray) -> int:
    return int(abs(instance.on_target.surplus(stocks)[1:]).sum())


def _failure(problem: Problem, best: FleetOutcome) -> str:
    """Of the first truck that breaks a rule in the best plan found."""
    instance = problem.instance
    truck = int(np.flatnonzero(best.stranded + best.overtime + best.missing)[0])
    sites = best.routes.by_truck()[truck][0]
    required = [
        node_label(node, instance.ids) for node in np.unique(problem.original[sites[problem.least_visits[sites] > 0]])
    ]
    tasks = []
    if required:
        tasks.append("visit " + ", ".join(required[:5]) + f" and {len(required) - 5} more" * (len(required) > 5))
    if problem.trucks.load[truck] > problem.trucks.most_end_load[truck]:
        tasks.append(f"unload its {problem.trucks.load[truck]} bikes")
    limit = "within its shift" if problem.trucks.most_work[truck] < np.inf else "by the legs and visits that it has"
    task = " and ".join([*tasks, "reach its end"])
    return f"no valid plan was found: {instance.resolved_trucks[truck].label} could not {task} {limit}"
