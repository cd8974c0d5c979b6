"""A final plan handles the fewest bikes that its route allows, and has no stop that is free to drop."""

import numpy as np
import pytest
from scipy.optimize import LinearConstraint, milp

from gpu_psmsbr import check, random_instance, solve
from gpu_psmsbr.model.assemble import Tour, assemble_plan
from gpu_psmsbr.search.one_truck.handling import with_least_handling
from tests.oracle import is_feasible, tiny_instance

from .cities import cost_of, lopsided, nodes_of, random_routes


def takes_minimising(instance, nodes, weights):
    """An integer program in each stop's pickup and drop-off, straight from the rules of the problem."""
    bikes, target, docks = (counts[nodes] for counts in instance.stocks)
    so_far, same = np.tri(len(nodes)), nodes[:, None] == nodes
    rules = [
        (so_far, 0, instance.truck_capacity),
        (so_far * same, bikes - docks, bikes),
        (1.0 * same, bikes - target, bikes - target),
    ]
    constraints = [LinearConstraint(np.c_[sums, -sums], least, most) for sums, least, most in rules]
    amounts = milp(weights, constraints=constraints, integrality=1, bounds=(0, instance.truck_capacity)).x
    return np.rint(amounts[: len(nodes)] - amounts[len(nodes) :]).astype(np.int64)


def fewest_handled(instance, nodes):
    return abs(takes_minimising(instance, np.array(nodes), np.ones(2 * len(nodes)))).sum()


def wasteful_tours(count):
    """Feasible random routes, with quantities as arbitrary as the rules allow."""
    for seed in range(count):
        instance = tiny_instance(seed, stations=5, docks=7)
        routes = (route[route >= 0] for route in random_routes(instance, 20, seed))
        if (
            nodes := next((nodes for nodes in routes if len(nodes) and is_feasible(instance, nodes)), None)
        ) is not None:
            weights = np.random.RandomState(seed).uniform(-1, 1, len(nodes))
            yield instance, Tour(nodes, takes_minimising(instance, nodes, np.r_[weights, -weights]))


def test_handling_is_brought_down_to_the_least():
    improved = 0
    for instance, tour in wasteful_tours(120):
        least = with_least_handling(instance, tour)
        assert check(instance, assemble_plan(instance, [least])) == []
        assert abs(least.takes).sum() == fewest_handled(instance, tour.nodes)
        improved += abs(least.takes).sum() < abs(tour.takes).sum()
    assert improved > 50


def assert_tidy(instance, plan):
    nodes = nodes_of(instance, plan)
    if nodes:
        assert sum(stop.pickup + stop.dropoff for stop in plan.routes[0].stops) == fewest_handled(instance, nodes)
    for position in range(len(nodes)):
        shorter = nodes[:position] + nodes[position + 1 :]
        assert cost_of(instance, shorter) > plan.cost or not is_feasible(instance, shorter), (instance, nodes, position)


def test_a_wasteful_start_is_tidied_without_any_search():
    for instance, tour in wasteful_tours(120):
        assert_tidy(instance, solve(instance, backend="cpu", generations=0, initial=assemble_plan(instance, [tour])))


@pytest.mark.parametrize("city", [random_instance(40, truck_capacity=5), lopsided(40)], ids=["plain", "non-metric"])
def test_a_searched_plan_is_tidy(city):
    assert_tidy(city, solve(city, backend="cpu", generations=20, population=2))
