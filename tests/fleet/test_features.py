"""What each feature does to a whole run, at sizes beyond the exact model."""

from dataclasses import replace

import numpy as np
import pytest

from bench.fleet_features import halfway
from gpu_psmsbr import InputError, Instance, Truck, random_instance, solve
from gpu_psmsbr.search.common.protocol import Start
from gpu_psmsbr.search.fleet.pacing import FleetPace
from tests.fleet.cities import single_visits, timed, with_curves, with_ranges


def run(instance, generations=30, **options):
    return solve(instance, backend="cpu", population=2, generations=generations, **options)


def test_curves_are_minimised_themselves_and_not_by_way_of_their_targets():
    plain = timed(120, 2, 2)
    curved = with_curves(plain)
    assert run(curved).penalty < 0.9 * run(curved, 0, hint=run(plain)).penalty


def test_a_station_on_target_gives_to_one_that_needs_bikes_more():
    matrix = 1 - np.eye(3)
    plan = run(Instance([4, 0], [4, 3], [5, 5], 5, matrix, priority=[1, 3], depot={"bikes": 0, "capacity": 0}))
    assert [(stop.station, stop.load) for stop in plan.routes[0].stops] == [("1", 3), ("2", 0)]


@pytest.mark.parametrize(("worth", "unmet"), [(49, 2), (51, 0)])
def test_a_drive_is_made_only_if_the_penalty_saved_is_worth_it(worth, unmet):
    matrix = [[0, 40, 40], [40, 0, 20], [40, 20, 0]]
    assert run(Instance([1, 0], [0, 1], [1, 1], 1, matrix, penalty_worth=worth)).unmet == unmet


def test_ranges_shorten_one_trucks_route():
    city = random_instance(90, seed=4)
    plan = run(with_ranges(city), 60)
    assert plan.unmet == 0
    assert plan.cost < 0.95 * run(city, 60).cost


def test_spare_trucks_and_a_shift_that_never_binds_cost_nothing():
    city = random_instance(150, seed=5)
    plan = run(replace(city, trucks=6, shift_seconds=1e8))
    assert plan.cost == run(city).cost
    assert [bool(route.stops) for route in plan.routes] == [True] + [False] * 5


def test_makespan_shares_a_night_that_one_truck_could_manage():
    city = timed(70, 4, 24)
    alone, shared = (run(replace(city, objective=objective), 60) for objective in ("driving", "makespan"))
    assert alone.unmet == shared.unmet == 0
    assert max(route.seconds for route in shared.routes) < 0.3 * alone.routes[0].seconds


def test_alike_trucks_that_are_used_come_first():
    used = [bool(route.stops) for route in run(timed(80, 12, 4, seed=3)).routes]
    assert used == sorted(used, reverse=True)
    assert 1 < sum(used) < 6


@pytest.mark.parametrize("reloads", [True, False])
def test_single_visits_serve_every_station(reloads):
    instance = single_visits(70, reloads=reloads)
    plan = run(instance, 60)
    assert plan.unmet == 0
    assert sorted(stop.station for stop in plan.routes[0].stops if stop.station) == sorted(instance.ids)


@pytest.mark.parametrize(("stations", "closed"), [(61, np.inf), (61, 1e9), (250, 1e9), (250, 999_999)])
def test_stations_are_served_though_their_legs_to_the_depot_are_closed(stations, closed):
    city, nodes = timed(stations, 6, 8), np.arange(stations + 1)
    matrix = city.travel_cost(nodes[:, None], nodes).astype(float)
    matrix[0, 6:] = matrix[6:, 0] = closed
    assert run(replace(city, matrix=matrix), 10).unmet == 0


def test_a_hint_skips_the_stops_that_were_made_and_keeps_the_rest():
    city = timed(400, 3, 4)
    old = run(city, 60)
    now = halfway(city, old, seed=1, most_change=0)
    assert run(now, 0, hint=old).unmet <= old.unmet + 4 < run(now, 0).unmet
    reordered = replace(now, fleet=list(reversed(now.fleet)))
    assert run(reordered, 0, hint=old).unmet <= old.unmet + 4


def test_a_hint_may_name_unknown_stations_and_more_trucks():
    plan = run(timed(30, 1, 1), 5, hint=run(timed(90, 3, 2), 5))
    assert plan.routes[0].stops


def test_required_visits_that_fit_no_shift_together_are_refused_by_the_trucks_name():
    matrix = [[0, 5, 5], [5, 0, 10], [5, 10, 0]]
    fleet = [Truck(name="North", shift_seconds=12)]
    instance = Instance([1, 1], [1, 1], [2, 2], 2, matrix, must_visit=[True, True], fleet=fleet, speed_kmh=3.6)
    with pytest.raises(InputError, match="truck 'North' could not visit station '1', station '2'"):
        run(instance)


@pytest.mark.parametrize("steps_a_run", [1e6, 2e7])
def test_a_timed_run_has_many_generations_on_a_slow_device_and_on_a_fast_one(steps_a_run):
    pace, spent, steps = FleetPace(Start(0, 2, time_limit=1)), 0.0, []
    while spent < 1:
        steps.append(pace.steps(len(steps), spent, positions=500))
        spent += 0.002 + steps[-1] / steps_a_run
    assert 60 < len(steps) < 220
    assert sum(steps) > 0.7 * steps_a_run
