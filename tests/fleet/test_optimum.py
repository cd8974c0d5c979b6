"""Tiny instances against the exact model."""

import pytest

from gpu_psmsbr import Depot, InputError, Instance, Truck, check, solve
from tests.exact_fleet import is_optimal, objective_of, optimum, tiny_mixed

WAY_ROUND = 132  # the seed of a known miss, under Limits in docs/fleets.md


def assert_optimal(seed, **size):
    instance = tiny_mixed(seed, **size)
    if (best := optimum(instance)) is None:
        with pytest.raises(InputError, match="no valid plan was found: truck"):
            solve(instance, generations=40, population=2, backend="cpu")
    else:
        # A run of the default length is slow, and a short one nearly always does.
        plans = (solve(instance, generations=length, population=2, backend="cpu") for length in (40, None))
        assert any(is_optimal(plan, best) for plan in plans), seed


def test_the_search_finds_the_optimum_with_every_feature_mixed():
    for seed in range(1, 13):
        assert_optimal(seed)


@pytest.mark.slow
@pytest.mark.parametrize(("stations", "docks", "seeds"), [(3, 3, range(13, 150)), (4, 2, range(150, 180))])
def test_the_search_finds_the_optimum_of_many_more(stations, docks, seeds):
    for seed in seeds:
        if (seed, stations) != (WAY_ROUND, 3):
            assert_optimal(seed, stations=stations, docks=docks)


@pytest.mark.slow
def test_a_way_round_missing_legs_within_a_limit_on_visits_may_be_missed_but_the_plan_is_valid():
    instance = tiny_mixed(WAY_ROUND)
    assert instance.max_visits and instance.has_missing_legs
    assert check(instance, solve(instance, generations=40, population=2, backend="cpu")) == []


def test_bikes_that_one_truck_must_unload_are_not_counted_on_another_that_may_end_loaded():
    fleet = [Truck(name="North", may_end_loaded=True), Truck(name="South", load=1)]
    instance = Instance([1], [1], [2], 1, [[0, 1], [1, 0]], fleet=fleet, depot=Depot(bikes=0, capacity=0))
    assert solve(instance, generations=10, population=2, backend="cpu").unmet == 1


def test_a_shift_that_only_temporary_storage_can_keep():
    """The truck passes station 2, which lacks a bike, on its way to the spare one; station 1 lends it meanwhile."""
    ring = [
        [0 if to == at else 1 if to == (at + 1) % 5 or (at, to) == (3, 1) else 50 for to in range(5)] for at in range(5)
    ]
    ring[1][0] = 1
    instance = Instance([1, 0, 1, 0], [1, 1, 0, 0], [1, 1, 1, 0], 1, ring, shift_seconds=5, speed_kmh=3.6)
    [route] = solve(instance, generations=40, population=2, backend="cpu").routes
    assert [(stop.station, stop.pickup - stop.dropoff) for stop in route.stops] == [
        ("1", 1),
        ("2", -1),
        ("3", 1),
        ("1", -1),
    ]


@pytest.mark.parametrize(
    ("shift", "expected"), [(None, (0, 21, 42)), (23, (0, 0, 23)), (22.9, (0, 0, 42)), (20.9, (4, 0, 0))]
)
def test_the_order_of_the_objectives(shift, expected):
    """Two pairs of stations side by side, far from the depot: one truck drives less, and two are back sooner."""
    matrix = [[0 if to == at else 10 if 0 in (to, at) else 1 for to in range(5)] for at in range(5)]
    instance = Instance([1, 0, 1, 0], [0, 1, 0, 1], [1] * 4, 1, matrix, trucks=2, shift_seconds=shift, speed_kmh=3.6)
    assert objective_of(solve(instance, generations=40, population=2, backend="cpu")) == expected
