"""The exact model against the rest of the data model: each was written from the rules, apart from the others."""

import random
from dataclasses import replace
from itertools import accumulate, pairwise, permutations

import numpy as np
import pytest

from gpu_psmsbr import Depot, InputError, Instance, Plan, check
from gpu_psmsbr.model import instance as instance_module
from gpu_psmsbr.model.assemble import Tour, assemble_plan
from tests import oracle
from tests.exact_fleet import is_optimal, objective_of, optimum, tiny_keywords, tiny_mixed


def plan_of(instance, stops):
    return assemble_plan(instance, [Tour(*np.array(route, np.int64).reshape(-1, 2).T) for route in stops])


@pytest.mark.parametrize("seed", range(1, 41))
def test_the_optimum_is_a_valid_plan_and_no_valid_variant_of_it_is_better(seed):
    instance, rng = tiny_mixed(seed), random.Random(seed)
    if (best := optimum(instance)) is None:
        assert check(instance, plan_of(instance, [[]] * instance.trucks))
        return
    plan = plan_of(instance, best.stops)
    assert check(instance, plan) == check(instance, plan.to_dict()) == []
    assert Plan.from_dict(plan.to_dict()) == plan
    assert is_optimal(plan, best)
    makespan = max(route.seconds or 0 for route in plan.routes)
    assert instance.rank(plan.penalty, makespan, plan.cost) == pytest.approx(best.objective, abs=0.02)
    for _ in range(15):
        variant = plan_of(instance, [varied(route, len(instance.ids), rng) for route in best.stops])
        assert check(instance, variant) or is_optimal(variant, best) or objective_of(variant) > best.objective


def varied(route, stations, rng):
    """With a stop moved or dropped, or a bike more carried between two new stops."""
    route = list(route)
    stops = [route.pop(rng.randrange(len(route)))] * rng.randint(0, 1) if route and rng.random() < 0.5 else None
    for stop in [(rng.randint(0, stations), take) for take in (1, -1)][: rng.randint(0, 2)] if stops is None else stops:
        route.insert(rng.randint(0, len(route)), stop)
    return route


def test_only_instances_with_no_valid_plan_are_refused_as_impossible(monkeypatch):
    refused, rng = [], random.Random(0)
    while len(refused) < 15:
        keywords = tiny_keywords(rng)
        try:
            Instance(**keywords)
        except InputError as error:
            refused += [keywords] * ("cannot" in str(error) or "must be visited" in str(error))
    monkeypatch.setattr(instance_module, "require_feasible", lambda instance: None)
    assert [optimum(Instance(**keywords)) for keywords in refused] == [None] * 15


@pytest.mark.parametrize("seed", range(8))
def test_it_agrees_with_the_exact_model_for_one_truck(seed):
    instance = oracle.tiny_instance(seed, stations=3, docks=3)
    assert optimum(replace(instance, shift_seconds=1e6)).objective == (0, 0, oracle.optimum(instance))


@pytest.mark.parametrize("reloads", [False, True])
@pytest.mark.parametrize("seed", range(4))
def test_an_ample_depot_and_single_visits_give_the_literatures_problems(seed, reloads):
    """Without reloads the 1-PDTSP: one tour, from any load. With them the BRP: any number of such tours."""
    rng = random.Random(seed)
    demands, matrix = [rng.randint(-2, 2) for _ in range(3)], [[rng.randint(1, 30) for _ in range(4)] for _ in range(4)]

    def cost(tour):
        loads = list(accumulate((demands[node - 1] for node in tour), initial=0))
        return sum(matrix[a][b] for a, b in pairwise((0, *tour, 0))) if max(loads) - min(loads) <= 2 else np.inf

    splits = [(0, 3), (0, 1, 3), (0, 2, 3), (0, 1, 2, 3)] if reloads else [(0, 3)]
    least = min(
        sum(cost(order[a:b]) for a, b in pairwise(ends)) for order in permutations((1, 2, 3)) for ends in splits
    )
    bikes, target = np.maximum(demands, 0), np.maximum(np.negative(demands), 0)
    depot = Depot(bikes=6, capacity=12, reloads=reloads)
    best = optimum(Instance(bikes, target, bikes + target, 2, matrix, depot=depot, max_visits=1, must_visit=[True] * 3))
    assert best.objective[0] > 0 if least == np.inf else best.objective == (0, 0, least)
