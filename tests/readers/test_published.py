"""The benchmark's instances admit just the routes that each set's own rules do."""

from itertools import permutations
from types import SimpleNamespace

import pytest

from bench.published_sets import PublishedCase, instance_of, published_cost
from gpu_psmsbr import solve

POINTS = [(0, 0), (40, 5), (80, -10), (30, 60), (-50, 20), (-20, -70)]


def pdtsp(demands):
    points = "".join(f"{k} {x} {y}\n" for k, (x, y) in enumerate(POINTS, 1))
    needs = "".join(f"{k} {demand}\n" for k, demand in enumerate(demands, 1))
    return f"DIMENSION: 6\nCAPACITY: 10\nNODE_COORD_SECTION\n{points}DEMAND_SECTION\n{needs}EOF\n"


def plan_of(order):
    return SimpleNamespace(routes=[SimpleNamespace(stops=[SimpleNamespace(station=f"s{k}") for k in order])])


@pytest.mark.slow
@pytest.mark.parametrize("demands", [(3, 6, 5, -7, 0, -7), (-5, -4, -6, 7, 0, 8)])
@pytest.mark.parametrize(("set_name", "name"), [("1pdtsp", "n6q9A"), ("sbrp-intervals", "n6q9A-w1")])
def test_solved_instance_has_the_cost_of_the_best_order(file, demands, set_name, name):
    case = PublishedCase(set_name, name, file(pdtsp(demands)), 0, True)
    orders = [*permutations(range(2, 7)), *permutations((2, 3, 4, 6))]
    best = min(published_cost(case, plan_of(order)) for order in orders)
    plan = solve(instance_of(case), backend="cpu", generations=30, threads=1, seed=1)
    assert plan.cost == published_cost(case, plan) == best
