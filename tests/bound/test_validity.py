"""No bound exceeds the exhaustive optimum, whenever time runs out."""

import itertools
import math
from dataclasses import replace

import numpy as np
import pytest

from gpu_psmsbr import Depot, Instance, random_instance, solve
from gpu_psmsbr.bound import lower_bound, network, with_lower_bound
from gpu_psmsbr.bound.cuts import CutSets
from gpu_psmsbr.bound.deadline import Deadline
from gpu_psmsbr.bound.demand import Demand
from gpu_psmsbr.bound.pricing import DualPrices, prove
from gpu_psmsbr.model.assemble import Tour, assemble_plan, tours_of
from gpu_psmsbr.support import highs
from tests.bound.cases import KINDS
from tests.oracle import optimum, tiny_instance

AMPLE = 600


@pytest.mark.parametrize("kind", KINDS)
def test_bound_never_exceeds_the_optimum_and_mostly_meets_it(kind):
    met = 0
    for seed in range(20):
        instance = KINDS[kind](seed)
        bound, best = lower_bound(instance, AMPLE), optimum(instance)
        assert 0 <= bound <= best, seed
        met += math.isclose(bound, best, rel_tol=1e-5)
    assert met >= 12


@pytest.mark.parametrize("kind", ["asymmetric", "symmetric", "real"])
def test_a_poor_plan_is_not_called_optimal(kind):
    """The plan ends with a needless detour."""
    poor = 0
    for seed in range(20, 30):
        instance = KINDS[kind](seed)
        [tour], best = tours_of(instance, solve(instance, backend="cpu", generations=0)), optimum(instance)
        plan = assemble_plan(instance, [Tour(np.r_[tour.nodes, 1, 2, 1], np.r_[tour.takes, 0, 0, 0])])
        assert with_lower_bound(plan, AMPLE).lower_bound <= best * (1 + 1e-12)
        poor += plan.cost > best * (1 + 1e-9)
    assert poor > 5


@pytest.mark.parametrize("kind", ["asymmetric", "symmetric"])
def test_legs_left_out_of_the_models_are_accounted_for(kind, monkeypatch):
    monkeypatch.setattr(network, "_NEIGHBOURS", 0)
    monkeypatch.setattr(network, "_BLOCK_CELLS", 10)
    monkeypatch.setattr("gpu_psmsbr.bound.integer._FIRST_LINKS_A_NODE", 1)
    for seed in range(30, 50):
        instance = KINDS[kind](seed)
        assert lower_bound(instance, AMPLE) <= optimum(instance), seed


def test_any_prices_at_all_prove_a_valid_bound():
    positive = 0
    for seed in range(40):
        instance = tiny_instance(seed, missing_legs=True)
        instance = replace(instance, matrix=instance.matrix + seed % 2)
        demand, random = Demand(instance), np.random.RandomState(seed)
        if demand.required_count == 1:
            continue
        costs, best = network.Network(instance, demand, Deadline(AMPLE)), optimum(instance)
        cuts = CutSets.around([random.choice(5, size, replace=False).tolist() for size in (1, 1, 2, 3)], demand)
        for _ in range(10):
            prices = DualPrices(cuts, random.uniform(0, 1e4, 4), *random.normal(0, 3e3, (2, 5)))
            bound = prove(prices, costs, demand).bound * costs.unit
            assert bound <= best + 1e-9, seed
            positive += bound > 0
    assert positive > 100


def test_bound_holds_wherever_time_runs_out(monkeypatch):
    instance = tiny_instance(5, stations=5, docks=3)
    best, bounds = optimum(instance), []
    for readings in range(1, 120, 3):
        clock = itertools.count()
        monkeypatch.setattr("gpu_psmsbr.bound.deadline.perf_counter", lambda clock=clock: 100 * next(clock))
        bounds.append(lower_bound(instance, 100 * readings))
    assert bounds == sorted(bounds)
    assert bounds[0] == 0
    assert len(set(bounds)) >= 3
    assert bounds[-1] <= best


@pytest.mark.parametrize("spared_runs", [0, 1, 2, 4])
def test_bound_holds_when_the_solver_is_cut_short(spared_runs, monkeypatch):
    instance = random_instance(14, truck_capacity=8, seed=3)
    finished = lower_bound(instance, AMPLE)
    run, runs = highs.run, itertools.count()
    monkeypatch.setattr(highs, "run", lambda model, seconds: run(model, seconds * (next(runs) < spared_runs)))
    assert 0 < lower_bound(instance, AMPLE) <= finished


def test_temporary_storage_is_allowed_for():
    instance = next(
        instance
        for instance in map(tiny_instance, range(500))
        if optimum(instance) < optimum(instance, temporary_storage=False)
    )
    assert lower_bound(instance, AMPLE) <= optimum(instance)


def test_a_balanced_station_is_a_shortcut_but_no_duty():
    far = 100
    matrix = [[0, 1, far, far, far], [far, 0, far, 1, far], [1, far, 0, far, far], [far, far, 1, 0, far], [far] * 5]
    assert lower_bound(Instance([2, 0, 1, 1], [0, 2, 1, 1], [2] * 4, 2, matrix), AMPLE) == 4


@pytest.mark.parametrize("depot", [Depot(), Depot(bikes=9, capacity=20)])
def test_a_depot_that_supplies_bikes_is_returned_to(depot):
    assert lower_bound(Instance([0], [7], [7], 3, [[0, 2], [5, 0]], depot=depot), AMPLE) == 3 * (2 + 5)


def test_the_truck_sets_out_empty():
    """Driving once round the cheap way would do, if the truck could leave and return with a bike on board."""
    instance = Instance([0, 1], [1, 0], [1, 1], 1, [[0, 1, 9], [9, 0, 1], [1, 9, 0]])
    assert 3 < lower_bound(instance, AMPLE) <= optimum(instance)
