"""Where the search starts: greedy routes, or given ones with whatever they leave added greedily."""

from collections.abc import Iterator, Sequence

import numpy as np

from gpu_psmsbr.search.fleet.dispatcher import Dispatcher
from gpu_psmsbr.search.fleet.job import LONGEST_DRIVE
from gpu_psmsbr.search.fleet.problem import Problem
from gpu_psmsbr.search.fleet.routes import NO_VISITS, Call, FleetOutcome, Visits, joined, rounded, settle, site_totals

_BALANCING_PASSES = 2


def first_routes(
    problem: Problem, given: Sequence[Visits] | None, duty: np.ndarray, random: np.random.RandomState, call: Call
) -> FleetOutcome:
    """The best of a few greedy plans. Where nothing stands in the trucks' way, it has the least penalty, as `duty` has.

    It makes every required visit. It is valid unless those, or bikes on board, are hard to fit into the shifts.
    """
    dispatcher, given = Dispatcher(problem, random, call), given or [NO_VISITS] * problem.instance.trucks
    begun = _one_way(problem, given, problem.actual.most_loaded, problem.actual.most_unloaded, call)
    dutiful = _one_way(problem, given, duty.clip(0), (-duty).clip(0), call)
    plans = [
        _with_required_visits(problem, plan, call) for plan in _greedy_plans(problem, dispatcher, begun, dutiful, duty)
    ]
    if all(plan.score.violation for plan in plans):
        bare = settle(problem, joined(problem, [NO_VISITS] * problem.instance.trucks), call)
        bare = _with_required_visits(problem, dispatcher.unload(bare), call)
        plans += [bare, dispatcher.select(bare, problem.market.volume)]
    return min(plans, key=lambda plan: plan.score)


def is_served(problem: Problem, outcome: FleetOutcome) -> bool:
    """Whether the plan is valid, and has the least penalty that any number of trucks could reach."""
    return not outcome.score.violation and rounded(outcome.penalty) <= rounded(problem.least_penalty)


def _greedy_plans(
    problem: Problem, dispatcher: Dispatcher, begun: FleetOutcome, dutiful: FleetOutcome, duty: np.ndarray
) -> Iterator[FleetOutcome]:
    instance, market = problem.instance, problem.market
    yield begun
    if instance.has_shift or instance.penalty_worth:
        yield (plan := dispatcher.select(begun, market.volume))
        moved = plan.score.handled // 2
        if 2 * moved < market.volume and len(market.gains) > 1:
            yield dispatcher.select(begun, 2 * moved)
        if 2 * moved < market.volume and instance.has_shift and problem.trucks.most_work.max() < np.inf:
            return
    yield (plan := dispatcher.serve(dutiful, duty))
    for _ in range(_BALANCING_PASSES if instance.minimises_makespan and instance.trucks > 1 else 0):
        yield (plan := dispatcher.serve(dutiful, duty, share=float(plan.work.mean())))


def _one_way(
    problem: Problem, trucks: Sequence[Visits], most_loaded: np.ndarray, most_unloaded: np.ndarray, call: Call
) -> FleetOutcome:
    """Without preemption, and within the limits: only such claims can be dealt out to groups."""
    routes = joined(problem, trucks)
    taken = site_totals(problem, routes.sites, routes.claims)
    is_depot = np.arange(len(taken)) == problem.depot
    pickups = np.where(is_depot, most_loaded, taken.clip(0, most_loaded)).tolist()
    dropoffs = np.where(is_depot, most_unloaded, (-taken).clip(0, most_unloaded)).tolist()
    for position, (site, claim) in enumerate(zip(routes.sites.tolist(), routes.claims.tolist(), strict=True)):
        left = pickups if claim > 0 else dropoffs
        bikes = min(abs(claim), left[site])
        left[site] -= bikes
        routes.claims[position] = bikes if claim > 0 else -bikes
    return settle(problem, settle(problem, routes, call).planned, call)


def _with_required_visits(problem: Problem, outcome: FleetOutcome, call: Call) -> FleetOutcome:
    """Each is inserted where it adds least overtime, and then least time. It handles nothing yet."""
    routes, work, trucks = outcome.planned, outcome.work.copy(), problem.trucks
    lacking = np.flatnonzero(problem.least_visits > site_totals(problem, routes.sites[routes.is_visit]))
    if not len(lacking):
        return outcome
    sites, claims, starts = routes

    def seconds(origins: np.ndarray | int, destinations: np.ndarray | int) -> np.ndarray:
        drives = problem.roads.seconds(problem.original[origins], problem.original[destinations])
        return np.minimum(drives, LONGEST_DRIVE / problem.ticks_per_second)

    for site in lacking.tolist():
        # Gap k lies before position k + 1.
        truck, firsts, lasts = np.repeat(np.arange(len(work)), np.diff(starts))[:-1], starts[:-1], starts[1:] - 2
        onward = seconds(site, sites[1:]) - seconds(sites[:-1], sites[1:])
        onward[lasts[trucks.has_open_end > 0]] = 0
        added = seconds(sites[:-1], site) + onward + problem.instance.stop_seconds
        spare = (trucks.most_work - work).clip(0)[truck]
        is_barred = np.zeros(len(added), bool)
        is_barred[starts[1:-1] - 1] = True
        if not problem.instance.depot.reloads:
            leaves = (sites[firsts + 1] == problem.depot) & (lasts > firsts) & (trucks.start == problem.depot)
            enters = (sites[lasts] == problem.depot) & (lasts > firsts + leaves)
            is_barred[firsts[leaves]] = is_barred[lasts[enters]] = True
        gap = np.lexsort((added, (added - spare).clip(0), is_barred))[0]
        work[truck[gap]] += added[gap]
        sites, claims = np.insert(sites, gap + 1, site), np.insert(claims, gap + 1, 0)
        starts = starts + (starts > gap)
    return settle(problem, routes._replace(sites=sites, claims=claims, starts=starts), call)
