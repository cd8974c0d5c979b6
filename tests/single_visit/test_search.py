"""When the single-visit search has the run, and what comes of it."""

from contextlib import closing
from dataclasses import replace

import numpy as np
import pytest

from gpu_psmsbr import Depot, Instance, Truck, check, solve
from gpu_psmsbr.model.assemble import assemble_plan
from gpu_psmsbr.search.common.protocol import Start
from gpu_psmsbr.search.single_visit.search import SingleVisitSearch
from gpu_psmsbr.solving.backends import open_backend
from tests.exact_fleet import is_optimal, optimum
from tests.single_visit.cities import KINDS, stops_of, tiny_single


def test_it_finds_the_optimum_exactly_where_the_least_penalty_can_be_reached():
    reached = 0
    for seed in range(60):
        instance = tiny_single(seed)
        (problem, stops), best = stops_of(instance), optimum(instance)
        with closing(open_backend("cpu", 1)) as device:
            search = SingleVisitSearch(problem, stops, stops.sites[:1], device, Start(seed, 1))
            for generation in range(10):
                for launch in search.launches(generation, generation / 10):
                    device.run([launch])
            search.gather()
            if best is None or best.objective[0] > problem.least_penalty + 1e-6:
                assert search.cost == np.inf, seed
                continue
            plan = assemble_plan(instance, [search.tour()])
        assert check(instance, plan) == [] and is_optimal(plan, best), seed
        reached += 1
    assert 30 < reached < 60


@pytest.mark.parametrize(
    "change",
    [
        {"max_visits": 2},
        {"shift_seconds": 10**6},
        {"fleet": [Truck(open_end=True)]},
        {"fleet": None, "trucks": 2},
        {"depot": Depot(bikes=5, capacity=10)},
        {"penalty_worth": 100},
    ],
    ids=lambda change: next(iter(change)),
)
def test_other_problems_are_left_to_the_fleet_search(change):
    instance = KINDS["exact targets"]()
    assert stops_of(instance)[1] is not None
    assert stops_of(replace(instance, **change))[1] is None


def test_the_fleet_search_takes_over_when_no_order_serves_everything():
    """Three stations have 2 bikes to spare and two lack 3, so a truck for 3 leaves one bike behind."""
    instance = Instance([2, 2, 2, 0, 0], [0, 0, 0, 3, 3], [3] * 5, 3, 1 - np.eye(6, dtype=int), max_visits=1)
    assert stops_of(instance)[1] is not None
    assert is_optimal(solve(instance, generations=40, population=2, backend="cpu"), optimum(instance))


def test_a_run_that_is_too_short_is_given_up_sooner():
    problem, stops = stops_of(KINDS["exact targets"]())
    with closing(open_backend("cpu", 1)) as device:
        search = SingleVisitSearch(problem, stops, stops.sites[:1], device, Start(0, 1))
        assert [search.has_failed(spent) for spent in (0.05, 0.2)] == [False, True]
        search.launches(100, 0)  # counted as made, so the run is long enough, but no route comes of them
        assert [search.has_failed(spent) for spent in (0.2, 0.4)] == [False, True]


def test_a_given_plan_is_never_made_worse_and_the_history_only_falls():
    instance = KINDS["exact targets"]()
    good = solve(instance, generations=40, population=2, backend="cpu")
    again = solve(instance, generations=2, population=2, backend="cpu", initial=good)
    costs = [cost for _, cost in again.history]
    assert good.unmet == again.unmet == 0
    assert costs == sorted(costs, reverse=True) and costs[0] == good.cost
