"""The last touches, on worked examples. Stations lie on a line, a unit apart from the depot on."""

import numpy as np

from gpu_psmsbr import Instance, check
from gpu_psmsbr.model.assemble import Tour, assemble_plan
from gpu_psmsbr.model.instance import Depot
from gpu_psmsbr.search.common.thread_pool import ThreadPool
from gpu_psmsbr.search.fleet.problem import Problem
from gpu_psmsbr.search.fleet.tidy import tidied

LINE = abs(np.arange(4)[:, None] - np.arange(4))


def tidy(bikes, target, *trucks, matrix=LINE, **settings):
    instance = Instance(bikes, target, [9] * 3, 4, matrix, trucks=len(trucks), **{"shift_seconds": 1000} | settings)
    tours = [Tour(*np.array(stops).T) for stops in trucks]
    assert check(instance, assemble_plan(instance, tours)) == []
    tours = tidied(Problem(instance, ThreadPool(1)), tours)
    assert check(instance, assemble_plan(instance, tours)) == []
    return [list(zip(tour.nodes.tolist(), tour.takes.tolist(), strict=True)) for tour in tours]


def test_idle_stops_go_and_so_does_an_idle_truck():
    assert tidy([2, 0, 0], [0, 0, 2], [(1, 2), (2, 0), (3, -2), (2, 0)], [(2, 0)]) == [[(1, 2), (3, -2)], []]


def test_an_idle_stop_stays_if_it_is_a_shortcut_in_cost_or_keeps_the_shift():
    stops, slow = [(1, 2), (2, 0), (3, -2)], LINE.copy()
    slow[1, 3] = 50
    assert tidy([2, 0, 0], [0, 0, 2], stops, matrix=slow) == [stops]
    assert tidy([2, 0, 0], [0, 0, 2], stops, durations=slow, shift_seconds=53) == [stops]
    assert tidy([2, 0, 0], [0, 0, 2], stops, durations=slow, shift_seconds=54) == [[(1, 2), (3, -2)]]


def test_two_stops_at_a_station_become_one_if_the_truck_can_carry_it():
    assert tidy([4, 0, 0], [0, 2, 2], [(1, 2), (2, -2), (1, 2), (3, -2)]) == [[(1, 4), (2, -2), (3, -2)]]
    stops = [(1, 3), (2, -3), (1, 2), (3, -2)]
    assert tidy([5, 0, 0], [0, 3, 2], stops) == [stops]


def test_bikes_are_not_taken_from_the_depot_only_to_be_brought_back():
    stops = [(0, 3), (1, -1), (0, -2)]
    assert tidy([0, 0, 0], [1, 0, 0], stops, depot=Depot(bikes=3, capacity=3)) == [[(0, 1), (1, -1)]]


def test_needed_storage_is_cut_to_what_is_needed():
    """Station 1 lends three bikes where one will do."""
    slow = np.where(LINE == 1, 1, 50)
    slow[3, 1] = 1
    stops = [(1, 3), (2, -1), (3, 1), (1, -3)]
    assert tidy([3, 0, 1], [3, 1, 0], stops, matrix=slow, bike_seconds=1) == [[(1, 1), (2, -1), (3, 1), (1, -1)]]


def test_the_handling_that_a_shift_leaves_goes_to_the_bikes_that_gain_most():
    """Time for three bikes: the first two at station 3 gain 5 and 3, and the first at station 2 gains 2."""
    curves = [None, [4, 2, 1, *[1] * 7], [9, 4, 1, *[0] * 7]]
    stops = [(1, 3), (2, -2), (3, -1)]
    settings = {"penalty": curves, "speed_kmh": 3.6, "bike_seconds": 1, "shift_seconds": 13}
    assert tidy([4, 0, 0], [0, 2, 2], stops, **settings) == [[(1, 3), (2, -1), (3, -2)]]
