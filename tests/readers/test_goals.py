"""Ranges, priorities, penalty curves and visits, from tables and from --weigh-by-need."""

import numpy as np
import pytest

from tests.readers.samples import load, noted, refusal, table

PAIR = table("bikes,capacity", (8, 10), (0, 10))


@pytest.mark.parametrize(
    "headers", ["target_min,target_max", "min_bikes,max_bikes", "Min,Max", "Mindestbestand,Höchstbestand"]
)
def test_range(headers):
    records = table(f"bikes,{headers}", (15, 5, 10), (7, 5, 10))
    for instance in (load(records), load(table("bikes", (15,), (7,)), targets=records)):
        assert (instance.target_min, instance.target_max, instance.target.tolist()) == ((5, 5), (10, 10), [10, 7])


def test_max_bikes_alone_is_the_capacity():
    instance = load(table("bikes,max_bikes", (8, 10), (0, 30)))
    assert instance.target_max is None and instance.target.tolist() == [2, 6]


def test_range_is_cut_to_the_docks_that_work():
    instance = load(table("bikes,free,capacity,min,max", (1, 3, 10, 6, 9)))
    assert (instance.target_min, instance.target_max) == ((4,), (4,))


def test_priorities_and_visits_leave_the_targets_alone(file):
    path = file("id;Priorité;must visit\na;2,5;\nb;;oui\n")
    for source, targets in ((PAIR, [4, 4]), (table("bikes,target", (8, 1), (0, 7)), [1, 7])):
        instance = load(source, targets=path)
        assert instance.target.tolist() == targets
        assert (instance.priority.tolist(), instance.must_visit.tolist()) == ([2.5, 1], [False, True])
    assert "--column priority=" in refusal(table("bikes,priority", (1, "high")))


@pytest.mark.parametrize("curve", ["4 1,5 0 2", "[4, 1.5, 0, 2]", "4;1.5;0;2", [4, 1.5, 0, 2]])
def test_penalty_curve(curve):
    instance = load(table("bikes,free,capacity,penalty", (1, 2, 3, curve), (1, 1, 3, curve), (4, 0, 3, curve)))
    assert [each.tolist() for each in instance.penalty] == [[4, 1.5, 0, 2], [4, 1.5, 0], [4, 1.5, 0, 2, 4]]
    assert "--column priority=HEADER" in refusal(table("bikes,penalty", (1, 3)))


def test_need_is_least_on_target_and_steep_towards_empty_and_full():
    instance = load(
        table("bikes,target,capacity,priority", (0, 10, 20, 1), (2, 1, 2, 3), (0, 0, 0, 1)), weigh_by_need=True
    )
    wide, narrow, _ = instance.penalty
    assert (-np.diff(wide[:11])).tolist() == np.diff(wide[10:])[::-1].tolist() == [25, 9, 4, 2, 1, 1, 1, 1, 1, 1]
    assert wide[10] == 0 and narrow.tolist() == [75, 0, 75]


def test_bikes_on_board_are_shared_out_as_far_as_there_is_room():
    assert load(PAIR, fleet=[{"load": 4}]).target.tolist() == [6, 6]
    crowded = load(PAIR, fleet=[{"load": 10}, {"load": 5}])
    assert crowded.target.tolist() == [10, 10] and noted(crowded, "3 bikes more than the targets need")


def test_depot_bikes_that_no_target_needs_are_reported():
    assert noted(load(PAIR, depot_bikes=60), "need 0 of the depot's 60 bikes")
