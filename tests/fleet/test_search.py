"""Whole runs. `solve` itself refuses to return a plan that fails the checker."""

from dataclasses import replace

import numpy as np
import pytest

from bench.fleet_baselines.greedy import greedy_tours
from gpu_psmsbr import Instance, check, random_instance, solve, solve_many
from gpu_psmsbr.model.assemble import Tour, assemble_plan, tours_of
from gpu_psmsbr.model.instance import Depot
from tests.exact_fleet import objective_of
from tests.fleet.cities import KINDS, timed


def run(instance, generations=20, **options):
    return solve(instance, **{"backend": "cpu", "population": 2, "generations": generations} | options)


@pytest.mark.parametrize("kind", KINDS)
def test_the_search_improves_on_its_start_and_leaves_no_idle_stop(kind):
    instance = KINDS[kind]()
    plan = run(instance, 80)
    assert check(instance, plan) == []
    assert len(plan.routes) == instance.trucks
    assert objective_of(plan) < objective_of(run(instance, 1))
    for truck, (nodes, takes) in zip(instance.resolved_trucks, tours_of(instance, plan), strict=True):
        path, idle = truck.path(nodes), np.flatnonzero((takes == 0) & ~instance.required_visits[nodes])
        for_cost, for_time = (
            legs(path[idle], path[idle + 1]) + legs(path[idle + 1], path[idle + 2]) - legs(path[idle], path[idle + 2])
            for legs in (instance.travel_cost, instance.travel_seconds)
        )
        assert ((for_cost < 0) | (for_time + instance.stop_seconds < 0)).all()


def test_it_brings_more_bikes_to_target_than_a_greedy_dispatcher():
    instance = timed(250, 3, 4)
    greedy = assemble_plan(instance, greedy_tours(instance))
    assert check(instance, greedy) == []
    off_target = abs(instance.bikes - instance.target).sum()
    assert off_target - run(instance, 80).unmet > 1.05 * (off_target - greedy.unmet)


def test_work_moves_between_trucks_from_a_start_that_gives_all_to_one():
    alone = replace(timed(80, 1, None), trucks=1)
    fleet = replace(alone, trucks=4)
    initial = assemble_plan(fleet, greedy_tours(alone))
    returns = [route.seconds for route in run(fleet, 80, initial=initial).routes]
    assert max(returns) < 0.27 * initial.routes[0].seconds
    assert min(returns) > 0.9 * max(returns)


@pytest.mark.parametrize("kind", ["a shift", "no shift", "closed roads", "a stocked depot", "storage"])
def test_a_warm_start_is_never_made_worse(kind):
    instance = KINDS[kind]()
    initial = run(instance, 40)
    assert objective_of(run(instance, 1, initial=initial, seed=5)) <= objective_of(initial)


def test_a_warm_start_may_store_bikes_where_the_search_does_not():
    instance = replace(timed(70, 1, None), trucks=2)
    [(nodes, takes)] = greedy_tours(replace(instance, trucks=1))
    lender = 1 + int(np.argmax(instance.bikes * (instance.bikes == instance.target)))
    initial = assemble_plan(instance, [Tour(np.r_[lender, nodes[0], lender, nodes], np.r_[1, 0, -1, takes])])
    plan = run(instance, 5, initial=initial)
    assert objective_of(plan) < objective_of(initial)
    assert str(lender) not in {stop.station for route in plan.routes for stop in route.stops}


def test_threads_and_batching_change_nothing_but_the_seed_does():
    instances = [KINDS[kind]() for kind in ("a shift", "no shift")]
    alone = [run(instance, 10, population=5, threads=1, seed=3).routes for instance in instances]
    together = solve_many(instances, backend="cpu", generations=10, population=5, threads=3, seed=3)
    assert [plan.routes for plan in together] == alone
    assert run(instances[0], 10, population=5, seed=4).routes != alone[0]


@pytest.mark.parametrize(
    ("changes", "unmet"),
    [
        ({"shift_seconds": 1e-6}, 10),
        ({"shift_seconds": 1e12, "stop_seconds": 1e9, "bike_seconds": 1e9}, 0),
        ({"trucks": 1000}, 0),
        ({"trucks": 2, "target": [8, 0]}, 0),
        ({"trucks": 2, "matrix": np.zeros((3, 3))}, 0),
        ({"trucks": 2, "matrix": 1e12 * (1 - np.eye(3))}, 0),
        ({"shift_seconds": 1, "matrix": 1e-9 * (1 - np.eye(3))}, 0),
        ({"target": [8, 5], "depot": Depot(bikes=0, capacity=0)}, 5),
        ({"trucks": 2, "target": [8, 5], "depot": Depot(bikes=500_000_000, capacity=500_000_000)}, 0),
    ],
)
def test_extremes(changes, unmet):
    instance = Instance([8, 0], [3, 5], [10, 10], 4, [[0, 5, 7], [5, 0, 3], [7, 3, 0]])
    assert run(replace(instance, **changes), 10).unmet == unmet


def test_a_depot_with_spare_bikes_serves_a_short_shift():
    """The full station is too far off, so the bikes come from the depot."""
    matrix = [[0, 500, 10], [500, 0, 500], [10, 500, 0]]
    instance = Instance([8, 0], [3, 5], [10, 10], 4, matrix, shift_seconds=10, depot=Depot(bikes=3, capacity=3))
    [route] = run(instance).routes
    assert [(stop.station, stop.pickup, stop.dropoff) for stop in route.stops] == [(None, 3, 0), ("2", 0, 3)]


def test_a_shift_with_time_to_spare_drives_about_as_little_as_no_shift():
    city = random_instance(70, seed=5)
    assert run(replace(city, shift_seconds=1e7), 150).cost < 1.05 * solve(city, backend="cpu", population=2).cost
