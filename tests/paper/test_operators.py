"""Each operator on a worked example, and its price."""

from itertools import pairwise

import numpy as np
import pytest

from gpu_psmsbr.cpu_fallback.common.jit import entry, raw
from gpu_psmsbr.cpu_fallback.one_truck.moves import price, reorder, with_new_visits_placed
from gpu_psmsbr.cpu_fallback.one_truck.row import LENGTH, lay_out_row, measure_route
from gpu_psmsbr.cpu_fallback.paper.operators import mutation
from gpu_psmsbr.cpu_fallback.paper.rows import read_route, write_nodes
from gpu_psmsbr.search.common.city import Legs
from gpu_psmsbr.search.one_truck.job import Stations, row_words
from gpu_psmsbr.search.paper.job import ADDBUFF, OR_OPT2, OR_OPT3, REINSERTION, SUPPRESSION, SWAP_TWO, TWO_OPT

MATRIX = np.random.RandomState(0).randint(1, 1000, (9, 9)).astype(np.int32) * (1 - np.eye(9, dtype=np.int32))
LEGS = Legs(9, 1, 0, MATRIX.ravel(), np.zeros(3, np.int32))
# Stations 7 and 8 are balanced.
STATIONS = Stations(*np.array([[0, 2, 0, 2, 0, 2, 0, 1, 1], [0, 0, 2, 0, 2, 0, 2, 1, 1], [0] + [2] * 8], np.int32))


@entry
def apply_mutation(legs, stations, nodes, station, operator, bits, scratch):
    row = lay_out_row(raw(scratch), 2, len(nodes), len(nodes), 0, legs.symmetric)
    read_route(row, raw(nodes), len(nodes) - 2, station)
    move = mutation(row, raw(stations), operator, bits)
    if not move.valid:
        return len(nodes) - 2, 0
    measure_route(row, raw(legs))
    change = price(row, raw(legs), move)
    reorder(row, with_new_visits_placed(row, move))
    write_nodes(row, raw(nodes))
    return row.state[LENGTH], change


def cost_of(stops):
    return sum(int(MATRIX[leg]) for leg in pairwise(map(int, f"0{stops}0")))


def mutated(stops, operator, first=(0, 1), second=(0, 1), station=1):
    """`stops` has a digit per visit. A draw (k, n) picks the k-th of n options, from 0. The price is checked too."""
    bits = sum(int((k + 0.5) / n * 2**30) << shift for (k, n), shift in ((first, 0), (second, 30)))
    nodes = np.array([0, *map(int, stops), 0, 0, 0], np.int32)
    scratch = np.zeros(row_words(len(nodes), len(nodes), 0, symmetric=False), np.int32)
    length, change = apply_mutation(LEGS, STATIONS, nodes, station, operator, bits, scratch)
    result = "".join(map(str, nodes[1 : length - 1]))
    assert nodes[0] == nodes[length - 1] == 0
    assert change == cost_of(result) - cost_of(stops)
    return result


def all_mutants(stops, operator, station=1):
    draws = [(k, 20) for k in range(20)]
    return {mutated(stops, operator, first, second, station) for first in draws for second in draws} - {stops}


def test_addbuff_adds_one_visit_to_a_station_on_the_route():
    assert mutated("123456", ADDBUFF, (4, 7), station=2) == "1234256"


def test_addbuff_adds_two_visits_apart_to_a_station_off_the_route():
    assert mutated("123456", ADDBUFF, (4, 7), (1, 6), station=7) == "17234756"
    assert all_mutants("12", ADDBUFF, station=7) == {"7172", "7127", "1727"}


def test_reinsertion_moves_one_visit():
    assert mutated("123456", REINSERTION, (1, 6), (3, 6)) == "134256"
    assert all_mutants("123", REINSERTION) == {"213", "231", "132", "312"}


def test_or_opt2_moves_two_visits_in_their_order():
    assert mutated("123456", OR_OPT2, (1, 5), (5, 6)) == "145623"
    assert all_mutants("123", OR_OPT2) == {"312", "231"}


def test_or_opt3_moves_three_visits_in_their_order():
    assert mutated("123456", OR_OPT3, (2, 4), (0, 6)) == "345126"
    assert all_mutants("1234", OR_OPT3) == {"4123", "2341"}


def test_two_opt_reverses_a_stretch():
    assert mutated("123456", TWO_OPT, (1, 6), (3, 5)) == "154326"
    assert all_mutants("1234", TWO_OPT) == {"2134", "1324", "1243", "3214", "1432", "4321"}


def test_swap_exchanges_two_visits_even_if_adjacent():
    assert mutated("123456", SWAP_TWO, (1, 6), (3, 5)) == "153426"
    assert all_mutants("1234", SWAP_TWO) == {"2134", "1324", "1243", "3214", "1432", "4231"}


def test_suppression_drops_only_a_balanced_or_repeated_station():
    assert [mutated("127324", SUPPRESSION, (k, 3)) for k in range(3)] == ["17324", "12324", "12734"]
    assert all_mutants("123456", SUPPRESSION) == set()


@pytest.mark.parametrize(("stops", "expected"), [("", set()), ("7", {"77", ""})])
def test_routes_of_no_stop_or_one(stops, expected):
    assert set().union(*(all_mutants(stops, operator, station=7) for operator in range(7))) == expected
