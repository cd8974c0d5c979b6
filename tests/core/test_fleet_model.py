"""Trucks, penalties and what an instance derives from them."""

from dataclasses import replace

import numpy as np
import pytest

from gpu_psmsbr import Depot, InputError, Instance, Truck
from gpu_psmsbr.model.assemble import Tour, assemble_plan
from tests.exact_fleet import _penalties, tiny_mixed

CITY = Instance([8, 0], [3, 5], [10, 10], 4, [[0, 5, 7], [5, 0, 3], [7, 3, 0]], ids=["A", "B"], speed_kmh=3.6)
MAPPED = replace(CITY, matrix=None, lat_lon=[(48, 11), (48.01, 11)], speed_kmh=18)
IN_KM = replace(MAPPED, matrix=MAPPED.travel_cost([[0], [1], [2]], [0, 1, 2]) / 1000)


def test_the_curves_give_every_penalty_and_where_it_is_least():
    for city in map(tiny_mixed, range(60)):
        for node, table in enumerate(_penalties(city), 1):
            assert city.curves.at(node, range(len(table))).tolist() == pytest.approx(table)
            least = np.flatnonzero(np.isclose(table, min(table)))
            assert (city.curves.least.low[node], city.curves.least.high[node]) == (least[0], least[-1])


def test_a_large_station_needs_few_breakpoints():
    city = replace(CITY, capacity=[10**6, 10], target_min=[5, None], target_max=[7, None], priority=[2, 1])
    assert (len(city.curves.stock), city.penalty_of([10**6, 5])) == (6, 2 * (10**6 - 7))


def test_a_station_with_only_a_curve_is_on_target_where_it_is_least():
    city = replace(CITY, target=[3, None], penalty=[None, [4, 2, 1, 1, 1, 2, 3, 4, 5, 6, 7]])
    assert [ends[1:].tolist() for ends in city.on_target] == [[3, 2], [3, 4]]


@pytest.mark.parametrize(
    ("changes", "bikes_and_room"),
    [
        ({"fleet": [Truck(load=3)]}, [0, 3]),
        ({"fleet": [Truck(load=3)], "target": [3, 9]}, [1, 1]),
        ({"target_min": [2, 4]}, [0, 0]),
        ({"target_min": [5, 5]}, [2, 2]),
        ({"target_max": [2, 3]}, [0, 3]),
    ],
)
def test_the_implicit_depot_makes_up_the_least_difference(changes, bikes_and_room):
    stocks = replace(CITY, **changes).stocks
    assert [stocks.bikes[0], stocks.capacity[0]] == bikes_and_room


def test_replacing_keeps_a_fleet_and_its_number_together():
    city = replace(CITY, trucks=5, fleet=[Truck(capacity=9), {"name": "Van"}])
    assert [truck.capacity for truck in replace(city, truck_capacity=2).resolved_trucks] == [9, 2]
    assert (city.trucks, replace(city, fleet=city.fleet[:1]).trucks, replace(city, fleet=None, trucks=3).trucks) == (
        2,
        1,
        3,
    )
    with pytest.raises(InputError, match="trucks is 1, but the fleet lists 2"):
        replace(city, trucks=1)


def test_a_matrix_keeps_only_the_waypoints_in_use():
    matrix = 1000 + np.arange(25).reshape(5, 5)
    city = replace(MAPPED, matrix=matrix, waypoints=[(1, 1), (2, 2)], fleet=[Truck(start=(2, 2))])
    assert (city.waypoints, city.travel_cost(city.resolved_trucks[0].start, 1)) == (((2, 2),), matrix[4, 1])
    assert replace(city, fleet=None).matrix.shape == (3, 3)


@pytest.mark.parametrize(
    ("after", "start", "arrivals", "seconds"),
    [
        (3, 3, [105, 118], 135),
        (9, 5, [105, 118], 135),
        (15, 15, [5, 118], 135),
        (34, 28, [5, 18], 135),
        (35, None, [5, 18], 35),
    ],
)
def test_the_break_follows_the_last_stop_that_is_done_in_time(after, start, arrivals, seconds):
    city = replace(CITY, stop_seconds=10, fleet=[Truck(break_seconds=100, break_after_seconds=after)])
    (route,) = assemble_plan(city, [Tour(np.array([1, 2]), np.array([4, -4]))]).routes
    assert (route.break_start, [stop.arrival for stop in route.stops], route.seconds) == (start, arrivals, seconds)


@pytest.mark.parametrize(
    ("city", "truck", "message"),
    [
        (CITY, {"load": 5}, "load 5 is above its capacity 4"),
        (CITY, {"start": "X"}, "starts at station 'X'"),
        (CITY, {"end": "A", "open_end": True}, "both an end and open_end"),
        (CITY, {"break_seconds": 5}, "a break needs both"),
        (CITY, {"end": (48, 11)}, "no lat and lon"),
        (IN_KM, {"start": (48.009, 11)}, "no row.*nearest is 'B', 111 m"),
        (CITY, {"end": "B", "shift_seconds": 6}, "cannot reach its end in time: that takes at least 7 s"),
        (CITY, {"end": "B", "shift_seconds": 8, "break_seconds": 2, "break_after_seconds": 6}, "at least 9 s"),
        (replace(CITY, depot=Depot(capacity=0)), {"load": 3, "shift_seconds": 13}, "cannot unload its 3 bikes in time"),
        (replace(CITY, depot=Depot(capacity=0)), {"load": 13, "capacity": 20}, "room for 12"),
    ],
)
def test_an_impossible_truck_is_refused_by_name(city, truck, message):
    with pytest.raises(InputError, match=f"truck 'Van'.*{message}"):
        replace(city, fleet=[Truck(), {"name": "Van"} | truck])


def test_a_truck_may_reach_its_end_in_time_by_way_of_a_station():
    city = replace(CITY, matrix=[[0, 5, 70], [5, 0, 3], [7, 3, 0]])
    assert replace(city, fleet=[Truck(end="B", shift_seconds=8)]).trucks == 1


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"target_min": [4, None], "target_max": [3, None]}, "'A': target_min 4 is above its target_max 3"),
        ({"target_max": [None, 11]}, "'B': target_max 11 is above its capacity"),
        ({"priority": [1, -1]}, "'B': priority must be at least 0"),
        ({"penalty": [None, [0, 0, 2, 3, 5, 7, 9, 11, 13, 15, 17]]}, "'B': penalty is not convex: from 1 to 3"),
        ({"penalty": [np.full(11, np.nan), None]}, r"'A': penalty\[0\] must be a number"),
        ({"must_visit": [False, True], "shift_seconds": 13}, "'B' must be visited, but no truck"),
        ({"objective": "time"}, "'driving' or 'makespan'"),
        ({"start_time": "24:00"}, "time of day"),
        ({"max_visits": 0}, "max_visits must be at least 1"),
        ({"fleet": [{"name": "a"}, {"name": "a"}]}, "duplicate name"),
        ({"fleet": [{}, {"load": -1}]}, "truck 2: load"),
    ],
)
def test_a_bad_keyword_is_named(changes, message):
    with pytest.raises(InputError, match=message):
        replace(CITY, **changes)


def test_no_time_comes_from_costs_that_cannot_be_metres():
    (route,) = assemble_plan(replace(IN_KM, stop_seconds=60), [Tour(np.array([1]), np.array([0]))]).routes
    assert route.seconds is None
    with pytest.raises(InputError, match="cannot be metres"):
        replace(IN_KM, shift_seconds=1800)
    assert replace(IN_KM, shift_seconds=1800, speed_kmh=0.018).has_times
