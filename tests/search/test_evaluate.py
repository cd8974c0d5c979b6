"""`evaluate` against a maximum flow and a plain sum of legs."""

from dataclasses import replace

import numpy as np
import pytest

from gpu_psmsbr import InputError, evaluate, random_instance, solve
from tests.oracle import is_feasible, tiny_instance

from .cities import cost_of, nodes_of, on_a_line, random_routes
from .tight_routes import city_without_a_matrix, tight_routes, with_padding


def verdicts(instance, routes):
    """Asserts that each row is judged as the references judge it."""
    costs, feasible = evaluate(instance, routes, backend="cpu")
    for route, cost, verdict in zip(routes, costs, feasible, strict=True):
        nodes = route[route >= 0]
        assert cost == pytest.approx(cost_of(instance, nodes), rel=1e-12)
        assert verdict == (cost < np.inf and is_feasible(instance, [0, *nodes, 0])), (instance, nodes)
    return feasible.tolist()


def test_thousands_of_short_routes():
    found = []
    for seed in range(120):
        kind = {"real_costs": seed % 3 == 0, "missing_legs": seed % 10 == 0}
        instance = tiny_instance(seed, stations=2 + seed % 7, docks=3 + seed % 6, **kind)
        found += verdicts(instance, random_routes(instance, 25, seed))
    assert min(found.count(True), found.count(False)) > 750


def test_long_routes_on_the_edge_of_feasibility():
    """A tight route, with two stops changed over: only a long augmenting path can mend it, if any can."""
    city, random = random_instance(50, truck_capacity=6), np.random.RandomState(0)
    routes = np.tile(nodes_of(city, solve(city, backend="cpu", generations=5, population=2)), (300, 1))
    for route in routes:
        pair = random.randint(len(route), size=2)
        route[pair] = route[pair[::-1]]
    found = verdicts(city, routes)
    assert min(found.count(True), found.count(False)) > 30


@pytest.mark.parametrize(("stations", "visits"), [(4, 20), (10, 40), (25, 60), (60, 80)])
def test_tight_routes_with_many_repeated_visits(stations, visits):
    found = []
    for seed in range(8):
        city, routes = tight_routes(stations, visits, 30, seed)
        found += verdicts(city, with_padding(routes, visits + seed))
    assert min(found.count(True), found.count(False)) > 10


def test_threads_share_a_large_batch():
    city, routes = tight_routes(20, 40, 50)
    once, often = (evaluate(city, np.tile(routes, (copies, 1)), backend="cpu") for copies in (1, 61))
    assert [part.tolist() * 61 for part in once] == [part.tolist() for part in often]


def test_whole_costs_are_summed_exactly():
    leg = 10**12 - 1
    line = on_a_line([3, -3], 5, matrix=leg * (1 - np.eye(3, dtype=int)))
    assert evaluate(line, [[1, 2] * 10_000], backend="cpu")[0].tolist() == [20_001 * leg]


@pytest.mark.parametrize("dtype", [np.uint8, np.int32, np.uint64])
def test_masked_entries_are_padding(dtype):
    routes = np.ma.array(np.array([[1, 99, 2], [1, 2, 1]], dtype), mask=[[0, 1, 0], [0, 1, 0]])
    for form in (routes, list(routes), routes.copy(order="F")):
        costs, feasible = evaluate(on_a_line([3, -3], 5), form, backend="cpu")
        assert (costs.tolist(), feasible.tolist()) == ([4, 2], [True, False])
    assert routes.data[0, 1] == 99


@pytest.mark.parametrize(("docks", "feasible"), [(2, True), (1, False)])
def test_storage_is_bounded_by_the_docks(docks, feasible):
    """Station 5 must hold two bikes while the truck serves stations 2 and 3."""
    line = on_a_line([2, 2, -2, -2, 0], 2)
    line = replace(line, capacity=[2, 2, 2, 2, docks])
    assert evaluate(line, [[1, 5, 2, 3, 5, 4]], backend="cpu")[1].tolist() == [feasible]


def test_padding_may_lie_anywhere_and_the_depot_is_implied():
    routes = [[1, 2, -1, -1], [-7, 1, -1, 2], [0, 1, 2, 0], [2, 1, -1, -1], [-1] * 4]
    costs, feasible = evaluate(on_a_line([3, -3], 5), routes, backend="cpu")
    assert (costs.dtype, feasible.dtype) == (np.int64, bool)
    assert (costs.tolist(), feasible.tolist()) == ([4, 4, 4, 4, 0], [True, True, True, False, False])


@pytest.mark.parametrize("dtype", [np.int8, np.uint16, np.int32, np.int64, np.uint64, ">i4"])
def test_any_ints_in_any_layout(dtype):
    routes = np.array([[1, 2, 1], [2, 1, 0]], dtype)
    frozen = routes.copy()
    frozen.flags.writeable = False
    for layout in (routes, frozen, np.asfortranarray(routes), np.repeat(routes, 2, axis=1)[:, ::2]):
        assert evaluate(on_a_line([3, -3], 5), layout, backend="cpu")[1].tolist() == [True, False]


def test_no_rows_and_no_columns():
    assert [len(part) for part in evaluate(on_a_line([3, -3], 5), np.zeros((0, 4), int), backend="cpu")] == [0, 0]
    assert [part.tolist() for part in evaluate(on_a_line([0], 5), [[], []], backend="cpu")] == [[0, 0], [True, True]]


def test_a_city_too_large_for_a_matrix():
    assert verdicts(city_without_a_matrix(), np.array([[1, 7, 3102], [3102, 1, -1]])) == [True, False]


@pytest.mark.parametrize(
    ("routes", "message"),
    [
        ([[1, 3]], "above 2"),
        ([[1, 2**32 + 2]], "above 2"),
        (np.array([[1, 2, 2**64 - 1]], np.uint64), "above 2"),
        ([[1, 2], [1]], "pad the shorter ones with -1"),
        ([1, 2], "a route per row"),
        ([[1.0, 2.0]], "matrix of ints"),
        (None, "matrix of ints"),
    ],
)
def test_bad_routes_are_refused(routes, message):
    with pytest.raises(InputError, match=message):
        evaluate(on_a_line([3, -3], 5), routes, backend="cpu")


@pytest.mark.parametrize("feature", [{"trucks": 2}, {"shift_seconds": 60}, {"max_visits": 1}])
def test_other_problems_than_full_service_are_refused(feature):
    with pytest.raises(InputError, match=r"evaluate is for one truck.*this instance has"):
        evaluate(on_a_line([3, -3], 5, **feature), [[1, 2]], backend="cpu")
